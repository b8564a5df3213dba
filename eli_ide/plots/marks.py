"""Lines, dots and bars, painted in pixels.

pyqtgraph's own items work in the data's units. There a million dots take seconds, thinning loses
the points beside a missing value, and an SVG file's six digits cannot tell two dates apart.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen, QTransform

from interp.plotting import Series, line_points

Floats = NDArray[np.float64]

_MOST_SMOOTH = 1500  # points; Qt strokes a wide, smooth line slowly
_MOST_ROUND = 5000  # dots; more are set as pixels
_FAR = 1e7  # pixels


class Marks(pg.GraphicsObject):  # type: ignore[misc]
    def __init__(self, series: Series, colour: QColor) -> None:
        super().__init__()
        self.series = series
        self.colour = colour

    def boundingRect(self) -> QRectF:
        return QRectF(self.viewRect() or QRectF())

    def viewTransformChanged(self) -> None:
        super().viewTransformChanged()
        self.prepareGeometryChange()

    def paint(self, painter: QPainter, *unused: Any) -> None:
        view, to_pixels = self.boundingRect(), painter.worldTransform()
        area, (x, y) = to_pixels.mapRect(view), self.series.levels[0]
        if self.series.mark == "line":
            x, y = line_points(self.series.levels, view.left(), view.right(), int(area.width()))

        def across(x: Floats) -> Floats:
            return np.clip(x * to_pixels.m11() + to_pixels.dx(), -_FAR, _FAR)

        def down(y: Floats) -> Floats:
            return np.clip(y * to_pixels.m22() + to_pixels.dy(), -_FAR, _FAR)

        painter.save()
        painter.setWorldTransform(QTransform())
        if self.series.mark == "bars":
            self._bars(painter, across, down)
        elif self.series.mark == "dots":
            self._dots(painter, across(x), down(y), area)
        else:
            self._line(painter, across(x), down(y), area)
        painter.restore()

    def _line(self, painter: QPainter, x: Floats, y: Floats, area: QRectF) -> None:
        smooth = len(x) <= _MOST_SMOOTH
        pen = QPen(self.colour, 1.6 if smooth else 1)
        pen.setCosmetic(not smooth)
        painter.setRenderHint(
            QPainter.RenderHint.Antialiasing, smooth or np.nansum(np.abs(np.diff(y))) < 1e5
        )
        painter.setPen(pen)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        there = ~np.isnan(x + y)
        joined = there[:-1] & there[1:]
        if joined.any():
            painter.drawPath(pg.arrayToQPath(x, y, connect="finite"))
        alone = there & ~np.append(joined, False) & ~np.append(False, joined)
        self._dots(painter, x[alone], y[alone], area)

    def _dots(self, painter: QPainter, x: Floats, y: Floats, area: QRectF) -> None:
        seen = (x >= area.left()) & (x <= area.right()) & (y >= area.top()) & (y <= area.bottom())
        x, y = x[seen], y[seen]
        if len(x) <= _MOST_ROUND:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(self.colour)
            radius = 3 if len(x) < 300 else 1.8
            for point in map(QPointF, x.tolist(), y.tolist()):
                painter.drawEllipse(point, radius, radius)
            return
        width, height = int(area.width()) + 1, int(area.height()) + 1
        pixels = np.zeros(height * width, np.uint32)
        rows, columns = (y - area.top()).astype(np.intp), (x - area.left()).astype(np.intp)
        pixels[rows * width + columns] = self.colour.rgba()
        image = QImage(pixels.data, width, height, QImage.Format.Format_ARGB32_Premultiplied)
        painter.drawImage(area.topLeft(), image)

    def _bars(
        self,
        painter: QPainter,
        across: Callable[[Floats], Floats],
        down: Callable[[Floats], Floats],
    ) -> None:
        x, y = self.series.levels[0]
        there, half = ~np.isnan(x + y), self.series.width / 2
        x, y, zero = x[there], y[there], float(down(np.zeros(1))[0])
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        for left, right, top in zip(across(x - half), across(x + half), down(y), strict=True):
            width = max(1, round(right) - round(left) - (right - left > 4))
            painter.fillRect(QRectF(round(left), top, width, zero - top).normalized(), self.colour)
