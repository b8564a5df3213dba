"""The grid's column headings, each with a funnel that opens its filter."""

from PySide6.QtCore import QPoint, QPointF, QRect, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPolygonF
from PySide6.QtWidgets import QHeaderView, QWidget

from eli_ide.widgets.colours import shade

FUNNEL_WIDTH = 18  # pixels
_GRIP = 4  # at the edge, where a drag resizes the column
_FUNNEL = (-4.5, -4), (4.5, -4), (1, 0.5), (1, 4.5), (-1, 3.5), (-1, 0.5)


class Headings(QHeaderView):
    filter_requested = Signal(int)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(Qt.Orientation.Horizontal, parent)
        self.setObjectName("viewer_headings")
        self.setStyleSheet(f"QHeaderView::section {{ padding-right: {FUNNEL_WIDTH + 2}px; }}")
        self.setSectionsClickable(True)
        self.filtered: set[int] = set()

    def corner_below(self, section: int) -> QPoint:
        return self.mapToGlobal(
            QPoint(max(0, self.sectionViewportPosition(section)), self.height())
        )

    def paintSection(self, painter: QPainter, rect: QRect, section: int) -> None:
        painter.save()
        super().paintSection(painter, rect, section)
        painter.restore()
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(rect.right() - FUNNEL_WIDTH / 2 - 1, rect.center().y() + 1)
        is_on, palette = section in self.filtered, self.palette()
        painter.setPen(palette.accent().color() if is_on else shade(palette, 0.5))
        painter.setBrush(palette.accent() if is_on else Qt.BrushStyle.NoBrush)
        painter.drawPolygon(QPolygonF([QPointF(*point) for point in _FUNNEL]))
        painter.restore()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        x = event.position().toPoint().x()
        section = self.logicalIndexAt(x)
        to_edge = self.sectionViewportPosition(section) + self.sectionSize(section) - x
        is_asked = _GRIP < to_edge <= FUNNEL_WIDTH or event.button() == Qt.MouseButton.RightButton
        if section >= 0 and is_asked:
            self.filter_requested.emit(section)
        else:
            super().mousePressEvent(event)
