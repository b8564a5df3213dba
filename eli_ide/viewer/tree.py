"""A list as a tree whose branches are read when they are opened."""

from collections.abc import Iterator
from typing import Any

from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtGui import QKeyEvent, QStandardItem, QStandardItemModel
from PySide6.QtWidgets import QTreeView

from eli_ide.link.queries import Ask
from eli_ide.viewer.grid import CellEditor
from eli_ide.viewer.grid_model import ENTRY, Index
from eli_ide.widgets.accessibility import named
from eli_ide.widgets.cell_style import style_cells
from eli_ide.widgets.formatting import tooltip
from interp.viewing import Node, Place, Twig, branch

_HEADINGS = ("Item", "Type", "Shape", "Value")
_VALUE = _HEADINGS.index("Value")
_ROWS_MEASURED = 20
_ROOT = QModelIndex()


class _Item(QStandardItem):
    """The first cell of a row. Qt would turn a Node kept as its data into a plain list."""

    node: Node


class _Model(QStandardItemModel):
    typed = Signal(object, str)  # an item's Place, and the text for it

    def node(self, index: Index) -> Node | None:
        item = self.itemFromIndex(index.sibling(index.row(), 0))
        return item.node if isinstance(item, _Item) else None

    def hasChildren(self, parent: Index = _ROOT) -> bool:
        node = self.node(parent) if parent.column() == 0 else None
        return node.below is not None if node else super().hasChildren(parent)

    def setData(self, index: Index, value: Any, role: int = Qt.ItemDataRole.EditRole) -> bool:
        if node := self.node(index):
            self.typed.emit(node.place, value)
        return True


class Tree(QTreeView):
    opened = Signal(object)  # the Place of an item

    def __init__(self, ask: Ask) -> None:
        super().__init__()
        named(self, "viewer_tree", "Items")
        self._ask = ask
        self._root: Twig | None = None
        self.nodes = _Model(self)
        self.nodes.setHorizontalHeaderLabels(_HEADINGS)
        self.setModel(self.nodes)
        style_cells(self)
        self.setItemDelegate(CellEditor(self))
        self.setEditTriggers(self.EditTrigger.NoEditTriggers)
        self.setUniformRowHeights(True)
        self.header().setResizeContentsPrecision(_ROWS_MEASURED)
        self.setAllColumnsShowFocus(True)
        self.setExpandsOnDoubleClick(False)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.expanded.connect(self._read)
        self.doubleClicked.connect(self._enter)

    def current(self) -> Node | None:
        return self.nodes.node(self.currentIndex())

    def twigs(self, place: Place) -> list[Twig]:
        """What must be read to show the list at a place as far as it is open."""
        root = Twig(place)
        if root != self._root:
            return [root]
        return [root, *self._open_below(self.nodes.invisibleRootItem())]

    def _open_below(self, parent: QStandardItem) -> Iterator[Twig]:
        for item in map(parent.child, range(parent.rowCount())):
            if isinstance(item, _Item) and item.node.below and self.isExpanded(item.index()):
                yield item.node.below
                yield from self._open_below(item)

    def show_branches(self, root: Twig, branches: dict[Twig, list[Node]]) -> None:
        if root != self._root:
            self.nodes.setRowCount(0)
        self._root = root
        self._fill(self.nodes.invisibleRootItem(), root, branches)
        if not self.currentIndex().isValid():
            self.setCurrentIndex(self.nodes.index(0, 0))

    def _read(self, index: QModelIndex) -> None:
        node = self.nodes.node(index)
        if node and (twig := node.below):
            root = self._root

            def arrived(nodes: list[Node]) -> None:
                if root == self._root and (item := self._item_over(twig)):
                    self._fill(item, twig, {twig: nodes})

            self._ask(lambda session: branch(session, twig), arrived)

    def _item_over(self, twig: Twig) -> _Item | None:
        """A refresh may have replaced the item since its branch was asked for."""
        pending = [self.nodes.invisibleRootItem()]
        while pending:
            item = pending.pop()
            if isinstance(item, _Item) and item.node.below == twig:
                return item
            pending += map(item.child, range(item.rowCount()))
        return None

    def _fill(self, parent: QStandardItem, twig: Twig, branches: dict[Twig, list[Node]]) -> None:
        """Change only the rows that differ, so that the selection and open branches stay."""
        nodes, changed = branches[twig], False
        if parent.rowCount() > len(nodes):
            parent.removeRows(len(nodes), parent.rowCount() - len(nodes))
        for row, node in enumerate(nodes):
            if row == parent.rowCount():
                parent.appendRow([_Item(), *(QStandardItem() for _ in _HEADINGS[1:])])
            item = parent.child(row)
            assert isinstance(item, _Item)
            if getattr(item, "node", None) != node:
                item.node, changed = node, True
                texts = node.label, node.type, " ".join(map(str, node.shape)), node.cell.text
                for column, text in enumerate(texts):
                    parent.child(row, column).setText(text)
                parent.child(row, _VALUE).setData(node.cell.entry, ENTRY)
                parent.child(row, _VALUE).setToolTip(tooltip(node.cell.text))
            if node.below is not None and node.below in branches:
                self._fill(item, node.below, branches)
            elif item.rowCount():
                self.collapse(item.index())
                item.setRowCount(0)
        for column in range(_VALUE) if changed else ():
            width = max(self.sizeHintForColumn(column), self.header().sectionSizeHint(column))
            self.setColumnWidth(column, width + self.fontMetrics().horizontalAdvance("00"))

    def _enter(self, index: QModelIndex) -> None:
        node = self.nodes.node(index)
        if node is None:
            return
        if node.place is None:
            first = index.siblingAtColumn(0)
            self.setExpanded(first, not self.isExpanded(first))
        elif node.cell.entry is None:
            self.opened.emit(node.place)
        else:
            self.edit(index.siblingAtColumn(_VALUE))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Asterisk:  # Qt would open every branch, at any depth
            self.expand(self.currentIndex().siblingAtColumn(0))
        elif event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_F2):
            super().keyPressEvent(event)
        elif self.state() != self.State.EditingState:
            self._enter(self.currentIndex())
