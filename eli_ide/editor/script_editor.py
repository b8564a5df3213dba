"""The widget that holds a script, with the breakpoints, calls and profile of its functions."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QFocusEvent

from eli_ide.editor.breakpoint_column import Breakpoint, BreakpointColumn
from eli_ide.editor.code_editor import CodeEditor
from eli_ide.editor.profile_column import ProfileColumn
from eli_ide.editor.source_map import running_line
from eli_ide.link.queries import while_alive
from eli_ide.link.worker import Worker
from eli_ide.widgets.appearance import Appearance
from interp import FrameInfo
from interp.analysis.examining import Analysis, Placed
from interp.analysis.line_map import Stops
from interp.services.sources import ScriptBreakpoints


class ScriptMargin(BreakpointColumn):
    """The interpreter keeps them by script and function, whether or not those are loaded."""

    edit: "ScriptEditor"

    def __init__(self, edit: "ScriptEditor") -> None:
        super().__init__(edit)
        self._ask = while_alive(edit, edit.worker.ask)
        self._known: dict[str, Stops] | None = {}  # None while the margin may be behind
        self._changes = 0  # so that an answer about an earlier state is not shown
        edit.edited.connect(self._note_edit)

    def conditions(self) -> dict[int, str]:
        return {each.line: each.condition for each in self.all()}

    def _note_edit(self) -> None:
        self._changes += 1
        self._keep_anchors()

    def _set(self, line: int, condition: str | None) -> None:
        super()._set(line, condition)
        self.store()

    def store(self) -> None:
        path, text, wanted = self.edit.path, self.edit.text(), self.conditions()
        self._changes += 1
        if not path:
            return
        show = partial(self._show, self._changes)

        def stored(placed: dict[int, str]) -> None:
            show(placed)
            if len(placed) < len(wanted):
                self.edit.refused.emit(
                    "A breakpoint needs a line of a function that has something to run"
                )

        self._ask(lambda session: ScriptBreakpoints(session).set(path, text, wanted), stored)

    def follow_workspace(self) -> None:
        """Take over what was set elsewhere."""
        path, everything = self.edit.path, self.edit.worker.snapshot.script_breakpoints
        known = {name: stops for (file, name), stops in everything.items() if file == path}
        if not path or known == self._known:
            return
        self._known = known
        text, show = self.edit.text(), partial(self._show, self._changes)
        self._ask(lambda session: ScriptBreakpoints(session).get(path, text), show)

    def _show(self, changes: int, conditions: Mapping[int, str]) -> None:
        if changes == self._changes:
            self.place([Breakpoint(*each) for each in conditions.items()])
        else:
            self._known = None


class ScriptEditor(CodeEditor):
    focused = Signal()
    refused = Signal(str)

    def __init__(self, appearance: Appearance, worker: Worker) -> None:
        super().__init__(appearance, worker, of_function=False)
        self.path: Path | None = None  # resolved, as a function's source is
        self.functions: dict[str, Placed] = {}
        self.is_examined = False  # whether `functions` is of the present text
        self._frame: FrameInfo | None = None
        self._to_reveal = False
        # Given "undo" or "redo", it takes back a change that reached beyond this text, if it can.
        self.undo_elsewhere: Callable[[str], bool] = lambda verb: False
        self.breakpoints, self.shares = ScriptMargin(self), ProfileColumn(self)
        self.margin.add_column(self.breakpoints, 0)
        self.margin.add_column(self.shares, 0)
        self.edited.connect(self._note_edit)
        worker.changed.connect(self._follow_workspace)

    def _note_edit(self) -> None:
        self.is_examined = self.shares.valid = False

    def _follow_workspace(self) -> None:
        self.breakpoints.follow_workspace()
        self._refresh()

    def show_analysis(self, analysis: Analysis) -> None:
        self.functions = {each.written.name: each for each in analysis.functions}
        self.is_examined = True
        super().show_analysis(analysis)
        self._follow_workspace()

    def signature_of(self, name: str) -> tuple[str, str] | None:
        own = self.functions.get(name)
        return (own.call, own.comment) if own else super().signature_of(name)

    def function_on(self, line: int) -> str:
        return next((name for name, f in self.functions.items() if line in f.written.whole), "")

    def running_line(self, line: int) -> int:
        rows = self.functions[self.function_on(line)].rows
        return running_line(tuple(rows), line) or len(rows) - 1

    def is_source_of(self, name: str) -> bool:
        function = self.worker.snapshot.texts.get(name)
        return bool(function and function.source and function.source.path == self.path)

    def _rows(self, name: str, text: str) -> list[int]:
        """None at all, unless the function stands here just as it runs."""
        own = self.functions.get(name)
        return own.rows if own and self.is_source_of(name) and own.written.reads(text) else []

    def show_call(self, frame: FrameInfo | None) -> None:
        self._to_reveal |= frame != self._frame
        self._frame = frame
        self._refresh()

    def _refresh(self) -> None:
        frame, snapshot = self._frame, self.worker.snapshot
        if not self.is_examined:
            if not frame:
                self.mark_call(None)
            return
        self.mark_frame(frame, self._rows(frame.function, frame.text) if frame else ())
        if self._to_reveal and self.call_line is not None:
            self.go_to(self.call_line)
        self._to_reveal = False
        names = {each.function for each in snapshot.profile} & snapshot.texts.keys()
        self.shares.show(
            snapshot.profile, {n: self._rows(n, snapshot.texts[n].text) for n in names}
        )
        self.margin.fit()

    def return_to(self, text: str) -> None:
        """By its own undo or redo if that leads there, so that the change is not listed twice."""
        document = self.document()
        for is_possible, go, go_back in (
            (document.isRedoAvailable(), super().redo, super().undo),
            (document.isUndoAvailable(), super().undo, super().redo),
        ):
            if is_possible and self.text() != text:
                go()
                if self.text() != text:
                    go_back()
        self.replace_text(text)

    def undo(self) -> None:
        if not self.undo_elsewhere("undo"):
            super().undo()

    def redo(self) -> None:
        if not self.undo_elsewhere("redo"):
            super().redo()

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        self.focused.emit()
