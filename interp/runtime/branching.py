"""Where `->` goes: within a function, out of executed text, or back into a suspended function."""

from interp.errors import EliError, Stop
from interp.runtime.calls import unwind
from interp.runtime.frames import Kind
from interp.runtime.workspace import Workspace
from interp.values import coerce
from interp.values.kinds import CHAR
from interp.values.model import Value, as_array, item_at, text_of

_LINES = (Kind.PROMPT, Kind.QUERY)


def line_below(ws: Workspace, depth: int) -> int:
    """The place on the stack of the typed line that started the frame at `depth`."""
    while ws.frames[depth].code.kind not in _LINES:
        depth -= 1
    return depth


def _is_typed_over_suspension(ws: Workspace, depth: int) -> bool:
    typed = ws.frames[depth].code.kind is Kind.PROMPT
    return typed and depth > 0 and ws.frames[depth - 1].suspension is not None


def branch(ws: Workspace, destination: Value) -> None:
    array = as_array(destination)
    if array.dtype == CHAR:
        raise Stop(text_of(array))
    line = coerce.integer(ws, item_at(array, (0,) * array.ndim), "a line number")
    frames, depth = ws.frames, len(ws.frames) - 1
    while frames[depth].code.kind in (Kind.EXECUTE, Kind.TASK):
        depth -= 1
    if frames[depth].function:
        unwind(ws, depth + 1)
        frames[depth].go_to(frames[depth].code.start_of(line))
    elif _is_typed_over_suspension(ws, depth):
        unwind(ws, depth)
        resume(ws, line)
    elif line:
        raise EliError("value error", "no function is suspended, so there is no line to go to")
    else:
        unwind(ws, depth)


def resume(ws: Workspace, line: int) -> None:
    """Go on in the suspended function on top. On its own line, what has run is not run again."""
    frame = ws.frames[-1]
    ws.monitor.resuming(frame.step if line == frame.line else None)
    if line == frame.line:
        frame.site = frame.suspension = None
    else:
        frame.go_to(frame.code.start_of(line))
        frame.previous = None
    ws.floor = line_below(ws, len(ws.frames) - 1)


def drop_suspension(ws: Workspace) -> None:
    """A bare `->`. Typed, it drops the newest suspension; in a function, the calls under way."""
    start = line_below(ws, len(ws.frames) - 1)
    typed = not any(frame.function for frame in ws.frames[start:])
    if typed and _is_typed_over_suspension(ws, start):
        start = line_below(ws, start - 1)
    unwind(ws, start)
