"""Plots. pyqtgraph is imported when the first one is drawn.

    plots = PlotView(ask)
    plots.drawn.connect(dock.raise_)
    plots.plot_variable("sales", "histogram")   # a key of interp.plotting.STYLES, or None
    plots.show_chart(chart)

For `[]plot`, the host's `plot(x, y)` calls `interp.plotting.chart_of(session.workspace, x, y)` on
the interpreter's thread, and sends that chart to `show_chart` on the window's.
"""

from eli_ide.plots.view import PlotView

__all__ = ["PlotView"]
