"""Refusing a run that cannot fit in memory, before it is tried."""

from hgocean.errors import InputError
from hgocean.ocean.limits import available_memory
from hgocean.simulation.domain import Domain
from hgocean.simulation.model import Model
from solvers import padded

FIXED_BYTES = 300e6  # Python, PETSc and the compiler
_FLOW_AND_MESH = 12 * 8 + 24  # doubles per cell
_CELL_ROWS = 50


def bytes_per_cell(model: Model) -> int:
    """Per wet cell, within about a fifth."""
    doubles = _FLOW_AND_MESH + 2 * padded(len(model.tracers)) + len(model.means) + 3 * len(model.drivers)
    return 8 * (doubles + (0 if model.is_passive else _CELL_ROWS))


def check_memory(model: Model, domain: Domain) -> None:
    needed, available = (
        FIXED_BYTES + bytes_per_cell(model) * domain.subdomain.cells_with_halo,
        available_memory(),
    )
    if needed > available:
        raise InputError(
            f"{domain.ocean.path}: {len(model.tracers)} tracers in a rank's {domain.subdomain.cells:,} wet "
            "cells need "
            f"about {needed / 1e9:.1f} GB, and it can have {available / 1e9:.1f} GB; use more ranks or a "
            "coarser grid"
        )
