"""The editors that are open: one for each function, and one for each script.

Their code is imported when the first one opens, so that the main window starts sooner.
"""

from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from PySide6.QtCore import QObject, QSize, Signal
from PySide6.QtWidgets import QWidget

from eli_ide.editor.drafts import abandoned_drafts
from eli_ide.link.worker import Worker
from eli_ide.widgets import dialogs
from eli_ide.widgets.appearance import Appearance
from eli_ide.widgets.placement import bring_forward, place_near
from interp import EliError
from interp.language import Text, read_text

if TYPE_CHECKING:
    from eli_ide.editor.function_window import FunctionWindow
    from eli_ide.editor.script_window import ScriptWindow
    from eli_ide.editor.window import EditorWindow

_W = TypeVar("_W", bound="EditorWindow")
_FUNCTION_SIZE = QSize(680, 460)
_SCRIPT_SIZE = QSize(820, 620)
_CASCADE = 28


class EditorManager(QObject):
    function_opened = Signal(object)  # FunctionWindow
    script_opened = Signal(object)  # ScriptWindow

    def __init__(self, appearance: Appearance, worker: Worker, parent: QWidget) -> None:
        super().__init__(parent)
        self._appearance = appearance
        self._worker = worker
        self._parent = parent  # editors open over it
        self.functions: list[FunctionWindow] = []
        self.scripts: list[ScriptWindow] = []
        worker.edit_requested.connect(self.show_function)

    def edit_function(self, name: str, line: int | None = None) -> None:
        """The line is numbered as in `)SI`."""

        def show(window: "FunctionWindow") -> None:
            origins = dict(enumerate(window.editor.source_map.origins))
            self._raise(window, None if line is None else origins.get(line, line))

        if window := self.function_window(name):
            show(window)
        else:
            self._worker.ask(
                lambda session: session.editable(name),
                lambda found: show(self.show_function(*found)),
            )

    def show_function(self, name: str = "", text: str = "") -> "FunctionWindow":
        window = self.function_window(name) or self.new_function(name, text)
        bring_forward(window)
        return window

    def edit_script(self, path: Path | None = None, line: int | None = None) -> None:
        window = next((each for each in self.scripts if _same(each.path, path)), None)
        try:
            window = window or self._new_script(path, read_text(path) if path else Text(""))
        except EliError as error:
            dialogs.show_message(self._parent, f"Not opened: {error.message}.")
        else:
            self._raise(window, line)

    @property
    def windows(self) -> "list[EditorWindow]":
        return [*self.functions, *self.scripts]

    def unsaved(self) -> "list[EditorWindow]":
        return [window for window in self.windows if window.modified]

    def recover(self) -> list[str]:
        """Open the texts that an earlier run left unsaved, and give their names."""
        names = []
        for file, draft in abandoned_drafts():
            window: EditorWindow
            if draft.kind == "function":
                window = self.new_function(draft.name, "")
            else:
                path = Path(draft.name) if draft.name else None
                try:
                    window = self._new_script(path, read_text(path) if path else Text(""))
                except EliError:
                    window = self._new_script(path, Text(""))
            window.recover(file, draft.text)
            window.show()
            names.append(window.subject())
        return names

    def function_window(self, name: str) -> "FunctionWindow | None":
        return next((window for window in self.functions if name and window.name == name), None)

    def new_function(self, name: str, text: str) -> "FunctionWindow":
        """It is not shown yet."""
        from eli_ide.editor.function_window import FunctionWindow

        window = FunctionWindow(self._appearance, self._worker, name, text)
        self._adopt(window, self.functions, _FUNCTION_SIZE)
        self.function_opened.emit(window)
        return window

    def _new_script(self, path: Path | None, file: Text) -> "ScriptWindow":
        from eli_ide.editor.script_window import ScriptWindow

        window = ScriptWindow(self._appearance, self._worker, path, file)
        self._adopt(window, self.scripts, _SCRIPT_SIZE)
        self.script_opened.emit(window)
        return window

    def _adopt(self, window: _W, its_kind: list[_W], size: QSize) -> None:
        shift = _CASCADE * (len(self.windows) % 6)
        place_near(window, self._parent, size, shift)
        its_kind.append(window)
        window.ended.connect(lambda: its_kind.remove(window))

    def _raise(self, window: "EditorWindow", line: int | None) -> None:
        bring_forward(window)
        if line is not None:
            window.editor.go_to(line)


def _same(one: Path | None, other: Path | None) -> bool:
    return one is not None and other is not None and one.resolve() == other.resolve()
