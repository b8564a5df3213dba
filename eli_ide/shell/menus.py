"""The main window's menus and toolbar: every action, with its key."""

import sys
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMenu, QMessageBox, QToolBar

from eli_ide.console.console import Console
from eli_ide.console.tour import Tour
from eli_ide.debugger.actions import STEPS
from eli_ide.editor.manager import EditorManager
from eli_ide.project.commands import ProjectCommands
from eli_ide.shell import desktop
from eli_ide.shell.context_help import ContextHelp
from eli_ide.shell.dock_layout import DockLayout
from eli_ide.shell.file_commands import FileCommands
from eli_ide.shell.navigator import Navigator
from eli_ide.shell.preferences import Preferences
from eli_ide.shell.undo_commands import UndoCommands
from eli_ide.widgets import dialogs
from eli_ide.widgets.actions import SEPARATOR, Actions, add_menu
from eli_ide.widgets.appearance import THEMES, Appearance
from eli_ide.widgets.code.common_actions import Standard, add_editing, add_stop, add_zooming
from eli_ide.widgets.code.find_bar import FindBar
from interp import __version__

_TOOLBAR = (
    *("new", "load", "save", SEPARATOR),
    *("new_function", "open_script", "import_table", SEPARATOR),
    *(*STEPS, "stop", SEPARATOR),
    *("run_tests", "explain_line", "symbols", "manual"),
)
_ABOUT = f"ELI {__version__}\n\nAn array language in ASCII, with lists, tables and queries."


def fill_file_menu(
    actions: Actions,
    menu: QMenu,
    files: FileCommands,
    editors: EditorManager,
    navigator: Navigator,
    *,
    selected_table: Callable[[], str],
    log_text: Callable[[], str],
    reopen: Callable[[], object],
    quit: Callable[[], object],
) -> None:
    add = partial(actions.add, menu)
    script, edit = files.choose_script, editors.edit_script
    add("new", "&New Workspace", files.new, Standard.New, icon="new")
    add("load", "&Load…", files.choose_workspace, Standard.Open, icon="open")
    add("save", "&Save", files.save, Standard.Save, icon="save")
    add("save_as", "Save &As…", files.save_as, Standard.SaveAs, "Ctrl+Shift+S")
    recent = add_menu(menu, "&Recent")
    recent.aboutToShow.connect(lambda: _list_recent(recent, files, navigator))
    add("reopen", "Reopen the Last Wor&kspace", reopen, "Ctrl+Shift+B")
    add("recover", "Reco&ver a Workspace…", files.recover)
    menu.addSeparator()
    add("new_script", "New Scri&pt", edit, "Ctrl+Shift+N")
    add(
        "open_script",
        "E&dit Script…",
        lambda: script("Edit Script", edit),
        "Ctrl+Shift+O",
        icon="script",
    )
    add("load_script", "L&oad Script…", lambda: script("Load Script", files.load), "Ctrl+Shift+L")
    add("copy_script", "&Copy Script…", lambda: script("Copy Script", files.copy), "Ctrl+Shift+K")
    add("write_script", "&Write Script…", files.write_script, "Ctrl+Shift+W")
    menu.addSeparator()
    add("import_table", "&Import Table…", files.import_table, "Ctrl+I", icon="import")
    add(
        "export_table",
        "&Export Table…",
        lambda: files.export_table(selected_table()),
        "Ctrl+Shift+E",
        icon="export",
    )
    menu.addSeparator()
    add("save_log", "Save the Lo&g…", lambda: files.save_log(log_text))
    add("workspace_folder", "Workspace &Folder…", files.choose_folder)
    menu.addSeparator()
    add("quit", "&Quit", quit, Standard.Quit, "Ctrl+Q").setMenuRole(QAction.MenuRole.QuitRole)


def _list_recent(menu: QMenu, files: FileCommands, navigator: Navigator) -> None:
    menu.clear()
    for number, path in enumerate(files.recent_files(), 1):
        action = menu.addAction(f"&{number % 10}  {str(path).replace('&', '&&')}")
        action.setObjectName(f"recent_{number}")
        action.triggered.connect(lambda _=False, path=path: navigator.open_files([path]))
    if menu.isEmpty():
        menu.addAction("No file has been opened yet").setEnabled(False)


def fill_edit_menu(
    actions: Actions,
    menu: QMenu,
    console: Console,
    find_bar: FindBar,
    editors: EditorManager,
    navigator: Navigator,
    project: ProjectCommands,
    show_preferences: Callable[[], None],
) -> None:
    add = partial(actions.add, menu)
    UndoCommands(actions, menu, console)
    add_editing(actions, menu, find_bar)
    menu.addSeparator()
    add(
        "new_function",
        "Ne&w Function",
        editors.show_function,
        "Ctrl+Shift+D",
        icon="function",
    )
    add(
        "open_name",
        "&Open the Name at the Cursor",
        lambda: project.go_to_definition(navigator.focused_text().word()),
        "Shift+Return",
        "Shift+Enter",
        "F12",
    )
    project.fill_menu(actions, menu, navigator.focused_text)
    # The lists and the grid have an F2 of their own.
    actions["rename"].setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
    console.addAction(actions["rename"])
    menu.addSeparator()
    add("clear_log", "C&lear the Log", console.log.clear, "Ctrl+L")
    preferences = add("preferences", "Pr&eferences…", show_preferences, "Ctrl+,")
    preferences.setMenuRole(QAction.MenuRole.PreferencesRole)
    popup = QMenu(console)
    popup.addActions([actions[name] for name in ("cut", "copy", "paste", "select_all")])
    popup.addSeparator()
    popup.addActions([actions[name] for name in ("open_name", "find_uses", "find", "clear_log")])
    console.set_context_menu(popup)


def fill_view_menu(
    actions: Actions,
    menu: QMenu,
    docks: DockLayout,
    appearance: Appearance,
    preferences: Preferences,
    focus_console: Callable[[], None],
) -> None:
    actions.add(menu, "show_console", "&Console", focus_console, "Ctrl+1")
    for dock in docks.all:
        actions.add(
            menu, f"show_{dock.name}", dock.windowTitle(), partial(docks.enter, dock), dock.key
        )
    add_menu(menu, "&Show or Hide").addActions([dock.toggleViewAction() for dock in docks.all])
    actions.add(menu, "reset_layout", "Reset &Layout", docks.reset)
    menu.addSeparator()
    add_zooming(actions, menu, appearance)
    menu.addSeparator()
    themes, group = add_menu(menu, "The&me"), QActionGroup(menu)
    for theme in THEMES:
        choose, chosen = partial(appearance.choose_theme, theme), theme == appearance.theme
        group.addAction(
            actions.add(themes, f"theme_{theme}", f"&{theme.title()}", choose, checked=chosen)
        )
    appearance.theme_chosen.connect(lambda theme: actions[f"theme_{theme}"].setChecked(True))

    def add_option(name: str, text: str, checked: bool, apply: Callable[[bool], None]) -> None:
        actions.add(menu, name, text, lambda: apply(actions[name].isChecked()), checked=checked)

    add_option("wrap", "&Wrap Long Lines", preferences.wrap, preferences.set_wrap)
    add_option("hints", "Hints on &Queries", preferences.hints, preferences.set_hints)
    preferences.hints_changed.connect(actions["hints"].setChecked)


def fill_run_menu(
    actions: Actions, menu: QMenu, console: Console, run_tests: Callable[[], None]
) -> None:
    add = partial(actions.add, menu)
    add("run_line", "&Run the Line\tEnter", console.submit, icon="run")
    add("run_tests", "Run the T&ests", run_tests, "Ctrl+Shift+R", icon="test")
    add_stop(actions, menu, console.worker)
    menu.addSeparator()
    add("recall_older", "&Previous Input\tUp", lambda: console.recall(-1))
    add("recall_newer", "&Next Input\tDown", lambda: console.recall(1))
    add("search_history", "&Search History", console.search_history, "Ctrl+R")
    add(
        "line_above",
        "Go to the Input &Above",
        lambda: console.visit_old_line(backward=True),
        "Ctrl+Up",
    )
    add(
        "line_below",
        "Go to the Input &Below",
        lambda: console.visit_old_line(backward=False),
        "Ctrl+Down",
    )


def fill_help_menu(
    actions: Actions,
    menu: QMenu,
    context_help: ContextHelp,
    tour: Tour,
    console: Console,
    navigator: Navigator,
) -> None:
    add = partial(actions.add, menu)
    add("help", "&Help at the Cursor", lambda: context_help.look_up(navigator.focused_text()), "F1")
    add("manual", "&Manual", context_help.show_page, "Shift+F1", icon="help")
    add("keys", "&Keyboard Shortcuts", lambda: context_help.show_page("window"))
    add(
        "symbols",
        "&Symbol Bar",
        lambda: context_help.toggle_symbols(console),
        "Ctrl+T",
        icon="symbols",
    )
    add("tour", "Take the &Tour", tour.start, "Ctrl+Shift+T")
    menu.addSeparator()
    if sys.platform == "linux":
        add(
            "add_to_desktop",
            "Add to the A&pplications Menu",
            lambda: console.note(desktop.install()),
        )
    about = add(
        "about",
        "&About ELI",
        lambda: dialogs.show_message(console.window(), _ABOUT, QMessageBox.Icon.Information),
    )
    about.setMenuRole(QAction.MenuRole.AboutRole)


def main_toolbar(actions: Actions) -> QToolBar:
    """Of actions that the menus have declared."""
    return actions.toolbar(*_TOOLBAR)
