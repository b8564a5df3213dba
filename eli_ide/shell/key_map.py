"""The keys that the user has chosen in place of the usual ones."""

from collections.abc import Iterator
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from shiboken6 import isValid

from eli_ide.shell.settings import Settings
from eli_ide.widgets.actions import Actions, key_text, rebind

_CONTROL, _ALT = Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.AltModifier
_COMMANDING = _CONTROL | _ALT | Qt.KeyboardModifier.MetaModifier
# Text fields take these before any menu can.
_FIXED = frozenset({"undo", "redo", "cut", "copy", "paste", "select_all"})


class Command(NamedTuple):
    title: str
    usual: list[QKeySequence]


class KeyMap:
    """An action is known by its name, which is the same in each kind of window that has it."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._chosen = {name: str(key) for name, key in settings.record("keys").items()}
        self._actions: list[QAction] = []
        self.windows: dict[str, dict[str, Command]] = {}  # by kind, as far as they have been seen

    def adopt(self, kind: str, actions: Actions) -> None:
        self.windows[kind] = {
            each.objectName(): Command(
                each.iconText().partition("\t")[0].rstrip("…"), each.shortcuts()
            )
            for each in actions
        }
        self._actions = [*filter(isValid, self._actions), *actions]
        for action in actions:
            action.setProperty("kind", kind)
            if action.objectName() in self._chosen:
                rebind(action, self.keys(kind, action.objectName()))

    def commands(self) -> Iterator[tuple[str, str, Command]]:
        """Each that may be given a key, once, with the first kind of window that has it."""
        seen = set(_FIXED)
        for kind, commands in self.windows.items():
            yield from ((kind, name, each) for name, each in commands.items() if name not in seen)
            seen.update(commands)

    def keys(self, kind: str, name: str) -> list[QKeySequence]:
        chosen = self._chosen.get(name)
        return (
            self.windows[kind][name].usual
            if chosen is None
            else [QKeySequence(chosen)] * bool(chosen)
        )

    def choose(self, name: str, key: QKeySequence | None) -> str:
        """None is the usual key, and an empty one is none. Gives why it was refused, if it was."""
        if key is not None and not key.isEmpty() and (reason := _unusable(key)):
            return reason
        for kind, commands in self.windows.items():
            if name not in commands:
                continue
            for wanted in commands[name].usual if key is None else [key]:
                for other, command in commands.items():
                    if other != name and wanted in self.keys(kind, other):
                        return (
                            f"{key_text(wanted)} is the key of {command.title}. Change that first."
                        )
        self._chosen.pop(name, None)
        if key is not None:
            self._chosen[name] = key.toString()
        self._apply()
        return ""

    def reset(self) -> None:
        self._chosen = {}
        self._apply()

    def _apply(self) -> None:
        self._settings.set_record("keys", self._chosen)
        for action in filter(isValid, self._actions):
            rebind(action, self.keys(action.property("kind"), action.objectName()))


def _unusable(key: QKeySequence) -> str:
    combination = key[0]  # type: ignore[index]
    modifiers = combination.keyboardModifiers()
    if modifiers & _CONTROL and modifiers & _ALT:
        return "Many keyboards type characters with Ctrl+Alt, so it cannot be a shortcut."
    if not (modifiers & _COMMANDING or Qt.Key.Key_F1 <= combination.key() <= Qt.Key.Key_F35):
        return f"{key_text(key)} is needed for typing. Add Ctrl or Alt, or use a function key."
    return ""
