"""`python -m hgocean` is the `hgocean` command."""

import sys

from hgocean.cli.main import main

sys.exit(main())
