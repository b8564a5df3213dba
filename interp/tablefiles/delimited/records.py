"""The rows of a delimited text file, each with its line, however the file was saved."""

import csv
import os
import re
from collections import Counter
from collections.abc import Generator, Iterable, Iterator, Sequence
from itertools import chain, islice

from interp.errors import EliError
from interp.storage.files import decoding_errors
from interp.tablefiles.cells.headers import HEAD, note_lines_above
from interp.tablefiles.cells.numbers import numeral
from interp.tablefiles.cells.recognizing import is_placeholder
from interp.tablefiles.cells.rows import FOOTNOTE, Row
from interp.tablefiles.choices import FIXED, SEPARATORS
from interp.tablefiles.delimited import aligned
from interp.tablefiles.delimited.preamble import preamble_length
from interp.tablefiles.delimited.quotes import SpanningQuotes, cells_of_line
from interp.tablefiles.reading import Reading, blocks

LONGEST_LINE = 1 << 26
BLANKS = " \t\r\n\x1a"  # a row that holds nothing else is empty
ROW_OF_GAPS = '""'  # as the first cell, it tells a row of missing values from an empty row

_LONGEST_PREAMBLE = 1 << 18  # characters
_DECLARATION = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
_FENCE = re.compile(r"```\w*\s*")
_BINARY = re.compile(r"[\x00-\x08]")


def read_rows(reading: Reading, encoding: str, mark: bytes) -> Generator[Row, None, None]:
    """The rows that are not empty. It sets `reading.separator` before it gives the first."""
    csv.field_size_limit(LONGEST_LINE)
    with reading.path.open(encoding=encoding, errors=decoding_errors(encoding), newline="") as file:
        file.buffer.read(len(mark))
        lines = iter(lambda: file.readline(LONGEST_LINE), "")
        size = reading.path.stat().st_size

        def rest() -> Iterator[list[str]]:
            for block in blocks(reading.env, lines):
                reading.env.meter.advance(os.lseek(file.fileno(), 0, os.SEEK_CUR), size)
                yield block

        try:
            head = _first_lines(lines, reading.choices.header or 0)
            if _is_binary("".join(head[:HEAD])):
                raise reading.error("it is not a text file, nor in any format that []read knows")
            if head and _FENCE.fullmatch(head[0]):
                head = ["\n" if _FENCE.fullmatch(line) else line for line in chain(head, lines)]
            if head and (declared := _DECLARATION.fullmatch(head[0])):
                reading.separator, head[0] = declared[1], "\n"
            if reading.choices.separator:
                reading.separator = SEPARATORS[reading.choices.separator]
            count = _blank_preamble(reading, head)
            every: Iterable[str] = chain(head, chain.from_iterable(rest()))
            head = head[: count + HEAD]
            reading.separator = reading.separator or _separator(reading, head)
            if reading.separator == FIXED:
                yield from aligned.fixed_rows(reading, head, every)
                return
            if reading.separator == " " and not reading.choices.separator:
                every = aligned.with_plain_blanks(reading, head, every)
            yield from _rows(reading, every)
        except UnicodeError:
            raise reading.error(
                f"it is not all {encoding} text; choose the encoding, as in 'encoding:cp1250'"
            ) from None


def _first_lines(lines: Iterator[str], header: int) -> list[str]:
    head = list(islice(lines, header + HEAD))
    size = sum(map(len, head))
    while size < _LONGEST_PREAMBLE and (line := next(lines, "")):
        head.append(line)
        size += len(line)
    return head


def _blank_preamble(reading: Reading, head: list[str]) -> int:
    """Empties the lines that are no part of the table, and gives their number."""
    if (chosen := reading.choices.header) is not None:
        count = min(max(0, chosen - 1), len(head))
    elif count := preamble_length(reading, head):
        prose = [(at, line) for at, line in enumerate(head[:count], 1) if line.strip()]
        note_lines_above(reading, len(prose), *prose[0])
    head[:count] = ["\n"] * count
    return count


def _is_binary(text: str) -> bool:
    text = text.rstrip("\0")  # some programs pad a file
    return len(_BINARY.findall(text)) > 8 + len(text) // 100 + text.count("\n")


def _separator(reading: Reading, head: Sequence[str]) -> str:
    usual = "," if reading.suffix == ".csv" else "\t"
    marked = _marked_separator(head)
    return aligned.separator(reading, head, marked) or marked or usual


def _marked_separator(head: Sequence[str]) -> str:
    """The one that splits the most lines, and then the most evenly."""
    lines = [line for line in head if line.strip() and not FOOTNOTE.match(line)]
    cells = [cell for line in lines[1:] if not is_placeholder(cell := line.strip())]
    if cells and "," not in lines[0] and all(map(numeral, cells)):
        return "\t"  # one column, whose commas belong to its numbers
    scores = {}
    for separator in "\t;,|":
        rows = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        lengths = [len(row) for row in rows]
        split = Counter(length for length in lengths if length > 1)
        if split and (split.total() * 2 > len(lengths) or min(lengths[-2:]) > 1):
            scores[separator] = split.total() + max(split.values())
    return max(scores, key=scores.__getitem__, default="")


def _rows(reading: Reading, lines: Iterable[str]) -> Iterator[Row]:
    separator, taken = reading.separator, list[str]()

    def taking() -> Iterator[str]:
        for line in lines:
            taken.append(line)
            yield line

    if reading.choices.quotes == "line":
        yield from _line_by_line(separator, lines, 1)
        return
    reader = csv.reader(taking(), delimiter=separator, skipinitialspace=True, strict=True)
    spanning, previous = SpanningQuotes(reading), None
    while True:
        line = reader.line_num + 1
        taken.clear()
        try:
            cells: list[str] | None = next(reader)
        except StopIteration:
            return
        except csv.Error:
            cells = _loose_cells(reading, "".join(taken))
        source = "".join(taken)
        if len(source) >= LONGEST_LINE:
            raise EliError("limit error", f"line {line} of {reading.name} is too long")
        if (cells is None or len(taken) > 1) and spanning.are_stray(line, taken, cells, previous):
            yield from _line_by_line(separator, taken, line)
        elif cells is None:
            raise reading.error(
                f"a quote on line {line} is never closed; 'quotes:line' reads it as text"
            )
        elif "".join(cells).strip(BLANKS) or source.rstrip(f"{separator}\r\n") == ROW_OF_GAPS:
            row = Row(line, cells, source)
            if previous is None:
                spanning.note_header(source, quoted_titles(row, separator))
            yield (previous := row)


def _line_by_line(separator: str, lines: Iterable[str], first: int) -> Iterator[Row]:
    for line, source in enumerate(lines, first):
        cells = cells_of_line(source, separator)
        if "".join(cells).strip(BLANKS):
            yield Row(line, cells, source)


def _loose_cells(reading: Reading, source: str) -> list[str] | None:
    """The cells of a row with blanks after a closing quote, or with quotes inside its text."""
    separator = re.escape(reading.separator)
    cell = re.compile(
        rf' *(?:"((?>(?:[^"]|"")*))" *|((?:"[^"\r\n]*"|(?!"))[^{separator}\r\n]*))({separator}|\Z)'
    )
    source, cells, start = source.rstrip("\r\n"), [], 0
    while found := cell.match(source, start):
        cells.append(found[2] if found[1] is None else found[1].replace('""', '"'))
        if not found[3]:
            return cells
        start = found.end()
    return None


def quoted_titles(header: Row, separator: str) -> list[bool]:
    """Which titles mark their columns as symbols: plain words in quotes, among some without."""
    parts = header.source.rstrip("\r\n").split(separator)
    marked = [re.fullmatch(r'"\w+"', part) is not None for part in parts]
    is_mixed = any(part.strip() and '"' not in part for part in parts)
    return marked if is_mixed and len(parts) == len(header.cells) else [False] * len(header.cells)
