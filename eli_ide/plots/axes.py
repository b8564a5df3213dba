"""An axis for each scale: whole indices, numbers, dates, times of day, and labels."""

import math
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QFontMetrics

from interp.plotting import Scale

Ticks = list[tuple[float, list[float]]]

_CLOCK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200)
_WIDEST_LABEL = 140  # pixels
_NARROWEST_LABEL = 48
_LABELS_MEASURED = 200


class Axis(pg.AxisItem):  # type: ignore[misc]
    """One level of ticks, spaced so that their texts do not meet."""

    def __init__(self, side: str) -> None:
        super().__init__(side, maxTickLength=4)
        self.enableAutoSIPrefix(False)
        self._calendar = pg.DateAxisItem(side, utcOffset=0)
        self._scale: Scale = "number"
        self._labels: tuple[str, ...] = ()
        self._room = 0.0  # for each label, in pixels

    def measure(self, scale: Scale, labels: tuple[str, ...] = ()) -> None:
        self._scale, self._labels = scale, labels
        self.picture = None
        self.update()

    def generateDrawSpecs(self, painter: Any) -> Any:
        self._calendar.fontMetrics = painter.fontMetrics()
        return super().generateDrawSpecs(painter)

    def tickValues(self, low: float, high: float, size: float) -> Ticks:
        low, high = sorted((low, high))
        if not (high > low and size > 0):
            return []
        if self._scale == "date" and (dates := self._calendar.tickValues(low, high, size)):
            return list(dates)
        step = self._step((high - low) / size, max(abs(low), abs(high)))
        self._room = step * size / (high - low)
        values = [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
        if self._scale == "label":
            values = [value for value in values if 0 <= value < len(self._labels)]
        return [(step, values)]

    def _step(self, per_pixel: float, largest: float) -> float:
        metrics = QFontMetrics(self.font())
        if self.orientation != "bottom":
            least = per_pixel * metrics.height() * (1.2 if self._scale == "label" else 2.5)
        elif self._scale == "label":
            widest = max(map(metrics.horizontalAdvance, self._labels[:_LABELS_MEASURED]), default=0)
            fits = 1 / per_pixel >= _NARROWEST_LABEL
            least = 1 if fits else per_pixel * (min(widest, _WIDEST_LABEL) + 10)
        else:
            longest = "00:00:00.000" if self._scale == "clock" else _number(largest, per_pixel * 50)
            least = per_pixel * (metrics.horizontalAdvance(longest) + 30)
        if self._scale == "label":
            return max(1, math.ceil(least))
        if self._scale == "clock" and 0.5 < least <= _CLOCK_STEPS[-1]:
            return next(step for step in _CLOCK_STEPS if step >= least)
        power = 10.0 ** math.floor(math.log10(least))
        step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
        return max(step, 1) if self._scale == "index" else step

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        if self._scale == "date":
            return list(self._calendar.tickStrings(values, scale, spacing))
        if self._scale == "label":
            room = int(self._room) - 6 if self.orientation == "bottom" else _WIDEST_LABEL
            metrics, cut = QFontMetrics(self.font()), Qt.TextElideMode.ElideRight
            return [metrics.elidedText(self._labels[round(value)], cut, room) for value in values]
        spell = _clock if self._scale == "clock" else _number
        return [spell(value, spacing) for value in values]


def _number(value: float, step: float) -> str:
    """With as many digits as tell it from the next tick."""
    places = -math.floor(math.log10(step) + 1e-9)
    if value == 0:
        return "0"
    if -9 < places < 6:
        # A year reads badly with a comma.
        text = f"{value:{',' * (abs(value) >= 10_000)}.{max(places, 0)}f}"
    else:
        digits = max(1, math.floor(math.log10(abs(value))) + places + 1)
        text = f"{value:.{digits}g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")
    return text.replace("-", "−")


def _clock(seconds: float, step: float) -> str:
    minutes, milliseconds = divmod(round(seconds * 1000) % 86_400_000, 60_000)
    text = f"{minutes // 60:02}:{minutes % 60:02}:{milliseconds / 1000:06.3f}"
    return text[: 5 if step >= 60 else 8 if step >= 1 else None]
