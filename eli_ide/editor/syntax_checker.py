"""Examines an editor's text when the typing pauses, off the GUI thread since it may be long."""

from collections.abc import Callable, Collection, Mapping

from PySide6.QtCore import QObject, QTimer

from eli_ide.editor.code_editor import CodeEditor
from eli_ide.link.background import LatestWork
from interp import Report, Span
from interp.analysis.examining import Analysis, Remark

Examine = Callable[[str, Mapping[str, bool], Collection[str]], Analysis]
_Case = tuple[str, dict[str, bool], set[str]]  # a text, and the functions and variables there are
_PAUSE_MS = 300


class SyntaxChecker(QObject):
    def __init__(self, editor: CodeEditor, examine: Examine) -> None:
        super().__init__(editor)
        self._editor = editor
        self.examine = examine
        self._examined: _Case | None = None
        self._work = LatestWork(self, self._show, self._show_fault)
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._check)
        editor.edited.connect(self._wait)
        editor.worker.changed.connect(self._wait_once)
        self.check_now()

    def check_now(self) -> None:
        """For a text that is new. Marks that were shown for the same text are gone."""
        self._examined = None
        self._timer.start(0)

    def _wait(self) -> None:
        self._examined = None
        self._timer.start(_PAUSE_MS)

    def _wait_once(self) -> None:
        if not self._timer.isActive():
            self._timer.start(_PAUSE_MS)

    def _check(self) -> None:
        snapshot, examine = self._editor.worker.snapshot, self.examine
        functions = {info.name: info.niladic for info in snapshot.functions}
        current = self._editor.text(), functions, {info.name for info in snapshot.variables}
        if current != self._examined:
            self._examined = current
            self._work.start(lambda: examine(*current))

    def _show(self, analysis: Analysis) -> None:
        if self._examined:  # else the text has changed meanwhile
            self._editor.show_analysis(analysis)

    def _show_fault(self, report: Report) -> None:
        self._show(Analysis([Remark(Span(0, 0, 1), report.message)], None))
