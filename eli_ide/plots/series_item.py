"""Lines, dots and bars, painted in pixels.

pyqtgraph's own items work in the data's units. There a million dots take seconds, thinning loses
the points beside a missing value, and an SVG file's six digits cannot tell two dates apart.
"""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen, QTransform

from interp.plotting import Series, line_points

Floats = NDArray[np.float64]

# Qt strokes a wide, smooth line slowly.
_MOST_SMOOTH = 1500  # points
_LONGEST_SMOOTH = 10_000  # pixels, up and down
_MOST_ROUND = 5000  # dots; more are set as pixels
_FAR = 1e7  # pixels
_SPARSE = 10
_AT_ONCE = 1 << 15  # points, so that the temporaries stay in the processor's cache


class _Pixels(NamedTuple):
    """The way from the data's units to the pixels of the plot's area."""

    transform: QTransform
    area: QRectF

    def across(self, x: Floats) -> Floats:
        return np.clip(x * self.transform.m11() + self.transform.dx(), -_FAR, _FAR)

    def down(self, y: Floats) -> Floats:
        return np.clip(y * self.transform.m22() + self.transform.dy(), -_FAR, _FAR)

    def inside(self, x: Floats, y: Floats) -> Iterator[tuple[Floats, Floats]]:
        """The points in view, some at a time, counted from the area's corner."""
        to, area = self
        for start in range(0, len(x), _AT_ONCE):
            across = x[start : start + _AT_ONCE] * to.m11() + (to.dx() - area.left())
            down = y[start : start + _AT_ONCE] * to.m22() + (to.dy() - area.top())
            seen = (across >= 0) & (across <= area.width()) & (down >= 0) & (down <= area.height())
            yield across[seen], down[seen]


class SeriesItem(pg.GraphicsObject):  # type: ignore[misc]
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
        pixels, (x, y) = _Pixels(to_pixels, to_pixels.mapRect(view)), self.series.levels[0]
        painter.save()
        painter.setWorldTransform(QTransform())
        if self.series.mark == "bars":
            self._bars(painter, x, y, pixels)
        elif self.series.mark == "dots":
            self._dots(painter, x, y, pixels)
        else:
            if self.series.mark == "line":
                width = int(pixels.area.width())
                x, y = line_points(self.series.levels, view.left(), view.right(), width)
            self._line(painter, x, y, pixels)
        painter.restore()

    def _line(self, painter: QPainter, x: Floats, y: Floats, pixels: _Pixels) -> None:
        across, down = pixels.across(x), pixels.down(y)
        travel = np.nansum(np.abs(np.diff(down)))
        smooth = len(x) <= _MOST_SMOOTH and travel < _LONGEST_SMOOTH
        pen = QPen(self.colour, 1.6 if smooth else 1)
        pen.setCosmetic(not smooth)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, bool(travel < 10 * _LONGEST_SMOOTH))
        painter.setPen(pen)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        there = ~np.isnan(x + y)
        joined = there[:-1] & there[1:]
        if joined.any():
            painter.drawPath(pg.arrayToQPath(across, down, connect="finite"))
        alone = there & ~np.append(joined, False) & ~np.append(False, joined)
        self._dots(painter, x[alone], y[alone], pixels)

    def _dots(self, painter: QPainter, x: Floats, y: Floats, pixels: _Pixels) -> None:
        seen = pixels.inside(x, y)
        first: list[tuple[Floats, Floats]] = []
        count = 0
        for across, down in seen:
            first.append((across, down))
            count += len(across)
            if count > _MOST_ROUND:
                self._specks(painter, chain(first, seen), pixels.area)
                return
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(self.colour)
        radius = 3 if count < 300 else 1.8
        for across, down in first:
            for point in map(QPointF, across.tolist(), down.tolist()):
                painter.drawEllipse(pixels.area.topLeft() + point, radius, radius)

    def _specks(
        self, painter: QPainter, points: Iterable[tuple[Floats, Floats]], area: QRectF
    ) -> None:
        width, height = int(area.width()) + 2, int(area.height()) + 2
        hit = np.zeros(height * width, bool)
        for across, down in points:
            hit[down.astype(np.intp) * width + across.astype(np.intp)] = True
        if np.count_nonzero(hit) * _SPARSE < hit.size:  # a lone pixel is hard to see
            hit[1:] |= hit[:-1]
            hit[width:] |= hit[:-width]
        colours = hit * np.uint32(self.colour.rgba())
        image = QImage(colours.data, width, height, QImage.Format.Format_ARGB32_Premultiplied)
        painter.drawImage(area.topLeft(), image.copy())

    def _bars(self, painter: QPainter, x: Floats, y: Floats, pixels: _Pixels) -> None:
        there, half = ~np.isnan(x + y), self.series.width / 2
        x, y, zero = x[there], y[there], float(pixels.down(np.array([self.series.base]))[0])
        edges = pixels.across(x - half), pixels.across(x + half), pixels.down(y)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        for left, right, top in zip(*edges, strict=True):
            width = max(1, round(right) - round(left) - int(right - left > 4))
            painter.fillRect(QRectF(round(left), top, width, zero - top).normalized(), self.colour)
