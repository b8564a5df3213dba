"""The commands that take changes back."""

from collections.abc import Callable

from interp.debugger.stepping import debugger_of
from interp.errors import EliError, Report
from interp.runtime.workspace import Workspace
from interp.syntax.commands import command
from interp.undo.history import History


def _history(ws: Workspace, name: str) -> History:
    if not ws.host.interactive or ws.folders.scripts:
        raise EliError("domain error", f"{name} works at a prompt, and not in a script or a pipe")
    return debugger_of(ws).history


@command(
    ")undo",
    "Takes back the last line or action that changed the workspace. Written files stay.",
    replaces=True,
)
def undo(ws: Workspace) -> None:
    _travel(ws, _history(ws, ")undo").undo)


@command(")redo", "Restores what )undo or )step back took back.", replaces=True)
def redo(ws: Workspace) -> None:
    _travel(ws, _history(ws, ")redo").redo)


def step_back(ws: Workspace) -> None:
    for label in debugger_of(ws).history.step_back():
        ws.host.note(f"also undone: {label}")
    if place := _place(ws):
        ws.host.report(place)


def _travel(ws: Workspace, go: Callable[[], str]) -> None:
    before = _place(ws)
    ws.host.write(go() + "\n")
    if (place := _place(ws)) and place != before:
        ws.host.report(place)


def _place(ws: Workspace) -> Report | None:
    """Where the newest suspended function stands, as a step reports it."""
    frame = ws.frames[-1] if ws.frames else None
    if not (frame and frame.function and frame.suspension):
        return None
    span = frame.suspension.span
    return Report("step", "", frame.code.lines[span.line], span, frame.function.spelling)
