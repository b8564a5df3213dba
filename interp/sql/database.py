"""What DuckDB and Spark have in common, as ELI uses them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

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


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


class Leaf(NamedTuple):
    """A column of a source, or a field of one that is a structure."""

    path: tuple[str, ...]
    format: str  # as Arrow's C interface spells its type
    kind: DType | None  # None if it can only be had as text


_KINDS = {"b": BOOL, "u": SYMBOL, "U": SYMBOL, "td": DATE, "ts": DATETIME, "tt": TIME, "n": FLOAT}
_KINDS |= dict.fromkeys("cCsSiIlL", INT) | dict.fromkeys("efg", FLOAT)


def leaves_of(schema: Any, path: tuple[str, ...] = ()) -> list[Leaf]:
    found = []
    for child in schema.children:
        format, inner = (child.dictionary or child).format, (*path, child.name)
        if format == "+s":
            found += leaves_of(child, inner)
        else:
            found.append(Leaf(inner, format, _kind(child.dictionary or child)))
    return found


def _kind(schema: Any) -> DType | None:
    if schema.format.startswith("d:"):
        return FLOAT if int(schema.format.split(",")[1]) else INT
    if schema.format in ("+l", "+L"):
        return None if _kind(schema.child(0)) is None else OBJECT
    return _KINDS.get(schema.format[:2])
