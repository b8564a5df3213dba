"""The loop that runs the top frame, and what happens when a step fails."""

import numpy as np

from interp.errors import EliError, Halt
from interp.runtime.calls import advance, unwind
from interp.runtime.faults import as_halt
from interp.runtime.frames import Code, Frame, Kind, Step, Suspension
from interp.runtime.workspace import Workspace


def float_checks() -> np.errstate:
    """Primitives run under this: no value is infinite, and the missing number raises no alarm."""
    return np.errstate(over="raise", divide="raise", invalid="ignore", under="ignore")


def run(ws: Workspace, code: Code) -> None:
    """Run a line. An error inside a defined function leaves it suspended, and is raised."""
    nested = bool(ws.frames) and ws.frames[-1].suspension is None
    outer_floor, ws.floor = ws.floor, len(ws.frames)
    ws.frames.append(Frame(code))
    try:
        proceed(ws, may_suspend=code.kind is Kind.PROMPT and not nested)
    finally:
        ws.floor = outer_floor
        _note_locals(ws)


def _note_locals(ws: Workspace) -> None:
    """Assigning a local marks no change, so mark every name that a frame hides or has hidden."""
    functions = {frame.function for frame in ws.frames if frame.function}
    localized = {cell for function in functions for cell in function.cells}
    for cell in localized | ws.localized:
        cell.changed = True
    ws.localized = localized


def proceed(ws: Workspace, *, may_suspend: bool = True) -> None:
    """Run until the frames above the floor have ended."""
    frames = ws.frames
    with float_checks():
        while True:
            try:
                while len(frames) > ws.floor:
                    frame = frames[-1]
                    step: Step | None = frame.step
                    while step is not None:
                        frame.step = step
                        step = step.run(frame)
                return
            except (Exception, Halt, KeyboardInterrupt) as error:
                halt = as_halt(error)
            if not _caught(ws, halt):
                _suspend(ws, halt, may_suspend)
                raise halt


def _caught(ws: Workspace, halt: Halt) -> bool:
    """Hand an error to the nearest task that made a guarded call, if there is one."""
    if not isinstance(halt, EliError):
        return False
    for depth in range(len(ws.frames) - 1, ws.floor, -1):
        frame = ws.frames[depth]
        if frame.guarded:
            unwind(ws, depth + 1)
            frame.guarded = False
            resume = frame.step

            def throw(frame: Frame, resume: Step = resume) -> None:
                frame.step = resume
                advance(ws, frame, halt)

            frame.step = Step(throw, resume.statement)
            return True
    return False


def _suspend(ws: Workspace, halt: Halt, may_suspend: bool) -> None:
    """Give the error its source line, and stop in the nearest function, or drop the line."""
    for depth in range(len(ws.frames) - 1, ws.floor - 1, -1):
        frame = ws.frames[depth]
        if frame.code.kind is Kind.TASK:
            continue
        own = frame.site.span if frame.site else frame.step.statement.instruction.span
        halt.point_at(own)
        span = halt.span if halt.source is None and halt.span else own
        halt.quote(frame.code.lines, frame.function.spelling if frame.function else None)
        if frame.function and may_suspend:
            unwind(ws, depth + 1)
            frame.go_to(frame.step.statement)
            frame.suspension = Suspension(halt.kind, halt.message, span)
            return
    unwind(ws, ws.floor)
