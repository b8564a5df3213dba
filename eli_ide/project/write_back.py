"""Carries the edit of a function over to the script that it came from."""

from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QApplication, QMainWindow, QWidget

from eli_ide.project.comparison import Comparison
from eli_ide.project.project import Project
from eli_ide.project.script_edits import apply_edits
from eli_ide.widgets import dialogs
from interp import EliError, Report
from interp.analysis.documents import View
from interp.analysis.rename_plan import ScriptEdit
from interp.storage.folders import is_shipped
from interp.syntax.definitions import Source
from interp.syntax.script_functions import find_function, with_function


class _Change(NamedTuple):
    name: str
    text: str
    source: Source
    earlier: tuple[str, ...]  # texts that the script may have without anyone else having changed it


class _Outcome(NamedTuple):
    edit: ScriptEdit
    theirs: str
    has_changed: bool  # in the script too


def _prepare(change: _Change, view: View) -> _Outcome:
    path = change.source.path
    script = view.text_of(path)
    written = find_function(script, change.name, change.text, *change.earlier)
    if written is None:
        raise EliError("value error", f"{change.name} cannot be found there")
    after = script if written.reads(change.text) else with_function(script, written, change.text)
    return _Outcome(
        ScriptEdit(path, script, after), written.text, not any(map(written.reads, change.earlier))
    )


class WriteBack(QObject):
    def __init__(self, project: Project, parent: QWidget) -> None:
        super().__init__(parent)
        self._project, self._parent = project, parent
        self._may_write: dict[Path, bool] = {}
        self._written: dict[tuple[Path, str], str] = {}

    def follow(self, name: str, text: str, source: Source, before: str) -> None:
        """A function has been defined in an editor, in place of the text `before`."""
        last = self._written.get((source.path, name), before)
        self._start(_Change(name, text, source, (before, source.text, last)), asked=False)

    def compare(self, name: str) -> None:
        """Show the workspace's function beside its script's, for the user to choose."""
        function = self._project.worker.snapshot.texts.get(name)
        if function and function.source:
            self._start(_Change(name, function.text, function.source, ()), asked=True)

    def _start(self, change: _Change, *, asked: bool) -> None:
        if window := self._project.editors.script_window(change.source.path):
            window.follow_file()
        decide = partial(self._decide, change, asked=asked)
        self._project.aside(partial(_prepare, change), decide, partial(self._fail, change))

    def _window(self) -> QWidget:
        active = QApplication.activeWindow()
        return active if isinstance(active, QMainWindow) and active.isVisible() else self._parent

    def _decide(self, change: _Change, outcome: _Outcome, *, asked: bool) -> None:
        name, path = change.name, change.source.path
        write = partial(self._write, change, outcome.edit)
        window = self._project.editors.script_window(path)
        if window and window.editor.text() != outcome.edit.before:
            self._start(change, asked=asked)  # it was typed in meanwhile
        elif outcome.edit.before == outcome.edit.after:
            if asked:
                self._project.told.emit(f"{name} is the same as in {path.name}.")
        elif is_shipped(path) and not asked:
            self._left(change, "it comes with ELI")
        elif not (asked or window or self._may_write.get(path, True)):
            self._left(change, "you chose to leave it")
        elif outcome.has_changed:
            dialog = Comparison(
                self._window(),
                self._project.editors.appearance,
                name,
                path,
                change.text,
                outcome.theirs,
            )
            dialog.workspace_chosen.connect(write)
            dialog.script_chosen.connect(partial(self._take, change, outcome.theirs))
            if not asked:
                dialog.rejected.connect(lambda: self._left(change, "it has changed there too"))
            dialogs.show(dialog)
        elif window or path in self._may_write:
            write()
        else:
            self._ask(change, outcome.edit)

    def _ask(self, change: _Change, edit: ScriptEdit) -> None:
        def answer(may_write: bool) -> None:
            self._may_write[edit.path] = may_write
            self._write(change, edit) if may_write else self._left(change, "you chose to leave it")

        dialogs.question(
            self._window(),
            f"{change.name} came from {edit.path}.\n"
            "Write this change to the script, and later ones too?",
            ("&Write to the Script", lambda: answer(True)),
            ("Workspace &Only", lambda: answer(False)),
            cancelled=lambda: self._left(change, "you cancelled"),
        )

    def _write(self, change: _Change, edit: ScriptEdit) -> None:
        editors = self._project.editors
        try:
            apply_edits(editors, [edit])
        except EliError as error:
            self._fail(change, error.report)
            return
        self._written[edit.path, change.name] = change.text
        unsaved = ", which is not saved yet" * bool(editors.script_window(edit.path))
        self._project.told.emit(f"{change.name} has been changed in {edit.path.name}{unsaved}.")
        self._project.changed.emit()

    def _take(self, change: _Change, theirs: str) -> None:
        told = f"{change.name} is now as in {change.source.path.name}. Undo brings yours back."
        self._project.worker.ask(
            lambda session: session.define(theirs), lambda _: self._project.told.emit(told)
        )

    def _left(self, change: _Change, reason: str) -> None:
        file = change.source.path.name
        self._project.told.emit(
            f"{change.name} is changed in the workspace, but not in {file}: {reason}."
        )

    def _fail(self, change: _Change, report: Report) -> None:
        text = f"{change.name} was not written to {change.source.path.name}: {report.message}."
        dialogs.show_message(self._window(), text)
