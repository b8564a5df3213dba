"""Showing the user's own text, which must never be taken for markup."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QSizePolicy, QWidget

from eli_ide.widgets.viewkit import as_tooltip


class Label(QLabel):
    """Plain text, in the colour that the theme gives its tone."""

    def __init__(self, text: str = "", tone: str = "", parent: QWidget | None = None) -> None:
        super().__init__(text, parent)
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("tone", tone)

    def say(self, text: str, tone: str = "") -> None:
        self.setText(text)
        if tone != self.property("tone"):
            self.setProperty("tone", tone)
            self.style().unpolish(self)
            self.style().polish(self)


class Caption(Label):
    """One line of any length, which is cut short rather than widen its window."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent=parent)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def say(self, text: str, tone: str = "") -> None:
        super().say(text.partition("\n")[0], tone)
        self.setToolTip(tooltip(text))

    def paintEvent(self, event: QPaintEvent) -> None:
        room = self.contentsRect()
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, room.width())
        with QPainter(self) as painter:
            painter.drawText(room, Qt.AlignmentFlag.AlignVCenter, text)


class Placeholder(Label):
    """Says what will appear in a place that is empty."""

    def __init__(self, text: str) -> None:
        super().__init__(text, "muted")
        self.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setWordWrap(True)


def tooltip(text: str) -> str:
    return as_tooltip(text) if text else ""


def title(text: str) -> str:
    """A window's title, with a mark that Qt shows while the window is modified."""
    return f"{text.replace('[*]', '[*][*]')}[*] — ELI"
