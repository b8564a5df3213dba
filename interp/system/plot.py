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
    "table, the left argument can be a symbol that names a column.",
    "",
    direct=False,
)
def plot_against(ws: Workspace, left: Value | None, right: Value) -> Task:
    """A task, because only a task may end without a result."""
    from interp.plotting.data import data_of

    data_of(ws, left, right)  # so that every host refuses the same arguments
    ws.host.plot(left, right)
    yield from ()
    return None
