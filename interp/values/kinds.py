"""The kinds of simple array. A NumPy dtype alone tells the kind, so arrays need no wrapper."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

Array: TypeAlias = np.ndarray[tuple[Any, ...], np.dtype[Any]]
DType: TypeAlias = np.dtype[Any]
Shape: TypeAlias = tuple[int, ...]

BOOL: DType = np.dtype(np.bool_)
INT: DType = np.dtype(np.int64)
GAPPED: DType = np.dtype("m8[ns]")  # integers with gaps; only the gaps module looks inside
FLOAT: DType = np.dtype(np.float64)
COMPLEX: DType = np.dtype(np.complex128)
CHAR: DType = np.dtype(np.uint32)  # code points
SYMBOL: DType = np.dtype(np.int32)  # codes from the symbols module
MONTH: DType = np.dtype("M8[M]")
DATE: DType = np.dtype("M8[D]")
DATETIME: DType = np.dtype("M8[ms]")
MINUTE: DType = np.dtype("m8[m]")  # the times of day count from midnight
SECOND: DType = np.dtype("m8[s]")
TIME: DType = np.dtype("m8[ms]")
CIPHER: DType = np.dtype(np.uint8)  # there is one cipher, held as 0
OBJECT: DType = np.dtype(object)  # the items of a list

MAX_INT = 2**63 - 1
MIN_INT = -(2**63)
MAX_FLOAT = float(np.finfo(np.float64).max)


class Kind(NamedTuple):
    name: str
    code: int  # the result of monadic `:`
    letter: str  # in `&` blocks


KINDS: dict[DType, Kind] = {
    BOOL: Kind("boolean", 0, "B"),
    # Before INT, so that a map from the names or the letters has that for an integer.
    GAPPED: Kind("integer", 1, "I"),
    INT: Kind("integer", 1, "I"),
    FLOAT: Kind("float", 2, "E"),
    CHAR: Kind("character", 3, "C"),
    COMPLEX: Kind("complex", 4, "J"),
    SYMBOL: Kind("symbol", 5, "S"),
    OBJECT: Kind("list", 6, "L"),
    MONTH: Kind("month", 7, "M"),
    DATE: Kind("date", 8, "D"),
    DATETIME: Kind("datetime", 9, "Z"),
    MINUTE: Kind("minute", 10, "U"),
    SECOND: Kind("second", 11, "V"),
    TIME: Kind("time", 12, "T"),
    CIPHER: Kind("cipher", 17, "Q"),
}

WHOLE = frozenset({BOOL, INT})
REAL = WHOLE | {FLOAT}
NUMERIC = REAL | {COMPLEX}  # what NumPy can compute with as it stands
NUMBERS = NUMERIC | {GAPPED}  # what a user calls numbers
TEMPORAL = frozenset({MONTH, DATE, DATETIME, MINUTE, SECOND, TIME})
EXACT = WHOLE | {CHAR, SYMBOL}  # the kinds whose items are equal only if they are the same

# By the type of a scalar. Those that are left out are rare, or serve several kinds.
SCALAR_KINDS: dict[type, DType] = {
    bool: BOOL,
    int: INT,
    float: FLOAT,
    np.uint32: CHAR,
    np.int32: SYMBOL,
}


def common_kind(a: DType, b: DType) -> DType | None:
    """The simple kind that can hold both, if there is one. See also `gaps.shared_kind`."""
    if a == b:
        return a
    return np.promote_types(a, b) if a in NUMERIC and b in NUMERIC else None


def nouns(dtype: DType) -> str:
    """What an array of this kind holds, in words for an error message."""
    return "numbers" if dtype in NUMBERS else KINDS[dtype].name + "s"


def typical(dtype: DType) -> Array:
    """The rank 0 array that pads a simple array: 0, a blank, the empty symbol, a missing time."""
    if dtype in TEMPORAL:
        return np.array("NaT", dtype)
    return np.array(ord(" ") if dtype == CHAR else 0, dtype)
