"""The label that shows every message, status and placeholder."""

from typing import Literal

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QSizePolicy

from eli_ide.widgets.formatting import error_text, tooltip
from interp import Report

# What a text does that is wider than its label. An elided one is whole in the tooltip.
Overflow = Literal["grow", "wrap", "elide"]


class Label(QLabel):
    """Plain text, in the colour that the theme gives its tone."""

    def __init__(self, text: str = "", tone: str = "", *, overflow: Overflow = "grow") -> None:
        super().__init__(text)
        self._elides = overflow == "elide"
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("tone", tone)
        if overflow != "grow":
            self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
            self.setWordWrap(overflow == "wrap")

    @property
    def is_error(self) -> bool:
        return bool(self.property("tone") == "error")

    def say(self, text: str, tone: str = "") -> None:
        self.setText(text.partition("\n")[0] if self._elides else text)
        if self._elides:
            self.setToolTip(tooltip(text))
        if self.accessibleName():  # a screen reader says that name in place of the text
            self.setAccessibleDescription(text)
        if tone != self.property("tone"):
            self.setProperty("tone", tone)
            self.style().unpolish(self)
            self.style().polish(self)

    def show_error(self, report: Report) -> None:
        self.say(error_text(report), "error")

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self._elides:
            super().paintEvent(event)
            return
        room = self.contentsRect()
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, room.width())
        with QPainter(self) as painter:
            painter.drawText(room, Qt.AlignmentFlag.AlignVCenter, text)


def placeholder(text: str) -> Label:
    """Says what will appear in a place that is empty."""
    label = Label(text, "muted")
    label.setAlignment(Qt.AlignmentFlag.AlignCenter)
    label.setWordWrap(True)
    return label
