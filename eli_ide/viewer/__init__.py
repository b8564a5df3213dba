"""The data viewer: one variable as a grid, or a list as a tree.

    viewer = DataViewer(ask, "sales")           # or DataViewer(ask, "i", level=0) for a local
    viewer.refresh()                            # after each line; it asks only for what is in view
    viewer.edited.connect(...)                  # it has assigned to the variable
    viewer.plot_requested.connect(plots.show_chart)

It is a plain widget, for a tab, a dock or a window, and keeps its `windowTitle` up to date.
"""

from eli_ide.viewer.data_viewer import DataViewer

__all__ = ["DataViewer"]
