"""Dictionaries, tables and enumerations, laid out as in the Primer."""

from collections.abc import Iterator

import numpy as np

from interp.display.cells import displayed
from interp.display.layout import MOST_ITEMS, Layout
from interp.errors import EliError
from interp.values import gaps
from interp.values.attached import Attached
from interp.values.context import Context
from interp.values.kinds import CHAR, GAPPED, Array
from interp.values.limits import reserve
from interp.values.model import (
    Collection,
    List,
    Packed,
    Value,
    as_array,
    from_array,
    items_of,
    shape_of,
    text_of,
)
from interp.values.tables import (
    Dictionary,
    Enumeration,
    KeyedTable,
    Table,
    Tabular,
    decoded,
    rows_at,
    unkeyed,
)

_ON_ONE_LINE = str.maketrans("\n\r\t", "   ")


def collection_lines(layout: Layout, value: Collection) -> Iterator[str]:
    if isinstance(value, Enumeration):
        mark, items = readable(layout.env, _corner(layout, value))
        lines = layout.lines(items)
        prefix = f"`{value.domain}{mark}"
        return iter([prefix + next(lines, ""), *(" " * len(prefix) + line for line in lines)])
    if isinstance(value, Dictionary):
        return _dictionary_lines(layout, value)
    if not isinstance(value, Tabular):
        return iter([_inline(layout, value)])
    return _table_lines(layout, value)


def readable(env: Context, value: Value) -> tuple[str, Value]:
    """`:` and an enumeration's items; or if its domain no longer has them, `!` and its indices."""
    try:
        return ":", decoded(env, value)
    except EliError:
        assert isinstance(value, Enumeration)
        return "!", from_array(np.asarray(value.positions + env.io))


def _corner(layout: Layout, value: Enumeration) -> Enumeration:
    return Enumeration(value.domain, layout.corner(value.positions))


def _dictionary_lines(layout: Layout, dictionary: Dictionary) -> Iterator[str]:
    shown = slice(layout.rows(dictionary.shape[0], 2))
    keys, values = column_cells(layout, rows_at(dictionary.keys, shown)), dictionary.values
    if not keys:
        yield ""
    if isinstance(values, List):
        entries = (_entry_lines(layout, item) for item in items_of(rows_at(values, shown)))
    else:
        entries = ([cell] for cell in column_cells(layout, rows_at(values, shown)))
    width = max(map(len, keys), default=0)
    for key, lines in zip(keys, entries, strict=True):
        for number, line in enumerate(lines or [""]):
            yield f"{'' if number else key:{width}}| {line}".rstrip(" ")


def _entry_lines(layout: Layout, value: Value) -> list[str]:
    layout.env.poll()
    if isinstance(value, Dictionary | Tabular) or len(shape_of(value)) > 1:
        return list(layout.lines(value))
    return [_inline(layout, value)]


def _table_lines(layout: Layout, table: Tabular) -> Iterator[str]:
    shown = np.arange(layout.rows(table.shape[0], len(unkeyed(table).names)))
    if not isinstance(table, KeyedTable):
        return (line.rstrip(" ") for line in _block(layout, table, shown))
    keys, values = (_block(layout, part, shown) for part in (table.keys, table.values))
    return (
        (key + ("|-" if number == 1 else "| ") + rest).rstrip(" ")
        for number, (key, rest) in enumerate(zip(keys, values, strict=False))
    )


def _block(layout: Layout, table: Table, rows: Array) -> list[str]:
    """The names, a rule and the rows, all of one width."""
    reserve((len(rows), len(table.names)), 200)
    columns = []
    for name, column in zip(table.names, table.columns, strict=True):
        layout.env.poll()
        words = [name, *row_cells(layout, column, rows)]
        width = max(map(len, words))
        columns.append([word.ljust(width) for word in words])
    header, *lines = list(map(" ".join, zip(*columns, strict=True))) or [""]
    return [header, "-" * len(header), *lines]


def row_cells(layout: Layout, column: Value, rows: Array) -> list[str]:
    """Some rows of a table's column. The whole column tells whether they count as integers."""
    part = rows_at(column, rows)
    if gaps.count_as_integers(column):
        part = gaps.converted(as_array(part), GAPPED)
    return column_cells(layout, part)


def column_cells(layout: Layout, column: Value) -> list[str]:
    """The text of each row of a column."""
    column = readable(layout.env, column)[1]
    array = as_array(column)
    if isinstance(column, List) or array.ndim > 1:
        return [_inline(layout, row) for row in array]
    words = displayed(layout.env, array, backticks=False)
    return words if "".join(words).isprintable() else [w.translate(_ON_ONE_LINE) for w in words]


def _inline(layout: Layout, value: Value, *, nested: bool = False) -> str:
    """A value on one line. What is `nested` in another goes in parentheses, unless it is text."""
    if isinstance(value, Enumeration):
        value = readable(layout.env, _corner(layout, value))[1]
    if isinstance(value, Attached):
        return f"([]attach '{value.origin}')"
    if isinstance(value, Tabular):
        table = unkeyed(value)
        columns = (_inline(layout, column) for column in table.columns)
        return f"([] {';'.join(map('<-'.join, zip(table.names, columns, strict=True)))})"
    if isinstance(value, Dictionary):
        text = f"{_inline(layout, value.keys)}:{_inline(layout, value.values)}"
        return f"({text})" if nested else text
    if type(value) is Packed and layout.cut:
        value = rows_at(value, slice(MOST_ITEMS + 1))
    array = layout.corner(as_array(value))
    if array.dtype == CHAR and array.ndim < 2:
        return text_of(array).translate(_ON_ONE_LINE)
    if isinstance(value, List) or array.ndim > 1:
        items = array.flat if isinstance(value, List) else array
        text = " ".join(_inline(layout, item, nested=True) for item in items)
    else:
        text = " ".join(column_cells(layout, array.reshape(-1)))
    return f"({text})" if nested and array.ndim else text
