"""Rows of an XLSX workbook, as text."""

import datetime
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import openpyxl

from hgocean.errors import InputError


def sheets(path: Path) -> dict[str, Iterator[list[str]]]:
    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(path.open("rb"), read_only=True, data_only=True)
    except Exception as error:
        raise InputError(f"{path}: not a readable XLSX workbook ({error})") from None
    return {
        sheet.title: ([_text(value) for value in row] for row in sheet.values) for sheet in book.worksheets
    }


def _text(value: Any) -> str:
    if isinstance(value, datetime.datetime):
        return value.isoformat(sep=" ").removesuffix(" 00:00:00")
    return "" if value is None else str(value)
