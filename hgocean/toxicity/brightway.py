"""One impact assessment method per region, in the CSV layout of Brightway's `bw2io.CSVLCIAImporter`."""

from collections.abc import Iterator

import pandas as pd

from hgocean.regions.fate_inputs import builtin_fate_inputs
from hgocean.toxicity.assessment import FORMAT_VERSION
from hgocean.toxicity.metals import METALS

# An emission to water of no stated kind counts as one to fresh water, as is usual with USEtox.
COMPARTMENTS = {
    "water::ocean": "ctp",
    "water::surface water": "ctp_from_freshwater",
    "water::unspecified": "ctp_from_freshwater",
}


def methods(factors: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """File name and content. Each metal is listed under all its ecoinvent names; a database links one."""
    others = 0
    for (number, name), rows in factors.groupby([factors.lme.fillna(0), "name"], sort=False):
        is_lme = number > 0 and name == builtin_fate_inputs()[number].name
        others += not is_lme
        exchanges = [
            (flow, compartment, "kilogram", getattr(row, column), name, FORMAT_VERSION)
            for row in rows.itertuples()
            for flow in METALS[row.metal].flows
            for compartment, column in COMPARTMENTS.items()
        ]
        columns = ["name", "categories", "unit", "amount", "region", "format_version"]
        yield (
            f"lme_{number:02d}.csv" if is_lme else f"own_{others:02d}.csv",
            pd.DataFrame(exchanges, columns=columns),
        )
