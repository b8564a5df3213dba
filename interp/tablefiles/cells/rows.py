"""The rows of a file or a sheet, less those that the user skips and the footnotes at its end."""

import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from interp.errors import plural
from interp.tablefiles.cells.recognizing import is_data, trimmed
from interp.tablefiles.reading import Reading, excerpt

TAIL = 50  # rows that are looked at to find the footnotes
FOOTNOTE = re.compile(r"\s*(?:(?:(?:foot)?notes?|sources?|quelle|fuente) ?:|\(\d+ rows?\b)", re.I)
# What follows a footnote's sign, or a sentence, which does not end as `Ltd.` does.
_REMARK = re.compile(
    r"(?:[*†‡©#]+ ?|\(\w\) |\[\w\] )\w+ \w.*|(?:\S+ ){2,}(?![A-Z]\w{0,3}\.$)[^\s.]+\.", re.DOTALL
)


class Row(NamedTuple):
    """A row that is not empty."""

    line: int  # where it starts, from 1
    cells: Sequence[str]
    source: str = ""  # in a text file, unless the cells are no longer as it has them

    @property
    def filled(self) -> list[str]:
        return list(filter(None, map(trimmed, self.cells)))


def kept_rows(reading: Reading, rows: Iterable[Row]) -> Iterator[Row]:
    skip = frozenset(reading.choices.skip)
    held: deque[Row] = deque()
    most = TAIL - min(skip | {0})
    for row in rows:
        held.append(row)
        if len(held) > most and (first := held.popleft()).line not in skip:
            yield first
    last = [row for back, row in enumerate(held, -len(held)) if not {back, row.line} & skip]
    if not reading.is_exact and 0 not in skip and (count := footnote_count(last)):
        reading.footnotes = count
        reading.notes.append(
            f"left out {plural(count, 'line')} below the table, starting with "
            f"{excerpt(last[-count].source or ' '.join(last[-count].cells))}; 'skip:0' keeps them"
        )
        del last[-count:]
    yield from last


def footnote_count(rows: Sequence[Row]) -> int:
    """How many of these last rows are prose, which starts unlike any row above it."""
    rows = rows[-TAIL:]
    end = len(rows)
    while end and _may_be_footnote(rows[end - 1]):
        end -= 1
    firsts = [row.filled[0] for row in rows[1:end] if row.filled]
    if not firsts or end == len(rows) or any(map(FOOTNOTE.match, firsts)):
        return 0
    has_remarks, are_data = any(map(_REMARK.fullmatch, firsts)), all(map(is_data, firsts))
    for at, row in enumerate(rows[end:], end):
        text = " ".join(row.filled)
        is_apart = are_data or len(row.cells) == 1 or row.line > rows[at - 1].line + 1
        if (
            FOOTNOTE.match(text)
            or (_REMARK.fullmatch(text) and not has_remarks)
            or (is_apart and len(text.split()) > 2)
        ):
            return len(rows) - at
    return 0


def _may_be_footnote(row: Row) -> bool:
    """Whether it is labelled as one, or is words in the first column alone."""
    filled = row.filled
    is_lone = len(filled) == 1 and bool(trimmed(row.cells[0])) and not is_data(filled[0])
    return is_lone or bool(FOOTNOTE.match(row.source.lstrip('"') or " ".join(filled)))
