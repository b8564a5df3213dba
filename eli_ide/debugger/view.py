"""The state indicator: the stack, and for the chosen call its source and its own locals."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHBoxLayout, QSplitter, QStackedLayout, QVBoxLayout, QWidget

from eli_ide.actions import tool_button
from eli_ide.appearance import Appearance
from eli_ide.browser.variables import VariablesView
from eli_ide.editor.code_editor import CodeEditor
from eli_ide.editor.findings import Findings, examine_function
from eli_ide.labels import Caption, Placeholder
from eli_ide.messages import Snapshot
from eli_ide.rows_view import Column, Ordered, Row, RowsView
from eli_ide.viewkit import counted
from eli_ide.worker import Worker
from interp import FrameInfo, Session, VariableInfo

_EMPTY = (
    "No function is suspended.\n"
    "When one stops on an error, its calls, its source and its locals appear here."
)
_FOLD = "fold"


class StackView(QWidget):
    suspended = Signal()  # a function has newly stopped
    edit_requested = Signal(str, int)  # a function and a line
    local_opened = Signal(str, int)  # a name and its level

    def __init__(self, appearance: Appearance, worker: Worker) -> None:
        super().__init__()
        self._worker = worker
        self._frames: dict[int, FrameInfo] = {}
        self.calls = RowsView(appearance, "Stack", [Column("Call", code=True), Column("State")], "")
        self.calls.sort_by(0)
        self.calls.setSortingEnabled(False)
        self.source = CodeEditor(appearance, worker, of_function=True)
        self.source.setObjectName("suspended_source")
        self.source.setAccessibleName("Source of the chosen call")
        self.source.setReadOnly(True)
        self.source.setTextInteractionFlags(
            Qt.TextInteractionFlag.TextSelectableByMouse
            | Qt.TextInteractionFlag.TextSelectableByKeyboard
        )
        self.source.setTabChangesFocus(True)
        self.locals = VariablesView(
            appearance, "Locals", "Local", "No local has a value.", sizes=False
        )
        self.reason = Caption()
        self._lay_out()
        self.calls.current_changed.connect(self._show_frame)
        self.calls.opened.connect(self.edit_frame)
        self.locals.opened.connect(self._open_local)
        worker.changed.connect(self._show_stack)
        worker.finished.connect(self._ask_for_locals)

    def _lay_out(self) -> None:
        self._top = QHBoxLayout()
        self._top.setContentsMargins(10, 2, 6, 2)
        self._top.setSpacing(2)
        self._top.addWidget(self.reason, 1)
        parts = QSplitter(childrenCollapsible=False)
        for part in self.calls, self.source, self.locals:
            parts.addWidget(part)
        parts.setSizes([2200, 4300, 3500])
        details = QWidget()
        column = QVBoxLayout(details)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(self._top)
        column.addWidget(parts, 1)
        self.placeholder = Placeholder(_EMPTY)
        self._pages = QStackedLayout(self)
        self._pages.addWidget(self.placeholder)
        self._pages.addWidget(details)
        self.setFocusProxy(self.calls)

    def add_button(self, action: QAction) -> None:
        self._top.addWidget(tool_button(action))

    @property
    def level(self) -> int | None:
        """The chosen line of `)SI`, counted from 0."""
        key = self.calls.current_key()
        return int(key) if key.isdigit() and int(key) in self._frames else None

    def edit_frame(self) -> None:
        if self.level is not None:
            frame = self._frames[self.level]
            self.edit_requested.emit(frame.function, frame.line)

    def _open_local(self, name: str) -> None:
        if self.level is not None:
            self.local_opened.emit(name, self.level)

    def _show_stack(self, snapshot: Snapshot) -> None:
        frames = dict(snapshot.stack)
        moved, self._frames = frames != self._frames, frames
        rows: dict[str, Row] = {
            str(level): (Ordered(f"{frame.function}[{frame.line}]", level), frame.reason)
            for level, frame in frames.items()
        }
        if hidden := snapshot.depth - len(frames):
            rows[_FOLD] = (Ordered("…", snapshot.depth / 2), counted(hidden, "more call"))
        self.calls.set_rows(rows)
        self._pages.setCurrentIndex(bool(frames))
        if moved and frames:
            self.calls.choose("0")
            self._show_frame()
            if frames[0].reason:
                self.suspended.emit()
        else:
            self._ask_for_locals()

    def _show_frame(self) -> None:
        if self.level is None:
            return
        frame = self._frames[self.level]
        text = "\n".join(frame.source)
        if text != self.source.text():
            self.source.setPlainText(text)
            functions = {info.name: info.niladic for info in self._worker.snapshot.functions}
            self.source.show_findings(Findings([], examine_function(text, functions).colours))
        self.source.go_to(frame.span.line, frame.span.start)
        self.source.mark_failure(frame.span)
        place = f"{frame.function}[{frame.line}]"
        if frame.reason:
            because = f": {frame.message}" if frame.message else ""
            tone = "error" if frame.reason.endswith(("error", "missing")) else "warning"
            self.reason.say(f"{frame.reason} in {place}{because}", tone)
        else:
            self.reason.say(f"{place} is waiting for the marked call to end", "muted")
        self._ask_for_locals()

    def _ask_for_locals(self) -> None:
        level = self.level
        if level is None:
            self.locals.show_variables(())
            return

        def read(session: Session) -> tuple[VariableInfo, ...]:
            return session.locals(level)

        def show(variables: tuple[VariableInfo, ...]) -> None:
            if level == self.level:
                self.locals.show_variables(variables)

        self._worker.ask(read, show, lambda _: show(()))
