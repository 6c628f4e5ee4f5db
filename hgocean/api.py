"""Running the model from Python. `hgocean` exports what is public."""

import os
from pathlib import Path

from decomposition.ranks import Ranks
from hgocean.config.settings import Settings
from hgocean.environment import prepare_kernels
from hgocean.results import Run, open_run


def run(settings: Settings, out: str | os.PathLike[str], *, resume: bool = False, debug: bool = False) -> Run:
    """Run the model into the folder `out`, as `hgocean run` does. Under mpirun, call it on every rank."""
    run_on(Ranks.world(), settings, Path(out), resume, debug)
    return open_run(out)


def run_on(ranks: Ranks, settings: Settings, out: Path, resume: bool = False, debug: bool = False) -> None:
    prepare_kernels(settings.solver.compiled)
    from hgocean.simulation.runner import run_model  # imports Numba

    run_model(settings, out, ranks, resume, debug)
