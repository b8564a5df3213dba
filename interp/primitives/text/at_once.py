"""Finding, cutting and replacing in many strings at once, while they lie end to end.

Long passes go a block at a time, so that their temporaries stay in the processor's cache.
"""

import contextlib
import gc
from collections.abc import Callable, Iterator
from itertools import pairwise, repeat

import numpy as np

from interp.values.kinds import BOOL, CHAR, INT, OBJECT, Array
from interp.values.limits import reserve
from interp.values.model import List, Packed, Value, chars, enclosed, text_of
from interp.values.packed import (
    Ragged,
    copy_runs,
    gathered_runs,
    list_of_runs,
    list_of_texts,
    offsets_of,
)

BLOCK = 1 << 17  # characters


def blocks(strings: Ragged) -> Iterator[tuple[int, Ragged]]:
    """Runs of whole strings, each with the number of its first."""
    data, offsets = strings
    count = offsets.size - 1
    firsts = np.searchsorted(offsets, np.arange(BLOCK, data.size, BLOCK)).tolist()
    for first, last in pairwise(sorted({0, *firsts, count})):
        bounds = offsets[first : last + 1]
        yield first, Ragged(data[bounds[0] : bounds[-1]], bounds - bounds[0])


def narrowed(data: Array) -> Array:
    """As bytes, if every character fits in one."""
    return data.astype(np.uint8) if data.max(initial=0) < 256 else data


def _compressed(data: Array, kept: Array) -> Array:
    """Deleting bytes takes half the time of NumPy's selection, whose runs are short here."""
    if data.dtype == CHAR or not data.all():
        return np.asarray(data[kept])
    return np.frombuffer((data * kept).tobytes().translate(None, b"\0"), np.uint8)


def _starts(data: Array, part: str) -> Array:
    """Where `part` starts, whether or not it lies within one string."""
    room = data.size - len(part) + 1
    if room <= 0:
        return np.zeros(0, INT)
    marks = data[:room] == ord(part[0])
    for at, character in enumerate(part[1:4], 1):
        marks &= data[at : room + at] == ord(character)
    starts = np.flatnonzero(marks)
    for at, character in enumerate(part[4:], 4):
        starts = starts[data[starts + at] == ord(character)]
    return starts


def _counts_before(places: Array, offsets: Array) -> Array:
    return np.asarray(np.searchsorted(places, offsets))


def _occurrences(data: Array, offsets: Array, part: str) -> tuple[Array, Array, bool]:
    """Their starts, how many precede each offset, and whether any ran over a string's end."""
    starts = _starts(data, part)
    before = _counts_before(starts, offsets)
    if len(part) > 1 and starts.size:
        ends = offsets[1:]
        if ((starts[before[1:] - 1] + len(part) > ends) & (before[1:] > 0)).any():
            starts = starts[starts + len(part) <= ends.repeat(np.diff(before))]
            return starts, _counts_before(starts, offsets), True
    return starts, before, False


def _overlap(starts: Array, part: str) -> bool:
    return len(part) > 1 and bool((np.diff(starts) < len(part)).any())


def _leftmost(starts: Array, part: str) -> Array:
    """The occurrences that a search from the left takes."""
    kept, free = [], 0
    for start in starts.tolist():
        if start >= free:
            kept.append(start)
            free = start + len(part)
    return np.array(kept, INT)


class _Builder:
    """Strings that are added a block at a time. Room that is never filled takes no memory."""

    def __init__(self, room: int) -> None:
        reserve((room,), CHAR.itemsize)
        self.data, self.size, self.ends = np.empty(room, CHAR), 0, [np.zeros(1, INT)]

    def add(self, data: Array, ends: Array) -> None:
        size = self.size + data.size
        if size > self.data.size:
            reserve((2 * size,), CHAR.itemsize)
            old, self.data = self.data, np.empty(2 * size, CHAR)
            self.data[: self.size] = old[: self.size]
        self.data[self.size : size] = data
        self.ends.append(ends + self.size)
        self.size = size

    def finished(self) -> Ragged:
        data = self.data[: self.size]
        is_small = self.size * 4 < self.data.size
        return Ragged(data.copy() if is_small else data, np.concatenate(self.ends))


def searched(part: str, origin: int, strings: Ragged) -> Value:
    places, counts = [], []
    for _, (data, offsets) in blocks(strings):
        starts, before, _ = _occurrences(narrowed(data), offsets, part)
        counts.append(np.diff(before))
        places.append(starts - (offsets[:-1] - origin).repeat(counts[-1]))
    return list_of_runs(np.concatenate(places), offsets_of(np.concatenate(counts)))


def replaced(old: str, new: str, strings: Ragged) -> Value:
    result = _Builder(strings.data.size * (1 + (len(new) > len(old))))
    fits_bytes = max(map(ord, old + new)) < 256
    for _, (data, offsets) in blocks(strings):
        data = narrowed(data) if fits_bytes else data
        starts, before, crosses = _occurrences(data, offsets, old)
        if _overlap(starts, old):
            starts = _leftmost(starts, old)
            before = _counts_before(starts, offsets)
        reserve((data.size + starts.size * len(new),), 2 * CHAR.itemsize)
        if len(old) == len(new):
            data = data.copy()
            for at, character in enumerate(new):
                data[starts + at] = ord(character)
        elif crosses:
            data = chars(_spliced(text_of(data), starts, old, new))
        elif data.dtype == CHAR:
            data = chars(text_of(data).replace(old, new))
        else:
            changed = data.tobytes().replace(old.encode("latin-1"), new.encode("latin-1"))
            data = np.frombuffer(changed, np.uint8)
        result.add(data, offsets[1:] + before[1:] * (len(new) - len(old)))
    return list_of_runs(*result.finished())


def _spliced(text: str, starts: Array, old: str, new: str) -> str:
    firsts, lasts = [0, *(starts + len(old)).tolist()], [*starts.tolist(), len(text)]
    return new.join(map(text.__getitem__, map(slice, firsts, lasts)))


def _cut(data: Array, offsets: Array, starts: Array, width: int) -> tuple[Array, Array, Array]:
    """Without the separators at `starts`: the characters, each piece's end, each string's count."""
    before = _counts_before(starts, offsets)
    kept = np.ones(data.size, BOOL)
    for at in range(width):
        kept[starts + at] = False
    is_cut = np.ones(starts.size + offsets.size - 1, BOOL)
    lasts = before[1:] + np.arange(offsets.size - 1)
    is_cut[lasts] = False
    ends = np.empty(is_cut.size, INT)
    ends[lasts] = offsets[1:] - width * before[1:]
    ends[is_cut] = starts - width * np.arange(starts.size)
    return _compressed(data, kept), ends, np.diff(before) + 1


def pieces(separator: str, strings: Ragged) -> Value:
    result, counts = _Builder(strings.data.size), []
    for _, (data, offsets) in blocks(strings):
        data = narrowed(data)
        starts = _occurrences(data, offsets, separator)[0]
        starts = _leftmost(starts, separator) if _overlap(starts, separator) else starts
        data, ends, count = _cut(data, offsets, starts, len(separator))
        result.add(data, ends)
        counts.append(count)
    return grouped(result.finished(), np.concatenate(counts))


def words(strings: Ragged) -> Value:
    result, counts = _Builder(strings.data.size), []
    for _, (data, offsets) in blocks(strings):
        starts = np.flatnonzero((data <= 32) | (data >= 0x85))
        starts = starts[np.strings.isspace(data[starts].view("U1"))]
        data, ends, count = _cut(narrowed(data), offsets, starts, 1)
        is_word = np.diff(ends, prepend=0) > 0
        result.add(data, ends[is_word])
        counts.append(np.add.reduceat(is_word, offsets_of(count)[:-1], dtype=INT))
    return grouped(result.finished(), np.concatenate(counts))


@contextlib.contextmanager
def _not_collecting() -> Iterator[None]:
    """Python would look through a million new lists again and again, and find no garbage."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def grouped(strings: Ragged, counts: Array) -> List:
    """A list of lists, each of so many strings. They all share the characters."""
    reserve(counts.shape, 256)
    data, offsets = strings
    filled = np.flatnonzero(counts)
    bounds = offsets_of(counts[filled])
    width = int(counts.max())
    if filled.size and bounds[-1] == width * filled.size:
        runs = iter(np.lib.stride_tricks.sliding_window_view(offsets, width + 1)[::width])
    else:
        runs = map(offsets.__getitem__, map(slice, bounds.tolist(), (bounds[1:] + 1).tolist()))
    with _not_collecting():
        lists = np.fromiter(map(Packed, repeat(data), runs), OBJECT, filled.size)
    if filled.size == counts.size:
        return List(lists)
    items = enclosed(list_of_texts([])).repeat(counts.size)
    items[filled] = lists
    return List(items)


def joined(separator: str, strings: Ragged, counts: Array) -> Ragged:
    """One string of each run of so many, which is at least one."""
    (data, offsets), width, lasts = strings, len(separator), np.cumsum(counts)
    gaps = np.full(offsets.size, width)  # before each string
    gaps[0] = gaps[lasts] = 0
    places = offsets + np.cumsum(gaps)
    reserve((places.item(-1),), CHAR.itemsize)
    result = np.empty(places.item(-1), CHAR)
    copy_runs(result, places[:-1], data, strings.starts, strings.lengths)
    followers = places[gaps > 0]
    for character in reversed(separator):
        followers -= 1
        result[followers] = ord(character)
    return Ragged(result, np.append(0, places[lasts]))


def shortened(strings: Ragged, cuts: Callable[[Ragged], tuple[Array | int, Array | int]]) -> Ragged:
    """Less so many characters at the start and at the end of each."""
    starts, lengths = strings.starts.copy(), strings.lengths
    for first, (data, offsets) in blocks(strings):
        heads, tails = cuts(Ragged(narrowed(data), offsets))
        rows = slice(first, first + offsets.size - 1)
        starts[rows] += heads
        lengths[rows] -= heads + tails
    return Ragged.of(gathered_runs(strings.data, starts, lengths))
