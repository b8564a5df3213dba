import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPalette
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QComboBox

from eli_ide.plots import PlotView
from eli_ide.plots.axes import Axis
from interp import EliError, Session
from interp.plotting import STYLES, chart_of, line_points, restyled
from interp.plotting.thinning import levels_of

BLUE = QColor("#1f6fc4")


@pytest.fixture
def plotted(eli):
    """Types lines that end in `[]plot`, and gives the chart."""
    charts = []
    eli.host.plot = lambda x, y: charts.append(chart_of(eli.session.workspace, x, y))

    def plot(*lines):
        assert eli(*lines) == ""
        return charts.pop()

    return plot


@pytest.fixture
def plots(desk):
    return desk.show(PlotView(desk.ask))


def points(chart):
    return {s.name: [axis.tolist() for axis in s.levels[0]] for s in chart.series}


def inked(plots, x, y, image=None):
    """Whether the first series is drawn near a point."""
    canvas = plots.canvas
    image = image or canvas.viewport().grab().toImage()
    spot = canvas.mapFromScene(canvas.view_box.mapViewToScene(QPointF(x, y)))
    spot *= image.width() / canvas.viewport().width()
    near = (image.pixelColor(spot.x() + i, spot.y() + j) for i in (-1, 0, 1) for j in (-1, 0, 1))
    return any(abs(c.hue() - BLUE.hue()) < 8 and c.saturation() > 90 for c in near)


def test_a_vector_is_a_line_over_its_indices(plotted):
    assert points(plotted("[]IO<-0", "[]plot 5 7")) == {"0": [[0, 1], [5, 7]]}


def test_each_column_of_a_matrix_is_a_line(plotted):
    chart = plotted("10 20 []plot 2 2#!4")
    assert points(chart) == {"1": [[10, 20], [1, 3]], "2": [[10, 20], [2, 4]]}


def test_a_dictionary_gives_bars(plotted):
    chart = plotted("[]plot `a `b:3 _4")
    assert (chart.style, chart.x.labels, chart.y_range) == ("bars", ("a", "b"), (-4, 3))


def test_a_table_is_drawn_in_order_of_its_leading_dates(plotted):
    chart = plotted("[]plot ([] d<-1970.01.03 0nd 1970.01.02; s<-`a `b `c; n<-1 2 3)")
    assert (chart.x.scale, chart.x.name) == ("date", "d")
    assert points(chart) == {"n": [[86_400, 172_800], [3, 1]]}
    assert "left out: s" in chart.note


def test_a_symbol_names_the_column_for_x(plotted):
    assert points(plotted("`b []plot ([] a<-1 2; b<-5 6)")) == {"a": [[5, 6], [1, 2]]}


def test_the_order_of_numeric_keys_does_not_matter(plotted):
    assert points(plotted("[]plot ([k<-2 3 1] n<-5 6 7)")) == {"n": [[1, 2, 3], [7, 5, 6]]}


@pytest.mark.parametrize(
    ("x", "ticks"),
    [
        ("1995.06.01 2024.06.01", ["2000", "2010", "2020"]),
        ("2023.11.15 2024.08.15", ["2024-01", "2024-04", "2024-07"]),
        ("2024.02.28T20:00 2024.02.29T07:00", ["00:00\n2024-02-29", "06:00\n2024-02-29"]),
        ("09:10 10:50", ["09:30", "10:00", "10:30"]),
        ("_0.25 0.25", ["−0.2", "−0.1", "0", "0.1", "0.2"]),
    ],
)
def test_the_ticks_of_an_axis(qapp, plotted, x, ticks):
    chart, axis = plotted(f"{x} []plot 1 2"), Axis("bottom")
    font = axis.font()
    font.setPixelSize(12)
    axis.setFont(font)
    axis.measure(chart.x.scale)
    ((step, values),) = axis.tickValues(*chart.x_range, 260)
    assert axis.tickStrings(values, 1, step) == ticks


def test_a_curve_that_doubles_back_keeps_its_order(plotted):
    assert points(plotted("0 1 0 []plot 1 2 3")) == {"1": [[0, 1, 0], [1, 2, 3]]}


def test_scatter_takes_x_from_the_first_column(plotted):
    chart = restyled(plotted("[]plot ([] a<-4 1; b<-5 6)"), "scatter")
    assert (chart.x.name, points(chart)) == ("a", {"b": [[4, 1], [5, 6]]})


def test_a_histogram_of_whole_numbers_has_a_bar_for_each(plotted):
    chart = restyled(plotted("[]plot 1 3 3 0n 4"), "histogram")
    assert points(chart) == {"1": [[1, 2, 3, 4], [1, 0, 2, 1]]}


@given(st.lists(st.floats(-1e100, 1e100) | st.integers(-99, 10**6).map(float), min_size=1))
def test_a_histogram_counts_every_number(numbers):
    chart = chart_of(Session().workspace, None, np.array(numbers), "histogram")
    assert chart.series[0].levels[0][1].sum() == len(numbers)


@pytest.mark.parametrize(
    ("line", "kind", "message"),
    [
        ("[]plot 'abc'", "domain", "must be numbers, not characters"),
        ("[]plot !0", "domain", "no numbers to plot"),
        ("[]plot 0n 0n", "domain", "no numbers to plot"),
        ("[]plot 1j2 3", "domain", "must be real"),
        ("[]plot 2 2 2#1", "rank", "a vector or a matrix"),
        ("1 2 []plot !3", "length", "x has 2 items"),
        ("(2 2#1) []plot !2", "rank", "x must be a vector"),
        ("[]plot ([] s<-`a `b)", "domain", "a column of numbers"),
        ("`z []plot ([] a<-1 2)", "value", "no column z"),
        ("[]plot 1e300 2", "limit", "must lie between"),
        ("[]plot !3", "domain", "drawn in the window"),
    ],
)
def test_refusals(eli, line, kind, message):
    with pytest.raises(EliError, match=message) as refused:
        eli.session.eval(line)
    assert refused.value.kind == f"{kind} error"


def test_thinning_keeps_peaks_and_gaps():
    x, y = np.arange(1e6), np.zeros(10**6)
    y[::7] = y[600_000:700_000] = np.nan
    y[123_457], y[900_001] = 5, -3
    at, heights = line_points(levels_of(x, y), 0, 1e6, 500)
    assert len(at) <= 1002
    assert (np.nanmin(heights), np.nanmax(heights)) == (-3, 5)
    gaps = at[np.isnan(heights)]
    assert 600_000 <= gaps.min() < 603_000
    assert 697_000 < gaps.max() <= 700_000
    close = line_points(levels_of(x, y), 123_456.5, 123_457.5, 500)
    assert close[0].tolist() == [123_456, 123_457, 123_458]


def test_a_missing_value_makes_a_gap_and_a_lone_point_a_dot(plots, plotted):
    plots.show_chart(plotted("[]plot 1 1 0n 1 0n 0 2"))
    assert [inked(plots, x, 1) for x in (1.5, 2.5, 3, 4, 5)] == [True, False, False, True, False]


@pytest.mark.parametrize("suffix", [".png", ".svg"])
def test_a_saved_picture_opens_with_the_line_in_its_place(plots, plotted, tmp_path, suffix):
    plots.show_chart(plotted("2024.05.01T10:00:00 2024.05.01T10:00:10 []plot 0 10"))
    path = tmp_path / f"plot{suffix}"
    plots.save(path)
    image = QImage(str(path))
    if suffix == ".svg":
        image = QImage(plots.canvas.viewport().size(), QImage.Format.Format_RGB32)
        with QPainter(image) as painter:
            QSvgRenderer(str(path)).render(painter)
    start = plots.chart.x_range[0]
    assert inked(plots, start + 3, 3, image)
    assert not inked(plots, start + 3, 7, image)


def test_a_failed_save_says_why(plots, plotted, tmp_path):
    plots.show_chart(plotted("[]plot !3"))
    plots.save(tmp_path / "none" / "plot.png")
    assert plots.notice.is_error
    assert "Cannot write" in plots.notice.text()


def test_keys_zoom_pan_fit_and_go_back(plots, plotted, qtbot):
    first = plotted("[]plot 1 2")
    plots.show_chart(first)
    plots.show_chart(plotted("[]plot !100"))
    box = plots.canvas.view_box
    whole = box.viewRect()
    qtbot.keyClick(plots.canvas, "+", Qt.KeyboardModifier.ShiftModifier)
    qtbot.keyClick(plots.canvas, Qt.Key.Key_Right)
    assert box.viewRect().width() == pytest.approx(whole.width() * 0.8)
    assert box.viewRect().center().x() > whole.center().x()
    qtbot.keyClick(plots.canvas, Qt.Key.Key_Home)
    assert box.viewRect() == whole
    qtbot.keyClick(plots.canvas, Qt.Key.Key_PageUp)
    assert plots.chart is first


@pytest.mark.parametrize(
    "value",
    [
        "7",
        "3 3 3",
        "1e_40 2e_40",
        "_1e40 2e40",
        "20 3#!60",
        "`a `b:1 0n",
        "([t<-10:00 11:30] n<-1 2)",
    ],
)
def test_every_style_draws(desk, plots, value):
    desk(f"v<-{value}")
    for style in STYLES:
        plots.plot_variable("v", style)
        desk.settle()
        assert plots.chart.style == style
        assert not plots.canvas.image().allGray()
        for factor in 1e-30, 1e90:  # an error while painting would fail the test
            plots.canvas.view_box.scaleBy((factor, factor))
            plots.grab()


def test_a_style_that_does_not_suit_is_refused(desk, plots, plotted, qtbot):
    plots.show_chart(plotted("[]plot !5000"))
    styles = plots.findChild(QComboBox, "plots_style")
    styles.setFocus()
    qtbot.keyClick(styles, Qt.Key.Key_Down)
    desk.settle()
    assert "at most 2,000 bars" in plots.notice.text()
    assert plots.chart.style == "line"


def test_it_follows_the_palette(plots, plotted):
    plots.show_chart(plotted("[]plot !3"))
    palette = plots.palette()
    palette.setColor(QPalette.ColorRole.Base, QColor("#102030"))
    plots.setPalette(palette)
    assert plots.canvas.viewport().grab().toImage().pixelColor(2, 2).name() == "#102030"


def test_pyqtgraph_is_imported_by_the_first_plot_and_the_process_still_ends_cleanly():
    code = """
import sys
from PySide6.QtWidgets import QApplication
import eli_ide.viewer
from eli_ide.plots import PlotView
from interp import Session
from interp.plotting import chart_of

application = QApplication([])
views = [PlotView(None) for _ in range(8)]
print("pyqtgraph" in sys.modules)
for view in views:
    view.show_chart(chart_of(Session().workspace, None, 7))
    view.grab()
"""
    ended = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=False
    )
    assert (ended.returncode, ended.stdout, ended.stderr) == (0, "False\n", "")
