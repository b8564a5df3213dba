"""Where a value is: in a variable or a local, perhaps as an item of an item."""

from collections.abc import Mapping, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from interp.display.items import item_in
from interp.errors import EliError
from interp.primitives.in_place import owns
from interp.runtime.workspace import Workspace
from interp.session import Session
from interp.values.kinds import Array, Shape
from interp.values.model import Packed, Value, object_array
from interp.viewing.grids import grid_of


class Step(NamedTuple):
    """One cell of a value's grid. All three count from 0."""

    plane: Shape
    row: int
    column: int


class Place(NamedTuple):
    name: str
    level: int | None = None  # the line of `)SI`, from 0, whose local it is
    path: tuple[Step, ...] = ()

    def inside(self, step: Step) -> "Place":
        return self._replace(path=(*self.path, step))


def _variable(session: Session, place: Place) -> Value:
    if place.level is None:
        value = session.workspace.lookup(place.name)
    else:
        value = session.local_values(place.level).get(place.name)
    if value is None:
        raise EliError("value error", f"{place.name} has no value now")
    return value


def find(session: Session, place: Place) -> tuple[Value, str]:
    """The value at a place, and the expression that selects it."""
    value, label = _variable(session, place), place.name
    for step in place.path:
        value, subscript = _enter(session.workspace, value, step)
        label += subscript
    return value, label


def _enter(ws: Workspace, value: Value, step: Step) -> tuple[Value, str]:
    grid = grid_of(ws, value, step.plane)
    if grid.plane != step.plane or step.row >= grid.rows or step.column >= grid.width:
        raise EliError("index error", "this item is no longer there")
    item = item_in(ws, grid.column(step.column), step.row)
    return item, grid.subscript(step.row, step.column)


def assign(
    session: Session, place: Place, plane: Shape, rows: Array, new: Mapping[int, Array]
) -> None:
    """Put new items in some rows of some columns of the value at a place."""
    ws = session.workspace
    _check_assignable(ws, place)
    cell = ws.names[place.name]
    owned = not place.path and type(cell.value) is not Packed and owns(cell, "value")

    def amended(value: Value, path: Sequence[Step]) -> Value:
        if not path:
            return grid_of(ws, value, plane).amended(rows, new, owned=owned)
        step = path[0]
        inner = {step.column: object_array([amended(_enter(ws, value, step)[0], path[1:])])}
        return grid_of(ws, value, step.plane).amended(np.array([step.row]), inner, owned=False)

    ws.assign(place.name, amended(_variable(session, place), place.path))


def _check_assignable(ws: Workspace, place: Place) -> None:
    """An assignment reaches only the newest local of a name."""
    owner = ws.owner(ws.names[place.name])
    if owner and place.name in owner.code.body.labels:
        raise EliError("syntax error", f"{place.name} is a label, and cannot be assigned")
    if place.level is None:
        return
    frame = next(islice(ws.function_frames(), place.level, None), None)
    if owner is not frame:
        raise EliError("domain error", f"this {place.name} is hidden, so it cannot be assigned now")
