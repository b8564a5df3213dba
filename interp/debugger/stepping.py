"""The slow loop, for a profile and for the frames in which a step or a breakpoint may stop."""

from dataclasses import dataclass
from pathlib import Path
from time import perf_counter_ns

from interp.analysis.line_map import Stops
from interp.debugger.profiler import Profile
from interp.errors import EliError, Pause
from interp.runtime import machine
from interp.runtime.frames import CallSite, Code, Defined, Frame, Statement, Step
from interp.runtime.statements import truth
from interp.runtime.workspace import Monitor, Workspace
from interp.syntax.blocks import Op
from interp.undo.history import History
from interp.values import coerce


@dataclass(slots=True)
class Stepping:
    """Stop at the next line of the frame at `depth`, or in its caller once it has ended."""

    depth: int
    into: bool = False  # stop in the functions it calls too
    out: bool = False  # stop in its caller alone
    target: tuple[Defined, int] | None = None  # stop at this line alone


class Debugger(Monitor):
    def __init__(self, ws: Workspace) -> None:
        super().__init__(ws)
        self.profile: Profile | None = None  # while one is being taken
        self.last_profile = Profile()
        self.history = History(ws)
        self.resumed: Step | None = None  # it has been stopped at, and is now to run
        self.trace_at_halt: list[Step | None] = []
        # By script and function. They outlast `)clear`, and come back when it is loaded.
        self.script_stops: dict[tuple[Path, str], Stops] = {}
        self._with_stops: set[str] = set()
        self._asked: Stepping | None = None  # for the run that is about to start
        self._runs: list[Stepping | None] = [None]

    def run(self, code: Code, stepping: Stepping) -> None:
        self._asked = stepping
        machine.run(self.ws, code)

    def go_on(self, stepping: Stepping) -> None:
        self._asked = stepping
        machine.go_on(self.ws)

    @property
    def is_watching(self) -> bool:
        functions = (self.ws.names[name].function for name in self._with_stops)
        return bool(self._runs[-1] or self.profile) or any(f and f.stops for f in functions)

    def set_stops(self, function: Defined, stops: dict[int, str]) -> None:
        self.stops_version += bool(function.stops) != bool(stops)
        function.stops = stops
        self._with_stops.add(function.spelling)
        if (source := function.definition.source) and self.ws.host.interactive:
            self.script_stops[source.path, function.spelling] = Stops(function.code.lines, stops)
        self.ws.observe()

    def clear(self) -> None:
        super().clear()
        self.trace_at_halt = []

    def halted(self) -> None:
        self.trace_at_halt = list(self.trace)

    def start_run(self) -> None:
        self._runs.append(self._asked)
        self._asked = None

    def resuming(self, step: Step | None) -> None:
        self.resumed = step
        self.history.note_step()

    def end_run(self) -> None:
        self._runs.pop()
        self.resumed = None

    def run_step(self, *, may_pause: bool) -> None:
        ws, stepping = self.ws, self._runs[-1] if may_pause else None
        function, depth = ws.frames[-1].function, stepping.depth if stepping else ws.floor
        resumed, self.resumed = self.resumed, None
        anywhere = self.profile or (stepping and (stepping.into or stepping.target))
        if anywhere or len(ws.frames) <= depth or (function and function.stops):
            _run_step(ws, stepping, self.profile, resumed, may_pause)
        else:
            _run_unobserved(ws, max(depth, ws.floor))

    def follow_edits(self, edits: dict[str, Defined | None]) -> None:
        from interp.debugger import edit_and_continue

        self.history.note_edit()
        edit_and_continue.follow_edits(self.ws, edits, self.script_stops)


def debugger_of(ws: Workspace) -> Debugger:
    assert isinstance(ws.monitor, Debugger)
    return ws.monitor


def stoppable_line(function: Defined, line: int) -> int:
    """The line itself, or the next that has something to run."""
    for statement in function.code.statements:
        if statement.line >= line >= 0 and statement.instruction.op is not Op.LINK:
            return statement.line
    raise EliError(
        "index error", f"{function.spelling} has nothing to run at line {coerce.spell(line)}"
    )


def _run_unobserved(ws: Workspace, depth: int) -> None:
    """Run the frames above `depth` at full speed, until one with a breakpoint comes to the top."""
    frames, record = ws.frames, ws.monitor.trace.append
    ws.observed = False
    try:
        while len(frames) > depth and not ws.observed:
            frame = frames[-1]
            if frame.function and frame.function.stops:
                break
            step: Step | None = frame.step
            while step is not None:
                record(step)
                frame.step = step
                step = step.run(frame)
            frame.previous = frame.step.statement
    finally:
        ws.observe()


def _run_step(
    ws: Workspace,
    stepping: Stepping | None,
    profile: Profile | None,
    resumed: Step | None,
    may_pause: bool,
) -> None:
    frames = ws.frames
    frame = frames[-1]
    step, depth = frame.step, len(frames)
    if frame.function and isinstance(step, Statement) and step is not frame.code.exit:
        if step is not resumed and _reaches_line(frame.previous, step):
            if may_pause:
                _consider_pausing(ws, frame, step, stepping)
            if profile is not None and not _has_body_on_its_line(step):
                profile.count(frame.function, step.line)
        frame.previous = step
    ws.monitor.trace.append(step)
    waiting = frames[-2].site if depth > 1 else None
    following = step.run(frame) if profile is None else _timed(ws, frame, profile)
    if following is not None:
        frame.step = following
    elif stepping and len(frames) < stepping.depth:
        stepping.depth = len(frames)
        if not stepping.target and len(frames) > ws.floor:
            _pause_on_return(frames[-1], waiting)


def _timed(ws: Workspace, frame: Frame, profile: Profile) -> Step | None:
    owner = frame if frame.function else next(ws.function_frames(), None)
    step, line = frame.step, owner.line if owner else 0
    start = perf_counter_ns()
    try:
        return step.run(frame)
    finally:
        if owner and owner.function and not owner.suspension:
            profile.charge(owner.function, line, perf_counter_ns() - start)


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
    ws: Workspace, frame: Frame, statement: Statement, stepping: Stepping | None
) -> None:
    assert frame.function
    condition = frame.function.stops.get(statement.line)
    # Before the first round of a loop, its variable has no value for a condition to look at.
    if condition is not None and not (condition and _has_body_on_its_line(statement)):
        try:
            if not condition or _holds(ws, condition):
                raise Pause("breakpoint")
        except EliError as error:
            raise Pause(
                "breakpoint", f"its condition {condition} failed: {error.message}"
            ) from None
    if stepping and stepping.target:
        if stepping.target == (frame.function, statement.line):
            raise Pause("step")
    elif stepping and (stepping.into or len(ws.frames) <= stepping.depth - stepping.out):
        raise Pause("step")


def _holds(ws: Workspace, condition: str) -> bool:
    value = machine.query(ws, [condition])
    if value is None:
        raise EliError("value error", "it gives no value")
    return truth(ws, value)


def _pause_on_return(frame: Frame, site: CallSite | None) -> None:
    """The function being stepped has ended, so stop in its caller, with the line half done."""
    if frame.function and site and frame.step is site.resume:
        frame.site = site
        raise Pause("step")
