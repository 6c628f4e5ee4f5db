"""A run from settings to a finished folder."""

import contextlib
import json
import logging
import time
from pathlib import Path
from typing import Any

import numpy as np

from decomposition.bands import hdf5_driver
from decomposition.ranks import Ranks
from hgocean import __version__
from hgocean.config.loading import load_settings, settings_text
from hgocean.config.settings import Settings
from hgocean.diagnostics.budgets import budgets
from hgocean.diagnostics.ledger import Ledger
from hgocean.errors import HgoceanError, StoppedEarly
from hgocean.simulation import netcdf
from hgocean.simulation.checkpoint import Header, find_checkpoint, restore, write_checkpoint
from hgocean.simulation.folder import CONFIG, check_same_run, claimed, input_checksums
from hgocean.simulation.means import MeansFile
from hgocean.simulation.progress import Progress
from hgocean.simulation.simulation import Simulation
from hgocean.simulation.stopping import Next, Watch
from hgocean.tables.files import replacing
from hgocean.units import SECONDS_PER_DAY

# Rounding leaves about 1e-15 a year. Far above that, something is broken and going on would hide it.
_BROKEN_BUDGET = 1e-8
_log = logging.getLogger("hgocean")


def run_model(
    settings: Settings, folder: Path, ranks: Ranks, resume: bool = False, debug: bool = False
) -> None:
    """Collective. Raises `StoppedEarly` when the run is to be resumed."""
    watch = Watch(settings.checkpoint, ranks)
    with watch.catching_signals():
        _run(settings, folder, ranks, watch, resume, debug)


def ocean_file(settings: Settings, ranks: Ranks) -> Path:
    if settings.ocean.path is not None:
        return settings.ocean.path
    from hgocean.ocean.builtin import ocean_path

    return ranks.on_root(lambda: ocean_path(settings.ocean.grid))


def _run(settings: Settings, folder: Path, ranks: Ranks, watch: Watch, resume: bool, debug: bool) -> None:
    with contextlib.ExitStack() as stack:
        ranks.on_root(lambda: stack.enter_context(claimed(folder, resume)))
        header = ranks.on_root(lambda: find_checkpoint(folder)) if resume else None
        ocean = ocean_file(settings, ranks)
        stored = _stored_ecosystem(settings, folder, ranks, watch, debug)
        inputs = ranks.on_root(lambda: _checked_inputs(settings, ocean, stored, header))
        passive = header.passive_tracers if header else None
        simulation = stack.enter_context(Simulation(settings, ocean, ranks, stored, passive, debug))
        if header:
            restore(header, simulation)
        else:
            simulation.start()
        _Run(simulation, folder, inputs, watch, debug).complete()


def _checked_inputs(
    settings: Settings, ocean: Path, stored: Path | None, header: Header | None
) -> dict[str, str]:
    checksums = input_checksums(settings, ocean, stored, starting=header is None)
    if header is None:
        return checksums
    check_same_run(header, settings, checksums)
    return dict(header.content["inputs"])


def _stored_ecosystem(
    settings: Settings, folder: Path, ranks: Ranks, watch: Watch, debug: bool
) -> Path | None:
    """For `model: mercury`, the folder of the ecosystem's run, which is made first if none was given."""
    if settings.model != "mercury" or settings.ecosystem.path is not None:
        return settings.ecosystem.path if settings.model == "mercury" else None
    inner = folder / "ecosystem"
    changes = {"model": "ecosystem", "time.years": settings.ecosystem.spin_up_years, "output.last_years": 1}
    alone = load_settings(settings, changes | {"output.interval_days": 30, "output.report": False})
    if not ranks.on_root((inner / "summary.json").exists):
        ranks.on_root(lambda: _write_settings(folder, settings))
        _run(alone, inner, ranks, watch, resume=True, debug=debug)
    else:
        ranks.on_root(lambda: _check_finished(inner, alone, ocean_file(settings, Ranks())))
    return inner


def _check_finished(folder: Path, settings: Settings, ocean: Path) -> None:
    """Before the mercury run's first checkpoint, only the ecosystem's can tell whether settings have
    changed."""
    if (header := find_checkpoint(folder)) and not find_checkpoint(folder.parent):
        _checked_inputs(settings, ocean, None, header)


def _write_settings(folder: Path, settings: Settings) -> None:
    with replacing(folder / CONFIG) as partial:
        partial.write_text(settings_text(settings), encoding="utf-8")


class _Run:
    def __init__(
        self, simulation: Simulation, folder: Path, inputs: dict[str, str], watch: Watch, debug: bool
    ) -> None:
        self._simulation, self._ranks, self._folder = simulation, simulation.ranks, folder
        self._inputs, self._watch, self._debug = inputs, watch, debug
        self._began, self._first_time = time.monotonic(), simulation.time
        self._attributes = {
            "history": f"hgocean {__version__} run",
            "input_sha256": json.dumps(inputs),
            "settings": json.dumps(simulation.settings.model_dump(mode="json")),
        }
        self._ranks.on_root(lambda: _write_settings(folder, simulation.settings))
        self._means = MeansFile(folder, simulation, self._attributes)

    def complete(self) -> None:
        simulation, clock = self._simulation, self._simulation.clock
        self._announce()
        with contextlib.closing(
            Progress(simulation.time, clock.end, _log.isEnabledFor(logging.INFO))
        ) as progress:
            while simulation.time < clock.end:
                before = simulation.time
                simulation.step()
                with simulation.timing("output"):
                    self._after_step(before)
                progress.update(simulation.time)
        with simulation.timing("output"):
            if simulation.time % clock.interval:
                self._means.write()
            self._checkpoint()
            self._means.publish()
        self._reduce(self._ledger_now())

    def _after_step(self, before: int) -> None:
        simulation = self._simulation
        if simulation.time % simulation.clock.interval == 0:
            self._means.write()
            simulation.close_interval()
            self._check_budgets(simulation.ledger)
        elif self._debug:
            self._check_budgets(self._ledger_now())
        decision = self._watch.decide(before, simulation.time)
        if decision and simulation.time < simulation.clock.end:
            self._checkpoint()
            if decision == Next.STOP:
                with self._ranks.together():
                    raise StoppedEarly(
                        f"stopped on day {simulation.time / SECONDS_PER_DAY:g} with a checkpoint in "
                        f"{self._folder}; "
                        "add --resume to go on"
                    )

    def _checkpoint(self) -> None:
        self._means.flush()
        write_checkpoint(self._folder, self._simulation, {"inputs": self._inputs}, self._attributes)

    def _ledger_now(self) -> Ledger:
        return self._simulation.ledger.including(self._simulation.ledger_row())

    def _check_budgets(self, ledger: Ledger) -> None:
        def check() -> None:
            latest = Ledger(ledger.keys, ledger.rows[-2:])
            for name, budget in budgets(latest, self._simulation.model).items():
                if not abs(budget.residual[-1]) <= _BROKEN_BUDGET:
                    raise HgoceanError(
                        f"on day {latest['day'][-1]:g}, {budget.residual[-1]:.2e} of the {name} stock is "
                        "unaccounted for"
                    )

        if not self._simulation.model.is_passive:  # a dye of both signs may sum to nothing
            self._ranks.on_root(check)

    def _integrator(self) -> str:
        columns = self._simulation.columns
        if columns and columns.steppers:
            return columns.steppers[True].name
        return "linear step" if columns else "none"

    def _announce(self) -> None:
        simulation, ranks = self._simulation, self._ranks
        tiling = simulation.domain.subdomain.tiling
        if ranks.size > 1 and hdf5_driver(ranks) != "mpio":
            _log.warning("note: h5py was built without MPI, so the ranks take turns to write")
        _log.info(
            f"{simulation.settings.model} model, {len(simulation.model.tracers)} tracers in "
            f"{tiling.levels.sum():,} wet "
            f"cells; {tiling.tiles} tiles on {ranks.size} rank{'s' * (ranks.size > 1)}; integrator: "
            f"{self._integrator()}"
            + (f"; resuming on day {simulation.time / SECONDS_PER_DAY:g}" if simulation.time else "")
        )

    def _reduce(self, ledger: Ledger) -> None:
        from hgocean.diagnostics import reducer  # pandas and shapely would delay the first step
        from hgocean.diagnostics.regional import write_regional_table

        simulation, grid = self._simulation, self._simulation.domain.grid
        euphotic_volume = float(
            (np.minimum(grid.floor_depth, simulation.settings.output.euphotic_depth) * grid.area).sum()
        )
        summary: dict[str, Any] = {
            "format_version": netcdf.FORMAT_VERSION,
            "hgocean_version": __version__,
            "model": simulation.settings.model,
            "ranks": self._ranks.size,
            "integrator": self._integrator(),
            "hdf5_driver": hdf5_driver(self._ranks),
            "input_sha256": self._inputs,
            "origins": simulation.origins
            | (simulation.columns.forcing.origins if simulation.columns else {}),
            "last_job": {
                "days": (simulation.time - self._first_time) / SECONDS_PER_DAY,
                "wall_seconds": time.monotonic() - self._began,
                "rank_0_cpu_seconds": dict(simulation.seconds_by_part),
            },
        }

        def write() -> None:
            reducer.write_tables(self._folder, ledger, simulation.model)
            reducer.write_summary(
                self._folder, summary | reducer.headline_figures(ledger, simulation.model, euphotic_volume)
            )

        first_day = self._ranks.on_root(lambda: ledger.last_year().first_day)
        write_regional_table(simulation, self._folder, self._inputs, first_day)
        self._ranks.on_root(write)  # the summary comes last: it marks the run as finished
