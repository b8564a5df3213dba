"""What calamine does not tell about an Excel workbook, from the parts of its archive."""

import datetime
import re
import shutil
import struct
import zipfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

from interp.tablefiles import kinds_record
from interp.tablefiles.reading import Reading
from interp.values.limits import LARGE, reserve

_BYTES_PER_CELL = 48  # calamine holds the whole rectangle of a sheet, however little is in it
_BLOCK = 1 << 22
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d{1,9})"[^>/]*>')
_EXTENT = re.compile(rb'<dimension ref="[A-Z]+\d+:([A-Z]{1,3})(\d+)"')
_BINARY_EXTENT = re.compile(rb"\x94\x01\x10(.{16})", re.DOTALL)
_RECORD = re.compile(rb"([\x80-\xff]?[\0-\x7f])([\x80-\xff]{0,3}[\0-\x7f])")
_NEGATIVE = rb'<c ([^>]*?)\bs="(%s)"([^>]*)>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>(-[^<]+)</v>'
_DATE_FORMATS = {"14", "15", "16", "17", "22"}
_CLOCK_FORMATS = {"18", "19", "20", "21", "45", "46", "47"}
_LONGEST_SPAN = 1e8  # days


def blocks(reading: Reading, archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    """A sheet's XML in pieces that end with a row."""
    with archive.open(part) as file:
        rest = b""
        while block := file.read(_BLOCK):
            reading.env.poll()
            text, end, rest = (rest + block).rpartition(b"row>")
            yield text + end
        yield rest


def records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """The kind and the body of each record in a binary part. Seven bits of a byte count."""
    at = 0
    while found := _RECORD.match(data, at):
        kind, size = (
            x[0] if len(x) == 1 else sum((byte & 127) << 7 * n for n, byte in enumerate(x))
            for x in found.groups()
        )
        at = found.end() + size
        yield kind, data[found.end() : at]


def reserve_sheet(reading: Reading, archive: zipfile.ZipFile, part: str) -> None:
    """If calamine cannot have the memory for a sheet, it ends the process."""
    with archive.open(part) as file:
        rows, columns = shape(_EXTENT.findall(file.read(4096)))
    # The extent that a sheet declares is optional, and formatting alone may stretch it.
    if not 0 < rows * columns <= LARGE:
        shapes = [shape(_FILLED_CELL.findall(text)) for text in blocks(reading, archive, part)]
        reserve([max(lengths) for lengths in zip(*shapes, strict=True)], _BYTES_PER_CELL)


def reserve_binary_sheets(archive: zipfile.ZipFile) -> None:
    for part in archive.namelist():
        if re.fullmatch(r"(?:.*/)?worksheets/[^/]+\.bin", part):
            with archive.open(part) as file:
                if found := _BINARY_EXTENT.search(file.read(4096)):
                    top, bottom, left, right = struct.unpack("<4I", found[1])
                    reserve((max(0, bottom - top), max(0, right - left)), _BYTES_PER_CELL)


def shape(cells: list[tuple[bytes, bytes]]) -> tuple[int, int]:
    """The rows and columns that reach these cells, each given as its letters and its number."""
    last = max({letters for letters, _ in cells}, key=lambda x: (len(x), x), default=b"")
    width = sum((letter - ord("@")) * 26**power for power, letter in enumerate(reversed(last)))
    return max((int(row) for _, row in cells), default=0), width


def has_odd_dates(reading: Reading, archive: zipfile.ZipFile, part: str) -> bool:
    """Calamine gives a date before 1900 as midnight, or as a panic."""
    styles = _temporal_styles(archive)
    negative = re.compile(_NEGATIVE % b"|".join(styles))
    texts = blocks(reading, archive, part) if styles else ()
    return any(b"<v>-" in text and negative.search(text) for text in texts)


def _temporal_styles(archive: zipfile.ZipFile) -> dict[bytes, bool]:
    """The styles that show a number as a date or a time, and for each whether it is a date."""
    kinds = dict.fromkeys(_DATE_FORMATS, True) | dict.fromkeys(_CLOCK_FORMATS, False)
    for custom in _elements(archive, "styles.xml", "numFmt"):
        code = re.sub(
            r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^]]*\]', "", custom.get("formatCode", "").lower()
        )
        if re.search("[dyhms]", code):
            kinds[custom.get("numFmtId", "")] = bool(re.search("[dy]|mmm", code))
    styles = [style for each in _elements(archive, "styles.xml", "cellXfs") for style in each]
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
    is_1904 = is_set(archive, "workbookPr", "date1904")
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


def _part(archive: zipfile.ZipFile, name: str) -> str | None:
    """A part by the end of its name, since the folder `xl` is only a custom."""
    fitting = (part for part in archive.namelist() if f"/{part}".endswith(f"/{name}"))
    return min(fitting, key=len, default=None)


def _elements(archive: zipfile.ZipFile, name: str, tag: str) -> list[ElementTree.Element]:
    part = _part(archive, name)
    return ElementTree.fromstring(archive.read(part)).findall(f".//{{*}}{tag}") if part else []


def is_set(archive: zipfile.ZipFile, tag: str, setting: str) -> bool:
    return any(x.get(setting) in ("1", "true") for x in _elements(archive, "workbook.xml", tag))


def sheet_part(archive: zipfile.ZipFile, name: str) -> str | None:
    links = {
        link
        for sheet in _elements(archive, "workbook.xml", "sheet")
        for key, link in sheet.items()
        if sheet.get("name") == name and key.endswith("}id")
    }
    binary = _part(archive, "workbook.bin")
    for kind, body in records(archive.read(binary) if binary else b""):
        if kind == 156:  # BrtBundleSh: two numbers, then the link and the name with their lengths
            end = 12 + 2 * int.from_bytes(body[8:12], "little")
            if body[end + 4 :] == name.encode("utf-16-le"):
                links.add(body[12:end].decode("utf-16-le", "replace"))
    relations = f"workbook.{'bin' if binary else 'xml'}.rels"
    for relation in _elements(archive, relations, "Relationship"):
        if relation.get("Id") in links:
            return _part(archive, relation.get("Target", "").lstrip("./"))
    return None


def record_of(archive: zipfile.ZipFile) -> str:
    properties = _elements(archive, "docProps/custom.xml", "property")
    return "".join(
        "".join(part.itertext()) for part in properties if part.get("name") == kinds_record.KEY
    )
