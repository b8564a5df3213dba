"""Symbols are interned: an array holds codes, and this module holds each spelling once."""

import threading
from collections.abc import Iterable
from itertools import count, filterfalse, islice

import numpy as np

from interp.values.kinds import INT, OBJECT, SYMBOL, Array

# Shared by every session of the process, so that values can pass between them. Code 0 is the empty
# symbol. Codes are never written to a file.
_spellings: list[str] = [""]
_codes: dict[str, int] = {"": 0}
_lock = threading.Lock()
_BATCH = 4096


def symbol(spelling: str) -> np.int32:
    code = _codes.get(spelling)
    return np.int32(symbols([spelling])[0] if code is None else code)


def symbols(spellings: Iterable[str]) -> Array:
    remaining, parts = iter(spellings), [np.zeros(0, SYMBOL)]
    while batch := list(islice(remaining, _BATCH)):
        with _lock:
            new = dict.fromkeys(filterfalse(_codes.__contains__, batch))
            _spellings.extend(new)
            _codes.update(zip(new, count(len(_spellings) - len(new))))
        parts.append(np.fromiter(map(_codes.__getitem__, batch), SYMBOL, len(batch)))
    return np.concatenate(parts)


def spelling_of(code: int | np.integer) -> str:
    return _spellings[code]


def distinct(codes: Array) -> tuple[list[str], Array]:
    """The spellings that occur, and for each item its position among them."""
    if codes.size * 8 < len(_spellings):
        used, positions = np.unique(codes, return_inverse=True)
    else:
        seen = np.zeros(len(_spellings), bool)
        seen[codes] = True
        used, positions = np.flatnonzero(seen), (np.cumsum(seen) - 1)[codes]
    return list(map(_spellings.__getitem__, used.tolist())), np.reshape(positions, codes.shape)


def spellings_of(codes: Array) -> Array:
    """An object array of `str`, of the same shape."""
    names, positions = distinct(codes)
    return np.array(names, OBJECT)[positions.ravel()].reshape(codes.shape)


def alphabetical_ranks(codes: Array) -> Array:
    """Integers that order as the spellings do."""
    names, positions = distinct(codes)
    ranks = np.empty(len(names), INT)
    ranks[sorted(range(len(names)), key=names.__getitem__)] = np.arange(len(names))
    return np.asarray(ranks[positions])
