"""The `)SI` dock: a note while nothing is suspended, and otherwise the calls."""

import functools
from typing import TYPE_CHECKING

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QStackedLayout, QWidget

from eli_ide.debugger.controller import DebugController
from eli_ide.widgets.actions import Actions, key_name
from eli_ide.widgets.appearance import Appearance
from eli_ide.widgets.labels import placeholder

if TYPE_CHECKING:
    from eli_ide.debugger.calls_panel import CallsPanel


class StackView(QWidget):
    local_opened = Signal(str, object)  # a name and its Call
    left = Signal()  # the last call has ended, and the focus was here

    def __init__(
        self, appearance: Appearance, controller: DebugController, commands: Actions
    ) -> None:
        super().__init__()
        self._appearance = appearance
        self._controller = controller
        self._commands = commands
        self.placeholder = placeholder(
            "No function is suspended.\n"
            "One that stops on an error or a breakpoint appears here, with its source and locals.\n"
            f"{key_name(commands['trace_line'])} in the console steps through a line."
        )
        self._pages = QStackedLayout(self)
        self._pages.addWidget(self.placeholder)
        controller.changed.connect(self._choose_page)
        self._choose_page()

    @functools.cached_property
    def panel(self) -> "CallsPanel":
        """It is made at the first stop, so that the window starts quickly."""
        from eli_ide.debugger.calls_panel import CallsPanel

        panel = CallsPanel(self._appearance, self._controller, self._commands)
        panel.local_opened.connect(self.local_opened)
        self._pages.addWidget(panel)
        self.setFocusProxy(panel.calls)
        return panel

    def _choose_page(self) -> None:
        frames, focus = self._controller.frames, self.window().focusWidget()
        self._pages.setCurrentWidget(self.panel if frames else self.placeholder)
        if not frames and focus and self.isAncestorOf(focus):
            self.left.emit()
