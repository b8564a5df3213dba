"""A few cells of a long column, from which `Draft` decides as it would from them all.

Its rules ask only whether some cell, or every cell, has a certain trait. So the first cells with
each combination of traits stand for the rest. A new rule on a new trait needs it in `_traits` too.
"""

import functools
import re
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from interp.tablefiles.cells import dates, numbers
from interp.tablefiles.cells.column_types import are_words
from interp.tablefiles.cells.recognizing import TRUTHS, is_placeholder, trimmed
from interp.tablefiles.reading import Cells, Converted, Reading, polled
from interp.values import gaps, temporal
from interp.values.kinds import DATETIME, FLOAT, INT, MAX_INT, MIN_INT, Array
from interp.values.text_index import distinct_texts
from interp.values.texts import Texts

MOST_ALIKE = 300  # enough to outnumber the strays that a column bears
_SIZES = gaps.LONG, gaps.EXACT, gaps.EXACT + 2, 1e16  # from the last, a float has an exponent
_FIRST, _LAST = temporal.ends_of(DATETIME).view(INT).tolist()


@functools.lru_cache(1 << 14)
def _traits(cell: str) -> Hashable:
    text = trimmed(cell)
    if found := numbers.numeral(text):
        if found.is_measure:
            return "measure"
        doubts = numbers.is_address, numbers.has_tenths, numbers.is_version
        looks = [doubt(text) for doubt in doubts] + [numbers.may_be_lists([text]), "," in text]
        return found.unit, found.point == found.comma, *map(_size, found[:2]), *looks
    is_span = dates.elapsed_hours(text) is not None
    if when := dates.moment(text):
        ticks = list(when.ticks.values())
        orders = tuple((order, ticks.index(tick)) for order, tick in when.ticks.items())
        is_far = not _FIRST <= min(ticks) <= max(ticks) <= _LAST
        return when.kind, orders, when.mark, when.remarks, is_span, is_far, dates.is_season(text)
    is_word = not is_placeholder(text) and text.lower() not in TRUTHS
    return (
        not text,
        is_word,
        is_placeholder(text),
        is_span,
        numbers.is_address(text),
        text.isdigit(),
    )


def _size(spelling: str | None) -> Hashable:
    if spelling is None:
        return None
    number, is_integer = float(spelling), numbers.is_integer(spelling)
    traits = is_integer, number.is_integer(), numbers.is_rounded(spelling)
    if abs(number) < gaps.LONG:
        return traits
    whole = int(spelling) if is_integer and len(spelling) <= 20 else 0
    return (
        traits,
        numbers.is_spoiled(spelling, number),
        MIN_INT < whole <= MAX_INT,
        whole == MIN_INT,
        not whole,
    )


def _outcome(converted: Converted) -> Hashable:
    """Plain pieces that agree in this have cells with the same traits, as far as those count."""
    vector, notes, *findings = converted
    missing, sizes = gaps.missing(converted.vector), list[object]()
    if (vector := gaps.plain(vector[~missing])).dtype in (INT, FLOAT):
        large = np.abs(vector[(vector >= gaps.LONG) | (vector <= -gaps.LONG)])
        bounds = np.array([0, *_SIZES], vector.dtype)  # the least integer stays negative
        sizes += [*np.unique(np.searchsorted(bounds, large, "right"))]
        sizes += (np.rint(vector) != vector).any(), ((vector < 0) | (vector > 1)).any()
    topics = (re.sub(r"'.*'|[\d,]+|s\b", "", note) for note in notes)
    return vector.dtype, bool(missing.any()), bool(missing.all()), *sizes, *topics, *findings


class Witnesses:
    def __init__(self, reading: Reading, name: str, like: Cells) -> None:
        self._reading, self._name, self._like = reading, name, like
        self._alike: dict[Hashable, list[str]] = defaultdict(list)
        self._tallies: dict[str, list[int]] = {}  # its first row, and how many it stands for
        self._outcomes: set[Hashable] = set()
        self._rows = 0
        self._judged = 0  # witnesses

    def cells(self) -> Cells:
        rows, counts = np.array(list(self._tallies.values()), INT).reshape(-1, 2).T
        texts, positions = list(self._tallies), np.arange(len(rows))
        return replace(self._like, texts=texts, positions=positions, origins=(rows, counts))

    def firsts(self) -> list[str]:
        return [texts[0] for texts in self._alike.values()]

    def is_new(self, converted: Converted) -> bool:
        """Whether no plain piece so far was like this one."""
        known = len(self._outcomes)
        self._outcomes.add(_outcome(converted))
        return len(self._outcomes) > known

    def take(self, texts: Texts) -> None:
        strings, positions = distinct_texts(texts)
        _, rows, counts = np.unique(positions, return_index=True, return_counts=True)
        for each in polled(
            self._reading.env, zip(strings, rows.tolist(), counts.tolist(), strict=True)
        ):
            self._add(*each)
        self._rows += len(texts)

    def are_words(self) -> bool:
        """Whether the newest witnesses show that the column is symbols, whatever follows."""
        judged, self._judged = self._judged, len(self._tallies)
        return self._judged > judged and are_words(self._reading, self._name, self.cells())

    def count(self, texts: Texts | None, vector: Array) -> None:
        """A plain piece that is not new adds only to the counts."""
        if texts:
            missing = gaps.missing(vector)
            for rows in map(np.flatnonzero, (~missing, missing & (texts.lengths > 0))):
                if rows.size:
                    self._add(texts[rows[0]], rows[0], rows.size)
        self._rows += len(vector)

    def _add(self, text: str, row: int, count: int) -> None:
        if text not in self._tallies:
            if len(alike := self._alike[_traits(text)]) < MOST_ALIKE:
                alike.append(text)
                self._tallies[text] = [self._rows + row, 0]
            text = alike[-1]
        self._tallies[text][1] += count
