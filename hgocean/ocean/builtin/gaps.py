"""Filling gaps in maps that circle the globe."""

import numpy as np


def spread(values: np.ndarray, within: np.ndarray | bool = True) -> np.ndarray:
    """Fill NaN in (..., lat, lon) from neighbours, ring by ring, without leaving the cells `within`."""
    values = np.where(within, values, np.nan)
    while True:
        known = np.isfinite(values)
        neighbours = _neighbour_sum(known.astype(float))
        reached = ~known & within & (neighbours > 0)
        if not reached.any():
            return values
        values[reached] = _neighbour_sum(np.where(known, values, 0.0))[reached] / neighbours[reached]


def _neighbour_sum(values: np.ndarray) -> np.ndarray:
    total = np.roll(values, 1, axis=-1) + np.roll(values, -1, axis=-1)
    total[..., 1:, :] += values[..., :-1, :]
    total[..., :-1, :] += values[..., 1:, :]
    return total
