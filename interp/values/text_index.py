"""Numbers distinct texts in the order of their first appearance, many thousands at a time.

It is a hash table with linear probing, in which all the texts of a block take each step together.
A text is filed under its hash. If another text has that key, it takes the next key that is free.

Making and hashing a Python string for each would take several times as long as parsing their file.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from interp.values.growable import Growable, Poll, unstoppable
from interp.values.kinds import INT, Array
from interp.values.texts import BYTE, WORD, Texts, decoded, hash_of

BLOCK = 1 << 15  # texts; the work on so many stays within the cache
NUMBER = np.dtype(np.int32)

_FREE = -1
_FOUND_AT_ONCE = 4 * BLOCK
_MOSTLY = 0.9
_FEW = 1000  # texts, for which a dictionary is quicker
_LEAST_SLOTS = 1 << 10


# A quicker way to the numbers of texts that an index has. It gives -1 for the others, and perhaps
# for one whose key was in use, or None if it cannot run now.
Finder: TypeAlias = Callable[["TextIndex", Texts], Array | None]


class TextIndex:
    def __init__(self) -> None:
        self._data, self._keys, self._bounds = Growable(BYTE), Growable(WORD), Growable(INT)
        self._bounds.extend(np.zeros(1, INT))
        self._slots = np.full(_LEAST_SLOTS, _FREE, NUMBER)
        self.notes: dict[int, Array] = {}  # a finder's own
        self._were_known = True  # the last texts; if not, looking for the next is in vain

    def __len__(self) -> int:
        return self._keys.size

    def __getitem__(self, number: int) -> str:
        start, end = self._bounds.store[number : number + 2].tolist()
        return decoded(self._data.store[start:end])

    def take(self, numbers: Array) -> Texts:
        starts = self._bounds.store.take(numbers)
        return Texts(self._data.store, starts, self._bounds.store[1:].take(numbers) - starts)

    def texts(self) -> Texts:
        bounds = self._bounds.items
        return Texts(self._data.items, bounds[:-1], np.diff(bounds))

    def memory(self) -> tuple[Array, Array, Array, Array]:
        """For a finder: the slots, the keys, where each text starts, and their bytes."""
        return self._slots, self._keys.store, self._bounds.store, self._data.store

    def find(self, string: str) -> int | None:
        key = hash_of(string)
        while True:
            place = key >> self.shift
            while (number := self._slots.item(place)) != _FREE:
                if self._keys.store.item(number) == key:
                    break
                place = (place + 1) % self._slots.size
            else:
                return None
            if self[number] == string:
                return int(number)
            key = (key + 1) % 2**64

    def make_room(self, count: int, size: int, poll: Poll = unstoppable) -> None:
        """For `count` more texts, of `size` bytes in all."""
        self._data.make_room(size, poll)
        self._keys.make_room(count, poll)
        self._bounds.make_room(count, poll)
        if 2 * (len(self) + count) > self._slots.size:
            self._refile(1 << (2 * (len(self) + count)).bit_length(), poll)

    def add(self, texts: Texts, poll: Poll = unstoppable, finder: Finder | None = None) -> Array:
        """The number of each text. Those that are new get the next ones."""
        parts, start = [], 0
        while start < len(texts):
            known, some = len(self), texts.take(slice(start, start + _FOUND_AT_ONCE))
            numbers = finder(self, some) if finder and self._were_known else None
            if numbers is None:
                numbers = self._add(some.take(slice(BLOCK)), poll)
            elif numbers.min() == _FREE:
                rest = np.flatnonzero(numbers == _FREE)
                blocks = some.take(rest).blocks(BLOCK)
                numbers[rest] = np.concatenate([self._add(block, poll) for block in blocks])
            self._were_known = len(self) - known < _MOSTLY * numbers.size
            parts.append(numbers)
            start += numbers.size
        return parts[0] if len(parts) == 1 else np.concatenate([np.zeros(0, NUMBER), *parts])

    @property
    def shift(self) -> int:
        """From a key to its first slot."""
        return 65 - self._slots.size.bit_length()

    def _add(self, texts: Texts, poll: Poll) -> Array:
        poll()
        self.make_room(len(texts), int(texts.lengths.sum()), poll)
        known = len(self)
        # Until it is clear which texts are new, each has a trial number beyond the real ones.
        trials = np.arange(known, known + len(texts), dtype=NUMBER)
        keys = self._keys.store[known : known + len(texts)]
        keys[:] = texts.hashes()
        try:
            numbers, places = self._probe(trials, keys)
            while (clashes := self._clashes(texts, numbers, trials)).size:
                keys[clashes] += 1
                numbers[clashes], places[clashes] = self._probe(trials[clashes], keys[clashes])
            if not (new := np.flatnonzero(numbers == trials)).size:
                return numbers
            fresh = texts.take(new)
            ends, data = self._data.size + np.cumsum(fresh.lengths), fresh.joined()
            if new.size < len(texts):
                real = np.empty(len(texts), NUMBER)
                real[new] = self._slots[places[new]] = trials[: new.size]
                keys = keys[new]
                on_trial = numbers >= known
                numbers[on_trial] = real[numbers[on_trial] - known]
        except MemoryError:
            self._slots[self._slots >= known] = _FREE
            raise
        self._data.extend(data)
        self._bounds.extend(ends)
        self._keys.extend(keys[: new.size])
        return numbers

    def _probe(self, trials: Array, keys: Array) -> tuple[Array, Array]:
        """The number filed under each key, and its slot. The first to find none files its own."""
        places = (keys >> self.shift).view(INT)
        numbers = self._claim(places, trials)
        rest = np.flatnonzero(self._keys.store.take(numbers) != keys)
        while rest.size:
            places[rest] = further = (places[rest] + 1) & (self._slots.size - 1)
            numbers[rest] = found = self._claim(further, trials[rest])
            rest = rest[self._keys.store.take(found) != keys[rest]]
        return numbers, places

    def _claim(self, places: Array, trials: Array) -> Array:
        numbers = self._slots.take(places)
        free = np.flatnonzero(numbers == _FREE)[::-1]  # of several assignments, the last stands
        wanted = places[free]
        self._slots[wanted] = trials[free]
        numbers[free] = self._slots.take(wanted)
        return numbers

    def _clashes(self, texts: Texts, numbers: Array, trials: Array) -> Array:
        """The places of the texts that found their key in use by another text."""
        known = len(self)
        if numbers.max() < known:
            return np.flatnonzero(~texts.equal(self.take(numbers)))
        old = np.flatnonzero(numbers < known)
        repeated = np.flatnonzero((numbers >= known) & (numbers != trials))
        owners = (old, self.take(numbers[old])), (repeated, texts.take(numbers[repeated] - known))
        return np.concatenate([some[~texts.take(some).equal(owner)] for some, owner in owners])

    def _refile(self, size: int, poll: Poll) -> None:
        old, self._slots = self._slots, np.empty(size, NUMBER)
        try:
            for start in range(0, size, 64 * BLOCK):
                poll()
                self._slots[start : start + 64 * BLOCK] = _FREE
            for start in range(0, len(self), BLOCK):
                poll()
                keys = self._keys.items[start : start + BLOCK]
                self._probe(np.arange(start, start + keys.size, dtype=NUMBER), keys)
        except BaseException:
            self._slots = old
            raise


def distinct_texts(texts: Texts) -> tuple[list[str], Array]:
    """The texts that occur, and for each its position among them."""
    if len(texts) < _FEW:
        numbers: dict[str, int] = {}
        found = [numbers.setdefault(text, len(numbers)) for text in texts]
        return list(numbers), np.array(found, NUMBER)
    index = TextIndex()
    positions = index.add(texts)
    return list(index.texts()), positions
