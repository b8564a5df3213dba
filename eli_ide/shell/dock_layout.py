"""Where the docks stand by default, and how much room one gets when it opens."""

from collections.abc import Callable
from enum import Enum, auto
from typing import Any, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMainWindow, QTabWidget, QWidget

from eli_ide.shell.dock import Dock

_W = TypeVar("_W", bound=QWidget)
_RIGHT = Qt.DockWidgetArea.RightDockWidgetArea
_BOTTOM = Qt.DockWidgetArea.BottomDockWidgetArea

# As shares of the window's width or height.
_SIDE_WIDTH = 0.36
_NARROW_WIDTH = 0.29
_BOTTOM_HEIGHT = 0.29
_LIST_HEIGHT = 0.32
_ROOMY_HEIGHT = 0.48


class Group(Enum):
    """Docks that are tabs of each other in the default layout. The first added is in front."""

    UPPER_RIGHT = auto()
    LOWER_RIGHT = auto()
    BOTTOM = auto()


class DockLayout:
    def __init__(self, host: QMainWindow) -> None:
        self._host = host
        self._groups: dict[Group, list[Dock[Any]]] = {group: [] for group in Group}
        self._open_by_default: list[Dock[Any]] = []
        self.all: list[Dock[Any]] = []
        self.lists: list[Dock[Any]] = []  # of places in the code, which must stay in view
        host.setCorner(Qt.Corner.BottomRightCorner, _RIGHT)
        host.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.South)

    def add(
        self,
        name: str,
        title: str,
        key: str,
        group: Group,
        make: Callable[[], _W],
        *,
        shown: bool = False,
    ) -> Dock[_W]:
        """`name` is stored in the saved layout, so it must not change."""
        dock = Dock(self._host, name, title, key, make)
        self.all.append(dock)
        self._groups[group].append(dock)
        if shown:
            self._open_by_default.append(dock)
        return dock

    def reset(self) -> None:
        host = self._host
        for dock in self.all:
            dock.setFloating(False)
            host.removeDockWidget(dock)
        for group, (first, *others) in self._groups.items():
            host.addDockWidget(_BOTTOM if group is Group.BOTTOM else _RIGHT, first)
            for dock in others:
                host.tabifyDockWidget(first, dock)
        for dock in self._open_by_default:
            dock.show()
        side, bottom = self._groups[Group.UPPER_RIGHT][0], self._groups[Group.BOTTOM][0]
        side.raise_()
        host.resizeDocks([side], [round(host.width() * _SIDE_WIDTH)], Qt.Orientation.Horizontal)
        self._set_height(bottom, _BOTTOM_HEIGHT)

    def reveal(self, dock: Dock[Any]) -> None:
        """A dock that is usually closed opens with room to read what is in it."""
        was_closed = dock.isHidden()
        dock.reveal()
        if was_closed and dock not in self._open_by_default:
            self._set_height(dock, _LIST_HEIGHT if dock in self.lists else _ROOMY_HEIGHT)

    def enter(self, dock: Dock[Any]) -> None:
        self.reveal(dock)
        dock.enter()

    def narrow_side(self) -> None:
        """Make room for the scripts beside the console."""
        side, width = self._groups[Group.UPPER_RIGHT][0], round(self._host.width() * _NARROW_WIDTH)
        if side.width() > width:
            self._host.resizeDocks([side], [width], Qt.Orientation.Horizontal)

    def enlarge(self, dock: Dock[Any], share: float) -> None:
        """Give it at least this share of the window's height."""
        if dock.height() < round(self._host.height() * share):
            self._set_height(dock, share)

    def separate(self, dock: Dock[Any], other: Dock[Any]) -> None:
        """Move `dock` to the side if it is a tab of `other`, so that both can be seen."""
        if not dock.isFloating():
            dock.show()
            if dock in self._host.tabifiedDockWidgets(other):
                self._host.removeDockWidget(dock)
                self._host.addDockWidget(_RIGHT, dock)

    def _set_height(self, dock: Dock[Any], share: float) -> None:
        height = round(self._host.height() * share)
        self._host.resizeDocks([dock], [height], Qt.Orientation.Vertical)
