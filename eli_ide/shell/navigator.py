"""Opens a name, a file or a link in the editor, viewer or dialog that suits it."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject

from eli_ide.console.console import Console
from eli_ide.console.log import Link
from eli_ide.editor.manager import EditorManager
from eli_ide.shell.file_commands import FileCommands
from eli_ide.widgets.code.code_edit import CodeEdit
from eli_ide.widgets.placement import bring_forward
from interp.storage.folders import SCRIPT_SUFFIXES
from interp.storage.library import is_workspace, library_files
from interp.syntax.lexer import is_name


class Navigator(QObject):
    def __init__(
        self,
        console: Console,
        editors: EditorManager,
        files: FileCommands,
        show_variable: Callable[[str], None],
    ) -> None:
        super().__init__(console)
        self._console = console
        self._worker = console.worker
        self._editors = editors
        self._files = files
        self._show_variable = show_variable

    def focused_text(self) -> CodeEdit:
        """The code that has the focus in the console's window, or else the console."""
        focused = self._console.window().focusWidget()
        return focused if isinstance(focused, CodeEdit) else self._console

    def open_name(self, name: str) -> None:
        """A variable opens in the data viewer, and any other name in the function editor."""
        if any(info.name == name for info in self._worker.snapshot.variables):
            bring_forward(self._console.window())
            self._show_variable(name)
        elif is_name(name):
            self._editors.edit_function(name)

    def open_files(self, paths: list[Path]) -> None:
        for path in paths:
            if is_workspace(path):
                self._files.load(path)
            elif path.suffix.lower() in SCRIPT_SUFFIXES:
                self._editors.edit_script(path)
                self._files.add_recent_file(path)
            else:
                self._files.import_table(path)

    def open_link(self, link: Link) -> None:
        """One to a line of a function or of a script."""
        if link.function:
            self._editors.edit_function(link.function, link.line)
        else:
            snapshot = self._worker.snapshot
            known = [
                *snapshot.scripts,
                *(f.source.path for f in snapshot.texts.values() if f.source),
            ]
            known += [script.path for script in self._editors.scripts if script.path]
            known += [*library_files(self._files.folder), *self._files.recent_files()]
            path = next((each for each in known if each.name == link.file), Path(link.file))
            self._editors.edit_script(path, link.line)
