"""Draws one chart with pyqtgraph, in the palette's colours."""

import atexit
import html
import weakref
from functools import partial

import pyqtgraph as pg
import shiboken6
from PySide6.QtCore import QBuffer, QByteArray, QEvent, QPoint, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPaintDevice, QPainter, QPaintEvent, QPen
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QGraphicsView

from eli_ide.plots.axes import OVERHANG, Axis
from eli_ide.plots.series_item import SeriesItem
from eli_ide.widgets.accessibility import named
from eli_ide.widgets.actions import add_action
from eli_ide.widgets.colours import is_dark, muted, shade
from eli_ide.widgets.labels import Label
from interp.plotting import Chart, Hit, Scale, nearest

_ON_LIGHT = ("#1f6fc4", "#c2570c", "#1a8043", "#c62f5b", "#7a4fc9", "#0b7d8a", "#8a6d00", "#667085")
_ON_DARK = ("#6cb2ff", "#ffa057", "#5fd38a", "#ff8aa8", "#bb9cff", "#4fd0dc", "#e3c74f", "#aab3c2")
_MOST_IN_LEGEND = 24
_GOLDEN_ANGLE = 0.382  # of a turn; hues so far apart never come round to the same one
_MARK = 5  # pixels
_IMAGE_SCALE = 2
_FAR = 1e200
_FINEST = 1e-11  # the narrowest view, as a share of the numbers in it


class Canvas(pg.GraphicsLayoutWidget):  # type: ignore[misc]
    chart: Chart | None = None

    def __init__(self) -> None:
        super().__init__()
        named(self, "plots_canvas", "Plot")
        self.setFrameShape(QGraphicsView.Shape.NoFrame)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.ci.setContentsMargins(8, 10, OVERHANG, 6)
        self._axes = {side: Axis(side) for side in ("left", "bottom")}
        self._plot = self.ci.addPlot(0, 0, axisItems=self._axes, enableMenu=False)
        self._plot.hideButtons()
        self.view_box = self._plot.getViewBox()
        self.view_box.disableAutoRange()
        self._legend = self.ci.addLabel("", 1, 0)
        self._colour_bar: pg.ColorBarItem | None = None
        self._hit: Hit | None = None
        self.readout = named(Label(), "plots_readout", "Value at the pointer")
        self.readout.setParent(self)
        self.readout.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.readout.hide()
        self.view_box.sigRangeChanged.connect(lambda: self._point_at(None))
        atexit.register(_dispose_of, weakref.ref(self))
        add = partial(add_action, self)
        add("plots_zoom_in", "Zoom &In", "+; =", partial(self._zoom, 0.8))
        add("plots_zoom_out", "Zoom &Out", "-", partial(self._zoom, 1.25))
        for way, x, y in ("Left", -1, 0), ("Right", 1, 0), ("Up", 0, 1), ("Down", 0, -1):
            add(f"plots_pan_{way.lower()}", f"Pan {way}", way, partial(self._pan, x, y))

    def draw(self, chart: Chart) -> None:
        self.chart = chart
        self._point_at(None)
        self.setAccessibleDescription(f"{chart.style} {chart.title}".strip())
        self._paint_anew(chart)
        self.fit()

    def _paint_anew(self, chart: Chart) -> None:
        palette, plot = self.palette(), self._plot
        text, size = palette.text().color(), f"{1.2 * self.font().pointSizeF():.0f}pt"
        self.setBackground(palette.base().color())
        plot.clear()
        plot.setTitle(html.escape(chart.title) or None, color=text, bold=True, size=size)
        for side, name in ("left", chart.y_name), ("bottom", chart.x.name):
            axis = self._axes[side]
            axis.setPen(shade(palette, 0.4))
            axis.setTickPen(shade(palette, 0.1))
            axis.setLabel(html.escape(name))
            axis.setTextPen(muted(palette))
            axis.showLabel(bool(name))
            axis.setZValue(-1000)
        self._axes["bottom"].measure(chart.x.scale, chart.x.labels, chart.x.grain)
        linear: Scale = "index" if chart.style == "histogram" else "number"
        self._axes["left"].measure("log" if chart.look.log_y else linear)
        plot.showGrid(chart.image is None and chart.x.scale != "label", chart.image is None, 1.0)
        self.view_box.invertY(chart.image is not None)
        if self._colour_bar:
            plot.layout.removeItem(self._colour_bar)
            self.scene().removeItem(self._colour_bar)
            plot.layout.setColumnFixedWidth(4, 0)
            self._colour_bar = None
        if chart.image is not None:
            self._add_image(chart)
        entries = []
        for number, series in enumerate(chart.series):
            colour = _colour(number, on_dark=is_dark(palette))
            if chart.style == "histogram" and len(chart.series) > 1:
                colour.setAlpha(150)
            plot.addItem(SeriesItem(series, colour), ignoreBounds=True)
            name = html.escape(series.name).replace(" ", "&nbsp;")
            entries.append(f"<span style='color:{colour.name()}'>■</span>&nbsp;{name}")
        self._show_legend(
            entries if len(entries) > 1 or chart.data.present is not None else [], text
        )

    def _show_legend(self, entries: list[str], colour: QColor) -> None:
        more = ["…"] * (len(entries) > _MOST_IN_LEGEND)
        self._legend.item.setTextWidth(-1)
        self._legend.setText("&nbsp;&nbsp; ".join(entries[:_MOST_IN_LEGEND] + more), color=colour)
        self._wrap_legend()

    def _wrap_legend(self) -> None:
        label, room = self._legend, self.width() - 30
        label.item.setTextWidth(-1)
        if label.item.boundingRect().width() > room:
            label.item.setTextWidth(room)
        label.updateMin()
        label.setMaximumHeight(label.item.boundingRect().height() if label.text else 0)
        label.resizeEvent(None)

    def _add_image(self, chart: Chart) -> None:
        (left, right), (top, bottom) = chart.x_range, self._rows(chart)
        low, high = _spread(*chart.y_range)
        image = pg.ImageItem(chart.image, axisOrder="row-major", levels=(low, high))
        image.setRect(QRectF(left, top, right - left, bottom - top))
        self._plot.addItem(image, ignoreBounds=True)
        x = chart.data.x
        self._axes["left"].measure("label" if x.labels else "index", x.labels)
        self._colour_bar = bar = pg.ColorBarItem((low, high), 14, "viridis", interactive=False)
        bar.setImageItem(image, insert_in=self._plot)
        bar.axis.setStyle(maxTickLevel=0)
        bar.axis.setPen(shade(self.palette(), 0.4))
        bar.axis.setTextPen(muted(self.palette()))
        bar.axis.setWidth(None)

    @staticmethod
    def _rows(chart: Chart) -> tuple[float, float]:
        first = 0 if chart.data.x.labels else chart.data.origin
        return first - 0.5, first + chart.data.y.shape[1] - 0.5

    def fit(self) -> None:
        """Show the whole chart."""
        if (chart := self.chart) is None:
            return
        x = _spread(*chart.x_range, 86_400 if chart.x.scale == "date" else 1)
        y = _spread(*chart.y_range) if chart.image is None else self._rows(chart)
        self.view_box.setLimits(minXRange=_finest(*x), minYRange=_finest(*y), yMin=-_FAR, yMax=_FAR)
        if chart.x.scale == "date":  # a little more than the years 0 to 9999
            self.view_box.setLimits(minXRange=0.01, xMin=-7e10, xMax=2.7e11)
        else:
            self.view_box.setLimits(xMin=-_FAR, xMax=_FAR)
        self.view_box.setXRange(*x, padding=0.02 if chart.image is None else 0)
        self.view_box.setYRange(*y, padding=0.05 if chart.image is None else 0)

    def _zoom(self, factor: float) -> None:
        self.view_box.scaleBy((factor, factor))

    def _pan(self, across: int, up: int) -> None:
        view = self.view_box.viewRect()
        up = -up if self.view_box.yInverted() else up
        self.view_box.translateBy(x=across * view.width() / 10, y=up * view.height() / 10)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        spot, hit = self.mapToScene(event.position().toPoint()), None
        if self.chart and not event.buttons() and self.view_box.sceneBoundingRect().contains(spot):
            at = self.view_box.mapSceneToView(spot)
            hit = nearest(self.chart, at.x(), at.y(), self.view_box.viewPixelSize())
        self._point_at(hit)

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self._point_at(None)

    def _spot(self, hit: Hit) -> QPoint:
        return QPoint(self.mapFromScene(self.view_box.mapViewToScene(QPointF(hit.x, hit.y))))

    def _point_at(self, hit: Hit | None) -> None:
        if hit == self._hit:
            return
        self._hit, label = hit, self.readout
        label.setVisible(hit is not None)
        self.viewport().update()
        if hit:
            label.say(hit.text)
            label.adjustSize()
            spot, gap = self._spot(hit), 2 * _MARK
            x = (
                spot.x() + gap
                if spot.x() + gap + label.width() < self.width()
                else spot.x() - gap - label.width()
            )
            label.move(
                max(0, x),
                min(max(0, spot.y() - gap - label.height()), self.height() - label.height()),
            )

    def paintEvent(self, event: QPaintEvent) -> None:
        """The ring is no part of the scene, and so of no saved picture."""
        super().paintEvent(event)
        if self._hit:
            with QPainter(self.viewport()) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setPen(QPen(self.palette().text(), 1.5))
                painter.drawEllipse(self._spot(self._hit), _MARK, _MARK)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self.chart:
            self._paint_anew(self.chart)

    def resizeEvent(self, event: QEvent | None) -> None:
        if self.chart:
            self._wrap_legend()
        super().resizeEvent(event)

    def _render_on(self, device: QPaintDevice) -> None:
        area = self.viewport().rect()
        with QPainter(device) as painter:
            painter.fillRect(area, self.palette().base())
            self.scene().prepareForPaint()
            self.scene().render(painter, QRectF(area), self.mapToScene(area).boundingRect())

    def image(self) -> QImage:
        image = QImage(self.viewport().size() * _IMAGE_SCALE, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(_IMAGE_SCALE)
        self._render_on(image)
        return image

    def png(self) -> QByteArray:
        buffer = QBuffer()
        self.image().save(buffer, "PNG")  # type: ignore[call-overload]  # the stub wants bytes
        return buffer.data()

    def svg(self) -> QByteArray:
        buffer, drawing = QBuffer(), QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
        drawing.setOutputDevice(buffer)
        drawing.setResolution(self.logicalDpiX())
        drawing.setSize(self.viewport().size())
        drawing.setViewBox(self.viewport().rect())
        drawing.setTitle(self.chart.title if self.chart else "")
        self._render_on(drawing)
        # Qt names its own font, which whatever shows the file may not have.
        own = f'font-family="{self.font().family()}'.encode()
        return buffer.data().replace(own + b'"', own + b', sans-serif"')


def _colour(number: int, *, on_dark: bool) -> QColor:
    colours = _ON_DARK if on_dark else _ON_LIGHT
    if number < len(colours):
        return QColor(colours[number])
    lightness = (0.8, 0.5)[number % 2] if on_dark else (0.25, 0.55)[number % 2]
    return QColor.fromHslF(number * _GOLDEN_ANGLE % 1, 0.7, lightness)


def _dispose_of(reference: "weakref.ref[Canvas]") -> None:
    """At exit PySide deletes what is left in any order, and a scene's items can crash in that."""
    if (canvas := reference()) is not None and shiboken6.isValid(canvas):
        shiboken6.delete(canvas)


def _spread(low: float, high: float, least: float = 1) -> tuple[float, float]:
    """A range of some width."""
    if high - low > max(abs(low) * _FINEST, 1e-150):
        return low, high
    half = max(least, abs(low) * 1e-6)
    return low - half, high + half


def _finest(low: float, high: float) -> float:
    return max(abs(low), abs(high)) * _FINEST
