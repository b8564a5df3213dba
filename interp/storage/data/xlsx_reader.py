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
from interp.storage.data.reading import Cells, Column, Reading, polled
from interp.storage.data.typed_cells import Native, native_cells
from interp.values.kinds import SYMBOL
from interp.values.limits import LARGE, reserve

_BYTES_PER_XML_BYTE = 5
_BYTES_PER_CELL = 48  # calamine holds the whole rectangle of a sheet, however little is in it
_DAMAGE = (
    calamine.CalamineError,
    zipfile.BadZipFile,
    ElementTree.ParseError,
    zlib.error,
    EOFError,
    RuntimeError,  # zipfile's, for a method of packing that it does not know
)
_MOST_REMARKS = 20
_BLOCK = 1 << 22
_ERROR_CELL = re.compile(rb'<(?:\w+:)?c (?=[^>]*\bt="e")[^>]*?\br="(\w+)"')
_UNCALCULATED = re.compile(rb"<c [^>]*?\br=\"(\w+)\"[^>]*><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>")
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d{1,9})"[^>/]*>')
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
    except _DAMAGE as error:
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
    best: tuple[int, calamine.CalamineSheet] | None = None
    for name in names:
        if part := _sheet_part(archive, name):
            _reserve_sheet(reading, archive, part)
        sheet = book.get_sheet_by_name(name)
        head = [list(filter(None, row.cells)) for row in islice(_rows(reading, sheet), HEAD)]
        data_rows = sum(len(cells) > 1 or type(cells[0]) is Native for cells in head)
        is_table = data_rows > 1 or len(head) > _MOST_REMARKS
        worth = bool(head) + is_table
        if best is None or worth > best[0]:
            best = worth, sheet
        if is_table:
            break
    if best is None:
        raise reading.error("it has no sheet")
    sheet = best[1]
    if sheet.name != names[0]:
        reading.notes.append(
            f"read the sheet {sheet.name}, since {names[0]} seems to hold no table; "
            "a sheet's name on the left chooses it"
        )
    if part := _sheet_part(archive, sheet.name):
        reading.notes += _notes_on_gaps(reading, archive, part)
    return sheet


def _blocks(reading: Reading, archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    """A sheet's XML in pieces, which overlap so that every cell's start is whole in one."""
    with archive.open(part) as file:
        text = b""
        while block := file.read(_BLOCK):
            reading.env.poll()
            text = text[-1024:] + block
            yield text


def _reserve_sheet(reading: Reading, archive: zipfile.ZipFile, part: str) -> None:
    """If calamine cannot have the memory for a sheet, it ends the process."""
    with archive.open(part) as file:
        shape = _shape(_EXTENT.findall(file.read(4096)))
    # The extent that a sheet declares is optional, and formatting alone may stretch it.
    if not 0 < shape[0] * shape[1] <= LARGE:
        shapes = [_shape(_FILLED_CELL.findall(text)) for text in _blocks(reading, archive, part)]
        reserve([max(lengths) for lengths in zip(*shapes, strict=True)], _BYTES_PER_CELL)


def _shape(cells: list[tuple[bytes, bytes]]) -> tuple[int, int]:
    """The rows and columns that reach these cells, each given as its letters and its number."""
    last = max({letters for letters, _ in cells}, key=lambda x: (len(x), x), default=b"")
    width = sum((letter - ord("@")) * 26**power for power, letter in enumerate(reversed(last)))
    return max((int(row) for _, row in cells), default=0), width


def _notes_on_gaps(reading: Reading, archive: zipfile.ZipFile, part: str) -> list[str]:
    """Calamine gives these cells as empty ones."""
    errors: dict[bytes, None] = {}
    formulas: dict[bytes, None] = {}
    for text in _blocks(reading, archive, part):
        if b't="e"' in text:
            errors |= dict.fromkeys(_ERROR_CELL.findall(text))
        if b"<f>" in text:
            formulas |= dict.fromkeys(_UNCALCULATED.findall(text))
    return [
        f"{plural(len(cells), 'cell')} with {what} read as missing, "
        f"starting with {next(iter(cells)).decode()}"
        for what, cells in (("an error value", errors), ("a formula but no result", formulas))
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
