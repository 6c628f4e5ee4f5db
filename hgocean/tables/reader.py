"""The product's one table reader: CSV, TSV and XLSX, as people and spreadsheets save them.

    table = read_table(path, expect=["site", "ph"])   # the names help to find header, separator and sheet
    ph = table.numbers(table.require("ph"), required=True)
    table.refuse(ph > 14, table.require("ph"), "is not a pH")

See `table.Table` for the rest, and `options` for the flags that settle what a file leaves open.
"""

import itertools
import re
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from hgocean.errors import InputError
from hgocean.tables import delimited, text
from hgocean.tables.header import HEAD_ROWS, Header, Recogniser, find_header, recogniser
from hgocean.tables.names import clean, shown
from hgocean.tables.table import ReadOptions, Table

MAX_BYTES = 1_000_000_000
MAX_ROWS = 2_000_000
MAX_CELLS = 40_000_000  # in the columns that are loaded
_CHUNK_CELLS = 100_000
_ZIP = b"PK\x03\x04"
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"%PDF": "a PDF",
    b"\x1f\x8b": "compressed with gzip",
    b"\x89HDF": "an HDF5 or NetCDF file",
}
_RDB_FORMAT = re.compile(r"\d+[sdn]")  # the row under the header of a USGS file: 5s, 15s, 10d


@dataclass
class _Sheet:
    """Rows of text, of which the first have been searched for the header."""

    name: str
    head: list[list[str]]
    rest: Iterator[list[str]]
    header: Header | None
    skipped: int = 0  # lines before `head`
    separator: str = ""


def read_table(
    path: Path | str,
    expect: Collection[str] | Recogniser = (),
    *,
    only_expected: bool = False,
    options: ReadOptions | None = None,
) -> Table:
    """Read every cell as trimmed text.

    `expect` lists column names, or is a function that says whether a header is known; none of them is
    required. With `only_expected` the other columns are not loaded, which keeps wide exports small.
    """
    path, options, expected = Path(path), options or ReadOptions(), recogniser(expect)
    text.check_size(path, MAX_BYTES)
    start = text.first_bytes(path, 4)
    for mark, kind in _OTHER_FORMATS.items():
        if start.startswith(mark):
            raise InputError(f"{path}: this is {kind}; save the table as CSV or XLSX")
    loaded = expected if only_expected else bool
    if start == _ZIP:
        return _collect(_choose_sheet(path, expected, options.sheet), loaded, options)
    found = text.inspect_text(path, options.encoding)
    if found.lines > MAX_ROWS:
        raise InputError(
            f"{path}: the file is too large: {found.lines:,} rows, and the limit is {MAX_ROWS:,}"
        )
    with path.open(encoding=found.encoding, newline="") as stream:
        separator, skipped, rows = delimited.split_rows(stream, path, expected)
        table = _collect(_open_sheet(str(path), rows, expected, skipped, separator), loaded, options)
    if found.note:
        table.note(f"{found.note}, or give --encoding")
    return table


def _open_sheet(
    name: str, rows: Iterator[list[str]], expected: Recogniser, skipped: int = 0, separator: str = ""
) -> _Sheet:
    head = list(itertools.islice(rows, HEAD_ROWS))
    return _Sheet(name, head, rows, find_header(head, expected), skipped, separator)


def _choose_sheet(path: Path, expected: Recogniser, wanted: str | None) -> _Sheet:
    from hgocean.tables import workbook

    every = workbook.sheets(path)
    titles = [title for title in every if wanted is None or title.casefold() == wanted.casefold()]
    if not titles:
        raise InputError(f"{path}: no sheet '{wanted}'; it has {', '.join(map(shown, every))}")
    sheets = {title: _open_sheet(f"{path}, sheet {shown(title)}", every[title], expected) for title in titles}
    matches = {title: sheet.header.matches for title, sheet in sheets.items() if sheet.header}
    best = [title for title, count in matches.items() if count == max(matches.values())]
    if len(best) > 1:
        listed = ", ".join(map(shown, best))
        raise InputError(
            f"{path}: more than one sheet could hold the table ({listed}); pick one with --sheet"
        )
    return sheets[(best or titles)[0]]


def _collect(sheet: _Sheet, loaded: Recogniser, options: ReadOptions) -> Table:
    if sheet.header is None:
        raise InputError(f"{sheet.name}: there is no table in it (it is empty)")
    columns = [" ".join(clean(cell).split()) for cell in sheet.head[sheet.header.position]]
    positions = {name: position for position, name in enumerate(columns) if name and loaded(name)}
    parts: dict[str, list[np.ndarray]] = {name: [] for name in positions}
    numbers: list[int] = []
    body = _data_rows(sheet, sheet.header.position, len(columns))
    while chunk := list(itertools.islice(body, max(_CHUNK_CELLS // len(columns), 1))):
        numbers.extend([number for number, _ in chunk])
        if len(numbers) * len(positions) > MAX_CELLS:
            raise InputError(f"{sheet.name}: the table is too large: the limit is {MAX_CELLS:,} cells")
        for name, position in positions.items():
            parts[name].append(_cleaned([row[position] for _, row in chunk]))
    if not numbers:
        raise InputError(f"{sheet.name}: there are no rows under the header")
    cells = {name: np.concatenate(parts.pop(name)) for name in positions}
    return Table(sheet.name, columns, cells, np.array(numbers), options, sheet.separator)


def _data_rows(sheet: _Sheet, header_at: int, width: int) -> Iterator[tuple[int, list[str]]]:
    """Numbered rows of at least `width` cells, less empty rows, comments and repeats of the header."""
    header, below = sheet.head[header_at], sheet.head[header_at + 1 :]
    first = sheet.skipped + header_at + 2
    if below and any(below[0]) and all(_RDB_FORMAT.fullmatch(cell) for cell in below[0] if cell):
        below, first = below[1:], first + 1
    usual = Counter(len(row) for row in below if row).most_common(1)
    for number, row in enumerate(itertools.chain(below, sheet.rest), start=first):
        if not row or row == header:
            continue
        lead = row[0].strip()
        if (not lead or lead[0] == "#") and not "".join(row[1:]).strip():
            continue
        if len(row) < width:
            row += [""] * (width - len(row))
        elif len(row) > width and sheet.separator:
            if "".join(row[width:]).strip() or (usual and len(row) != usual[0][0]):
                raise InputError(
                    f"{sheet.name}, row {number}: {len(row)} cells under a header of {width}; "
                    f"a cell that holds {sheet.separator!r}, as in a decimal comma, must be in quotes"
                )
        yield number, row


def _cleaned(cells: list[str]) -> np.ndarray:
    """Equal cells share one string, which is what keeps a long table small."""
    codes, distinct = pd.factorize(np.array(cells, dtype=object))
    return np.array([clean(cell) for cell in distinct], dtype=object)[codes]
