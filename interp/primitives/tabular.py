"""Building a table from its columns."""

from collections.abc import Sequence

from interp.errors import EliError
from interp.primitives.structure import cycled
from interp.values.context import Context
from interp.values.model import Value, from_array, shape_of
from interp.values.tables import KeyedTable, Table


def make_table(
    env: Context, names: Sequence[str], columns: Sequence[Value], key_count: int
) -> Value:
    """The value of `([keys] columns)`. A scalar column is repeated."""
    lengths = {shape_of(column)[0] for column in columns if shape_of(column)} or {1}
    if len(lengths) > 1:
        raise EliError("length error", "the columns differ in length")
    shape = (lengths.pop(),)
    full = tuple(each if shape_of(each) else from_array(cycled(each, shape)) for each in columns)
    values = Table(tuple(names[key_count:]), full[key_count:])
    return (
        KeyedTable(Table(tuple(names[:key_count]), full[:key_count]), values)
        if key_count
        else values
    )
