"""Opening a finished run. Needs neither MPI, PETSc nor Numba."""

import json
import os
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from hgocean.config.loading import load_settings
from hgocean.config.settings import Settings
from hgocean.errors import InputError
from hgocean.ocean.grid import Grid
from hgocean.simulation import netcdf

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr


class Run:
    """A run folder. Get one from `open_run`; each file is read when first asked for."""

    def __init__(self, folder: Path, summary: dict[str, Any]) -> None:
        self.folder, self.summary = folder, summary

    @cached_property
    def settings(self) -> Settings:
        return load_settings(self.folder / "config.yaml")

    @cached_property
    def fields(self) -> "xr.Dataset":
        """The time means."""
        return self._dataset("fields.nc")

    @cached_property
    def state(self) -> "xr.Dataset":
        """The tracers at the end."""
        return self._dataset("state.nc")

    def table(self, name: str) -> "pd.DataFrame":
        """`budget`, `food_web_fluxes`, `food_web_stocks` or `lme_fate_inputs`."""
        import pandas as pd

        path = self.folder / f"{name}.csv"
        try:
            return pd.read_csv(path, float_precision="round_trip")
        except (OSError, ValueError) as error:
            raise InputError(
                f"{path}: cannot be read ({getattr(error, 'strerror', None) or error})"
            ) from None

    def annual_mean(self, name: str) -> "xr.DataArray":
        """A field's mean over the run's last year, the period of the summary's figures."""
        days, first = self._record_days
        if name not in self.fields:
            raise InputError(f"{self.folder}: a run of the {self.settings.model} model has no field {name}")
        field = self.fields[name]
        total = sum(field[first + n].to_numpy().astype(float) * length for n, length in enumerate(days))
        return field.isel(time=0, drop=True).copy(data=total / days.sum())

    def euphotic_mean(self, name: str) -> "xr.DataArray":
        """`annual_mean` over the water above `output.euphotic_depth`, as (lat, lon)."""
        field, grid = self.annual_mean(name), run_grid(self)
        bottom = np.minimum(grid.floor_depth, self.settings.output.euphotic_depth)
        thickness = np.diff(np.minimum(grid.depth_edges[:, None, None], bottom), axis=0)
        total = np.nansum(field.to_numpy() * thickness, axis=0)
        return field.isel(depth=0, drop=True).copy(data=total / np.where(bottom > 0, bottom, np.nan))

    @cached_property
    def _record_days(self) -> tuple[np.ndarray, int]:
        """The lengths of the last year's records, and the first one's number."""
        with netcdf.reading(self.folder / "fields.nc") as file:
            bounds = file["time_bounds"][:]
        first = int(np.searchsorted(bounds[:, 1], self.summary["means_from_day"] + 1e-6))
        return np.diff(bounds[first:]).ravel(), first

    def _dataset(self, name: str) -> "xr.Dataset":
        import xarray as xr

        path = self.folder / name
        with netcdf.reading(path):
            # Through a Python file HDF5 takes no lock, which some cluster file systems refuse.
            return xr.open_dataset(path.open("rb"), engine="h5netcdf", decode_timedelta=False)


def open_run(folder: str | os.PathLike[str]) -> Run:
    path = Path(folder) / "summary.json"
    if not path.is_file():
        unfinished = (path.parent / "config.yaml").is_file()
        cause = (
            "the run is not finished; `hgocean run --resume` goes on with it"
            if unfinished
            else "not a run folder"
        )
        raise InputError(f"{folder}: {cause}")
    try:
        summary = json.loads(path.read_bytes())
        version = int(summary["format_version"])
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"{path}: is damaged; `hgocean run --resume` writes it again") from None
    if version > netcdf.FORMAT_VERSION:
        raise InputError(f"{path}: has run format {version}, newer than this hgocean reads; upgrade hgocean")
    return Run(path.parent, summary)


def run_grid(run: Run) -> Grid:
    with netcdf.reading(run.folder / "fields.nc") as file:
        lon, lat, depth = (
            np.append(file[f"{axis}_bounds"][:, 0], file[f"{axis}_bounds"][-1, 1])
            for axis in ("lon", "lat", "depth")
        )
        return Grid(lon, lat, depth, file["floor_depth"][:], float(file.attrs["earth_radius"]))
