"""Steady ideal age of an ocean's annual-mean transport, as a measure of its ventilation."""

import argparse
from collections.abc import Mapping

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, gmres

from hgocean.errors import HgoceanError
from hgocean.ocean.basins import basin_masks
from hgocean.ocean.builtin.mesh import Faces, Mesh, diagonal, factorise, selection
from hgocean.ocean.file import OceanFile
from hgocean.ocean.grid import Grid
from hgocean.units import SECONDS_PER_YEAR

TRANSPORT_FIELDS = ("u_transport", "v_transport", "kwx", "kwy", "kwz", "kz")
DEEP_M, NORTHERN_LATITUDES = (2000.0, 4000.0), (20.0, 60.0)


def deep_northern_ages(ocean: OceanFile) -> dict[str, float]:
    """Volume means of the ideal age over the deep North Pacific and North Atlantic, in years."""
    grid = ocean.grid
    mean = {name: ocean.read(name).mean(axis=0) for name in TRANSPORT_FIELDS}
    age = ideal_age(grid, mean | {"kh": ocean.read("kh")})
    deep = np.diff(grid.depth_edges.clip(*DEEP_M)) / np.diff(grid.depth_edges)
    northern = np.diff(grid.lat_edges.clip(*NORTHERN_LATITUDES)) / np.diff(grid.lat_edges)
    volume = grid.volume() * deep[:, None, None] * northern[:, None]
    basins = basin_masks(grid.lon, grid.lat[:, None])
    return {name: float(np.average(age, weights=volume * basins[name])) for name in ("pacific", "atlantic")}


def ideal_age(grid: Grid, mean: Mapping[str, np.ndarray]) -> np.ndarray:
    """Years since water was in the top level, (depth, lat, lon), from the annual means of an ocean's fields.

    Advection is third-order upwind without a limiter. The first-order operator, which is far more
    diffusive, serves only as the preconditioner.
    """
    mesh = Mesh(grid)
    west, south, top = mesh.west, mesh.south, mesh.top
    first_order = _diffusion(top, mean["kz"] + mean["kwz"])
    first_order += _diffusion(west, mean["kh"]) + _diffusion(south, mean["kh"])
    full = first_order.copy()
    for faces, transport in mesh.face_transports(
        west.pack(mean["u_transport"]), south.pack(mean["v_transport"])
    ):
        upwind = selection(np.where(transport > 0, faces.behind, faces.ahead), mesh.size)
        carried = faces.convergence @ diagonal(transport)
        first_order -= carried @ upwind
        full -= carried @ (faces.mean + upwind @ faces.convergence @ faces.difference / 6)
    for side, name in ((west, "kwx"), (south, "kwy")):
        full -= (
            top.convergence @ diagonal(top.area * top.pack(mean[name])) @ top.mean @ side.gradient_at_cells
        )
    interior = selection(np.flatnonzero(mesh.cells[0] > 0), mesh.size)
    rates = interior @ diagonal(SECONDS_PER_YEAR / mesh.volume)
    factors = factorise(rates @ first_order @ interior.T)
    operator = rates @ full @ interior.T
    preconditioned = LinearOperator(operator.shape, lambda x: operator @ factors.solve(x))
    solution, failed = gmres(preconditioned, np.ones(operator.shape[0]), restart=200, maxiter=3)
    if failed:
        raise HgoceanError("the ideal age did not converge")
    return mesh.unpack(interior.T @ factors.solve(solution))


def _diffusion(faces: Faces, diffusivity: np.ndarray) -> sparse.csr_array:
    return (
        faces.convergence @ diagonal(faces.area * faces.pack(diffusivity) / faces.distance) @ faces.difference
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", help="an ocean file")
    try:
        with OceanFile(parser.parse_args().file) as opened:
            for basin, years in deep_northern_ages(opened).items():
                print(f"deep North {basin.title()}: {years:.0f} years")
    except HgoceanError as error:
        parser.exit(error.exit_status, f"{error}\n")
