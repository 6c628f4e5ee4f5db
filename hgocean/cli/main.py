"""The `hgocean` command: picks the verb, and turns errors into one message and an exit status.

Each verb is a module here with `configure(parser)` and `execute(arguments) -> int`. Only the chosen
one is imported, so that the table tools start fast and need neither MPI nor PETSc.
"""

import argparse
import importlib
import sys

from hgocean import __version__
from hgocean.errors import HgoceanError

VERBS = {
    "run": "run the model",
    "ocean": "import, build or check an ocean file",
    "ctp": "coastal toxicity potentials of metals",
    "eqs": "derive and check water quality standards for mercury",
}


def main(argv: list[str] | None = None) -> int:
    words = sys.argv[1:] if argv is None else argv
    parser = argparse.ArgumentParser(
        prog="hgocean", description="Mercury in the global ocean and its plankton food web."
    )
    parser.add_argument("--version", action="version", version=f"hgocean {__version__}")
    verbs = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, summary in VERBS.items():
        verb = verbs.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if words[:1] == [name]:
            module = importlib.import_module(f"hgocean.cli.{name}")
            module.configure(verb)
            verb.set_defaults(execute=module.execute)
    arguments = parser.parse_args(words)
    try:
        return int(arguments.execute(arguments))
    except HgoceanError as error:
        print(f"hgocean: {error}", file=sys.stderr)
        return error.exit_status
