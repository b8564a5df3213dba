"""The main window: it makes the console, docks and menus, connects them, and ends the session."""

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
from eli_ide.debugger.controller import DebugController
from eli_ide.debugger.menus import add_editor_debug_menus, fill_debug_menu
from eli_ide.editor.manager import EditorManager
from eli_ide.link.worker import Worker
from eli_ide.link.workspace_files import is_workspace
from eli_ide.recovery.manager import MENU_ENTRY, RecoveryManager
from eli_ide.shell import menus
from eli_ide.shell.context_help import ContextHelp
from eli_ide.shell.dock_layout import DockLayout
from eli_ide.shell.file_commands import FileCommands
from eli_ide.shell.navigator import Navigator
from eli_ide.shell.panels import Panels
from eli_ide.shell.preferences import Preferences, saved_appearance, saved_hints
from eli_ide.shell.settings import Settings
from eli_ide.shell.status_bar import StatusBar
from eli_ide.widgets import dialogs
from eli_ide.widgets.actions import Actions, add_menu, key_name
from eli_ide.widgets.code.code_edit import local_files
from eli_ide.widgets.code.find_bar import FindBar
from eli_ide.widgets.formatting import window_title
from eli_ide.widgets.placement import bring_forward, place_near
from interp import __version__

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
        self.appearance = saved_appearance(self.settings, self)
        self.worker = Worker(folder, self, hints=saved_hints(self.settings))
        self.history = History(self)
        self.console = Console(self.appearance, self.worker, self.history)
        self.find_bar = FindBar(self.console)
        self.tour = Tour(self.console)
        self.preferences = Preferences(self.settings, self.worker, self.console)
        self.editors = EditorManager(self.appearance, self.worker, self)
        self.recovery = RecoveryManager(self, self.worker)
        self.files = FileCommands(self, self.worker, self.settings, self.recovery)
        self.debugger = DebugController(self.worker, self.editors, self)
        self.commands = Actions(self)
        self.docks = DockLayout(self)
        self.panels = Panels(
            self.docks, self.console, self.editors, self.debugger, self.files, self.commands
        )
        self.navigator = Navigator(
            self.console, self.editors, self.files, self.panels.show_variable
        )
        self.context_help = ContextHelp(self.docks, self.panels.help, self.console)
        self._add_menus()
        self.status = StatusBar(self.worker, self.commands["stop"])
        self.setStatusBar(self.status)
        self.setCentralWidget(self.find_bar.under_text())

        self._restore_layout()
        self._connect()
        self._show_state()
        self.console.setFocus()

    def _add_menus(self) -> None:
        actions, console, editors, navigator = (
            self.commands,
            self.console,
            self.editors,
            self.navigator,
        )
        titles = "&File", "&Edit", "&View", "&Run", "&Debug", "&Help"
        file, edit, view, run, debug, help = (add_menu(self, title) for title in titles)
        menus.fill_file_menu(
            actions,
            file,
            self.files,
            editors,
            navigator,
            selected_table=self.panels.selected_table,
            log_text=console.text,
            quit=self.close,
        )
        menus.fill_edit_menu(actions, edit, console, self.find_bar, editors, navigator)
        menus.fill_view_menu(
            actions, view, self.docks, self.appearance, self.preferences, self.focus_console
        )
        menus.fill_run_menu(actions, run, console)
        fill_debug_menu(
            actions,
            debug,
            self.debugger,
            console,
            focused_text=navigator.focused_text,
            show_calls=self.panels.show_calls,
            show_explain=lambda: self.docks.enter(self.panels.explain),
        )
        menus.fill_help_menu(actions, help, self.context_help, self.tour, console, navigator)
        add_editor_debug_menus(self.debugger)
        toolbar = menus.main_toolbar(actions)
        self.addToolBar(toolbar)
        view.addAction(toolbar.toggleViewAction())

    def _connect(self) -> None:
        self.files.told.connect(self.console.note)
        self.files.performed.connect(self.console.record)
        self.recovery.told.connect(self.console.note)
        self.recovery.dropped.connect(
            lambda: self.status.hint.say(f"{MENU_ENTRY} restores the unsaved work", "muted")
        )
        self.worker.activity_changed.connect(self._show_state)
        self.worker.off_requested.connect(self.close, Qt.ConnectionType.QueuedConnection)
        self.console.link_followed.connect(self._follow)
        self.console.files_dropped.connect(self.navigator.open_files)
        self.editors.function_opened.connect(self._connect_editor)
        self.editors.script_opened.connect(self._connect_script_editor)
        self.panels.name_requested.connect(self.navigator.open_name)
        self.panels.console_requested.connect(self.focus_console)

    def _connect_editor(self, window: "EditorWindow") -> None:
        window.closed.connect(self.focus_console)
        window.console_requested.connect(self.focus_console)
        window.name_requested.connect(self.navigator.open_name)
        window.help_requested.connect(lambda: self.context_help.look_up(window.editor))
        window.symbols_requested.connect(lambda: self.context_help.toggle_symbols(window.editor))
        window.editor.files_dropped.connect(self.navigator.open_files)

    def _connect_script_editor(self, window: "ScriptWindow") -> None:
        self._connect_editor(window)
        window.load_requested.connect(self._load_from_editor)
        window.copy_requested.connect(self.files.copy)
        window.saved.connect(self.settings.add_recent_file)

    def _restore_layout(self) -> None:
        if not self.restoreGeometry(self.settings.data("geometry")):
            place_near(self, self.screen(), _USUAL_SIZE)
        self.docks.reset()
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
        self.navigator.open_files([file] if file else [])
        self.recovery.offer_abandoned(self.files.after_saving)

    def _show_state(self) -> None:
        self.setWindowTitle(window_title(self.worker.snapshot.name or _CLEAR))
        self.setWindowModified(self.worker.snapshot.modified)
        self.commands.refresh()

    # Going to things

    def focus_console(self) -> None:
        if not self._leaving:
            bring_forward(self)
            self.console.setFocus()

    def _load_from_editor(self, path: Path) -> None:
        if self.worker.snapshot.modified or self.worker.running:
            bring_forward(self)  # there will be a question
        self.files.load(path)

    def _follow(self, link: Link) -> None:
        if link.function or link.file:
            self.navigator.open_link(link)
        else:
            self.tour.start()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if local_files(event.mimeData()):
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()
        self.navigator.open_files(local_files(event.mimeData()))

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
            return lambda: self.files.after_saving("quitting", lambda: self._quit(keep_drafts))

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
