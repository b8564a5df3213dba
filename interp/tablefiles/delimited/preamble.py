"""Finds where a table starts below many lines of prose, which would mislead every other guess."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from interp.tablefiles.cells.headers import HEAD
from interp.tablefiles.cells.recognizing import is_data, is_placeholder
from interp.tablefiles.choices import FIXED, SEPARATORS
from interp.tablefiles.delimited import aligned
from interp.tablefiles.delimited.quotes import cells_of_line
from interp.tablefiles.reading import Reading

_MARKS = "\t;,|"
_OPEN_QUOTE = re.compile(r'(?:^|[\t;,|])"[^"]*$')
_LEAST = 3  # lines of a preamble, and of the table below it
_LAST = 7  # lines that show what the rows are like


def preamble_length(reading: Reading, lines: Sequence[str]) -> int:
    """How many lines stand above the table in which these end, if they are unlike its rows."""
    if len(lines) <= _LEAST or _starts_as_it_ends(lines):
        return 0
    table = list(aligned.table_lines(reading, lines))
    chosen = reading.choices.separator
    for separator in [SEPARATORS[chosen]] if chosen else [*_MARKS, FIXED, " "]:
        last = [_cells(line, separator) for _, line in table[-_LAST:]]
        # With a short table, the lines above it may be the more.
        width = Counter(map(len, last[-_LEAST:])).most_common(1)[0][0] if last else 0
        if width < 2:
            continue
        is_marked = separator not in (FIXED, " ")
        if is_marked and table[0][0] <= _LEAST and len(_cells(table[0][1], separator)) == width:
            return 0
        rows = [_cells(line, separator) for _, line in table]
        start = len(rows) - 1  # the last line may be unfinished
        while start and len(rows[start - 1]) == width:
            start -= 1
            if table[start - 1][0] + 1 < table[start][0] and not any(map(is_data, rows[start])):
                break  # a header below an empty line
        count = table[start][0] - 1
        if not start and count < HEAD // 2:  # these few comments mislead nothing
            return 0
        is_apart = not start or table[start - 1][0] < count
        if not _is_new_table(rows[:start], rows[start:], is_marked, is_apart):
            if is_marked and len(rows) - start >= _LAST:
                return 0
            continue
        count -= count and lines[count - 1].startswith("#")  # it may hold the names
        above, below = lines[:count], lines[count : count + HEAD]
        if not is_marked and not aligned.separator(
            replace(reading, notes=[]), ["\n"] * count + [*below], ""
        ):
            return 0
        is_prose = not any(map(_OPEN_QUOTE.search, above))
        return count if is_prose and sum(1 for line in above if line.strip()) >= _LEAST else 0
    return 0


def _starts_as_it_ends(lines: Sequence[str]) -> bool:
    """It spares most files the search."""
    if any(lines[0].count(mark) == lines[-1].count(mark) > 0 for mark in _MARKS):
        return True
    rows = [line.split() for line in (*lines[1:_LEAST], *lines[-2:])]
    shapes = {tuple(map(is_data, row)) for row in rows}
    return len(shapes) == 1 and all(shapes.pop() or [False])


def _cells(line: str, separator: str) -> list[str]:
    if separator in (FIXED, " "):
        return line.split() if separator == " " else re.split(r"\s\s+", line.strip())
    return cells_of_line(line, separator)


def _is_new_table(
    above: list[list[str]], rows: list[list[str]], is_marked: bool, is_apart: bool
) -> bool:
    """Whether the rows have their own header or are all numbers, and none above is like them."""

    def shape(row: list[str]) -> list[bool]:
        return [is_data(cell) or is_placeholder(cell) for cell in map(str.strip, row)]

    if len(rows) < _LEAST:
        return False
    first, usual = shape(rows[0]), shape(rows[-2])
    shapes = [shape(row) for row in above[-HEAD:]]
    if any(first):
        is_numbers = all(first) and all(usual) and not any(map(all, shapes))
        is_headed = (is_marked or is_apart) and first != usual and not first[0]  # as by years
        if not (is_numbers or is_headed) or (above and len(above[-1]) == len(first) - 1 > 1):
            return False
    elif not any(usual) and not (is_marked and is_apart):
        return False
    alike = sum(each == usual for each in shapes)
    return alike <= (0 if is_marked and any(usual) else len(shapes) // 4)
