"""Where an error goes: to the nearest catch, or to an operator that made a guarded call.

A frame keeps nothing for a try. Its statement knows the handler, so a jump, an edit or a saved
suspension cannot leave one stale.
"""

from functools import partial
from typing import cast

from interp.errors import EliError, ErrorClass, Halt, Pause, Stop
from interp.runtime.calls import advance, unwind
from interp.runtime.frames import Frame, Step
from interp.runtime.workspace import Workspace
from interp.values.model import chars, make_list
from interp.values.symbols import symbol, symbols
from interp.values.tables import Dictionary

_WHOLE_CLASS = "left argument missing"
_FIELDS = symbols(["kind", "message", "place"])  # held here, and so never changed in place


def error_of_kind(kind: str, message: str) -> EliError | Stop:
    """The error that a catch would see with this `kind`."""
    if kind == "stop":
        return Stop(message)
    return EliError(cast(ErrorClass, kind if kind == _WHOLE_CLASS else f"{kind} error"), message)


def _described(halt: Halt) -> Dictionary:
    kind = symbol(halt.kind.removesuffix(" error"))
    return Dictionary(_FIELDS, make_list([kind, chars(halt.message), chars(halt.place or "")]))


def hand_over(ws: Workspace, halt: Halt, *, may_pause: bool) -> Halt | None:
    """None if the program goes on. Else what stops it: the same, or the debugger's pause."""
    if not isinstance(halt, EliError | Stop):
        return halt
    nearest: int | None = None  # the depth of the newest function
    for depth in range(len(ws.frames) - 1, ws.floor - 1, -1):
        frame = ws.frames[depth]
        if frame.function and nearest is None:
            nearest = depth
        if frame.guarded and isinstance(halt, EliError):
            unwind(ws, depth + 1)
            frame.guarded = False
            frame.step = Step(partial(_throw, ws, halt, frame.step), frame.step.statement)
            return None
        if frame.step.statement.instruction.handler >= 0 and halt.kind != "internal error":
            is_new = halt.place is None
            halt.place = _place(ws, halt) if is_new else halt.place
            if is_new and may_pause and nearest is not None and _wants_pause(ws):
                return _pause(ws, halt, nearest)
            unwind(ws, depth + 1)
            _enter_handler(ws, frame, halt)
            return None
    return halt


def _throw(ws: Workspace, halt: Halt, then: Step, frame: Frame) -> None:
    frame.step = then
    advance(ws, frame, halt)


def _place(ws: Workspace, halt: Halt) -> str:
    if halt.calls:  # it has come out of a script or a command
        return "{}[{}]".format(*halt.calls[0])
    for depth in range(len(ws.frames) - 1, ws.floor - 1, -1):
        if function := ws.frames[depth].function:
            return f"{function.spelling}[{ws.frames[depth].line}]"
    return ""


def _enter_handler(ws: Workspace, frame: Frame, halt: Halt) -> None:
    handler = frame.code.statements[frame.step.statement.instruction.handler]
    frame.go_to(handler)
    cell = ws.names[handler.instruction.name]
    if cell.function is None:  # else the handler's own statement reports that
        cell.value, cell.changed = _described(halt), True


def _wants_pause(ws: Workspace) -> bool:
    """A trial on a filler is no part of the program."""
    return ws.monitor.stops_at_caught and not any(f.guarded for f in ws.frames[ws.floor :])


def _pause(ws: Workspace, halt: Halt, depth: int) -> Pause:
    """Stop where it failed. Going on raises it again, so nothing runs twice."""

    def fail_again(frame: Frame) -> None:
        raise halt

    frame = ws.frames[depth]
    pause = Pause("breakpoint", f"a catch will take this {halt.kind}: {halt.message}")
    if depth == len(ws.frames) - 1 and halt.source is None and halt.span:
        pause.point_at(halt.span)
    unwind(ws, depth + 1)
    frame.go_to(frame.step.statement)
    frame.step = Step(fail_again, frame.step.statement)
    return pause
