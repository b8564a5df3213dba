"""Gives one column of a file its natural type. Every cell counts, not a sample of them."""

import time
import unicodedata
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, filterfalse
from pathlib import Path
from typing import TypeVar

import numpy as np

from interp.tablefiles.cells import dates, numbers
from interp.tablefiles.cells.dates import CENTURY_REMARK, ORDERS, Moment, fitting_orders, moment
from interp.tablefiles.cells.numbers import Numeral, numeral, proven_marks
from interp.tablefiles.cells.recognizing import TRUTHS, all_trimmed, is_placeholder, unguarded
from interp.tablefiles.choices import Choices, DateOrder, DecimalMark
from interp.tablefiles.reading import (
    Cells,
    Reading,
    blocks,
    excerpt,
    gaps_note,
    polled,
    rounded_note,
    version_note,
)
from interp.values import gaps, temporal
from interp.values.context import Context
from interp.values.kinds import (
    DATETIME,
    FLOAT,
    INT,
    MAX_INT,
    MIN_INT,
    MINUTE,
    MONTH,
    SYMBOL,
    TIME,
    Array,
    DType,
)
from interp.values.symbols import symbols

_T = TypeVar("_T")

_FEW_HOURS = 4  # a time before this hour may well be the length of a race
EARLY_MS = _FEW_HOURS * 3_600_000
_STRAYS_BORNE = 100  # cells of another kind, after which a column that has more of them is text


def stays_text(env: Context, spellings: list[str]) -> bool:
    """Whether these distinct symbols, as bare cells of a text file, are read back as they are."""
    cells = Cells(spellings, np.arange(len(spellings)))
    vector = plain_values(Reading(env, Path(), Choices()), "", cells)
    return vector is not None and vector.dtype == SYMBOL and _trimmed(env, cells) == spellings


def plain_values(reading: Reading, name: str, cells: Cells) -> Array | None:
    """The value of each distinct text, if there is nothing to tell or to ask about them."""
    trial = replace(reading, notes=[], doubts=[])
    values = Draft(trial, name, cells).values(set(), set())
    return None if trial.notes or trial.doubts else values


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
    return symbols(symbol_spellings(reading.env, cells))


def _is_text(reading: Reading, name: str, cells: Cells) -> bool:
    choices = reading.choices
    return choices.keeps_text(name) or (cells.stored == "verbatim" and name not in choices.number)


def _trimmed(env: Context, cells: Cells, *, forced: bool = False) -> list[str]:
    if cells.stored == "verbatim" and not forced:
        return cells.texts
    return list(chain.from_iterable(map(all_trimmed, blocks(env, cells.texts))))


def symbol_spellings(env: Context, cells: Cells, trimmed: Sequence[str] = ()) -> Iterator[str]:
    texts: Iterable[str] = trimmed or _trimmed(env, cells)
    if cells.guarded and any("'" in "".join(block) for block in blocks(env, texts)):
        texts = map(unguarded, texts)
    elif cells.keeps_blanks:
        texts = (unicodedata.normalize("NFC", text) for text in cells.texts)
    return polled(env, texts)


class Draft:
    """A column whose distinct texts are parsed, but may still depend on the rest of the file."""

    def __init__(
        self, reading: Reading, name: str, cells: Cells, nesting: Sequence[Array] = ()
    ) -> None:
        self.reading, self.name, self.cells, self.nesting = reading, name, cells, nesting
        self.forced = name in reading.choices.number
        self.texts = _trimmed(reading.env, cells, forced=self.forced)
        # A placeholder is a gap among numbers anyway, and the long reader tells of it.
        if words := set(filterfalse(is_placeholder, reading.choices.missing)):
            self.texts = ["" if text in words else text for text in self.texts]
        self.is_text = _is_text(reading, name, cells) or self._are_addresses()
        self.numerals: dict[int, Numeral] = {}
        self.moments: dict[int, Moment] = {}
        self.marks: set[DecimalMark] = set()
        self.orders: set[DateOrder] = set()
        if not self.is_text:
            self.numerals = self._parsed(lambda text: numeral(text, codes=self.forced))
            if not self.forced and len(self.numerals) < len(self.texts):
                self.moments = self._parsed(lambda text: moment(text, reading.choices))
        # Words with a few numbers among them say nothing of how the file writes numbers.
        if self._is_mostly(self.numerals) and not cells.decimal:
            self.marks = proven_marks(self.numerals.values())
        if self._is_mostly(self.moments) and len(own := fitting_orders(self.moments.values())) == 1:
            self.orders = set(own)

    def _others(self, fitting: Container[int] = ()) -> Iterator[str]:
        """The texts that are not among these, and are not gaps either."""
        others = (text for place, text in enumerate(self.texts) if text and place not in fitting)
        return filterfalse(is_placeholder, others)

    def _is_mostly(self, fitting: dict[int, _T]) -> bool:
        return bool(fitting) and sum(1 for _ in self._others(fitting)) <= len(fitting)

    def _are_addresses(self) -> bool:
        is_all = all(map(numbers.is_address, self._others()))
        return is_all and any(self._others()) and not self.forced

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
        values = None if self.is_text else self._typed(marks, orders)
        if values is None:
            return symbols(symbol_spellings(self.reading.env, self.cells, self.texts))
        return values

    def settled(self, marks: set[DecimalMark], orders: set[DateOrder]) -> Choices:
        """The choices with which any part of this column is read as it is in the whole."""
        order = self._date_order(orders)[0] if self.moments else None
        return replace(self.reading.choices, decimal=self._decimal_mark(marks)[0], dates=order)

    def _typed(self, marks: set[DecimalMark], orders: set[DateOrder]) -> Array | None:
        if not self.forced and not self.numerals and (spans := self._spans()):
            return self._hours(spans)
        if len(self.moments) > len(self.numerals):
            return self._temporal(orders)
        if self.numerals or self.forced or not any(self.texts):
            return self._numbers(marks)
        return self._truths()

    def _note(self, message: str) -> None:
        self.reading.notes.append(f"column {self.name}: {message}")

    def _ask(self, doubt: str) -> None:
        if self.cells.may_be_text:
            self.reading.notes.append(f"kept as symbols, since {doubt}")
        else:
            self.reading.doubts.append(doubt)

    def _row(self, item: int) -> int:
        for offsets in reversed(self.nesting):
            item = int(np.searchsorted(offsets, item, "right")) - 1
        return int(self.cells.origins[0][item]) if self.cells.origins else item

    def _count(self, items: Array) -> int:
        return int(self.cells.origins[1][items].sum()) if self.cells.origins else len(items)

    def _rows(self, places: Sequence[int]) -> Array:
        chosen = np.zeros(len(self.texts), bool)
        chosen[list(places)] = True
        return np.flatnonzero(chosen[self.cells.positions])

    def _first(self, places: Sequence[int]) -> str:
        item = self._rows(places)[0]
        return f"{excerpt(self.texts[self.cells.positions[item]])} in row {self._row(item) + 1}"

    def _admits(self, fitting: dict[int, _T], noun: str) -> bool:
        """Whether the other cells can all be missing values. If it matters, the user is told."""
        others = [place for place, text in enumerate(self.texts) if text and place not in fitting]
        strays = [place for place in others if not is_placeholder(self.texts[place])]
        if strays and not self.forced:
            # Codes with leading zeros are symbols by nature, and so are words with a few numbers.
            is_code = all(self.texts[place].isdigit() for place in strays) and noun == "number"
            alike = self._rows([*fitting, *self.numerals, *self.moments])
            if not is_code and self._count(alike) * 2 >= self._count(
                self._rows([*fitting, *strays])
            ):
                way = f"; 'number:{self.name}' makes such cells missing" * (noun == "number")
                self._note(f"kept as symbols, since {self._first(strays)} is not a {noun}{way}")
            return False
        if others:
            rows = self._rows(others)
            first = self.texts[self.cells.positions[rows[0]]]
            self._note(gaps_note(self._count(rows), first, self._row(rows[0])))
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
        mark, guess = self._decimal_mark(marks)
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
        values = self._exact(spellings)
        if values is not None and spellings and (remark := guess or self._as_codes(spellings)):
            self._note(remark)
        return values

    def _as_codes(self, spellings: dict[int, str]) -> str:
        """A remark, if these numbers might be something else that has been changed."""
        texts, name = {place: self.texts[place] for place in spellings}, self.name
        if self.forced or self.cells.decimal:
            return ""
        if numbers.may_be_codes(texts.values()):
            return f"{self._first(list(texts))} is read as a number; 'text:{name}' keeps codes"
        if not self.reading.choices.decimal and numbers.may_be_lists(texts.values()):
            joined = [p for p, word in spellings.items() if word.isdigit() and word != texts[p]]
            if joined:
                return f"{self._first(joined)} was read as one number; 'text:{name}' keeps codes"
        versions = [place for place, text in texts.items() if numbers.is_version(text)]
        if versions and any(map(numbers.has_tenths, texts.values())):
            return version_note(self._first(versions), name)
        return ""

    def _decimal_mark(self, marks: set[DecimalMark]) -> tuple[DecimalMark | None, str]:
        """The mark, unless it is in doubt, and what is to be said if it is a guess."""
        separator = self.reading.separator
        if certain := self.cells.decimal or self.reading.choices.decimal:
            return certain, ""
        if own := proven_marks(self.numerals.values()):
            return max(own), ""
        unsure = [place for place, found in self.numerals.items() if found.point != found.comma]
        if not unsure or not self._is_all(self.numerals):
            return "point", ""
        commas = [place for place in unsure if "," in self.texts[place]]
        elsewhere = max(marks) if len(marks) == 1 else None
        # Commas between fields go with a decimal point, and semicolons with a decimal comma.
        mark: DecimalMark | None
        if separator == ";":
            mark, is_usual = elsewhere, elsewhere == "comma"
        elif separator == ",":
            mark, is_usual = None if elsewhere == "comma" else "point", not commas
        else:
            mark = elsewhere or (None if commas else "point")
            is_usual = mark == "point" and not commas
        if mark and is_usual:
            return mark, ""
        first = (commas or unsure)[0]
        example, found = self._first([first]), self.numerals[first]
        if mark is None:
            self._ask(
                f"column {self.name} has {example}, which may be {found.point} or "
                f"{found.comma}; choose with 'decimal:point' or 'decimal:comma'"
            )
            return None, ""
        other: DecimalMark = "comma" if mark == "point" else "point"
        return mark, (
            f"{example} was read as {found.spelling(mark)}; 'decimal:{other}' makes it "
            f"{found.spelling(other)}, and 'text:{self.name}' keeps it"
        )

    def _is_all(self, fitting: dict[int, _T]) -> bool:
        return self.forced or not any(self._others(fitting))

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
        order, guess = self._date_order(orders)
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
        remarks = {remark for found in fitting.values() for remark in found.remarks}
        for remark in sorted(remarks):
            self._note(remark + (self._in_future(ticks) if remark == CENTURY_REMARK else ""))
        if remark := guess or self._as_other_times(fitting):
            self._note(remark)
        return values

    def _in_future(self, ticks: dict[int, int]) -> str:
        now = time.time() * 1000
        late = [p for p in ticks if ticks[p] > now and CENTURY_REMARK in self.moments[p].remarks]
        if not late:
            return ""
        return f", which puts {self._first(late)} in the future; 'century:1900' makes them 19xx"

    def _as_other_times(self, fitting: dict[int, Moment]) -> str:
        """A remark, if these months might be seasons, or these times the lengths of races."""
        if all(dates.is_season(self.texts[place]) for place in fitting):
            example = self._first(list(fitting))
            return f"{example} was read as a month; 'text:{self.name}' keeps seasons"
        short = [p for p, found in fitting.items() if found.kind == MINUTE and self._is_bare(p)]
        is_race = short and any(
            found.kind != MINUTE
            and self._is_bare(place)
            and (self.texts[place][1] == ":" or found.ticks["dmy"] < EARLY_MS)
            for place, found in fitting.items()
        )
        if not is_race or self.reading.choices.times:
            return ""
        return (
            f"{self._first(short)} was read as hours and minutes; "
            "'times:ms' reads minutes and seconds"
        )

    def _is_bare(self, place: int) -> bool:
        """Whether a time has no AM or PM."""
        return self.texts[place][-1].isdigit()

    def _spans(self) -> dict[int, float]:
        """Each cell in hours, if all are spans of time and some cannot be a time of day."""
        choices = self.reading.choices
        is_all = all(dates.elapsed_hours(text, choices) is not None for text in self._others())
        if not is_all or self._is_all(self.moments):
            return {}
        return self._parsed(lambda text: dates.elapsed_hours(text, choices))

    def _hours(self, spans: dict[int, float]) -> Array | None:
        if not self.reading.choices.times:
            example = self._first([place for place in spans if place not in self.moments])
            self._note(
                f"kept as symbols, since {example} is not a time of day; 'times:hm' reads such "
                "spans as hours and minutes, and 'times:ms' as minutes and seconds"
            )
            return None
        self._admits(spans, "time")
        self._note(dates.HOURS_REMARK)
        return self._spread(spans, FLOAT, np.nan)

    def _date_order(self, orders: set[DateOrder]) -> tuple[DateOrder | None, str]:
        """The order, unless it is in doubt, and what is to be said if it is a guess."""
        if chosen := self.reading.choices.dates:
            return chosen, ""
        fits = fitting_orders(self.moments.values())
        if len(fits) > 1 and all(found.mark in ("", ".") for found in self.moments.values()):
            # Nobody writes 01.02.2024 with the month first, unless another column shows it.
            fits = [order for order in fits if order != "mdy" or orders == {"mdy"}]
        unsure = [
            place
            for place, found in self.moments.items()
            if len({found.ticks.get(order) for order in fits}) > 1
        ]
        fits_all = all(fits[0] in found.ticks for found in self.moments.values())
        if not unsure or not fits_all or not self._is_all(self.moments):
            return fits[0], ""
        likely = [order for order in fits if {order} == orders] or [
            order for order in fits if order != "ymd" or self._may_start_with_year(unsure)
        ]
        if len({tuple(self.moments[p].ticks.get(order) for p in unsure) for order in likely}) > 1:
            self._ask(
                f"every date in column {self.name}, such as {self._first(unsure)}, fits "
                f"{'both ' * (len(likely) == 2)}{' and '.join(ORDERS[o] for o in likely)}; "
                f"choose with {_spelled(likely)}"
            )
            return None, ""
        others = [order for order in fits if order != likely[0]]
        return likely[0], (
            f"{self._first(unsure)} was read {ORDERS[likely[0]]}; "
            f"{_spelled(others)} reads it another way"
        )

    def _may_start_with_year(self, places: list[int]) -> bool:
        """Dashes suggest it, and so does a first part that changes less often than the last."""
        parts = [self.texts[place].split(self.moments[place].mark) for place in places]
        is_steady = len({part[0] for part in parts}) < len({part[2][:2] for part in parts})
        return is_steady or any(self.moments[place].mark == "-" for place in places)


def _spelled(orders: Iterable[DateOrder]) -> str:
    return " or ".join(f"'dates:{order}'" for order in orders)
