"""Gives panels the program's texts, and knows which functions differ from their scripts."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication

from eli_ide.editor.manager import EditorManager
from eli_ide.link.background import LatestWork, run_aside
from eli_ide.link.worker import Worker
from interp import Report
from interp.analysis.documents import Function
from interp.frontends.link.messages import Echo, Snapshot
from interp.syntax.commands import COPIES
from interp.syntax.lexer import scan_command

if TYPE_CHECKING:
    from eli_ide.editor.script_window import ScriptWindow
    from interp.analysis.documents import Place, View

_T = TypeVar("_T")
_PAUSE_MS = 100


class Project(QObject):
    told = Signal(str)  # something that the user should read
    changed = Signal()  # a function or a script's file may have
    states_changed = Signal()

    def __init__(self, worker: Worker, editors: EditorManager, parent: QObject) -> None:
        super().__init__(parent)
        self.worker = worker
        self.editors = editors
        self.states: dict[str, str] = {}  # as `View.states` gives them
        self._texts: Mapping[str, Function] = {}
        self._comparing = LatestWork(self, self._show_states, self.tell_failure)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._compare)
        self.changed.connect(self._pause.start)
        worker.changed.connect(self._follow_workspace)
        worker.echoed.connect(self._warn_of_unsaved)
        worker.finished.connect(self._follow_files)
        editors.script_opened.connect(self._follow_script)
        application = QGuiApplication.instance()
        assert isinstance(application, QGuiApplication)
        application.applicationStateChanged.connect(self._follow_application)

    def view(self) -> "View":
        from interp.analysis.documents import View

        editors = (window.editor for window in self.editors.scripts)
        texts = {editor.path: editor.text() for editor in editors if editor.path}
        return View(self.worker.snapshot.folder, texts, self.worker.snapshot.texts)

    def tell_failure(self, report: Report) -> None:
        self.told.emit(f"{report.kind}: {report.message}")

    def open_place(self, place: "Place") -> None:
        document = place.document
        if document.path:
            self.editors.edit_script(document.path, place.line, place.column)
        else:
            opening = 2 * (not place.line and document.text.startswith("@."))
            self.editors.edit_function(
                document.function, place.line, max(place.column - opening, 0)
            )

    def open_line(self, name: str, line: int = 0) -> None:
        """One of a function as `)SI` numbers it: in its script, if that has it as it runs."""
        from interp.analysis.documents import row_in_script

        def show(found: tuple[Path, int] | None) -> None:
            self.editors.edit_script(*found) if found else self.editors.edit_function(name, line)

        self.aside(lambda view: row_in_script(view, name, line), show)

    def aside(
        self,
        work: "Callable[[View], _T]",
        then: Callable[[_T], object],
        failed: Callable[[Report], object] | None = None,
    ) -> None:
        """Work on the texts as they are now, off the GUI thread."""
        view = self.view()
        run_aside(self, lambda: work(view), then, failed or self.tell_failure)

    def _follow_workspace(self, snapshot: Snapshot) -> None:
        if snapshot.texts != self._texts:
            self._texts = snapshot.texts
            self.changed.emit()

    def _follow_script(self, window: "ScriptWindow") -> None:
        window.editor.examined.connect(self._pause.start)
        window.saved.connect(self.changed)
        window.ended.connect(self.changed)

    def _follow_application(self, state: Qt.ApplicationState) -> None:
        """Another program may have written the files meanwhile."""
        if state == Qt.ApplicationState.ApplicationActive:
            self._follow_files()
            self.changed.emit()

    def _warn_of_unsaved(self, echo: Echo) -> None:
        """Loading the file would otherwise bring back, unseen, what was fixed in its editor."""
        if (command := scan_command(echo.line)) and command.name in COPIES:
            for window in self.editors.scripts:
                named = {Path(word.text).stem for word in command.words[:1]}
                if window.path and window.path.stem in named and window.modified:
                    self.told.emit(
                        f"{window.path.name} has unsaved changes, which this does not load."
                    )

    def _follow_files(self) -> None:
        for window in self.editors.scripts:
            window.follow_file()

    def _compare(self) -> None:
        if self.states or any(each.source for each in self._texts.values()):
            self._comparing.start(self.view().states)

    def _show_states(self, states: dict[str, str]) -> None:
        if states != self.states:
            self.states = states
            self.states_changed.emit()
