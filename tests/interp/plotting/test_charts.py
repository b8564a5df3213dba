"""From a value to a chart, without a window."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from interp import EliError, Session
from interp.plotting import chart_of, line_points, restyled
from interp.plotting.thinning import levels_of
from tests.interp.plotting.plotter import plotter


@pytest.fixture
def plotted(eli):
    return plotter(eli)


def points(chart):
    return {s.name: [axis.tolist() for axis in s.levels[0]] for s in chart.series}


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
