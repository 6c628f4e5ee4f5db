"""Parallel array I/O. Packed cells are regrouped into one latitude band for each rank, so that a field
takes one large read or write on each instead of thousands of small ones."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from decomposition.ranks import Ranks
from decomposition.subdomain import Subdomain, cells_of


def hdf5_driver(ranks: Ranks) -> str:
    """`mpio` if the ranks can write at the same time, else `sec2`, with which they take turns."""
    return "mpio" if ranks.comm is not None and h5py.get_config().mpi else "sec2"


class Bands:
    """Moves one value for each own cell (or, with `levels=None`, own column) to this rank's band."""

    def __init__(self, subdomain: Subdomain, levels: int | None) -> None:
        tiling, self._ranks = subdomain.tiling, subdomain.ranks
        rows, columns = tiling.shape
        edges = np.arange(self._ranks.size + 1) * rows // self._ranks.size
        self.rows = slice(int(edges[self._ranks.rank]), int(edges[self._ranks.rank + 1]))
        height = self.rows.stop - self.rows.start
        self._shape = (height, columns) if levels is None else (levels, height, columns)

        depth = np.ones_like(tiling.levels) if levels is None else tiling.levels
        band = np.searchsorted(edges, tiling.j, side="right") - 1
        own = subdomain.global_column[: subdomain.columns]
        destination = np.repeat(band[own], depth[own])
        self._order = np.argsort(destination, kind="stable")
        self._send_counts = np.bincount(destination, minlength=self._ranks.size)

        # Ranks own consecutive runs of columns, so the band's cells arrive in curve order.
        mine = np.flatnonzero(band == self._ranks.rank)
        sources = np.repeat(tiling.owners(self._ranks.size)[mine], depth[mine])
        self._receive_counts = np.bincount(sources, minlength=self._ranks.size)
        level = cells_of(np.zeros_like(mine), depth[mine])
        surface = (tiling.j[mine] - self.rows.start) * columns + tiling.i[mine]
        self._places = level * height * columns + np.repeat(surface, depth[mine])

    def to_band(self, values: np.ndarray) -> np.ndarray:
        """This rank's rows of the global field, with NaN on land. Collective."""
        band = np.full(self._shape, np.nan, dtype=values.dtype)
        band.reshape(-1)[self._places] = self._ranks.swap(
            values[self._order], self._send_counts, self._receive_counts
        )
        return band

    def from_band(self, band: np.ndarray) -> np.ndarray:
        """The reverse of `to_band`. Collective."""
        values = np.empty(len(self._order), dtype=band.dtype)
        values[self._order] = self._ranks.swap(
            band.reshape(-1)[self._places], self._receive_counts, self._send_counts
        )
        return values


BandWriter = Callable[[str, Bands, np.ndarray, tuple[int, ...]], None]


@contextmanager
def band_writer(path: Path, ranks: Ranks) -> Iterator[BandWriter]:
    """Give `write(name, bands, values, index)`, for datasets whose space the file already holds.

    Only raw data is written, so a kill cannot damage the file's structure. Writes are independent: a
    rank with no rows has nothing to wait for. Every rank must make the same calls.
    """
    parallel = hdf5_driver(ranks) == "mpio"
    file: Any = None
    if parallel or ranks.size == 1:
        with ranks.together():
            options = {"driver": "mpio", "comm": ranks.comm} if parallel else {"locking": False}
            file = h5py.File(path, "r+", **options)

    def write(name: str, bands: Bands, values: np.ndarray, index: tuple[int, ...]) -> None:
        band = bands.to_band(values)
        where = (*index, ..., bands.rows, slice(None))
        if file is not None:
            with ranks.together():
                dataset = file[name]
                if band.size:
                    dataset[where] = band
            return
        for turn in range(ranks.size):
            with ranks.together():
                if turn == ranks.rank and band.size:
                    with h5py.File(path, "r+", locking=False) as own_turn:
                        own_turn[name][where] = band

    try:
        yield write
    except BaseException as error:
        # Closing is collective: after a failure on one rank alone it would wait for ever.
        if file is not None and ranks.all_know(error):
            file.close()
        raise
    with ranks.together():
        if file is not None:
            file.close()
