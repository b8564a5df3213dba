"""`[]plot`, which hands its arguments to the host to draw."""

from interp.primitives.table import Task, dyadic, monadic
from interp.runtime.workspace import Workspace
from interp.values.model import Value


@monadic(
    "[]plot",
    "plot",
    "",
    "Plots a vector as a line, the columns of a matrix or table as lines, or a dictionary as bars.",
    "",
    direct=False,
)
def plot(ws: Workspace, right: Value) -> Task:
    return plot_against(ws, None, right)


@dyadic(
    "[]plot",
    "plot against",
    "",
    "Plots the right argument against the numbers, dates, times or labels on the left. For a "
    "table, the left argument can be a symbol that names a column. It can also be options, as in "
    "'style:bars; title:Sales; xlabel:Month; ylabel:Euros; log:y; file:sales.png'.",
    "",
    direct=False,
)
def plot_against(ws: Workspace, left: Value | None, right: Value) -> Task:
    """A task, because only a task may end without a result."""
    from interp.plotting.charts import chart_with
    from interp.plotting.data import data_of
    from interp.plotting.options import split_left
    from interp.plotting.saving import save_chart

    x, options = split_left(left, right)
    if options is None:
        data_of(ws, x, right)  # so that every host refuses the same arguments
        ws.host.plot(x, right)
    elif options.file:
        chart = chart_with(ws, x, right, options)
        save_chart(ws, chart, ws.folders.place(options.file), options.size)
    else:
        ws.host.plot_chart(x, right, chart_with(ws, x, right, options))
    yield from ()
    return None
