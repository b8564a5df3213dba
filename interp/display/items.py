"""The items of a column as a reader sees them, for a viewer or a plot."""

from interp.display.tables import readable
from interp.values.context import Context
from interp.values.kinds import Array
from interp.values.model import Packed, Value, as_array, chars, item_at, object_array, text_of
from interp.values.tables import Enumeration, rows_at

WHOLE = slice(None)


def items_in(env: Context, column: Value, rows: Array | slice = WHOLE) -> Array:
    """Some rows as a vector: what an enumeration stands for, or a character matrix's strings."""
    if isinstance(column, Enumeration):
        array = as_array(readable(env, rows_at(column, rows))[1])
    elif type(column) is Packed:
        array = as_array(rows_at(column, rows))
    else:
        array = as_array(column)[rows]  # `rows_at` would first copy all of a matrix's column
    if array.ndim == 1:
        return array
    return object_array([chars(text_of(row).rstrip(" ")) for row in array])


def item_in(env: Context, column: Value, row: int) -> Value:
    return item_at(items_in(env, column, slice(row, row + 1)), 0)
