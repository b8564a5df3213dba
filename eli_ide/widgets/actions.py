"""An action is declared once, with its menu, its keys and the rule for when it is enabled."""

from collections.abc import Callable, Iterator

from PySide6.QtCore import QEvent, QObject, QSize, Qt, QTimer
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QToolBar, QWidget

from eli_ide.widgets import resources

Key = str | QKeySequence.StandardKey
SEPARATOR = ""
_FADE_MS = 150


def _sequences(keys: tuple[Key, ...]) -> list[QKeySequence]:
    """Without repeats, since Qt calls a key that is given twice ambiguous."""
    found = [
        sequence
        for key in keys
        if key != ""
        for sequence in (
            [QKeySequence(key)] if isinstance(key, str) else QKeySequence.keyBindings(key)
        )
    ]
    return list({sequence.toString(): sequence for sequence in found}.values())


def key_text(keys: QKeySequence | str) -> str:
    """As this system writes it."""
    return QKeySequence(keys).toString(QKeySequence.SequenceFormat.NativeText)


def key_name(action: QAction) -> str:
    return key_text(action.shortcut())


def new_action(
    owner: QWidget, name: str, text: str, keys: list[QKeySequence], run: Callable[[], object]
) -> QAction:
    """Its tooltip names the first of its keys."""
    action = QAction(text, owner)
    action.setObjectName(name)
    rebind(action, keys)
    action.triggered.connect(lambda: run())
    return action


class Actions:
    """The actions of a window, or those of one widget, whose keys work while it has the focus."""

    def __init__(self, owner: QWidget) -> None:
        self._owner = owner
        self._actions: dict[str, QAction] = {}
        self._rules: dict[str, Callable[[], object]] = {}

    def __getitem__(self, name: str) -> QAction:
        return self._actions[name]

    def __iter__(self) -> Iterator[QAction]:
        return iter(self._actions.values())

    def confine(self, confined: bool) -> None:
        """For a window that becomes part of another: its keys count only while it has the focus."""
        contexts = Qt.ShortcutContext
        for action in self:
            action.setShortcutContext(
                contexts.WidgetShortcut if confined else contexts.WindowShortcut
            )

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
            action.setIcon(resources.icon(icon))
        if icon and enabled:  # drawing the faded forms would hold up the window's first showing
            QTimer.singleShot(
                _FADE_MS, action, lambda: action.setIcon(resources.dimmable_icon(icon))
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


def add_action(
    widget: QWidget, name: str, text: str, keys: str, run: Callable[[], object]
) -> QAction:
    """An action of a widget's own. `keys` are separated by semicolons."""
    action = new_action(widget, name, text, QKeySequence.listFromString(keys) if keys else [], run)
    action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
    share_action(widget, action)
    return action


def rebind(action: QAction, keys: list[QKeySequence]) -> None:
    action.setShortcuts(keys)
    key = key_name(action)
    action.setToolTip(action.iconText() + (f" ({key})" if key else ""))


def put_first(owner: QWidget, *parts: QWidget) -> None:
    """Let the keys of `owner`'s actions win over its window's, when they are pressed inside it."""
    keys = _ShortcutFilter(owner)
    for widget in owner, *parts:
        widget.installEventFilter(keys)


def share_action(widget: QWidget, action: QAction) -> None:
    widget.addAction(action)
    if not widget.findChild(_ShortcutFilter, options=Qt.FindChildOption.FindDirectChildrenOnly):
        widget.installEventFilter(_ShortcutFilter(widget))


class _ShortcutFilter(QObject):
    """Gives a focused widget's actions their keys. Qt would find one ambiguous with a menu's."""

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent) or event.type() == QEvent.Type.KeyRelease:
            return False
        owner = self.parent()
        assert isinstance(owner, QWidget)
        modifiers = event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
        if not Qt.Key.Key_A <= event.key() <= Qt.Key.Key_Z and event.key() < Qt.Key.Key_Escape:
            modifiers &= ~Qt.KeyboardModifier.ShiftModifier  # some keyboards need it for + or 0
        pressed = QKeySequence(modifiers.value | event.key())
        for action in owner.actions():
            if action.isEnabled() and pressed in action.shortcuts():
                event.accept()
                if event.type() == QEvent.Type.KeyPress:
                    action.trigger()
                return True
        return False
