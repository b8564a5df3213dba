"""Each kind of value as rows and columns. A grid lives for one request, and copies nothing."""

from collections.abc import Mapping
from typing import Literal

import numpy as np

from interp.display.items import item_in
from interp.display.text import preview
from interp.primitives import indexing
from interp.primitives.tabular.cells import updated
from interp.primitives.tabular.columns import enumerated, key_count_of, replaced, require_distinct
from interp.values.context import Context
from interp.values.kinds import CHAR, Array, Shape
from interp.values.model import (
    List,
    Value,
    as_array,
    from_array,
    item_at,
    shape_of,
)
from interp.values.tables import Dictionary, Enumeration, Tabular, unkeyed

Layout = Literal["array", "list", "fields"]


class Grid:
    layout: Layout
    rows: int
    width: int
    keys = 0  # how many of the first columns identify the rows
    planes: Shape = ()  # the lengths of the axes before the last two
    plane: Shape = ()

    def __init__(self, env: Context) -> None:
        self.env = env

    def column(self, number: int) -> Value:
        raise NotImplementedError

    def name(self, number: int) -> str:
        """The heading of a column."""
        raise NotImplementedError

    def subscript(self, row: int, column: int) -> str:
        """What follows the value's name to select one cell."""
        return self.subscript_of(str(row + self.env.io), column)

    def subscript_of(self, rows: str, column: int) -> str:
        """The same for rows that are spelled already."""
        raise NotImplementedError

    def amended(self, rows: Array, new: Mapping[int, Array], *, owned: bool) -> Value:
        """The value with new items in some rows of some columns; in place if it is `owned`."""
        raise NotImplementedError


class ArrayGrid(Grid):
    """One plane of an array. A vector is a column, but a string reads across."""

    def __init__(self, env: Context, value: Value, plane: Shape) -> None:
        super().__init__(env)
        self.value = value
        self.layout = "list" if isinstance(value, List) else "array"
        self._array = value.positions if isinstance(value, Enumeration) else as_array(value)
        shape = self._array.shape
        self._across = len(shape) == 1 and self._array.dtype == CHAR
        self.planes = shape[:-2]
        wanted = (*plane, *(0 for _ in self.planes))
        self.plane = tuple(
            max(0, min(at, n - 1)) for at, n in zip(wanted, self.planes, strict=False)
        )
        if 0 in self.planes:
            self._matrix = np.empty((0, shape[-1]), self._array.dtype)
        elif len(shape) >= 2:
            self._matrix = self._array[self.plane]
        else:
            vector = np.atleast_1d(self._array)
            self._matrix = vector[None, :] if self._across else vector[:, None]
        self.rows, self.width = self._matrix.shape

    def column(self, number: int) -> Value:
        part = self._matrix[:, number]
        if isinstance(self.value, Enumeration):
            return Enumeration(self.value.domain, part)
        return from_array(part)

    def name(self, number: int) -> str:
        return str(number + self.env.io) if self._array.ndim > 1 or self._across else "value"

    def _index(self, row: int | Array, column: int) -> list[int | Array]:
        if self._array.ndim == 1:
            return [column if self._across else row]
        return [*self.plane, row, column] if self._array.ndim else []

    def subscript_of(self, rows: str, column: int) -> str:
        return self.subscript_of_block(rows, str(column + self.env.io))

    def subscript_of_block(self, rows: str, columns: str) -> str:
        index = [*(str(at + self.env.io) for at in self.plane), rows, columns][: self._array.ndim]
        index = [columns] if self._across else index
        return f"[{';'.join(index)}]" if index else ""

    def amended(self, rows: Array, new: Mapping[int, Array], *, owned: bool) -> Value:
        env, value = self.env, self.value
        if not self._array.ndim:
            if isinstance(value, Enumeration):
                return enumerated(env, value.domain, item_at(new[0], 0))
            return from_array(new[0].reshape(()))
        for column, items in new.items():
            subscripts = [at + env.io for at in self._index(rows, column)]
            value = indexing.amend(env, value, subscripts, from_array(items), owned=owned)
            owned = True  # if it was shared, that made a copy
        return value


class FieldGrid(Grid):
    """A table, a keyed table or a dictionary."""

    layout: Layout = "fields"

    def __init__(self, env: Context, value: Tabular | Dictionary) -> None:
        super().__init__(env)
        self.value = value
        self._names: tuple[str, ...]
        self._columns: tuple[Value, ...]
        if isinstance(value, Dictionary):
            self._names, self._columns, self.keys = ("key", "value"), value.parts(), 1
        else:
            self._names, self._columns = unkeyed(value).names, unkeyed(value).columns
            self.keys = key_count_of(value)
        self.rows, self.width = shape_of(value)[0], len(self._names)

    def column(self, number: int) -> Value:
        return self._columns[number]

    def name(self, number: int) -> str:
        return self._names[number]

    def subscript(self, row: int, column: int) -> str:
        if isinstance(self.value, Dictionary):
            return f"[{preview(self.env, item_in(self.env, self.value.keys, row))}]"
        return super().subscript(row, column)

    def subscript_of(self, rows: str, column: int) -> str:
        return f".{self._names[column]}[{rows}]"

    def amended(self, rows: Array, new: Mapping[int, Array], *, owned: bool) -> Value:
        env, changes = self.env, {self._names[n]: from_array(items) for n, items in new.items()}
        if not isinstance(self.value, Dictionary):
            return updated(env, self.value, rows, changes)
        keys, values = (
            replaced(env, name, side, rows, changes[name]) if name in changes else side
            for name, side in zip(self._names, self._columns, strict=True)
        )
        if 0 in new:
            require_distinct(env, [keys])
        return Dictionary(keys, values)


def grid_of(env: Context, value: Value, plane: Shape = ()) -> Grid:
    if isinstance(value, Tabular | Dictionary):
        return FieldGrid(env, value)
    return ArrayGrid(env, value, plane)
