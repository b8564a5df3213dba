"""The main window: it makes the console, docks and menus, connects them, and ends the session."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QSplitter

from eli_ide.console.console import Console
from eli_ide.console.history import History
from eli_ide.console.log import REOPEN_LINK, TOUR_LINK, Link
from eli_ide.console.tour import Tour
from eli_ide.debugger.controller import DebugController
from eli_ide.debugger.menus import add_editor_debug_menus, fill_debug_menu
from eli_ide.editor.manager import EditorManager
from eli_ide.link.worker import Worker
from eli_ide.project.commands import ProjectCommands
from eli_ide.project.project import Project
from eli_ide.recovery.manager import MENU_ENTRY, RecoveryManager
from eli_ide.shell import editor_menus, menus
from eli_ide.shell.context_help import ContextHelp
from eli_ide.shell.dock_layout import DockLayout
from eli_ide.shell.editor_places import EditorPlaces
from eli_ide.shell.file_commands import FileCommands
from eli_ide.shell.key_map import KeyMap
from eli_ide.shell.last_time import LastTime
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
from interp.storage.library import is_workspace

if TYPE_CHECKING:
    from eli_ide.editor.function_window import FunctionWindow
    from eli_ide.editor.script_window import ScriptWindow
    from eli_ide.editor.window import EditorWindow

_CLEAR = "CLEAR WS"
_USUAL_SIZE = QSize(1280, 800)
_LAYOUT_VERSION = 1
_CENTRE_SHARES = [5800, 4200]
_FUNCTION_EDITOR, _SCRIPT_EDITOR = "Function editor", "Script"


class MainWindow(QMainWindow):
    closed = Signal()

    def __init__(self, folder: Path | None = None) -> None:
        super().__init__()
        self.setObjectName("main_window")
        self.setAcceptDrops(True)
        self._leaving = False
        self.settings = Settings()
        self._widths = self.settings.data("scripts_width")  # of the scripts and the console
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
        self.project = Project(self.worker, self.editors, self)
        self.project_commands = ProjectCommands(self.project, self)
        self.panels = Panels(
            self.docks,
            self.console,
            self.editors,
            self.debugger,
            self.files,
            self.commands,
            self.project,
            self.project_commands,
        )
        self.keys = KeyMap(self.settings)
        self.last_time = LastTime(self.settings, self.worker, self.editors, self.files, self.panels)
        EditorPlaces(self.settings, self.editors)
        self.navigator = Navigator(
            self.console, self.editors, self.files, self.panels.show_variable
        )
        self.context_help = ContextHelp(self.docks, self.panels.help, self.console)
        self._add_menus()
        self.status = StatusBar(self.worker, self.commands["stop"])
        self.setStatusBar(self.status)
        self._centre = QSplitter(childrenCollapsible=False)
        self._centre.addWidget(self.editors.tabs)
        self._centre.addWidget(self.find_bar.under_text())
        self.setCentralWidget(self._centre)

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
        titles = "&File", "&Edit", "&View", "&Script", "&Run", "&Debug", "&Window", "&Help"
        file, edit, view, script, run, debug, window, help = (
            add_menu(self, title) for title in titles
        )
        menus.fill_file_menu(
            actions,
            file,
            self.files,
            editors,
            navigator,
            selected_table=self.panels.selected_table,
            log_text=console.text,
            reopen=self.last_time.reopen_workspace,
            quit=self.close,
        )
        menus.fill_edit_menu(
            actions,
            edit,
            console,
            self.find_bar,
            editors,
            navigator,
            self.project_commands,
            self.show_preferences,
        )
        menus.fill_view_menu(
            actions, view, self.docks, self.appearance, self.preferences, self.focus_console
        )
        menus.fill_run_menu(actions, run, console, self.panels.run_tests)
        editor_menus.fill_script_menu(script, editors)
        editor_menus.fill_window_menu(actions, window, editors)
        actions["reopen"].setEnabled(bool(self.last_time.offered))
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
        self.keys.adopt("Main window", actions)

    def _connect(self) -> None:
        for part in self.files, self.recovery, self.project, self.last_time:
            part.told.connect(self.console.note)
        self.files.performed.connect(self.console.record)
        self.recovery.dropped.connect(
            lambda: self.status.hint.say(f"{MENU_ENTRY} restores the unsaved work", "muted")
        )
        self.worker.activity_changed.connect(self._show_state)
        self.worker.off_requested.connect(self.close, Qt.ConnectionType.QueuedConnection)
        self.console.link_followed.connect(self._follow)
        self.console.files_dropped.connect(self.navigator.open_files)
        self.editors.function_opened.connect(self._connect_function_editor)
        self.editors.tabs.filled.connect(self._make_room_for_scripts)
        self._centre.splitterMoved.connect(self._note_widths)
        self.project_commands.name_requested.connect(self.navigator.open_name)
        self.editors.script_opened.connect(self._connect_script_editor)
        self.panels.name_requested.connect(self.navigator.open_name)
        self.panels.console_requested.connect(self.focus_console)

    def _connect_editor(self, window: "EditorWindow") -> None:
        window.closed.connect(lambda: self._return_focus(window))
        window.console_requested.connect(self.focus_console)
        window.help_requested.connect(lambda: self.context_help.look_up(window.editor))
        window.symbols_requested.connect(lambda: self.context_help.toggle_symbols(window.editor))
        window.editor.files_dropped.connect(self.navigator.open_files)
        self.project_commands.fill_menu(window.commands, window.edit_menu, lambda: window.editor)
        editor_menus.list_editors(window.add_menu_before_help("&Window"), self.editors)

    def _connect_function_editor(self, window: "FunctionWindow") -> None:
        self._connect_editor(window)
        window.name_requested.connect(self.project_commands.go_to_definition)
        self.keys.adopt(_FUNCTION_EDITOR, window.commands)

    def _connect_script_editor(self, window: "ScriptWindow") -> None:
        self._connect_editor(window)
        go_to = self.project_commands.go_to_definition
        window.name_requested.connect(lambda name: go_to(name, window.editor))
        window.load_requested.connect(self._load_from_editor)
        window.copy_requested.connect(self.files.copy)
        window.tests_requested.connect(lambda: self.panels.run_tests(window.editor.path))
        window.saved.connect(self.settings.add_recent_file)
        self.keys.adopt(_SCRIPT_EDITOR, window.commands)

    def _make_room_for_scripts(self) -> None:
        if not self._centre.restoreState(self._widths):
            self.docks.narrow_side()
            self._centre.setSizes(_CENTRE_SHARES)
            self._note_widths()

    def _note_widths(self) -> None:
        self._widths = self._centre.saveState()

    def show_preferences(self) -> None:
        from eli_ide.shell.preferences_dialog import PreferencesDialog

        # An editor declares its actions as it is made, so one of each kind must have been.
        if _FUNCTION_EDITOR not in self.keys.windows:
            self.editors.new_function("", "").discard()
        if _SCRIPT_EDITOR not in self.keys.windows:
            self.editors.sample_script().discard()
        dialogs.show(PreferencesDialog(self, self.appearance, self.preferences, self.keys))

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
            if names := ", ".join(path.name for path in self.last_time.offered):
                key = key_name(self.commands["reopen"])
                self.console.note(f"Last time you worked on {names}. {REOPEN_LINK} ({key})")
            self.console.log.write(f"{_CLEAR}\n")
        self.show()
        recovered = self.editors.recover()
        self.last_time.reopen_editors()
        self.focus_console()
        self.navigator.open_files([file] if file else [])
        for window in recovered:
            window.present()
        if names := ", ".join(window.subject() for window in recovered):
            self.console.note(f"Unsaved text has been reopened: {names}")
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

    def _return_focus(self, window: "EditorWindow") -> None:
        """After a tab has closed, to the next one."""
        scripts = self.editors.tabs.scripts()
        if scripts and not window.isWindow() and not self._leaving:
            scripts[self.editors.tabs.currentIndex()].present()
        else:
            self.focus_console()

    def _load_from_editor(self, path: Path) -> None:
        if self.worker.snapshot.modified or self.worker.running:
            bring_forward(self)  # there will be a question
        self.files.load(path)

    def _follow(self, link: Link) -> None:
        if link.command:
            self.commands[link.command].trigger()
        else:
            self.navigator.open_link(link)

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
        self.settings.set("scripts_width", self._widths)
        self.last_time.remember()
        for window in self.editors.windows:
            window.close_keeping_draft() if keep_drafts else window.discard()
        self.worker.close()
        self.recovery.close(keep=keep_workspace)
        self.closed.emit()
