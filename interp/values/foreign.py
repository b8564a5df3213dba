"""Values to and from Python. Nothing is shared, so neither side can change the other's."""

import datetime
import math
import sys
from collections.abc import Collection, Mapping
from numbers import Number
from typing import Any

import numpy as np

from interp.errors import EliError
from interp.values import gaps, temporal
from interp.values.context import Context
from interp.values.kinds import (
    BOOL,
    CHAR,
    COMPLEX,
    DATE,
    DATETIME,
    FLOAT,
    INT,
    KINDS,
    MAX_INT,
    MIN_INT,
    OBJECT,
    SYMBOL,
    TEMPORAL,
    TIME,
    Array,
)
from interp.values.limits import reserve
from interp.values.model import (
    List,
    Value,
    as_array,
    assemble,
    chars,
    from_array,
    items_of,
    make_list,
    shape_of,
    text_of,
)
from interp.values.symbols import spellings_of, symbols
from interp.values.tables import Dictionary, Table, Tabular, decoded, unkeyed

_BY_NUMPY_KIND = {"b": BOOL, "i": INT, "u": INT, "f": FLOAT, "c": COMPLEX, "m": TIME, "M": DATETIME}
_TIMES = (datetime.date, datetime.time, datetime.timedelta, np.datetime64, np.timedelta64)


def is_valid(array: Array) -> bool:
    """Whether an array of one of ELI's dtypes holds only items that ELI can."""
    if array.dtype in TEMPORAL:
        return temporal.in_range(array)
    if array.dtype in (FLOAT, COMPLEX):
        return not np.isinf(array).any()
    if array.dtype == BOOL:
        return bool(array.view(np.uint8).max(initial=0) <= 1)
    return array.dtype != CHAR or bool(array.max(initial=0) <= 0x10FFFF)


def from_python(env: Context, given: object) -> Value:
    if isinstance(given, str):
        return chars(given)
    if isinstance(given, Mapping):
        return _from_mapping(env, given)
    if isinstance(given, tuple):
        return make_list([from_python(env, item) for item in _with_gaps(env, given)])
    if isinstance(given, list | range):
        return assemble([from_python(env, item) for item in _with_gaps(env, given)])
    if not isinstance(given, int | float | np.ndarray) and _needs_arrow(given):
        return env.from_frame(given)
    if isinstance(given, np.ndarray) and np.any(getattr(given, "mask", False)):
        return _from_masked(env, given)
    if given is not None and _is_untyped_gap(given):
        given = np.array("NaT", DATETIME) if isinstance(given, _TIMES) else math.nan
    elif isinstance(given, datetime.date | datetime.time | datetime.timedelta):
        given = _temporal(given)
    elif isinstance(given, int) and not MIN_INT <= given <= MAX_INT:
        given = float(given) if given.bit_length() < 1024 else np.inf
    array = np.asarray(given)
    reserve(array.shape)
    if array.dtype.kind in "UT" or (
        array.dtype == OBJECT and array.size and all(isinstance(item, str) for item in array.flat)
    ):
        return from_array(symbols(array.ravel().tolist()).reshape(array.shape))
    if array.dtype == OBJECT and isinstance(given, np.ndarray):
        return make_list(
            [from_python(env, item) for item in _with_gaps(env, array.ravel())], array.shape
        )
    dtype = array.dtype if array.dtype in TEMPORAL else _BY_NUMPY_KIND.get(array.dtype.kind)
    if dtype is None:
        raise EliError("domain error", f"ELI has no value like this {type(given).__name__}")
    too_large = array.dtype.kind == "u" and int(array.max(initial=0)) > MAX_INT
    array = array.astype(FLOAT if too_large else dtype)
    if not is_valid(array):
        raise EliError("domain error", f"a {KINDS[array.dtype].name} is infinite or out of range")
    return from_array(array)


def _temporal(given: datetime.date | datetime.time | datetime.timedelta) -> Array:
    """A time with a zone is changed to UTC, as in a data frame."""
    if isinstance(given, datetime.timedelta):
        return np.array(given // datetime.timedelta(milliseconds=1), TIME)
    if not isinstance(given, datetime.datetime | datetime.time):
        return np.array(given, DATE)
    offset, plain = _temporal(given.utcoffset() or datetime.timedelta()), given.replace(tzinfo=None)
    if isinstance(plain, datetime.datetime):
        # A Timestamp of pandas may lie past the years that its base class has.
        moment = getattr(plain, "asm8", plain)
        return np.asarray(np.array(moment, DATETIME) - offset)
    since = datetime.datetime.combine(datetime.date.min, plain) - datetime.datetime.min
    return np.asarray((_temporal(since) - offset) % np.timedelta64(1, "D"))


def _needs_arrow(given: Any) -> bool:
    """Whether it is a data frame, or a series of which NumPy would lose the gaps or the types."""
    kind = type(given)
    if not (hasattr(kind, "__arrow_c_stream__") or hasattr(kind, "__arrow_c_array__")):
        return _is_pandas_frame(given)
    if hasattr(kind, "columns") or not hasattr(kind, "__array__"):
        return True
    try:
        array = np.asarray(given)
    except ValueError:  # pyarrow gives only what it need not copy
        return True
    if array.dtype == OBJECT:
        return not all(isinstance(item, str) for item in array.flat)
    if isinstance(getattr(given, "dtype", None), np.dtype):
        return False
    # Integers with gaps have become floats, and long ones have lost digits.
    return array.dtype.kind == "f" and bool(np.isnan(array).any())


def _is_pandas_frame(given: object) -> bool:
    """Before 2.2 it has no Arrow stream, and NumPy would take it for a matrix."""
    return isinstance(given, getattr(sys.modules.get("pandas"), "DataFrame", ()))


def _is_untyped_gap(item: object) -> bool:
    if isinstance(item, np.datetime64):
        return np.datetime_data(item.dtype)[0] == "generic"
    pandas = sys.modules.get("pandas")
    return item is None or any(item is getattr(pandas, name, None) for name in ("NA", "NaT"))


def _with_gaps(env: Context, items: Collection[Any]) -> Collection[Any]:
    """Among times, a gap has their kind. Among numbers, or with nothing else, None is a number."""
    types = set(map(type, items))
    if types <= {int, float, str}:
        return items
    present = [item for item in items if not _is_untyped_gap(item)]
    if present and all(isinstance(item, _TIMES) for item in present):
        gap: object = np.array("NaT", as_array(from_python(env, present[0])).dtype)
    elif not all(isinstance(item, Number | np.bool_) for item in present):
        return items
    elif not present and any(issubclass(kind, _TIMES) for kind in types):
        gap = np.array("NaT", DATETIME)
    else:
        gap = math.nan
    return [gap if _is_untyped_gap(item) else item for item in items]


def _from_masked(env: Context, given: Any) -> Value:
    """What the mask hides is missing."""
    hidden, data = np.ravel(given.mask), np.ravel(given.data)
    if data.dtype.kind in "iu" and int(data[~hidden].max(initial=0)) <= MAX_INT:
        reserve(data.shape)
        column: Value = gaps.from_marked(gaps.bits(gaps.marked(data.astype(INT), hidden)))
    elif data.dtype.kind == "f":
        column = from_python(env, np.where(hidden, np.nan, data))
    else:
        column = _column(env, [None if gap else x for x, gap in zip(data, hidden, strict=True)])
    return from_array(as_array(column).reshape(given.shape))


def _from_mapping(env: Context, given: Mapping[Any, Any]) -> Value:
    """A table if it maps names to columns of one length, else a dictionary."""
    named = bool(given) and all(isinstance(key, str) for key in given)
    if named and all(map(_is_column, given.values())) and len(set(map(len, given.values()))) == 1:
        return Table(tuple(given), tuple(_column(env, column) for column in given.values()))
    keys = symbols(given) if named else from_python(env, list(given))
    return Dictionary(keys, from_python(env, list(given.values())))


def _is_column(given: object) -> bool:
    return given.ndim == 1 if isinstance(given, np.ndarray) else isinstance(given, list | range)


def _column(env: Context, given: Any) -> Value:
    """Strings become symbols. None, NaN and what a masked array hides become missing values."""
    is_masked = np.any(getattr(given, "mask", False))
    if is_masked or (isinstance(given, np.ndarray) and given.dtype != OBJECT):
        return from_python(env, given)
    present = [item for item in given if not _is_gap(item)]
    if present and all(isinstance(item, str) for item in present):
        return symbols("" if _is_gap(item) else item for item in given)
    if present and isinstance(present[0], _TIMES):
        gap = np.array("NaT", as_array(from_python(env, present[0])).dtype)
        return from_python(env, [gap if _is_gap(item) else item for item in given])
    return from_python(env, [np.nan if item is None else item for item in given])


def _is_gap(item: object) -> bool:
    return _is_untyped_gap(item) or (isinstance(item, float) and math.isnan(item))


def _column_to_python(env: Context, column: Value) -> Array:
    """One item for each row. Characters become strings, less a matrix's padding."""
    column = decoded(env, column)
    array = as_array(column)
    if array.dtype == CHAR:
        if not array.size:
            return np.full(len(array), "")
        strings = array.copy().view(f"U{array.size // len(array)}").reshape(-1)
        return np.strings.rstrip(strings, " ") if array.ndim > 1 else strings
    items = to_python(env, column)
    return (
        np.fromiter(items, OBJECT, len(items)) if isinstance(items, list) else np.asanyarray(items)
    )


def _key_to_python(env: Context, key: Value) -> Any:
    """A key as something that can be hashed."""
    if isinstance(key, Dictionary | Tabular):
        raise EliError("domain error", f"a {key.noun} cannot be a key in Python")
    key = decoded(env, key)
    if shape_of(key) and (as_array(key).dtype != CHAR or len(shape_of(key)) > 1):
        return tuple(_key_to_python(env, item) for item in items_of(key))
    return to_python(env, key)


def to_python(env: Context, value: Value) -> Any:
    if isinstance(value, Tabular):
        table = unkeyed(value)
        columns = (_column_to_python(env, column) for column in table.columns)
        return dict(zip(table.names, columns, strict=True))
    if isinstance(value, Dictionary):
        entries = zip(items_of(value.keys), items_of(value.values), strict=True)
        return {_key_to_python(env, key): to_python(env, item) for key, item in entries}
    value = decoded(env, value)
    array = as_array(value)
    if isinstance(value, List):
        items = [to_python(env, item) for item in array.flat]
        return (
            items
            if array.ndim == 1
            else np.fromiter(items, OBJECT, len(items)).reshape(array.shape)
        )
    if array.dtype == CHAR:
        return text_of(array) if array.ndim < 2 else array.copy().view("U1")
    if array.dtype == SYMBOL:
        names = spellings_of(array)
        return names.astype(str) if array.ndim else names.item()
    if gaps.has_gaps(array):
        return np.ma.masked_array(gaps.bits(array).copy(), gaps.missing(array))
    return gaps.plain(array).copy() if array.ndim else value
