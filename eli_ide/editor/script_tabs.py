"""The tabs beside the console, which hold the scripts that have not been pulled out."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject, QPoint, QSize, Qt, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QTabWidget, QWidget

from eli_ide.widgets.formatting import tooltip
from eli_ide.widgets.placement import place_near

if TYPE_CHECKING:
    from eli_ide.editor.script_window import ScriptWindow

_PULLED_OUT_SIZE = QSize(820, 620)
_DRAG_OUT = 60  # pixels above or below the tabs


class ScriptTabs(QTabWidget):
    pulled_out = Signal(object)  # ScriptWindow
    putting_back = Signal(object)  # ScriptWindow
    filled = Signal()  # it has its first tab

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, documentMode=True, tabsClosable=True, movable=True)
        self.setObjectName("script_tabs")
        self.setAccessibleName("Scripts")
        self.hide()
        self.tabCloseRequested.connect(lambda index: self.scripts()[index].close())
        self.tabBarDoubleClicked.connect(self._pull_out)
        self.tabBarClicked.connect(
            lambda index: None if index < 0 else self.scripts()[index].present()
        )
        self.tabBar().installEventFilter(self)

    def scripts(self) -> "list[ScriptWindow]":
        return [self.widget(index) for index in range(self.count())]  # type: ignore[misc]

    def adopt(self, window: "ScriptWindow") -> None:
        window.retitled.connect(self._retitle)
        window.presenting.connect(
            lambda: None if window.isWindow() else self.setCurrentWidget(window)
        )
        window.move_requested.connect(lambda: self.move_script(window))
        window.ended.connect(lambda: self._remove(window))
        window.setFocusProxy(window.editor)
        self._add(window)

    def move_script(self, window: "ScriptWindow") -> None:
        """Out of its tab, or back into one."""
        if window.isWindow():
            self.putting_back.emit(window)
            self._add(window)
        else:
            self._remove(window)
            window.setParent(None, Qt.WindowType.Window)
            window.set_tabbed(False)
            place_near(window, self.window(), _PULLED_OUT_SIZE)
            self.pulled_out.emit(window)
        window.present()

    def _add(self, window: "ScriptWindow") -> None:
        window.setWindowFlags(Qt.WindowType.Widget)
        self.addTab(window, "")
        window.set_tabbed(True)
        self._retitle()
        if self.isHidden():
            self.show()
            self.filled.emit()

    def _remove(self, window: "ScriptWindow") -> None:
        if (index := self.indexOf(window)) >= 0:
            self.removeTab(index)
            self.setVisible(bool(self.count()))

    def _pull_out(self, index: int) -> None:
        if index >= 0:
            self.move_script(self.scripts()[index])

    def _retitle(self) -> None:
        for index, window in enumerate(self.scripts()):
            name = window.path.name.replace("&", "&&") if window.path else "New script"
            self.setTabText(index, name + " •" * window.isWindowModified())
            self.setTabToolTip(index, tooltip(str(window.path or "")))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """A tab that is dragged away from the others becomes a window."""
        if isinstance(event, QMouseEvent) and event.type() == QEvent.Type.MouseButtonRelease:
            place: QPoint = event.position().toPoint()
            if not -_DRAG_OUT < place.y() < self.tabBar().height() + _DRAG_OUT:
                self.tabBar().mouseReleaseEvent(event)
                self._pull_out(self.currentIndex())
                return True
        return False
