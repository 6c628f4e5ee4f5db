"""What the commands that run under mpirun share: settings, one voice, and ending together."""

import argparse
import logging
import shlex
import sys
import traceback
from collections.abc import Callable
from pathlib import Path

from decomposition.ranks import Ranks, launched_ranks
from hgocean.config.loading import load_settings, parse_changes
from hgocean.config.settings import Settings
from hgocean.errors import HgoceanError, InputError


def add_settings_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "config", nargs="?", metavar="CONFIG|PRESET", help="a YAML file, or the name of a preset"
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        dest="changes",
        metavar="KEY=VALUE",
        help="change one setting; repeatable",
    )


def settings_from(arguments: argparse.Namespace, fallback: Path | None = None) -> Settings:
    settings = load_settings(arguments.config or fallback, parse_changes(arguments.changes))
    if not arguments.petsc_options:
        return settings
    return load_settings(settings, {"solver.petsc_options": shlex.join(arguments.petsc_options)})


def on_all_ranks(work: Callable[[Ranks], None]) -> int:
    """Run `work` and return the exit status. Only rank 0 speaks, unless another fails alone."""
    ranks = Ranks.world()
    if not ranks.is_root:
        logging.getLogger("hgocean").setLevel(logging.CRITICAL)
    try:
        with ranks.together():
            if launched_ranks() > ranks.size:
                cause = (
                    "mpi4py is not installed" if ranks.comm is None else "mpi4py was built for another MPI"
                )
                raise InputError(
                    f"{launched_ranks()} processes were started, but {cause}; see `hgocean doctor`"
                )
        work(ranks)
    except BaseException as error:
        is_ours, all_know = isinstance(error, HgoceanError), ranks.all_know(error)
        if ranks.size == 1 and not is_ours:
            raise
        if ranks.is_root or not all_know:
            print(f"hgocean: {error}" if is_ours else traceback.format_exc(), file=sys.stderr, flush=True)
        status = getattr(error, "exit_status", 1)
        if not all_know:
            ranks.comm.Abort(status)
        return int(status)
    return 0
