"""The viewer's frame: what is shown, the bar above it, and the actions on its cells."""

import re
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtGui import QGuiApplication, QShowEvent
from PySide6.QtWidgets import (
    QHBoxLayout,
    QLineEdit,
    QMenu,
    QPushButton,
    QStackedLayout,
    QVBoxLayout,
    QWidget,
)
from shiboken6 import isValid

from eli_ide.link.queries import Ask, while_alive
from eli_ide.viewer.bars import CellFinder, QueryBar
from eli_ide.viewer.filter_popup import FilterPopup
from eli_ide.viewer.grid import Grid
from eli_ide.viewer.grid_model import PAGE_COLUMNS, PAGE_ROWS, Corner, Snapshot, corner_of, snapshot
from eli_ide.viewer.plane_chooser import PlaneChooser
from eli_ide.viewer.totals import TotalsLabel
from eli_ide.viewer.tree import Tree
from eli_ide.widgets.accessibility import named
from eli_ide.widgets.actions import add_action, key_text, share_action
from eli_ide.widgets.buttons import tool_button
from eli_ide.widgets.formatting import pluralize
from eli_ide.widgets.labels import Label, placeholder
from interp import Report, Session
from interp.plotting import STYLES, Style
from interp.viewing import Filter, Node, Outline, Place, Sheet, Sort, Step, Summary, Twig, branch

_Reading = tuple[Snapshot, dict[Twig, list[Node]]]
_SORTING = "Sorting…"
_ROW_AND_COLUMN = re.compile(r" *([0-9]{1,18})? *(?:; *([0-9]{1,18}))? *")


class DataViewer(QWidget):
    """Shows the variable `name`, or with `level` that local of a line of `)SI`, counted from 0."""

    edited = Signal()
    plot_requested = Signal(object)  # a Chart
    run_requested = Signal(str)
    refreshed = Signal()

    def __init__(
        self, ask: Ask, name: str, level: int | None = None, parent: QWidget | None = None
    ) -> None:
        super().__init__(parent)
        named(self, f"viewer_{name}", f"Data viewer: {name}")
        self.setWindowTitle(name)
        self.name, self.level = name, level
        self._ask = while_alive(self, ask)
        self._sheet = Sheet(Place(name, level))
        self._outer: list[tuple[Sheet, tuple[int, int]]] = []  # with the cell that was current
        self._wanted_cell: tuple[int, int] | None = (0, 0)  # to go to when the sheet has come
        self._reading = self._stale = False
        self.grid, self.tree = Grid(self._ask), Tree(self._ask)
        self.notice = named(Label(overflow="wrap"), "viewer_notice", "Status")
        self._add_actions()
        self.finder, self.totals = (
            CellFinder(self._ask, self.grid),
            TotalsLabel(self._ask, self.grid),
        )
        self._query = QueryBar(lambda: self._look_at(Sheet(self._sheet.place, self._sheet.plane)))
        self._lay_out()
        self._query.run_requested.connect(self.run_requested)
        self.finder.found.connect(lambda *cell: self._look_at(self._sheet, cell))
        self.grid.headings.filter_requested.connect(self._open_filter)
        self.grid.cells.typed.connect(self._edit_cell)
        self.grid.opened.connect(self._open_cell)
        self.grid.sort_requested.connect(self._sort_by)
        self.tree.nodes.typed.connect(self._edit_item)
        self.tree.opened.connect(lambda place: self._open(place))
        self._read()

    def _add_actions(self) -> None:
        grid, add = self.grid, partial(add_action, self.grid)
        copy = add("viewer_copy", "&Copy", "Ctrl+C; Ctrl+Ins", self._copy)
        headed = partial(self._copy, headings=True)
        add("viewer_copy_headed", "Copy with &Headers", "Ctrl+Shift+C", headed)
        paste = add("viewer_paste", "&Paste", "Ctrl+V; Shift+Ins", self._paste)
        add("viewer_select_column", "Select Co&lumn", "Ctrl+Space; Meta+Space", grid.select_columns)
        add("viewer_sort", "&Sort by This Column", "Alt+Down", self._sort_by_current)
        add(
            "viewer_filter_column",
            "F&ilter and Summary…",
            "Ctrl+Shift+L",
            lambda: self._open_filter(max(0, grid.currentIndex().column())),
        )
        add("viewer_go_to", "&Go to Row", "Ctrl+G", lambda: self._go_to.setFocus())
        add("viewer_plot", "Pl&ot", "Ctrl+P", lambda: self._chart(None))
        self._back = add("viewer_back", "&Back", "Alt+Left; Backspace", self._go_back)
        self._as_tree = add("viewer_as_tree", "&Tree", "Ctrl+L", self._switch_view)
        self._as_tree.setCheckable(True)
        self._as_tree.setChecked(True)
        for action in copy, paste, self._back, self._as_tree:
            share_action(self.tree, action)
        self._styles = QMenu("Plot &As", self)
        self._styles.setObjectName("viewer_plot_styles")
        for style in STYLES:
            action = self._styles.addAction(style.capitalize(), partial(self._chart, style))
            action.setObjectName("viewer_plot_" + style.replace(" ", "_"))
        grid.addAction(self._styles.menuAction())

    def _lay_out(self) -> None:
        self._title = named(Label(overflow="elide"), "viewer_title", "Value")
        self._planes = PlaneChooser()
        self._planes.chosen.connect(self._choose_plane)
        self._go_to = named(QLineEdit(), "viewer_go_to_row", "Go to row")
        self._go_to.setPlaceholderText("Go to row")
        self._go_to.setToolTip(f"A row's number, or row;column ({key_text('Ctrl+G')})")
        self._go_to.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 12))
        self._go_to.returnPressed.connect(self._go_to_typed)
        self._back_button = tool_button(self._back, label="← Back", focusable=True)
        self._tree_button = tool_button(self._as_tree, focusable=True)
        self._plot_button = named(QPushButton("Plot"), "viewer_plot_button", "Plot")
        self._plot_button.setMenu(self._styles)
        self._plot_button.setToolTip(f"Plot the selected columns ({key_text('Ctrl+P')})")
        self._absent = named(
            placeholder("Waiting for the interpreter…"), "viewer_absent", "No value"
        )
        self._absent.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        share_action(self._absent, self._back)

        bar, column = QHBoxLayout(), QVBoxLayout(self)
        bar.addWidget(self._back_button)
        bar.addWidget(self._title, 1)
        for control in self._planes, self._go_to, self._tree_button, self._plot_button:
            bar.addWidget(control)
        self._views = QStackedLayout()
        column.setContentsMargins(6, 4, 6, 4)
        column.setSpacing(4)
        column.addLayout(bar)
        column.addLayout(self._views, 1)
        column.addWidget(self.finder)
        column.addWidget(self._query)
        foot = QHBoxLayout()
        foot.addWidget(self.notice, 1)
        foot.addWidget(self.totals, 2)
        column.addLayout(foot)
        for view in self._absent, self.grid, self.tree:
            self._views.addWidget(view)
        self._show_view(self._absent, None)

    # Following the value

    def refresh(self) -> None:
        """Show the value as it is now. A hidden viewer puts that off until it is shown."""
        if self.isVisible():
            self._read()
        else:
            self._stale = True

    def move_to(self, level: int) -> None:
        """The call whose local this is stands at another line of `)SI` now."""

        def moved(sheet: Sheet) -> Sheet:
            return Sheet(sheet.place._replace(level=level), sheet.plane, sheet.sort, sheet.filters)

        if level != self.level:
            self.level, self._sheet = level, moved(self._sheet)
            self._outer = [(moved(sheet), cell) for sheet, cell in self._outer]

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self._stale:
            self._read()

    def _read(self) -> None:
        self._stale = self._reading
        if self._reading:
            return
        self._reading = True
        sheet, corners = self._sheet, self.grid.in_view()
        twigs = self.tree.twigs(sheet.place) if self._as_tree.isChecked() else []
        current = corner_of(*self._wanted_cell or self.grid.current_cell())
        corners = [current] if self._wanted_cell else list({*corners, current})

        def read(session: Session) -> _Reading:
            taken = snapshot(session, sheet, corners)
            return taken, _branches(session, twigs if taken[0].layout == "list" else [])

        def settled(show: Callable[[], None]) -> None:
            self._reading = False
            if sheet is self._sheet:
                show()
            if self._stale:
                self._read()
            else:
                self.refreshed.emit()

        self._ask(
            read,
            lambda reading: settled(lambda: self._show(*reading)),
            lambda report: settled(lambda: self._show_failure(report)),
        )

    def _show(self, taken: Snapshot, branches: dict[Twig, list[Node]]) -> None:
        outline, before = taken[0], self.grid.cells.outline
        if self.notice.text() == _SORTING:
            self.notice.say("")
        wanted, self._wanted_cell = self._wanted_cell, None
        self.grid.cells.show(self._sheet, taken, wanted and _page_of(*wanted))
        if wanted or not self.grid.currentIndex().isValid():
            self._make_current(*wanted or (self.grid.cells.top, self.grid.cells.left))
        if before is None or _identity(before) != _identity(outline):
            self.grid.fit_anew()
        if branches:
            self.tree.show_branches(Twig(self._sheet.place), branches)
        self._planes.show_planes(outline)
        self.grid.headings.filtered = {
            each.column - self.grid.cells.left for each in outline.filters
        }
        self.grid.headings.viewport().update()
        self.totals.refresh()
        self.setWindowTitle(outline.label)
        page = "" if branches else _page_note(outline, self.grid.cells.top, self.grid.cells.left)
        self._title.say("  ·  ".join(filter(None, (outline.label, _description(outline), page))))
        self._show_view(self.tree if branches else self.grid, outline)

    def _show_failure(self, report: Report) -> None:
        sheet = self._sheet
        if (sheet.sort or sheet.filters) and report.kind != "value error":
            self._sheet = Sheet(sheet.place, sheet.plane)
            self.notice.show_error(report)
            self._stale = True
            return
        self.grid.cells.show(None, None)
        self._title.say(self.windowTitle())
        self._absent.setText(f"{report.message or report.kind}.")
        self._show_view(self._absent, None)

    def _show_view(self, view: QWidget, outline: Outline | None) -> None:
        self._views.setCurrentWidget(view)
        self.setFocusProxy(view)
        in_grid = view is self.grid
        self._back.setEnabled(bool(self._outer))
        self._back_button.setVisible(bool(self._outer))
        self._as_tree.setEnabled(bool(outline and outline.layout == "list"))
        self._tree_button.setVisible(self._as_tree.isEnabled())
        self._planes.setVisible(bool(in_grid and outline and outline.planes))
        self._go_to.setVisible(in_grid)
        self._query.show_line(outline.query if outline else "")
        self.totals.setVisible(in_grid)
        self.finder.setVisible(in_grid and not self.finder.isHidden())
        self._plot_button.setVisible(in_grid)

    def _look_at(self, sheet: Sheet, cell: tuple[int, int] | None = None) -> None:
        self.notice.say(_SORTING if sheet.sort and sheet is not self._sheet else "")
        self._sheet, self._wanted_cell = sheet, cell
        self._read()

    # Moving about

    def _switch_view(self) -> None:
        self._look_at(self._sheet)

    def _choose_plane(self) -> None:
        self._look_at(
            Sheet(self._sheet.place, self._planes.plane, self._sheet.sort, self._sheet.filters)
        )

    def _sort_by_current(self) -> None:
        self._sort_by(max(0, self.grid.currentIndex().column()))

    def _sort_by(self, section: int) -> None:
        """Upward, then downward, then in the value's own order again."""
        sheet, column = self._sheet, self.grid.cells.left + section
        after = {Sort(column, False): Sort(column, True), Sort(column, True): None}
        sort = after.get(sheet.sort, Sort(column, False)) if sheet.sort else Sort(column, False)
        self._look_at(Sheet(sheet.place, sheet.plane, sort, sheet.filters))

    def _open_filter(self, section: int) -> None:
        sheet, column = self._sheet, self.grid.cells.left + section

        def show(summary: Summary) -> None:
            self.notice.say("")
            if sheet is self._sheet and self.isVisible():
                own = (each for each in sheet.filters if each[:2] == (column, summary.name))
                popup = FilterPopup(self, summary, next(own, Filter(column, summary.name)))
                popup.chosen.connect(partial(self._filter, popup))
                popup.show_at(self.grid.headings.corner_below(section))

        self.notice.say("Summing up…")
        self._ask(lambda session: sheet.summary(session, column), show, self.notice.show_error)

    def _filter(self, popup: FilterPopup, typed: Filter) -> None:
        sheet, column = self._sheet, self.grid.current_cell()[1]

        def done(new: Sheet) -> None:
            if isValid(popup):
                popup.close()
            self.grid.setFocus()
            self._look_at(new, (0, column))

        def failed(report: Report) -> None:
            notice = popup.notice if isValid(popup) else self.notice
            notice.show_error(report)
            notice.show()

        self._ask(lambda session: sheet.with_filter(session, typed), done, failed)

    def _open_cell(self, index: QModelIndex) -> None:
        cells = self.grid.cells
        if cells.outline and (row := cells.position(index.row())) is not None:
            step = Step(cells.outline.plane, row, cells.left + index.column())
            self._open(self._sheet.place.inside(step))

    def _open(self, place: Place) -> None:
        self._outer.append((self._sheet, self.grid.current_cell()))
        self._look_at(Sheet(place), (0, 0))

    def _go_back(self) -> None:
        if self._outer:
            self._look_at(*self._outer.pop())

    def _go_to_typed(self) -> None:
        outline, here = self.grid.cells.outline, self.grid.current_cell()
        typed = _ROW_AND_COLUMN.fullmatch(self._go_to.text().replace(",", ""))
        if outline is None:
            return
        row, column = (
            int(number) - outline.origin if number else now
            for number, now in zip(typed.groups() if typed else ("-1", "-1"), here, strict=True)
        )
        if not (0 <= row < outline.rows and 0 <= column < outline.columns):
            first, rows, columns = outline.origin, outline.rows - 1, outline.columns - 1
            self.notice.say(
                f"Enter a row from {first} to {first + rows:,}, "
                f"or row;column with a column up to {first + columns:,}.",
                "error",
            )
            return
        self._go_to.clear()
        self.grid.setFocus()
        self._look_at(self._sheet, (row, column))

    def _make_current(self, row: int, column: int) -> None:
        cells = self.grid.cells
        index = cells.index(row - cells.top, column - cells.left)
        self.grid.setCurrentIndex(index)
        self.grid.scrollTo(index, self.grid.ScrollHint.PositionAtCenter)

    # Changing, copying and plotting

    def _edit_cell(self, row: int, column: int, text: str) -> None:
        self._edit(self._sheet, row, column, text)

    def _edit_item(self, place: Place, text: str) -> None:
        self._edit(*_cell_of(place), text)

    def _edit(self, sheet: Sheet, row: int, column: int, text: str) -> None:
        self._change(lambda session: f"Assigned to {sheet.edit(session, row, column, text)}")

    def _change(self, change: Callable[[Session], str]) -> None:
        def done(outcome: str) -> None:
            self.notice.say(outcome)
            self._read()
            self.edited.emit()

        self._ask(change, done, self.notice.show_error)

    def _selected(self) -> tuple[Sheet, list[range], list[range]]:
        if self._views.currentWidget() is self.grid:
            return self._sheet, *self.grid.selected()
        node = self.tree.current()
        if node is None or node.place is None:
            return self._sheet, [], []
        sheet, row, column = _cell_of(node.place)
        return sheet, [range(row, row + 1)], [range(column, column + 1)]

    def _copy(self, *, headings: bool = False) -> None:
        sheet, rows, columns = self._selected()
        count = sum(map(len, rows)) * sum(map(len, columns))

        def copied(text: str) -> None:
            QGuiApplication.clipboard().setText(text)
            self.notice.say(f"Copied {pluralize(count, 'cell')}.")

        if rows:
            self._ask(
                lambda session: sheet.copy(session, rows, columns, headings=headings),
                copied,
                self.notice.show_error,
            )

    def _paste(self) -> None:
        (sheet, rows, columns), text = self._selected(), QGuiApplication.clipboard().text()

        def paste(session: Session) -> str:
            return f"Pasted {pluralize(sheet.paste(session, rows[0], columns[0], text), 'cell')}."

        if len(rows) > 1 or len(columns) > 1:
            self.notice.say("Select one block of cells to paste into.", "error")
        elif rows:
            self._change(paste)

    def _chart(self, style: Style | None) -> None:
        sheet, _, columns = self._selected()
        self._ask(
            lambda session: sheet.chart(session, columns, style),
            self.plot_requested.emit,
            self.notice.show_error,
        )


def _branches(session: Session, twigs: list[Twig]) -> dict[Twig, list[Node]]:
    """Each twig comes after the one above it, and is read only if that still leads to it."""
    branches: dict[Twig, list[Node]] = {}
    reached = set(twigs[:1])
    for twig in twigs:
        if twig in reached:
            branches[twig] = branch(session, twig)
            reached.update(node.below for node in branches[twig] if node.below)
    return branches


def _cell_of(place: Place) -> tuple[Sheet, int, int]:
    *path, step = place.path
    return Sheet(place._replace(path=tuple(path)), step.plane), step.row, step.column


def _page_of(row: int, column: int) -> Corner:
    return row - row % PAGE_ROWS, column - column % PAGE_COLUMNS


def _identity(outline: Outline) -> tuple[str, str, int]:
    return outline.label, outline.type, outline.columns


def _page_note(outline: Outline, top: int, left: int) -> str:
    axes = ("rows", top, PAGE_ROWS, outline.rows), ("columns", left, PAGE_COLUMNS, outline.columns)
    parts = [
        f"{noun} {first + outline.origin:,} to {min(first + page, count) - 1 + outline.origin:,}"
        for noun, first, page, count in axes
        if count > page
    ]
    return f"{', '.join(parts)}; use Go to row for the rest" if parts else ""


def _description(outline: Outline) -> str:
    shape = (*outline.shape, outline.columns) if "table" in outline.type else outline.shape
    whole = f"{outline.type}, {' × '.join(f'{length:,}' for length in shape) or 'scalar'}"
    if outline.is_partial:
        return f"{whole}  ·  the first {pluralize(outline.rows, 'row')} shown"
    return whole + f"  ·  {pluralize(outline.rows, 'row')} shown" * bool(outline.filters)
