"""Undo and Redo in the main window: of what is being typed, and otherwise of the workspace."""

from typing import Literal

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QLineEdit, QMenu, QPlainTextEdit

from eli_ide.console.console import Console
from eli_ide.widgets.actions import Actions
from eli_ide.widgets.code.common_actions import Standard
from interp.errors import INDENT
from interp.frontends.link.messages import Mode

Verb = Literal["undo", "redo"]
_LONGEST_LABEL = 36


class UndoCommands(QObject):
    def __init__(self, actions: Actions, menu: QMenu, console: Console) -> None:
        super().__init__(console)
        self._console = console
        self._worker = console.worker
        self._actions: dict[Verb, QAction] = {}
        self._add(actions, menu, "undo", Standard.Undo)
        self._add(actions, menu, "redo", Standard.Redo)
        console.undo_requested.connect(self._run)
        menu.aboutToShow.connect(self._describe)
        menu.aboutToHide.connect(self._enable)

    def _add(self, actions: Actions, menu: QMenu, verb: Verb, key: Standard) -> None:
        text = f"&{verb.title()}"
        action = actions.add(menu, verb, text, lambda: self._run(verb), key, icon=verb)
        action.setAutoRepeat(False)
        self._actions[verb] = action

    def _field(self, verb: Verb) -> QLineEdit | QPlainTextEdit | None:
        """The text that has the focus. The console counts while it has typing to take back."""
        focused = self._console.window().focusWidget()
        if focused is self._console:
            return self._console if self._console.has_typing_to(verb) else None
        return focused if isinstance(focused, QLineEdit | QPlainTextEdit) else None

    def _label(self, verb: Verb) -> str:
        """Of the workspace's change. There is none to be had in the middle of other input."""
        snapshot = self._worker.snapshot
        if self._is_amid_input():
            return ""
        return snapshot.undo if verb == "undo" else snapshot.redo

    def _is_amid_input(self) -> bool:
        prompt = self._worker.prompt
        return prompt.mode is Mode.INPUT or prompt.text != INDENT

    def _run(self, verb: Verb) -> None:
        worker = self._worker
        if field := self._field(verb):
            field.undo() if verb == "undo" else field.redo()
        elif self._label(verb) or not (worker.idle or self._is_amid_input()):
            # What is under way may be the very slip, of which no snapshot has told yet.
            worker.run([f"){verb}"])

    def _describe(self) -> None:
        for verb, action in self._actions.items():
            label = "Typing" if self._field(verb) else self._label(verb)
            if len(label) > _LONGEST_LABEL:
                label = label[: _LONGEST_LABEL - 1] + "…"
            shown = label.replace("&", "&&").replace("\t", " ")
            action.setText(f"&{verb.title()} {shown}".rstrip())
            action.setEnabled(bool(label))

    def _enable(self) -> None:
        """With the menu closed, the keys decide for themselves whether there is anything to do."""
        for action in self._actions.values():
            action.setEnabled(True)
