"""A kernel that looks texts up in a `TextIndex`. The index itself files what is new."""

import functools

import numpy as np

from interp.native import jit
from interp.native.ir import BIT, HALF, POINTER, WORD, Operand, Routine, Term, module
from interp.native.jobs import Job, Kernel, pieces_of
from interp.native.runs import MIXER
from interp.values.context import Context
from interp.values.kinds import INT, Array
from interp.values.text_index import NUMBER, TextIndex
from interp.values.texts import Texts

_COST = 8  # of one text, in operations
_RECENT_BITS = 13
_NOTED = 4  # of a group; where most texts differ, noting them is in vain
_GROUP = 64  # texts that take each step together, so that they wait for memory at the same time


def _at_most(number: Term, most: Operand) -> Term:
    """A negative number counts as large, so that no start or length leads outside the memory."""
    return number.below(most).choose(number, most)


def _word(data: Term, size: Term, start: Term, length: Term) -> Term:
    """The first 8 bytes of a text, with zeros past its end. It reads nothing beyond `size`."""
    place = _at_most(start, size - 8)
    word = data.at(place).load(WORD) >> ((start - place) * 8 & 63)
    return (length < 8).choose(word & (data.code.constant(WORD, 1) << (length * 8 & 63)) - 1, word)


def _hash(code: Routine, data: Term, size: Term, start: Term, length: Term) -> Term:
    """As `texts.hash_of`."""
    total, power = code.variable(length), code.variable(MIXER)
    with code.loop(0, length, 8) as at:
        word = _word(data, size, start + at, length - at)
        total.set(total.get() + (word ^ (word >> 32)) * power.get())
        power.set(power.get() * MIXER)
    return (total.get() ^ (total.get() >> 32)) * MIXER


@functools.cache
def _stencils(size: int) -> Array:
    """By a text's length, the bytes that belong to it, and one more than that length at the end."""
    stencils = np.zeros((size + 1, 2, size), np.uint8)
    stencils[:, 0, :-1] = 255 * np.tri(size + 1, size - 1, -1)
    stencils[:, 1, -1] = 1 + np.arange(size + 1)
    return stencils


class _Recent:
    """Texts that were found and fit in `width` words with a byte to spare, and their numbers.

    Each has the one place that its bytes give.
    """

    def __init__(self, code: Kernel, width: int, data: Term, size: Term) -> None:
        self._code, self._width, self._data, self._last = code, width, data, size - 8 * width
        self._stencils, self._texts = code.parameter(POINTER), code.parameter(POINTER)
        self._numbers = self._texts.at(width << _RECENT_BITS, WORD)

    def _entry(self, start: Term, length: Term) -> tuple[Term, Term]:
        """Its place and its words. One that is long, or too near the end, is as one never noted."""
        code, width = self._code, self._width
        row = (start <= self._last).choose(_at_most(length, 8 * width), 8 * width) * (2 * width)
        kept, mark = (self._stencils.load(WORD, row + at, width) for at in (0, width))
        key = words = self._data.at(_at_most(start, self._last)).load(WORD, 0, width) & kept | mark
        if width > 1:
            shifted = words << code.steps(code.constant(WORD, 0), width)
            key = code.intrinsic("vector.reduce.add", shifted, result=WORD)
            key = key ^ key >> 32
        return key * MIXER >> 64 - _RECENT_BITS, words

    def find(self, start: Term, length: Term) -> tuple[Term, Term]:
        """Whether it is here, and if so its number."""
        place, words = self._entry(start, length)
        is_here = self._texts.load(WORD, place * self._width, self._width).equals(words).all()
        return is_here, self._numbers.load(HALF, place)

    def note(self, start: Term, length: Term, number: Term) -> None:
        with self._code.when((length < 8 * self._width) & (start <= self._last)):
            place, words = self._entry(start, length)
            self._texts.store(place * self._width, words)
            self._numbers.store(place, number)


def _write_finding(width: int) -> str:
    code = Kernel()
    numbers, data, starts, lengths, slots, keys, bounds, known = (
        code.parameter(POINTER) for _ in range(8)
    )
    count, size, known_size, shift, mask = (code.parameter() for _ in range(5))
    recent = _Recent(code, width, data, size)
    places, hashes = code.room(8 * _GROUP), code.room(8 * _GROUP)

    def look_up(at: Term, key: Term) -> None:
        start, length = starts.load(WORD, at), lengths.load(WORD, at)
        place = code.variable(key >> shift)
        numbers.store(at, code.constant(HALF, -1))
        with code.repeat() as done:
            held = slots.load(HALF, place.get())
            code.proceed_if(held >= 0, done)
            with code.when(keys.load(WORD, held.to(WORD)).equals(key)):
                theirs, end = (bounds.load(WORD, held.to(WORD) + step) for step in (0, 1))
                code.proceed_if((end - theirs).equals(length), done)
                with code.loop(0, length, 8) as step:
                    mine = _word(data, size, start + step, length - step)
                    other = _word(known, known_size, theirs + step, length - step)
                    code.proceed_if(mine.equals(other), done)
                numbers.store(at, held)
                code.proceed_if(code.constant(BIT, 0), done)
            place.set((place.get() + 1) & mask)

    with code.items(count, _GROUP) as first:
        stop, missed = (first + _GROUP).min(count), code.variable(0)  # a bit for each
        with code.loop(first, stop) as at:
            is_recent, number = recent.find(starts.load(WORD, at), lengths.load(WORD, at))
            numbers.store(at, number)
            missed.set(missed.get() | (~is_recent).to(WORD) << at - first)
        waiting = code.variable(0)
        with code.repeat() as done:
            code.proceed_if(missed.get().differs(0), done)
            lowest = code.intrinsic("cttz", missed.get(), code.constant(BIT, 1))
            places.store(waiting.get(), first + lowest)
            waiting.set(waiting.get() + 1)
            missed.set(missed.get() & missed.get() - 1)
        with code.loop(0, waiting.get()) as turn:
            at = places.load(WORD, turn)
            key = _hash(code, data, size, starts.load(WORD, at), lengths.load(WORD, at))
            hashes.store(turn, key)
            slots.at(key >> shift, HALF).prefetch()
        with code.loop(0, waiting.get()) as turn:
            number = slots.load(HALF, hashes.load(WORD, turn) >> shift).to(WORD)
            keys.at(number, WORD).prefetch()
            bounds.at(number, WORD).prefetch()
        with code.loop(0, waiting.get()) as turn:
            look_up(places.load(WORD, turn), hashes.load(WORD, turn))
        with code.loop(0, waiting.get().min(_NOTED)) as turn:
            at = places.load(WORD, turn)
            with code.when(numbers.load(HALF, at) >= 0):
                recent.note(starts.load(WORD, at), lengths.load(WORD, at), numbers.load(HALF, at))
    return module(code)


def find_texts(env: Context, index: TextIndex, texts: Texts) -> Array | None:
    """Given `env`, it is a `Finder`."""
    slots, keys, bounds, known = index.memory()
    work = _COST * len(texts)
    if len(texts) < jit.POLICY.large // 16:
        return None
    width = 1 if texts.lengths.max(initial=0) < 8 else 4
    if texts.data.size < 8 * width or known.size < 8:
        return None
    address = jit.kernel(env, (_write_finding, width), lambda: _write_finding(width), len(texts))
    if not address:
        return None
    if width not in index.notes:
        index.notes[width] = np.zeros((width + 1) << _RECENT_BITS, INT)
    numbers = np.empty(len(texts), NUMBER)
    places = (np.ascontiguousarray(each, INT) for each in (texts.starts, texts.lengths))
    arrays = numbers, np.ascontiguousarray(texts.data), *places, slots, keys, bounds, known
    sizes = len(texts), texts.data.size, known.size, index.shift, slots.size - 1
    recent = _stencils(8 * width), index.notes[width]
    Job(address, pieces_of(len(texts)), *arrays, *sizes, *recent).run(env, work, shared=False)
    return numbers
