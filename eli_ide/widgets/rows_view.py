"""The table under every list in the docks."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from PySide6.QtCore import QModelIndex, QPoint, QSortFilterProxyModel, Qt, Signal
from PySide6.QtGui import (
    QFocusEvent,
    QFontMetrics,
    QKeyEvent,
    QKeySequence,
    QStandardItem,
    QStandardItemModel,
)
from PySide6.QtWidgets import QApplication, QLineEdit, QMenu, QTreeView, QVBoxLayout

from eli_ide.widgets.actions import Actions
from eli_ide.widgets.appearance import Appearance
from eli_ide.widgets.formatting import tooltip
from eli_ide.widgets.labels import placeholder
from eli_ide.widgets.resources import icon

_KEY = Qt.ItemDataRole.UserRole
_ORDER = Qt.ItemDataRole.UserRole + 1
_TABBING = (Qt.FocusReason.TabFocusReason, Qt.FocusReason.BacktabFocusReason)
_WIDEST_FIT = 22  # characters


class Column(NamedTuple):
    title: str
    code: bool = False  # whether it is in the code font
    numeric: bool = False


class SortableCell(NamedTuple):
    """A cell that sorts by something other than its text."""

    text: str
    order: float


class ColouredCell(NamedTuple):
    """A cell in one of the theme's colours."""

    text: str
    tone: str


Row = tuple[str | SortableCell | ColouredCell, ...]


class RowsView(QTreeView):
    """Rows are changed in place, so the selection and the scroll stay.

    The model is Qt's own: painting one written in Python would wait for the interpreter's thread
    at every cell.
    """

    opened = Signal(str)  # a row's key
    current_changed = Signal()

    def __init__(
        self, appearance: Appearance, name: str, columns: Sequence[Column], empty: str
    ) -> None:
        super().__init__()
        self.setObjectName(name.lower().replace(" ", "_"))
        self.setAccessibleName(name)
        self.commands, self.menu = Actions(self), QMenu(self)
        self._columns = columns
        self._appearance = appearance
        self._font = appearance.code_font(zoomed=False)
        self._rows: dict[str, tuple[Row, list[QStandardItem]]] = {}
        self._empty_text = empty
        self._has_links = False
        self._model = QStandardItemModel(0, len(columns), self)
        self._model.setHorizontalHeaderLabels([column.title for column in columns])
        for at, column in enumerate(columns):
            self._model.horizontalHeaderItem(at).setTextAlignment(_alignment(column))
        self._shown = QSortFilterProxyModel(self)
        self._shown.setSourceModel(self._model)
        self._shown.setSortRole(_ORDER)
        self._shown.setFilterCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        self.setModel(self._shown)
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        self.setEditTriggers(QTreeView.EditTrigger.NoEditTriggers)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.header().setSectionsMovable(False)
        self.header().setMinimumSectionSize(24)
        self.placeholder = placeholder(empty)
        self.placeholder.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        QVBoxLayout(self).addWidget(self.placeholder)
        for at, column in enumerate(columns):
            self.setColumnWidth(at, self.fontMetrics().horizontalAdvance(column.title) + 34)
        self.doubleClicked.connect(self.open_current)
        self.customContextMenuRequested.connect(self._show_menu)
        self.selectionModel().currentRowChanged.connect(self.current_changed)
        self.current_changed.connect(self._refresh_commands)
        appearance.changed.connect(self._recolour)

    def sort_by(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self.setSortingEnabled(True)
        self.sortByColumn(column, order)

    def link_first_column(self) -> None:
        """Its cells look like links, and open at one click."""
        self._has_links = True
        self.clicked.connect(lambda index: None if index.column() else self.open_current())

    def set_rows(self, rows: Mapping[str, Row]) -> None:
        if self.current_key() not in rows:
            self.setCurrentIndex(QModelIndex())
        if not rows.keys() & self._rows.keys():
            self._model.setRowCount(0)
            self._rows.clear()
        for key in self._rows.keys() - rows.keys():
            self._model.removeRow(self._rows.pop(key)[1][0].row())
        for key, row in rows.items():
            old, items = self._rows.get(key) or ((), self._new_items(key))
            if row != old:
                self._fill(items, row)
                self._rows[key] = row, items
            if not old:
                self._model.appendRow(items)
        self._show_placeholder()
        self._refresh_commands()

    def _new_items(self, key: str) -> list[QStandardItem]:
        items = [QStandardItem() for _ in self._columns]
        items[0].setData(key, _KEY)
        for item, column in zip(items, self._columns, strict=True):
            item.setTextAlignment(_alignment(column))
            if column.code:
                item.setFont(self._font)
        return items

    def _fill(self, items: list[QStandardItem], row: Row) -> None:
        for at, (item, cell) in enumerate(zip(items, row, strict=True)):
            text = cell if isinstance(cell, str) else cell.text
            item.setText(text)
            item.setToolTip(tooltip(text) if len(text) > _WIDEST_FIT // 2 else "")
            item.setData(
                float(cell.order) if isinstance(cell, SortableCell) else text.casefold(), _ORDER
            )
            colour = self._appearance.colour(cell.tone) if isinstance(cell, ColouredCell) else None
            if self._has_links and not at:
                colour = self._appearance.colour("accent")
            item.setData(colour, Qt.ItemDataRole.ForegroundRole)
            if at < len(row) - 1:
                self._widen(at, text[:_WIDEST_FIT])

    def _recolour(self) -> None:
        font, self._font = self._font, self._appearance.code_font(zoomed=False)
        for row, items in self._rows.values():
            for item, column in zip(items, self._columns, strict=True):
                if column.code and font != self._font:
                    item.setFont(self._font)
            if (
                font != self._font
                or self._has_links
                or any(isinstance(cell, ColouredCell) for cell in row)
            ):
                self._fill(items, row)

    def _widen(self, column: int, text: str) -> None:
        metrics = QFontMetrics(self._font) if self._columns[column].code else self.fontMetrics()
        width = metrics.horizontalAdvance(text) + 18
        if width > self.columnWidth(column):
            self.setColumnWidth(column, width)

    def filter(self, text: str) -> None:
        self._shown.setFilterFixedString(text)
        self._show_placeholder()

    def _show_placeholder(self) -> None:
        self.placeholder.setText("Nothing matches the filter." if self._rows else self._empty_text)
        self.placeholder.setVisible(not self._shown.rowCount())

    def texts(self) -> list[list[str]]:
        """The rows as they are shown."""
        model, columns = self._shown, range(len(self._columns))
        return [[model.index(r, c).data() for c in columns] for r in range(model.rowCount())]

    def current_key(self) -> str:
        """Empty if there is no current row."""
        return self.currentIndex().siblingAtColumn(0).data(_KEY) or ""

    def choose(self, key: str) -> None:
        self.setCurrentIndex(self._shown.mapFromSource(self._rows[key][1][0].index()))

    def open_current(self) -> None:
        if key := self.current_key():
            self.opened.emit(key)

    def copy(self) -> None:
        if self.current_key():
            QApplication.clipboard().setText(self.currentIndex().siblingAtColumn(0).data())

    def _refresh_commands(self) -> None:
        self.commands.refresh()

    def _show_menu(self, point: QPoint) -> None:
        if self.current_key() and not self.menu.isEmpty():
            self.menu.popup(self.viewport().mapToGlobal(point))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.open_current()
        elif event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)

    def focusInEvent(self, event: QFocusEvent) -> None:
        """Qt makes the first row current only once, and without selecting it."""
        super().focusInEvent(event)
        if not self.currentIndex().isValid() and event.reason() in _TABBING:
            self.setCurrentIndex(self._shown.index(0, 0))
        self.setCurrentIndex(self.currentIndex())


def _alignment(column: Column) -> Qt.AlignmentFlag:
    side = Qt.AlignmentFlag.AlignRight if column.numeric else Qt.AlignmentFlag.AlignLeft
    return side | Qt.AlignmentFlag.AlignVCenter


class FilterField(QLineEdit):
    """Narrows some views. Down goes to the first row that is left, and Enter opens it."""

    def __init__(self, name: str, *views: RowsView) -> None:
        super().__init__(placeholderText=name, clearButtonEnabled=True)
        self.setAccessibleName(name)
        self.addAction(icon("find"), QLineEdit.ActionPosition.LeadingPosition)
        self._views = views
        for view in views:
            self.textChanged.connect(view.filter)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        view = next((each for each in self._views if each.model().rowCount()), None)
        if view and event.key() in (Qt.Key.Key_Down, Qt.Key.Key_Return, Qt.Key.Key_Enter):
            view.setCurrentIndex(view.model().index(0, 0))
            view.setFocus()
            if event.key() != Qt.Key.Key_Down:
                view.open_current()
        else:
            super().keyPressEvent(event)
