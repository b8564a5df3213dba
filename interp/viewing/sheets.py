"""A value as a sheet: read in blocks, sorted, edited, copied and pasted."""

import csv
import io
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from interp.display.items import WHOLE, items_in
from interp.display.tables import readable
from interp.errors import EliError, plural
from interp.plotting import Chart, Style, chart_of
from interp.primitives.structural.sorting import grade
from interp.session import Session
from interp.syntax.lexer import is_name
from interp.syntax.literals import quoted
from interp.values import gaps
from interp.values.attached import Attached, needs_rows
from interp.values.context import Context
from interp.values.kinds import CHAR, GAPPED, KINDS, NUMBERS, REAL, Array, Shape
from interp.values.model import Value, as_array, from_array, shape_of, simplified, type_name
from interp.values.tables import Enumeration, KeyedTable, Table, Tabular, rows_at
from interp.viewing import cell_text
from interp.viewing.assignments import assignment
from interp.viewing.cell_text import Cell
from interp.viewing.filters import Filter, fetched, literals, query_text, rows_kept
from interp.viewing.finding import next_cell
from interp.viewing.grids import Grid, Layout, grid_of
from interp.viewing.places import Place, assign, find
from interp.viewing.summaries import Summary, Totals, summary_of, totals_of

MOST_COPIED = 5_000_000  # cells
MOST_FETCHED = 10_000  # rows of an attached table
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
    filters: tuple[Filter, ...] = ()  # `rows` counts those that they keep
    query: str = ""  # the line that filters and sorts a table in the same way
    is_partial: bool = False  # whether an attached table has more such rows than were fetched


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
    """One plane of the value at a place, perhaps filtered and sorted. The value is left as it is.

    Rows count from 0 in the order shown. Call the methods on the session's thread.
    """

    def __init__(
        self,
        place: Place,
        plane: Shape = (),
        sort: Sort | None = None,
        filters: tuple[Filter, ...] = (),
    ) -> None:
        self.place = place
        self.plane = plane
        self.sort = sort
        self.filters = filters
        self._order: Array | None = None
        self._fetched: tuple[Attached, Table] | None = None  # the first rows of an attached table
        self._sorted_at: tuple[int, ...] = ()
        self._integers: dict[int, tuple[int, bool]] = {}  # see `_shown`

    def outline(self, session: Session) -> Outline:
        """Look at the value afresh, and sort it again if it has changed."""
        ws = session.workspace
        value, label = find(session, self.place)
        grid = self._grid(session)[0]
        sort, filters = self._in_force(grid.width, grid.name)
        if isinstance(value, Attached) or not (sort or filters):
            self._order = None
        elif self._order is None or self._sorted_at != self._stamp(session, grid):
            self._order = _order_of(ws, grid, sort, filters)
            self._sorted_at = self._stamp(session, grid)
        query = ""
        if (sort or filters) and isinstance(value, Tabular | Attached):
            names = map(grid.name, _columns_of(sort, filters))
            if all(map(is_name, names)):
                query = f"do {quoted(self._query(label, grid.width, grid.name))}"
        return Outline(
            label,
            type_name(value),
            shape_of(value),
            grid.layout,
            self._count(grid),
            grid.width,
            grid.keys,
            grid.planes,
            grid.plane,
            ws.io,
            sort,
            filters,
            query,
            isinstance(value, Attached) and grid.rows == MOST_FETCHED,
        )

    def _in_force(
        self, width: int, name: Callable[[int], str]
    ) -> tuple[Sort | None, tuple[Filter, ...]]:
        """Those whose columns are still there."""
        filters = (f for f in self.filters if f.column < width and name(f.column) == f.name)
        return self.sort if self.sort and self.sort.column < width else None, tuple(filters)

    def _query(self, source: str, width: int, name: Callable[[int], str]) -> str:
        sort, filters = self._in_force(width, name)
        order = name(sort.column) + " DESC" * sort.descending if sort else ""
        return query_text(
            source, [c for each in filters for c in each.conditions(each.name)], order
        )

    def _count(self, grid: Grid) -> int:
        return len(self._order) if self._is_ordered(grid) and self._order is not None else grid.rows

    def _is_ordered(self, grid: Grid) -> bool:
        return self._order is not None and self._sorted_at[:1] == (grid.rows,)

    def _stamp(self, session: Session, grid: Grid) -> tuple[int, ...]:
        """Differs whenever a sorted or filtered column may."""
        ws, names = session.workspace, [self.place.name]
        for number in _columns_of(*self._in_force(grid.width, grid.name)):
            column = grid.column(number)
            names += [column.domain] if isinstance(column, Enumeration) else []
        ws.names.note_changes()
        return grid.rows, *(ws.names[name].version for name in names if name in ws.names)

    def _grid(self, session: Session) -> tuple[Grid, str]:
        value, label = find(session, self.place)
        if isinstance(value, Attached):  # the database filters and sorts all of its rows
            if self._fetched is None or self._fetched[0] is not value:
                text = self._query("t", len(value.names), value.names.__getitem__)
                self._fetched = (
                    value,
                    fetched(session.workspace, value, f"{text} LIMIT {MOST_FETCHED}"),
                )
            value = self._fetched[1]
        return grid_of(session.workspace, value, self.plane), label

    def _rows(self, grid: Grid, shown: Sequence[range]) -> Array:
        """Where the rows shown in these runs stand in the value."""
        rows = np.concatenate(
            [np.arange(run.start, min(run.stop, self._count(grid))) for run in shown]
        )
        return self._order[rows] if self._order is not None and self._is_ordered(grid) else rows

    def _shown(self, session: Session, grid: Grid, number: int, rows: Array | slice) -> Value:
        """Some rows of a column. Whether all of it counts as integers is found once a version."""
        ws, column = session.workspace, grid.column(number)
        ws.names.note_changes()
        version = ws.names[self.place.name].version
        if ws.frames or self._integers.get(number, (None,))[0] != version:  # locals have none
            self._integers[number] = version, gaps.count_as_integers(column)
        part = _plain(ws, column, rows)
        return gaps.converted(as_array(part), GAPPED) if self._integers[number][1] else part

    def totals(self, session: Session, parts: Sequence[tuple[range, range]]) -> Totals:
        """Of the cells in some rectangles of rows and columns, which may overlap."""
        ws, (grid, _) = session.workspace, self._grid(session)

        def columns() -> Iterator[Value]:
            for run in merged([across for _, across in parts]):
                for number in range(run.start, min(run.stop, grid.width)):
                    runs = merged([rows for rows, across in parts if number in across])
                    is_all = self._order is None and runs == [range(grid.rows)]
                    picked = WHOLE if is_all else self._rows(grid, runs)
                    yield self._shown(session, grid, number, picked)

        with ws.meter.task("Adding up the selection"):
            return totals_of(ws, columns())

    def summary(self, session: Session, column: int) -> Summary:
        """Of the rows that the other columns' filters keep."""
        others = Sheet(
            self.place, self.plane, None, tuple(f for f in self.filters if f.column != column)
        )
        outline, (grid, _) = others.outline(session), others._grid(session)
        if column >= grid.width:
            raise EliError("index error", "this column is no longer there")
        items = self._shown(
            session, grid, column, WHOLE if others._order is None else others._order
        )
        summary = summary_of(session.workspace, grid.name(column), items)
        return summary._replace(
            note=f"Of the first {MOST_FETCHED:,} rows only" * outline.is_partial
        )

    def with_filter(self, session: Session, typed: Filter) -> "Sheet":
        """A sheet with this filter for its column. Its bounds are read as pasted cells are."""
        ws, (grid, _) = session.workspace, self._grid(session)
        like = np.zeros(1, items_in(ws, grid.column(typed.column), slice(0)).dtype)
        low, high = (
            text and literals(cell_text.pasted(ws, [text], like))[0]
            for text in (typed.low, typed.high)
        )
        new = typed._replace(low=low, high=high)
        filters = [each for each in self.filters if each.column != new.column]
        sheet = Sheet(
            self.place, self.plane, self.sort, (*filters, *[new] * bool(new.conditions("")))
        )
        sheet.outline(session)  # so that a filter that fails is never put in force
        return sheet

    def find(
        self, session: Session, text: str, cell: tuple[int, int], step: int
    ) -> tuple[int, int] | None:
        """The next cell that shows the text, in any letter case, from `step` cells beyond one."""
        ws, (grid, _) = session.workspace, self._grid(session)

        def read(column: int, rows: range) -> Array:
            return items_in(ws, self._shown(session, grid, column, self._rows(grid, [rows])))

        size, start = (self._count(grid), grid.width), cell[0] * grid.width + cell[1] + step
        with ws.meter.task("Finding"):
            return next_cell(ws, read, size, text, start, backward=step < 0)

    def block(self, session: Session, rows: range, across: range) -> Block:
        ws, (grid, _) = session.workspace, self._grid(session)
        picked, headings, cells = self._rows(grid, [rows]), [], []
        for number in range(across.start, min(across.stop, grid.width)):
            items = items_in(ws, self._shown(session, grid, number, picked))
            kind = _kind(items if items.dtype == GAPPED else grid.column(number))
            headings.append(Heading(grid.name(number), kind, items.dtype in NUMBERS))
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
        if row >= self._count(grid) or column >= grid.width:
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
        if rows.start + len(lines) > self._count(grid):
            raise _no_room(len(lines), "row", self._count(grid) - rows.start)
        picked = self._rows(grid, [range(rows.start, rows.start + len(lines))])
        return picked, {
            number: cell_text.pasted(ws, texts, items_in(ws, grid.column(number), picked))
            for number, texts in zip(across, zip(*lines, strict=True), strict=True)
        }

    def _assign(self, session: Session, rows: Array, new: dict[int, Array]) -> str:
        """Gives the line that does the same.

        The caller holds no part of the value, so that it can change in place.
        """
        if isinstance(find(session, self.place)[0], Attached):
            raise needs_rows("editing")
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
        """Whole columns in the order shown. The first key is x, unless a chosen column can be."""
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
        if isinstance(find(session, self.place)[0], Attached) and grid.rows == MOST_FETCHED:
            label += f", first {MOST_FETCHED:,} rows"
        keyed = (
            KeyedTable(table(list(range(grid.keys))), drawn) if grid.keys and not has_x else drawn
        )
        return chart_of(ws, None, keyed, style, label)


def _columns_of(sort: Sort | None, filters: Sequence[Filter]) -> list[int]:
    return [each.column for each in filters] + ([sort.column] if sort else [])


def _plain(env: Context, column: Value, rows: Array | slice) -> Value:
    """Some rows of a column, and of an enumeration what they stand for."""
    if isinstance(column, np.ndarray):
        return column[rows]
    return readable(env, rows_at(column, rows))[1]


def _order_of(env: Context, grid: Grid, sort: Sort | None, filters: Sequence[Filter]) -> Array:
    kept = rows_kept(env, filters, [grid.column(f.column) for f in filters]) if filters else None
    if sort is None:
        assert kept is not None
        return kept
    items = items_in(env, grid.column(sort.column), WHOLE if kept is None else kept)
    order = grade(env, as_array(simplified(from_array(items))), descending=sort.descending)
    return order if kept is None else kept[order]


def merged(runs: Sequence[range]) -> list[range]:
    """In order, with those that meet made one."""
    found: list[range] = []
    for run in sorted(runs, key=lambda run: run.start):
        if found and run.start <= found[-1].stop:
            found[-1] = range(found[-1].start, max(run.stop, found[-1].stop))
        else:
            found.append(run)
    return found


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
