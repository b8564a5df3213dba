"""Gives each column of a file its natural type. Every cell counts, not a sample of them."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from pathlib import Path
from typing import TypeVar

import numpy as np

from interp.errors import EliError
from interp.storage.data import numbers
from interp.storage.data.cells import TRUTHS, all_trimmed, is_placeholder, unguarded
from interp.storage.data.choices import Choices, DateOrder, DecimalMark
from interp.storage.data.dates import Moment, moment, proven_orders
from interp.storage.data.numbers import Numeral, numeral, proven_marks
from interp.storage.data.reading import (
    Cells,
    Column,
    Reading,
    blocks,
    excerpt,
    gaps_note,
    polled,
    rounded_note,
)
from interp.values import gaps, temporal
from interp.values.context import Context
from interp.values.kinds import (
    DATETIME,
    FLOAT,
    GAPPED,
    INT,
    MAX_INT,
    MIN_INT,
    MONTH,
    SYMBOL,
    TEMPORAL,
    TIME,
    Array,
    DType,
)
from interp.values.symbols import distinct, spelling_of, symbols
from interp.values.tables import Table

_T = TypeVar("_T")

_TOTAL = re.compile(r"(?:grand )?totals?:?|sum|summe|gesamt", re.IGNORECASE)
_DATE_TITLE = re.compile(r"(?:^|_|(?<=[a-z])(?=D))(?i:date|day|datum)(?:_|$)")
_SERIAL_DAYS = 18_264, 54_789  # 1950 to 2050
_GLANCE = 100  # rows, which mostly show that a column has fractions
_STRAYS_BORNE = 100  # cells of another kind, after which a column that has more of them is text


def stays_text(env: Context, vector: Array) -> bool:
    """Whether these symbols, as bare cells of a text file, are read back as they are."""
    spellings, positions = distinct(vector)
    trial = Reading(env, Path(), Choices())
    draft = _Draft(trial, "", Cells(spellings, positions))
    is_symbols = draft.values(set(), set()).dtype == SYMBOL
    return is_symbols and draft.texts == spellings and not trial.notes and not trial.doubts


def are_words(reading: Reading, name: str, first: Cells) -> bool:
    """Whether a column that starts with these distinct texts is symbols, whatever follows."""
    if name in reading.choices.number:
        return False
    if _is_text(reading, name, first):
        return True
    texts = [text for text in _trimmed(reading.env, first) if text and not is_placeholder(text)]
    typed = sum(bool(numeral(text) or moment(text) or text.lower() in TRUTHS) for text in texts)
    return len(texts) - typed > typed + _STRAYS_BORNE


def as_symbols(reading: Reading, cells: Cells) -> Array:
    """The symbol for each distinct text."""
    return _symbols(reading.env, cells, _trimmed(reading.env, cells))


def _is_text(reading: Reading, name: str, cells: Cells) -> bool:
    choices = reading.choices
    return choices.keeps_text(name) or (cells.stored == "verbatim" and name not in choices.number)


def _trimmed(env: Context, cells: Cells, *, forced: bool = False) -> list[str]:
    if cells.stored == "verbatim" and not forced:
        return cells.texts
    return list(chain.from_iterable(map(all_trimmed, blocks(env, cells.texts))))


def _symbols(env: Context, cells: Cells, trimmed: list[str]) -> Array:
    texts: Iterable[str] = trimmed
    if cells.guarded and any("'" in "".join(block) for block in blocks(env, texts)):
        texts = map(unguarded, texts)
    elif cells.keeps_blanks:
        texts = (unicodedata.normalize("NFC", text) for text in cells.texts)
    return symbols(polled(env, texts))


def typed_table(reading: Reading, columns: Sequence[Column]) -> Table:
    for name in {*reading.choices.text, *reading.choices.number} - {"*"}:
        if name not in (names := [column.name for column in columns]):
            raise EliError(
                "domain error", f"there is no column {name}; there are {', '.join(names)}"
            )
    drafts = {
        column.name: _Draft(reading, column.name, column.content)
        for column in columns
        if isinstance(column.content, Cells)
    }
    # One column that shows how the file writes its numbers or dates speaks for the others.
    marks = reading.marks.union(*(draft.marks for draft in drafts.values()))
    orders: set[DateOrder] = set().union(*(draft.orders for draft in drafts.values()))
    vectors = {}
    for column in columns:
        if not isinstance(column.content, Cells):
            vectors[column.name] = _as_recorded(column.content, column.kind)
            reading.notes += (f"column {column.name}: {note}" for note in column.notes)
        elif not column.unnamed or any(drafts[column.name].texts):
            vector = drafts.pop(column.name).values(marks, orders)[column.content.positions]
            vectors[column.name] = _as_recorded(vector, column.kind)
    if not vectors:
        raise reading.error("it holds no table")
    _note_totals(reading, list(vectors.values()))
    _note_serial_dates(reading, vectors)
    _note_merging_floats(reading, vectors)
    return Table(tuple(vectors), tuple(vectors.values()))


def _as_recorded(vector: Array, kind: DType | None) -> Array:
    """The kind that the column had when it was written, if that changes no value."""
    if kind is None or kind == vector.dtype or SYMBOL in (kind, vector.dtype):
        return vector
    if vector.dtype == FLOAT and np.isnan(vector).all() and (kind in TEMPORAL or not vector.size):
        return np.full(vector.shape, "NaT" if kind in TEMPORAL else 0, kind)
    if vector.dtype == GAPPED:
        is_exact = kind == FLOAT and np.abs(gaps.filled(vector)).max() <= 2**53
        return gaps.as_floats(vector) if is_exact else vector
    if kind.kind != vector.dtype.kind and (kind, vector.dtype) != (FLOAT, INT):
        return vector
    changed = vector.astype(kind)
    same = np.array_equal(changed.astype(vector.dtype), vector, equal_nan=True)
    return changed if same else vector


def _note_totals(reading: Reading, vectors: Sequence[Array]) -> None:
    for vector in vectors:
        if vector.dtype == SYMBOL and vector.size > 1:
            word = spelling_of(vector[-1])
            if _TOTAL.fullmatch(word) and vector[-1] not in vector[:-1]:
                reading.notes.append(
                    f"the last row, '{word}', looks like totals; 'skip:_1' leaves it out"
                )
                return


def _note_serial_dates(reading: Reading, vectors: dict[str, Array]) -> None:
    for name, vector in vectors.items():
        if vector.dtype in (INT, FLOAT) and _DATE_TITLE.search(name):
            days = vector[~np.isnan(vector)]
            if days.size and _SERIAL_DAYS[0] <= days.min() <= days.max() <= _SERIAL_DAYS[1]:
                reading.notes.append(
                    f"column {name}: if these are a spreadsheet's dates, add them to 1899.12.30"
                )


def _note_merging_floats(reading: Reading, vectors: dict[str, Array]) -> None:
    """Some programs write a column of long ids as floats as soon as it has a gap."""
    for name, vector in vectors.items():
        if vector.dtype != FLOAT or _has_fractions(vector[:_GLANCE]):
            continue
        long = np.unique(vector[(vector >= gaps.LONG) & (vector < -float(MIN_INT))])
        if (np.diff(long) <= reading.env.ct * long[1:]).any() and not _has_fractions(vector):
            reading.notes.append(
                f"column {name}: these whole numbers are floats, so some that differ are equal "
                f"within []CT; 'text:{name}' keeps them apart"
            )


def _has_fractions(floats: Array) -> bool:
    return bool((np.floor(floats) < floats).any())


class _Draft:
    """A column whose distinct texts are parsed, but may still depend on the rest of the file."""

    def __init__(self, reading: Reading, name: str, cells: Cells) -> None:
        self.reading, self.name, self.cells = reading, name, cells
        self.forced = name in reading.choices.number
        self.is_text = _is_text(reading, name, cells)
        self.texts = _trimmed(reading.env, cells, forced=self.forced)
        self.numerals: dict[int, Numeral] = {}
        self.moments: dict[int, Moment] = {}
        if not self.is_text:
            self.numerals = self._parsed(lambda text: numeral(text, codes=self.forced))
            if not self.forced and len(self.numerals) < len(self.texts):
                self.moments = self._parsed(moment)
        # Words with a few numbers among them say nothing of how the file writes numbers.
        numeric, dated = (
            len(some) * 2 >= len(self.texts) for some in (self.numerals, self.moments)
        )
        self.marks = (
            proven_marks(self.numerals.values()) if numeric and not cells.decimal else set()
        )
        self.orders = proven_orders(self.moments.values()) if dated else set()

    def _parsed(self, parse: Callable[[str], _T | None]) -> dict[int, _T]:
        found: dict[int, _T] = {}
        strays = 0
        for place, text in enumerate(polled(self.reading.env, self.texts)):
            if (parsed := parse(text)) is not None:
                found[place] = parsed
            elif text and not self.forced and not is_placeholder(text):
                strays += 1
                if strays > len(found) + _STRAYS_BORNE:
                    return {}
        return found

    def values(self, marks: set[DecimalMark], orders: set[DateOrder]) -> Array:
        """The value of each distinct text."""
        values = None
        if not self.is_text:
            if len(self.moments) > len(self.numerals):
                values = self._temporal(orders)
            elif self.numerals or self.forced or not any(self.texts):
                values = self._numbers(marks)
            else:
                values = self._truths()
        if values is not None:
            if self.numerals and numbers.may_be_codes(self.texts[at] for at in self.numerals):
                example = self._first(list(self.numerals))
                self._note(f"{example} is read as a number; 'text:{self.name}' keeps codes")
            return values
        return _symbols(self.reading.env, self.cells, self.texts)

    def _note(self, message: str) -> None:
        self.reading.notes.append(f"column {self.name}: {message}")

    def _rows(self, places: Sequence[int]) -> Array:
        chosen = np.zeros(len(self.texts), bool)
        chosen[list(places)] = True
        return np.flatnonzero(chosen[self.cells.positions])

    def _first(self, places: Sequence[int]) -> str:
        row = self._rows(places)[0]
        return f"{excerpt(self.texts[self.cells.positions[row]])} in row {row + 1}"

    def _admits(self, fitting: dict[int, _T], noun: str) -> bool:
        """Whether the other cells can all be missing values. If it matters, the user is told."""
        others = [place for place, text in enumerate(self.texts) if text and place not in fitting]
        strays = [place for place in others if not is_placeholder(self.texts[place])]
        if strays and not self.forced:
            # Codes with leading zeros are symbols by nature, and so are words with a few numbers.
            is_code = all(self.texts[place].isdigit() for place in strays) and noun == "number"
            alike = self._rows([*fitting, *self.numerals, *self.moments])
            if not is_code and len(alike) * 2 >= len(self._rows([*fitting, *strays])):
                way = f"; 'number:{self.name}' makes such cells missing" * (noun == "number")
                self._note(f"kept as symbols, since {self._first(strays)} is not a {noun}{way}")
            return False
        if others:
            rows = self._rows(others)
            self._note(gaps_note(len(rows), self.texts[self.cells.positions[rows[0]]], rows[0]))
        return True

    def _spread(self, values: dict[int, _T], dtype: DType, missing: float) -> Array:
        array = np.full(len(self.texts), missing, dtype)
        array[list(values)] = np.array(list(values.values()), dtype)
        return array

    def _truths(self) -> Array | None:
        truths = self._parsed(lambda text: TRUTHS.get(text.lower()))
        if not truths or self.cells.stored == "strings" or not self._admits(truths, "truth value"):
            return None
        values = self._spread(truths, FLOAT, np.nan)
        return values.astype(bool) if len(truths) == len(self.texts) else values

    def _numbers(self, marks: set[DecimalMark]) -> Array | None:
        mark = self._decimal_mark(marks)
        if mark is None or not self._has_one_unit():
            return None
        spellings = {p: s for p, found in self.numerals.items() if (s := found.spelling(mark))}
        plain = all(spelling == self.texts[place] for place, spelling in spellings.items())
        if self.cells.stored == "strings" and spellings and plain and not self.forced:
            if len(spellings) == sum(map(bool, self.texts)):
                self._note(
                    f"numbers stored as text stay symbols; 'number:{self.name}' converts them"
                )
            return None
        if not self._admits(spellings, "number"):
            return None
        if units := {found.unit for found in self.numerals.values()} - {""}:
            change = "percentages became fractions" if "%" in units else None
            self._note(change or f"the unit {', '.join(sorted(units))} was left out")
        elif self.cells.stored == "strings" and spellings and not self.forced:
            self._note(f"text was read as numbers; 'text:{self.name}' keeps it")
        return self._exact(spellings)

    def _decimal_mark(self, marks: set[DecimalMark]) -> DecimalMark | None:
        reading = self.reading
        if certain := self.cells.decimal or reading.choices.decimal:
            return certain
        if own := proven_marks(self.numerals.values()):
            return max(own)
        unsure = [place for place, found in self.numerals.items() if found.point != found.comma]
        if len(marks) == 1:
            mark = max(marks)
            if unsure and (reading.separator, mark) in ((",", "comma"), (";", "point")):
                self._note(f"{self._first(unsure)} was read with a decimal {mark}, as elsewhere")
            return mark
        # Commas between fields go with a decimal point. 1.234 is in doubt only among semicolons.
        if reading.separator != ";":
            unsure = [p for p in unsure if "," in self.texts[p] and reading.separator != ","]
        if not unsure or not self._is_all(self.numerals):
            return "point"
        found = self.numerals[unsure[0]]
        reading.doubts.append(
            f"column {self.name} has {self._first(unsure[:1])}, which may be {found.point} or "
            f"{found.comma}; choose with 'decimal:point' or 'decimal:comma'"
        )
        return None

    def _is_all(self, fitting: dict[int, _T]) -> bool:
        return self.forced or all(
            place in fitting or not text or is_placeholder(text)
            for place, text in enumerate(self.texts)
        )

    def _has_one_unit(self) -> bool:
        """Whether the units, if there are any, can be left out without confusion."""
        units = {found.unit: found for found in self.numerals.values()}
        if self.forced or units.keys() <= {""}:
            return True
        if measures := [place for place, found in self.numerals.items() if found.is_measure]:
            if len(units) == 1 and self._is_all(self.numerals):
                way = f"'number:{self.name}' leaves the unit out"
                self._note(f"kept as symbols, as in {self._first(measures)}; {way}")
                return False
            for place in measures:
                del self.numerals[place]
            return self._has_one_unit()
        if len(units.keys() - {""}) == 1 and not {"", "%"} <= units.keys():
            return True
        self._note("kept as symbols, since its numbers have different units")
        return False

    def _exact(self, spellings: dict[int, str]) -> Array | None:
        """Integers or floats, unless they would lose digits."""
        env, words = self.reading.env, spellings.values()
        whole = all(len(word) <= 20 and numbers.is_integer(word) for word in words)
        if whole and spellings:
            integers = {place: int(word) for place, word in polled(env, spellings.items())}
            has_gaps = len(spellings) < len(self.texts)
            least = gaps.GAP + 1 if has_gaps else MIN_INT
            if least <= min(integers.values()) <= max(integers.values()) <= MAX_INT:
                values = self._spread(integers, INT, gaps.GAP)
                return gaps.from_marked(values) if has_gaps else values
        floats = {place: float(word) for place, word in polled(env, spellings.items())}
        spoiled = [p for p, x in polled(env, floats.items()) if numbers.is_spoiled(spellings[p], x)]
        values = self._spread(floats, FLOAT, np.nan)
        if spoiled and (not self.forced or np.isinf(values).any()):
            self._note(f"kept as symbols, since no float holds {self._first(spoiled)}")
            return None
        if rounded := spoiled or [p for p, word in spellings.items() if numbers.is_rounded(word)]:
            self._note(rounded_note(self._first(rounded), self.name))
        return values

    def _temporal(self, orders: set[DateOrder]) -> Array | None:
        order = self._date_order(orders)
        if order is None:
            return None
        family = next(iter(self.moments.values())).family
        fitting = {p: m for p, m in self.moments.items() if m.family == family and order in m.ticks}
        if not self._admits(fitting, "time" if family == TIME else "date"):
            return None
        ticks = {place: found.ticks[order] for place, found in fitting.items()}
        kind = np.result_type(*{found.kind for found in fitting.values()})
        values = self._spread(ticks, INT, MIN_INT).view(family).astype(kind)
        if family in (DATETIME, MONTH) and not temporal.in_range(values):
            return None
        for remark in sorted({remark for found in fitting.values() for remark in found.remarks}):
            self._note(remark)
        return values

    def _date_order(self, orders: set[DateOrder]) -> DateOrder | None:
        if chosen := self.reading.choices.dates:
            return chosen
        for proven in proven_orders(self.moments.values()), orders if len(orders) == 1 else None:
            if proven:
                return min(proven)
        unsure = [
            place
            for place, found in self.moments.items()
            if found.ticks.get("dmy") != found.ticks.get("mdy") and not found.dotted
        ]
        if not unsure or not self._is_all(self.moments):
            return "dmy"
        self.reading.doubts.append(
            f"every date in column {self.name}, such as {self._first(unsure)}, fits both day-first "
            "and month-first; choose with 'dates:dmy' or 'dates:mdy'"
        )
        return None
