"""World maps in the Equal Earth projection, with Matplotlib alone.

    field_map(grid.lon_edges, grid.lat_edges, values, label="Total Hg (pM)")     # NaN or masked is land
    region_map(regions, values, label="Residence time (days)", log=True)         # land from the built-in mask

Both return the figure, ready for `page.Picture`. For several panels pass `axes=` from one figure.
The projection keeps areas, so a region's weight on the page is its weight in the ocean.
"""

from collections.abc import Sequence

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PatchCollection
from matplotlib.colors import Colormap, ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from numpy.typing import ArrayLike
from shapely.geometry.polygon import orient

from hgocean.regions.outlines import Region
from hgocean.report.page import figure_style, new_figure

LAND = "#d9d6cf"
NO_VALUE = "#ffffff"
_INK = "#52606a"
_STEP_DEGREES = 2.0  # longer edges are cut up, so that they curve with the projection
_A1, _A2, _A3, _A4 = 1.340264, -0.081106, 0.000893, 0.003796  # Šavrič, Patterson and Jenny 2018
Limits = tuple[float, float] | None


def equal_earth(lon: ArrayLike, lat: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Map coordinates, in Earth radii, of degrees east of the map's centre and north."""
    east, north = np.broadcast_arrays(np.radians(lon), np.radians(lat))
    theta = np.arcsin(np.sqrt(3) / 2 * np.sin(north))
    slope = _A1 + 3 * _A2 * theta**2 + 7 * _A3 * theta**6 + 9 * _A4 * theta**8
    y = _A1 * theta + _A2 * theta**3 + _A3 * theta**7 + _A4 * theta**9
    return 2 / np.sqrt(3) * east * np.cos(theta) / slope, y


@figure_style()
def field_map(
    lon_edges: np.ndarray,
    lat_edges: np.ndarray,
    values: np.ndarray,
    *,
    label: str,
    title: str = "",
    log: bool = False,
    limits: Limits = None,
    cmap: str | Colormap = "viridis",
    centre_lon: float = -160.0,
    axes: Axes | None = None,
) -> Figure:
    """Draw a (lat, lon) field, in any longitude convention. `label` names the quantity and its units.

    The colours span `limits`, by default the 1st to 99th percentile, so that one river mouth does not take
    the whole scale; arrows on the bar show that values lie beyond. The default centre keeps oceans whole.
    """
    values = np.ma.filled(np.ma.asarray(values, dtype=float), np.nan)
    norm = _norm(values, log, limits, percentile=1)
    axes = _world(axes, title, centre_lon)
    _paint_land(axes, lon_edges, lat_edges, ~np.isfinite(values), centre_lon)
    x, y, cells = _mesh(lon_edges, lat_edges, _drawable(values, norm), centre_lon)
    mesh = axes.pcolormesh(x, y, cells, norm=norm, cmap=cmap, rasterized=True)
    return _add_colour_bar(axes, mesh, values, label)


@figure_style()
def region_map(
    regions: Sequence[Region],
    values: ArrayLike,
    *,
    label: str,
    title: str = "",
    log: bool = False,
    limits: Limits = None,
    cmap: str | Colormap = "viridis",
    axes: Axes | None = None,
) -> Figure:
    """Colour each region by its value; one whose value is NaN is only outlined."""
    from hgocean.ocean.builtin import land_mask

    numbers = np.asarray(values, dtype=float)
    norm = _norm(numbers, log, limits, percentile=0)
    axes = _world(axes, title, 0.0)
    patches = [PathPatch(_projected(region.outline)) for region in regions]
    shapes = PatchCollection(patches, norm=norm, cmap=cmap, edgecolor=_INK, linewidth=0.25)
    shapes.set_array(np.ma.masked_invalid(_drawable(numbers, norm)))
    axes.add_collection(shapes)
    _paint_land(axes, *land_mask(), 0.0)
    return _add_colour_bar(axes, shapes, numbers, label)


def _world(axes: Axes | None, title: str, centre_lon: float) -> Axes:
    """Empty axes with the globe's edge and a graticule."""
    axes = axes or new_figure(7.5, 4.5).subplots()
    lat = np.linspace(-90, 90, 91)
    edge = equal_earth(np.repeat([-180, 180], len(lat)), np.r_[lat, lat[::-1]])
    axes.fill(*edge, facecolor=NO_VALUE, zorder=0)
    axes.fill(*edge, fill=False, edgecolor=_INK, linewidth=0.6, zorder=4)
    lines = [equal_earth((lon - centre_lon + 180) % 360 - 180, lat) for lon in range(0, 360, 60)]
    for parallel in range(-60, 61, 30):
        x, y = equal_earth([-180, 180], parallel)
        lines.append((x, y))
        name = f"{abs(parallel)}°{'N' if parallel > 0 else 'S' if parallel else ''}"
        axes.text(x[0] - 0.05 - abs(parallel) / 900, y[0], name, ha="right", va="center", size=7, color=_INK)
    for x, y in lines:
        axes.plot(x, y, color=_INK, linewidth=0.3, alpha=0.4, zorder=3)
    # The strip below the globe is for the colour bar; a layout engine would not keep room for it outside.
    axes.set(xlim=(-2.75, 2.75), ylim=(-1.95, 1.34), aspect="equal", title=title)
    axes.set_axis_off()
    return axes


def _mesh(
    lon_edges: np.ndarray, lat_edges: np.ndarray, values: np.ndarray, centre_lon: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Projected corners and cell values from edge to edge of the map; masked outside the grid."""
    lon = np.union1d((lon_edges - centre_lon + 180) % 360 - 180, [-180, 180])
    lat = np.union1d(np.clip(lat_edges, -90, 90), np.arange(-90, 90.1, _STEP_DEGREES))
    middle = ((lon[:-1] + lon[1:]) / 2 + centre_lon - lon_edges[0]) % 360 + lon_edges[0]
    columns = np.searchsorted(lon_edges, middle, side="right")
    rows = np.searchsorted(lat_edges, (lat[:-1] + lat[1:]) / 2, side="right")
    cells = np.pad(values, 1, constant_values=np.nan)[np.ix_(rows, columns)]
    return *equal_earth(lon, lat[:, None]), np.ma.masked_invalid(cells)


def _paint_land(
    axes: Axes, lon_edges: np.ndarray, lat_edges: np.ndarray, land: np.ndarray, centre_lon: float
) -> None:
    x, y, cells = _mesh(lon_edges, lat_edges, np.where(land, 1.0, np.nan), centre_lon)
    axes.pcolormesh(x, y, cells, cmap=ListedColormap([LAND]), zorder=2, rasterized=True)


def _projected(outline: shapely.MultiPolygon) -> Path:
    rings = shapely.get_rings([orient(part.segmentize(_STEP_DEGREES)) for part in outline.geoms])
    corners = [np.column_stack(equal_earth(*shapely.get_coordinates(ring).T)) for ring in rings]
    return Path.make_compound_path(*(Path(ring, closed=True) for ring in corners))


def _norm(values: np.ndarray, log: bool, limits: Limits, percentile: float) -> Normalize:
    usable = values[np.isfinite(values) & ((values > 0) | (not log))]
    if limits is None and not usable.size:
        return Normalize(0, 1)
    low, high = limits or np.percentile(usable, [percentile, 100 - percentile])
    if low == high and not limits:
        low, high = usable.min(), usable.max()
    if low == high:
        low, high = low - (abs(low) or 1) / 2, high + (abs(high) or 1) / 2
    return LogNorm(low, high) if log else Normalize(low, high)


def _drawable(values: np.ndarray, norm: Normalize) -> np.ndarray:
    """A logarithmic scale would hide zeros; give them its lowest colour."""
    return np.maximum(values, norm.vmin or 0.0) if isinstance(norm, LogNorm) else values


def _add_colour_bar(axes: Axes, colours: ScalarMappable, values: np.ndarray, label: str) -> Figure:
    low, high = colours.get_clim()
    extend = ("neither", "min", "max", "both")[int(np.any(values < low)) + 2 * int(np.any(values > high))]
    bar = axes.inset_axes((-1.65, -1.56, 3.3, 0.11), transform=axes.transData)
    axes.figure.colorbar(colours, cax=bar, orientation="horizontal", label=label, extend=extend)
    figure = axes.figure.figure
    assert isinstance(figure, Figure)
    return figure
