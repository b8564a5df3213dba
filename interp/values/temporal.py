"""The six temporal kinds: their spelling, their range and their fields."""

import functools
from datetime import date
from struct import Struct

import numpy as np

from interp.errors import EliError
from interp.values.kinds import (
    DATE,
    DATETIME,
    INT,
    KINDS,
    MINUTE,
    MONTH,
    SECOND,
    TIME,
    Array,
    DType,
)

MISSING: dict[DType, str] = {
    MONTH: "0nm",
    DATE: "0nd",
    DATETIME: "0nz",
    MINUTE: "0nu",
    SECOND: "0nv",
    TIME: "0nt",
}
PER_DAY: dict[DType, int] = {MINUTE: 1440, SECOND: 86_400, TIME: 86_400_000}

_FIRST = np.datetime64("0000-01-01T00:00:00.000")
_LAST = np.datetime64("9999-12-31T23:59:59.999")
_unpack_word = Struct("q").unpack
_MIDNIGHT = "1970-01-01T"
CLOCK_FIELDS = {
    "hour": (3_600_000, 24),
    "minute": (60_000, 60),
    "second": (1000, 60),
    "millisecond": (1, 1000),
}
FIELDS: dict[DType, tuple[str, ...]] = {
    MONTH: ("year", "month"),
    DATE: ("year", "month", "day", "weekday", "date"),
    DATETIME: ("year", "month", "day", "weekday", "date", "time", *CLOCK_FIELDS),
    **dict.fromkeys(PER_DAY, ("time", *CLOCK_FIELDS)),
}


def ticks_of(value: np.generic) -> int:
    """How many of its units one value is. A missing one is the least integer."""
    ticks: int = _unpack_word(value)[0]  # type: ignore[arg-type]
    return ticks


def from_ticks(ticks: Array, dtype: DType, missing: Array) -> Array:
    """Temporal values from counts of their unit. Times of day wrap at midnight."""
    if dtype in PER_DAY:
        ticks = ticks % PER_DAY[dtype]
    result = np.where(missing, np.array("NaT", dtype), ticks.astype(dtype))
    if not in_range(result):
        raise EliError("domain error", "the result lies outside the years 0000 to 9999")
    return result


@functools.cache
def ends_of(dtype: DType) -> Array:
    """The first value of a kind, and the last."""
    return np.array([0, PER_DAY[dtype] - 1] if dtype in PER_DAY else [_FIRST, _LAST]).astype(dtype)


def in_range(array: Array) -> bool:
    first, last = ends_of(array.dtype)
    return not ((array < first) | (array > last)).any()


def parse(words: list[str], dtype: DType) -> Array:
    """Literals of one kind, as ELI spells them. Raises ValueError for a day that does not exist."""
    text = np.array(words, str)
    missing = np.strings.startswith(text, "0n")
    if dtype in PER_DAY:
        stamps = np.where(missing, "NaT", np.strings.add(_MIDNIGHT, text)).astype(DATETIME)
        return np.asarray((stamps - np.datetime64(0, "ms")).astype(dtype))
    text = np.strings.replace(np.strings.rstrip(text, "m"), ".", "-", 2)
    return np.where(missing, "NaT", text).astype(dtype)


def spell(array: Array) -> Array:
    """Each value as it is typed, in an array of strings."""
    if not array.size:
        return np.zeros(array.shape, "U1")
    if array.dtype in PER_DAY:
        stamps = np.datetime_as_string(np.datetime64(0, "D") + array)
        text = np.strings.replace(stamps, _MIDNIGHT, "")
    else:
        text = np.strings.replace(np.datetime_as_string(array), "-", ".")
        if array.dtype == MONTH:
            text = np.strings.add(text, "m")
    return np.where(np.isnat(array), MISSING[array.dtype], text)


def calendar_field(value: np.datetime64, name: str) -> int | None:
    """The same as `field` for one value, where Python's own calendar has it."""
    if name not in ("year", "month", "day", "weekday") or name not in FIELDS[value.dtype]:
        return None
    day = value.item()
    if not isinstance(day, date):
        return None
    return day.isoweekday() if name == "weekday" else int(getattr(day, name))


def field(array: Array, name: str) -> Array:
    """A part of each value, as in `d.year`. A missing value gives a missing part."""
    known = FIELDS[array.dtype]
    if name not in known:
        kind = KINDS[array.dtype].name
        raise EliError("domain error", f"a {kind} has no {name}; it has {', '.join(known)}")
    if name == "date":
        return array.astype(DATE)
    if name == "time" or name in CLOCK_FIELDS:
        clock = (array - array.astype(DATE) if array.dtype == DATETIME else array).astype(TIME)
        if name == "time":
            return np.asarray(clock)
        unit, count = CLOCK_FIELDS[name]
        part = clock.astype(INT) // unit % count
    elif name == "weekday":
        part = (array.astype(DATE).astype(INT) + 3) % 7 + 1  # day 0 was a Thursday
    elif name == "day":
        part = (array.astype(DATE) - array.astype(MONTH)).astype(INT) + 1
    else:
        months = array.astype(MONTH).astype(INT)
        part = months // 12 + 1970 if name == "year" else months % 12 + 1
    missing = np.isnat(array)
    return np.where(missing, np.nan, part) if missing.any() else np.asarray(part)
