"""The editor of a `.esf` file, with the five ways to run it."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, Signal
from PySide6.QtGui import QTextCursor

from eli_ide.editor.drafts import Draft, DraftFile
from eli_ide.editor.script_editor import ScriptEditor
from eli_ide.editor.window import EditorWindow
from eli_ide.link.worker import Worker
from eli_ide.widgets import dialogs
from eli_ide.widgets.actions import SEPARATOR, add_menu, put_first, rebind
from eli_ide.widgets.appearance import Appearance
from eli_ide.widgets.code.common_actions import Standard, add_stop
from eli_ide.widgets.placement import bring_forward
from interp import EliError, Report, Span
from interp.analysis.examining import examine_script
from interp.services.sources import link
from interp.storage.files import Text, read_text
from interp.storage.folders import SHIPPED, is_shipped
from interp.storage.rewriting import rewrite_text
from interp.syntax.reader import opening_del, unit_around

_LEAST_TEXT_HEIGHT = 20  # a tab must fit above the debugger on a low screen
_LINE_ENDS = {"\n": "LF", "\r\n": "CRLF", "\r": "CR"}


def _stamp(path: Path | None) -> tuple[int, ...] | None:
    try:
        status = path.stat() if path else None
    except OSError:
        return None
    return status and (status.st_mtime_ns, status.st_size)


class ScriptWindow(EditorWindow):
    load_requested = Signal(object)  # Path
    copy_requested = Signal(object)  # Path
    saved = Signal(object)  # Path

    tests_requested = Signal()
    retitled = Signal()
    presenting = Signal()
    move_requested = Signal()  # out of its tab, or back into one

    commit_verb = "&Save"
    editor: ScriptEditor
    path: Path | None

    def __init__(
        self, appearance: Appearance, worker: Worker, path: Path | None, file: Text
    ) -> None:
        editor = ScriptEditor(appearance, worker)
        super().__init__(editor, file.text, examine_script)
        self.setObjectName("script_editor")
        self._set_path(path)
        self._file = file
        self._stamp = _stamp(path)
        self._add_menus()
        self.set_committed(editor.text())
        worker.reported.connect(self._mark_error)
        editor.focused.connect(self.follow_file)
        editor.refused.connect(lambda text: self.notice.say(text, "warning"))
        editor.breakpoints.follow_workspace()
        put_first(self, editor)
        editor.setMinimumHeight(_LEAST_TEXT_HEIGHT)

    def _add_menus(self) -> None:
        menu, add = add_menu(self, "&File"), self.commands.add
        add(menu, "save", "&Save", self.commit, Standard.Save, icon="save")
        add(menu, "save_as", "Save &As…", self.save_as, Standard.SaveAs, "Ctrl+Shift+S")
        add(menu, "pull_out", "&Pull Out", self.move_requested.emit, icon="pull-out")
        add(menu, "close", "&Close", self.close, Standard.Close, "Ctrl+W")
        self.add_edit_menu()
        self.add_view_menu()
        menu = add_menu(self, "&Run")
        add(
            menu,
            "load_this",
            "&Load into a Clear Workspace",
            self._load,
            "Ctrl+F5",
            icon="load-script",
        )
        add(menu, "copy_this", "&Copy into the Workspace", self._copy, "F5", icon="run")
        menu.addSeparator()
        add(
            menu,
            "run_selection",
            "Run the &Selection",
            self.run_selection,
            *("Ctrl+Shift+Return", "Ctrl+Shift+Enter"),
            icon="run-selection",
        )
        add(menu, "run_this_line", "&Run the Line", self.run_line, "F7", icon="run-line")
        add(
            menu, "run_and_step", "Run the Line &and Step", self.run_and_step, "F8", icon="run-step"
        )
        add(
            menu,
            "run_tests",
            "Run the T&ests",
            self.tests_requested.emit,
            "Ctrl+Shift+R",
            icon="test",
        )
        menu.addSeparator()
        add_stop(self.commands, menu, self.worker)
        self.add_help_menu()
        running = (
            "load_this",
            "copy_this",
            "run_selection",
            "run_this_line",
            "run_and_step",
            "run_tests",
        )
        editing = ("find", "comment", "pull_out")
        self.addToolBar(self.commands.toolbar("save", SEPARATOR, *running, SEPARATOR, *editing))

    def subject(self) -> str:
        return self.path.name if self.path else "a new script"

    def draft(self) -> Draft:
        return Draft("script", str(self.path or ""), self.editor.text(), self._stamp)

    def recover(self, file: DraftFile, draft: Draft) -> None:
        """A draft that does not say which file it was made from matches none, so saving asks."""
        if draft.text != self.editor.text():
            self._stamp = draft.stamp
        super().recover(file, draft)

    def position(self, line: int) -> str:
        return f"Line {line + 1}"

    def hint(self) -> str:
        return (
            f"{self._file.encoding.upper()}, {_LINE_ENDS[self._file.newline]}    {self.path or ''}"
        )

    def present(self) -> None:
        self.presenting.emit()
        bring_forward(self.window())
        self.editor.setFocus()

    def set_tabbed(self, tabbed: bool) -> None:
        """In a tab, its menus are in the main window's Script menu."""
        self.menuBar().setVisible(not tabbed)
        self.commands.confine(tabbed)
        action = self.commands["pull_out"]
        action.setText("&Pull Out of the Main Window" if tabbed else "&Put Back as a Tab")
        rebind(action, action.shortcuts())

    # The file

    def commit(self, then: Callable[[], object] | None = None) -> None:
        path = self.path
        if path is None or is_shipped(path):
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
        if is_shipped(suggested):
            suggested = self.worker.snapshot.folder / suggested.name
        dialogs.choose_save_file(
            self,
            "Save Script As",
            suggested,
            dialogs.SCRIPTS,
            lambda path: self._write(path, self._file, then),
        )

    def _write(self, path: Path, form: Text, then: Callable[[], object] | None) -> None:
        if is_shipped(path):
            dialogs.show_message(self, "Not saved: that folder is part of ELI. Choose another.")
            return
        file = form._replace(text=self.editor.text())
        try:
            rewrite_text(path, file)
        except EliError as error:
            if isinstance(error.__context__, UnicodeEncodeError) and form.encoding != "utf-8":
                unicode = Text("", newline=form.newline)
                cure = ("Save as &UTF-8", lambda: self._write(path, unicode, then))
                dialogs.question(self, f"Not saved: {error.message}.", cure)
            else:
                dialogs.show_message(self, f"Not saved: {error.message}.")
            return
        self._file, self._stamp = file, _stamp(path)
        if path != self.path:
            self._set_path(path)
        if self.editor.breakpoints.all():
            self.editor.breakpoints.store()
        self.set_committed(file.text)
        self.saved.emit(path)
        if then:
            then()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() in (QEvent.Type.ModifiedChange, QEvent.Type.WindowTitleChange):
            self.retitled.emit()

    def _set_path(self, path: Path | None) -> None:
        self.path, self.editor.path = path, path and path.resolve()
        self.checker.examine = partial(
            examine_script, path=path, folder=self.worker.snapshot.folder
        )
        self.checker.check_now()

    def follow_file(self) -> None:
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

    def when_saved(self, then: Callable[[], object]) -> None:
        self.follow_file()
        if self.modified or self.path is None:
            self.commit(then)
        else:
            then()

    def _load(self) -> None:
        self.when_saved(lambda: self.load_requested.emit(self.path))

    def _copy(self) -> None:
        self.when_saved(lambda: self.copy_requested.emit(self.path))

    def _run(self, lines: list[str], rows: range) -> None:
        """The functions that they define come from this script, as if it had been loaded."""
        self.worker.run(lines)
        if (path := self.path) and any(
            "{" in line or opening_del(line) is not None for line in lines
        ):
            text = self.editor.text()
            self.worker.ask(lambda session: link(session, path, text, rows), lambda _: None)

    def run_selection(self) -> None:
        if selected := self.editor.textCursor().selectedText():
            rows = [block.blockNumber() for block in self.editor.selected_lines()]
            self._run(selected.rstrip("\u2029").split("\u2029"), range(rows[0], rows[-1] + 1))
        else:
            self.run_line()

    def run_line(self) -> int:
        """A line inside a definition or braces runs the whole. Gives the line after that."""
        lines = self.editor.text().split("\n")
        unit = unit_around(lines, self.editor.textCursor().blockNumber())
        self._run(lines[unit.start : unit.stop], unit)
        return unit.stop

    def run_and_step(self) -> None:
        line, last = self.run_line(), self.editor.blockCount() - 1
        while line < last and not self.editor.line(line).text().partition("//")[0].strip():
            line += 1
        self.editor.setTextCursor(QTextCursor(self.editor.line(line)))

    def _mark_error(self, report: Report) -> None:
        if report.is_pause:
            return
        if self.path and report.file == self.path.name and report.file_line and not self.modified:
            line = report.file_line - 1
            text, span = self.editor.line(line).text(), report.span
            if span is None or report.source != text:
                span = Span(line, 0, len(text))
            self.editor.go_to(line)
            self.editor.mark_failure(span._replace(line=line))
            self.notice.say(f"{report.kind}: {report.message}".rstrip(": "), "error")
