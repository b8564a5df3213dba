"""Tells a quoted cell of several lines from the rows between two quotes that are only text."""

import functools
import re
from collections.abc import Sequence

from interp.tablefiles.cells.recognizing import is_data
from interp.tablefiles.cells.rows import Row
from interp.tablefiles.reading import Reading, polled


@functools.cache
def _cell(separator: str) -> re.Pattern[str]:
    mark = re.escape(separator)
    return re.compile(rf' *(?:"((?>(?:[^"]|"")*))" *(?={mark}|\Z)|([^{mark}]*))({mark}|\Z)')


def cells_of_line(line: str, separator: str) -> list[str]:
    """A quote that does not enclose a cell within the line is part of its text."""
    line, cells, start = line.rstrip("\r\n"), [], 0
    if '"' not in line and separator != " ":
        return [cell.lstrip(" ") for cell in line.split(separator)]
    while found := _cell(separator).match(line, start):
        if found[1] == separator:  # ditto marks side by side
            cells += ['"', '"']
        else:
            cells.append(found[2] if found[1] is None else found[1].replace('""', '"'))
        if not found[3]:
            break
        start = found.end()
    return cells


class SpanningQuotes:
    """Judges the records of one file that run over several lines, and tells of each way once."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._told: set[bool] = set()
        self._quotes_titles = False

    def note_header(self, source: str, marked: Sequence[bool]) -> None:
        """A program that quotes its titles knows how to quote."""
        self._quotes_titles, self._reading.is_exact = source.count('"') > 1, any(marked)

    def are_stray(
        self, line: int, lines: Sequence[str], cells: Sequence[str] | None, previous: Row | None
    ) -> bool:
        """Whether each line is a row. `cells` is the other reading, if the quotes allow one."""
        reading = self._reading
        if reading.choices.quotes or reading.is_exact or previous is None:
            return False
        rows, width = [], len(previous.cells)
        for text in polled(reading.env, filter(str.strip, lines)):
            rows.append(cells_of_line(text, reading.separator))
            if len(rows[-1]) != width:
                return False
        is_ditto = '"' in map(str.strip, rows[0])
        if cells is None:
            stray = is_ditto or True in self._told
        else:
            stray = len(cells) != width or self._look_like_rows(rows, is_ditto)
        if stray not in self._told and (stray or cells):
            self._told.add(stray)
            reading.notes.append(_note(line, line + len(lines) - 1, stray=stray))
        return stray

    def _look_like_rows(self, rows: list[list[str]], is_ditto: bool) -> bool:
        if self._quotes_titles or len(rows[0]) == 1 or len(rows) == 1:
            return False
        if len(rows) > 2 or self._reading.separator == "\t" or True in self._told:
            return True
        has_data = any(
            is_data(a.strip()) and is_data(b.strip()) for a, b in zip(*rows, strict=True)
        )
        return has_data or (is_ditto and '"' in map(str.strip, rows[1]))


def _note(first: int, last: int, *, stray: bool) -> str:
    if stray:
        return (
            f"the quote on line {first} was read as text, since each line from there to {last} is "
            "a whole row; 'quotes:multiline' lets a quoted cell span lines"
        )
    return (
        f"lines {first} to {last} were read as one row with a quoted cell, though each would be a "
        "whole row; 'quotes:line' reads them so"
    )
