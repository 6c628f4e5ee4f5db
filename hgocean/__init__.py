"""Mercury in the global ocean and its plankton food web.

    settings = hgocean.load_settings("default", {"time.years": 2})
    run = hgocean.run(settings, "runs/two-years")
    run.euphotic_mean("dissolved_mmhg").plot()

The names in `__all__` are the whole public interface; the modules below are free to change.
"""

import importlib
from typing import TYPE_CHECKING, Any

from hgocean.errors import HgoceanError, InputError, StoppedEarly

if TYPE_CHECKING:
    from hgocean.api import run
    from hgocean.config.loading import load_settings
    from hgocean.config.settings import Settings
    from hgocean.results import Run, open_run

__version__ = "0.1.0"
__all__ = [
    "HgoceanError",
    "InputError",
    "Run",
    "Settings",
    "StoppedEarly",
    "load_settings",
    "open_run",
    "run",
]

# Imported on first use, since the command must set thread counts before NumPy loads.
_HOMES = {
    "run": "api",
    "load_settings": "config.loading",
    "Settings": "config.settings",
    "Run": "results",
    "open_run": "results",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'hgocean' has no attribute {name!r}")
    return getattr(importlib.import_module(f"hgocean.{_HOMES[name]}"), name)
