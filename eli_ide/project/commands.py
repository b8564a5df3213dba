"""What the menus do with the program as a whole. Each part is imported when it is first used."""

import functools
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QMenu, QWidget
from shiboken6 import isValid

from eli_ide.project.project import Project
from eli_ide.widgets import dialogs
from eli_ide.widgets.actions import Actions
from eli_ide.widgets.code.code_edit import CodeEdit

if TYPE_CHECKING:
    from eli_ide.editor.function_window import Redefinition
    from eli_ide.editor.script_editor import ScriptEditor
    from eli_ide.project.rename import Renamer
    from eli_ide.project.write_back import WriteBack
    from interp.analysis.documents import Place

# On macOS the other is Replace, since Cmd+H hides the program.
FIND_TEXT_KEY = "Ctrl+Shift+H" if sys.platform == "darwin" else "Ctrl+Shift+F"


class ProjectCommands(QObject):
    search_requested = Signal(str, bool)  # a text, and whether to find its uses as a name
    places_found = Signal(object, str)  # list[Place], and what they are
    name_requested = Signal(str)  # to open it as the workspace has it

    def __init__(self, project: Project, parent: QWidget) -> None:
        super().__init__(parent)
        self._project, self._parent = project, parent
        project.editors.function_opened.connect(
            lambda window: window.redefined.connect(self._write)
        )

    @functools.cached_property
    def write_back(self) -> "WriteBack":
        from eli_ide.project.write_back import WriteBack

        return WriteBack(self._project, self._parent)

    @functools.cached_property
    def renamer(self) -> "Renamer":
        from eli_ide.project.rename import Renamer

        return Renamer(self._project, self._parent)

    def _write(self, change: "Redefinition") -> None:
        if change.before and change.before.source:
            self.write_back.follow(
                change.name, change.text, change.before.source, change.before.text
            )

    def fill_menu(self, actions: Actions, menu: QMenu, text: Callable[[], CodeEdit]) -> None:
        """`text` gives the code whose caret or selection they act on."""
        add = functools.partial(actions.add, menu)
        add("locate", "Go to An&y Function or Script…", lambda: self._locate(text()), "Ctrl+P")
        add(
            "find_uses",
            "Find Use&s",
            lambda: self.search_requested.emit(text().word(), True),
            "Shift+F12",
        )
        add("find_text", "Find in All Scripts…", lambda: self._find_text(text()), FIND_TEXT_KEY)
        add("rename", "Rename…", lambda: self._rename(text()), "F2")

    def _locate(self, edit: CodeEdit) -> None:
        from eli_ide.project.locator import Locator

        dialogs.show(Locator(edit.window(), self._project))

    def _find_text(self, edit: CodeEdit) -> None:
        self.search_requested.emit(edit.textCursor().selectedText().partition("\u2029")[0], False)

    def _rename(self, edit: CodeEdit) -> None:
        from eli_ide.editor.code_editor import CodeEditor

        if not edit.word():
            dialogs.show_message(
                edit, "Put the cursor on the name of a function or a variable first."
            )
        elif isinstance(edit, CodeEditor):
            self.renamer.start_in(edit)
        else:
            self.renamer.start(edit.word(), edit)

    def go_to_definition(self, name: str, editor: "ScriptEditor | None" = None) -> None:
        """From a script, a definition in a script comes before the workspace's."""
        from interp.analysis.documents import Document, definitions_for

        snapshot = self._project.worker.snapshot
        is_variable = any(each.name == name for each in snapshot.variables)
        if not name or (not editor and (is_variable or name in snapshot.texts)):
            self.name_requested.emit(name)
            return
        own = Document(editor.path, editor.text()) if editor else None
        line = editor.textCursor().blockNumber() if editor else 0

        def show(places: "list[Place]") -> None:
            if editor and places and places[0].document is own:
                if isValid(editor):
                    editor.go_to(places[0].line, places[0].column)
            elif len(places) > 1:
                self.places_found.emit(places, f"{name} is defined in {len(places)} places")
            elif places:
                self._project.open_place(places[0])
            else:
                self.name_requested.emit(name)

        self._project.aside(lambda view: definitions_for(view, name, own, line), show)
