"""An axis for each scale: whole indices, numbers, dates, times of day, and labels."""

import math

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFontMetrics, QPainter

from interp.plotting import Scale

OVERHANG = 26  # pixels
_DAY = 86_400
_MONTH = 30 * _DAY
_YEAR = 12 * _MONTH
_TIME_STEPS = (
    *(unit * count for unit in (1, 60) for count in (1, 2, 5, 10, 15, 30)),
    *(3600 * hours for hours in (1, 2, 3, 6, 12)),
    *(_DAY * days for days in (1, 2, 4, 7, 14)),
    *(_MONTH * months for months in (1, 2, 3, 6, 12)),
)
_WIDEST_LABEL = 140  # pixels
_NARROWEST_LABEL = 48
_LABELS_MEASURED = 200
_GAP = 16
_ROOM_FOR_POWER = 80
_MOST_POWER = 290


class Axis(pg.AxisItem):  # type: ignore[misc]
    """One level of ticks, spaced so that their texts do not meet."""

    def __init__(self, side: str) -> None:
        super().__init__(side, maxTickLength=0)
        self.enableAutoSIPrefix(False)
        self.setStyle(tickTextOffset=5)
        self._scale: Scale = "number"
        self._labels: tuple[str, ...] = ()
        self._grain = 0.0
        self._room = 0.0  # for each label, in pixels

    def measure(self, scale: Scale, labels: tuple[str, ...] = (), grain: float = 0.0) -> None:
        self._scale, self._labels, self._grain = scale, labels, grain
        self.picture = None
        self.update()

    def boundingRect(self) -> QRectF:
        """pyqtgraph leaves out a text that sticks out of this, as those at the ends do."""
        across, down = (OVERHANG, 0) if self.orientation == "bottom" else (0, OVERHANG // 3)
        return QRectF(super().boundingRect()).adjusted(-across, -down, across, down)

    def paint(self, painter: QPainter, *others: object) -> None:
        """In an SVG file the lines would otherwise be cut by the clip of the item before."""
        painter.setClipRect(self.boundingRect())
        super().paint(painter, *others)

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        low, high = sorted((low, high))
        if not (high > low and size > 0):
            return []
        if self._scale == "log":
            room = (
                _ROOM_FOR_POWER
                if self.orientation == "bottom"
                else 1.8 * QFontMetrics(self.font()).height()
            )
            return [
                (
                    1,
                    _log_ticks(
                        max(low, -_MOST_POWER), min(high, _MOST_POWER), (high - low) / size * room
                    ),
                )
            ]
        step = max(self._step((high - low) / size, max(abs(low), abs(high))), self._grain)
        self._room = size * min(1, step / (high - low))
        if self._scale == "date" and step >= _MONTH:
            return [(step, _month_starts(low, high, round(step / _MONTH)))]
        values = [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
        if self._scale == "label":
            values = [value for value in values if 0 <= value < len(self._labels)]
        return [(step, values)]

    def _step(self, per_pixel: float, largest: float) -> float:
        metrics, across = QFontMetrics(self.font()), self.orientation == "bottom"
        if self._scale == "label":
            room = metrics.height() + 2
            if across and 1 / per_pixel >= _NARROWEST_LABEL:
                return 1
            if across:
                widths = map(metrics.horizontalAdvance, self._labels[:_LABELS_MEASURED])
                room = min(max(widths), _WIDEST_LABEL) + _GAP // 2
            return math.ceil(per_pixel * room)
        if not across:
            return self._round(per_pixel * metrics.height() * 1.8)
        step = self._round(per_pixel * _NARROWEST_LABEL)
        while True:
            sample = self.tickStrings([largest], 1, step)[0]
            if step / per_pixel >= metrics.size(0, sample).width() + _GAP:
                return step
            step = self._round(step * 1.01)

    def _round(self, least: float) -> float:
        """The smallest step of at least this size that a reader can count in."""
        if self._scale in ("date", "clock") and least > 0.5:
            years = _YEAR * _decimal_step(least / _YEAR)
            return next((step for step in _TIME_STEPS if step >= least), years)
        return max(_decimal_step(least), self._scale == "index")

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        if self._scale == "label":
            room = int(self._room) - 6 if self.orientation == "bottom" else _WIDEST_LABEL
            metrics, cut = QFontMetrics(self.font()), Qt.TextElideMode.ElideRight
            return [metrics.elidedText(self._labels[round(value)], cut, room) for value in values]
        if self._scale == "log":
            return list(map(_power, values))
        if to_text := {"clock": _clock, "date": _date}.get(self._scale):
            return [to_text(value, spacing) for value in values]
        return [_number(value, spacing, max(map(abs, values))) for value in values]


def _decimal_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next((power * factor for factor in (1, 2, 5) if power * factor >= least), power * 10)


def _log_ticks(low: float, high: float, least: float) -> list[float]:
    """The logarithms of round numbers, at least `least` apart."""
    if high - low < 0.7:  # so little that it is nearly linear
        step = _decimal_step(max(10**high - 10 ** (high - least), 1e-305))
        counts = range(max(1, math.ceil(10**low / step)), math.floor(10**high / step) + 1)
        return [math.log10(count * step) for count in counts[:100]]
    every, factors = math.ceil(least), (1, 2, 5) if least <= math.log10(2) else (1,)
    powers = range(math.floor(low / every) * every, math.ceil(high) + 1, every)
    ticks = (power + math.log10(factor) for power in powers for factor in factors)
    return [tick for tick in ticks if low <= tick <= high]


def _power(logarithm: float) -> str:
    mantissa, exponent = f"{10**logarithm:.11e}".split("e")
    return _number(10**logarithm, 10.0 ** (int(exponent) + 2 - len(mantissa.rstrip("0"))), 10_000)


def _month_starts(low: float, high: float, every: int) -> list[float]:
    first, last = np.array([low, high], np.int64).astype("M8[s]").astype("M8[M]").astype(int)
    months = np.arange(first - (first + 1970 * 12) % every, last + 1, every)
    seconds = months.astype("M8[M]").astype("M8[s]").astype(np.int64)
    return [float(second) for second in seconds if second >= low]


def _number(value: float, step: float, largest: float) -> str:
    """With as many digits as tell it from the next tick."""
    places = -math.floor(math.log10(step) + 1e-9)
    if value == 0:
        return "0"
    if -9 < places < 6:
        grouping = "," if largest >= 10_000 else ""  # a year reads badly with a comma
        text = f"{value:{grouping}.{max(places, 0)}f}"
    else:
        digits = max(1, math.floor(math.log10(abs(value))) + places + 1)
        text = f"{value:.{digits}g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")
    return text.replace("-", "−")


def _clock(seconds: float, step: float) -> str:
    minutes, milliseconds = divmod(round(seconds * 1000) % (_DAY * 1000), 60_000)
    text = f"{minutes // 60:02}:{minutes % 60:02}:{milliseconds / 1000:06.3f}"
    return text[: 5 if step >= 60 else 8 if step >= 1 else None]


def _date(seconds: float, step: float) -> str:
    day = str(np.datetime64(int(seconds // _DAY), "D"))
    if step < _DAY:
        return f"{_clock(seconds, step)}\n{day}"
    return day[: -6 if step >= _YEAR else -3 if step >= _MONTH else None]
