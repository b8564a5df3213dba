"""The loop that runs the top frame, and what happens when a step fails."""

import numpy as np

from interp.errors import Exit, Halt, Pause
from interp.runtime import purity  # noqa: F401 - it tells the operators about defined functions
from interp.runtime.branching import resume
from interp.runtime.calls import unwind
from interp.runtime.catching import hand_over
from interp.runtime.frames import Code, Frame, Kind, Step, Suspension
from interp.runtime.workspace import Workspace
from interp.storage.faults import as_halt
from interp.values.model import Value


def float_checks() -> np.errstate:
    """Primitives run under this: no value is infinite, and the missing number raises no alarm."""
    return np.errstate(over="raise", divide="raise", invalid="ignore", under="ignore")


def run(ws: Workspace, code: Code) -> None:
    """Run a line. An error inside a defined function leaves it suspended, and is raised."""
    may_suspend = code.kind is Kind.PROMPT and not ws.running
    floor, ws.floor = ws.floor, len(ws.frames)
    ws.frames.append(Frame(code))
    _proceed(ws, floor, may_suspend=may_suspend)


def query(ws: Workspace, lines: list[str]) -> Value | None:
    """The value of the last statement. An error suspends nothing, and breakpoints are passed."""
    code, ws.answer = ws.code(Kind.QUERY, lines), None
    try:
        run(ws, code)
        return ws.answer
    finally:
        ws.answer = None


def go_on(ws: Workspace) -> None:
    """Resume the newest suspended function where it stopped."""
    floor = ws.floor
    resume(ws, ws.frames[-1].line)
    _proceed(ws, floor, may_suspend=True)


def _proceed(ws: Workspace, outer_floor: int, *, may_suspend: bool) -> None:
    """Run until the frames above the floor have ended."""
    ws.monitor.start_run()
    ws.observe()
    try:
        with float_checks():
            while halt := _run_to_halt(ws, may_suspend):
                if halt := hand_over(ws, halt, may_pause=may_suspend):
                    break
        if halt:
            _suspend(ws, halt, may_suspend)
            raise halt
    except Exit:
        unwind(ws, ws.floor)
        raise
    finally:
        ws.floor = outer_floor
        ws.monitor.end_run()
        ws.observe()
        if not ws.running:
            ws.note_locals()


def _run_to_halt(ws: Workspace, may_pause: bool) -> Halt | None:
    frames = ws.frames
    try:
        while len(frames) > ws.floor:
            if ws.observed:
                ws.monitor.run_step(may_pause=may_pause)
            else:
                run_frames(ws)
    except SystemExit:
        raise
    except BaseException as error:  # a library's panic is no Exception
        # A traceback would keep the failed function's temporaries alive, and they may be huge.
        halt = as_halt(error).with_traceback(None)
        halt.__context__ = None
        return halt
    return None


def run_frames(ws: Workspace) -> None:
    """The fast loop."""
    frames, record = ws.frames, ws.monitor.trace.append
    while len(frames) > ws.floor and not ws.observed:
        frame = frames[-1]
        step: Step | None = frame.step
        while step is not None:
            record(step)
            frame.step = step
            step = step.run(frame)


def _suspend(ws: Workspace, halt: Halt, may_suspend: bool) -> None:
    """Give the error its source line, and stop in the nearest function, or drop the line."""
    if may_suspend:
        ws.monitor.halted()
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
            if not isinstance(halt, Pause):
                frame.go_to(frame.step.statement)
            frame.suspension = Suspension(halt.kind, halt.message, span)
            return
        if frame.function:
            halt.calls.append((frame.function.spelling, frame.line))
    unwind(ws, ws.floor)
