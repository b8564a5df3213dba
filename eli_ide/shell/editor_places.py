"""Remembers the size and the place of each editor that is a window."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QByteArray, QObject

from eli_ide.editor.manager import EditorManager
from eli_ide.shell.settings import Settings

if TYPE_CHECKING:
    from eli_ide.editor.function_window import FunctionWindow
    from eli_ide.editor.script_window import ScriptWindow
    from eli_ide.editor.window import EditorWindow

_MOST_REMEMBERED = 100
_LATEST = ""  # the key of the function editor that closed last


class EditorPlaces(QObject):
    def __init__(self, settings: Settings, editors: EditorManager) -> None:
        super().__init__(editors)
        self._settings, self._editors = settings, editors
        editors.function_opened.connect(self._place_function)
        editors.script_opened.connect(
            lambda window: window.ended.connect(lambda: self._keep_script(window))
        )
        editors.tabs.pulled_out.connect(lambda window: self._restore(window, str(window.path)))
        editors.tabs.putting_back.connect(self._keep_script)

    def _place_function(self, window: "FunctionWindow") -> None:
        """A new one opens where the last was, unless another is open, which it might cover."""
        place, has_own = window.pos(), window.name and self._restore(window, window.name)
        has_others = any(each.isVisible() for each in self._editors.functions)
        if not has_own and self._restore(window, _LATEST) and has_others:
            window.move(place)
        window.ended.connect(lambda: self._keep(window, window.name, _LATEST))

    def _keep_script(self, window: "ScriptWindow") -> None:
        self._keep(window, str(window.path))

    def _restore(self, window: "EditorWindow", key: str) -> bool:
        """Qt brings a window back onto a screen that exists."""
        stored = str(self._settings.record("editors").get(key, ""))
        return window.restoreGeometry(QByteArray.fromBase64(stored.encode()))

    def _keep(self, window: "EditorWindow", *keys: str) -> None:
        if window.isWindow() and window.isVisible():
            places = [
                each for each in self._settings.record("editors").items() if each[0] not in keys
            ]
            geometry = bytes(window.saveGeometry().toBase64().data()).decode()
            places += [(key, geometry) for key in keys]
            self._settings.set_record("editors", dict(places[-_MOST_REMEMBERED:]))
