"""The value of a column of one fixed-width Arrow type, with a note on whatever ELI cannot hold."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Context as DecimalContext
from decimal import Decimal

import numpy as np

from interp.errors import plural
from interp.tablefiles.cells.dates import HOURS_REMARK
from interp.tablefiles.reading import Cells, Reading, polled
from interp.values import gaps, temporal
from interp.values.kinds import (
    BOOL,
    DATE,
    DATETIME,
    FLOAT,
    INT,
    MAX_INT,
    MIN_INT,
    MONTH,
    TIME,
    Array,
)
from interp.values.limits import reserve

_PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
_ENDLESS_DAYS = 2**31 - 1  # DuckDB's infinite date
_EXACT_POWER = 22  # of ten, as a float
_ALL_DIGITS = DecimalContext(prec=200)
_PERIOD_UNITS = {"D": "D", "M": "M", "H": "h", "h": "h", "T": "m", "min": "m", "S": "s"}


@dataclass(slots=True)
class Leaf:
    """Its `values` are its own to change. They mean nothing where `missing` is true."""

    reading: Reading
    name: str
    values: Array
    missing: Array
    notes: list[str] = field(default_factory=list)

    @property
    def is_text(self) -> bool:
        return self.reading.choices.keeps_text(self.name)

    def _note(self, where: Array, what: str) -> None:
        if count := int(np.count_nonzero(where & ~self.missing)):
            self.notes.append(f"{plural(count, 'value')} {what}")

    def _drop_infinite(self, where: Array) -> None:
        if where.any():
            self._note(where, "read as missing, for being infinite")
            self.missing = self.missing | where

    def cells(self, texts: Iterable[str]) -> Cells:
        reserve(self.missing.shape, 120)
        pairs = polled(self.reading.env, zip(texts, self.missing.tolist(), strict=True))
        return Cells.of(self.reading.env, ["" if gap else text for text, gap in pairs], "verbatim")

    def _numerals(self, texts: Iterable[str]) -> Cells:
        """For `column_types` to see to it that no digit is lost."""
        cells = self.cells(texts)
        cells.stored, cells.decimal = "untyped", "point"
        return cells

    def integers(self) -> Cells | Array:
        values, has_gaps = self.values, self.missing.any()
        if has_gaps:
            values[self.missing] = 0
        if values.dtype == BOOL and self.is_text:
            return self.cells(np.where(values, "true", "false").tolist())
        is_wide = values.dtype == np.uint64 and values.max(initial=0) > MAX_INT
        if self.is_text or is_wide or (has_gaps and values.min() == gaps.GAP):
            return self._numerals(map(str, values.tolist()))
        if not has_gaps:
            return values if values.dtype == BOOL else values.astype(INT, copy=False)
        values = values.astype(INT, copy=False)
        values[self.missing] = gaps.GAP
        return gaps.from_marked(values)

    def floats(self) -> Cells | Array:
        if self.is_text:
            return self.cells(map(str, self.values))
        self._drop_infinite(np.isinf(self.values))
        self.values[self.missing] = np.nan
        if self.values.dtype != np.float32:
            return self.values.astype(FLOAT, copy=False)
        parts = np.array_split(self.values, 1 + self.values.size // 2**16)
        return np.concatenate([_as_written(part) for part in polled(self.reading.env, parts)])

    def decimals(self, scale: int) -> Cells | Array:
        """Its values are little-endian integers of any width, which count units of `10**-scale`."""
        size = self.values.itemsize
        words = self.values.view("<i4" if size == 4 else "<i8").reshape(-1, max(1, size // 8))
        words[self.missing] = 0
        low = words[:, 0].astype(INT)
        if not self.is_text and (words[:, 1:] == (low >> 63)[:, None]).all():
            if not scale:
                self.values = low
                return self.integers()
            if 0 < scale <= _EXACT_POWER and ((low > -(10**15)) & (low < 10**15)).all():
                return np.where(self.missing, np.nan, low / 10.0**scale)
        units = (int.from_bytes(x, "little", signed=True) for x in self.values.tolist())
        return self._numerals(_decimal_text(unit, scale) for unit in units)

    def _milliseconds(self, unit: str) -> Array:
        per_second = _PER_SECOND[unit]
        if per_second <= 1000:  # what is clipped stays out of range
            return np.asarray(self.values.clip(-(2**52), 2**52) * (1000 // per_second))
        whole, rest = np.divmod(self.values, per_second // 1000)
        self._note(rest != 0, f"cut to whole milliseconds; 'text:{self.name}' keeps every digit")
        return np.asarray(whole)

    def moments(self, unit: str, *, zoned: bool = False, days: bool = False) -> Cells | Array:
        """Counts of a unit of NumPy's since 1970."""
        endless = _ENDLESS_DAYS if unit == "D" else MAX_INT
        self._drop_infinite((self.values >= endless) | (self.values <= -endless))
        self.values[self.missing] = 0
        # The others are in range if these are.
        extremes = [self.values.argmin(), self.values.argmax()] if self.values.size else []
        values = self.values = self.values.astype(INT, copy=False)
        if not self.is_text:
            if unit in _PER_SECOND:
                vector = self._milliseconds(unit).view(DATETIME)
            else:
                vector = values.view(f"M8[{unit}]")
            kind = DATE if days or unit == "D" else MONTH if unit == "M" else DATETIME
            vector = vector.astype(kind, copy=False)
            if temporal.in_range(vector[extremes]):
                if zoned:
                    self._note(~self.missing, "with a time zone changed to UTC")
                vector.view(INT)[self.missing] = MIN_INT
                return vector
            self.notes.append("kept as symbols, since some lie outside ELI's range")
        texts = np.datetime_as_string(values.view(f"M8[{unit}]"), "D" if days else None).tolist()
        return self.cells(_trim(text).replace("T", " ") + "+00" * zoned for text in texts)

    def spans(self, unit: str) -> Cells | Array:
        """Times of day, or durations, which are such times if all lie within a day."""
        values = self.values = self.values.astype(INT, copy=False)
        self.missing = self.missing | (values == MIN_INT)
        values[self.missing] = 0
        per_second = _PER_SECOND[unit]
        if self.is_text:
            return self.cells(_clock(value, per_second) for value in values.tolist())
        if values.min(initial=0) < 0 or values.max(initial=0) >= 86_400 * per_second:
            self.notes.append(HOURS_REMARK)
            return np.where(self.missing, np.nan, values / (3600 * per_second))
        return np.where(self.missing, MIN_INT, self._milliseconds(unit)).view(TIME)

    def intervals(self) -> Cells | Array:
        """Months, days and nanoseconds. A month has no one length, so any makes them text."""
        parts, names = self.values.view("<i4,<i4,<i8"), ("f0", "f1", "f2")
        months, days, nanos = (np.where(self.missing, 0, parts[x]) for x in names)
        if not months.any() and np.abs(days).max(initial=0) < 10**8:
            self.values = days.astype(INT) * 86_400 * 10**6 + nanos // 1000
            return self.spans("us")
        if not self.is_text:
            self.notes.append("kept as symbols, since months differ in length")
        return self.cells(
            f"{month} months {day} days {_clock(nano, 10**9)}"
            for month, day, nano in zip(months.tolist(), days.tolist(), nanos.tolist(), strict=True)
        )

    def periods(self, frequency: str) -> Cells | Array:
        """As pandas counts them from 1970."""
        self.missing = self.missing | (self.values == MIN_INT)
        unit = _PERIOD_UNITS.get(frequency, frequency if frequency in _PER_SECOND else "")
        if frequency in ("Y-DEC", "A-DEC"):
            self.values += 1970
            return self.integers()
        if frequency == "Q-DEC":
            self.values, unit = 3 * self.values, "M"
            self.notes.append("each quarter was read as its first month")
        elif frequency == "W-SUN":
            self.values, unit = 7 * self.values - 10, "D"
            self.notes.append("each week was read as its Monday")
        if unit:
            return self.moments(unit)
        self.notes.append(f"periods of {frequency} were read as their numbers, counted from 1970")
        return self.integers()


def _decimal_text(units: int, scale: int) -> str:
    return f"{Decimal(units).scaleb(-scale, _ALL_DIGITS):f}"


def _trim(text: str) -> str:
    return text.rstrip("0").rstrip(".") if "." in text else text


def _clock(ticks: int, per_second: int) -> str:
    seconds, rest = divmod(abs(ticks), per_second)
    clock = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return _trim(f"{'-' * (ticks < 0)}{clock}.{rest * 10**9 // per_second:09}")


def _as_written(singles: Array) -> Array:
    """The floats with the shortest digits that give these single ones, so that 0.1 stays 0.1."""
    values = singles.astype(FLOAT)
    rows = np.flatnonzero(np.abs(values) > 0)
    powers = np.floor(np.log10(np.abs(values[rows])))
    is_far = (powers < 8 - _EXACT_POWER) | (powers > 5)
    values[rows[is_far]] = singles[rows[is_far]].astype(str).astype(FLOAT)
    rows, powers = rows[~is_far], powers[~is_far]
    for digits in range(6, 10):
        scales = 10.0 ** (digits - 1 - powers)
        short = np.rint(values[rows] * scales) / scales
        fits = short.astype(np.float32) == singles[rows]
        values[rows[fits]] = short[fits]
        rows, powers = rows[~fits], powers[~fits]
    return values
