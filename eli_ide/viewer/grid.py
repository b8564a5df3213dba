"""The table view, set up so that nothing it does depends on the number of rows."""

from PySide6.QtCore import (
    QAbstractItemModel,
    QEvent,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    Qt,
    QTimer,
    Signal,
)
from PySide6.QtGui import QGuiApplication, QKeyEvent
from PySide6.QtWidgets import (
    QHeaderView,
    QLineEdit,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from eli_ide.link.queries import Ask
from eli_ide.viewer.grid_model import ENTRY, Corner, GridModel, Index
from eli_ide.viewer.headings import FUNNEL_WIDTH, Headings
from eli_ide.widgets.accessibility import named
from eli_ide.widgets.cell_style import style_cells
from eli_ide.widgets.code.dead_keys import DeadKeys
from interp.viewing import merged

_MOST_FITTED = 64  # columns; a wider value gives all its columns one width
_ROWS_MEASURED = 48
_COLUMNS_MEASURED = 16
_FITTING_PAUSE = 30  # milliseconds
_WIDEST = 48  # characters
_Command = QItemSelectionModel.SelectionFlag
_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)


class CellEditor(QStyledItemDelegate):
    """Edits a cell that has an entry. It assigns only what was changed."""

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        entry = index.data(ENTRY)
        if entry is None:
            return None  # type: ignore[return-value]  # as Qt allows
        editor = named(QLineEdit(entry, parent), "viewer_cell_editor", "Cell")
        DeadKeys(editor)
        editor.setProperty("entry", editor.text())
        editor.setFrame(False)
        return editor

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        """A refresh must not replace what is being typed."""

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        assert isinstance(editor, QLineEdit)
        if editor.text() != editor.property("entry"):
            model.setData(index, editor.text())


class Grid(QTableView):
    opened = Signal(QModelIndex)  # a cell that holds more than an editor can
    sort_requested = Signal(int)

    def __init__(self, ask: Ask) -> None:
        super().__init__()
        named(self, "viewer_grid", "Cells")
        self.cells = GridModel(ask, self.palette, self)
        self.headings = Headings(self)
        self.setHorizontalHeader(self.headings)
        self.setModel(self.cells)
        style_cells(self)
        self.setItemDelegate(CellEditor(self))
        self.setEditTriggers(self.EditTrigger.EditKeyPressed | self.EditTrigger.AnyKeyPressed)
        self.setHorizontalScrollMode(self.ScrollMode.ScrollPerPixel)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.doubleClicked.connect(self._enter)
        self._needed: dict[int | None, int] = {}  # pixels for each column, or under None for all
        self.cells.modelReset.connect(self.fit_anew)
        self._fitting = QTimer(self, singleShot=True, interval=_FITTING_PAUSE)
        self._fitting.timeout.connect(self._fit_columns)
        scrolled = (
            bar.valueChanged for bar in (self.verticalScrollBar(), self.horizontalScrollBar())
        )
        for signal in self.cells.headerDataChanged, *scrolled:
            signal.connect(lambda: self._fitting.start())
        rows, columns = self.verticalHeader(), self.horizontalHeader()
        for header in rows, columns:
            # To draw itself, a header would ask whether each cell of a column is selected.
            header.setSelectionModel(QItemSelectionModel(self.cells, header))
        rows.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        columns.setResizeContentsPrecision(0)
        columns.sectionPressed.disconnect()  # a click sorts, and leaves the selection alone
        columns.sectionEntered.disconnect()
        columns.sectionClicked.connect(self._heading_clicked)

    def _heading_clicked(self, column: int) -> None:
        if QGuiApplication.keyboardModifiers() == Qt.KeyboardModifier.NoModifier:
            self.sort_requested.emit(column)
        else:
            self.selectColumn(column)

    def in_view(self) -> list[Corner]:
        top, left = max(0, self.rowAt(0)), max(0, self.columnAt(0))
        high = self.viewport().height() // self.verticalHeader().defaultSectionSize() + 1
        last = self.columnAt(self.viewport().width())
        wide = last - left + 1 if last >= 0 else min(self.cells.columnCount() - left, _MOST_FITTED)
        return self.cells.corners(range(top, top + high), range(left, left + max(wide, 1)))

    def current_cell(self) -> tuple[int, int]:
        """Its row and column in the sheet."""
        index = self.currentIndex()
        return self.cells.top + max(0, index.row()), self.cells.left + max(0, index.column())

    def rectangles(self) -> list[tuple[range, range]]:
        """The sheet's rows and columns in each part of the selection."""
        selection, top, left = self.selectionModel().selection(), self.cells.top, self.cells.left
        return [
            (
                range(top + part.top(), top + part.bottom() + 1),
                range(left + part.left(), left + part.right() + 1),
            )
            for part in map(selection.at, range(selection.count()))
        ]

    def selected(self) -> tuple[list[range], list[range]]:
        """The runs of the sheet's rows and columns that the selection touches."""
        parts = self.rectangles()
        if not parts and self.currentIndex().isValid():
            row, column = self.current_cell()
            return [range(row, row + 1)], [range(column, column + 1)]
        return merged([rows for rows, _ in parts]), merged([columns for _, columns in parts])

    def fit_anew(self) -> None:
        """Forget the widths that another value needed."""
        self._needed.clear()
        self._fit_columns()

    def _fit_columns(self) -> None:
        """Widen a column only for a longer text than before, so that a dragged width stays."""
        header, digit = self.horizontalHeader(), self.fontMetrics().horizontalAdvance("0")
        outline, left = self.cells.outline, max(0, self.columnAt(0))
        if outline is None:
            return
        self.verticalHeader().setFixedWidth(
            digit * (len(str(max((outline.rows, *outline.shape[-2:][:1])))) + 3)
        )
        alike = outline.layout == "array" or header.count() > _MOST_FITTED
        for column in range(left, min(left + _COLUMNS_MEASURED, header.count())):
            width, key = self._characters(column) * digit, None if alike else column
            if width > self._needed.get(key, 0):
                self._needed[key] = width
                if alike:
                    header.setDefaultSectionSize(width)
                else:
                    header.resizeSection(column, width)

    def _characters(self, column: int) -> int:
        top = max(0, self.rowAt(0))
        cells = (self.cells.cell(self.cells.index(top + n, column)) for n in range(_ROWS_MEASURED))
        heading = self.cells.headerData(column, Qt.Orientation.Horizontal) or ""
        funnel = FUNNEL_WIDTH // self.fontMetrics().horizontalAdvance("0")
        longest = max([len(heading.rstrip(" ▴▾")) + 2 + funnel, *(len(c.text) for c in cells if c)])
        return min(longest, _WIDEST) + 3

    def _enter(self, index: QModelIndex) -> None:
        cell = self.cells.cell(index)
        if cell and cell.entry is None:
            self.opened.emit(index)
        elif cell:
            self.edit(index)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in _ENTER:
            super().keyPressEvent(event)
        elif self.state() != self.State.EditingState:
            self._enter(self.currentIndex())

    def selectionCommand(self, index: Index, event: QEvent | None = None) -> _Command:
        """As in a spreadsheet, Ctrl+Home takes the selection along. Qt would leave it behind."""
        command = super().selectionCommand(index, event)
        left_behind = isinstance(event, QKeyEvent) and command == _Command.NoUpdate
        return _Command.ClearAndSelect if left_behind else command

    def select_columns(self) -> None:
        cells, whole = self.cells, QItemSelection()
        for run in self.selected()[1]:
            first, last = run[0] - cells.left, run[-1] - cells.left
            whole.select(cells.index(0, first), cells.index(cells.rowCount() - 1, last))
        self.selectionModel().select(whole, _Command.ClearAndSelect)

    def keyboardSearch(self, search: str) -> None:
        """Qt's own would read every row."""
