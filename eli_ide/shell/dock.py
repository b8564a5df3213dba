"""A dock of the main window."""

from collections.abc import Callable
from typing import Generic, TypeVar

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QAction, QKeyEvent, QPaintEvent
from PySide6.QtWidgets import QDockWidget, QFrame, QHBoxLayout, QWidget

from eli_ide.widgets.buttons import tool_button
from eli_ide.widgets.labels import Label
from eli_ide.widgets.resources import icon

_W = TypeVar("_W", bound=QWidget)


class Dock(QDockWidget, Generic[_W]):
    """Its content is made when it is first seen or used, so that the window starts quickly."""

    escaped = Signal()

    def __init__(
        self, parent: QWidget, name: str, title: str, key: str, make: Callable[[], _W]
    ) -> None:
        super().__init__(title, parent)
        self.name = name
        self.key = key  # the shortcut that goes to it
        self.setObjectName(f"{name}_dock")  # the saved layout knows it by this
        self.setAccessibleName(title)
        self.toggleViewAction().setObjectName(f"toggle_{name}")
        self.setTitleBarWidget(self._title_bar())
        self._make = make
        self._content: _W | None = None
        self.setWidget(QWidget())  # so that it takes the room it is given meanwhile

    def _title_bar(self) -> QWidget:
        """Qt's own has buttons that are too small to read. Dragging works on this one too."""
        close = QAction(icon("close"), f"Close {self.windowTitle()}", self)
        close.setObjectName(f"close_{self.objectName()}")
        close.triggered.connect(self.close)
        bar = QFrame()
        bar.setObjectName("dock_title")
        row = QHBoxLayout(bar)
        row.setContentsMargins(10, 2, 6, 2)
        row.addWidget(Label(self.windowTitle()), 1)
        row.addWidget(tool_button(close, size=14))
        return bar

    @property
    def content(self) -> _W:
        if self._content is None:
            self._content = self._make()
            self.setWidget(self._content)
            self._content.show()
        return self._content

    @property
    def has_content(self) -> bool:
        return self._content is not None

    @property
    def is_on_show(self) -> bool:
        return self._content is not None and not self._content.visibleRegion().isEmpty()

    def _fill(self) -> None:
        self.content.show()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self._content is None:  # at the start, this lets the prompt come first
            QTimer.singleShot(0, self, self._fill)

    def reveal(self) -> None:
        """Bring it forward, and leave the focus where it is."""
        self._fill()
        self.show()
        self.raise_()

    def enter(self) -> None:
        self.reveal()
        self.activateWindow()
        self.content.setFocus(Qt.FocusReason.ShortcutFocusReason)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.escaped.emit()
        else:
            super().keyPressEvent(event)
