"""Ocean basins for any longitude and latitude. The borders are model-drawn, mostly over land."""

import numpy as np
from numpy.typing import ArrayLike

BASINS = ("atlantic", "pacific", "indian", "southern", "arctic", "mediterranean")
ARCTIC_LIMIT = 66.0
SOUTHERN_LIMIT = -50.0

# Corners as longitude and latitude. An earlier outline wins, and what is in none is Pacific.
_OUTLINES = {
    "mediterranean": "-5.6 34, -5.6 38, -1 42, 2 44, 10 47, 40 48, 43 42, 38 36, 36 30.7, 32 30.5, "
    "20 28, 0 32",
    "arctic": f"31 62, 31 {ARCTIC_LIMIT}, 50 {ARCTIC_LIMIT}, 50 62",  # the White Sea
    "atlantic": "-68 -91, -68 -54.5, -71 -52, -70 -20, -75 -5, -76 5, -77.5 8.2, -79 9.3, -80 8.9, -81 8.5, "
    "-83 9.3, -85 11, -86 14, -91 15.5, -94.5 17.2, -99 19, -105 30, -110 50, -110 67, 31 67, 31 50, "
    "25 30, 25 -30, 20 -34, 20 -91",
    "indian": "20 -91, 20 -34, 25 -30, 25 30, 31 50, 90 50, 99 15, 98.8 10, 99.3 8.5, 100.5 6.8, 102 4, "
    "103.5 1.5, 102.5 -1, 104.5 -4.5, 106 -6.5, 110 -7.3, 114 -8.2, 120 -8.6, 127 -8.5, 132 -12.5, "
    "133 -20, 143 -35, 147 -38, 147 -91",
}


def basin_masks(
    lon: ArrayLike, lat: ArrayLike, southern_limit: float = SOUTHERN_LIMIT
) -> dict[str, np.ndarray]:
    """One mask per basin over points that broadcast together; for a grid pass `lon, lat[:, None]`.

    Every point, on land too, is in exactly one. With `southern_limit=-90` the three oceans reach Antarctica.
    """
    x, y = np.broadcast_arrays((np.asarray(lon, float) + 180) % 360 - 180, np.asarray(lat, float))
    masks = {name: np.zeros(x.shape, bool) for name in BASINS}
    masks["southern"], masks["arctic"] = y < southern_limit, y > ARCTIC_LIMIT
    left = ~(masks["southern"] | masks["arctic"])
    for name, corners in _OUTLINES.items():
        inside = left & _inside(np.loadtxt(corners.split(",")), x, y)
        masks[name] = masks[name] | inside
        left = left & ~inside
    masks["pacific"] = left
    return masks


def _inside(corners: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Even-odd rule; a geometry library would cost every rank its import."""
    inside = np.zeros(x.shape, bool)
    for (x0, y0), (x1, y1) in zip(corners, np.roll(corners, 1, axis=0), strict=True):
        if y0 != y1:
            inside ^= ((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * (x1 - x0) / (y1 - y0))
    return inside
