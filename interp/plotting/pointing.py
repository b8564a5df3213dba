"""The value that is nearest to the pointer."""

from typing import NamedTuple

import numpy as np

from interp.plotting.charts import Chart, Series
from interp.plotting.data import Axis

_MOST_SEARCHED = 50_000  # points of a line on each side of the pointer
_DAY = 86_400


class Hit(NamedTuple):
    x: float  # where it is drawn
    y: float
    text: str


def nearest(chart: Chart, x: float, y: float, pixel: tuple[float, float]) -> Hit | None:
    """`pixel` is the width and the height of one, in the units of the axes."""
    if chart.image is not None:
        return _cell(chart, x, y)
    found = [(*best, n) for n, s in enumerate(chart.series) if (best := _closest(s, x, y, pixel))]
    if not found:
        return None
    _, across, up, number = min(found)
    series, place = chart.series[number], across
    if chart.style == "bars":  # which stand side by side around their x
        place = chart.x.places[np.nanargmin(np.abs(chart.x.places - across))]
    if chart.style == "histogram":
        ends = (_place(chart.x, across + side * series.width / 2) for side in (-1, 1))
        where = " to ".join(ends)
    else:
        where = _place(chart.x, place)
    name = f"{series.name}: " * (len(chart.series) > 1 or bool(chart.data.names))
    return Hit(across, up, f"{where}\n{name}{_number(10**up if chart.look.log_y else up)}")


def _closest(
    series: Series, x: float, y: float, pixel: tuple[float, float]
) -> tuple[float, float, float] | None:
    xs, ys = series.levels[0]
    if series.mark == "line":
        at = int(np.searchsorted(xs, x))
        near = slice(max(0, at - _MOST_SEARCHED), at + _MOST_SEARCHED)
        xs, ys = xs[near], ys[near]
    with np.errstate(all="ignore"):
        rise = ys * 0 if series.mark == "bars" and series.width / pixel[0] > 3 else ys - y
        distances = (
            ((xs - x) / pixel[0]) ** 2 + (rise / pixel[1]) ** 2 + 1e-9 * np.abs(ys - y) / pixel[1]
        )
    if np.isnan(distances).all():
        return None
    at = int(np.nanargmin(distances))
    return distances.item(at), xs.item(at), ys.item(at)


def _cell(chart: Chart, x: float, y: float) -> Hit | None:
    data = chart.data
    column = round(x) - (0 if data.names else data.origin)
    row = round(y) - (0 if data.x.labels else data.origin)
    if not (0 <= column < data.y.shape[0] and 0 <= row < data.y.shape[1]):
        return None
    name = data.names[column] if data.names else f"column {round(x)}"
    value = data.y[column, row]
    shown = "missing" if np.isnan(value) else _number(value)
    return Hit(round(x), round(y), f"{_place(data.x, data.x.places[row])}\n{name}: {shown}")


def _place(axis: Axis, place: float) -> str:
    if np.isnan(place):
        return "missing"
    if axis.scale == "label":
        return axis.labels[round(place)]
    if axis.scale not in ("date", "clock"):
        return _number(10**place if axis.scale == "log" else place)
    day, clock = str(np.datetime64(round(place * 1000), "ms")).split("T")
    clock = clock.removesuffix(".000").removesuffix(":00") if clock.endswith(".000") else clock
    if axis.scale == "clock":
        return clock
    return day[:-3] if axis.grain > _DAY else day if axis.grain == _DAY else f"{day} {clock}"


def _number(value: float) -> str:
    return f"{value:{',' * int(abs(value) >= 10_000)}.10g}".replace("-", "−")
