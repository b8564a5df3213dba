"""The main window's menus that lead to the editors: Script and Window."""

from functools import partial

from PySide6.QtWidgets import QMenu

from eli_ide.editor.manager import EditorManager
from eli_ide.widgets.actions import Actions, key_name

_GROUPS = (
    ("copy_this", "load_this", "run_selection", "run_this_line", "run_and_step", "run_tests"),
    ("breakpoint", "breakpoint_condition", "run_to_cursor"),
    ("replace", "comment", "indent", "unindent", "go_to_line"),
    ("save", "save_as", "pull_out", "close"),
)


def fill_script_menu(menu: QMenu, editors: EditorManager) -> None:
    """A script in a tab has no menu bar of its own."""

    def fill() -> None:
        """With copies of its actions, whose underlined letters would clash in one menu."""
        menu.clear()
        window = editors.tabs.scripts()[editors.tabs.currentIndex()]
        for group in _GROUPS:
            for action in (window.commands[name] for name in group):
                title, _, key = action.text().replace("&", "").partition("\t")
                copy = menu.addAction(action.icon(), f"{title}\t{key or key_name(action)}")
                copy.setObjectName(f"script_{action.objectName()}")
                copy.setEnabled(action.isEnabled())
                copy.triggered.connect(window.present)
                copy.triggered.connect(action.trigger)
            menu.addSeparator()

    def show() -> None:
        menu.menuAction().setVisible(bool(editors.tabs.count()))
        if menu.isEmpty() and editors.tabs.count():  # macOS hides an empty menu
            fill()

    menu.aboutToShow.connect(fill)
    editors.tabs.currentChanged.connect(show)
    show()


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
