"""Finds the cells that calamine gives as empty, or as 0, without saying why.

Each kind of workbook has its own way to record them.
"""

import re
import struct
import zipfile
from collections.abc import Iterator
from typing import NamedTuple
from xml.parsers import expat

from interp.tablefiles.reading import Reading, polled
from interp.tablefiles.workbooks import xlsx_parts

ERROR, UNCALCULATED, MERGED = "an error value", "a formula that was never calculated", "merged"

_XML_ERROR = re.compile(rb'<(?:\w+:)?c (?=[^>]*\bt="e")[^>]*?\br="([A-Z]+\d+)"')
_XML_FORMULA = re.compile(
    rb'<(?:\w+:)?c (?![^>]*\bt="(?:e|str|inlineStr)")[^>]*?\br="(([A-Z]+)\d+)"[^>/]*>\s*'
    rb'<(?:\w+:)?f\b(?:(?=[^>]*\bt="array")[^>]*?\bref="([A-Z]+\d+:[A-Z]+\d+)")?[^>]*?'
    rb"(?:/>|>[^<]*<[^>]*>)\s*(?:<(?:\w+:)?v\b[^>/]*>([^<]*))?"
)
# The records BOF, for a worksheet, and BOOLERR and FORMULA, for a cell with an error.
_OLD_SHEET = re.compile(rb"\x09\x08[\x08\x10]\0\0[\x05\x06]\x10\0")
_OLD_ERROR = re.compile(
    rb"(?:\x05\x02\x08\0(?=...\0..[\0\x07\x0f\x17\x1d\x24\x2a]\x01)"
    rb"|\x06\0..(?=...\0..\x02\0[\0\x07\x0f\x17\x1d\x24\x2a]...\xff\xff))(....)",
    re.DOTALL,
)
_OPEN_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|Err:\d+")


class Odd(NamedTuple):
    """A rectangle of cells, counted from 0, with both its ends."""

    what: str
    top: int
    left: int
    bottom: int
    right: int

    @property
    def size(self) -> int:
        return (self.bottom - self.top + 1) * (self.right - self.left + 1)


def _named(what: str, reference: bytes) -> Odd:
    ends = re.findall(rb"([A-Z]+)(\d+)", reference)
    (top, left), (bottom, right) = (xlsx_parts.shape([ends[at]]) for at in (0, -1))
    return Odd(what, top - 1, left - 1, bottom - 1, right - 1)


def in_xlsx(reading: Reading, archive: zipfile.ZipFile, part: str) -> Iterator[Odd]:
    """A program that cannot calculate writes no result, or writes 0 and asks for a calculation."""
    is_stale = xlsx_parts.is_set(archive, "calcPr", "fullCalcOnLoad")
    zeros, calculated = [], set()
    for text in xlsx_parts.blocks(reading, archive, part):
        if b't="e"' in text:
            yield from (_named(ERROR, cell) for cell in _XML_ERROR.findall(text))
        if b"</f>" in text or b":f>" in text or b"<f " in text:
            for cell, column, cells, result in _XML_FORMULA.findall(text):
                if not result:
                    yield _named(UNCALCULATED, cells or cell)
                elif result not in (b"0", b"0.0"):
                    calculated.add(column)
                elif is_stale:
                    zeros.append((column, cells or cell))
    yield from (_named(UNCALCULATED, cells) for column, cells in zeros if column not in calculated)


def in_xlsb(reading: Reading, archive: zipfile.ZipFile, part: str) -> Iterator[Odd]:
    row = 0
    for kind, body in polled(reading.env, xlsx_parts.records(archive.read(part))):
        if kind == 0:  # BrtRowHdr
            (row,) = struct.unpack_from("<I", body)
        elif kind in (3, 11):  # BrtCellError, BrtFmlaError
            yield Odd(ERROR, *(row, *struct.unpack_from("<I", body)) * 2)
        elif kind == 176:  # BrtMergeCell
            top, bottom, left, right = struct.unpack_from("<4I", body)
            yield Odd(MERGED, top, left, bottom, right)


def in_xls(reading: Reading, number: int) -> Iterator[Odd]:
    """The records are sought in the container's bytes, where programs put them in order."""
    for sheet in _OLD_SHEET.split(reading.path.read_bytes())[number + 1 :][:1]:
        yield from (Odd(ERROR, *struct.unpack("<2H", at) * 2) for at in _OLD_ERROR.findall(sheet))


def in_ods(reading: Reading, archive: zipfile.ZipFile, name: str) -> list[Odd]:
    found: list[Odd] = []
    row = column = height = 0
    is_wanted, cell, texts = False, dict[str, str](), list[str]()

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal is_wanted, row, column, height, cell
        if tag == "table:table":
            is_wanted, row, height = attributes.get("table:name") == name, 0, 0
        elif tag == "table:table-row":
            row, column = row + height, 0
            height = int(attributes.get("table:number-rows-repeated", 1))
        elif tag.endswith("table-cell"):
            cell = attributes
            texts.clear()

    def end(tag: str) -> None:
        nonlocal column
        if not (is_wanted and tag.endswith("table-cell")):
            return
        left, column = column, column + int(cell.get("table:number-columns-repeated", 1))
        if "table:formula" in cell:
            text = "".join(texts).strip()
            if cell.get("calcext:value-type") == "error" or _OPEN_ERROR.fullmatch(text):
                found.append(Odd(ERROR, row, left, row + height - 1, column - 1))
            elif not text and "office:value-type" not in cell:
                found.append(Odd(UNCALCULATED, row, left, row + height - 1, column - 1))
        if (span := int(cell.get("table:number-rows-spanned", 1))) > 1:
            found.append(Odd(MERGED, row, left, row + span - 1, left))

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = texts.append
    blocks = xlsx_parts.blocks(reading, archive, "content.xml")
    if any(b":formula=" in text or b"-rows-spanned=" in text for text in blocks):
        for text in xlsx_parts.blocks(reading, archive, "content.xml"):
            parser.Parse(text)
    return found
