"""`hgocean sensitivity`: the box model, and the 3-D experiments."""

import argparse
from pathlib import Path

from decomposition.ranks import Ranks
from hgocean.cli.parallel import on_all_ranks
from hgocean.errors import InputError
from hgocean.experiments.box import Box
from hgocean.experiments.ensemble import assimilation_table, run_ensemble
from hgocean.experiments.sensitivity import assimilation_section, box_section, extremes
from hgocean.report.page import format_value, write_page
from hgocean.results import Run, open_run
from hgocean.tables.writers import write_csv


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("run", type=Path, metavar="RUN", help="a finished run's folder")
    add("--out", type=Path, metavar="DIR", help="for the page and table (default: RUN)")
    add(
        "--ensemble",
        type=int,
        metavar="YEARS",
        help="also make seven 3-D runs of this length in RUN/ensemble: carbon assimilation, no carnivores",
    )


def execute(arguments: argparse.Namespace) -> int:
    if arguments.ensemble is not None:
        if arguments.ensemble < 1:
            raise InputError(f"--ensemble {arguments.ensemble}: give one year or more")
        return on_all_ranks(lambda ranks: _with_ensemble(arguments, ranks))
    run = open_run(arguments.run)
    _write(run, _box(run), arguments.out or arguments.run)
    return 0


def _with_ensemble(arguments: argparse.Namespace, ranks: Ranks) -> None:
    run = ranks.on_root(lambda: open_run(arguments.run))
    box = ranks.on_root(lambda: _box(open_run(arguments.run)))
    run_ensemble(ranks, run, arguments.ensemble)
    ranks.on_root(lambda: _write(run, box, arguments.out or arguments.run))


def _box(run: Run) -> Box:
    box = Box.of(run)
    if not run.settings.ecosystem.links:
        raise InputError(f"{run.folder}: has no grazers, so nothing is magnified")
    return box


def _write(run: Run, box: Box, out: Path) -> None:
    table, page = box.sensitivity(), out / "sensitivity.html"
    sections = [box_section(table)]
    write_csv(out / "sensitivity.csv", table)
    if len(members := assimilation_table(run)):
        sections.append(assimilation_section(members))
        write_csv(out / "assimilation.csv", members)
    write_page(page, "Sensitivity of magnification", sections, subtitle=run.folder.resolve().name)
    print(extremes(table).to_string(index=False, float_format=format_value), page, sep="\n\n")
