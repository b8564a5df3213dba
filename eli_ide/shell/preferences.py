"""The user's choices: theme, font, wrapping and hints. Each is applied and remembered."""

from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QPlainTextEdit

from eli_ide.console.console import Console
from eli_ide.link.worker import Worker
from eli_ide.shell.settings import Settings
from eli_ide.widgets.appearance import Appearance
from interp import Session
from interp.frontends.link.messages import Snapshot


def saved_appearance(settings: Settings, parent: QObject) -> Appearance:
    appearance = Appearance(settings.text("theme"), settings.number("zoom", 0), parent)
    appearance.family = settings.text("font") or appearance.family
    appearance.call_tips = bool(settings.number("call_tips", 1))
    appearance.theme_chosen.connect(partial(settings.set, "theme"))
    appearance.zoomed.connect(partial(settings.set, "zoom"))
    return appearance


def saved_hints(settings: Settings) -> bool:
    return bool(settings.number("hints", 1))


class Preferences(QObject):
    hints_changed = Signal(bool)  # in the interpreter, as by `)hints`

    def __init__(self, settings: Settings, worker: Worker, console: Console) -> None:
        super().__init__(console)
        self._settings = settings
        self._worker = worker
        self._console = console
        self.hints = worker.snapshot.hints  # as the interpreter last had it
        self.set_wrap(self.wrap)
        worker.changed.connect(self._follow_hints)

    @property
    def wrap(self) -> bool:
        return bool(self._settings.number("wrap", 1))

    def set_wrap(self, wrap: bool) -> None:
        modes = QPlainTextEdit.LineWrapMode
        self._console.setLineWrapMode(modes.WidgetWidth if wrap else modes.NoWrap)
        if wrap != self.wrap:
            self._settings.set("wrap", int(wrap))

    def set_font(self, family: str, size: int) -> None:
        self._settings.set("font", family)
        self._console.appearance.choose_font(family, size)

    def set_call_tips(self, shown: bool) -> None:
        self._settings.set("call_tips", int(shown))
        self._console.appearance.call_tips = shown

    def set_hints(self, hints: bool) -> None:
        def change(session: Session) -> None:
            session.hints = hints

        self._settings.set("hints", int(hints))
        self._worker.ask(change, lambda _: None)

    def _follow_hints(self, snapshot: Snapshot) -> None:
        if snapshot.hints != self.hints:
            self.hints = snapshot.hints
            self._settings.set("hints", int(self.hints))
            self.hints_changed.emit(self.hints)
