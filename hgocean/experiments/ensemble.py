"""The 3-D experiments of Wu et al. 2020: other carbon assimilation (Figure 7), and no carnivores."""

import logging
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from decomposition.ranks import Ranks
from hgocean.api import run_on
from hgocean.config.loading import load_settings
from hgocean.experiments.box import ratio
from hgocean.experiments.measures import CHAINS, Figures, chain_magnification, concentrations
from hgocean.results import Run, open_run

FOLDER = "ensemble"
ASSIMILATIONS = (0.1, 0.3, 0.5, 0.7, 1.0)
CONTROL, NO_CARNIVORES = "control", "no_carnivores"


def _member(assimilation: float) -> str:
    return f"assimilation_{assimilation:g}"


def run_ensemble(ranks: Ranks, run: Run, years: int) -> None:
    """Each member is a coupled run that goes on from the end of `run`; one that was begun is resumed."""
    ecosystem = run.settings.ecosystem
    carnivores = filter(ecosystem.is_carnivore, ecosystem.grazers)
    members: dict[str, dict[str, Any]] = {
        CONTROL: {},
        NO_CARNIVORES: {f"ecosystem.zooplankton.{name}": None for name in carnivores},
        **{_member(share): {"ecosystem.grazing.assimilation": share} for share in ASSIMILATIONS},
    }
    # A mercury run's state has no plankton, which take longer to settle than their mercury does.
    start = (ecosystem.path or run.folder / "ecosystem") if run.settings.model == "mercury" else run.folder
    for number, (name, changes) in enumerate(members.items(), 1):
        logging.getLogger("hgocean").info(f"member {number} of {len(members)}: {name}")
        whole = {"model": "coupled", "ecosystem.path": None, **changes}
        continue_run(ranks, run, start, years, whole, run.folder / FOLDER / name)


def continue_run(ranks: Ranks, run: Run, start: Path, years: int, changes: dict[str, Any], out: Path) -> Run:
    """`run` with `changes`, from the final state in the folder `start`, keeping only its last year."""
    lean = {"output.last_years": 1, "output.report": False, "regions.dye": False}
    onward = {"initial.path": start / "state.nc", "time.years": years}
    settings = ranks.on_root(lambda: load_settings(run.settings, lean | onward | changes))
    run_on(ranks, settings, out, resume=ranks.on_root((out / "config.yaml").is_file))
    return ranks.on_root(lambda: open_run(out))


def _finished(run: Run, *names: str) -> list[Run]:
    """Those members, or none unless all are finished."""
    folders = [run.folder / FOLDER / name for name in names]
    return list(map(open_run, folders)) if all((f / "summary.json").is_file() for f in folders) else []


def assimilation_table(run: Run) -> pd.DataFrame:
    rows = [
        (share, *link.split("/"), np.nan if value is None else value)
        for share in ASSIMILATIONS
        for member in _finished(run, _member(share))
        for link, value in member.summary["tmr"].items()
    ]
    return pd.DataFrame(rows, columns=["assimilation", "predator", "prey", "tmr"])


def ensemble_figures(run: Run) -> Figures:
    figures, ecosystem = {}, run.settings.ecosystem
    if members := _finished(run, _member(0.1), _member(0.5)):
        low, high = map(concentrations, members)
        links = [link for link in ecosystem.links if link[0] in CHAINS["large"][1]]
        figures["assimilation_carnivores"] = ratio(*(chain_magnification(c, "large") for c in (low, high)))
        figures["assimilation_herbivores"] = ratio(
            *(sum(ratio(c[predator], c[prey]) for predator, prey in links) for c in (low, high))
        )
    if members := _finished(run, CONTROL, NO_CARNIVORES):
        herbivores = [name for name in ecosystem.grazers if not ecosystem.is_carnivore(name)]
        for group, names in (("phytoplankton", list(ecosystem.producers)), ("herbivores", herbivores)):
            totals = (sum(member.summary["biomass_tg_c"][name] for name in names) for member in members)
            figures[f"carnivores_{group}"] = 100 * (ratio(*totals) - 1)
    return figures
