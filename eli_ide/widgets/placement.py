"""Where windows go on the screen."""

from PySide6.QtCore import QMargins, QPoint, QRect, QSize, Qt
from PySide6.QtGui import QScreen
from PySide6.QtWidgets import QWidget

_FRAME = QMargins(8, 32, 8, 8)  # room for what the window manager adds


def place_near(window: QWidget, anchor: QWidget | QScreen, size: QSize, shift: int = 0) -> None:
    """Over the middle of `anchor`, or that far down and right of it, and wholly on its screen."""
    screen = anchor if isinstance(anchor, QScreen) else anchor.screen()
    room = screen.availableGeometry().marginsRemoved(_FRAME)
    place = QRect(QPoint(), size.boundedTo(room.size()))
    place.moveCenter(anchor.geometry().center() + QPoint(shift, shift))
    place.moveLeft(max(min(place.left(), room.right() + 1 - place.width()), room.left()))
    place.moveTop(max(min(place.top(), room.bottom() + 1 - place.height()), room.top()))
    window.setGeometry(place)


def bring_forward(window: QWidget) -> None:
    window.setWindowState(window.windowState() & ~Qt.WindowState.WindowMinimized)
    window.show()
    window.raise_()
    window.activateWindow()
