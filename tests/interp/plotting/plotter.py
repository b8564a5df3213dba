from interp.plotting import chart_of


def plotter(eli):
    """A function that types lines that end in `[]plot`, and gives the chart."""
    charts = []
    eli.host.plot = lambda x, y: charts.append(chart_of(eli.session.workspace, x, y))

    def plot(*lines):
        assert eli(*lines) == ""
        return charts.pop()

    return plot
