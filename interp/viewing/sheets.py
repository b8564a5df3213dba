"""A value as a sheet: read in blocks, sorted, edited, copied and pasted."""

import csv
import io
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from interp.display.items import WHOLE, items_in
from interp.errors import EliError, plural
from interp.plotting import Chart, Style, chart_of
from interp.primitives.structural.sorting import grade
from interp.session import Session
from interp.values.kinds import CHAR, GAPPED, KINDS, NUMBERS, REAL, Array, Shape
from interp.values.model import Value, as_array, from_array, shape_of, simplified, type_name
from interp.values.tables import Enumeration, KeyedTable, Table
from interp.viewing import cell_text
from interp.viewing.assignments import assignment
from interp.viewing.cell_text import Cell
from interp.viewing.grids import Grid, Layout, grid_of
from interp.viewing.places import Place, assign, find

MOST_COPIED = 5_000_000  # cells
_MOST_PLOTTED = 10_000  # columns
_ROWS_AT_ONCE = 10_000  # formatting holds the interpreter lock, and the window needs its turn


class Sort(NamedTuple):
    column: int
    descending: bool


class Outline(NamedTuple):
    """All that a viewer needs to know apart from the cells."""

    label: str  # the expression that gives the value
    type: str
    shape: Shape
    layout: Layout
    rows: int
    columns: int
    keys: int  # how many of the first columns identify the rows
    planes: Shape  # the lengths of the axes before the last two
    plane: Shape
    origin: int
    sort: Sort | None


class Heading(NamedTuple):
    name: str
    type: str
    numeric: bool


class Block(NamedTuple):
    """A rectangle of cells."""

    rows: list[int]  # where each row stands in the value, from 0, however the sheet is sorted
    headings: list[Heading]
    columns: list[list[Cell]]


class Sheet:
    """One plane of the value at a place, perhaps sorted. The value itself is never reordered.

    Rows count from 0 in the order shown. Call the methods on the session's thread.
    """

    def __init__(self, place: Place, plane: Shape = (), sort: Sort | None = None) -> None:
        self.place = place
        self.plane = plane
        self.sort = sort
        self._order: Array | None = None
        self._sorted_at: tuple[int, ...] = ()

    def outline(self, session: Session) -> Outline:
        """Look at the value afresh, and sort it again if it has changed."""
        ws = session.workspace
        value, label = find(session, self.place)
        grid = grid_of(ws, value, self.plane)
        sort = self.sort if self.sort and self.sort.column < grid.width else None
        if sort is None:
            self._order = None
        elif self._order is None or self._sorted_at != self._stamp(session, grid):
            keys = as_array(simplified(from_array(items_in(ws, grid.column(sort.column)))))
            self._order = grade(ws, keys, descending=sort.descending)
            self._sorted_at = self._stamp(session, grid)
        return Outline(
            label,
            type_name(value),
            shape_of(value),
            grid.layout,
            grid.rows,
            grid.width,
            grid.keys,
            grid.planes,
            grid.plane,
            ws.io,
            sort,
        )

    def _stamp(self, session: Session, grid: Grid) -> tuple[int, ...]:
        """Differs whenever the sorted column may."""
        ws, names = session.workspace, [self.place.name]
        if self.sort and self.sort.column < grid.width:
            column = grid.column(self.sort.column)
            names += [column.domain] if isinstance(column, Enumeration) else []
        ws.note_changes()
        return grid.rows, *(ws.names[name].version for name in names if name in ws.names)

    def _grid(self, session: Session) -> tuple[Grid, str]:
        value, label = find(session, self.place)
        return grid_of(session.workspace, value, self.plane), label

    def _rows(self, grid: Grid, shown: Sequence[range]) -> Array:
        """Where the rows shown in these runs stand in the value."""
        rows = np.concatenate([np.arange(run.start, min(run.stop, grid.rows)) for run in shown])
        return rows if self._order is None or len(self._order) != grid.rows else self._order[rows]

    def block(self, session: Session, rows: range, across: range) -> Block:
        ws, (grid, _) = session.workspace, self._grid(session)
        picked, headings, cells = self._rows(grid, [rows]), [], []
        for number in range(across.start, min(across.stop, grid.width)):
            column = grid.column(number)
            items = items_in(ws, column, picked)
            headings.append(Heading(grid.name(number), _kind(column), items.dtype in NUMBERS))
            cells.append(cell_text.shown(ws, items))
        return Block(picked.tolist(), headings, cells)

    def edit(self, session: Session, row: int, column: int, text: str) -> str:
        """Assign what was typed in a cell, and give the target of that assignment."""
        picked, old, target = self._cell(session, row, column)
        with session.action(f"Edit of {target}") as action:  # what was typed may assign too
            new = {column: cell_text.typed(session.workspace, text, old)}
            action.label = self._assign(session, picked, new)
        return target

    def _cell(self, session: Session, row: int, column: int) -> tuple[Array, Array, str]:
        grid, label = self._grid(session)
        if row >= grid.rows or column >= grid.width:
            raise EliError("index error", "this cell is no longer there")
        picked = self._rows(grid, [range(row, row + 1)])
        old = items_in(session.workspace, grid.column(column), picked)
        return picked, old, label + grid.subscript(int(picked[0]), column)

    def paste(self, session: Session, rows: range, across: range, text: str) -> int:
        """Assign a spreadsheet's cells from the selection's corner on, and give their number.

        One cell fills the selection. If any cell does not fit, nothing changes.
        """
        picked, new = self._pasted(session, rows, across, text)
        with session.action(f"Paste into {self.place.name}"):
            self._assign(session, picked, new)
        return len(picked) * len(new)

    def _pasted(
        self, session: Session, rows: range, across: range, text: str
    ) -> tuple[Array, dict[int, Array]]:
        ws, (grid, _) = session.workspace, self._grid(session)
        lines = _cells_in(text)
        if len(lines) == len(lines[0]) == 1:
            _check_count(len(rows) * len(across))
            lines = [lines[0] * len(across)] * len(rows)
        across = range(across.start, across.start + len(lines[0]))
        if across.stop > grid.width:
            raise _no_room(len(across), "column", grid.width - across.start)
        if grid.layout == "fields" and lines[1:] and lines[0] == list(map(grid.name, across)):
            del lines[0]
        if rows.start + len(lines) > grid.rows:
            raise _no_room(len(lines), "row", grid.rows - rows.start)
        picked = self._rows(grid, [range(rows.start, rows.start + len(lines))])
        return picked, {
            number: cell_text.pasted(ws, texts, items_in(ws, grid.column(number), picked))
            for number, texts in zip(across, zip(*lines, strict=True), strict=True)
        }

    def _assign(self, session: Session, rows: Array, new: dict[int, Array]) -> str:
        """Gives the line that does the same.

        The caller holds no part of the value, so that it can change in place.
        """
        line = assignment(session.workspace, *self._grid(session), rows, new)
        assign(session, self.place, self.plane, rows, new)
        # As in a spreadsheet, an edited row stays where it is until the next sort.
        self._sorted_at = self._stamp(session, self._grid(session)[0])
        session.workspace.host.echo(line)
        return line

    def copy(
        self, session: Session, rows: Sequence[range], across: Sequence[range], *, headings: bool
    ) -> str:
        """The cells as a spreadsheet takes them: tabs between columns, and a line for each row."""
        _check_count(sum(map(len, rows)) * sum(map(len, across)))
        ws, (grid, _) = session.workspace, self._grid(session)
        numbers = [number for run in across for number in run if number < grid.width]
        picked, text = self._rows(grid, rows), io.StringIO()
        writer = csv.writer(text, "excel-tab", lineterminator="\n")
        if headings:
            writer.writerow(cell_text.as_plain_text(grid.name(number)) for number in numbers)
        for start in range(0, len(picked), _ROWS_AT_ONCE):
            ws.poll()
            some = picked[start : start + _ROWS_AT_ONCE]
            parts = (items_in(ws, grid.column(number), some) for number in numbers)
            writer.writerows(zip(*map(cell_text.for_spreadsheet, parts), strict=True))
        return text.getvalue()

    def chart(self, session: Session, across: Sequence[range], style: Style | None) -> Chart:
        """Whole columns in the order shown. A lone key is x, unless a chosen column can be."""
        ws, (grid, label) = session.workspace, self._grid(session)
        if not grid.rows * grid.width:
            raise EliError("domain error", "there are no numbers to plot")
        values = range(grid.keys, grid.width)
        chosen = [n for run in across for n in run[:_MOST_PLOTTED] if n in values]
        if not chosen or (style == "heat map" and len(chosen) == 1):
            chosen = list(values[:_MOST_PLOTTED])
        picked = WHOLE if self._order is None else self._rows(grid, [range(grid.rows)])

        def table(numbers: list[int]) -> Table:
            parts = (from_array(items_in(ws, grid.column(number), picked)) for number in numbers)
            return Table(tuple(map(grid.name, numbers)), tuple(map(simplified, parts)))

        drawn = table(chosen)
        has_x = len(chosen) > 1 and (
            style == "scatter" or as_array(drawn.columns[0]).dtype not in REAL | {GAPPED}
        )
        keyed = grid.keys == 1 and not has_x
        return chart_of(ws, None, KeyedTable(table([0]), drawn) if keyed else drawn, style, label)


def _kind(column: Value) -> str:
    if isinstance(column, Enumeration):
        return f"enumeration of {column.domain}"
    array = as_array(column)
    return "text" if array.dtype == CHAR and array.ndim == 2 else KINDS[array.dtype].name


def _cells_in(text: str) -> list[list[str]]:
    try:
        lines = [line or [""] for line in csv.reader(io.StringIO(text, newline=""), "excel-tab")]
    except csv.Error as error:
        raise EliError("domain error", f"the clipboard does not hold cells: {error}") from None
    if not lines:
        raise EliError("domain error", "the clipboard holds no text")
    for number, line in enumerate(lines, 1):
        if len(line) != len(lines[0]):
            has = plural(len(line), "cell")
            raise EliError(
                "length error", f"pasted line {number} has {has}, and the first has {len(lines[0])}"
            )
    return lines


def _no_room(needed: int, noun: str, room: int) -> EliError:
    return EliError(
        "length error",
        f"the clipboard has {plural(needed, noun)}, and from here there is room for {max(room, 0)}",
    )


def _check_count(cells: int) -> None:
    if cells > MOST_COPIED:
        raise EliError(
            "limit error", f"select at most {MOST_COPIED:,} cells; []write puts more in a file"
        )
