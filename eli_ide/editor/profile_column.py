"""What the last `)profile` found, in the margin of a function or a script."""

from collections.abc import Iterable, Mapping, Sequence

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QPainter

from eli_ide.editor.code_editor import CodeEditor
from eli_ide.editor.margin import Column
from eli_ide.widgets.formatting import pluralize
from interp.services.debugging import ProfileLine

_PADDING = 4


class ProfileColumn(Column):
    """Each line's share of the time, over a bar. It takes no room unless there is a profile."""

    def __init__(self, edit: CodeEditor) -> None:
        super().__init__(edit)
        self._lines: dict[int, list[ProfileLine]] = {}
        self.valid = False

    def show(
        self, profile: Iterable[ProfileLine], rows: Mapping[str, Sequence[int]], valid: bool = True
    ) -> None:
        """`rows` has, for each function here, the line of the text for each line that runs."""
        self._lines, self.valid = {}, valid
        for each in profile:
            if each.line < len(rows.get(each.function, ())):
                self._lines.setdefault(rows[each.function][each.line], []).append(each)

    def share(self, line: int) -> float | None:
        """An edited text has none, since it was another that ran."""
        if line in self._lines and self.valid:
            return sum(each.share for each in self._lines[line])
        return None

    def width(self) -> int:
        return (
            self.edit.fontMetrics().horizontalAdvance("100%") + 2 * _PADDING if self._lines else 0
        )

    def paint(self, painter: QPainter, cell: QRect, line: int) -> None:
        if (share := self.share(line)) is None:
            return
        colour = self.edit.appearance.colour
        painter.fillRect(cell.adjusted(0, 1, 0, -1), colour("alternate"))
        bar = cell.adjusted(round(cell.width() * (1 - share)), 1, 0, -1)
        painter.fillRect(bar, colour("selection"))
        painter.setPen(colour("text"))
        text = cell.adjusted(0, 0, -_PADDING, 0)
        painter.drawText(text, Qt.AlignmentFlag.AlignRight, f"{share:.0%}")

    def tip(self, line: int) -> str:
        if (share := self.share(line)) is None:
            return ""
        runs = pluralize(max(each.runs for each in self._lines[line]), "run")
        seconds = sum(each.seconds for each in self._lines[line])
        return f"{share:.1%} of the last profile: {seconds * 1000:,.2f} ms in {runs}"
