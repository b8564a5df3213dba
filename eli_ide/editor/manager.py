"""The editors that are open: one for each function, and one for each script.

Their code is imported when the first one opens, so that the main window starts sooner.
"""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from PySide6.QtCore import QObject, QSize, Signal
from PySide6.QtWidgets import QWidget

from eli_ide.editor.drafts import abandoned_drafts
from eli_ide.editor.script_tabs import ScriptTabs
from eli_ide.link.worker import Worker
from eli_ide.widgets import dialogs
from eli_ide.widgets.appearance import Appearance
from eli_ide.widgets.placement import bring_forward, place_near
from interp import EliError
from interp.storage.files import Text, read_text
from interp.storage.folders import is_shipped

if TYPE_CHECKING:
    from eli_ide.editor.function_window import FunctionWindow
    from eli_ide.editor.script_window import ScriptWindow
    from eli_ide.editor.window import EditorWindow

_W = TypeVar("_W", bound="EditorWindow")
_FUNCTION_SIZE = QSize(680, 460)
_CASCADE = 28


class EditorManager(QObject):
    function_opened = Signal(object)  # FunctionWindow
    script_opened = Signal(object)  # ScriptWindow
    script_chosen = Signal()  # `current_script` is another

    def __init__(self, appearance: Appearance, worker: Worker, parent: QWidget) -> None:
        super().__init__(parent)
        self.appearance = appearance
        self._worker = worker
        self._parent = parent  # editors open over it
        self.functions: list[FunctionWindow] = []
        self.scripts: list[ScriptWindow] = []
        self.current_script: ScriptWindow | None = None  # the last that had the focus
        self.tabs = ScriptTabs(parent)
        worker.edit_requested.connect(self.show_function)

    def edit_function(self, name: str, line: int | None = None, column: int | None = None) -> None:
        """The line is numbered as in `)SI`; with a column, as in the text."""

        def show(window: "FunctionWindow") -> None:
            origins = dict(enumerate(window.editor.source_map.origins if column is None else ()))
            self._raise(window, None if line is None else origins.get(line, line), column)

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

    def script_window(self, path: Path | None) -> "ScriptWindow | None":
        return next((each for each in self.scripts if _same(each.path, path)), None)

    def open_script(self, path: Path | None) -> "ScriptWindow":
        """It is not given the focus. Raises `EliError` if the file cannot be read."""
        return self.script_window(path) or self._new_script(
            path, read_text(path) if path else Text("")
        )

    def edit_script(
        self, path: Path | None = None, line: int | None = None, column: int | None = None
    ) -> None:
        try:
            window = self.open_script(path)
        except EliError as error:
            dialogs.show_message(self._parent, f"Not opened: {error.message}.")
        else:
            self._raise(window, line, column)

    def save_scripts(self, then: Callable[[], object] = lambda: None, *, new: bool = True) -> None:
        """In turn, as each may ask. Without `new`, only those with a file of the user's own."""
        unsaved = (each for each in self.scripts if each.modified)
        window = next((w for w in unsaved if new or (w.path and not is_shipped(w.path))), None)
        if window:
            window.commit(lambda: self.save_scripts(then, new=new))
        else:
            then()

    @property
    def windows(self) -> "list[EditorWindow]":
        return [*self.functions, *self.scripts]

    def unsaved(self) -> "list[EditorWindow]":
        return [window for window in self.windows if window.modified]

    def recover(self) -> "list[EditorWindow]":
        """Open the texts that an earlier run left unsaved. They are not shown yet."""
        windows: list[EditorWindow] = []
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
            window.recover(file, draft)
            windows.append(window)
        return windows

    def function_window(self, name: str) -> "FunctionWindow | None":
        return next((window for window in self.functions if name and window.name == name), None)

    def new_function(self, name: str, text: str) -> "FunctionWindow":
        """It is not shown yet."""
        from eli_ide.editor.function_window import FunctionWindow

        window = FunctionWindow(self.appearance, self._worker, name, text)
        place_near(window, self._parent, _FUNCTION_SIZE, _CASCADE * (len(self.functions) % 6))
        self._adopt(window, self.functions)
        self.function_opened.emit(window)
        return window

    def sample_script(self) -> "ScriptWindow":
        """An empty one that is never shown."""
        return self._new_script(None, Text(""), shown=False)

    def _new_script(self, path: Path | None, file: Text, *, shown: bool = True) -> "ScriptWindow":
        from eli_ide.editor.script_window import ScriptWindow

        window = ScriptWindow(self.appearance, self._worker, path, file)
        self._adopt(window, self.scripts)
        self.script_opened.emit(window)
        if shown:
            self.tabs.adopt(window)
        window.editor.focused.connect(lambda: self._choose(window))
        window.presenting.connect(lambda: self._choose(window))
        window.ended.connect(self._choose_another)
        self._choose_another()
        return window

    def _adopt(self, window: _W, its_kind: list[_W]) -> None:
        its_kind.append(window)
        window.ended.connect(lambda: its_kind.remove(window))

    def _choose(self, window: "ScriptWindow | None") -> None:
        if window is not self.current_script and window in (None, *self.scripts):
            self.current_script = window
            self.script_chosen.emit()

    def _choose_another(self) -> None:
        if self.current_script not in self.scripts:
            on_top = (each for each in self.scripts if each is self.tabs.currentWidget())
            self._choose(next(on_top, next(iter(self.scripts), None)))

    def _raise(self, window: "EditorWindow", line: int | None, column: int | None) -> None:
        window.present()
        if line is not None:
            window.editor.go_to(line, column)


def _same(one: Path | None, other: Path | None) -> bool:
    return one is not None and other is not None and one.resolve() == other.resolve()
