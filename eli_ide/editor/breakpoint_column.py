"""The column of a margin that shows breakpoints, which move with their lines."""

from typing import NamedTuple

from PySide6.QtCore import QPointF, QRect, Qt
from PySide6.QtGui import QPainter, QPen, QTextCursor

from eli_ide.editor.code_editor import CodeEditor
from eli_ide.editor.margin import Column
from eli_ide.widgets import dialogs
from eli_ide.widgets.code.positions import select


class Breakpoint(NamedTuple):
    line: int  # of the editor
    condition: str = ""
    nth: int = 0  # a short function may have several statements on a line


class BreakpointColumn(Column):
    edit: CodeEditor

    def __init__(self, edit: CodeEditor) -> None:
        super().__init__(edit)
        self._anchored: list[tuple[QTextCursor, Breakpoint]] = []

    def all(self) -> list[Breakpoint]:
        return sorted(each._replace(line=at.blockNumber()) for at, each in self._anchored)

    def place(self, breakpoints: list[Breakpoint]) -> None:
        """Show these. Each is anchored where its line's text starts, and so moves with it."""
        self._anchored = [(self._start_of(each.line), each) for each in breakpoints]
        self.edit.margin.update()

    def _start_of(self, line: int) -> QTextCursor:
        block = self.edit.line(line)
        column = len(block.text()) - len(block.text().lstrip())
        return select(block, column, column)

    def _keep_anchors(self) -> None:
        for index, (anchor, each) in enumerate(self._anchored):
            line = anchor.blockNumber()
            # A line that is typed anew pushes its anchor along, and Enter would take that away.
            start = self._start_of(line) if anchor.atBlockEnd() else anchor
            self._anchored[index] = start, each._replace(line=line)

    def condition_at(self, line: int) -> str | None:
        return next((each.condition for each in self.all() if each.line == line), None)

    def toggle(self, line: int) -> None:
        self._set(line, "" if self.condition_at(line) is None else None)

    def ask_for_condition(self, line: int) -> None:
        dialogs.ask_text(
            self.edit.window(),
            "Breakpoint",
            "Stop at this line when this is true, such as i=5. Leave it empty to always stop:",
            self.condition_at(line) or "",
            lambda condition: self._set(line, condition),
        )

    def _set(self, line: int, condition: str | None) -> None:
        others = [each for each in self.all() if each.line != line]
        self.place(others if condition is None else [*others, Breakpoint(line, condition)])

    # The column

    def width(self) -> int:
        return self.edit.fontMetrics().height()

    def paint(self, painter: QPainter, cell: QRect, line: int) -> None:
        """A dot, or a ring if it has a condition, and an arrow where the chosen call stands."""
        centre, unit = cell.toRectF().center() + QPointF(2, 0), cell.height() / 4
        colour, condition = self.edit.appearance.colour, self.condition_at(line)
        if condition is not None:
            painter.setPen(QPen(colour("error"), 2))
            painter.setBrush(colour("base" if condition else "error"))
            painter.drawEllipse(centre, unit, unit)
        elif line == self.edit.call_line:
            corners = (-unit, -unit), (unit, 0), (-unit, unit)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(colour("warning"))
            painter.drawPolygon([centre + QPointF(*corner) for corner in corners])

    def tip(self, line: int) -> str:
        condition = self.condition_at(line)
        if condition is None:
            return "Click for a breakpoint, or right-click for one with a condition"
        return f"Stops when {condition}" if condition else "Breakpoint"

    def clicked(self, line: int) -> None:
        self.toggle(line)

    def right_clicked(self, line: int) -> None:
        self.ask_for_condition(line)
