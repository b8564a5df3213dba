"""Symbols are interned: an array holds codes, and this module holds each spelling once."""

import threading
from collections.abc import Callable, Iterable
from functools import lru_cache
from itertools import count, filterfalse, islice
from typing import TYPE_CHECKING, cast

import numpy as np

from interp.values.growable import Poll, unstoppable
from interp.values.kinds import INT, OBJECT, SYMBOL, Array

if TYPE_CHECKING:
    from interp.values.text_index import Finder, TextIndex
    from interp.values.texts import Texts

_BATCH = 1 << 14
_FEW = 64
_MANY = 1 << 12  # symbols at once; with fewer, Python is quicker than the index


class _Symbols:
    """Spellings that come in great numbers go into an index, and become strings when asked for.

    A code is a number in that index. The spellings beyond its end wait in `spellings` and `codes`
    for the next great number. Whatever changes the index or reads from it holds the lock.
    """

    def __init__(self) -> None:
        self.spellings: list[str | None] = [""]
        self.codes = {"": 0}  # of the spellings that wait, and of others that were looked up
        self.index: TextIndex | None = None
        self.lock = threading.Lock()

    def intern(self, batch: list[str]) -> Array:
        with self.lock:
            new = list(dict.fromkeys(filterfalse(self.codes.__contains__, batch)))
            if len(new) >= _MANY:
                from interp.values.texts import Texts

                return self.file(Texts.of(batch))
            if self.index:
                found = ((spelling, self.index.find(spelling)) for spelling in new)
                self.codes.update((spelling, code) for spelling, code in found if code is not None)
                new = list(filterfalse(self.codes.__contains__, new))
            self.spellings.extend(new)
            self.codes.update(zip(new, count(len(self.spellings) - len(new))))
        return np.fromiter(map(self.codes.__getitem__, batch), SYMBOL, len(batch))

    def whole_index(self) -> "TextIndex":
        from interp.values.text_index import TextIndex
        from interp.values.texts import Texts

        index = self.index = self.index or TextIndex()
        if waiting := self.spellings[len(index) :]:
            index.add(Texts.of(cast(list[str], waiting)))
        return index

    def file(
        self, texts: "Texts", poll: Poll = unstoppable, finder: "Finder | None" = None
    ) -> Array:
        index = self.whole_index()
        try:
            return index.add(texts, poll, finder)
        finally:
            self.spellings += [None] * (len(index) - len(self.spellings))

    def spell(self, codes: Array) -> list[str]:
        names = list(map(self.spellings.__getitem__, codes.tolist()))
        if self.index and None in names:
            places = np.flatnonzero([name is None for name in names])
            with self.lock:
                unspelled = self.index.take(codes[places])
            for place, code, name in zip(
                places.tolist(), codes[places].tolist(), unspelled, strict=True
            ):
                names[place] = self.spellings[code] = name
        return cast(list[str], names)


# Shared by every session of the process, so that values can pass between them. Code 0 is the empty
# symbol. Codes are never written to a file.
_all = _Symbols()
_as_scalar: Callable[[int], np.int32] = lru_cache(1 << 10)(np.int32)  # NumPy is slow to make one


def symbol(spelling: str) -> np.int32:
    code = _all.codes.get(spelling)
    return _as_scalar(_all.intern([spelling]).item() if code is None else code)


def symbols(spellings: Iterable[str]) -> Array:
    if isinstance(spellings, (list, tuple)) and len(spellings) <= _FEW:
        known = list(map(_all.codes.get, spellings))
        if None not in known:
            return np.array(known, SYMBOL)
    remaining, parts = iter(spellings), [np.zeros(0, SYMBOL)]
    while batch := list(islice(remaining, _BATCH)):
        parts.append(_all.intern(batch))
    return np.concatenate(parts)


def symbols_of_texts(
    texts: "Texts", poll: Poll = unstoppable, finder: "Finder | None" = None
) -> Array:
    with _all.lock:
        return _all.file(texts, poll, finder)


def expect_symbols(number: int, size: int, poll: Poll) -> None:
    """Make room in one step for so many new symbols, of `size` bytes in all."""
    with _all.lock:
        _all.whole_index().make_room(number, size, poll)


def spelling_of(code: int | np.integer) -> str:
    spelling = _all.spellings[code]
    if spelling is None:
        assert _all.index
        with _all.lock:
            spelling = _all.spellings[code] = _all.index[int(code)]
    return spelling


def symbol_count() -> int:
    """Every code is less than this."""
    return len(_all.spellings)


def distinct_codes(codes: Array) -> tuple[Array, Array]:
    """The codes that occur, and for each item its position among them."""
    if codes.size * 8 < symbol_count():
        used, positions = np.unique(codes, return_inverse=True)
    else:
        seen = np.zeros(symbol_count(), bool)
        seen[codes] = True
        used, positions = np.flatnonzero(seen), (np.cumsum(seen) - 1)[codes]
    return used, np.reshape(positions, codes.shape)


def spelled(codes: Array) -> list[str]:
    """A batch at a time, since no other thread runs during one call of a built-in function."""
    names: list[str] = []
    for start in range(0, codes.size, _BATCH):
        names += _all.spell(codes[start : start + _BATCH])
    return names


def distinct(codes: Array) -> tuple[list[str], Array]:
    """The spellings that occur, and for each item its position among them."""
    used, positions = distinct_codes(codes)
    return spelled(used), positions


def spellings_of(codes: Array) -> Array:
    """An object array of `str`, of the same shape."""
    names, positions = distinct(codes)
    return np.array(names, OBJECT)[positions.ravel()].reshape(codes.shape)


def texts_of(codes: Array) -> "Texts":
    """The spellings as UTF-8, with no Python string for each if they are many."""
    from interp.values.texts import Texts

    if codes.size < _MANY:
        return Texts.of(spelled(codes))
    with _all.lock:
        return _all.whole_index().take(codes)


def alphabetical_ranks(codes: Array) -> Array:
    """Integers that order as the spellings do."""
    used, positions = distinct_codes(codes)
    ranks = np.empty(used.size, INT)
    if used.size < _MANY:
        ranks[sorted(range(used.size), key=spelled(used).__getitem__)] = np.arange(used.size)
    else:
        with _all.lock:
            texts = _all.whole_index().take(used)
        ranks[texts.grade()] = np.arange(used.size)
    return np.asarray(ranks[positions])
