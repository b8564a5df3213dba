"""What the debugger's dock, menus and editors share: the chosen call, and the ways to go on."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QPoint, Signal
from PySide6.QtWidgets import QToolTip
from shiboken6 import isValid

from eli_ide.editor.manager import EditorManager
from eli_ide.link.worker import Worker
from eli_ide.widgets.formatting import shape_and_type, tooltip
from interp import FrameInfo, Report, Session, VariableInfo
from interp.frontends.link.messages import Snapshot
from interp.services.debugging import Debugger
from interp.services.sources import ScriptBreakpoints

if TYPE_CHECKING:
    from eli_ide.editor.code_editor import CodeEditor
    from eli_ide.editor.function_window import FunctionWindow
    from eli_ide.editor.window import EditorWindow

_UNFOLDED = 100  # calls


def _is_stuck(session: Session, name: str) -> bool:
    return any(frame.outdated and frame.function == name for frame in session.stack(0, _UNFOLDED))


def _clear_breakpoints(session: Session) -> None:
    debugger = Debugger(session)
    for name in debugger.all_breakpoints():
        debugger.set_breakpoints(name, {})
    ScriptBreakpoints(session).clear()


class DebugController(QObject):
    stopped = Signal()  # a function has newly been suspended
    changed = Signal()  # `frames` or `level` differs, or the values at that level may

    def __init__(self, worker: Worker, editors: EditorManager, parent: QObject) -> None:
        super().__init__(parent)
        self.worker = worker
        self.editors = editors
        self.frames: dict[int, FrameInfo] = {}  # by their line of `)SI`, counted from 0
        self.level = 0  # of the chosen one
        self._outline: list[tuple[int, str]] = []
        self._halted = False
        self._unfolded = range(0)
        worker.reported.connect(self._note_report)
        worker.changed.connect(self._follow_stack)
        worker.finished.connect(self._follow_run)
        editors.function_opened.connect(self._adopt)
        editors.script_opened.connect(self._adopt)
        self.stopped.connect(self._show_script)
        self.changed.connect(self._mark_editors)

    @property
    def frame(self) -> FrameInfo | None:
        return self.frames.get(self.level)

    def choose(self, level: int) -> None:
        if level != self.level:
            self.level = level
            self.changed.emit()
            self._show_script()

    def unfold(self, level: int) -> None:
        """Choose a call in the folded middle of a deep stack, and show those around it."""
        self._unfolded = range(max(level - _UNFOLDED // 2, 0), level + _UNFOLDED // 2)
        self._read_unfolded(level)

    def _read_unfolded(self, level: int) -> None:
        wanted = self._unfolded

        def show(frames: tuple[FrameInfo, ...]) -> None:
            if wanted is self._unfolded:
                self.frames = dict(enumerate(frames, wanted.start))
                self.frames.update(self.worker.snapshot.stack)
                self.level = level if level in self.frames else 0
                self.changed.emit()

        self.worker.ask(lambda session: session.stack(wanted.start, wanted.stop), show)

    def _note_report(self, report: Report) -> None:
        self._halted |= report.function is not None

    def _follow_stack(self, snapshot: Snapshot) -> None:
        """A call stays chosen while the same calls are there, as they are after an edit."""
        outline = [(level, frame.function) for level, frame in snapshot.stack]
        moved, self._outline = outline != self._outline or self._halted, outline
        self._halted = False
        if moved:
            self.frames, self.level, self._unfolded = {}, 0, range(0)
        elif self._unfolded:
            self._read_unfolded(self.level)
        self.frames.update(snapshot.stack)
        self.changed.emit()
        if moved and self.frame and self.frame.reason:
            self.stopped.emit()

    def _follow_run(self) -> None:
        """A line may stop just where the last did, or change a local that a newer call hides."""
        self._follow_stack(self.worker.snapshot)

    # Going on

    def go(self, command: str, window: "FunctionWindow | None" = None) -> None:
        """Run a command, after defining what was edited in the debugger or in this editor.

        A text that is refused, or that its call cannot follow, holds the command back.
        """
        unsaved = (each for each in self.editors.functions if each.modified)
        pending = next((each for each in unsaved if each is window or each.isHidden()), None)
        if pending is None:
            self.worker.run([command])
            return

        def proceed(stuck: bool) -> None:
            if not stuck or command == ")restart":
                self.go(command, window)

        pending.commit(lambda: self.worker.ask(partial(_is_stuck, name=pending.name), proceed))

    def clear_breakpoints(self) -> None:
        self.worker.ask(_clear_breakpoints, lambda _: None)

    # Editors

    def _adopt(self, window: "EditorWindow") -> None:
        self.show_values_in(window.editor)
        self._mark_editors()

    def _level_of(self, function: str) -> int | None:
        """The chosen call if it is of this function, else its newest."""
        levels = (self.level, *sorted(self.frames)) if self.frames else ()
        return next((level for level in levels if self.frames[level].function == function), None)

    def _mark_editors(self) -> None:
        for window in self.editors.functions:
            editor, level = window.editor, self._level_of(window.name)
            frame = None if level is None or self.frames[level].outdated else self.frames[level]
            before = editor.call_line
            editor.show_call(frame)
            if editor.call_line not in (None, before):
                editor.go_to(editor.call_line or 0)
        calls = [self.frames[level] for level in (self.level, *sorted(self.frames)) if self.frames]
        for script in self.editors.scripts:
            own = (each for each in calls if script.editor.is_source_of(each.function))
            script.editor.show_call(next(own, None))

    def _show_script(self) -> None:
        """Bring up the tab of the script that the chosen call is in."""
        frame, tabs = self.frame, self.editors.tabs
        for script in tabs.scripts() if frame else ():
            if frame and script.editor.is_source_of(frame.function):
                tabs.setCurrentWidget(script)

    def show_values_in(self, editor: "CodeEditor") -> None:
        """Hovering a name there will show its value."""
        editor.hovered.connect(partial(self._show_value, editor))

    def _show_value(self, editor: "CodeEditor", name: str, place: QPoint) -> None:
        function = editor.function_on(
            editor.cursorForPosition(editor.viewport().mapFromGlobal(place)).blockNumber()
        )
        level = self._level_of(function) if function else self.level
        if level is None or not self.frames or self.worker.running:
            return

        def show(info: VariableInfo | None) -> None:
            if isValid(editor):
                text = f"{name}  ({shape_and_type(info)})\n{info.preview}" if info else ""
                QToolTip.showText(place, tooltip(text), editor.viewport())

        self.worker.ask(lambda session: Debugger(session).peek(name, level), show)
