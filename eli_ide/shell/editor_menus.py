"""The main window's menus that lead to the editors: Script and Window."""

from functools import partial

from PySide6.QtWidgets import QMenu

from eli_ide.editor.manager import EditorManager
from eli_ide.widgets.actions import Actions

_GROUPS = (
    ("copy_this", "load_this", "run_selection", "run_this_line", "run_and_step", "run_tests"),
    ("breakpoint", "breakpoint_condition", "run_to_cursor"),
    ("replace", "comment", "indent", "unindent", "go_to_line"),
    ("save", "save_as", "pull_out", "close"),
)


def fill_script_menu(menu: QMenu, editors: EditorManager) -> None:
    """A script in a tab has no menu bar of its own."""

    def fill() -> None:
        menu.clear()
        window = next(
            (w for w in editors.tabs.scripts() if w is editors.tabs.currentWidget()), None
        )
        menu.menuAction().setVisible(window is not None)
        for group in _GROUPS if window else ():
            menu.addActions([window.commands[name] for name in group if window])
            menu.addSeparator()

    editors.tabs.currentChanged.connect(fill)
    fill()


def fill_window_menu(actions: Actions, menu: QMenu, editors: EditorManager) -> None:
    def step(by: int) -> None:
        if scripts := editors.tabs.scripts():
            focus = editors.tabs.window().focusWidget()
            is_there = focus is not None and editors.tabs.isAncestorOf(focus)
            scripts[(editors.tabs.currentIndex() + by * is_there) % len(scripts)].present()

    add = partial(actions.add, menu)
    add("next_script", "&Next Script", lambda: step(1), "Ctrl+PgDown")
    add("previous_script", "&Previous Script", lambda: step(-1), "Ctrl+PgUp")
    add("save_scripts", "&Save All Scripts", editors.save_scripts)
    list_editors(menu, editors)


def list_editors(menu: QMenu, editors: EditorManager) -> None:
    """After what the menu has already, each time that it opens."""
    fixed = len(menu.actions())

    def fill() -> None:
        for action in menu.actions()[fixed:]:
            menu.removeAction(action)
            action.deleteLater()
        menu.addSeparator()
        for number, window in enumerate([*editors.scripts, *editors.functions], 1):
            title = window.subject().replace("&", "&&") + " •" * window.isWindowModified()
            action = menu.addAction(f"&{number}  {title}" if number < 10 else f"{number}  {title}")
            action.setObjectName(f"window_{number}")
            action.triggered.connect(window.present)
        if not editors.windows:
            menu.addAction("No editor is open").setEnabled(False)

    menu.aboutToShow.connect(fill)
