"""The grid's model. It holds a few blocks of formatted cells, and asks for others as they show."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QModelIndex,
    QObject,
    QPersistentModelIndex,
    Qt,
    Signal,
)
from PySide6.QtGui import QPalette

from eli_ide.link.queries import Ask
from eli_ide.widgets.colours import muted, shade
from eli_ide.widgets.formatting import tooltip
from interp import Session
from interp.viewing import Block, Cell, Outline, Sheet

Index = QModelIndex | QPersistentModelIndex
Corner = tuple[int, int]  # the first row and column of a block
Snapshot = tuple[Outline, dict[Corner, Block]]

# Qt measures a view in 32-bit pixels, so a longer axis is shown a page at a time.
PAGE_ROWS = 50_000_000
PAGE_COLUMNS = 1_000_000
_BLOCK_ROWS = 64
_BLOCK_COLUMNS = 16
_MOST_BLOCKS = 64
_TOOLTIP_FROM = 24  # characters

_ROLE = Qt.ItemDataRole
ENTRY = _ROLE.UserRole  # the text that a cell's editor starts with
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_FLAGS = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsEditable
_ROOT = QModelIndex()


def corner_of(row: int, column: int) -> Corner:
    """Of the block that holds a cell of the sheet."""
    return row - row % _BLOCK_ROWS, column - column % _BLOCK_COLUMNS


def _block(session: Session, sheet: Sheet, corner: Corner) -> Block:
    top, left = corner
    return sheet.block(session, range(top, top + _BLOCK_ROWS), range(left, left + _BLOCK_COLUMNS))


def snapshot(session: Session, sheet: Sheet, corners: list[Corner]) -> Snapshot:
    """The outline and some blocks, taken together so that they agree."""
    return sheet.outline(session), {corner: _block(session, sheet, corner) for corner in corners}


class GridModel(QAbstractTableModel):
    typed = Signal(int, int, str)  # a row and a column of the sheet, and the text for that cell

    def __init__(self, ask: Ask, palette: Callable[[], QPalette], parent: QObject) -> None:
        super().__init__(parent)
        self._ask = ask
        self._palette = palette
        self.sheet: Sheet | None = None
        self.outline: Outline | None = None
        self.top = self.left = 0  # of the page
        self._size = 0, 0
        self._blocks: dict[Corner, Block] = {}
        self._wanted: dict[Corner, None] = {}
        self._asking = False

    def show(self, sheet: Sheet | None, taken: Snapshot | None, page: Corner | None = None) -> None:
        """While the columns stay the same, the selection and the scroll position do too."""
        outline, blocks = taken or (None, {})
        rows, columns = (outline.rows, outline.columns) if outline else (0, 0)
        top, left = page or (self.top, self.left)
        top, left = top * (top < rows), left * (left < columns)
        size = min(rows - top, PAGE_ROWS), min(columns - left, PAGE_COLUMNS)
        anew = size[1] != self._size[1] or (top, left) != (self.top, self.left)
        same = (outline, blocks) == (self.outline, {c: self._blocks.get(c) for c in blocks})
        if anew:
            self.beginResetModel()
        self.sheet, self.outline, self._blocks = sheet, outline, dict(blocks)
        self.top, self.left = top, left
        if anew:
            self._size = size
            self.endResetModel()
        elif not same:
            self._resize(size[0])
            self._announce()

    def _resize(self, rows: int) -> None:
        had, columns = self._size
        if rows > had:
            self.beginInsertRows(_ROOT, had, rows - 1)
            self._size = rows, columns
            self.endInsertRows()
        elif rows < had:
            self.beginRemoveRows(_ROOT, rows, had - 1)
            self._size = rows, columns
            self.endRemoveRows()

    def _announce(self) -> None:
        rows, columns = self._size
        if columns:
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, columns - 1)
        if rows and columns:
            self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, rows - 1)
            self.dataChanged.emit(self.index(0, 0), self.index(rows - 1, columns - 1))

    def corners(self, rows: range, columns: range) -> list[Corner]:
        """The blocks that hold these cells of the page."""
        top, left = self._corner(rows.start, columns.start)
        return [
            (row, column)
            for row in range(top, self.top + rows.stop, _BLOCK_ROWS)
            for column in range(left, self.left + columns.stop, _BLOCK_COLUMNS)
        ]

    def _corner(self, row: int, column: int) -> Corner:
        return corner_of(self.top + row, self.left + column)

    def _block_at(self, row: int, column: int) -> Block | None:
        corner = self._corner(row, column)
        block = self._blocks.get(corner)
        if block is None:
            self._wanted.pop(corner, None)
            self._wanted[corner] = None
            self._fetch()
        return block

    def _fetch(self) -> None:
        """One request at a time, for the newest wants: a fast scroll leaves no backlog."""
        sheet, held = self.sheet, self._blocks
        if self._asking or sheet is None:
            return
        corners = [corner for corner in self._wanted if corner not in held][-_MOST_BLOCKS // 8 :]
        self._wanted.clear()
        if not corners:
            return

        def arrived(blocks: dict[Corner, Block]) -> None:
            self._asking = False
            held.update(blocks)  # which is out of use, if the value has changed since
            for corner in list(held)[:-_MOST_BLOCKS]:
                del held[corner]
            if blocks:
                self._announce()
                self._fetch()

        self._asking = True
        self._ask(
            lambda session: {corner: _block(session, sheet, corner) for corner in corners},
            arrived,
            lambda report: arrived({}),  # the value is gone, as the next refresh will say
        )

    def cell(self, index: Index) -> Cell | None:
        """None while it is on its way."""
        if not index.isValid() or (block := self._block_at(index.row(), index.column())) is None:
            return None
        row = (self.top + index.row()) % _BLOCK_ROWS
        column = (self.left + index.column()) % _BLOCK_COLUMNS
        held = column < len(block.columns) and row < len(block.rows)
        return block.columns[column][row] if held else None

    def _any_block(self, axis: int, section: int) -> tuple[Block | None, int]:
        """A block that crosses a row or a column, and the section's offset in it."""
        start = self._corner(section, section)[axis]
        block = next((b for corner, b in self._blocks.items() if corner[axis] == start), None)
        return block, (self.top, self.left)[axis] + section - start

    def position(self, row: int) -> int | None:
        """Where a row of the page stands in the value, from 0."""
        if self.outline and self.outline.sort is None and not self.outline.filters:
            return self.top + row
        block, offset = self._any_block(0, row)
        return block.rows[offset] if block and offset < len(block.rows) else None

    def _is_key(self, index: Index) -> bool:
        return self.outline is not None and self.left + index.column() < self.outline.keys

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else self._size[0]

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else self._size[1]

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _FLAGS

    def data(self, index: Index, role: int = _ROLE.DisplayRole) -> Any:
        show = _CELL_ROLES.get(role)
        if role == _ROLE.BackgroundRole and self._is_key(index):
            return shade(self._palette(), 0.05)
        if show is None or (cell := self.cell(index)) is None:
            return None
        return show(cell, self._palette)

    def setData(self, index: Index, value: Any, role: int = _ROLE.EditRole) -> bool:
        self.typed.emit(self.top + index.row(), self.left + index.column(), value)
        return True

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = _ROLE.DisplayRole
    ) -> Any:
        if self.outline is None or role not in _HEADER_ROLES:
            return None
        if orientation == Qt.Orientation.Vertical:
            position = self.position(section)
            number = "" if position is None else str(position + self.outline.origin)
            return (number, None, _RIGHT)[_HEADER_ROLES.index(role)]
        block, offset = self._any_block(1, section)
        if block is None and not self._size[0]:
            self._block_at(0, section)  # no cell will ask for it
        if block is None or offset >= len(block.headings):
            return None
        name, kind, numeric = block.headings[offset]
        if (sort := self.outline.sort) and sort.column == self.left + section:
            name += " ▾" if sort.descending else " ▴"
        return (name, tooltip(kind), _RIGHT if numeric else _LEFT)[_HEADER_ROLES.index(role)]


_HEADER_ROLES = (_ROLE.DisplayRole, _ROLE.ToolTipRole, _ROLE.TextAlignmentRole)
_CELL_ROLES: dict[int, Callable[[Cell, Callable[[], QPalette]], object]] = {
    _ROLE.DisplayRole: lambda cell, _: cell.text,
    ENTRY: lambda cell, _: cell.entry,
    _ROLE.TextAlignmentRole: lambda cell, _: _RIGHT if cell.numeric else _LEFT,
    _ROLE.ForegroundRole: lambda cell, palette: muted(palette()) if cell.missing else None,
    _ROLE.ToolTipRole: lambda cell, _: (
        tooltip(cell.text) if len(cell.text) >= _TOOLTIP_FROM else None
    ),
}
