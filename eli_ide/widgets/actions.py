"""An action is declared once, with its menu, its keys and the rule for when it is enabled."""

from collections.abc import Callable

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QToolBar, QToolButton, QWidget

from eli_ide.widgets import appearance
from eli_ide.widgets.viewkit import key_text, new_action

Key = str | QKeySequence.StandardKey
SEPARATOR = ""
_FADE_MS = 150


def _sequences(keys: tuple[Key, ...]) -> list[QKeySequence]:
    """Without repeats, since Qt calls a key that is given twice ambiguous."""
    found = [
        sequence
        for key in keys
        for sequence in (
            [QKeySequence(key)] if isinstance(key, str) else QKeySequence.keyBindings(key)
        )
    ]
    return list({sequence.toString(): sequence for sequence in found}.values())


def key_name(action: QAction) -> str:
    return key_text(action.shortcut())


class Actions:
    """The actions of a window, or those of one widget, whose keys work while it has the focus."""

    def __init__(self, owner: QWidget) -> None:
        self._owner = owner
        self._actions: dict[str, QAction] = {}
        self._rules: dict[str, Callable[[], object]] = {}

    def __getitem__(self, name: str) -> QAction:
        return self._actions[name]

    def add(
        self,
        menu: QMenu,
        name: str,
        text: str,
        slot: Callable[[], object],
        *keys: Key,
        icon: str = "",
        enabled: Callable[[], object] | None = None,
        checked: bool | None = None,
    ) -> QAction:
        action = self._actions[name] = new_action(self._owner, name, text, _sequences(keys), slot)
        if not isinstance(self._owner, QMainWindow):
            action.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        if icon:
            action.setIcon(appearance.icon(icon))
        if icon and enabled:  # drawing the faded forms would hold up the window's first showing
            QTimer.singleShot(
                _FADE_MS, action, lambda: action.setIcon(appearance.dimmable_icon(icon))
            )
        if checked is not None:
            action.setCheckable(True)
            action.setChecked(checked)
        if enabled:
            self._rules[name] = enabled
        menu.addAction(action)
        self._owner.addAction(action)
        return action

    def refresh(self) -> None:
        for name, rule in self._rules.items():
            self._actions[name].setEnabled(bool(rule()))

    def toolbar(self, *names: str) -> QToolBar:
        bar = QToolBar("Toolbar", self._owner, movable=False, iconSize=QSize(20, 20))
        bar.setObjectName("toolbar")
        bar.setAccessibleName("Toolbar")
        bar.toggleViewAction().setObjectName("show_toolbar")
        for name in names:
            if name == SEPARATOR:
                bar.addSeparator()
            else:
                bar.addAction(self[name])
        return bar


def add_menu(parent: QMainWindow | QMenu, title: str) -> QMenu:
    menu = QMenu(title, parent)
    (parent.menuBar() if isinstance(parent, QMainWindow) else parent).addMenu(menu)
    menu.setObjectName(title.replace("&", "").replace(" ", "_").lower() + "_menu")
    menu.menuAction().setObjectName(menu.objectName())
    return menu


def tool_button(action: QAction, *, size: int = 18) -> QToolButton:
    """The keyboard reaches the action by its key or its menu, so the button takes no focus."""
    button = QToolButton()
    button.setDefaultAction(action)
    button.setAccessibleName(action.iconText())
    button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    button.setIconSize(QSize(size, size))
    return button
