"""Moving fields between latitude-longitude grids, and filling what they lack."""

import numpy as np

from hgocean.ocean.grid import Grid
from hgocean.ocean.year import overlaps


class AreaOverlap:
    """Conservative regridding. Both grids are rectangular, so the shared areas split into two factors."""

    def __init__(self, lon_edges: np.ndarray, lat_edges: np.ndarray, grid: Grid) -> None:
        turns = np.floor((grid.lon_edges[0] - lon_edges[0]) / 360) + np.arange(-1, 3)
        lon = sum(overlaps(grid.lon_edges, lon_edges + 360 * turn) for turn in turns)
        lat = overlaps(np.sin(np.radians(grid.lat_edges)), np.sin(np.radians(lat_edges)))
        # Edges stored in single precision leave slivers that would count as cover.
        self._lon = np.radians(np.where(lon > 1e-4 * np.max(lon, axis=0), lon, 0.0))
        self._lon *= _restoring(np.radians(lon), self._lon)
        self._lat = np.where(lat > 1e-4 * lat.max(axis=0), lat, 0.0)
        self._lat *= _restoring(lat, self._lat) * grid.radius**2

    def integral(self, values: np.ndarray) -> np.ndarray:
        """Value times m2 in each target cell; NaN counts as nothing."""
        return self._lat @ np.where(np.isnan(values), 0.0, values) @ self._lon.T

    def mean(self, values: np.ndarray) -> np.ndarray:
        """Over the part of each target cell that has data; NaN where none has."""
        covered = self.integral(np.isfinite(values).astype(float))
        return self.integral(values) / np.where(covered > 0, covered, np.nan)


def _restoring(before: np.ndarray, after: np.ndarray) -> np.ndarray:
    kept = after.sum(axis=0)
    return before.sum(axis=0) / np.where(kept > 0, kept, 1.0)


def nearest(
    lon: np.ndarray, lat: np.ndarray, among_lon: np.ndarray, among_lat: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For each point, the index of the nearest of the others on the sphere, and the distance in radians."""
    # The nudge settles ties one way (south-west), however the longitudes were written.
    points = unit_vectors(np.asarray(lon) - 1e-6, np.asarray(lat) - 2e-6)
    others = unit_vectors(among_lon, among_lat)
    if len(points) * len(others) < 500_000:  # quicker than importing SciPy
        index = np.linalg.norm(points[:, None] - others, axis=-1).argmin(axis=1)
    else:
        from scipy.spatial import KDTree

        index = KDTree(others).query(points)[1]
    chord = np.linalg.norm(points - others[index], axis=-1)
    return index, 2 * np.arcsin(np.minimum(chord / 2, 1.0))


def unit_vectors(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    lon, lat = np.radians(lon), np.radians(lat)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def fill_level(values: np.ndarray, wet: np.ndarray, grid: Grid) -> np.ndarray:
    """Give each wet NaN the nearest value of the level. A level with no value at all is left alone."""
    holes, known = wet & np.isnan(values), np.isfinite(values)
    if not (holes.any() and known.any()):
        return values
    lon, lat = np.meshgrid(grid.lon, grid.lat)
    filled = values.copy()
    filled[holes] = values[known][nearest(lon[holes], lat[holes], lon[known], lat[known])[0]]
    return filled


def fill_holes(values: np.ndarray, grid: Grid) -> np.ndarray:
    """Fill wet NaNs from the cell above, which keeps a basin's own water; at the top, from the side."""
    if values.ndim == 2:
        return fill_level(values, grid.wet_levels > 0, grid)
    filled = values.copy()
    for level in range(len(filled)):
        if level > 0:
            holes = np.isnan(filled[level]) & (grid.wet_levels > level)
            filled[level][holes] = filled[level - 1][holes]
        filled[level] = fill_level(filled[level], grid.wet_levels > level, grid)
    return filled
