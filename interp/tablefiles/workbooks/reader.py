"""Reads a sheet of a workbook: Excel's of any age, or OpenDocument."""

import contextlib
import datetime
import re
import struct
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from itertools import count, islice
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree
from xml.parsers import expat

import python_calamine as calamine

from interp.errors import plural
from interp.tablefiles import kinds_record
from interp.tablefiles.cells.dates import HOURS_REMARK, elapsed_hours
from interp.tablefiles.cells.headers import HEAD, column_names, find_layout
from interp.tablefiles.cells.recognizing import is_placeholder
from interp.tablefiles.cells.rows import Row
from interp.tablefiles.cells.typed_cells import Native, native_cells
from interp.tablefiles.reading import Cells, Column, Reading, listed, polled
from interp.tablefiles.sources.sniffing import OLE
from interp.tablefiles.workbooks import odd_cells, xlsx_parts
from interp.tablefiles.workbooks.odd_cells import ERROR, MERGED, UNCALCULATED, Odd
from interp.values.kinds import SYMBOL
from interp.values.limits import reserve

_BYTES_PER_XML_BYTE = 5
_DAMAGE = (
    calamine.CalamineError,
    zipfile.BadZipFile,
    ElementTree.ParseError,
    expat.ExpatError,
    struct.error,
    zlib.error,
    EOFError,
    RuntimeError,  # zipfile's, for a method of packing that it does not know
)
_WORKSHEET = calamine.SheetTypeEnum.WorkSheet
_MOST_REMARKS = 20
_ROWS_PER_LOOK = 1000
_DAY_ZERO = datetime.datetime(1899, 12, 31)  # as calamine counts the first two months
_SPAN = re.compile(r"-?\d+:\d\d:\d\d(?:\.\d+)?")
_ISO_SPAN = re.compile(  # as OpenDocument has it; calamine converts only those within a day
    r"(-?)P(?:(\d{1,6})D)?T(?=\d)(?:(\d{1,9})H)?(?:(\d{1,9})M)?(?:(\d{1,9}(?:\.\d+)?)S)?"
)
_EARLY = re.compile(r"1900-0[12]-\d\d(?:T.*)?")


class _Sheet(NamedTuple):
    cells: calamine.CalamineSheet
    odd: list[Odd]
    is_open: bool  # whether it is OpenDocument


class _Book:
    """calamine's workbook, and the archive that it is in, if it is in one."""

    def __init__(self, reading: Reading, stack: contextlib.ExitStack) -> None:
        self.reading, self._stack = reading, stack
        self.archive: zipfile.ZipFile | None = None
        with reading.path.open("rb") as file:
            is_zipped = file.read(4) != OLE
        if not is_zipped:
            reserve((reading.path.stat().st_size,), 4 * _BYTES_PER_XML_BYTE)
            self.book = self._opened(reading.path)
            return
        archive = self.archive = stack.enter_context(zipfile.ZipFile(reading.path))
        reserve((sum(part.file_size for part in archive.infolist()),), _BYTES_PER_XML_BYTE)
        xlsx_parts.reserve_binary_sheets(archive)
        try:
            self.book = self._opened(reading.path)
        except calamine.CalamineError:  # it is stricter about an archive than spreadsheets are
            self.book = self._opened(xlsx_parts.repacked(reading, archive))

    def _opened(self, path: Path) -> calamine.CalamineWorkbook:
        with path.open("rb") as file:
            return self._stack.enter_context(calamine.CalamineWorkbook.from_filelike(file))

    def sheet(self, name: str) -> _Sheet:
        reading, archive = self.reading, self.archive
        odd: Iterable[Odd] = ()
        is_open = archive is not None and "content.xml" in archive.namelist()
        if not archive:
            names = [x.name for x in self.book.sheets_metadata if x.typ == _WORKSHEET]
            odd = odd_cells.in_xls(reading, names.index(name))
        elif is_open:
            odd = odd_cells.in_ods(reading, archive, name)
        elif (part := xlsx_parts.sheet_part(archive, name)) and part.endswith(".bin"):
            odd = odd_cells.in_xlsb(reading, archive, part)
        elif part:
            xlsx_parts.reserve_sheet(reading, archive, part)
            odd = odd_cells.in_xlsx(reading, archive, part)
            if xlsx_parts.has_odd_dates(reading, archive, part):
                self.book = self._opened(xlsx_parts.repacked(reading, archive, part))
        try:
            cells = self.book.get_sheet_by_name(name)
        except calamine.CalamineError:
            if not archive:
                raise
            cells = self._opened(xlsx_parts.repacked(reading, archive)).get_sheet_by_name(name)
        merged = (Odd(MERGED, *start, *end) for start, end in cells.merged_cell_ranges or ())
        return _Sheet(cells, sorted([*odd, *merged]), is_open)


def _is_panic(error: BaseException) -> bool:
    """Rust's panics come as a `BaseException` of a class that cannot be imported."""
    return type(error).__name__ == "PanicException"


@contextlib.contextmanager
def _opened(reading: Reading) -> Iterator[_Book]:
    try:
        with contextlib.ExitStack() as stack:
            yield _Book(reading, stack)
    except BaseException as error:
        if not isinstance(error, _DAMAGE) and not _is_panic(error):
            raise
        if isinstance(error, calamine.PasswordError) or _is_encrypted(reading):
            raise reading.error("it has a password; save a copy without one") from None
        raise reading.error(f"ELI cannot read it as a workbook ({error})") from None


def _is_encrypted(reading: Reading) -> bool:
    """Excel keeps a workbook with a password as a stream of this name, in the old container."""
    data = reading.path.read_bytes()
    return data.startswith(OLE) and "EncryptedPackage".encode("utf-16-le") in data


def _worksheets(book: calamine.CalamineWorkbook) -> list[str]:
    """The visible ones come first."""
    sheets = [s for s in book.sheets_metadata if s.typ == _WORKSHEET]
    sheets.sort(key=lambda sheet: sheet.visible != calamine.SheetVisibleEnum.Visible)
    return [sheet.name for sheet in sheets]


def read_workbook(reading: Reading) -> list[Column]:
    with _opened(reading) as book:
        sheet = _chosen_sheet(reading, book)
        record = xlsx_parts.record_of(book.archive) if book.archive else ""
    first = next(_rows(reading, sheet), Row(0, []))
    kinds = kinds_record.recorded_kinds(record, first.cells)
    # A sheet that `[]write` made has no empty rows, but it may have rows of missing values.
    reading.is_exact = any(kind is not None for kind in kinds) and first.line == 1
    tops = dict.fromkeys((x.top + 1 for x in sheet.odd if x.what == MERGED), Row(0, []))

    def rows() -> Iterator[Row]:
        for row in _rows(reading, sheet, keep_empty=reading.is_exact):
            if row.line in tops:
                tops[row.line] = row
            yield row

    layout = find_layout(reading, rows())
    grid = {row.line: list(row.cells) for row in layout.body}
    filled = []
    for odd in sheet.odd:
        # A merged title is no value. Across a row the value counts once, in the first column.
        if odd.what == MERGED and odd.top >= (layout.header.line if layout.header else 0):
            at = odd.left - _first_column(sheet)
            value = tops[odd.top + 1].cells[at : at + 1] if at >= 0 else []
            for line in range(odd.top + 2, odd.bottom + 2) if any(value) else ():
                if line in grid and not grid[line][at]:
                    grid[line][at] = value[0]
                    filled.append(odd)
    if filled:
        reading.notes.append(
            f"the value of a merged cell was repeated in {plural(len(filled), 'cell')} below it, "
            f"starting with that of {_address(filled[0])}"
        )
    return _columns(reading, layout.titles, list(grid.values()), record)


def _first_column(sheet: _Sheet) -> int:
    return (sheet.cells.start or (0, 0))[1]


def _address(odd: Odd) -> str:
    letters, number = "", odd.left + 1
    while number:
        number, last = divmod(number - 1, 26)
        letters = chr(ord("A") + last) + letters
    return f"{letters}{odd.top + 1}"


def _columns(
    reading: Reading, titles: list[str], grid: list[list[str]], record: str
) -> list[Column]:
    kinds, columns = kinds_record.recorded_kinds(record, titles), []
    for place, (name, kind) in enumerate(zip(column_names(reading, titles), kinds, strict=True)):
        cells, notes = [row[place] for row in grid], list[str]()
        if kind is not None and kind == SYMBOL:
            content = Cells.of(reading.env, list(map(str, cells)), "verbatim")
        else:
            if hours := _as_hours(reading, name, cells):
                cells, notes = hours, [HOURS_REMARK]
            content = native_cells(reading, cells)
            if kind is not None:
                content.stored = "untyped"
        columns.append(Column(name, content, not titles[place].strip(), kind, notes))
    return columns


def _as_hours(reading: Reading, name: str, cells: list[str]) -> list[str]:
    """The cells as numbers, if they are durations and some do not fit in a day; else nothing."""
    hours: dict[str, float] = {}
    for cell in polled(reading.env, cells):
        if _SPAN.fullmatch(cell):
            hours[cell] = elapsed_hours(cell, reading.choices) or 0
        elif type(cell) is Native and _EARLY.fullmatch(cell):  # a span formatted as a time of day
            hours[cell] = (datetime.datetime.fromisoformat(cell) - _DAY_ZERO).total_seconds() / 3600
        elif cell.strip() and not is_placeholder(cell.strip()):
            return []
    is_span = any(type(cell) is Native and _SPAN.fullmatch(cell) for cell in cells)
    if not is_span or reading.choices.keeps_text(name) or all(0 <= x < 24 for x in hours.values()):
        return []
    return [Native(float(hours[cell])) if cell in hours else cell for cell in cells]


def _chosen_sheet(reading: Reading, book: _Book) -> _Sheet:
    """The one that is asked for, else the first that holds more than a few remarks."""
    names, wanted = _worksheets(book.book), reading.choices.sheet
    reading.offers["sheet"] = names
    if wanted is not None:
        matches = [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
        if not matches:
            raise reading.error(f"there is no sheet {wanted}; there are {listed(names, 30)}")
        names = [wanted] if wanted in matches else matches[:1]
    best: tuple[int, _Sheet] | None = None
    for name in names:
        sheet = book.sheet(name)
        head = [list(filter(None, row.cells)) for row in islice(_rows(reading, sheet), HEAD)]
        data_rows = sum(len(cells) > 1 or Native in map(type, cells) for cells in head)
        is_table = data_rows > 1 or len(head) > _MOST_REMARKS
        worth = bool(head) + is_table
        if best is None or worth > best[0]:
            best = worth, sheet
        if is_table:
            break
    if best is None:
        raise reading.error("it has no sheet")
    sheet = best[1]
    if sheet.cells.name != names[0]:
        reading.notes.append(
            f"read the sheet {sheet.cells.name}, since {names[0]} seems to hold no table; "
            "a sheet's name on the left chooses it"
        )
    for what in ERROR, UNCALCULATED:
        if found := [odd for odd in sheet.odd if odd.what == what]:
            reading.notes.append(
                f"{plural(sum(odd.size for odd in found), 'cell')} with {what} read as missing, "
                f"starting with {_address(found[0])}"
            )
    return sheet


def _rows(reading: Reading, sheet: _Sheet, *, keep_empty: bool = False) -> Iterator[Row]:
    if sheet.cells.start is None or sheet.cells.end is None:
        return
    rows, height, first = sheet.cells.iter_rows(), sheet.cells.end[0] + 1, _first_column(sheet)
    gaps: dict[int, list[Odd]] = {}
    has_begun = False
    for odd in polled(reading.env, sheet.odd):
        if odd.what != MERGED:
            for line in range(odd.top + 1, min(height, odd.bottom + 1) + 1):
                gaps.setdefault(line, []).append(odd)
    for line in count(1):
        if line % _ROWS_PER_LOOK == 0:
            reading.env.poll()
            reading.env.meter.advance(line, height)
        try:
            values = next(rows)
        except StopIteration:
            return
        except BaseException as error:
            if not _is_panic(error):
                raise
            if line in reading.choices.skip:
                continue
            raise reading.error(
                f"row {line} of {sheet.cells.name} has a date or a time that is far out of range; "
                f"mend it, or leave it out with 'skip:{line}'"
            ) from None
        cells = list(map(_open_text if sheet.is_open else _text, values))
        for odd in gaps.get(line, ()):
            place = slice(max(0, odd.left - first), max(0, odd.right + 1 - first))
            cells[place] = [""] * len(cells[place])
        if keep_empty or "".join(cells).strip() or (has_begun and line in gaps):
            has_begun = True
            yield Row(line, cells)


def _open_text(value: object) -> str:
    if isinstance(value, str) and (span := _ISO_SPAN.fullmatch(value)):
        days, hours, minutes, seconds = map(float, span.groups("0")[1:])
        length = datetime.timedelta(days, seconds, hours=hours, minutes=minutes)
        value = -length if span[1] else length
    return _text(value)


def _text(value: object) -> str:
    match value:
        case str():
            return value
        case bool():
            return Native(str(value).lower())
        case float() if value.is_integer() and abs(value) <= 2**53:
            return Native(int(value))
        case datetime.datetime() | datetime.time():
            return Native(value.isoformat(timespec="milliseconds").removesuffix(".000"))
        case datetime.timedelta():
            minutes, ms = divmod(abs(value) // datetime.timedelta(milliseconds=1), 60_000)
            clock = f"{minutes // 60:02}:{minutes % 60:02}:{ms / 1000:06.3f}".removesuffix(".000")
            return Native("-" * (value.days < 0) + clock)
    return Native(value)
