"""Many strings as one run of UTF-8, so that NumPy can hash, compare and sort them at once.

A million Python strings take longer to make than a file that holds them takes to parse.
"""

import functools
from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from interp.values.kinds import INT, Array

BYTE, WORD = np.dtype(np.uint8), np.dtype("<u8")
_ERRORS = "surrogatepass"  # a symbol may hold any code point
_BLOCK = 1 << 14  # strings that are decoded together
_SHORT = 64  # bytes; texts up to this length are worked on together
_MIXER, _ALL_BITS = 0x9E3779B97F4A7C15, 2**64 - 1


class Texts:
    """Text `i` is the `lengths[i]` bytes of `data` from `starts[i]`."""

    def __init__(self, data: Array, starts: Array, lengths: Array) -> None:
        self.data, self.starts, self.lengths = data, starts, lengths

    @classmethod
    def of(cls, strings: Sequence[str]) -> "Texts":
        joined = "".join(strings)
        parts = strings if joined.isascii() else map(encoded, strings)
        lengths = np.fromiter(map(len, parts), INT, len(strings))
        return cls(np.frombuffer(encoded(joined), BYTE), np.cumsum(lengths) - lengths, lengths)

    def __len__(self) -> int:
        return self.starts.size

    def __getitem__(self, place: int) -> str:
        start = self.starts[place]
        return decoded(self.data[start : start + self.lengths[place]])

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(block._strings() for block in self.blocks(_BLOCK))

    def take(self, places: Array | slice) -> "Texts":
        return Texts(self.data, self.starts[places], self.lengths[places])

    def blocks(self, size: int) -> Iterator["Texts"]:
        return (self.take(slice(start, start + size)) for start in range(0, len(self), size))

    def joined(self) -> Array:
        """The bytes of all the texts, one after another."""
        if not len(self):
            return self.data[:0]
        ends = self.starts + self.lengths
        if (self.starts[1:] == ends[:-1]).all():
            return self.data[self.starts[0] : ends[-1]]
        places = np.repeat(ends - np.cumsum(self.lengths), self.lengths)
        places += np.arange(places.size)
        return self.data.take(places)

    def compact(self) -> "Texts":
        """The same texts end to end, so that `joined` copies nothing."""
        parts = [block.joined() for block in self.blocks(_BLOCK)]
        data = np.concatenate(parts or [self.data[:0]])
        return Texts(data, np.cumsum(self.lengths) - self.lengths, self.lengths)

    def bytes_at(self, offset: int) -> Array:
        """One byte of each text. It means nothing where the text is too short."""
        if self.data.size <= offset:
            return np.zeros(len(self), BYTE)
        return self.data[offset:].take(self.starts, mode="clip")

    def last_bytes(self) -> Array:
        return Texts(self.data, self.starts + self.lengths - 1, self.lengths).bytes_at(0)

    def fixed(self) -> Array:
        """As NumPy's byte strings, which all take the room of the longest."""
        words = _rows(self.data, self.starts, self.lengths)
        return words.view(f"S{8 * words.shape[1]}").ravel()

    def hashes(self) -> Array:
        """For each text, what `hash_of` gives."""
        sums = self.lengths.astype(WORD)
        for places, words in self._words:
            mixed = words >> 32
            mixed ^= words
            sums[places] += np.einsum("ij,j->i", mixed, _powers(words.shape[1]))
        sums ^= sums >> 32
        sums *= _MIXER
        return sums

    def equal(self, other: "Texts") -> Array:
        """Whether each text is the same as the one in its place among `other`."""
        same: Array = self.lengths == other.lengths
        for places, words in self._words:
            differing = words != _rows(other.data, other.starts[places], self.lengths[places])
            if differing.any():
                same[places] &= ~differing.any(axis=1)
        return same

    def grade(self) -> Array:
        """The places in the order of the code points, which is that of the bytes.

        Each round sorts the texts that are still tied, by a key of three parts: the run of ties
        that the text is in, its next few bytes, and how many of those it has.
        """
        order, tied = np.arange(len(self)), np.arange(len(self))
        runs, done = np.zeros(len(self), WORD), 0
        while tied.size:
            step = (60 - int(runs[-1]).bit_length()) // 8
            places = order[tied]
            left = np.minimum(self.lengths[places] - done, step)
            keys = _rows(self.data, self.starts[places] + done, left).ravel().byteswap()
            keys = (runs << 8 * step | keys >> 64 - 8 * step) << 4 | left.astype(WORD)
            ranked = np.argsort(keys)
            order[tied], keys = places[ranked], keys[ranked]
            follows = np.append(False, (keys[1:] == keys[:-1]) & (keys[1:] & 15 == step))
            kept = follows | np.append(follows[1:], False)
            tied, runs = tied[kept], np.cumsum(~follows[kept], dtype=WORD)
            done += step
        return order

    @functools.cached_property
    def _words(self) -> list[tuple[Array | slice, Array]]:
        """Places and their rows, in groups, so that one long text does not widen all the rows."""
        groups: list[Array | slice] = [slice(None)]
        if self.lengths.max(initial=0) > _SHORT:
            sizes = np.frexp(np.maximum(self.lengths, _SHORT) - 1)[1]
            groups = [np.flatnonzero(sizes == size) for size in np.unique(sizes)]
        return [(some, _rows(self.data, self.starts[some], self.lengths[some])) for some in groups]

    def _strings(self) -> list[str]:
        raw, ends = self.joined().tobytes(), np.cumsum(self.lengths).tolist()
        cuts = map(slice, chain([0], ends), ends)
        if raw.isascii():
            return list(map(raw.decode().__getitem__, cuts))
        return [raw[cut].decode("utf-8", _ERRORS) for cut in cuts]


def encoded(string: str) -> bytes:
    return string.encode("utf-8", _ERRORS)


def decoded(data: Array) -> str:
    return str(data.data, "utf-8", _ERRORS)


def hash_of(string: str) -> int:
    raw = encoded(string)
    total = 0
    for start in reversed(range(0, len(raw), 8)):
        word = int.from_bytes(raw[start : start + 8], "little")
        total = (total + (word ^ word >> 32)) * _MIXER & _ALL_BITS
    total = total + len(raw) & _ALL_BITS
    return (total ^ total >> 32) * _MIXER & _ALL_BITS


@functools.lru_cache(32)
def _powers(count: int) -> Array:
    return np.cumprod(np.full(count, _MIXER, WORD))


def _rows(data: Array, starts: Array, lengths: Array) -> Array:
    """A row of words for each text, filled with zeros to the length of the longest."""
    width = max(8, (int(lengths.max(initial=0)) + 7) // 8 * 8)
    words, mask = _windows(data, starts, width), np.repeat(np.array([255, 0], BYTE), width)
    if width <= _SHORT:
        words &= _windows(mask, np.arange(width, -1, -1), width).take(lengths, axis=0)
    else:
        words &= _windows(mask, width - lengths, width)
    return words


def _windows(data: Array, starts: Array, width: int) -> Array:
    """The `width` bytes from each start, as a row of words, with zeros past the end of the data."""
    last = data.size - width
    if starts.max(initial=0) <= last:
        every: Array = np.ndarray(last + 1, f"V{width}", data, strides=(1,))
        return every[starts].view(WORD).reshape(-1, width // 8)
    cut = max(last, 0)
    tail = np.zeros(2 * width, BYTE)
    tail[: data.size - cut] = data[cut:]
    if last < 0:
        return _windows(tail, starts, width)
    rows, late = _windows(data, np.minimum(starts, last), width), np.flatnonzero(starts > last)
    rows[late] = _windows(tail, starts[late] - cut, width)
    return rows
