"""The reducer's regional table."""

from pathlib import Path

from hgocean.simulation.simulation import Simulation


def write_regional_table(
    simulation: Simulation, folder: Path, inputs: dict[str, str], from_day: float
) -> None:
    """Collective."""
