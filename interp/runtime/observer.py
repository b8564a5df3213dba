"""The slow loop, for stepping, breakpoints and profiles. With none of them it does not run."""

from collections.abc import Callable
from time import perf_counter_ns

from interp.errors import EliError, Pause
from interp.runtime.frames import CallSite, Frame, Statement, Step
from interp.runtime.workspace import Workspace
from interp.syntax.blocks import Op


def run_observed(ws: Workspace, holds: Callable[[str], bool], *, may_pause: bool) -> None:
    """Run one step. `holds` evaluates the condition of a breakpoint."""
    frames, stepping = ws.frames, ws.stepping if may_pause else None
    frame = frames[-1]
    step, depth = frame.step, len(frames)
    resumed, ws.resumed = ws.resumed, None
    if frame.function and isinstance(step, Statement) and step is not frame.code.exit:
        if step is not resumed and _reaches_line(frame.previous, step):
            if may_pause:
                _consider_pausing(ws, frame, step, holds)
            if ws.profile is not None and not _has_body_on_its_line(step):
                ws.profile.count(frame.function, step.line)
        frame.previous = step
    ws.trace.append(step)
    waiting = frames[-2].site if depth > 1 else None
    following = step.run(frame) if ws.profile is None else _timed(ws, frame)
    if following is not None:
        frame.step = following
    elif stepping and len(frames) < stepping.depth:
        stepping.depth = len(frames)
        if not stepping.target and len(frames) > ws.floor:
            _pause_on_return(frames[-1], waiting)


def _timed(ws: Workspace, frame: Frame) -> Step | None:
    owner = frame if frame.function else next(ws.function_frames(), None)
    step, line = frame.step, owner.line if owner else 0
    start = perf_counter_ns()
    try:
        return step.run(frame)
    finally:
        if ws.profile is not None and owner and owner.function and not owner.suspension:
            ws.profile.charge(owner.function, line, perf_counter_ns() - start)


def _has_body_on_its_line(statement: Statement) -> bool:
    head = statement.following if statement.instruction.op is Op.FOR else statement
    return head.instruction.op is Op.NEXT and head.following.line == head.line


def _reaches_line(previous: Statement | None, statement: Statement) -> bool:
    """Whether a line starts here, or starts another round of a loop that it holds."""
    if statement.instruction.op is Op.NEXT and _has_body_on_its_line(statement):
        return False
    if previous is None or previous.line != statement.line:
        return True
    if previous.instruction.op is Op.NEXT:
        return statement is previous.following
    return statement.instruction.span.start <= previous.instruction.span.start


def _consider_pausing(
    ws: Workspace, frame: Frame, statement: Statement, holds: Callable[[str], bool]
) -> None:
    assert frame.function
    condition = frame.function.stops.get(statement.line)
    # Before the first round of a loop, its variable has no value for a condition to look at.
    if condition is not None and not (condition and _has_body_on_its_line(statement)):
        try:
            if not condition or holds(condition):
                raise Pause("breakpoint")
        except EliError as error:
            raise Pause(
                "breakpoint", f"its condition {condition} failed: {error.message}"
            ) from None
    stepping = ws.stepping
    if stepping and stepping.target:
        if stepping.target == (frame.function, statement.line):
            raise Pause("step")
    elif stepping and (stepping.into or len(ws.frames) <= stepping.depth - stepping.out):
        raise Pause("step")


def _pause_on_return(frame: Frame, site: CallSite | None) -> None:
    """The function being stepped has ended, so stop in its caller, with the line half done."""
    if frame.function and site and frame.step is site.resume:
        frame.site = site
        raise Pause("step")
