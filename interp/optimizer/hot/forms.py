"""What the compiler knows of a value, and the records that native code keeps its state in."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from interp.syntax import tree
from interp.values.kinds import (
    BOOL,
    CHAR,
    COMPLEX,
    FLOAT,
    INT,
    OBJECT,
    REAL,
    SYMBOL,
    TEMPORAL,
    WHOLE,
    DType,
)

ROUND = np.dtype(np.float32)  # stands for a float that is whole, and is held as an integer
# Each real number holds those before it. OBJECT is any value that stays a Python object.
KINDS = (BOOL, INT, ROUND, FLOAT, CHAR, SYMBOL, COMPLEX, *sorted(TEMPORAL, key=str), OBJECT)
CODES = {kind: code for code, kind in enumerate(KINDS)}
MAX_RANK = 3
ORIGIN, SEED = "[]IO", "[]RL"


class Field(IntEnum):
    """The words of a variable's record."""

    KIND = 0
    LAYOUT = 1  # 0 until it is given a value; then 1 plus twice its rank, and 1 more for an array
    WHOLE = 2
    REAL = 3
    DATA = 4
    WRITABLE = 5
    SLOT = 6  # the address of the cell's own reference, where a Python object is kept
    LENGTHS = 7


RECORD = Field.LENGTHS + MAX_RANK


class Header(IntEnum):
    """The words that come before the records."""

    EXIT = 0  # the number of the statement that the interpreter is to run next
    WASTED = 1  # the work of the statement that was given up, with that of its calls
    WORK = 2  # statements run, roughly
    NEXT_POLL = 3
    POLL = 4  # the Python function
    STACK = 5  # the lowest address that the stack may reach
    DEPTH = 6  # how deep calls may nest
    ARENA = 7
    FREE = 8  # the offset of the arena's unused part
    LOGGED = 9  # the number of entries in the undo log
    KEPT = 10  # about how many bytes the log keeps alive
    CLEARED = 11  # the address up to which the stores have been cleared
    FAULT = 12  # the number in the program of the statement that could not go on, from 1
    SHORTENED = 13  # whether the log has a vector's loss of items, whose room is then not free
    RESULT = 14  # a record


HEADER = Header.RESULT + RECORD

# The arena has the stores, which say where each array's memory is; the undo log; and that memory.
STORES = 1 << 20
STORE_BYTES = 16
LOG_START = STORES * STORE_BYTES
LOG_ENTRIES = 1 << 20
LOG_SPARE = 1 << 12  # entries, for a change that has started
LOG_ENTRY_BYTES = 24  # an address, a number of bytes or else 0 for a reference, and what was there
HEAP_START = LOG_START + (LOG_ENTRIES + LOG_SPARE) * LOG_ENTRY_BYTES
ARENA_BYTES = HEAP_START + (224 << 20)


class Form(NamedTuple):
    """One item that is held in registers, as a scalar or a vector; or else an array in memory."""

    kinds: frozenset[DType]  # only a number in registers may have several
    rank: int
    is_array: bool

    @property
    def family(self) -> "Form":
        """What the forms that can be joined to it share."""
        is_number = not (self.is_array or self.kinds.isdisjoint(REAL))
        return self._replace(kinds=REAL) if is_number else self

    @property
    def layout(self) -> int:
        return 1 + 2 * self.rank + self.is_array

    def join(self, other: "Form") -> "Form":
        return self._replace(kinds=self.kinds | other.kinds)

    def admits(self, other: "Form | None") -> bool:
        """An array in memory may have just one item."""
        if other is None or other.rank != self.rank or other.is_array > self.is_array:
            return False
        return other.kinds <= self.kinds and (
            other.is_array == self.is_array or len(other.kinds) == 1
        )

    def loosened(self) -> "Form":
        """0 and 1 are booleans, so where one whole number has been seen, expect either kind."""
        return self._replace(kinds=self.kinds | WHOLE) if self.is_whole_number else self

    @property
    def is_whole_number(self) -> bool:
        return not self.is_array and not self.kinds.isdisjoint(WHOLE)


_FORMS = {
    (kind, rank, is_array): Form(frozenset({kind}), rank, is_array)
    for kind in KINDS
    for rank in range(MAX_RANK + 1)
    for is_array in (False, True)
}
ANY = _FORMS[OBJECT, 0, False]
ROW = _FORMS[OBJECT, 1, False]  # a record that is not made yet: its table, and WHOLE as an offset
_SCALARS: dict[type, Form] = {
    python: _FORMS[np.dtype(python), 0, False]
    for python in (bool, int, float, complex, np.uint32, np.int32)
}


def form_of(value: object) -> Form | None:
    """None if there is no value."""
    if type(value) is np.ndarray:
        return _FORMS.get((value.dtype, value.ndim, value.shape != (1,)), ANY)
    if isinstance(value, np.datetime64 | np.timedelta64):
        return _FORMS.get((value.dtype, 0, False), ANY)
    return None if value is None else _SCALARS.get(type(value), ANY)


def widest(kinds: frozenset[DType]) -> DType:
    return max(kinds, key=CODES.__getitem__)


class EachOfRun(tree.Apply):
    """Each on some of the items, for the operator itself, which must know every result's kind.

    It gives a list; or a simple vector of scalars, with the codes of real numbers' kinds in KINDS.
    """

    RESULTS, KINDS = "the results", "their kinds"  # names that nobody can type
