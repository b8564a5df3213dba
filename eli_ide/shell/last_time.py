"""What was open when the window last closed: scripts open again, and the workspace is offered."""

import contextlib
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, QTimer, Signal

from eli_ide.editor.manager import EditorManager
from eli_ide.link.worker import Worker
from eli_ide.shell.file_commands import FileCommands
from eli_ide.shell.panels import Panels
from eli_ide.shell.settings import Settings
from eli_ide.widgets.code.positions import column_of
from interp import EliError
from interp.frontends.link.messages import Snapshot

if TYPE_CHECKING:
    from eli_ide.editor.script_window import ScriptWindow

_DAMAGED = (LookupError, TypeError, ValueError, OverflowError)


def _texts(stored: object) -> list[str]:
    return [each for each in stored if isinstance(each, str)] if isinstance(stored, list) else []


def _files_of(snapshot: Snapshot) -> list[Path]:
    """What brings this workspace back: its own file, or else the scripts that were run in it."""
    return [snapshot.path] if snapshot.path else list(snapshot.scripts)


class LastTime(QObject):
    told = Signal(str)

    def __init__(
        self,
        settings: Settings,
        worker: Worker,
        editors: EditorManager,
        files: FileCommands,
        panels: Panels,
    ) -> None:
        super().__init__(editors)
        self._settings, self._worker, self._editors = settings, worker, editors
        self._files, self._panels = files, panels
        self._stored = settings.record("last_time")
        self.offered = [
            Path(each) for each in _texts(self._stored.get("workspace")) if Path(each).is_file()
        ]
        self._is_back = False  # whether the offered workspace has been loaded, in any way
        worker.changed.connect(self._follow)

    # At the start

    def reopen_editors(self) -> None:
        scripts = self._stored.get("scripts")
        for stored in scripts if isinstance(scripts, list) else ():
            try:
                with contextlib.suppress(*_DAMAGED):
                    self._reopen(stored)
            except EliError as error:
                self.told.emit(f"Not reopened: {error.message}.")
        for window in self._editors.tabs.scripts():
            if str(window.path) == self._stored.get("current"):
                window.presenting.emit()

    def _reopen(self, stored: dict[str, Any]) -> None:
        from eli_ide.editor.breakpoint_column import Breakpoint

        window = self._editors.open_script(Path(stored["path"]))
        editor = window.editor
        if stored["pulled_out"] and not window.isWindow():
            self._editors.tabs.move_script(window)
        editor.go_to(int(stored["line"]), int(stored["column"]))
        top = int(stored["top"])
        QTimer.singleShot(0, editor, lambda: editor.verticalScrollBar().setValue(top))
        lines = editor.text().split("\n") if stored["breakpoints"] else []
        marks = []
        for line, text, condition in stored["breakpoints"]:  # the file may have changed since
            alike = [number for number, each in enumerate(lines) if each == text]
            marks += [
                Breakpoint(n, str(condition))
                for n in sorted(alike, key=lambda n: abs(n - line))[:1]
            ]
        if marks:
            editor.breakpoints.place(marks)
            editor.breakpoints.store()

    def reopen_workspace(self) -> None:
        if self.offered:
            self._files.load(*self.offered)

    def _follow(self, snapshot: Snapshot) -> None:
        if self._is_back or not self.offered or _files_of(snapshot) != self.offered:
            return
        if snapshot.depth and not snapshot.path:  # a script is paused, and has more to define
            return
        self._is_back = True
        variables = {each.name for each in snapshot.variables}
        self._panels.reopen_variables(
            [each for each in _texts(self._stored.get("data")) if each in variables]
        )
        for name in _texts(self._stored.get("functions")):
            if name in snapshot.texts:
                self._editors.edit_function(name)

    # At the end

    def remember(self) -> None:
        """An offer that was not taken up stands, unless there has been another workspace since."""
        files, current = _files_of(self._worker.snapshot), self._editors.tabs.currentWidget()
        scripts = [
            *self._editors.tabs.scripts(),
            *(w for w in self._editors.scripts if w.isWindow()),
        ]
        record = self._stored | {
            "scripts": [_state_of(each) for each in scripts if each.path],
            "current": next((str(each.path) for each in scripts if each is current), ""),
        }
        if files or self._is_back:
            record["workspace"] = [str(each) for each in files]
            record["data"] = self._panels.open_variables()
            record["functions"] = [
                each.name for each in self._editors.functions if each.isVisible()
            ]
        self._settings.set_record("last_time", record)


def _state_of(window: "ScriptWindow") -> dict[str, object]:
    editor, cursor = window.editor, window.editor.textCursor()
    return {
        "path": str(window.path),
        "line": cursor.blockNumber(),
        "column": column_of(cursor),
        "top": editor.verticalScrollBar().value(),
        "pulled_out": window.isWindow(),
        "breakpoints": [
            [each.line, editor.line(each.line).text(), each.condition]
            for each in editor.breakpoints.all()
        ],
    }
