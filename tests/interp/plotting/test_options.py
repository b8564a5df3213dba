import struct

import numpy as np
import pytest

from interp.plotting import nearest

SALES = "r<-([m<-2024.01m 2024.01m 2024.02m 2024.03m;p<-`b `a `b `a] v<-10 1 100 0)"


@pytest.fixture
def plot(eli):
    charts = []
    eli.host.plot_chart = lambda x, y, chart: charts.append(chart)
    return lambda line: eli(SALES, line) or charts.pop()


def test_two_keys_give_a_series_for_each_value_of_the_second(plot):
    chart = plot("'title:Sales; by month; xlabel:' []plot r")
    assert (chart.title, chart.x.name, chart.y_name) == ("Sales; by month", "", "v")
    assert {s.name: s.levels[0][1].tolist() for s in chart.series} == {"a": [1, 0], "b": [10, 100]}


def test_a_log_scale_tells_what_it_leaves_out_and_points_at_true_values(plot):
    chart = plot("(`log `style:`y `bars) []plot r")
    np.testing.assert_array_equal(chart.series[1].levels[0][1], [1, 2, np.nan])
    assert chart.note == "A log scale leaves out 1 value of 0 or less."
    assert nearest(chart, chart.x.places[1] + 400_000, 1, (20_000, 0.01)).text == "2024-02\nb: 100"


def test_wrong_options_are_named(plot):
    assert plot("'titel:x' []plot r").endswith("no option titel; did you mean title?")
    assert "several rows" in plot("'by:p' []plot ([] m<-1 1;p<-`a;v<-2 3)")
    assert "numbers above 0" in plot("('log:x';0 _1) []plot 1 2")


def test_a_plot_is_saved_with_no_display(eli, monkeypatch):
    for name in "DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM":
        monkeypatch.delenv(name, raising=False)
    assert (
        eli(SALES, "'title:A&B; file:r.svg' []plot r", "'size:300x200; file:r.png' []plot r") == ""
    )
    assert ">A&amp;B</text>" in (eli.folder / "r.svg").read_text()
    assert struct.unpack(">II", (eli.folder / "r.png").read_bytes()[16:24]) == (600, 400)
