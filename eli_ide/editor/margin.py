"""The margin of an editor: columns side by side, each of which draws something for each line."""

from collections.abc import Iterator

from PySide6.QtCore import QEvent, QPoint, QRect, Qt
from PySide6.QtGui import QContextMenuEvent, QHelpEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QToolTip, QWidget

from eli_ide.widgets.code.code_edit import CodeEdit
from eli_ide.widgets.formatting import tooltip

_GAP = 6


class Column:
    """Lines are counted from 0."""

    def __init__(self, edit: CodeEdit) -> None:
        self.edit = edit

    def width(self) -> int:
        raise NotImplementedError

    def paint(self, painter: QPainter, cell: QRect, line: int) -> None:
        raise NotImplementedError

    def tip(self, line: int) -> str:
        return ""

    def clicked(self, line: int) -> None:
        """Most columns take no clicks."""

    def right_clicked(self, line: int) -> None:
        """Nor these."""


class LineNumbers(Column):
    """A function's are written as in `)SI`, from `[0]`; a script's start from 1."""

    def __init__(self, edit: CodeEdit, *, bracketed: bool) -> None:
        super().__init__(edit)
        self._bracketed = bracketed

    def label(self, line: int) -> str:
        return f"[{line}]" if self._bracketed else str(line + 1)

    def width(self) -> int:
        widest = self.label(max(self.edit.blockCount() - 1, 10))
        return self.edit.fontMetrics().horizontalAdvance(widest) + _GAP

    def paint(self, painter: QPainter, cell: QRect, line: int) -> None:
        current = self.edit.hasFocus() and line == self.edit.textCursor().blockNumber()
        painter.setPen(self.edit.appearance.colour("text" if current else "muted"))
        painter.drawText(
            cell.adjusted(0, 0, -_GAP, 0), Qt.AlignmentFlag.AlignRight, self.label(line)
        )


class RemarkMarkers(Column):
    """A dot beside each line that has something wrong with it."""

    def __init__(self, edit: CodeEdit) -> None:
        super().__init__(edit)
        self.flags: dict[int, tuple[str, str]] = {}  # each line's colour and message

    def width(self) -> int:
        return self.edit.fontMetrics().height()

    def paint(self, painter: QPainter, cell: QRect, line: int) -> None:
        if line in self.flags:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(self.edit.appearance.colour(self.flags[line][0]))
            radius = cell.height() / 5
            painter.drawEllipse(cell.toRectF().center(), radius, radius)

    def tip(self, line: int) -> str:
        return self.flags[line][1] if line in self.flags else ""


class Margin(QWidget):
    def __init__(self, edit: CodeEdit) -> None:
        super().__init__(edit)
        self._edit = edit
        self._columns: list[Column] = []
        edit.blockCountChanged.connect(self.fit)
        edit.updateRequest.connect(self._follow)

    def add_column(self, column: Column, at: int | None = None) -> None:
        self._columns.insert(len(self._columns) if at is None else at, column)
        self.fit()

    def fit(self) -> None:
        """To be called when a column's width, or what it shows, has changed."""
        width, inside = sum(column.width() for column in self._columns), self._edit.contentsRect()
        if self._edit.viewportMargins().left() != width:
            self._edit.setViewportMargins(width, 0, 0, 0)
        self.setGeometry(inside.left(), inside.top(), width, inside.height())
        self.update()

    def _follow(self, changed: QRect, scrolled: int) -> None:
        self.update(
            self.rect() if scrolled else QRect(0, changed.y(), self.width(), changed.height())
        )

    def _cells(self) -> Iterator[tuple[Column, QRect, int]]:
        edit = self._edit
        block, height = edit.firstVisibleBlock(), edit.fontMetrics().height()
        widths = [column.width() for column in self._columns]
        while block.isValid():
            top = round(edit.blockBoundingGeometry(block).translated(edit.contentOffset()).top())
            if top > self.height():
                return
            for at, column in enumerate(self._columns):
                yield column, QRect(sum(widths[:at]), top, widths[at], height), block.blockNumber()
            block = block.next()

    def _cell_at(self, point: QPoint) -> tuple[Column, int] | None:
        return next(((c, line) for c, cell, line in self._cells() if cell.contains(point)), None)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setFont(self._edit.font())
            painter.fillRect(event.rect(), self._edit.appearance.colour("base"))
            for column, cell, line in self._cells():
                if cell.intersects(event.rect()):
                    column.paint(painter, cell, line)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        found = self._cell_at(event.position().toPoint())
        if found and event.button() == Qt.MouseButton.LeftButton:
            found[0].clicked(found[1])

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if found := self._cell_at(event.pos()):
            found[0].right_clicked(found[1])

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            found = self._cell_at(event.pos())
            QToolTip.showText(event.globalPos(), tooltip(found[0].tip(found[1]) if found else ""))
            return True
        return super().event(event)
