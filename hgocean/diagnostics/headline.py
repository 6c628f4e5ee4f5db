"""A finished run in a few lines."""

import textwrap
from pathlib import Path
from typing import Any


def headline(summary: dict[str, Any], folder: Path) -> str:
    lines = {"Means over": f"days {summary['means_from_day']:g} to {summary['days']:g}"}
    if "primary_production_pg_c_yr" in summary:
        lines["Primary production"] = f"{summary['primary_production_pg_c_yr']:.1f} Pg C/yr"
    if "mmhg_ng_g" in summary:
        fluxes = ", ".join(
            f"{name.replace('_', ' ')} {flux:.0f}" for name, flux in summary["hg_fluxes_mg_yr"].items()
        )
        lines["Ocean mercury"] = f"{summary['hg_stock_gg']:.4g} Gg; {fluxes} Mg/yr"
        lines["Dissolved MMHg"] = (
            f"{summary['euphotic_means']['dissolved_mmhg'] * 1e12:.3g} fM in the euphotic zone"
        )
        lines["MMHg, ng/g wet"] = _listed(summary["mmhg_ng_g"])
        lines["Magnification"] = _listed(summary["tmr"])
    lines["Budgets close to"] = f"{max(summary['budget_residual'].values()):.0e} of their stocks"
    report = folder / "report.html"
    lines |= {"Report": str(report)} if report.exists() else {"Results": str(folder)}
    return "\n".join(
        textwrap.fill(f"{name:<20}{text}", 100, subsequent_indent=" " * 20) for name, text in lines.items()
    ).replace("\0", " ")


def _listed(values: dict[str, float | None]) -> str:
    return ", ".join(f"{name}\0{value:.2f}" for name, value in values.items() if value is not None)
