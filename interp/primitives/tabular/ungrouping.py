"""`ungroup`, which turns cells that hold vectors into rows."""

import numpy as np

from interp.errors import EliError, plural
from interp.primitives.table import monadic
from interp.primitives.tabular.columns import as_column, is_string, is_text_matrix
from interp.primitives.tabular.keys import holds_only_strings
from interp.values.context import Context
from interp.values.kinds import INT, Array
from interp.values.limits import reserve
from interp.values.model import (
    EMPTY,
    List,
    Packed,
    Value,
    as_array,
    char_matrix,
    from_array,
    items_of,
    shape_of,
    text_of,
    type_name,
)
from interp.values.nesting import unified
from interp.values.packed import Ragged, packed
from interp.values.tables import Enumeration, Table, Tabular, decoded, rows_at, unkeyed

_Spread = tuple[Value, Array]  # all the items, and how many each row has; _1 for a lone value


def _spread(env: Context, column: Value) -> _Spread | None:
    """None for a column with one value in each row, which a string is."""
    if not isinstance(column, List) or holds_only_strings(column):
        return None
    whole = column if type(column) is Packed else packed(column)
    if whole is not None:
        if whole.offsets is None or holds_only_strings(whole):
            return None
        return Ragged.of(whole).data, Ragged.of(whole).lengths
    cells = items_of(column)
    lengths = np.array([-1 if is_string(c) else (*shape_of(c), -1)[0] for c in cells], INT)
    if not cells:
        return None if is_string(column.filler) else (EMPTY, lengths)
    if lengths.max() < 0 or (lengths.max() == 0 and any(map(is_string, cells))):
        return None
    return _joined(env, cells), lengths


def _joined(env: Context, cells: list[Value]) -> Value:
    domains = {cell.domain if isinstance(cell, Enumeration) else "" for cell in cells}
    if len(domains) == 1 and "" not in domains:
        places = [cell.positions for cell in cells if isinstance(cell, Enumeration)]
        return Enumeration(domains.pop(), np.concatenate(places, axis=None))
    if all(map(is_text_matrix, cells)):
        return char_matrix([text_of(row) for cell in cells for row in as_array(cell)])
    parts = []
    for cell in cells:
        env.poll()
        if is_string(cell):
            parts.append(np.fromiter([cell], object, 1))
        elif len(shape_of(cell)) > 1:
            raise EliError("rank error", "a cell holds a matrix, and ungroup takes vectors")
        else:
            parts.append(as_array(decoded(env, cell)).reshape(-1))
    return from_array(np.concatenate(unified([part for part in parts if part.size] or parts[:1])))


@monadic(
    "ungroup",
    "ungroup",
    "",
    "Gives a table a row for each item of the vectors in its cells, repeating the other columns.",
    "ungroup ([] k<-`x `y;v<-(1 2;3 4 5))",
)
def ungroup(env: Context, right: Value) -> Value:
    if not isinstance(right, Tabular):
        raise EliError("domain error", f"ungroup needs a table, not this {type_name(right)}")
    table = unkeyed(right)
    spreads = [_spread(env, column) for column in table.columns]
    given = {name: each[1] for name, each in zip(table.names, spreads, strict=True) if each}
    if not given:
        return table
    counts = np.abs(np.maximum.reduce(list(given.values())))
    for name, lengths in given.items():
        if (wrong := np.flatnonzero((lengths >= 0) & (lengths != counts))).size:
            row = int(wrong[0])
            raise EliError(
                "length error",
                f"in row {row + env.io}, column {name} has {plural(lengths.item(row), 'item')} "
                f"and another has {counts[row]}",
            )
    reserve((int(counts.sum()), len(spreads) + 1))
    owners, columns = np.arange(counts.size).repeat(counts), []
    for name, column, spread in zip(table.names, table.columns, spreads, strict=True):
        if spread is None:
            columns.append(rows_at(column, owners))
            continue
        items, lengths = spread
        if (lengths < 0).any():
            times = np.where(lengths < 0, counts, 1).repeat(np.abs(lengths))
            items = rows_at(items, np.arange(times.size).repeat(times))
        columns.append(as_column(name, items))
    return Table(table.names, tuple(columns))
