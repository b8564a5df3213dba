"""What the windows of the function editor and the script editor have in common."""

import sys
from collections.abc import Callable

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QMainWindow, QMenu

from eli_ide.editor.code_editor import CodeEditor
from eli_ide.editor.drafts import Draft, DraftFile
from eli_ide.editor.syntax_checker import Examine, SyntaxChecker
from eli_ide.widgets import dialogs
from eli_ide.widgets.actions import Actions, add_menu
from eli_ide.widgets.code.common_actions import Standard, add_editing, add_text_undo, add_zooming
from eli_ide.widgets.code.find_bar import FindBar
from eli_ide.widgets.code.positions import column_of
from eli_ide.widgets.formatting import window_title
from eli_ide.widgets.labels import Label
from eli_ide.widgets.placement import bring_forward
from interp.analysis.examining import Remark

_DRAFT_DELAY_MS = 400


class EditorWindow(QMainWindow):
    closed = Signal()  # only if it was on show, so that the focus must go elsewhere
    ended = Signal()
    console_requested = Signal()
    name_requested = Signal(str)  # to open a function or a variable
    help_requested = Signal()  # on what is at the caret
    symbols_requested = Signal()

    commit_verb: str
    edit_menu: QMenu

    def __init__(self, editor: CodeEditor, text: str, examine: Examine) -> None:
        super().__init__()
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.editor = editor
        self.worker = editor.worker
        self.commands = Actions(self)
        self.find_bar = FindBar(editor)
        self.notice, self._position = Label(overflow="elide"), Label()
        self._committed = text  # what the workspace or the file has
        self._discarding = False
        self._draft_file = DraftFile()
        self._draft_timer = QTimer(self, singleShot=True, interval=_DRAFT_DELAY_MS)
        self._draft_timer.timeout.connect(self.write_draft)
        self.setCentralWidget(self.find_bar.under_text())
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.statusBar().addWidget(self.notice, 1)
        self.statusBar().addPermanentWidget(self._position)
        self.statusBar().setSizeGripEnabled(False)
        editor.setObjectName("editor")
        editor.setPlainText(text)
        editor.setFocus()
        self.checker = SyntaxChecker(editor, examine)
        editor.edited.connect(self._note_edit)
        editor.examined.connect(self._show_remark)
        editor.cursorPositionChanged.connect(self._show_position)
        self.worker.submitting.connect(self.flush_draft)
        self.worker.activity_changed.connect(self._refresh_commands)

    # What a subclass gives

    def subject(self) -> str:
        """The name of what is being edited, for the title and for questions."""
        raise NotImplementedError

    def draft(self) -> Draft:
        raise NotImplementedError

    def commit(self, then: Callable[[], object] | None = None) -> None:
        """Define the function or save the script, and call `then` if that worked."""
        raise NotImplementedError

    def position(self, line: int) -> str:
        raise NotImplementedError

    def go_to_definition(self) -> None:
        self.name_requested.emit(self.editor.word())

    def present(self) -> None:
        """Bring it to the front, with the focus."""
        bring_forward(self)

    # Menus

    def add_edit_menu(self) -> QMenu:
        menu, add, editor = add_menu(self, "&Edit"), self.commands.add, self.editor
        self.edit_menu = menu
        add_text_undo(self.commands, menu, self.find_bar)
        add_editing(self.commands, menu, self.find_bar)
        add(
            menu,
            "replace",
            "R&eplace…",
            lambda: self.find_bar.open(replacing=True),
            *(Standard.Replace, "Ctrl+Shift+F" if sys.platform == "darwin" else "Ctrl+H"),
        )
        menu.addSeparator()
        add(menu, "comment", "Toggle C&omment", editor.toggle_comment, "Ctrl+/", icon="comment")
        add(menu, "indent", "&Indent\tTab", editor.indent)
        add(menu, "unindent", "Unin&dent\tShift+Tab", editor.unindent)
        menu.addSeparator()
        add(menu, "go_to_line", "Go to Line…", editor.ask_for_line, "Ctrl+L")
        add(
            menu,
            "go_to_definition",
            "&Go to Definition",
            self.go_to_definition,
            *("Shift+Return", "Shift+Enter", "F12"),
        )
        editor.set_context_menu(menu)
        return menu

    def add_view_menu(self) -> None:
        menu = add_menu(self, "&View")
        self.commands.add(menu, "show_console", "&Console", self.console_requested.emit, "Ctrl+1")
        menu.addSeparator()
        add_zooming(self.commands, menu, self.editor.appearance)

    def add_help_menu(self) -> None:
        menu, add = add_menu(self, "&Help"), self.commands.add
        add(menu, "help", "&Help at the Cursor", self.help_requested.emit, "F1", icon="help")
        add(menu, "symbols", "&Symbol Bar", self.symbols_requested.emit, "Ctrl+T", icon="symbols")

    def add_menu_before_help(self, title: str) -> QMenu:
        last, menu = self.menuBar().actions()[-1], add_menu(self, title)
        self.menuBar().insertMenu(last, menu)
        return menu

    def _refresh_commands(self) -> None:
        self.commands.refresh()

    # The status bar

    def _show_position(self) -> None:
        cursor = self.editor.textCursor()
        self._position.say(f"{self.position(cursor.blockNumber())}, column {column_of(cursor) + 1}")
        self._show_remark()

    def _show_remark(self) -> None:
        """That of the caret's line, else the first. A refusal stays until the text is changed."""
        if self.editor.failure:
            return
        line, remarks = self.editor.textCursor().blockNumber(), self.editor.remarks
        if remark := next((r for r in remarks if r.span.line == line), next(iter(remarks), None)):
            self.notice.say(self.describe(remark), remark.tone)
        else:
            self.notice.say(self.hint())

    def describe(self, remark: Remark) -> str:
        return f"{self.position(remark.span.line)}: {remark.message}"

    def hint(self) -> str:
        """What the status bar says while nothing is wrong."""
        raise NotImplementedError

    # Unsaved text

    @property
    def modified(self) -> bool:
        return self.editor.text() != self._committed

    def set_committed(self, text: str) -> None:
        self._committed = text
        self.setWindowTitle(window_title(self.subject()))
        self.setAccessibleName(f"Editor of {self.subject()}")
        self.editor.setAccessibleName(f"Text of {self.subject()}")
        self._show_position()
        self._refresh_commands()
        self.write_draft()

    def recover(self, file: DraftFile, draft: Draft) -> None:
        self._draft_file.remove()
        self._draft_file = file
        self.editor.replace_text(draft.text)
        self.write_draft()

    def _note_edit(self) -> None:
        if not self._draft_timer.isActive():
            self._draft_timer.start()
        if not self.isWindowModified():
            self.setWindowModified(self.modified)

    def flush_draft(self) -> None:
        if self._draft_timer.isActive():
            self.write_draft()

    def write_draft(self) -> bool:
        self._draft_timer.stop()
        self.setWindowModified(self.modified)
        if not self.isWindowModified():
            self._draft_file.remove()
        elif not self._draft_file.write(self.draft()):
            self.notice.say("No backup of this text could be written", "warning")
            return False
        return True

    def close_keeping_draft(self) -> None:
        """Close, and leave unsaved text for the next start."""
        self.write_draft()
        self._draft_file.release()
        self._draft_file = DraftFile()
        self.discard()

    def discard(self) -> None:
        self._discarding = True
        self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.modified and not self._discarding:
            event.ignore()
            dialogs.question(
                self,
                f"{self.commit_verb.replace('&', '')} {self.subject()} before closing?",
                (self.commit_verb, lambda: self.commit(self.close)),
                ("Dis&card", self.discard),
            )
            return
        self._draft_timer.stop()
        self._draft_file.remove()
        was_on_show = self.isVisible()
        self.ended.emit()
        if was_on_show:
            self.closed.emit()
