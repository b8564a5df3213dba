"""Reads a sheet of an Excel workbook."""

import contextlib
import datetime
import re
import zipfile
import zlib
from collections.abc import Iterator
from itertools import islice
from xml.etree import ElementTree

import python_calamine as calamine

from interp.errors import plural
from interp.storage.data import kinds_record
from interp.storage.data.layout import HEAD, Layout, Row, column_names, find_layout
from interp.storage.data.native import Native, native_cells
from interp.storage.data.reading import Cells, Column, Reading, polled
from interp.values.kinds import SYMBOL
from interp.values.limits import reserve

_BYTES_PER_XML_BYTE = 5
_BYTES_PER_CELL = 48  # calamine holds the whole rectangle of a sheet, however little is in it
_BLOCK = 1 << 22
_ERROR_CELL = re.compile(rb'<(?:\w+:)?c (?=[^>]*\bt="e")[^>]*?\br="(\w+)"')
_UNCALCULATED = re.compile(rb"<c [^>]*?\br=\"(\w+)\"[^>]*><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>")
_EXTENT = re.compile(rb'<dimension ref="[A-Z]+\d+:([A-Z]{1,3})(\d+)"')


@contextlib.contextmanager
def _opened(reading: Reading) -> Iterator[tuple[calamine.CalamineWorkbook, zipfile.ZipFile]]:
    try:
        with reading.path.open("rb") as file:
            if file.read(4) == b"\xd0\xcf\x11\xe0":
                raise reading.error("it has a password or the old .xls format; save it as .xlsx")
            with zipfile.ZipFile(reading.path) as archive:
                reserve((sum(part.file_size for part in archive.infolist()),), _BYTES_PER_XML_BYTE)
                file.seek(0)
                with calamine.CalamineWorkbook.from_filelike(file) as book:
                    yield book, archive
    except (
        calamine.CalamineError,
        zipfile.BadZipFile,
        ElementTree.ParseError,
        zlib.error,
    ) as error:
        problem = f"it is not a workbook, or is damaged ({error})"
        raise reading.error(problem if reading.path.stat().st_size else "it is empty") from None


def _worksheets(book: calamine.CalamineWorkbook) -> list[str]:
    """The visible ones come first."""
    sheets = [s for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
    sheets.sort(key=lambda sheet: sheet.visible != calamine.SheetVisibleEnum.Visible)
    return [sheet.name for sheet in sheets]


def sheet_names(reading: Reading) -> list[str]:
    with _opened(reading) as (book, _):
        return _worksheets(book)


def read_xlsx(reading: Reading) -> list[Column]:
    with _opened(reading) as (book, archive):
        sheet, record = _chosen_sheet(reading, book, archive), _record(archive)
    first = next(_rows(reading, sheet), Row(0, []))
    kinds = kinds_record.recorded_kinds(record, first.cells)
    # A sheet that `[]write` made has no empty rows, but it may have rows of missing values.
    is_ours = any(kind is not None for kind in kinds) and first.line == 1
    layout = find_layout(reading, _rows(reading, sheet, keep_empty=is_ours))
    return _columns(reading, layout, record)


def _columns(reading: Reading, layout: Layout, record: str) -> list[Column]:
    grid, titles = [row.cells for row in layout.body], layout.titles
    kinds, columns = kinds_record.recorded_kinds(record, titles), []
    for place, (name, kind) in enumerate(zip(column_names(reading, titles), kinds, strict=True)):
        cells = [row[place] for row in grid]
        if kind is not None and kind == SYMBOL:
            content = Cells.of(reading.env, list(map(str, cells)), "verbatim")
        else:
            content = native_cells(reading, cells)
            if kind is not None:
                content.stored = "untyped"
        columns.append(Column(name, content, not titles[place].strip(), kind))
    return columns


def _chosen_sheet(
    reading: Reading, book: calamine.CalamineWorkbook, archive: zipfile.ZipFile
) -> calamine.CalamineSheet:
    """The one that is asked for, else the first that holds more than a few remarks."""
    names, wanted = _worksheets(book), reading.choices.sheet
    if wanted is not None:
        matches = [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
        if not matches:
            raise reading.error(f"there is no sheet {wanted}; there are {', '.join(names)}")
        names = [wanted] if wanted in matches else matches[:1]
    best: tuple[int, calamine.CalamineSheet, list[str]] | None = None
    for name in names:
        notes = _inspect(reading, archive, name)
        sheet = book.get_sheet_by_name(name)
        fills = [sum(map(bool, row.cells)) for row in islice(_rows(reading, sheet), HEAD)]
        worth = 2 if sum(fill > 1 for fill in fills) > 1 else int(bool(fills))
        if best is None or worth > best[0]:
            best = worth, sheet, notes
        if worth == 2:
            break
    if best is None:
        raise reading.error("it has no sheet")
    _, sheet, notes = best
    if sheet.name != names[0]:
        reading.notes.append(f"read the sheet {sheet.name}, since {names[0]} holds no table")
    reading.notes += notes
    return sheet


def _inspect(reading: Reading, archive: zipfile.ZipFile, name: str) -> list[str]:
    """Check a sheet's size, and give notes on the cells that calamine reads as empty."""
    part = _sheet_part(archive, name)
    if part is None:
        return []
    found: dict[str, dict[bytes, None]] = {"an error value": {}, "a formula with no result": {}}
    with archive.open(part) as file:
        text = b""
        while block := file.read(_BLOCK):
            reading.env.poll()
            text = text[-1024:] + block
            if extent := _EXTENT.search(text, 0, 4096):
                width = sum((c - 64) * 26**i for i, c in enumerate(reversed(extent[1])))
                # Formatting alone may stretch the extent, and then it costs no memory.
                if f'r="{extent[1].decode()}'.encode() in text or len(block) == _BLOCK:
                    reserve((int(extent[2]), width), _BYTES_PER_CELL)
            if b't="e"' in text:
                found["an error value"] |= dict.fromkeys(_ERROR_CELL.findall(text))
            if b"<f>" in text:
                found["a formula with no result"] |= dict.fromkeys(_UNCALCULATED.findall(text))
    return [
        f"{plural(len(cells), 'cell')} with {what} read as missing, "
        f"starting with {next(iter(cells)).decode()}"
        for what, cells in found.items()
        if cells
    ]


def _elements(archive: zipfile.ZipFile, part: str, tag: str) -> list[ElementTree.Element]:
    if part not in archive.namelist():
        return []
    return ElementTree.fromstring(archive.read(part)).findall(f".//{{*}}{tag}")


def _sheet_part(archive: zipfile.ZipFile, name: str) -> str | None:
    links = {
        link
        for sheet in _elements(archive, "xl/workbook.xml", "sheet")
        for key, link in sheet.items()
        if sheet.get("name") == name and key.endswith("}id")
    }
    for relation in _elements(archive, "xl/_rels/workbook.xml.rels", "Relationship"):
        part = "xl/" + relation.get("Target", "").removeprefix("/xl/")
        if relation.get("Id") in links and part in archive.namelist():
            return part
    return None


def _record(archive: zipfile.ZipFile) -> str:
    properties = _elements(archive, "docProps/custom.xml", "property")
    return "".join(
        "".join(part.itertext()) for part in properties if part.get("name") == kinds_record.KEY
    )


def _rows(
    reading: Reading, sheet: calamine.CalamineSheet, *, keep_empty: bool = False
) -> Iterator[Row]:
    if sheet.start is None:
        return
    for line, values in enumerate(polled(reading.env, sheet.iter_rows()), 1):
        cells = list(map(_text, values))
        if keep_empty or "".join(cells).strip():
            yield Row(line, cells)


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
