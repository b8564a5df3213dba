"""Finds the table among the rows of a file or a sheet: its header, its names and its body."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, count, islice, pairwise, zip_longest
from typing import NamedTuple

from interp.errors import plural
from interp.syntax.lexer import MARKS, is_name
from interp.tablefiles.cells.recognizing import is_data, is_placeholder, trimmed
from interp.tablefiles.cells.rows import Row, kept_rows
from interp.tablefiles.reading import Reading, excerpt

HEAD = 200  # rows that are looked at to find the layout
_YEAR = re.compile(r"(?:19|20)\d\d")
_COMMENT = re.compile(r"#.* |##|// ")
_DASHES = re.compile(r":?[-=]{2,}:?")


class Layout(NamedTuple):
    header: Row | None
    titles: list[str]  # of every column, as the file has them
    head: list[Row]  # the first rows of the body
    body: Iterator[Row]  # all of them


def find_layout(reading: Reading, all_rows: Iterable[Row]) -> Layout:
    rows, chosen = kept_rows(reading, all_rows), reading.choices.header
    header = None
    if chosen:
        header = next((row for row in rows if row.line >= chosen), None)
        if header is None or header.line != chosen:
            raise reading.error(f"there is no header at line {chosen}, which is empty")
    head = list(islice(rows, HEAD))
    if not head and header is None:
        raise reading.error("it is empty")
    if chosen is None:
        header, head = _split(reading, head)
    if header:
        header, head = _with_lower_levels(reading, header, head)
        if head and chosen is None and _is_rule(head[0]) and not reading.is_exact:
            reading.notes.append(f"left out the dashes on line {head[0].line}")
            header, head = header._replace(source=""), head[1:]
        header = _with_untitled(reading, header, head)
    titles = list(header.cells) if header else [""] * _usual_length(head)
    return Layout(header, titles, head[: reading.limit], islice(chain(head, rows), reading.limit))


def _usual_length(rows: Sequence[Row]) -> int:
    lengths = Counter(len(row.cells) for row in rows)
    return max(lengths, key=lambda length: (lengths[length], length))


def _split(reading: Reading, head: list[Row]) -> tuple[Row | None, list[Row]]:
    """The header, if there is one, and the rows below it."""
    comments = _comment_count(head)
    start = _header_place(head[comments:])
    if start and (higher := _higher_header(reading, head[comments:], start)) is not None:
        start = higher
    if start := start + comments:
        note_lines_above(reading, start, head[0].line, " ".join(head[0].cells))
    header, *body = head[start:]
    if all(map(is_data, header.filled)) and not _are_years(header, body):
        reading.notes.append(
            f"line {header.line} holds no names, so it was read as data; "
            f"'header:{header.line}' makes it the header"
        )
        return None, head[start:]
    if header.cells[0].startswith("# "):
        note_names_in_comment(reading, header.line)
    if reading.choices.levels or _is_upper_level(header, body):
        return header, body
    numbers = [sum(map(is_data, row.filled)) for row in (header, *body[:1])]
    if numbers[0] == len(header.filled) or (body and 0 < numbers[0] >= numbers[1]):
        reading.notes.append(
            f"line {header.line} was taken as the header; 'header:0' makes it data"
        )
    elif len(body) > 1 and _is_annotation(body[0], body[1:]):
        reading.notes.append(
            f"line {body[0].line} is unlike the rows below it; 'skip:{body[0].line}' leaves it out"
        )
    return header, body


def note_lines_above(reading: Reading, count: int, line: int, text: str) -> None:
    reading.notes.append(
        f"left out {plural(count, 'line')} above the header, starting with {excerpt(text)}; "
        f"'header:{line}' keeps them"
    )


def note_names_in_comment(reading: Reading, line: int) -> None:
    reading.notes.append(f"the comment on line {line} gave the names; 'skip:{line}' leaves it out")


def _comment_count(head: Sequence[Row]) -> int:
    """The comments at the top, but for a last one that fits the columns and has no rival."""
    count = next((at for at, row in enumerate(head) if not _COMMENT.match(row.cells[0])), 0)
    if count and len(head[count - 1].cells) == _usual_length(head[count:]):
        is_full = len(head[count - 1].filled) == len(head[count - 1].cells)
        return count - (is_full and not _heads_data(head[count], head[count + 1 :], []))
    return count


def _are_years(row: Row, below: Sequence[Row]) -> bool:
    """Whether its numbers are a run of years, above cells that are mostly not years."""
    if len(row.filled) < 2 or not all(map(_YEAR.fullmatch, row.filled)):
        return False
    steps = {int(b) - int(a) for a, b in pairwise(row.filled)}
    is_run = steps <= set(range(1, 11)) or steps <= set(range(-10, 0))
    cells = [cell for other in below for cell in other.filled]
    return is_run and 2 * sum(map(bool, map(_YEAR.fullmatch, cells))) <= len(cells)


def _is_rule(row: Row) -> bool:
    return len(row.filled) > 1 and all(map(_DASHES.fullmatch, row.filled))


def _higher_header(reading: Reading, head: Sequence[Row], place: int) -> int | None:
    """A row above the first full one that is the header, though it leaves columns untitled."""
    full, above, below = head[place], head[place - 1], head[place + 1 :]
    if above.line + 1 == full.line:
        levels = reading.choices.levels or 1
        if levels > 1:
            return max(0, place - levels + 1)
        if not reading.choices.levels and _is_upper_level(above, head[place:]):
            return place - 1
        is_short = len(above.cells) > 1 and _lacks_row_title(above, head[place:])
        if is_short and not _heads_data(full, below, []):
            return place - 1
    usual = sorted(len(row.filled) for row in head[place:])[len(below) // 2]
    for at, row in enumerate(head[:place]):
        fill = len(row.filled)
        is_wide = fill > 1 and (2 * fill > len(full.filled) or fill >= usual)
        is_near = full.line - row.line == place - at and len(row.cells) == len(full.cells)
        if is_wide and is_near and not _data_count(row) and not row.cells[0].startswith("#"):
            if _heads_data(full, below, row.cells, least=place - at):
                return None
            reading.notes.append(
                f"line {row.line} was taken as the header, though it leaves a column untitled; "
                f"'header:{full.line}' starts below it"
            )
            return at
    return None


def _heads_data(row: Row, below: Sequence[Row], titles: Sequence[str], least: int = 1) -> bool:
    """Whether it has a word above numbers or dates. In a titled column, a few of those do."""
    columns = zip(row.cells, *(other.cells for other in below), strict=False)
    for place, (top, *rest) in enumerate(map(trimmed, column) for column in columns):
        values = [cell for cell in rest if cell and not is_placeholder(cell)]
        is_titled = place < len(titles) and trimmed(titles[place])
        is_enough = values and (is_titled or (2 * len(values) > len(rest) and len(values) >= least))
        if _is_word(top) and is_enough and 2 * sum(map(is_data, values)) > len(values):
            return True
    return False


def _is_upper_level(upper: Row, rows: Sequence[Row]) -> bool:
    """Whether its titles each span several columns, which the next row tells apart."""
    if len(rows) < 2 or len(upper.cells) != len(rows[0].cells) or _data_count(rows[0]):
        return False
    tops, lows = ([trimmed(cell) for cell in row.cells] for row in (upper, rows[0]))
    spans = [at for at in range(1, len(tops)) if tops[at - 1] and not tops[at]]
    if not any(lows[at - 1] and lows[at] for at in spans) or _data_count(upper):
        return False
    if len(upper.filled) == 1 and tops[0]:  # a title
        return False
    is_lacking = any(top and not low for top, low in zip(tops, lows, strict=True))
    is_repeating = len(set(rows[0].filled)) < len(rows[0].filled)
    if (is_lacking or is_repeating) and _heads_data(rows[0], rows[1:], []):
        return True
    # A row of data would not lack what every other row has.
    return any(
        top and not low and all(trimmed("".join(row.cells[at : at + 1])) for row in rows[1:])
        for at, (top, low) in enumerate(zip(tops, lows, strict=True))
    )


def _with_lower_levels(reading: Reading, header: Row, head: list[Row]) -> tuple[Row, list[Row]]:
    """A header of several rows as one, and the rows that are left."""
    levels = reading.choices.levels
    if levels is None and reading.choices.header is None and _is_upper_level(header, head):
        levels = 2
        reading.notes.append(
            f"lines {header.line} and {head[0].line} were joined to make the names; "
            f"'header:{header.line}' takes the first alone"
        )
    if not levels or levels == 1:
        return header, head
    titles, last = [], [""] * levels
    rows = [row.cells for row in (header, *head[: levels - 1])]
    for column in zip_longest(*rows, fillvalue=""):
        words = list(map(trimmed, column))
        first = next((level for level, word in enumerate(words) if word), 0)
        last = last[:first] + words[first:]  # a title spans the blank cells to its right
        titles.append(" ".join(filter(None, last)))
    return Row(header.line, titles), head[levels - 1 :]


def _lacks_row_title(header: Row, rows: Sequence[Row]) -> bool:
    """Whether each row starts with a name that has no title above it, as R writes them."""
    width = len(header.cells) + 1
    if not rows or any(len(row.cells) != width for row in rows) or _data_count(header):
        return False
    names = [trimmed(row.cells[0]) for row in rows]
    are_names = not any(map(is_data, names)) or all(row.source.startswith('"') for row in rows)
    is_count = len(names) > 1 and names == [str(n + 1) for n in range(len(names))]
    is_distinct = all(names) and len(set(names)) == len(names)
    has_last = any(trimmed(row.cells[-1]) for row in rows)
    return (are_names or is_count) and is_distinct and has_last


def _with_untitled(reading: Reading, header: Row, head: Sequence[Row]) -> Row:
    """With a blank title more, if it is one short."""
    place = reading.choices.untitled
    if place is None and _lacks_row_title(header, head):
        reading.notes.append(
            "the header is one title short, so the first column was taken to be row names, and is "
            "c1; 'untitled:last' gives the titles to the first columns"
        )
    elif place is None or not head or _usual_length(head) != len(header.cells) + 1:
        return header
    return Row(header.line, [*header.cells, ""] if place == "last" else ["", *header.cells])


def _is_annotation(row: Row, below: Sequence[Row]) -> bool:
    """Whether it holds no data, but words above numbers, as a row of units does."""
    columns = zip(row.cells, *(other.cells for other in below), strict=False)
    return not _data_count(row) and any(
        _is_word(trimmed(top)) and all(is_data(trimmed(c)) for c in rest) for top, *rest in columns
    )


def _is_word(cell: str) -> bool:
    return bool(cell) and not is_placeholder(cell) and not is_data(cell)


def _data_count(row: Row) -> int:
    """Years do not count, since they often head columns."""
    return sum(is_data(cell) and not _YEAR.fullmatch(cell) for cell in row.filled)


def _header_place(head: Sequence[Row]) -> int:
    """Titles and remarks fill fewer cells than the header does, and a header holds words."""
    fills = [len(row.filled) for row in head]
    length = _usual_length(head)
    full = max(fill for fill, row in zip(fills, head, strict=True) if len(row.cells) == length)
    for place, row in enumerate(head):
        is_comment = row.cells[0].startswith(("# ", "//")) and len(row.cells) != length
        corner = fills[place] > 1 and not trimmed(row.cells[0])  # a header may leave it empty
        if fills[place] + corner >= full and not is_comment:
            break
    if place == 0 or is_comment:
        return 0
    lone = [
        fill == 1 or row.cells[0].startswith("# ") for fill, row in zip(fills, head, strict=True)
    ]
    if full == 2 and not trimmed(head[place - 1].cells[0]) and _data_count(head[place]):
        return place - 1
    is_wordy, below = not _data_count(head[place]), head[place + 1 : place + 4]
    after_gap = head[place].line > head[place - 1].line + 1
    is_early = lone[:place].count(False) <= max(4, len(head) - place)
    if is_wordy and is_early and (after_gap or any(map(_data_count, below))):
        return place
    first_wide = lone.index(False) if False in lone else 0
    is_named = not any(map(is_data, head[first_wide].filled[:1])) and (
        full > 2 or after_gap or is_wordy
    )
    return first_wide if is_named else 0


def column_names(reading: Reading, titles: Sequence[str]) -> list[str]:
    """Distinct ELI names that are close to the titles."""
    wanted = [_name(title) or f"c{number}" for number, title in enumerate(titles, 1)]
    names: dict[str, None] = {}
    reserved = set(wanted)
    for title, name in zip(titles, wanted, strict=True):
        if name in names or not is_name(name):
            numbered = (f"{name}_{number}" for number in count(1 + (name in names)))
            name = next(new for new in numbered if new not in reserved)
            reserved.add(name)
            reading.notes.append(f"the column {excerpt(title)} is named {name}")
        names[name] = None
    return list(names)


def _name(title: str) -> str:
    if is_name(title):
        return title
    # NFKC would spell the vowel AM of Thai and Lao as no keyboard does.
    plain = re.sub("[^\u0e33\u0eb3]+", lambda run: unicodedata.normalize("NFKC", run[0]), title)
    words = re.findall(rf"[^\W_](?:[^\W_]|[{MARKS}])*", plain.replace("%", " pct "))
    name = "_".join(words)
    return "c" + name if name[:1].isdigit() else name
