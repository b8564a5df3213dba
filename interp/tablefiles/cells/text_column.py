"""Gathers a long column of text from batches, with no Python string for each row."""

from dataclasses import replace
from functools import partial

import numpy as np

from interp.native.spellings import find_texts
from interp.tablefiles.cells.column_types import are_words, as_symbols
from interp.tablefiles.cells.growing_column import Extent, Landing
from interp.tablefiles.cells.recognizing import is_clean
from interp.tablefiles.reading import Cells, Reading, polled
from interp.values.kinds import SYMBOL, Array
from interp.values.limits import reserve
from interp.values.symbols import expect_symbols, symbol_count, symbols_of_texts
from interp.values.text_index import TextIndex, distinct_texts
from interp.values.texts import Texts, decoded

MANY_TEXTS = 20_000  # distinct ones; Python types a column with fewer in no time
_SAMPLE = 1000
_BYTES_PER_TEXT = 400  # while Python types it
_BLANK, _APOSTROPHE, _TILDE = b" '~"


class TextColumn:
    """It numbers the distinct texts. If they are many, and words, it makes symbols of them at once.

    `like` has no texts, and says how the file keeps them.
    """

    def __init__(self, reading: Reading, name: str, like: Cells, extent: Extent) -> None:
        self._reading, self._name, self._like, self._rows = reading, name, like, extent.rows
        self._numbers = Landing(SYMBOL, extent)  # in the index, or of symbols without one
        self._index: TextIndex | None = TextIndex()
        self._is_verbatim = like.stored == "verbatim" and name not in reading.choices.number

    def take(self, texts: Texts) -> None:
        is_first = not self._numbers.size
        if is_first and self._is_verbatim and len(texts) >= _SAMPLE:
            self._index = None
        if (index := self._index) is None:
            known = symbol_count()
            self._numbers.extend(self._symbols(texts))
            if is_first:
                self._expect_more(symbol_count() - known, texts)
            return
        were_few = len(index) < MANY_TEXTS
        self._numbers.extend(index.add(texts, self._reading.env.poll))
        if were_few and len(index) >= MANY_TEXTS:
            sample = replace(self._like, texts=list(index.texts().take(slice(_SAMPLE))))
            if are_words(self._reading, self._name, sample):
                self._turn_to_symbols(index.texts())

    def content(self) -> Cells | Array:
        numbers = self._numbers.finished()
        if self._index is None:
            return numbers
        texts = self._index.texts()
        reserve((len(texts),), _BYTES_PER_TEXT + 2 * texts.data.size // max(1, len(texts)))
        return replace(self._like, texts=list(polled(self._reading.env, texts)), positions=numbers)

    def _turn_to_symbols(self, texts: Texts) -> None:
        numbers = self._numbers.items
        self._expect_more(len(texts), texts)
        numbers[:] = self._symbols(texts)[numbers]
        self._index = None

    def _expect_more(self, distinct: int, sample: Texts) -> None:
        """If nearly every row so far has a text of its own, so will the rest."""
        if distinct > 0.99 * self._numbers.size:
            size = self._rows * sample.data.size // len(sample)
            expect_symbols(self._rows, size, self._reading.env.poll)

    def _symbols(self, texts: Texts) -> Array:
        # A text file's reader gains too little from the kernel to be worth the compiler's memory.
        finder = partial(find_texts, self._reading.env) if self._is_verbatim else None
        if (self._is_verbatim and texts.data.max(initial=0) <= _TILDE) or are_plain(texts):
            return symbols_of_texts(texts, self._reading.env.poll, finder)
        strings, positions = distinct_texts(texts)
        return as_symbols(self._reading, replace(self._like, texts=strings))[positions]


def are_plain(texts: Texts) -> bool:
    """Whether each is its symbol's spelling as it stands, with nothing to trim or take off."""
    data = texts.joined()
    if not data.size:
        return True
    first, last = texts.bytes_at(0), texts.last_bytes()
    edges = (first == _BLANK) | (first == _APOSTROPHE) | (last == _BLANK)
    if data.min() < _BLANK or np.any(edges & (texts.lengths > 0)):
        return False
    return bool(data.max() <= _TILDE) or is_clean(decoded(data))
