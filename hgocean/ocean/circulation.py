"""The figures by which oceanographers judge a circulation. Each is None where the grid lacks the place."""

import numpy as np

from hgocean.ocean.basins import basin_masks
from hgocean.ocean.continuity import upward_transport
from hgocean.ocean.grid import Grid

SVERDRUP_M3_S = 1e6
EKMAN_DEPTH_M = 50.0
MIXING_KZ_M2_S = 1e-3  # ten times any background, and enough to mix 50 m in a month


def transports_sv(grid: Grid, u: np.ndarray, v: np.ndarray) -> dict[str, float | None]:
    """From one divergence-free record, or the annual mean. The eddy-induced flow is not included."""
    w = upward_transport(u, v)
    basins = basin_masks(grid.lon, grid.lat_edges[:-1, None])
    found = {
        "drake_passage_sv": _drake_passage(grid, u),
        "atlantic_overturning_26n_sv": _overturning(grid, v, basins["atlantic"], 26.0),
        "north_atlantic_gyre_sv": _gyre(grid, v, basins["atlantic"]),
        "north_pacific_gyre_sv": _gyre(grid, v, basins["pacific"]),
        "equatorial_upwelling_sv": _upwelling(grid, w, -5.0, 5.0),
        "southern_ocean_upwelling_sv": _upwelling(grid, w, -70.0, -50.0),
    }
    return {name: None if value is None else float(value / SVERDRUP_M3_S) for name, value in found.items()}


def _drake_passage(grid: Grid, u: np.ndarray) -> float | None:
    """Along 65W from Antarctica to inland Argentina, so that it does not matter where the cape is."""
    column = np.argmin(np.abs((grid.lon_edges[:-1] + 65 + 180) % 360 - 180))
    rows = int(np.searchsorted(grid.lat, -28.0))
    if not (grid.periodic and 0 < rows < len(grid.lat)) or grid.west_open_levels[rows, column] > 0:
        return None
    return float(u[:, :rows, column].sum()) if grid.west_open_levels[:rows, column].any() else None


def _overturning(grid: Grid, v: np.ndarray, basin: np.ndarray, latitude: float) -> float | None:
    """The largest northward transport above any depth from 500 m down, which leaves out the Ekman cell."""
    row = np.argmin(np.abs(grid.lat_edges[:-1] - latitude))
    deep = grid.depth_edges[1:] >= 500
    crossed = grid.south_open_levels[row, basin[row]].any() and abs(grid.lat_edges[row] - latitude) <= 5
    return float(np.cumsum(v[:, row, basin[row]].sum(axis=1))[deep].max()) if crossed and deep.any() else None


def _gyre(grid: Grid, v: np.ndarray, basin: np.ndarray) -> float | None:
    """The largest southward transport between the eastern coast and any point, from 15N to 45N."""
    band = basin & (np.abs(grid.lat_edges[:-1, None] - 30) <= 15)
    if not grid.south_open_levels[band].any():
        return None
    from_east = np.argsort(-((grid.lon - 60) % 360))  # 60E cuts neither ocean
    return float(np.cumsum(-(v.sum(axis=0) * band)[:, from_east], axis=1).max())


def _upwelling(grid: Grid, w: np.ndarray, south: float, north: float) -> float | None:
    """Net upward transport of a zonal band through the face nearest the Ekman depth."""
    if grid.shape[0] < 2:
        return None
    level = 1 + np.argmin(np.abs(grid.depth_edges[1:-1] - EKMAN_DEPTH_M))
    share = np.diff(np.clip(grid.lat_edges, south, north)) / np.diff(grid.lat_edges)
    return float(share @ w[level].sum(axis=1)) if grid.wet_levels[share > 0].any() else None


def mixing_depth(grid: Grid, kz: np.ndarray) -> np.ndarray:
    """How deep strong mixing joins the surface, in m, (lat, lon); at least the top cell."""
    joined = np.logical_and.accumulate(kz[1:] >= MIXING_KZ_M2_S, axis=0).sum(axis=0)
    return np.minimum(grid.depth_edges[joined + 1], grid.floor_depth)


def mixing_depths_m(grid: Grid, february_kz: np.ndarray, august_kz: np.ndarray) -> dict[str, float | None]:
    """Area means over 45-65N in the Atlantic and over 45-60S."""
    lat = grid.lat[:, None]
    atlantic = basin_masks(grid.lon, lat)["atlantic"] & (lat >= 45) & (lat <= 65)
    southern = (lat >= -60) & (lat <= -45)

    def mean(region: np.ndarray, kz: np.ndarray) -> float | None:
        area = grid.area * (region & (grid.wet_levels > 0))
        return float(np.average(mixing_depth(grid, kz), weights=area)) if area.any() else None

    return {
        "north_atlantic_winter_mixing_m": mean(atlantic, february_kz),
        "north_atlantic_summer_mixing_m": mean(atlantic, august_kz),
        "southern_ocean_winter_mixing_m": mean(southern, august_kz),
        "southern_ocean_summer_mixing_m": mean(southern, february_kz),
    }
