"""Remakes the shipped climatology.nc from two Debian packages; data/ocean/README.md has the command."""

import argparse
from pathlib import Path

import gsw
import numpy as np
import xarray as xr
from scipy import ndimage
from scipy.interpolate import interp1d

from hgocean.ocean.builtin.climatology import MONTHS, GlobalField, data_folder
from hgocean.ocean.builtin.gaps import spread

FERRET = "usr/share/ferret-vis/data"
NCARG = "usr/share/ncarg/data/cdf"
AIR_DENSITY_KG_M3 = 1.22
SEA_ALBEDO = 0.06
SEASONAL_DEPTH_M = 400.0
# Deep water behind sills that no coarse grid resolves: west, east, south, north, sill depth in m.
HIDDEN_BASINS = {
    "Sulu Sea": (117.0, 123.0, 6.0, 12.0, 400.0),
    "Red Sea": (32.0, 43.5, 12.5, 30.0, 0.0),
}
# Name: (quantum, units, long name).
PACKING = {
    "floor_depth": (10.0, "m", "depth of the sea floor; 0 on land"),
    "temperature": (0.004, "degC", "annual mean potential temperature"),
    "salinity": (0.002, "1", "annual mean practical salinity"),
    "temperature_anomaly": (0.03, "degC", "monthly departure from the annual mean temperature"),
    "wind_speed": (0.05, "m s-1", "mean scalar wind speed"),
    "eastward_stress": (0.001, "N m-2", "eastward wind stress"),
    "northward_stress": (0.001, "N m-2", "northward wind stress"),
    "ice_fraction": (0.01, "1", "sea ice area fraction"),
    "clearness": (0.004, "1", "share of the top-of-atmosphere sunlight that enters ice-free water"),
}


def remake(root: Path, out: Path) -> None:
    """`root` is where ferret-datasets and libncarg-data are installed or unpacked."""
    temperature, salinity, depths = _hydrography(root)
    monthly = _read(root / FERRET / "ocean_atlas_subset.nc", "TEMP")
    seasonal_depths = depths[depths <= SEASONAL_DEPTH_M]
    anomaly = _temperature_anomaly(root, monthly, seasonal_depths)
    speed, eastward, northward = _winds(root)
    half, one, two = _coordinates(0.5), _coordinates(1.0), _coordinates(2.0)
    month = {"month": np.arange(1, MONTHS + 1)}
    fields = {
        "floor_depth": (_floor_depth(root), half),
        "temperature": (temperature, {"depth": depths} | one),
        "salinity": (salinity, {"depth": depths} | one),
        "temperature_anomaly": (anomaly, month | {"seasonal_depth": seasonal_depths} | two),
        "wind_speed": (speed, month | two),
        "eastward_stress": (eastward, month | two),
        "northward_stress": (northward, month | two),
        "ice_fraction": (_ice_fraction(root, spread(_onto(monthly, 2.0)[:, 0])), month | two),
        "clearness": (_clearness(root), month | two),
    }
    dataset = xr.Dataset(attrs={"title": "Climatologies of hgocean's built-in ocean; sources in README.md"})
    for name, (values, coordinates) in fields.items():
        quantum, units, long_name = PACKING[name]
        dataset[name] = xr.DataArray(values, coordinates, attrs={"units": units, "long_name": long_name})
        dataset[name].encoding = {"dtype": "int16", "scale_factor": quantum, "_FillValue": -32768}
        dataset[name].encoding |= {"zlib": True, "complevel": 9, "shuffle": True, "chunksizes": values.shape}
    dataset.to_netcdf(out, engine="h5netcdf")


def _read(path: Path, name: str) -> GlobalField:
    with xr.open_dataset(path, engine="scipy", decode_times=False) as dataset:
        variable = dataset[name]
        lat, lon = (variable[axis].values.astype(float) for axis in variable.dims[-2:])
        return GlobalField(variable.values.astype(float), lon, lat)


def _read_axis(path: Path, name: str) -> np.ndarray:
    with xr.open_dataset(path, engine="scipy", decode_times=False) as dataset:
        return dataset[name].values.astype(float)


def _coordinates(step: float) -> dict[str, np.ndarray]:
    suffix = f"{step * 60:.0f}min"
    return {
        f"lat_{suffix}": np.arange(-90 + step / 2, 90, step),
        f"lon_{suffix}": np.arange(step / 2, 360, step),
    }


def _onto(field: GlobalField, step: float, smooth: bool = True) -> np.ndarray:
    return field.average(np.arange(0, 360 + step, step), np.arange(-90, 90 + step, step), smooth)


def _blur(values: np.ndarray, months: float, rows: float, columns: float) -> np.ndarray:
    """Gaussian mean of the known values of (month, lat, lon), with gaps then filled from their rims."""
    known = np.isfinite(values)
    total, weight = (
        ndimage.gaussian_filter(part, (months, rows, columns), mode=("wrap", "nearest", "wrap"))
        for part in (np.where(known, values, 0.0), known.astype(float))
    )
    return spread(total / np.where(weight > 0.2, weight, np.nan))


def _floor_depth(root: Path) -> np.ndarray:
    relief = _read(root / FERRET / "etopo5.cdf", "ROSE").values[:-1]
    depth = -np.median(relief.reshape(360, 6, 720, 6), axis=(1, 3))
    kind = _onto(_read(root / NCARG / "landsea.nc", "LSMASK"), 0.5, smooth=False).round()
    inland = ndimage.minimum_filter(kind, size=5, mode="wrap") > 0  # depressions and lakes
    ice_shelf = kind == 4
    return np.where((depth > 0) & ~inland & ~ice_shelf, np.maximum(depth, 10.0), 0.0)


def _hydrography(root: Path) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    path = root / FERRET / "levitus_climatology.cdf"
    depths = _read_axis(path, "ZAXLEVITR")
    in_situ, salinity = (_onto(_read(path, name), 1.0, smooth=False) for name in ("TEMP", "SALT"))
    lat, lon = _coordinates(1.0).values()
    for west, east, south, north, sill in HIDDEN_BASINS.values():
        salinity[np.ix_(depths >= sill, (lat > south) & (lat < north), (lon > west) & (lon < east))] = np.nan
    pressure = gsw.p_from_z(-depths[:, None, None], lat[:, None])
    return gsw.pt0_from_t(gsw.SR_from_SP(salinity), in_situ, pressure), salinity, depths


def _temperature_anomaly(root: Path, monthly: GlobalField, depths: np.ndarray) -> np.ndarray:
    """The monthly atlas less the annual one, faded out at depth, where it is mostly sampling noise."""
    annual = _read(root / FERRET / "levitus_climatology.cdf", "TEMP")
    at_same_points = annual.values[: len(depths), ::2, ::2]
    levels = np.isin(_read_axis(root / FERRET / "ocean_atlas_subset.nc", "ZAXLEVIT19"), depths)
    anomaly = _onto(GlobalField(monthly.values[:, levels] - at_same_points, monthly.lon, monthly.lat), 2.0)
    return anomaly * np.interp(depths, [200.0, 600.0], [1.0, 0.0])[:, None, None]


def _winds(root: Path) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Speed and stress: ship winds where ships go, the Navy's analysis toward the poles."""
    ships = {
        name: _onto(_read(root / FERRET / "coads_climatology.cdf", name), 2.0, smooth=False)
        for name in ("UWND", "VWND", "WSPD")
    }
    lat, _ = _coordinates(2.0).values()
    trust = np.interp(lat, [-45.0, -30.0, 60.0, 70.0], [0.0, 1.0, 1.0, 0.0])[:, None]
    components = []
    for name in ("UWND", "VWND"):
        navy = _read(root / FERRET / "monthly_navy_winds.cdf", name)
        months = navy.values.reshape(-1, MONTHS, *navy.values.shape[1:]).mean(axis=0)
        analysed = _onto(GlobalField(months, navy.lon, navy.lat), 2.0)
        components.append(trust * _blur(ships[name], 0.4, 0.6, 1.2) + (1 - trust) * analysed)
    steady = np.hypot(*components)
    observed = _blur(ships["WSPD"], 0.4, 0.6, 1.2)
    # Where ships are few, only the unsteady part of the wind is taken from them, and smoothed widely.
    unsteady = _blur(ships["WSPD"] ** 2 - steady**2, 1.0, 1.5, 6.0).clip(min=9.0)
    speed = np.maximum(trust * observed + (1 - trust) * np.sqrt(steady**2 + unsteady), steady)
    drag = 1e-3 * (2.7 / speed + 0.142 + 0.0764 * speed)  # Large and Yeager (2004), neutral
    # The mean of |U| U is 1.5 speed U for a weak mean wind in Gaussian gusts, and speed U without gusts.
    factor = AIR_DENSITY_KG_M3 * drag * (1.5 * speed - 0.5 * steady**2 / speed)
    return speed, factor * components[0], factor * components[1]


def _ice_fraction(root: Path, surface_temperature: np.ndarray) -> np.ndarray:
    """A climate model's ice, which reaches too far, removed where the observed sea is too warm for it."""
    ice = _read(root / NCARG / "fice.nc", "fice")
    months = ice.values.reshape(-1, MONTHS, *ice.values.shape[1:]).mean(axis=0)
    # The source has 0 on land. Poleward of 60 degrees, a cell that never freezes beside ice is land.
    land = (months.max(axis=0) == 0) & (np.abs(ice.lat) > 60)[:, None]
    months = spread(np.where(land, np.nan, months))
    lat = np.arange(-89.5, 90)
    regular = interp1d(ice.lat, months, axis=1)(lat.clip(ice.lat[0], ice.lat[-1]))
    # The brackish Arctic freezes warmer than the Southern Ocean.
    freezing = np.where(_coordinates(2.0)["lat_120min"] > 0, -0.5, -1.2)[:, None]
    cold = np.interp(surface_temperature - freezing, [0.0, 2.0], [1.0, 0.0])
    return (_onto(GlobalField(regular, ice.lon, lat), 2.0) * cold).clip(0.0, 1.0)


def _clearness(root: Path) -> np.ndarray:
    """Reed's (1977) cloud factor on an assumed clear sky and albedo.

    The atlas's own solar flux averages only 154 W m-2 over the ocean, so its cloud cover is used instead.
    """
    observed = _read(root / FERRET / "esku_heat_budget.cdf", "CLD")
    cloud = _onto(GlobalField(_blur(observed.values, 0.0, 0.4, 0.6), observed.lon, observed.lat), 2.0)
    lat, _ = _coordinates(2.0).values()
    declination = -23.44 * np.cos(2 * np.pi * (np.arange(MONTHS) + 0.83) / MONTHS)
    noon_elevation = (90 - np.abs(lat - declination[:, None])).clip(min=0.0)[:, :, None]
    clear_sky = 0.60 + 0.15 * np.sin(np.radians(noon_elevation))
    return (1 - SEA_ALBEDO) * clear_sky * np.minimum(1.0, 1 - 0.62 * cloud + 0.0019 * noon_elevation)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("root", type=Path, help="the folder that holds the packages' usr/")
    parser.add_argument("--out", type=Path, default=data_folder() / "climatology.nc")
    arguments = parser.parse_args()
    remake(arguments.root, arguments.out)
