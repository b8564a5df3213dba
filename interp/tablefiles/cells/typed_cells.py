"""Columns from formats whose cells have types of their own: workbooks and JSON."""

from collections.abc import Sequence

from interp.tablefiles.cells.numbers import numeral, proven_marks
from interp.tablefiles.reading import Cells, Reading


class Native(str):
    """The text of a cell that the file holds as a number, a truth value, a date or a time."""

    __slots__ = ()


def native_cells(reading: Reading, cells: Sequence[str]) -> Cells:
    """The native numbers keep their value, whatever decimal mark the text among them has."""
    natives = [cell for cell in cells if type(cell) is Native]
    if not natives:
        return Cells.of(reading.env, cells, "strings")
    mark = None
    if any("." in cell and ":" not in cell for cell in natives):
        typed = {cell.strip() for cell in cells if type(cell) is not Native}
        mark = reading.choices.decimal or max(proven_marks(map(numeral, typed)), default="point")
        if mark == "comma":
            cells = [cell.replace(".", ",") if type(cell) is Native else cell for cell in cells]
    column = Cells.of(reading.env, cells)
    column.texts, column.decimal = list(map(str, column.texts)), mark
    return column
