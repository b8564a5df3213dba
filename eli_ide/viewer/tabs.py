"""The Data dock: a tab for each variable that is open in the data viewer."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QMenu, QStackedLayout, QTabWidget, QWidget

from eli_ide.link.worker import Worker
from eli_ide.viewer.data_viewer import DataViewer
from eli_ide.widgets.actions import Actions
from eli_ide.widgets.labels import placeholder
from interp.frontends.link.calls import Call


class ViewerTabs(QWidget):
    plot_requested = Signal(object)  # a Chart
    run_requested = Signal(str)
    emptied = Signal()

    def __init__(self, worker: Worker) -> None:
        super().__init__()
        self._worker = worker
        self.viewers: dict[tuple[str, Call | None], DataViewer] = {}
        self.tabs = QTabWidget(documentMode=True, tabsClosable=True, movable=True)
        self.tabs.setAccessibleName("Open variables")
        self.tabs.tabCloseRequested.connect(self._close)
        self.tabs.currentChanged.connect(self._follow_tab)
        self._pages = QStackedLayout(self)
        self._pages.addWidget(placeholder("Open a variable in the Workspace panel to see it here."))
        self._pages.addWidget(self.tabs)
        close = (QKeySequence.StandardKey.Close, "Ctrl+W")
        Actions(self).add(QMenu(self), "close_viewer", "&Close", self._close_current, *close)
        worker.changed.connect(self._refresh)
        worker.finished.connect(self._clear_notices)
        worker.finished.connect(self._refresh)

    def open(self, name: str, call: Call | None = None) -> None:
        """With `call`, one of its locals."""
        if (name, call) not in self.viewers:
            level = call.level_in(self._worker.snapshot) if call else None
            viewer = self.viewers[name, call] = DataViewer(self._worker.ask, name, level)
            viewer.plot_requested.connect(self.plot_requested)
            viewer.run_requested.connect(self.run_requested)
            self.tabs.addTab(viewer, f"{name} in {call.function}" if call else name)
        self.tabs.setCurrentWidget(self.viewers[name, call])

    @property
    def current_name(self) -> str:
        viewer = self.tabs.currentWidget()
        return viewer.name if isinstance(viewer, DataViewer) else ""

    def _clear_notices(self) -> None:
        """A line may have undone what they tell of."""
        for viewer in self.viewers.values():
            viewer.notice.say("")

    def _follow_tab(self) -> None:
        self._pages.setCurrentIndex(bool(self.tabs.count()))
        self.setFocusProxy(self.tabs.currentWidget())

    def _refresh(self) -> None:
        for (_, call), viewer in self.viewers.items():
            if call:
                viewer.move_to(call.level_in(self._worker.snapshot))
            viewer.refresh()

    def _close_current(self) -> None:
        if self.viewers:
            self._close(self.tabs.currentIndex())

    def _close(self, index: int) -> None:
        closed = self.tabs.widget(index)
        self.viewers = {key: each for key, each in self.viewers.items() if each is not closed}
        self.tabs.removeTab(index)
        if closed:
            closed.deleteLater()
        if self.viewers:
            self.setFocus(Qt.FocusReason.OtherFocusReason)
        else:
            self.emptied.emit()
