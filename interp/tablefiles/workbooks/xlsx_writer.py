"""Writes a table as an Excel workbook of one sheet."""

import contextlib
import io
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from interp.errors import EliError
from interp.tablefiles import kinds_record
from interp.tablefiles.reading import BLOCK
from interp.tablefiles.writing.spelling import spelled
from interp.tablefiles.writing.writable import Flat, row_count
from interp.values import gaps
from interp.values.context import Context
from interp.values.kinds import (
    BOOL,
    DATE,
    DATETIME,
    GAPPED,
    INT,
    MINUTE,
    MONTH,
    SECOND,
    SYMBOL,
    TIME,
    Array,
)

_MOST_ROWS = 1_048_575  # below the header
_MOST_COLUMNS = 16_384
_LONGEST_TEXT = 32_767
_LONGEST_PROPERTY = 255
_EXACT_BELOW = 10**15  # Excel keeps 15 digits
_DAY_ZERO = np.datetime64("1899-12-30")
_FIRST_SURE_DAY = np.datetime64("1900-03-01")  # Excel takes 1900 for a leap year
_FORMATS = {
    MONTH: "yyyy-mm",
    DATE: "yyyy-mm-dd",
    DATETIME: "yyyy-mm-dd hh:mm:ss",
    MINUTE: "hh:mm",
    SECOND: "hh:mm:ss",
    TIME: "hh:mm:ss.000",
    INT: "0",
    GAPPED: "0",
}


class _InFull(float):
    """XlsxWriter formats a number to 16 digits, and a float needs up to 17."""

    def __format__(self, spec: str) -> str:
        return repr(self).removesuffix(".0").upper()


class _Packed(io.BytesIO):
    """After a failure XlsxWriter leaves its archive open, to write here when it is collected."""

    def close(self) -> None:
        pass


def write_xlsx(env: Context, table: Flat, path: Path) -> None:
    length = row_count(table)
    if length > _MOST_ROWS or len(table) > _MOST_COLUMNS:
        raise EliError(
            "limit error",
            f"a sheet holds {_MOST_ROWS:,} rows of {_MOST_COLUMNS:,} columns, and the table has "
            f"{length:,} of {len(table):,}; write .csv or .parquet",
        )
    packed = _Packed()
    with tempfile.TemporaryDirectory(prefix="eli-", ignore_cleanup_errors=True) as scratch:
        options = {"constant_memory": True, "tmpdir": scratch, "use_zip64": True}
        book = xlsxwriter.Workbook(packed, options)
        record = kinds_record.record_of(list(table), (vector.dtype for vector in table.values()))
        if len(record) <= _LONGEST_PROPERTY:
            book.set_custom_property(kinds_record.KEY, record)
        sheet = book.add_worksheet()
        try:
            _fill(env, book, sheet, table, length)
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None
        finally:
            for file in filter(None, (sheet.row_data_fh, sheet.fh)):
                with contextlib.suppress(OSError):
                    file.close()
    path.write_bytes(packed.getbuffer())


def _fill(env: Context, book: Any, sheet: Any, table: Flat, length: int) -> None:
    bold = book.add_format({"bold": True})
    formats = {kind: book.add_format({"num_format": code}) for kind, code in _FORMATS.items()}
    styles = [formats.get(vector.dtype) for vector in table.values()]
    sheet.freeze_panes(1, 0)
    for place, (name, vector) in enumerate(table.items()):
        width = max(map(len, [name, *spelled(vector[:100])]))
        sheet.set_column(place, place, min(60, width + 2))
        _write_text(sheet, 0, place, name, bold)
    for start in range(0, length, BLOCK):
        env.meter.advance(start, 1.2 * length)  # packing the sheet takes the rest
        blocks = [_cells(vector[start : start + BLOCK]) for vector in table.values()]
        for row, cells in enumerate(zip(*blocks, strict=True), start + 1):
            env.poll()
            for place, cell in enumerate(cells):
                if isinstance(cell, bool):
                    sheet.write_boolean(row, place, cell)
                elif isinstance(cell, float):
                    sheet.write_number(row, place, _InFull(cell), styles[place])
                elif cell or (place == 0 and all(other == "" for other in cells)):
                    _write_text(sheet, row, place, cell)  # an empty string keeps a row of gaps


def _write_text(sheet: Any, row: int, place: int, text: str, style: Any = None) -> None:
    if len(text) > _LONGEST_TEXT:
        raise EliError(
            "limit error", f"a cell holds {_LONGEST_TEXT:,} characters, and row {row} has more"
        )
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for markup
        sheet.write_rich_string(row, place, text[:1], text[1:2], text[2:])
    else:
        sheet.write_string(row, place, text, style)


def _cells(vector: Array) -> list[bool | float | str]:
    """A value that Excel would change is written as text."""
    if vector.dtype == BOOL:
        return list(vector.tolist())
    if vector.dtype == SYMBOL:
        return list(spelled(vector))
    if vector.dtype == GAPPED:
        numbers = gaps.as_floats(vector)
        fits = np.abs(numbers) < _EXACT_BELOW
    elif vector.dtype.kind == "M":
        numbers = (vector.astype(DATETIME) - _DAY_ZERO) / np.timedelta64(1, "D")
        fits = vector >= _FIRST_SURE_DAY
    elif vector.dtype.kind == "m":
        numbers, fits = vector / np.timedelta64(1, "D"), ~np.isnat(vector)
    elif vector.dtype == INT:
        numbers, fits = vector.astype(float), (vector > -_EXACT_BELOW) & (vector < _EXACT_BELOW)
    else:
        numbers, fits = vector, ~np.isnan(vector)
    cells = numbers.astype(object)
    cells[~fits] = spelled(vector[~fits])
    return list(cells)
