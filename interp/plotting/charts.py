"""The five styles of chart."""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from interp.errors import EliError, plural
from interp.plotting.data import Axis, Data, data_of
from interp.plotting.options import Look, Options, Style
from interp.plotting.thinning import Points, levels_of
from interp.values.context import Context
from interp.values.kinds import FLOAT, Array
from interp.values.model import Value

MOST_SERIES = 50
MOST_BARS = 2000
_MOST_JOINED = 20_000  # points of a line that doubles back, and so cannot be thinned
_MOST_DOTS = 1_000_000
_MOST_BINS = 100
_WIDEST_IMAGE = 2000


class Series(NamedTuple):
    name: str
    mark: Literal["line", "path", "dots", "bars"]  # a line's x ascends, and a path's need not
    levels: tuple[Points, ...]  # the points; for a line, then coarser likenesses of them
    width: float = 0.0  # of a bar
    base: float = 0.0  # from which it rises


class Chart(NamedTuple):
    data: Data
    title: str
    style: Style
    x: Axis
    y_name: str
    series: tuple[Series, ...]
    x_range: tuple[float, float]
    y_range: tuple[float, float]  # of a heat map, the range of its colours
    note: str = ""
    image: Array | None = None  # of a heat map
    look: Look = Look()  # on a log scale, the points and the ranges are logarithms


def chart_of(
    env: Context, x: Value | None, y: Value, style: Style | None = None, title: str = ""
) -> Chart:
    """`env` is the session's workspace. With no style, the value's kind chooses one."""
    return chart_with(env, x, y, Options(style, Look(title)))


def chart_with(env: Context, x: Value | None, y: Value, options: Options) -> Chart:
    data, style = data_of(env, x, y, options.by), options.style
    if style is None:
        few = data.y.size <= MOST_BARS
        style = "heat map" if len(data.y) > MOST_SERIES else "bars" if data.bars and few else "line"
    return _styled(data, style, options.look)


def restyled(chart: Chart, style: Style, look: Look | None = None) -> Chart:
    return _styled(chart.data, style, look or chart.look)


def _styled(data: Data, style: Style, look: Look) -> Chart:
    if len(data.y) > MOST_SERIES and style != "heat map":
        raise EliError(
            "limit error",
            f"{len(data.y):,} columns are too many to tell apart; only a heat map shows over "
            f"{MOST_SERIES}",
        )
    if style == "heat map" and (look.log_x or look.log_y):
        raise EliError("domain error", "a heat map has no log scale")
    y_name = data.measure or (
        data.names[0] if len(data.names) == 1 and data.present is None else ""
    )
    bins_logs = look.log_x and style == "histogram"
    drawn = data._replace(y=_logarithms(data.y)) if bins_logs else data
    ranges = _range(drawn.x.places), _range(drawn.y)
    chart = STYLES[style](Chart(drawn, look.title, style, data.x, y_name, (), *ranges, look=look))
    lost = np.count_nonzero(data.y <= 0) if bins_logs else 0
    if look.log_y or (look.log_x and not bins_logs):
        chart, more = _on_log_scales(chart, look.log_x and not bins_logs, look.log_y)
        lost += more * (style != "histogram")
    note = f" A log scale leaves out {plural(int(lost), 'value')} of 0 or less." * bool(lost)
    return chart._replace(
        data=data,
        x=chart.x._replace(
            name=chart.x.name if look.x_label is None else look.x_label,
            scale="log" if look.log_x else chart.x.scale,
        ),
        y_name=chart.y_name if look.y_label is None else look.y_label,
        note=f"{data.note} {chart.note}{note}".strip(),
    )


def _logarithms(numbers: Array) -> Array:
    if not (numbers > 0).any():
        raise EliError("domain error", "a log scale needs numbers above 0")
    return np.log10(np.where(numbers > 0, numbers, np.nan))


def _on_log_scales(chart: Chart, log_x: bool, log_y: bool) -> tuple[Chart, int]:
    """The chart, and how many points it has lost."""
    if log_x and (chart.style == "bars" or chart.x.scale not in ("number", "index")):
        raise EliError("domain error", "log:x needs lines or dots, with numbers for x")
    series, lost = [], 0
    for each in chart.series:
        x, y = each.levels[0]
        if log_x:
            lost += int(np.count_nonzero(x <= 0))
            x, y = np.log10(x[x > 0]), y[x > 0]
        if log_y:
            lost += int(np.count_nonzero(y <= 0))
            y = np.log10(np.where(y > 0, y, np.nan))
        series.append(each._replace(levels=levels_of(x, y) if each.mark == "line" else ((x, y),)))
    xs, ys = (np.concatenate([each.levels[0][axis] for each in series]) for axis in (0, 1))
    if np.isnan(ys).all():
        raise EliError("domain error", "a log scale needs numbers above 0")
    low, high = _range(ys)
    if log_y and series[0].mark == "bars":  # they rise from the power of ten below the lowest
        low = math.ceil(low) - 1.0
        series = [each._replace(base=low) for each in series]
    x_range = _range(xs) if log_x else chart.x_range
    return chart._replace(series=tuple(series), x_range=x_range, y_range=(low, high)), int(lost)


def _range(numbers: Array) -> tuple[float, float]:
    return float(np.fmin.reduce(numbers, None)), float(np.fmax.reduce(numbers, None))


def _named(data: Data) -> list[tuple[str, Array]]:
    names = data.names or [str(number + data.origin) for number in range(len(data.y))]
    return list(zip(names, data.y, strict=True))


def _lines(chart: Chart) -> Chart:
    x = chart.x.places
    order: Array | slice = slice(None)
    if not (x[1:] >= x[:-1]).all():
        if chart.x.scale == "number" and not chart.data.keyed and not (x[1:] <= x[:-1]).all():
            return _paths(chart)
        order = np.argsort(x, kind="stable")[: np.count_nonzero(~np.isnan(x))]
    x, present, lines = x[order], chart.data.present, []
    for number, (name, y) in enumerate(_named(chart.data)):
        own = slice(None) if present is None else present[number][order]
        lines.append(Series(name, "line", levels_of(x[own], y[order][own])))
    return chart._replace(series=tuple(lines))


def _paths(chart: Chart) -> Chart:
    if chart.data.y.size > _MOST_JOINED:
        dots = _dots(chart, chart.x.places, _named(chart.data))
        return dots._replace(note=f"x is not in order, so the points are not joined. {dots.note}")
    paths = (Series(name, "path", ((chart.x.places, y),)) for name, y in _named(chart.data))
    return chart._replace(series=tuple(paths))


def _dots(chart: Chart, x: Array, named: list[tuple[str, Array]]) -> Chart:
    step = -(-len(x) * len(named) // _MOST_DOTS)
    dots = (Series(name, "dots", ((x[::step], y[::step]),)) for name, y in named)
    note = f"One point in {step:,} is drawn." if step > 1 else ""
    return chart._replace(series=tuple(dots), note=note)


def _scatter(chart: Chart) -> Chart:
    """With no x of their own, the other columns are drawn against the first."""
    named, y = _named(chart.data), chart.data.y
    if chart.x.scale in ("index", "label") and len(y) > 1 and chart.data.present is None:
        if np.isnan(y[0]).all() or np.isnan(y[1:]).all():
            raise EliError("domain error", "a scatter plot needs numbers for both x and y")
        (name, x), *named = named
        chart = chart._replace(
            x=Axis("number", x, name),
            y_name=named[0][0] if len(named) == 1 else "",
            x_range=_range(x),
            y_range=_range(y[1:]),
        )
    return _dots(chart, chart.x.places, named)


def _bars(chart: Chart) -> Chart:
    data, x = chart.data, chart.x.places
    if data.y.size > MOST_BARS:
        raise EliError(
            "limit error", f"a chart has at most {MOST_BARS:,} bars, not {data.y.size:,}"
        )
    gaps = np.diff(np.unique(x[~np.isnan(x)]))
    room = float(gaps.min()) if gaps.size else 1.0
    width = 0.8 * room / len(data.y)
    bars = (
        Series(name, "bars", ((x + (number + 0.5) * width - 0.4 * room, y),), width)
        for number, (name, y) in enumerate(_named(data))
    )
    (left, right), (low, high) = chart.x_range, chart.y_range
    return chart._replace(
        series=tuple(bars),
        x_range=(left - room / 2, right + room / 2),
        y_range=(min(low, 0.0), max(high, 0.0)),
    )


def _histogram(chart: Chart) -> Chart:
    """All series share the bins. Whole numbers get bins of a whole width, so none is favoured."""
    y, (low, high) = chart.data.y, chart.y_range
    count = min(_MOST_BINS, int(np.ceil(2 * y.shape[1] ** (1 / 3))))
    width = (high - low) / count
    if width <= 4 * np.spacing(max(abs(low), abs(high))):
        count, width = 1, max(1.0, abs(low) * 1e-6)
        low -= width / 2
    elif not (y % 1 > 0).any() and max(abs(low), abs(high)) < 2**50:
        width = 1.0 if high - low < max(count, 20) else float(np.ceil((high - low + 1) / count))
        low, count = low - 0.5, int((high - low) // width) + 1
    span = low, max(high, low + width * count)
    middles = low + width * (np.arange(count) + 0.5)
    counts = {name: np.histogram(row, count, span)[0] for name, row in _named(chart.data)}
    bars = (
        Series(name, "bars", ((middles, n.astype(FLOAT)),), width) for name, n in counts.items()
    )
    return chart._replace(
        x=Axis("number", middles, chart.y_name),
        y_name="count",
        series=tuple(bars),
        x_range=span,
        y_range=(0.0, float(max(n.max() for n in counts.values()))),
    )


def _heat_map(chart: Chart) -> Chart:
    """The matrix as it is printed: its first row at the top."""
    data = chart.data
    steps = [-(-length // _WIDEST_IMAGE) for length in data.y.shape]
    first = 0 if data.names else data.origin
    return chart._replace(
        x=Axis("label" if data.names else "index", np.zeros(0), labels=data.names),
        y_name="",
        x_range=(first - 0.5, first + len(data.y) - 0.5),
        image=np.ascontiguousarray(data.y[:: steps[0], :: steps[1]].T),
        note=f"One item in {steps[0] * steps[1]:,} is drawn." if max(steps) > 1 else "",
    )


STYLES: dict[Style, Callable[[Chart], Chart]] = {
    "line": _lines,
    "bars": _bars,
    "scatter": _scatter,
    "histogram": _histogram,
    "heat map": _heat_map,
}
