import subprocess
import sys

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPalette
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QComboBox

from eli_ide.plots import PlotView
from eli_ide.plots.axes import Axis
from interp.plotting import STYLES
from tests.interp.plotting.plotter import plotter

BLUE = QColor("#1f6fc4")


@pytest.fixture
def plotted(eli):
    return plotter(eli)


@pytest.fixture
def plots(desk):
    return desk.show(PlotView(desk.ask))


def inked(plots, x, y, image=None):
    """Whether the first series is drawn near a point."""
    canvas = plots.canvas
    image = image or canvas.viewport().grab().toImage()
    spot = canvas.mapFromScene(canvas.view_box.mapViewToScene(QPointF(x, y)))
    spot *= image.width() / canvas.viewport().width()
    near = (image.pixelColor(spot.x() + i, spot.y() + j) for i in (-1, 0, 1) for j in (-1, 0, 1))
    return any(abs(c.hue() - BLUE.hue()) < 8 and c.saturation() > 90 for c in near)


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


def test_a_save_on_a_full_disk_keeps_the_old_file(plots, plotted, tmp_path):
    resource = pytest.importorskip("resource")
    plots.show_chart(plotted("[]plot 3000?3000"))
    plots.save(path := tmp_path / "plot.svg")
    old, usual = path.read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    for limit in 0, 100, len(old) // 2:
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit, usual[1]))
        try:
            plots.save(path)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, usual)
        assert "Cannot write" in plots.notice.text()
        assert [each.read_bytes() for each in tmp_path.glob("plot*")] == [old]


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


def test_the_title_is_typed_and_the_pointer_reads_a_value(desk, plots, plotted, qtbot):
    plots.show_chart(plotted("10 20 30 []plot 5 700 9"))
    qtbot.keyClick(plots.canvas, Qt.Key.Key_L, Qt.KeyboardModifier.ControlModifier)
    qtbot.keyClicks(plots.focusWidget(), "Peak\r")
    desk.settle()
    assert plots.chart.title == "Peak"
    canvas = plots.canvas
    canvas.image()
    qtbot.mouseMove(
        canvas.viewport(), canvas.mapFromScene(canvas.view_box.mapViewToScene(QPointF(21, 650)))
    )
    qtbot.waitUntil(lambda: canvas.readout.text() == "20\n700")
