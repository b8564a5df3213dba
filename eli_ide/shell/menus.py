"""The main window's menus and toolbar: every action, with its key."""

import sys
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMenu, QMessageBox

from eli_ide.debugger.menus import STEPS, add_debug_menu
from eli_ide.shell import desktop
from eli_ide.widgets import dialogs
from eli_ide.widgets.actions import SEPARATOR, add_menu
from eli_ide.widgets.appearance import THEMES
from eli_ide.widgets.code.common_actions import Standard, add_editing, add_stop, add_zooming
from interp import __version__

if TYPE_CHECKING:
    from eli_ide.shell.main_window import MainWindow

_TOOLBAR = (
    *("new", "load", "save", SEPARATOR),
    *("new_function", "open_script", "import_table", SEPARATOR),
    *(*STEPS, "stop", SEPARATOR),
    *("explain_line", "symbols", "manual"),
)
_ABOUT = f"ELI {__version__}\n\nAn array language in ASCII, with lists, tables and queries."


def add_menus(window: "MainWindow") -> None:
    _file(window, add_menu(window, "&File"))
    _edit(window, add_menu(window, "&Edit"))
    view = add_menu(window, "&View")
    _run(window, add_menu(window, "&Run"))
    add_debug_menu(window, add_menu(window, "&Debug"))
    _help(window, add_menu(window, "&Help"))
    _view(window, view)
    toolbar = window.commands.toolbar(*_TOOLBAR)
    window.addToolBar(toolbar)
    view.addAction(toolbar.toggleViewAction())


def _file(window: "MainWindow", menu: QMenu) -> None:
    add, filing = partial(window.commands.add, menu), window.filing
    script, edit = filing.choose_script, window.editors.edit_script
    add("new", "&New Workspace", filing.new, Standard.New, icon="new")
    add("load", "&Load…", filing.choose_workspace, Standard.Open, icon="open")
    add("save", "&Save", filing.save, Standard.Save, icon="save")
    add("save_as", "Save &As…", filing.save_as, Standard.SaveAs, "Ctrl+Shift+S")
    recent = add_menu(menu, "&Recent")
    recent.aboutToShow.connect(lambda: _list_recent(window, recent))
    add("recover", "Reco&ver a Workspace…", filing.recover)
    menu.addSeparator()
    add("new_script", "New Scri&pt", edit, "Ctrl+Shift+N")
    add(
        "open_script",
        "E&dit Script…",
        lambda: script("Edit Script", edit),
        "Ctrl+Shift+O",
        icon="script",
    )
    add("load_script", "L&oad Script…", lambda: script("Load Script", filing.load), "Ctrl+Shift+L")
    add("copy_script", "&Copy Script…", lambda: script("Copy Script", filing.copy), "Ctrl+Shift+K")
    add("write_script", "&Write Script…", filing.write_script, "Ctrl+Shift+W")
    menu.addSeparator()
    add("import_table", "&Import Table…", window.import_table, "Ctrl+I", icon="import")
    add("export_table", "&Export Table…", window.export_table, "Ctrl+Shift+E", icon="export")
    menu.addSeparator()
    add("save_log", "Save the Lo&g…", lambda: filing.save_log(window.console.text))
    add("workspace_folder", "Workspace &Folder…", filing.choose_folder)
    menu.addSeparator()
    add("quit", "&Quit", window.close, Standard.Quit, "Ctrl+Q").setMenuRole(
        QAction.MenuRole.QuitRole
    )


def _list_recent(window: "MainWindow", menu: QMenu) -> None:
    menu.clear()
    for number, path in enumerate(window.settings.recent_files(), 1):
        action = menu.addAction(f"&{number % 10}  {str(path).replace('&', '&&')}")
        action.setObjectName(f"recent_{number}")
        action.triggered.connect(lambda _=False, path=path: window.open_files([path]))
    if menu.isEmpty():
        menu.addAction("No file has been opened yet").setEnabled(False)


def _edit(window: "MainWindow", menu: QMenu) -> None:
    add, console = partial(window.commands.add, menu), window.console
    add_editing(window.commands, menu, window, window.find_bar)
    menu.addSeparator()
    add(
        "new_function",
        "Ne&w Function",
        window.editors.show_function,
        "Ctrl+Shift+D",
        icon="function",
    )
    add(
        "open_name",
        "&Open the Name at the Caret",
        window.open_word,
        "Shift+Return",
        "Shift+Enter",
        "F12",
    )
    menu.addSeparator()
    add("clear_log", "C&lear the Log", console.log.clear, "Ctrl+L")
    popup = QMenu(console)
    popup.addActions([window.commands[name] for name in ("cut", "copy", "paste", "select_all")])
    popup.addSeparator()
    popup.addActions([window.commands[name] for name in ("open_name", "find", "clear_log")])
    console.set_context_menu(popup)


def _view(window: "MainWindow", menu: QMenu) -> None:
    actions, panels, appearance = window.commands, window.panels, window.appearance
    actions.add(menu, "show_console", "&Console", window.focus_console, "Ctrl+1")
    for number, dock in enumerate(panels.all, 2):
        name, text = dock.objectName().removesuffix("_dock"), dock.windowTitle()
        actions.add(menu, f"show_{name}", text, partial(panels.enter, dock), f"Ctrl+{number}")
    add_menu(menu, "&Show or Hide").addActions([dock.toggleViewAction() for dock in panels.all])
    actions.add(menu, "reset_layout", "&Default Layout", panels.arrange)
    menu.addSeparator()
    add_zooming(actions, menu, appearance)
    menu.addSeparator()
    themes, group = add_menu(menu, "The&me"), QActionGroup(window)
    for theme in THEMES:
        choose, chosen = partial(appearance.choose_theme, theme), theme == appearance.theme
        group.addAction(
            actions.add(themes, f"theme_{theme}", f"&{theme.title()}", choose, checked=chosen)
        )
    wrapped = bool(window.settings.number("wrap", 1))
    actions.add(menu, "wrap", "&Wrap Long Lines", window.apply_wrapping, checked=wrapped)
    hinted = window.worker.snapshot.hints
    actions.add(menu, "hints", "Hints on &Queries", window.apply_hints, checked=hinted)


def _run(window: "MainWindow", menu: QMenu) -> None:
    add, console = partial(window.commands.add, menu), window.console
    add("run_line", "&Run the Line\tEnter", console.submit, icon="run")
    add_stop(window.commands, menu, window.worker)
    menu.addSeparator()
    add("recall_older", "&Older Input\tUp", lambda: console.recall(-1))
    add("recall_newer", "&Newer Input\tDown", lambda: console.recall(1))
    add("search_history", "&Search Past Input", console.search_history, "Ctrl+R")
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


def _help(window: "MainWindow", menu: QMenu) -> None:
    add, guide = partial(window.commands.add, menu), window.guide
    add("help", "&Help at the Caret", lambda: guide.explain(window.focused_text()), "F1")
    add("manual", "&Manual", guide.show_page, "Shift+F1", icon="help")
    add("keys", "The Window and Its &Keys", lambda: guide.show_page("window"))
    add(
        "symbols",
        "&Symbol Bar",
        lambda: guide.toggle_symbols(window.console),
        "Ctrl+T",
        icon="symbols",
    )
    add("tour", "Take the &Tour", window.tour.start, "Ctrl+Shift+T")
    menu.addSeparator()
    if sys.platform == "linux":
        add(
            "add_to_desktop",
            "Add to the A&pplications Menu",
            lambda: window.console.note(desktop.install()),
        )
    about = add(
        "about",
        "&About ELI",
        lambda: dialogs.show_message(window, _ABOUT, QMessageBox.Icon.Information),
    )
    about.setMenuRole(QAction.MenuRole.AboutRole)
