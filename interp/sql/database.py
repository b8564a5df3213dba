"""What DuckDB and Spark have in common, as ELI uses them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from pyarrow import types

from interp.tablefiles.arrow.duck_types import quoted as quoted
from interp.tablefiles.arrow.exporting import ArrowTable
from interp.values.attached import Attached
from interp.values.context import Context
from interp.values.kinds import BOOL, DATE, DATETIME, FLOAT, INT, OBJECT, SYMBOL, TIME, DType
from interp.values.tables import Table

ROW = '"#row"'  # a column of each view, which ascends with the table's rows
NOT_FINITE = "a sum is beyond the largest number"
NATIVE = "native_"  # before the name of a function that SQLGlot is to leave as it is


class Dialect(NamedTuple):
    """What SQLGlot does not carry over exactly, as templates for `str.format`."""

    name: str
    days: str  # since 1970, of a date
    from_days: str
    milliseconds: str  # since 1970, of a timestamp
    from_milliseconds: str
    nearest: str  # whole number, as a float
    fail: str
    at_greatest: str  # the first argument, NULL or not, where the second is greatest
    median: str


class Database:
    """It serves one statement, and keeps the views made for that until it is closed."""

    dialect: Dialect

    def __init__(self, env: Context) -> None:
        self.env = env
        # By view and name, a float column whose NaNs are not yet NULL, which is quicker to add up.
        # A query that fails with NOT_FINITE is run again with them made so.
        self.unchecked: dict[tuple[str, str], str] = {}

    def add_view(self, name: str, table: Attached, *, ordered: bool = False) -> dict[str, DType]:
        """Gives the kind of each column. If `ordered`, the view has `ROW` too."""
        raise NotImplementedError

    def add_table(self, name: str, table: ArrowTable) -> None:
        raise NotImplementedError

    def answer(self, query: str, parameters: Sequence[object] = ()) -> tuple[Table, list[str]]:
        """For a query in its own dialect: the table, and notes on what ELI could not hold."""
        raise NotImplementedError

    def quoted(self, name: str) -> str:
        return quoted(name)


def literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


class Leaf(NamedTuple):
    """A column of a source, or a field of one that is a structure."""

    path: tuple[str, ...]
    type: Any  # pyarrow's, which is also equal to its name
    kind: DType | None  # None if it can only be had as text


_KINDS = {
    types.is_boolean: BOOL,
    types.is_integer: INT,
    types.is_floating: FLOAT,
    types.is_null: FLOAT,
    types.is_string: SYMBOL,
    types.is_large_string: SYMBOL,
    types.is_date: DATE,
    types.is_timestamp: DATETIME,
    types.is_time: TIME,
}


def leaves_of(fields: Any, path: tuple[str, ...] = ()) -> list[Leaf]:
    """Of an Arrow schema."""
    found = []
    for field in fields:
        inner = (*path, field.name)
        stored = field.type.value_type if types.is_dictionary(field.type) else field.type
        if types.is_struct(stored):
            found += leaves_of(stored, inner)
        else:
            found.append(Leaf(inner, stored, _kind(stored)))
    return found


def _kind(stored: Any) -> DType | None:
    if types.is_decimal(stored):
        return FLOAT if stored.scale else INT
    if types.is_list(stored) or types.is_large_list(stored):
        return None if _kind(stored.value_type) is None else OBJECT
    return next((kind for fits, kind in _KINDS.items() if fits(stored)), None)
