"""The editor of a `.esf` file, with the five ways to run it."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QEvent, Signal
from PySide6.QtGui import QTextCursor

from eli_ide.editor.analysis import examine_script
from eli_ide.editor.code_editor import CodeEditor
from eli_ide.editor.drafts import Draft
from eli_ide.editor.window import EditorWindow
from eli_ide.link.worker import Worker
from eli_ide.widgets import dialogs
from eli_ide.widgets.actions import SEPARATOR, add_menu
from eli_ide.widgets.appearance import Appearance
from eli_ide.widgets.code.common_actions import Standard, add_stop
from interp import EliError, Report, Span
from interp.language import (
    SHIPPED,
    Text,
    definition_line,
    read_text,
    unit_around,
    write_text,
)

_LINE_ENDS = {"\n": "LF", "\r\n": "CRLF", "\r": "CR"}


def _stamp(path: Path | None) -> tuple[int, int] | None:
    try:
        status = path.stat() if path else None
    except OSError:
        return None
    return status and (status.st_mtime_ns, status.st_size)


class ScriptWindow(EditorWindow):
    load_requested = Signal(object)  # Path
    copy_requested = Signal(object)  # Path
    saved = Signal(object)  # Path

    commit_verb = "&Save"

    def __init__(
        self, appearance: Appearance, worker: Worker, path: Path | None, file: Text
    ) -> None:
        editor = CodeEditor(appearance, worker, of_function=False)
        super().__init__(editor, file.text, examine_script)
        self.setObjectName("script_editor")
        self.path = path
        self._file = file
        self._stamp = _stamp(path)
        self._add_menus()
        self.set_committed(editor.text())
        worker.reported.connect(self._mark_error)

    def _add_menus(self) -> None:
        menu, add = add_menu(self, "&File"), self.commands.add
        add(menu, "save", "&Save", self.commit, Standard.Save, icon="save")
        add(menu, "save_as", "Save &As…", self.save_as, Standard.SaveAs, "Ctrl+Shift+S")
        add(menu, "close", "&Close", self.close, Standard.Close, "Ctrl+W")
        self.add_edit_menu()
        self.add_view_menu()
        menu = add_menu(self, "&Run")
        add(menu, "load", "&Load into a Clear Workspace", self._load, "Ctrl+F5", icon="load-script")
        add(menu, "copy_script", "&Copy into the Workspace", self._copy, "F5", icon="run")
        menu.addSeparator()
        add(
            menu,
            "run_selection",
            "Run the &Selection",
            self.run_selection,
            *("Ctrl+Shift+Return", "Ctrl+Shift+Enter"),
            icon="run-selection",
        )
        add(menu, "run_line", "&Run the Line", self.run_line, "F7", icon="run-line")
        add(
            menu, "run_and_step", "Run the Line &and Step", self.run_and_step, "F8", icon="run-step"
        )
        menu.addSeparator()
        add_stop(self.commands, menu, self.worker)
        self.add_help_menu()
        running = ("load", "copy_script", "run_selection", "run_line", "run_and_step", "stop")
        editing = ("undo", "redo", "find", "comment", SEPARATOR, "symbols", "help")
        self.addToolBar(self.commands.toolbar("save", SEPARATOR, *running, SEPARATOR, *editing))

    def subject(self) -> str:
        return self.path.name if self.path else "a new script"

    def draft(self) -> Draft:
        return Draft("script", str(self.path or ""), self.editor.text())

    def position(self, line: int) -> str:
        return f"Line {line + 1}"

    def hint(self) -> str:
        return (
            f"{self._file.encoding.upper()}, {_LINE_ENDS[self._file.newline]}    {self.path or ''}"
        )

    def go_to_definition(self) -> None:
        line = definition_line(self.editor.text(), self.editor.word())
        if line is None:
            super().go_to_definition()
        else:
            self.editor.go_to(line)

    # The file

    def commit(self, then: Callable[[], object] | None = None) -> None:
        path = self.path
        if path is None or path.parent == SHIPPED:
            self.save_as(then)
        elif _stamp(path) not in (None, self._stamp):
            text = f"{path.name} has changed on disk since it was opened."
            dialogs.question(
                self,
                f"{text}\nReload shows that version, and Undo then brings yours back.",
                ("Save &As…", lambda: self.save_as(then)),
                ("Re&load", lambda: self._reload(path)),
                ("&Replace It", lambda: self._write(path, self._file, then)),
            )
        else:
            self._write(path, self._file, then)

    def save_as(self, then: Callable[[], object] | None = None) -> None:
        suggested = self.path or SHIPPED / "untitled.esf"
        if suggested.parent == SHIPPED:
            suggested = self.worker.snapshot.folder / suggested.name
        dialogs.choose_save_file(
            self,
            "Save Script As",
            suggested,
            dialogs.SCRIPTS,
            lambda path: self._write(path, self._file, then),
        )

    def _write(self, path: Path, form: Text, then: Callable[[], object] | None) -> None:
        file = form._replace(text=self.editor.text())
        try:
            write_text(path, file)
        except EliError as error:
            if isinstance(error.__context__, UnicodeEncodeError) and form.encoding != "utf-8":
                unicode = Text("", newline=form.newline)
                cure = ("Save as &UTF-8", lambda: self._write(path, unicode, then))
                dialogs.question(self, f"Not saved: {error.message}.", cure)
            else:
                dialogs.show_message(self, f"Not saved: {error.message}.")
            return
        self.path, self._file, self._stamp = path, file, _stamp(path)
        self.set_committed(file.text)
        self.saved.emit(path)
        if then:
            then()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.ActivationChange and self.isActiveWindow():
            self._follow_file()

    def _follow_file(self) -> None:
        """Show what another program wrote, unless that would lose the user's changes."""
        stamp = _stamp(self.path)
        if self.path and stamp not in (None, self._stamp) and not self.modified:
            self._reload(self.path)

    def _reload(self, path: Path) -> None:
        stamp = _stamp(path)
        try:
            self._file, self._stamp = read_text(path), stamp
        except EliError as error:
            self.notice.say(f"Not reloaded: {error.message}", "error")
            return
        self.editor.replace_text(self._file.text)
        self.set_committed(self.editor.text())

    # Running

    def _when_saved(self, then: Callable[[], object]) -> None:
        if self.modified or self.path is None:
            self.commit(then)
        else:
            then()

    def _load(self) -> None:
        self._when_saved(lambda: self.load_requested.emit(self.path))

    def _copy(self) -> None:
        self._when_saved(lambda: self.copy_requested.emit(self.path))

    def run_selection(self) -> None:
        if selected := self.editor.textCursor().selectedText():
            self.worker.run(selected.rstrip("\u2029").split("\u2029"))
        else:
            self.run_line()

    def run_line(self) -> int:
        """A line inside a definition or braces runs the whole. Gives the line after that."""
        lines = self.editor.text().split("\n")
        unit = unit_around(lines, self.editor.textCursor().blockNumber())
        self.worker.run(lines[unit.start : unit.stop])
        return unit.stop

    def run_and_step(self) -> None:
        line, last = self.run_line(), self.editor.blockCount() - 1
        while line < last and not self.editor.line(line).text().partition("//")[0].strip():
            line += 1
        self.editor.setTextCursor(QTextCursor(self.editor.line(line)))

    def _mark_error(self, report: Report) -> None:
        if self.path and report.file == self.path.name and report.file_line and not self.modified:
            line = report.file_line - 1
            text, span = self.editor.line(line).text(), report.span
            if span is None or report.source != text:
                span = Span(line, 0, len(text))
            self.editor.go_to(line)
            self.editor.mark_failure(span._replace(line=line))
            self.notice.say(f"{report.kind}: {report.message}".rstrip(": "), "error")
