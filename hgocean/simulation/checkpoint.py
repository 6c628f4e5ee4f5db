"""`state.nc`: the tracers, and in its group `resume` all else that makes a resumed run equal an unbroken one.

A checkpoint is written under another name and renamed when whole; the one before stays as
`state.previous.nc`. Every array has a checksum that does not depend on the number of ranks.
"""

import contextlib
import hashlib
import json
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from decomposition.bands import band_writer
from hgocean.diagnostics.ledger import Ledger
from hgocean.errors import InputError
from hgocean.quantities import Quantity, Tracer
from hgocean.simulation import netcdf
from hgocean.simulation.means import Field, array_field, make_bands, row_field, running_integrals
from hgocean.simulation.netcdf import SURFACE, WATER
from hgocean.simulation.simulation import Simulation
from hgocean.units import SECONDS_PER_DAY

LATEST, PREVIOUS, _PARTIAL = "state.nc", "state.previous.nc", ".state.partial.nc"
_COLUMN_ROWS = ("burial", "import", "stock_before")


@dataclass(frozen=True)
class Header:
    """What a checkpoint says of itself."""

    path: Path
    content: dict[str, Any]

    @property
    def settings(self) -> dict[str, Any]:
        return dict(self.content["settings"])

    @property
    def passive_tracers(self) -> list[Tracer]:
        return [
            Tracer(name, units, text, {name: 1.0}) for name, units, text in self.content["passive_tracers"]
        ]


def find_checkpoint(folder: Path) -> Header | None:
    path = next((folder / name for name in (LATEST, PREVIOUS) if (folder / name).exists()), None)
    if path is None:
        return None
    with _reading(path) as file:
        text = file["resume/header"][:].tobytes()
        if hashlib.sha256(text).hexdigest() != file["resume"].attrs["header_sha256"].decode():
            raise InputError(f"{path}: its header fails its checksum{_remedy(path)}")
        return Header(path, json.loads(text))


def write_checkpoint(
    folder: Path, simulation: Simulation, provenance: Mapping[str, Any], attributes: Mapping[str, Any]
) -> None:
    """Collective."""
    ranks, partial, bands = simulation.ranks, folder / _PARTIAL, make_bands(simulation)
    fields = dict(_fields(simulation))
    sums = np.array([_checksum(field.get(), field.axes, simulation) for field in fields.values()])
    checksums = dict(zip(fields, np.sum(ranks.allgather(sums), axis=0).tolist(), strict=True))
    tables = {name: ranks.gather_rows(rows) for name, (_, rows) in _tile_tables(simulation).items()}
    try:
        ranks.on_root(
            lambda: _lay_out(
                partial, simulation, fields, tables, {**provenance, "checksums": checksums}, attributes
            )
        )
        with netcdf.writing(partial):
            with band_writer(partial, ranks) as write:
                for name, field in fields.items():
                    write(name, bands[field.axes], np.ascontiguousarray(field.get()), ())
            with ranks.together():
                netcdf.flush_to_disk(partial)
            ranks.on_root(lambda: _publish(folder))
    finally:
        if ranks.is_root:
            with contextlib.suppress(OSError):
                partial.unlink()


def restore(header: Header, simulation: Simulation) -> None:
    """Collective."""
    ranks, domain, content = simulation.ranks, simulation.domain, header.content
    simulation.time, simulation.origins = content["seconds"], content["origins"]
    fields = {name: field for name, field in _fields(simulation) if name in content["checksums"]}
    sums = np.zeros(len(fields), np.uint64)
    with ranks.together(), _reading(header.path) as file:
        for position, (name, field) in enumerate(fields.items()):
            box = file[name][..., domain.rows, domain.columns]
            values = domain.from_box(box) if field.axes == WATER else domain.columns_of_box(box)
            sums[position] = _checksum(values, field.axes, simulation)
            assert field.set
            field.set(values)
        _restore_tables(file, header, simulation)
    totals = np.sum(ranks.allgather(sums), axis=0).tolist()
    with ranks.together():
        for name, total in zip(fields, totals, strict=True):
            if total != content["checksums"][name]:
                raise InputError(f"{header.path}: {name} fails its checksum{_remedy(header.path)}")
        if simulation.columns:
            simulation.columns.remember_nutrients()


def _fields(simulation: Simulation) -> Iterator[tuple[str, Field]]:
    """By path in the file."""
    model, columns = simulation.model, simulation.columns
    for position, tracer in enumerate(model.tracers):
        yield tracer.name, array_field(tracer, WATER, lambda n=position: simulation.state[:, n])  # type: ignore[misc]
    extra: list[Field] = []
    if columns:
        for name in ("shortwave_transmission", "par_transmission"):
            extra.append(
                row_field(
                    Quantity(name, "1", "share of light that the cell let through"),
                    WATER,
                    simulation,
                    "cells",
                    name,
                )
            )
        step = Quantity("first_step", "d", "the integrator's next step")
        extra.append(
            Field(
                step, WATER, lambda: columns.first_steps, lambda steps: setattr(columns, "first_steps", steps)
            )
        )
    if model.has_mercury:
        speeds = simulation.tracers.sinking.by_cell
        for name in ("hg2", "mmhg"):
            speed = Quantity(f"{name}_sinking_speed", "m s-1", f"sinking speed of {name}")
            extra.append(array_field(speed, WATER, lambda n=model.index[name]: speeds[:, n]))  # type: ignore[misc]
        for row, name in enumerate(_COLUMN_ROWS):
            amount = Quantity(f"column_hg_{name}", "mol", "mercury budget of the column in this interval")
            extra.append(array_field(amount, SURFACE, lambda n=row: simulation.by_column[n]))  # type: ignore[misc]
    if simulation.time % simulation.clock.interval and simulation.clock.is_kept(simulation.time):
        for field in filter(lambda field: field.set, running_integrals(simulation)):
            about = field.quantity
            integral = Quantity(
                f"integral_{about.name}",
                f"({about.units}) d",
                f"{about.long_name}, summed over this interval",
            )
            extra.append(replace(field, quantity=integral))
    yield from ((f"resume/{field.quantity.name}", field) for field in extra)


def _tile_tables(simulation: Simulation) -> dict[str, tuple[list[str], np.ndarray]]:
    """Sums by own tile, with the names of their columns."""
    model = simulation.model
    tables = {"settled": (list(model.index), simulation.settled[:, : len(model.index)])}
    if simulation.columns:
        tables["sums"] = [f"{zone}/{name}" for zone, name in model.sums()], simulation.columns.sums
    return tables


def _lay_out(
    path: Path,
    simulation: Simulation,
    fields: dict[str, Field],
    tables: dict[str, np.ndarray],
    content: dict[str, Any],
    attributes: Mapping[str, Any],
) -> None:
    model, settings = simulation.model, simulation.settings
    tables = tables | {"ledger": np.array(simulation.ledger.rows)}
    names = {name: keys for name, (keys, _) in _tile_tables(simulation).items()} | {
        "ledger": simulation.ledger.keys
    }
    content = content | {
        "seconds": simulation.time,
        "settings": settings.model_dump(mode="json"),
        "origins": simulation.origins,
        "passive_tracers": [(t.name, t.units, t.long_name) for t in model.tracers if model.is_passive],
        "tables": {
            name: {"columns": names[name], "sha256": _digest(table)} for name, table in tables.items()
        },
    }
    text = json.dumps(content).encode()
    with netcdf.laying_out(path, simulation.domain.grid, {"title": "hgocean state", **attributes}) as file:
        time = file.create_dataset("time", data=simulation.time / SECONDS_PER_DAY)
        netcdf.describe(time, netcdf.time_attributes(settings.time.start_year))
        group = file.create_group("resume", track_order=True)
        netcdf.describe(group, {"header_sha256": hashlib.sha256(text).hexdigest()})
        netcdf.add_table(
            group, "header", np.frombuffer(text, np.int8), "JSON: settings, checksums and the tables' columns"
        )
        for name, table in tables.items():
            netcdf.add_table(
                group, name, table, "a row for each interval" if name == "ledger" else "a row for each tile"
            )
        for name, field in fields.items():
            netcdf.add_field(
                group if "/" in name else file, field.quantity, field.axes, np.float64, coordinates="time"
            )


def _restore_tables(file: h5py.File, header: Header, simulation: Simulation) -> None:
    part, stored = simulation.domain.subdomain, {}
    for name, about in header.content["tables"].items():
        table = file["resume"][name][:]
        if _digest(table) != about["sha256"]:
            raise InputError(f"{header.path}: its table {name} fails its checksum{_remedy(header.path)}")
        stored[name] = about["columns"], table
    simulation.ledger = Ledger(stored["ledger"][0], list(stored["ledger"][1]))
    for name, (keys, own) in _tile_tables(simulation).items():
        columns, table = stored[name]
        if len(table) != part.tiling.tiles:  # other tiles than before: only the totals matter
            table = np.vstack([table.sum(axis=0), np.zeros((part.tiling.tiles - 1, len(columns)))])
        for position, key in enumerate(keys):
            own[:, position] = table[part.tiles, columns.index(key)] if key in columns else 0.0


def _checksum(values: np.ndarray, axes: tuple[str, ...], simulation: Simulation) -> np.uint64:
    """The sum, modulo 2^64, of each value's bits times an odd number that its place gives."""
    part = simulation.domain.subdomain
    rows, columns = part.tiling.shape
    place = part.j * columns + part.i
    if axes == WATER:
        place = part.cell_level * rows * columns + place[part.cell_column]
    bits = np.ascontiguousarray(values, dtype=np.float64).view(np.uint64)
    return np.uint64(((bits ^ (bits >> np.uint64(32))) * (2 * place + 1).astype(np.uint64)).sum())


def _digest(table: np.ndarray) -> str:
    return hashlib.sha256(np.ascontiguousarray(table, dtype="<f8").tobytes()).hexdigest()


def _publish(folder: Path) -> None:
    latest, previous = folder / LATEST, folder / PREVIOUS
    if latest.exists():
        previous.unlink(missing_ok=True)
        try:
            os.link(latest, previous)  # so that `state.nc` is never missing
        except OSError:
            latest.replace(previous)
    (folder / _PARTIAL).replace(latest)
    with contextlib.suppress(OSError):  # not every file system can flush a folder
        netcdf.flush_to_disk(folder)


def _reading(path: Path) -> contextlib.AbstractContextManager[h5py.File]:
    return netcdf.reading(path, _remedy(path))


def _remedy(path: Path) -> str:
    has_previous = path.name == LATEST and path.with_name(PREVIOUS).exists()
    return f"; move it away to resume from {PREVIOUS if has_previous else 'the start'}"
