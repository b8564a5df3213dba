"""Regular expressions on many strings at once, by the RE2 library inside DuckDB.

RE2 needs no time limit, and no Python string for each text. It is given only patterns and texts
for which it finds just what Python finds. Other texts go one by one, and other patterns decline.
"""

import re
from collections.abc import Callable, Iterator
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from interp.primitives.text.at_once import BLOCK, grouped
from interp.primitives.text.strings import Result, as_value, each_result
from interp.values import coerce
from interp.values.context import Context
from interp.values.kinds import BOOL, CHAR, INT, OBJECT, Array
from interp.values.limits import reserve
from interp.values.model import List, Packed, Value, chars, enclosed, items_of, text_of
from interp.values.packed import (
    Ragged,
    chained,
    gathered_runs,
    list_of_texts,
    offsets_of,
    taken,
)


class Matching:
    """When RE2 is used. Tests change this, to compare both ways."""

    least = 20_000  # strings; fewer are done before DuckDB has been imported


_BATCH = 1 << 22  # characters between two looks for an interrupt
_MEMBER = r"(?:\\[dwst]|\\[^\w\s]|[^][\\&|~-](?:-[^][\\&|~-])?|[&|~])"
_COUNT = "(?:0|[1-9][0-9]?)"  # RE2 takes {02} for text
_PIECE = (
    rf"(?P<atom>\\[dwsDWSt]|\\[ -/:-@\[-`{{-~]|\[\^?(?:-(?!-))?{_MEMBER}+-?\]|[^][(){{}}\\|*+?^$])"
    r"|(?P<edge>[$^]|\\b)|(?P<open>\((?:\?:|\?P<[A-Za-z]\w*>|(?!\?)))|(?P<close>\))|(?P<bar>\|)"
    rf"|(?P<count>(?:[*+?]|\{{{_COUNT}(?:,{_COUNT}?)?\}})(?!\+)\??)|(?P<other>.)"
)
_PLAIN_REPLACEMENT = r"(?:[^\\]|\\\\|\\\d(?!\d))*"


def _least_length(pattern: str) -> int | None:
    """Of a match; None unless the two libraries read the pattern alike.

    They part where something that may match nothing is repeated.
    """
    groups: list[list[list[int]]] = [[[]]]  # the open groups, their branches, their pieces' lengths
    for found in re.finditer(_PIECE, pattern.removeprefix("(?i)"), re.DOTALL):
        kind, pieces = found.lastgroup, groups[-1][-1]
        if kind == "other" or (kind == "count" and not (pieces and pieces[-1])):
            return None
        if kind == "count":
            pieces[-1] *= not re.match(r"[*?]|\{0", found[0])
        elif kind == "open":
            groups.append([[]])
        elif kind == "bar":
            groups[-1].append([])
        elif kind == "close":
            least = min(map(sum, groups.pop()))
            groups[-1][-1].append(least)
        else:
            pieces.append(kind == "atom")
    return min(map(sum, groups[0]))


@cache
def _database() -> Any:
    import duckdb

    settings = (
        "autoinstall_known_extensions",
        "autoload_known_extensions",
        "enable_external_access",
    )
    connection = duckdb.connect(config={**dict.fromkeys(settings, False), "threads": 1})
    return connection.execute("SET GLOBAL arrow_large_buffer_size = true")


def _column(strings: Ragged) -> Any:
    """An Arrow table with the strings as `s`."""
    import pyarrow

    data, offsets = strings
    if data.max(initial=0) < 128:
        raw = data.astype(np.uint8)
    else:
        raw = np.frombuffer(text_of(data).encode(), np.uint8)
        offsets = np.append(np.flatnonzero(raw & 0xC0 != 0x80), raw.size)[offsets]
    buffers = [None, pyarrow.py_buffer(np.ascontiguousarray(offsets)), pyarrow.py_buffer(raw)]
    column = pyarrow.Array.from_buffers(pyarrow.large_string(), offsets.size - 1, buffers)
    return pyarrow.table({"s": column})


def _decoded(column: Any) -> Packed:
    _, bounds, buffer = column.buffers()
    offsets = np.frombuffer(bounds, INT)[column.offset : column.offset + len(column) + 1]
    raw = np.frombuffer(buffer, np.uint8)[offsets[0] : offsets[-1]]
    if raw.max(initial=0) < 128:
        return Packed(raw.copy(), offsets - offsets[0])
    starts = np.flatnonzero(raw & 0xC0 != 0x80)
    return Packed(chars(raw.tobytes().decode()), np.searchsorted(starts, offsets - offsets[0]))


def _bits(column: Any) -> Array:
    return np.frombuffer(column.buffers()[1], np.uint8, len(column), column.offset) > 0


def _batches(env: Context, strings: Ragged, query: str, **texts: str) -> Iterator[Any]:
    """The rows of the answer. The texts are bound to variables, never pasted into the query."""
    import pyarrow

    data, offsets = strings
    firsts = np.searchsorted(offsets, np.arange(_BATCH, data.size, _BATCH)).tolist()
    with _database().cursor() as cursor:
        for name, text in texts.items():
            cursor.execute(f"SET VARIABLE {name} = $1", [text]).fetchall()
        for first, last in pairwise(sorted({0, *firsts, offsets.size - 1})):
            env.poll()
            part = Ragged.of(Packed(data, offsets[first : last + 1]))
            cursor.register("texts", _column(part))
            yield from pyarrow.RecordBatchReader.from_stream(
                cursor.sql(f"SELECT {query} FROM texts")
            )


class _Division(NamedTuple):
    """The strings that RE2 is given, and the results for the others."""

    pattern: str  # as RE2 is to have it
    plain: Ragged
    is_other: Array
    others: list[Result]


def _divided(
    env: Context, pattern: str, one: Callable[[str], Result], strings: Ragged, least: int = 0
) -> _Division | None:
    """RE2 has only ASCII in its classes, and other views of line ends and control characters."""
    data, offsets = strings
    if offsets.size <= Matching.least or not pattern.isprintable():
        return None
    if (length := _least_length(pattern)) is None or length < least:
        return None
    if len(names := re.findall(r"\(\?P<(\w+)", pattern)) > len(set(names)):  # one group, or two
        return None
    needs_ascii, top = re.search(r"\\b|^\(\?i", pattern), data.max(initial=0)
    if pattern.startswith("(?i") and not pattern.isascii():
        return None
    if top >= 127 and not needs_ascii:
        pattern = _with_wider_classes(pattern, data)
    if not _is_taken(pattern):
        return None
    is_other, end = np.zeros(offsets.size - 1, BOOL), 127 if needs_ascii else 0xD800
    if data.size and (data.min() < 32 or top >= end):
        odd = np.flatnonzero((data >= end) | ((data < 32) & (data != 9)))
        is_other = np.diff(np.searchsorted(odd, offsets)) > 0
    if not is_other.any():
        return _Division(pattern, strings, is_other, [])
    if is_other.all():
        return None
    plain, others = (
        gathered_runs(data, strings.starts[rows], strings.lengths[rows])
        for rows in (~is_other, is_other)
    )
    results = each_result(env, one, coerce.texts(others, "the text"))
    return _Division(pattern, Ragged.of(plain), is_other, results)


def _with_wider_classes(pattern: str, data: Array) -> str:
    """Each class such as \\w is written out, with those of its members that are in the texts."""
    import regex

    if not re.search(r"\\[dwsDWS]", pattern):
        return pattern
    is_present = np.zeros(0xD800, BOOL)
    for start in range(0, data.size, BLOCK):
        block = data[start : start + BLOCK]
        is_present.put(block[block >= 127], True, mode="clip")
    alphabet = text_of(np.flatnonzero(is_present).astype(CHAR))

    def members(escape: re.Match[str]) -> str:
        if escape[0][1] not in "dwsDWS":
            return escape[0]
        return escape[0].lower() + "".join(regex.findall(escape[0].lower(), alphabet))

    def widened(piece: re.Match[str]) -> str:
        text = re.sub(r"\\.", members, piece[0])
        if piece[0][0] == "\\" and piece[0][1] in "dwsDWS":
            return f"[{'^' * piece[0].isupper()}{text}]"
        return text

    return re.sub(_PIECE, widened, pattern, flags=re.DOTALL)


def _is_taken(pattern: str) -> bool:
    try:
        import duckdb
        import pyarrow  # noqa: F401 - some systems have no wheel of it
    except ImportError:
        return False
    with _database().cursor() as cursor:
        try:
            cursor.execute("SELECT regexp_matches('', $1)", [pattern]).fetchall()
        except duckdb.Error:
            return False
    return True


def _whole(parts: list[Packed]) -> Packed:
    """Parts in ASCII stay bytes until now, which saves a copy four times as large."""
    reserve((sum(part.data.size for part in parts),), CHAR.itemsize)
    lengths = np.concatenate([Ragged.of(part).lengths for part in parts])
    return Packed(np.concatenate([part.data for part in parts], dtype=CHAR), offsets_of(lengths))


_FOUND = "regexp_matches(s, getvariable('pattern'))::UTINYINT"


def matches(
    env: Context, pattern: str, one: Callable[[str], Result], strings: Ragged
) -> Value | None:
    if (division := _divided(env, pattern, one, strings)) is None:
        return None
    batches = _batches(env, division.plain, _FOUND, pattern=division.pattern)
    result = np.empty(division.is_other.size, BOOL)
    result[~division.is_other] = np.concatenate([_bits(batch.column(0)) for batch in batches])
    result[division.is_other] = division.others
    return result


def rewrite(
    env: Context, pattern: str, new: str, one: Callable[[str], Result], strings: Ragged
) -> Value | None:
    """The libraries also part over an empty match that follows another match."""
    if not (new.isprintable() and re.fullmatch(_PLAIN_REPLACEMENT, new) and len(new) < 100):
        return None
    if (division := _divided(env, pattern, one, strings, least=1)) is None:
        return None
    query = "regexp_replace(s, getvariable('pattern'), getvariable('new'), 'g')"
    batches = _batches(env, division.plain, query, pattern=division.pattern, new=new)
    result = _whole([_decoded(batch.column(0)) for batch in batches])
    if not division.others:
        return result
    texts = list(map(str, division.others))
    others = Packed(chars("".join(texts)), offsets_of(np.array(list(map(len, texts)))))
    order = np.argsort(np.argsort(division.is_other, kind="stable"))
    return taken(chained([result, others]), order)


def extract(
    env: Context, pattern: str, groups: int, one: Callable[[str], Result], strings: Ragged
) -> Value | None:
    if (division := _divided(env, pattern, one, strings)) is None:
        return None
    if groups:
        names = [f"g{number}" for number in range(groups)]
        query = f"{_FOUND}, unnest(regexp_extract(s, getvariable('pattern'), {names}))"
    else:
        query = f"{_FOUND}, regexp_extract(s, getvariable('pattern'))"
    marks, parts = [], []
    for batch in _batches(env, division.plain, query, pattern=division.pattern):
        marks.append(_bits(batch.column(0)))
        columns = Ragged.of(chained([_decoded(each) for each in batch.columns[1:]]))
        rows = np.flatnonzero(marks[-1])
        order = (rows[:, None] + np.arange(max(groups, 1)) * marks[-1].size).ravel()
        parts.append(gathered_runs(columns.data, columns.starts[order], columns.lengths[order]))
    found, counts = _whole(parts), np.zeros(division.is_other.size, INT)
    counts[~division.is_other] = np.concatenate(marks)
    if groups:
        items = grouped(Ragged.of(found), counts * groups).items
    elif counts.all():
        return found
    else:
        items = enclosed(list_of_texts([])).repeat(counts.size)
        items[counts > 0] = np.fromiter(items_of(found), OBJECT, found.count)
    items[division.is_other] = np.fromiter(map(as_value, division.others), OBJECT)
    return List(items)
