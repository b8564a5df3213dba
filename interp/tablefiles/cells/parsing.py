"""Numbers, dates and times from text, as a data file has them or as ELI writes them.

What does not parse is missing. As in a file's column, one text that shows the decimal mark, or
the order of day and month, speaks for the others.
"""

import contextlib
import math
import re
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from typing import TypeVar

import numpy as np

from interp.errors import EliError
from interp.tablefiles.cells.dates import ORDERS, Moment, fitting_orders, moment
from interp.tablefiles.cells.numbers import Numeral, numeral, proven_marks
from interp.tablefiles.cells.recognizing import TRUTHS, trimmed
from interp.values import coerce, gaps, temporal
from interp.values.context import Context
from interp.values.kinds import BOOL, DATE, DATETIME, FLOAT, INT, MAX_INT, TEMPORAL, Array, DType
from interp.values.packed import Ragged, gathered_runs

_T = TypeVar("_T")

_MARKS = ("point", "comma")
CHOICES = {"f": _MARKS, "i": _MARKS, "M": ("dmy", "mdy", "ymd")}  # by NumPy's letter for the kind
_PLAIN = re.compile(r"-?\d{1,15}(\.\d+)?", re.ASCII)
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d:[0-5]\d)?", re.ASCII)
_ELI_MONTH = re.compile(r"(\d{4})\.(\d\d)m")
_FEW = 32  # texts
_ROWS = 1 << 14
_WIDEST = 24  # characters of a number that is read with the others
_POWERS = 10.0 ** np.arange(_WIDEST)
_STAMP = "0000-00-00T00:00:00"


def plain_number(text: str, dtype: DType, choice: str) -> int | float | None:
    """That of a text which shows no decimal comma and needs no rounding to be of this kind."""
    plain = _PLAIN.fullmatch(text) if choice != "comma" else None
    if plain and dtype is INT and not plain[1]:
        return int(text)
    return float(text) if plain and dtype is FLOAT else None


def parsed(env: Context, texts: Sequence[str], dtype: DType, choice: str) -> Array:
    if dtype in TEMPORAL:
        if len(texts) == 1 and dtype.kind == "M" and _ISO.fullmatch(texts[0]):
            with contextlib.suppress(ValueError):
                return np.array(texts, DATETIME).astype(dtype)
        return _times(env, texts, dtype, choice)
    if len(texts) <= _FEW:
        numbers = [plain_number(text, dtype, choice) for text in texts]
        if None not in numbers:
            return np.array(numbers, dtype)
    found = _each_once(env, _numeral, texts)
    values = _numbers(found, dtype, choice or _mark_of(found, texts))
    return values if dtype == FLOAT else _with_gaps(values)


def _each_once(env: Context, parse: Callable[[str], _T], texts: Sequence[str]) -> list[_T]:
    known = {}
    for text in dict.fromkeys(texts):
        env.poll()
        known[text] = parse(trimmed(text))
    return list(map(known.__getitem__, texts))


def _numeral(text: str) -> Numeral | None:
    if text.lower() in TRUTHS:
        text = str(int(TRUTHS[text.lower()]))
    found = numeral(text.replace("e_", "e-").replace("E_", "e-"), codes=True)
    return None if found is None or found.is_measure else found


def _has_commas(found: list[Numeral | None]) -> bool:
    return proven_marks(found) == {"comma"}


def _mark_of(found: list[Numeral | None], texts: Sequence[str]) -> str:
    """One stray 1,5 must not make a thousand times as much of every 1.250."""
    if not _has_commas(found):
        return "point"
    for each, text in zip(found, texts, strict=True):
        if each and each.point and each.point != each.comma and "." in text:
            raise EliError(
                "domain error",
                f"some of the numbers have a decimal comma, so '{text}' may be {each.point} or "
                f"{each.comma}; choose as in `float `point or `float `comma cast",
            )
    return "comma"


def _numbers(found: list[Numeral | None], dtype: DType, mark: str) -> Array:
    """Integers have `gaps.GAP` where they are missing."""
    words = [each and (each.comma if mark == "comma" else each.point) for each in found]
    if dtype == INT:
        return np.array([_integer(word) if word else gaps.GAP for word in words], INT)
    floats = np.array([float(word) if word else math.nan for word in words], FLOAT)
    floats[np.isinf(floats)] = math.nan
    return floats


def _integer(word: str) -> int:
    number = Decimal(word)
    return int(number) if -MAX_INT <= number <= MAX_INT and number == int(number) else gaps.GAP


def _with_gaps(integers: Array) -> Array:
    return gaps.from_marked(integers) if integers.min(initial=0) == gaps.GAP else integers


def _moment(text: str) -> Moment | None:
    month = _ELI_MONTH.fullmatch(text)
    return moment(f"{month[1]}-{month[2]}" if month else text)


def _times(env: Context, texts: Sequence[str], dtype: DType, choice: str) -> Array:
    found = _each_once(env, _moment, texts)
    order = choice or ("dmy" if dtype.kind == "m" else _order_of(found, texts))
    result = np.full(len(texts), "NaT", dtype)
    for kind in {each.kind for each in found if each}:
        if kind.kind != dtype.kind and kind != DATETIME:
            continue
        ticks = {
            at: tick
            for at, each in enumerate(found)
            if each and each.kind == kind and (tick := _ticks(each, order, dtype)) is not None
        }
        values = np.array(list(ticks.values()), INT).view(Moment(kind, {}).family)
        if values.dtype.kind != dtype.kind:
            values = values - values.astype(DATE)
        elif not temporal.in_range(values):  # an offset has moved it out
            values[[not temporal.in_range(np.asarray(each)) for each in values]] = "NaT"
        result[list(ticks)] = values.astype(dtype)
    return result


def _ticks(found: Moment, order: str, dtype: DType) -> int | None:
    """The time of day is the same in any order."""
    fitting = (tick for name, tick in found.ticks.items() if name == order or dtype.kind == "m")
    return next(fitting, None)


def _order_of(found: list[Moment | None], texts: Sequence[str]) -> str:
    """The one order in which all the dates can be read. With dots, the day comes first."""
    moments = [each for each in found if each]
    orders = fitting_orders(moments)
    fits_all = all(orders[0] in each.ticks for each in moments)
    for each, text in zip(found, texts, strict=True):
        if not each or (
            fits_all and (each.mark == "." or len(set(map(each.ticks.get, orders))) == 1)
        ):
            continue
        if not fits_all:
            problem = "some of the dates are day-first and some month-first"
        else:
            problem = f"'{text}' may be {' or '.join(ORDERS[order] for order in orders)}"
        raise EliError("domain error", f"{problem}; choose as in `date `dmy or `date `mdy cast")
    return orders[0]


def parsed_at_once(env: Context, strings: Ragged, dtype: DType, choice: str) -> Array:
    """The same as `parsed`. Texts in the plainest form are read together, a column at a time."""

    def texts_at(rows: Array | slice) -> list[str]:
        some = gathered_runs(strings.data, strings.starts[rows], strings.lengths[rows])
        return coerce.texts(some, "the text")

    if dtype.kind == "m" or choice == "comma" or not strings.data.size:
        return parsed(env, texts_at(slice(None)), dtype, choice)
    read = _plain_stamps if dtype in TEMPORAL else _plain_numbers
    parts = [read(part, dtype) for part in _blocks(env, strings)]
    values, is_read = (np.concatenate(each) for each in zip(*parts, strict=True))
    rest = np.flatnonzero(~is_read)
    if dtype in TEMPORAL:
        values[rest] = _times(env, texts_at(rest), dtype, choice)
        return values
    found = _each_once(env, _numeral, texts_at(rest))
    if not choice and _has_commas(found):
        return parsed(env, texts_at(slice(None)), dtype, choice)
    values[rest] = _numbers(found, dtype, "point")
    return values if dtype == FLOAT else _with_gaps(values)


def _blocks(env: Context, strings: Ragged) -> Iterator[Ragged]:
    """As bytes, with 255 for any other character, and with spaces before and after."""
    for first in range(0, strings.offsets.size - 1, _ROWS):
        env.poll()
        offsets = strings.offsets[first : first + _ROWS + 1]
        data = strings.data[offsets[0] : offsets[-1]]
        padded = np.full(data.size + 2 * _WIDEST, ord(" "), np.uint8)
        padded[_WIDEST:-_WIDEST] = data if data.max(initial=0) < 256 else np.minimum(data, 255)
        yield Ragged(padded, offsets - (offsets[0] - _WIDEST))


def _columns(data: Array, starts: Array, width: int) -> Array:
    windows: Array = np.ndarray(data.size - width + 1, f"V{width}", data, strides=(1,))
    return np.ascontiguousarray(windows[starts].view(np.uint8).reshape(-1, width).T)


def _plain_numbers(part: Ragged, dtype: DType) -> tuple[Array, Array]:
    """Digits, with perhaps a minus before them and one point among them."""
    data, offsets = part
    is_negative = (data[part.starts] == ord("-")) & (part.lengths > 0)
    lengths = np.minimum(part.lengths - is_negative, 255).astype(np.uint8)
    width = max(1, min(int(lengths.max()), _WIDEST))
    columns = _columns(data, offsets[1:] - width, width)
    places = np.arange(width - 1, -1, -1, dtype=np.uint8)[:, None]  # from the right
    is_inside, digits = places < lengths, columns - np.uint8(ord("0"))
    is_digit, is_point = (digits < 10) & is_inside, (columns == ord(".")) & is_inside
    count, points = is_digit.sum(0, np.uint8), is_point.sum(0, np.uint8)
    digits *= is_digit
    scales = np.uint8(10) - is_point * np.uint8(9)
    values = np.zeros(lengths.size, INT)
    for scale, digit in zip(scales, digits, strict=True):
        values *= scale
        values += digit
    is_plain = (count + points == lengths) & (count > 0)
    if dtype == INT:
        return np.where(is_negative, -values, values), is_plain & (points == 0) & (count <= 18)
    is_plain &= points <= 1
    # Up to 15 digits and a power of ten are both exact, so their quotient is rounded once.
    floats = values / _POWERS.take((is_point * places).sum(0, np.uint8), mode="clip")
    if (long := np.flatnonzero(is_plain & (count > 15))).size:
        text, ends = data.tobytes(), offsets[1:][long]
        cuts = map(slice, (ends - lengths[long]).tolist(), ends.tolist())
        floats[long] = list(map(float, map(text.__getitem__, cuts)))
    return np.negative(floats, out=floats, where=is_negative), is_plain


def _plain_stamps(part: Ragged, dtype: DType) -> tuple[Array, Array]:
    """As in 2024-01-31 and 2024-01-31 09:30:00."""
    has_clock = part.lengths == len(_STAMP)
    form = _STAMP if has_clock.any() else _STAMP[:10]
    columns = _columns(part.data, part.starts, len(form))
    fits = np.empty(columns.shape, BOOL)
    for at, (wanted, column) in enumerate(zip(form, columns, strict=True)):
        fits[at] = column - np.uint8(ord("0")) < 10 if wanted == "0" else column == ord(wanted)
        if wanted == "T":
            fits[at] |= column == ord(" ")

    def field(start: int, stop: int) -> Array:
        number = np.zeros(has_clock.size, np.int32)
        for column in columns[start:stop]:
            number = number * 10 + (column & 15)
        return number

    month, day = field(5, 7), field(8, 10)
    is_read = fits[:10].all(0) & (month >= 1) & (month <= 12) & (day >= 1)
    is_read &= (part.lengths == 10) | (has_clock & fits[10:].all(0))
    months = np.where(is_read, (field(0, 4) - 1970) * 12 + month - 1, 0)
    low = months.min()
    firsts = np.arange(low, months.max() + 2).astype("M8[M]").astype(DATE).view(INT)
    days = firsts[months - low] + day - 1
    is_read &= days < firsts[months - low + 1]
    hour, minute, second = (field(at, at + 2) * has_clock for at in (11, 14, 17))
    is_read &= (hour < 24) & (minute < 60) & (second < 60)
    if dtype != DATETIME:
        return days.view(DATE).astype(dtype), is_read
    return ((days * 86_400 + (hour * 60 + minute) * 60 + second) * 1000).view(DATETIME), is_read
