"""A latitude-longitude C grid with partial bottom cells. Arrays are (depth, lat, lon), top and south first."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

EARTH_RADIUS_M = 6.371e6


@dataclass(frozen=True, eq=False)
class Grid:
    """Columns are wet from the surface to the floor, so one depth per column fixes every cell."""

    lon_edges: np.ndarray  # degrees east, increasing
    lat_edges: np.ndarray  # degrees north, increasing
    depth_edges: np.ndarray  # m, from 0 downward
    floor_depth: np.ndarray  # m, (lat, lon); 0 on land
    radius: float = EARTH_RADIUS_M

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.depth_edges) - 1, len(self.lat_edges) - 1, len(self.lon_edges) - 1

    @property
    def periodic(self) -> bool:
        return bool(abs(self.lon_edges[-1] - self.lon_edges[0] - 360.0) < 1e-3)

    @property
    def lon(self) -> np.ndarray:
        return _middles(self.lon_edges)

    @property
    def lat(self) -> np.ndarray:
        return _middles(self.lat_edges)

    @property
    def depth(self) -> np.ndarray:
        return _middles(self.depth_edges)

    @cached_property
    def wet_levels(self) -> np.ndarray:
        """Number of wet cells in each column."""
        return np.searchsorted(self.depth_edges[:-1], self.floor_depth, side="left")

    @cached_property
    def area(self) -> np.ndarray:
        """Horizontal cell area, m2, (lat, lon)."""
        bands = np.diff(np.sin(np.radians(self.lat_edges)))
        return self.radius**2 * np.outer(bands, np.radians(np.diff(self.lon_edges)))

    @cached_property
    def west_face_length(self) -> np.ndarray:
        """m, (lat, lon)."""
        return self.radius * np.outer(np.radians(np.diff(self.lat_edges)), np.ones(self.shape[2]))

    @cached_property
    def south_face_length(self) -> np.ndarray:
        """m, (lat, lon)."""
        cosine = np.cos(np.radians(self.lat_edges[:-1]))
        return self.radius * np.outer(cosine, np.radians(np.diff(self.lon_edges)))

    @cached_property
    def west_distance(self) -> np.ndarray:
        """From a cell's centre to its western neighbour's, m, (lat, lon)."""
        width = np.radians(np.diff(self.lon_edges))
        return self.radius * np.outer(np.cos(np.radians(self.lat)), (width + np.roll(width, 1)) / 2)

    @cached_property
    def south_distance(self) -> np.ndarray:
        """From a cell's centre to its southern neighbour's, m, (lat, lon)."""
        height = np.radians(np.diff(self.lat_edges))
        return self.radius * np.outer((height + np.r_[height[0], height[:-1]]) / 2, np.ones(self.shape[2]))

    # The rest are global 3-D arrays, for making and analysing oceans. A running rank never calls them.

    def wet(self) -> np.ndarray:
        return np.arange(self.shape[0])[:, None, None] < self.wet_levels

    def thickness(self) -> np.ndarray:
        """Wet thickness, m; 0 in land."""
        return self._thickness_above(self.floor_depth)

    def volume(self) -> np.ndarray:
        """Wet volume, m3."""
        return self.thickness() * self.area

    def west_face_area(self) -> np.ndarray:
        """Open area, m2."""
        sill = np.minimum(self.floor_depth, np.roll(self.floor_depth, 1, axis=1))
        if not self.periodic:
            sill[:, 0] = 0.0
        return self._thickness_above(sill) * self.west_face_length

    def south_face_area(self) -> np.ndarray:
        """Open area, m2."""
        sill = np.minimum(self.floor_depth, np.roll(self.floor_depth, 1, axis=0))
        sill[0] = 0.0
        return self._thickness_above(sill) * self.south_face_length

    def _thickness_above(self, floor: np.ndarray) -> np.ndarray:
        edges = self.depth_edges[:, None, None]
        return np.diff(np.minimum(edges, floor), axis=0)


def _middles(edges: np.ndarray) -> np.ndarray:
    return (edges[:-1] + edges[1:]) / 2
