"""Boxes and arrows, drawn in inches from the top left corner."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import FancyBboxPatch, Polygon

from hgocean.report.page import format_value

TEXT, WATER = "#1c252b", "#eaf3f9"
_THINNEST, _THICKEST, _DECADES = 0.7, 6.0, 3.5  # points, and the range of fluxes between them
Point = tuple[float, float]


def amount(value: float) -> str:
    """At most five characters for all but huge numbers, so that a label's room is known."""
    if math.isnan(value):
        return format_value(value)
    if abs(value) < 0.01:
        return "<0.01" if value else "0"
    if abs(value) >= 99950:
        return f"{value:.1e}".replace("e+0", "e").replace("e+", "e")
    return format_value(value, 2 if abs(value) < 1 else 3)


class Diagram:
    """Arrows' widths follow the logarithm of their flux, up to the largest of `fluxes`."""

    def __init__(self, axes: Axes, width: float, height: float, fluxes: Iterable[float]) -> None:
        self.axes, self._largest = axes, max(map(abs, fluxes), default=0.0)
        axes.set(xlim=(0, width), ylim=(height, 0))
        axes.set_axis_off()

    def box(
        self, left: float, top: float, width: float, height: float, fill: Any, edge: str = "none"
    ) -> None:
        style = "round,pad=0,rounding_size=0.07"
        patch = FancyBboxPatch((left, top), width, height, style, fc=fill, ec=edge, lw=0.7, clip_on=False)
        self.axes.add_patch(patch)

    def text(self, x: float, y: float, words: str, **style: Any) -> None:
        usual: dict[str, Any] = {"ha": "center", "va": "center", "size": 8.5, "color": TEXT}
        self.axes.text(x, y, words, **usual | style)

    def arrow(self, points: Sequence[Point] | np.ndarray, flux: float, colour: str) -> None:
        """Along `points`, whose last leg must be longer than the head."""
        line, thickness = np.array(points, dtype=float), self._thickness(flux)
        tip, heading = line[-1].copy(), line[-1] - line[-2]
        heading /= np.hypot(*heading)
        half = (0.62 * thickness + 2.2) / 72
        line[-1] = tip - heading * 1.5 * half
        side = np.array([-heading[1], heading[0]]) * half
        base = line[-1] - heading * 0.005  # so that no hairline shows between shaft and head
        self.axes.plot(*line.T, color=colour, lw=thickness, solid_capstyle="butt")
        self.axes.add_patch(Polygon([tip, base + side, base - side], fc=colour, ec="none", zorder=2))

    def _thickness(self, flux: float) -> float:
        share = 1 + math.log10(abs(flux) / self._largest) / _DECADES if flux and self._largest else 0.0
        return _THINNEST + (_THICKEST - _THINNEST) * min(max(share, 0.0), 1.25)
