"""What calamine does not tell about an Excel workbook, from the parts of its archive."""

import datetime
import re
import shutil
import struct
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from interp.errors import plural
from interp.tablefiles import kinds_record
from interp.tablefiles.reading import Reading
from interp.values.limits import LARGE, reserve

_BYTES_PER_CELL = 48  # calamine holds the whole rectangle of a sheet, however little is in it
_BLOCK = 1 << 22
_ERROR_CELL = re.compile(rb'<(?:\w+:)?c (?=[^>]*\bt="e")[^>]*?\br="(\w+)"')
_UNCALCULATED = re.compile(rb"<c [^>]*?\br=\"(\w+)\"[^>]*><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>")
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d{1,9})"[^>/]*>')
_EXTENT = re.compile(rb'<dimension ref="[A-Z]+\d+:([A-Z]{1,3})(\d+)"')
_BINARY_EXTENT = re.compile(rb"\x94\x01\x10(.{16})", re.DOTALL)
_NEGATIVE = rb'<c ([^>]*?)\bs="(%s)"([^>]*)>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>(-[^<]+)</v>'
_DATE_FORMATS = {"14", "15", "16", "17", "22"}
_CLOCK_FORMATS = {"18", "19", "20", "21", "45", "46", "47"}
_LONGEST_SPAN = 1e8  # days


class Survey(NamedTuple):
    notes: list[str]
    has_odd_dates: bool  # that calamine would misread


def _blocks(reading: Reading, archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    """A sheet's XML in pieces, which overlap so that every cell's start is whole in one."""
    with archive.open(part) as file:
        text = b""
        while block := file.read(_BLOCK):
            reading.env.poll()
            text = text[-1024:] + block
            yield text


def reserve_sheet(reading: Reading, archive: zipfile.ZipFile, part: str) -> None:
    """If calamine cannot have the memory for a sheet, it ends the process."""
    with archive.open(part) as file:
        shape = _shape(_EXTENT.findall(file.read(4096)))
    # The extent that a sheet declares is optional, and formatting alone may stretch it.
    if not 0 < shape[0] * shape[1] <= LARGE:
        shapes = [_shape(_FILLED_CELL.findall(text)) for text in _blocks(reading, archive, part)]
        reserve([max(lengths) for lengths in zip(*shapes, strict=True)], _BYTES_PER_CELL)


def reserve_binary_sheets(archive: zipfile.ZipFile) -> None:
    for part in archive.namelist():
        if re.fullmatch(r"xl/worksheets/[^/]+\.bin", part):
            with archive.open(part) as file:
                if found := _BINARY_EXTENT.search(file.read(4096)):
                    top, bottom, left, right = struct.unpack("<4I", found[1])
                    reserve((max(0, bottom - top), max(0, right - left)), _BYTES_PER_CELL)


def _shape(cells: list[tuple[bytes, bytes]]) -> tuple[int, int]:
    """The rows and columns that reach these cells, each given as its letters and its number."""
    last = max({letters for letters, _ in cells}, key=lambda x: (len(x), x), default=b"")
    width = sum((letter - ord("@")) * 26**power for power, letter in enumerate(reversed(last)))
    return max((int(row) for _, row in cells), default=0), width


def survey(reading: Reading, archive: zipfile.ZipFile, part: str) -> Survey:
    """Calamine gives errors as empty cells, and a date before 1900 as midnight or as a panic."""
    styles, has_odd_dates = _temporal_styles(archive), False
    negative = re.compile(_NEGATIVE % b"|".join(styles))
    errors: dict[bytes, None] = {}
    formulas: dict[bytes, None] = {}
    for text in _blocks(reading, archive, part):
        if b't="e"' in text:
            errors |= dict.fromkeys(_ERROR_CELL.findall(text))
        if b"<f>" in text:
            formulas |= dict.fromkeys(_UNCALCULATED.findall(text))
        if styles and b"<v>-" in text and not has_odd_dates:
            has_odd_dates = bool(negative.search(text))
    notes = [
        f"{plural(len(cells), 'cell')} with {what} read as missing, "
        f"starting with {next(iter(cells)).decode()}"
        for what, cells in (("an error value", errors), ("a formula but no result", formulas))
        if cells
    ]
    return Survey(notes, has_odd_dates)


def _temporal_styles(archive: zipfile.ZipFile) -> dict[bytes, bool]:
    """The styles that show a number as a date or a time, and for each whether it is a date."""
    kinds = dict.fromkeys(_DATE_FORMATS, True) | dict.fromkeys(_CLOCK_FORMATS, False)
    for custom in _elements(archive, "xl/styles.xml", "numFmt"):
        code = re.sub(
            r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^]]*\]', "", custom.get("formatCode", "").lower()
        )
        if re.search("[dyhms]", code):
            kinds[custom.get("numFmtId", "")] = bool(re.search("[dy]|mmm", code))
    styles = [style for each in _elements(archive, "xl/styles.xml", "cellXfs") for style in each]
    formats = (style.get("numFmtId", "") for style in styles)
    return {b"%d" % at: kinds[number] for at, number in enumerate(formats) if number in kinds}


def repacked(reading: Reading, archive: zipfile.ZipFile, odd_dates_in: str = "") -> Path:
    """A copy with tidy headers, in which one sheet has its dates before 1900 as text."""
    path = reading.scratch.new_path()
    with zipfile.ZipFile(path, "w") as copy:
        for part in archive.namelist():
            reading.env.poll()
            with archive.open(part) as old, copy.open(part, "w", force_zip64=True) as new:
                if part == odd_dates_in:
                    new.write(_with_dates_mended(archive, old.read()))
                else:
                    shutil.copyfileobj(old, new)
    return path


def _with_dates_mended(archive: zipfile.ZipFile, sheet: bytes) -> bytes:
    styles = _temporal_styles(archive)
    settings = _elements(archive, "xl/workbook.xml", "workbookPr")
    is_1904 = any(each.get("date1904") in ("1", "true") for each in settings)
    zero = datetime.datetime(1904, 1, 1) if is_1904 else datetime.datetime(1899, 12, 30)

    def mended(found: re.Match[bytes]) -> bytes:
        attributes = re.sub(rb'\bt="n"', b"", found[1] + found[3])
        if b't="' in attributes:
            return found[0]
        days = float(found[4])
        if not styles[found[2]] and days > -_LONGEST_SPAN:
            seconds = round(-days * 86_400)
            text = f"-{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
        elif styles[found[2]] and -days < (zero - datetime.datetime.min).days:
            moment = zero + datetime.timedelta(milliseconds=round(days * 86_400_000))
            text = moment.isoformat(timespec="milliseconds").removesuffix("T00:00:00.000")
        else:
            return b"<c %s><v>%s</v>" % (attributes, found[4])
        return b'<c %s t="str"><v>%s</v>' % (attributes, text.encode())

    return re.sub(_NEGATIVE % b"|".join(styles), mended, sheet)


def _elements(archive: zipfile.ZipFile, part: str, tag: str) -> list[ElementTree.Element]:
    if part not in archive.namelist():
        return []
    return ElementTree.fromstring(archive.read(part)).findall(f".//{{*}}{tag}")


def sheet_part(archive: zipfile.ZipFile, name: str) -> str | None:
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


def record_of(archive: zipfile.ZipFile) -> str:
    properties = _elements(archive, "docProps/custom.xml", "property")
    return "".join(
        "".join(part.itertext()) for part in properties if part.get("name") == kinds_record.KEY
    )
