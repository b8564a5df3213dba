"""Text whose columns are parted by blanks alone: by any run of them, or at fixed places."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from interp.errors import plural
from interp.tablefiles.cells.dates import moment
from interp.tablefiles.cells.headers import note_names_in_comment
from interp.tablefiles.cells.numbers import numeral
from interp.tablefiles.cells.recognizing import is_data, is_placeholder
from interp.tablefiles.cells.rows import FOOTNOTE, Row
from interp.tablefiles.choices import FIXED
from interp.tablefiles.reading import Reading, blocks, excerpt
from interp.values.kinds import Array
from interp.values.limits import reserve

_RULE = re.compile(r"(?=.*[-=]{3})[-= +|]*\s*")  # as drawn under a header
_WIDE_GAP = re.compile(r"\S[ \xa0]{2,}\S")
_WIDEST = 4000  # characters in a line of fixed width
_TITLE_LINES = 12


def separator(reading: Reading, head: Sequence[str], marked: str) -> str:
    """A blank, `FIXED` or nothing. `marked` is the separator that the lines would have else."""
    lines = [line for _, line in table_lines(reading, head)]
    if marked and not _may_be_within_cells(lines, marked):
        return ""
    lines = _finished(lines)
    count, start = _title_count(lines), _fixed_start(reading, head)
    below = lines[count:]
    are_apart = _are_words_apart(below)
    if are_apart and not start and _are_labels(reading, below):
        reading.notes.append("each line was kept whole; 'separator:blank' splits it at blanks")
        return ""
    if not (are_apart and start):
        return FIXED if start else " " * are_apart
    # Where each row has more words than the header, that only looks like a title.
    if count and next(table_lines(reading, head, start))[1] in lines[:count]:
        return FIXED
    return FIXED if _has_blanks_in_cells(reading, head, start, _words(below)) else " "


def _finished(lines: list[str]) -> list[str]:
    """Without a last line that is shorter than the rows above it."""
    return (
        lines[:-1] if len(lines) > 3 and len(lines[-1].split()) < len(lines[-2].split()) else lines
    )


def _are_labels(reading: Reading, lines: Sequence[str]) -> bool:
    """Whether they are like `Hall 1`, where the suffix or the title suggests one column."""
    words = lines[-1].split()
    is_phrase = lines[0][:1].isupper() and lines[0][1:].islower()
    return (
        sum(map(is_data, words)) == 1
        and (is_phrase or reading.suffix in (".csv", ".tsv"))
        and not re.search(r'\S\s\s+\S|["\t]', "\0".join(lines))
    )


def _has_blanks_in_cells(
    reading: Reading, head: Sequence[str], start: int, rows: list[list[str]]
) -> bool:
    """Whether fixed widths give fewer columns than words do, and still part all the numbers."""
    lines = [line for _, line in table_lines(reading, head, start)]
    cuts = [slice(*ends) for ends in pairwise([*_starts(reading, lines), None])]
    cells = (line[cut].strip() for line in lines[1:] for cut in cuts)
    if len(rows[0]) == len(cuts):  # a date and its time have one title
        cells = (cell for cell in cells if not moment(cell))
    are_parted = not any(" " in cell and is_data(cell.split()[-1]) for cell in cells)
    return are_parted and len(cuts) < len(rows[-1])


def _title_count(lines: Sequence[str]) -> int:
    """How many lines of prose stand above rows of numbers."""
    rows = _words(lines)
    odd = [at for at, row in enumerate(rows) if len(row) != len(rows[-1])]
    count = odd[-1] + 1 if odd else 0
    is_few = count <= _TITLE_LINES and count + 2 < len(rows)
    are_numbers = all(2 * sum(map(is_data, row)) > len(row) for row in rows[count + 1 :])
    has_header = count < len(rows) and not any(map(is_data, rows[count]))
    is_short_header = count == 1 and len(rows[0]) == len(rows[-1]) - 1 and not has_header
    return count if is_few and are_numbers and not is_short_header else 0


def table_lines(
    reading: Reading, lines: Iterable[str], start: int = 1
) -> Iterator[tuple[int, str]]:
    start, skip = max(start, reading.choices.header or 1), reading.choices.skip
    for number, line in enumerate(lines, 1):
        is_aside = line.startswith("#") or _RULE.fullmatch(line) or FOOTNOTE.match(line)
        if line.strip() and not is_aside and number >= start and number not in skip:
            yield number, line.rstrip()


def _may_be_within_cells(lines: Sequence[str], marked: str) -> bool:
    if not lines:
        return False
    if marked == "\t":
        numbers_apart = (re.search(r"\d  +[-.\d]", line) for line in lines[1:] or lines)
        return "\t" not in "".join(lines) or all(numbers_apart)
    words = [word for line in lines[1:] for word in line.split()]
    are_numbers = len(words) >= 2 * len(lines[1:]) > 0 and all(map(numeral, words))
    return marked == "," and (
        are_numbers or ("," not in lines[0] and bool(_WIDE_GAP.search(lines[0])))
    )


def _words(lines: Iterable[str]) -> list[list[str]]:
    plain = (line.replace("\t", " ").strip() for line in lines)
    return list(csv.reader(plain, delimiter=" ", skipinitialspace=True))


def _are_words_apart(lines: Sequence[str]) -> bool:
    """Whether all lines have as many words, and some column of those is numbers or dates."""
    rows = _words(lines)
    body = rows[1:] or rows
    if not body or len(widths := set(map(len, body))) > 1 or (width := widths.pop()) < 2:
        return False
    # R leaves its row names without a title.
    if len(rows[0]) != width and not len(rows[0]) == width - 1 > 1:
        return False
    wholes = [line.strip() for line in lines[1:] or lines]
    if all(moment(x) or ((found := numeral(x)) and found.unit) for x in wholes):
        return False
    if len(rows) == 1:
        return all(map(is_data, rows[0]))
    return any(
        any(map(is_data, column)) and all(is_data(x) or is_placeholder(x) for x in column)
        for column in zip(*body, strict=True)
    )


def with_plain_blanks(reading: Reading, head: Sequence[str], lines: Iterable[str]) -> Iterator[str]:
    """The lines with no tabs or rules, and without the `#` that NumPy puts before a header."""
    table = list(table_lines(reading, head))
    count = _title_count(_finished([line for _, line in table]))
    titles, table = dict(table[:count]), table[count:]
    rows = _words(line for _, line in table)
    if titles:
        reading.notes.append(
            f"left out {plural(count, 'line')} above the table, starting with "
            f"{excerpt(titles[min(titles)])}; 'separator:tab' keeps each line whole"
        )
    are_numbers = all(is_data(word) for row in rows[1:] for word in row)
    if not are_numbers or all(numeral(line.strip()) for _, line in table[1:]):
        reading.notes.append(
            "blanks were taken to separate the columns; 'separator:tab' keeps each line whole"
        )
    above = table[0][0] - 1 if all(map(is_data, rows[0])) else 0
    is_told = False
    for number, line in enumerate(lines, 1):
        if line.startswith("#"):
            is_header = number == above and len(line[1:].split()) == len(rows[0])
            if is_header and reading.choices.header is None and number not in reading.choices.skip:
                note_names_in_comment(reading, number)
            elif not is_header and not is_told:
                is_told = True
                reading.notes.append("left out the lines that start with #")
            line = line[1:] if is_header else ""
        yield (
            "\n"
            if number in titles or _RULE.fullmatch(line)
            else line.replace("\t", " ").strip() + "\n"
        )


def _used_places(lines: Sequence[str]) -> Array:
    """For each place in a line, whether any of them has something there."""
    codes = np.array(lines, f"U{max(map(len, lines))}").view(np.uint32).reshape(len(lines), -1)
    return np.asarray(((codes > ord(" ")) & (codes != ord("\xa0"))).any(axis=0))


def _starts(reading: Reading, lines: Sequence[str]) -> list[int]:
    """Where each column starts. Blanks that happen to line up within one do not part it."""
    used, below = np.zeros((2, max(map(len, lines)) + 1), bool)
    reserve((used.size, min(len(lines), 1 << 14)), 5)
    for block in blocks(reading.env, lines[1:]):
        found = _used_places(block)
        below[: found.size] |= found
    used[: len(lines[0])] = _used_places(lines[:1])
    edges = np.flatnonzero(np.diff(used | below, prepend=False)).reshape(-1, 2).tolist()
    starts = [0]
    for (_, last), (start, end) in pairwise(edges):
        has_values = below[starts[-1] : last].any() and below[start:end].any()
        if used[start:end].any() and (has_values or start - last > 1):
            starts.append(start)
    return starts


def _rules(reading: Reading, head: Sequence[str], start: int) -> list[str]:
    """The line under the header, if it has dashes for each column."""
    first = next(table_lines(reading, head, start), (0, ""))[0]
    return [
        x.rstrip() for x in head[first : first + 1] if _RULE.fullmatch(x) and len(x.split()) > 1
    ]


def _fixed_start(reading: Reading, head: Sequence[str]) -> int:
    """The line at which columns of fixed width begin, below any title, or 0."""
    after_gaps = [n + 2 for n, line in enumerate(head[:_TITLE_LINES]) if not line.strip()]
    widths = {0: 1}
    for start in 1, *after_gaps:
        lines = [line for _, line in table_lines(reading, head, start)]
        if len(lines) < 2 or max(map(len, lines)) > _WIDEST or "\t" in "".join(lines):
            continue
        is_padded = 2 * sum(bool(_WIDE_GAP.search(line)) for line in lines) >= len(lines)
        is_ruled = any(map(_RULE.fullmatch, head[start : start + 1])) or _rules(
            reading, head, start
        )
        is_most = 2 * len(lines) > sum(1 for _ in table_lines(reading, head))
        if (is_padded or is_ruled) and is_most:
            widths[start] = len(_starts(reading, lines))
    return max(widths, key=widths.__getitem__)


def fixed_rows(reading: Reading, head: Sequence[str], lines: Iterable[str]) -> Iterator[Row]:
    """Every line has a say in where the columns are, so that none is cut within a word."""
    reserve((reading.path.stat().st_size,), 4)
    start = _fixed_start(reading, head) or 1
    every = list(lines)
    table = [line for _, line in table_lines(reading, every, start)]
    if not table:
        return
    rules = _rules(reading, head, start)
    first = [line for _, line in table_lines(reading, head, start)] or table
    starts, expected = _starts(reading, table + rules), _starts(reading, first + rules)
    if len(starts) < len(expected):
        _refuse_overrun(reading, table_lines(reading, every, start), expected)
    if not reading.choices.separator:
        reading.notes.append(
            "the columns were taken to have fixed widths, starting at characters "
            f"{' '.join(str(at + 1) for at in starts)}; 'separator:tab' keeps each line whole"
        )
    cuts = [slice(*ends) for ends in pairwise([*starts, None])]
    for number, line in enumerate(every, 1):
        if line.strip() and not _RULE.fullmatch(line):
            cells = (
                [line.strip()]
                if number < start or FOOTNOTE.match(line)
                else [line[cut].strip() for cut in cuts]
            )
            yield Row(number, cells, line)


def _refuse_overrun(reading: Reading, lines: Iterable[tuple[int, str]], starts: list[int]) -> None:
    for number, line in lines:
        if any(len(line[at - 1 : at + 1].strip()) == 2 for at in starts[1:]):
            raise reading.error(
                f"line {number} does not keep to the columns of the lines above it; "
                f"mend it, or leave it out with 'skip:{number}'"
            )
