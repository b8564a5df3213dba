"""The breakpoints in a function's margin.

While the editor shows the function as it is defined, they are the interpreter's, and a change goes
there at once. In an edited text they move with their lines, and are set when it is defined.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRect, Qt
from PySide6.QtGui import QPainter, QPen, QTextCursor

from eli_ide.editor.code_editor import CodeEditor
from eli_ide.editor.margin import Column
from eli_ide.editor.source_map import SourceMap, running_line
from eli_ide.link.queries import while_alive
from eli_ide.widgets import dialogs
from eli_ide.widgets.code.positions import select
from interp import EliError, Session
from interp.debugging import Debugger
from interp.language import line_map


class Breakpoint(NamedTuple):
    line: int  # of the editor
    condition: str = ""
    nth: int = 0  # a short function may have several statements on a line


def store_breakpoints(session: Session, name: str, conditions: Mapping[int, str]) -> None:
    """Those that have nothing to run at or below them are dropped."""
    try:
        Debugger(session).set_breakpoints(name, conditions)
    except EliError:
        if not conditions:
            raise
        store_breakpoints(session, name, dict(sorted(conditions.items())[:-1]))


class Breakpoints(Column):
    edit: CodeEditor

    def __init__(
        self, edit: CodeEditor, source_map: SourceMap, changed: Callable[[], None]
    ) -> None:
        super().__init__(edit)
        self._source_map = source_map
        self._changed = changed
        self._ask = while_alive(edit, edit.worker.ask)
        self._anchored: list[tuple[QTextCursor, Breakpoint]] = []
        self._lines: list[str] = []  # the text in which they were anchored
        self._known: Mapping[int, str] = {}  # the interpreter's, when they were last looked at
        self._base = source_map.name, source_map.text
        edit.document().contentsChange.connect(self._follow_edit)
        source_map.changed.connect(self._follow_source_map)

    def all(self) -> list[Breakpoint]:
        return sorted(each._replace(line=at.blockNumber()) for at, each in self._anchored)

    def place(self, breakpoints: list[Breakpoint]) -> None:
        """Show these. Each is anchored where its line's text starts, and so moves with it."""
        self._lines = self.edit.text().split("\n") if breakpoints else []
        self._anchored = [(self._start_of(each.line), each) for each in breakpoints]
        self.edit.margin.update()

    def _start_of(self, line: int) -> QTextCursor:
        block = self.edit.line(line)
        column = len(block.text()) - len(block.text().lstrip())
        return select(block, column, column)

    def numbered(self, origins: tuple[int, ...]) -> dict[int, str]:
        """The conditions, by the lines that run."""
        found = {}
        for line, condition, nth in self.all():
            if first := running_line(origins, line):
                found[first + min(nth, origins[first:].count(origins[first]) - 1)] = condition
        return found

    # Following the text and the workspace

    def _follow_edit(self, position: int, removed: int, added: int) -> None:
        if not self._anchored:
            return
        old, new = self._lines, self.edit.text().split("\n")
        document = self.edit.document()
        end = min(position + added, document.characterCount() - 1)
        first, last = (document.findBlock(at).blockNumber() for at in (position, end))
        if last - first > max(len(new) - len(old), 0):
            # Several lines were replaced by others, which leaves all their anchors at the end.
            moved = line_map(old, new)
            self.place([b._replace(line=moved.get(b.line, b.line)) for _, b in self._anchored])
            return
        self._lines = new
        for index, (anchor, each) in enumerate(self._anchored):
            line = anchor.blockNumber()
            # A line that is typed anew pushes its anchor along, and Enter would take that away.
            start = self._start_of(line) if anchor.atBlockEnd() else anchor
            self._anchored[index] = start, each._replace(line=line)

    def _defined(self) -> Mapping[int, str]:
        return self.edit.worker.snapshot.breakpoints.get(self._source_map.name, {})

    def _follow_source_map(self) -> None:
        if self._source_map.unchanged:
            self._known = self._defined()
            self.place(self._in_text(self._known))
        elif not self._anchored and self._base != (self._source_map.name, self._source_map.text):
            self._known = {}
        self._base = self._source_map.name, self._source_map.text

    def follow_workspace(self) -> None:
        """In an edited text, only what has changed elsewhere is taken over."""
        before, self._known = self._known, self._defined()
        if before == self._known:
            return
        gone = {each.line for each in self._in_text(dict(before.items() - self._known.items()))}
        if self._source_map.unchanged:
            self.place(self._in_text(self._known))
        else:
            new = self._in_text(dict(self._known.items() - before.items()))
            gone |= {each.line for each in new}
            self.place([each for each in self.all() if each.line not in gone] + new)

    def _in_text(self, conditions: Mapping[int, str]) -> list[Breakpoint]:
        source_map, origins = self._source_map, self._source_map.origins
        found = [
            Breakpoint(origins[line], condition, origins[1:line].count(origins[line]))
            for line, condition in conditions.items()
            if line < len(origins)
        ]
        if source_map.unchanged or not found:
            return found
        moved = line_map(source_map.text.split("\n"), self.edit.text().split("\n"))
        return [each._replace(line=moved[each.line]) for each in found]

    # Changing them

    def condition_at(self, line: int) -> str | None:
        return next((each.condition for each in self.all() if each.line == line), None)

    def toggle(self, line: int) -> None:
        self._set(line, "" if self.condition_at(line) is None else None)

    def ask_for_condition(self, line: int) -> None:
        dialogs.ask_text(
            self.edit.window(),
            "Breakpoint",
            f"Stop at line [{line}] when this is true, such as i=5. Leave it empty to always stop:",
            self.condition_at(line) or "",
            lambda condition: self._set(line, condition),
        )

    def _set(self, line: int, condition: str | None) -> None:
        source_map = self._source_map
        if not source_map.name and self.edit.isReadOnly():
            return
        others = [each for each in self.all() if each.line != line]
        self.place(others if condition is None else [*others, Breakpoint(line, condition)])
        self._changed()
        if source_map.live:
            name, wanted = source_map.name, self.numbered(source_map.origins)

            def store(session: Session) -> dict[int, str]:
                store_breakpoints(session, name, wanted)
                return Debugger(session).breakpoints(name)

            self._ask(store, lambda stored: self._settle(name, wanted, stored))

    def _settle(self, name: str, wanted: dict[int, str], stored: dict[int, str]) -> None:
        """One that was put on a line with nothing to run has moved down, or gone."""
        source_map = self._source_map
        if (
            source_map.live
            and source_map.name == name
            and self.numbered(source_map.origins) == wanted
        ):
            self.place(self._in_text(stored))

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
