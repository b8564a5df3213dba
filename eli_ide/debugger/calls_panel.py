"""The stack, and for the chosen call its source, its own locals and the watches."""

from itertools import pairwise

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QHBoxLayout, QSplitter, QVBoxLayout, QWidget

from eli_ide.debugger.actions import STEPS
from eli_ide.debugger.controller import DebugController
from eli_ide.debugger.source_pane import SourcePane
from eli_ide.debugger.watches import ValuesView, Watches, value_row
from eli_ide.editor.code_editor import has_failed
from eli_ide.link.queries import LatestQuery
from eli_ide.widgets import dialogs
from eli_ide.widgets.actions import Actions
from eli_ide.widgets.appearance import Appearance
from eli_ide.widgets.buttons import tool_button
from eli_ide.widgets.labels import Label
from eli_ide.widgets.rows_view import Column, Row, RowsView, SortableCell
from interp import FrameInfo, VariableInfo
from interp.frontends.link.calls import Call

# It starts the key of a row that stands for folded calls. The first one's level ends that key.
_FOLD = "fold "
_LEAST_HEIGHT = 120  # less than its parts ask for, so that a script fits above on a low screen
_BUTTONS = (*STEPS, "run_to_cursor", "drop", "reset", "edit_suspended")


def _caption(frame: FrameInfo) -> tuple[str, str]:
    place = f"{frame.function}[{frame.line}]"
    because = f": {frame.message}" if frame.message else ""
    if not frame.reason:
        return f"{place} is waiting for the marked call to end", "muted"
    if frame.reason == "step":
        return f"Paused at {place}", "warning"
    return f"{frame.reason} in {place}{because}", "error" if has_failed(frame) else "warning"


class CallsPanel(QWidget):
    local_opened = Signal(str, object)  # a name and its Call

    def __init__(
        self, appearance: Appearance, controller: DebugController, commands: Actions
    ) -> None:
        super().__init__()
        self._controller = controller
        self._worker = controller.worker
        self._showing = False
        self._locals = LatestQuery(self._worker.ask, self._show_locals)
        self.calls = RowsView(appearance, "Stack", [Column("Call", code=True)], "")
        self.calls.sort_by(0)
        self.calls.setSortingEnabled(False)
        self.source = SourcePane(appearance, controller, commands)
        self.locals = ValuesView(appearance, "Locals", "Local", "No local has a value.")
        self.watches = Watches(appearance, controller)
        self.reason = Label(overflow="elide")
        self._lay_out(commands)
        self.calls.current_changed.connect(self._choose)
        self.calls.opened.connect(self._open_call)
        self.locals.opened.connect(self._open_local)
        controller.changed.connect(self._show)
        self._show()

    def _lay_out(self, commands: Actions) -> None:
        bar = QFrame()
        bar.setObjectName("debugger_bar")
        top = QHBoxLayout(bar)
        top.setContentsMargins(10, 2, 6, 2)
        top.setSpacing(2)
        top.addWidget(self.reason, 1)
        for name in _BUTTONS:
            top.addWidget(tool_button(commands[name]))
        values = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        values.addWidget(self.locals)
        values.addWidget(self.watches)
        values.setMinimumHeight(_LEAST_HEIGHT)
        values.setSizes([6000, 4000])
        parts = QSplitter(childrenCollapsible=False)
        for part in self.calls, self.source, values:
            parts.addWidget(part)
        parts.setSizes([1700, 4500, 3800])
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(bar)
        column.addWidget(parts, 1)
        order = self.calls, self.source.editor, self.locals, self.watches.field, self.watches.rows
        for first, second in pairwise(order):
            self.setTabOrder(first, second)

    def _rows(self) -> dict[str, Row]:
        """A suspended call has a star, which sets it apart from those that wait for it."""
        frames = self._controller.frames
        rows: dict[str, Row] = {
            str(level): (
                SortableCell(f"{each.function}[{each.line}]" + " *" * bool(each.reason), level),
            )
            for level, each in frames.items()
        }
        for above, below in pairwise(sorted(frames)):
            if hidden := below - above - 1:
                rows[f"{_FOLD}{above + 1}"] = (SortableCell(f"… {hidden:,} more", above + 1),)
        return rows

    def _show(self) -> None:
        frame, level = self._controller.frame, self._controller.level
        self._showing = True
        self.calls.set_rows(self._rows())
        if frame:
            self.calls.choose(str(level))
            text, tone = _caption(frame)
            depth = self._worker.snapshot.depth
            folded = depth > len(self._worker.snapshot.stack)
            self.reason.say(f"Call {level + 1:,} of {depth:,}: " * folded + text, tone)
        self._showing = False
        if frame:
            self._locals.ask(lambda session: session.locals(level))
        else:
            self._show_locals(())

    def _choose(self) -> None:
        if not self._showing and (key := self.calls.current_key()).isdigit():
            self._controller.choose(int(key))

    def _open_call(self, key: str) -> None:
        if not key.startswith(_FOLD):
            self.source.editor.setFocus()
            return
        depth = self._worker.snapshot.depth

        def unfold(text: str) -> None:
            digits = text.replace(",", "")
            if digits.isdecimal() and len(digits) < 10 and 1 <= int(digits) <= depth:
                self._controller.unfold(int(digits) - 1)
            else:
                dialogs.show_message(self, f"There is no such call. They run from 1 to {depth:,}.")

        label = f"Which call? The newest is 1, and the oldest {depth:,}."
        dialogs.ask_text(self, "Go to Call", label, str(int(key[len(_FOLD) :]) + 1), unfold)

    def _open_local(self, name: str) -> None:
        if frame := self._controller.frame:
            height = self._worker.snapshot.depth - self._controller.level
            self.local_opened.emit(name, Call(frame.function, height))

    def _show_locals(self, variables: tuple[VariableInfo, ...]) -> None:
        self.locals.set_rows({info.name: value_row(info.name, info) for info in variables})
