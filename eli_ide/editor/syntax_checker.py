"""Examines an editor's text when the typing pauses, off the GUI thread since it may be long."""

import threading
from collections.abc import Callable, Collection, Mapping
from queue import SimpleQueue

from PySide6.QtCore import QObject, QTimer

from eli_ide.editor.analysis import Analysis, Remark
from eli_ide.editor.code_editor import CodeEditor
from interp import Span
from interp.language import as_halt

Examine = Callable[[str, Mapping[str, bool], Collection[str]], Analysis]
_Case = tuple[str, dict[str, bool], set[str]]  # a text, and the functions and variables there are
_PAUSE_MS = 300
_POLL_MS = 20


def _run_check(result: SimpleQueue[Analysis], examine: Examine, case: _Case) -> None:
    try:
        result.put(examine(*case))
    except BaseException as error:
        result.put(Analysis([Remark(Span(0, 0, 1), as_halt(error).message)], None))


class SyntaxChecker(QObject):
    def __init__(self, editor: CodeEditor, examine: Examine) -> None:
        super().__init__(editor)
        self._editor = editor
        self._examine = examine
        self._examined: _Case | None = None
        self._result: SimpleQueue[Analysis] | None = None
        # The thread is polled, so that it never touches a Qt object, which may be gone by then.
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
        self._timer.start(_PAUSE_MS)

    def _wait_once(self) -> None:
        if not self._timer.isActive():
            self._wait()

    def _check(self) -> None:
        if self._result and self._result.empty():
            self._timer.start(_POLL_MS)
            return
        snapshot = self._editor.worker.snapshot
        functions = {info.name: info.niladic for info in snapshot.functions}
        current = self._editor.text(), functions, {info.name for info in snapshot.variables}
        result, self._result = self._result, None
        if current != self._examined:
            self._examined, self._result = current, SimpleQueue()
            work = (self._result, self._examine, current)
            threading.Thread(target=_run_check, args=work, daemon=True).start()
            self._timer.start(_POLL_MS)
        elif result:
            self._editor.show_analysis(result.get())
