"""The main window: the console, with docks around it."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow

from eli_ide.console.console import Console
from eli_ide.console.history import History
from eli_ide.console.log import TOUR_LINK, Link
from eli_ide.console.tour import Tour
from eli_ide.editor.manager import EditorManager
from eli_ide.link.messages import Snapshot
from eli_ide.link.worker import Worker
from eli_ide.link.workspace_files import is_workspace, library_files
from eli_ide.recovery.manager import MENU_ENTRY, RecoveryManager
from eli_ide.shell.context_help import ContextHelp
from eli_ide.shell.file_commands import FileCommands
from eli_ide.shell.menus import add_menus
from eli_ide.shell.panels import Panels
from eli_ide.shell.settings import Settings
from eli_ide.shell.status_bar import StatusBar
from eli_ide.widgets import dialogs
from eli_ide.widgets.actions import Actions, key_name
from eli_ide.widgets.appearance import Appearance
from eli_ide.widgets.code.code_edit import CodeEdit, local_files
from eli_ide.widgets.code.find_bar import FindBar
from eli_ide.widgets.formatting import window_title
from eli_ide.widgets.placement import bring_forward, place_near
from interp import Session, __version__
from interp.language import SCRIPT_SUFFIXES, is_name

if TYPE_CHECKING:
    from eli_ide.editor.script_window import ScriptWindow
    from eli_ide.editor.window import EditorWindow

_CLEAR = "CLEAR WS"
_USUAL_SIZE = QSize(1280, 800)
_LAYOUT_VERSION = 1


class MainWindow(QMainWindow):
    closed = Signal()

    def __init__(self, folder: Path | None = None) -> None:
        super().__init__()
        self.setObjectName("main_window")
        self.setAcceptDrops(True)
        self._leaving = False
        self.settings = Settings()
        self.appearance = Appearance(self.settings, self)
        self._hints = bool(self.settings.number("hints", 1))  # as the interpreter last had it
        self.worker = Worker(folder, self, hints=self._hints)
        self.history = History(self)
        self.console = Console(self.appearance, self.worker, self.history)
        self.find_bar = FindBar(self.console)
        self.tour = Tour(self.console)
        self.editors = EditorManager(self.appearance, self.worker, self)
        self.recovery = RecoveryManager(self, self.worker)
        self.filing = FileCommands(self, self.worker, self.settings, self.recovery)
        self.panels = Panels(self)
        self.guide = ContextHelp(self.panels, self.console)
        self.commands = Actions(self)
        add_menus(self)
        self.status = StatusBar(self.worker, self.commands["stop"])
        self.setStatusBar(self.status)
        self.setCentralWidget(self.find_bar.under_text())
        self._restore_layout()
        self._connect()
        self.apply_wrapping()
        self._show_state()
        self.console.setFocus()

    def _connect(self) -> None:
        self.recovery.told.connect(self.console.note)
        self.recovery.dropped.connect(
            lambda: self.status.hint.say(f"{MENU_ENTRY} brings back the unsaved work", "muted")
        )
        self.worker.activity_changed.connect(self._show_state)
        self.worker.changed.connect(self._follow_hints)
        self.worker.off_requested.connect(self.close, Qt.ConnectionType.QueuedConnection)
        self.console.link_followed.connect(self._follow)
        self.console.files_dropped.connect(self.open_files)
        self.editors.function_opened.connect(self._connect_editor)
        self.editors.script_opened.connect(self._connect_script_editor)
        for dock in self.panels.all:
            if dock is not self.panels.help:
                dock.escaped.connect(self.focus_console)

    def _connect_editor(self, window: "EditorWindow") -> None:
        window.closed.connect(self.focus_console)
        window.console_requested.connect(self.focus_console)
        window.name_requested.connect(self.open_name)
        window.help_requested.connect(lambda: self.guide.explain(window.editor))
        window.symbols_requested.connect(lambda: self.guide.toggle_symbols(window.editor))
        window.editor.files_dropped.connect(self.open_files)

    def _connect_script_editor(self, window: "ScriptWindow") -> None:
        self._connect_editor(window)
        window.load_requested.connect(self._load_from_editor)
        window.copy_requested.connect(self.filing.copy)
        window.saved.connect(self.settings.add_recent_file)

    def _restore_layout(self) -> None:
        if not self.restoreGeometry(self.settings.data("geometry")):
            place_near(self, self.screen(), _USUAL_SIZE)
        self.panels.arrange()
        self.restoreState(self.settings.data("layout"), _LAYOUT_VERSION)

    def start(self, file: Path | None = None) -> None:
        """Show the window, greet the user, and open what was asked for or left unsaved."""
        self.console.note(f"ELI {__version__}    F1 explains a symbol, and )help lists them all")
        if self.settings.first_start:
            self.console.note(f"New to ELI? {TOUR_LINK} ({key_name(self.commands['tour'])})")
        if not (file and is_workspace(file)):
            self.console.log.write(f"{_CLEAR}\n")
        self.show()
        if names := self.editors.recover():
            self.console.note(f"Unsaved text has been reopened: {', '.join(names)}")
        self.open_files([file] if file else [])
        self.recovery.offer_abandoned(self.filing.after_saving)

    def _show_state(self) -> None:
        self.setWindowTitle(window_title(self.worker.snapshot.name or _CLEAR))
        self.setWindowModified(self.worker.snapshot.modified)
        self.commands.refresh()

    def apply_wrapping(self) -> None:
        wrap, modes = self.commands["wrap"].isChecked(), CodeEdit.LineWrapMode
        self.console.setLineWrapMode(modes.WidgetWidth if wrap else modes.NoWrap)
        if wrap != self.settings.number("wrap", 1):
            self.settings.set("wrap", int(wrap))

    def apply_hints(self) -> None:
        wanted = self.commands["hints"].isChecked()

        def change(session: Session) -> None:
            session.hints = wanted

        self.settings.set("hints", int(wanted))
        self.worker.ask(change, lambda _: None)

    def _follow_hints(self, snapshot: Snapshot) -> None:
        """Keep the menu and the settings in step with `)hints`."""
        if snapshot.hints != self._hints:
            self._hints = snapshot.hints
            self.commands["hints"].setChecked(self._hints)
            self.settings.set("hints", int(self._hints))

    # Going to things

    def focus_console(self) -> None:
        if not self._leaving:
            bring_forward(self)
            self.console.setFocus()

    def focused_text(self) -> CodeEdit:
        focused = self.focusWidget()
        return focused if isinstance(focused, CodeEdit) else self.console

    def open_word(self) -> None:
        self.open_name(self.focused_text().word())

    def open_name(self, name: str) -> None:
        """A variable opens in the data viewer, and any other name in the function editor."""
        if any(info.name == name for info in self.worker.snapshot.variables):
            bring_forward(self)
            self.panels.view(name)
        elif is_name(name):
            self.editors.edit_function(name)

    def open_files(self, paths: list[Path]) -> None:
        for path in paths:
            if is_workspace(path):
                self.filing.load(path)
            elif path.suffix.lower() in SCRIPT_SUFFIXES:
                self.editors.edit_script(path)
                self.settings.add_recent_file(path)
            else:
                self.import_table(path)

    def _load_from_editor(self, path: Path) -> None:
        if self.worker.snapshot.modified or self.worker.running:
            bring_forward(self)  # there will be a question
        self.filing.load(path)

    def _follow(self, link: Link) -> None:
        if link.function:
            self.editors.edit_function(link.function, link.line)
        elif link.file:
            known = [script.path for script in self.editors.scripts if script.path]
            known += [*library_files(self.filing.folder), *self.settings.recent_files()]
            path = next((each for each in known if each.name == link.file), Path(link.file))
            self.editors.edit_script(path, link.line)
        else:
            self.tour.start()

    def import_table(self, path: Path | None = None) -> None:
        from eli_ide.datafiles import ImportDialog

        dialog = ImportDialog(self.worker.ask, path, self)
        dialog.imported.connect(lambda name: self.console.note(f"The table is in {name}."))
        dialog.open()

    def export_table(self, name: str = "") -> None:
        from eli_ide.datafiles import ExportDialog

        dialog = ExportDialog(self.worker.ask, name, self)
        dialog.exported.connect(lambda path: self.console.note(f"The table is in {path}."))
        dialog.open()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if local_files(event.mimeData()):
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()
        self.open_files(local_files(event.mimeData()))

    # Quitting

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._leaving:
            return
        unsaved = [window.subject() for window in self.editors.unsaved()]
        if not (unsaved or self.worker.snapshot.modified or self.worker.running):
            self.leave(keep_workspace=False)
            return
        event.ignore()

        def asking(keep_drafts: bool) -> Callable[[], None]:
            return lambda: self.filing.after_saving("quitting", lambda: self._quit(keep_drafts))

        if unsaved:
            text = f"There is unsaved text in the editor of {', '.join(unsaved)}."
            dialogs.question(
                self, text, ("&Keep It for Next Time", asking(True)), ("&Discard", asking(False))
            )
        else:
            asking(True)()

    def _quit(self, keep_drafts: bool) -> None:
        if keep_drafts and not all(window.write_draft() for window in self.editors.unsaved()):
            dialogs.show_message(
                self, "The unsaved text could not be kept. Save or discard it first."
            )
        else:
            self.leave(keep_drafts=keep_drafts, keep_workspace=False)
            self.close()

    def leave(self, *, keep_drafts: bool = True, keep_workspace: bool = True) -> None:
        """End the session with no more questions. What is kept is offered at the next start."""
        if self._leaving:
            return
        self._leaving = True
        self.settings.set("geometry", self.saveGeometry())
        self.settings.set("layout", self.saveState(_LAYOUT_VERSION))
        for window in self.editors.windows:
            window.close_keeping_draft() if keep_drafts else window.discard()
        self.worker.close()
        self.recovery.close(keep=keep_workspace)
        self.closed.emit()
