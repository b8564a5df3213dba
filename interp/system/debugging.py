"""Breakpoints, and the commands that step a suspended function."""

import numpy as np

from interp.debugger.stepping import Stepping, debugger_of, stoppable_line
from interp.errors import EliError
from interp.primitives.table import Task, dyadic, monadic
from interp.runtime import machine
from interp.runtime.branching import line_below
from interp.runtime.calls import unwind
from interp.runtime.frames import Frame, Kind
from interp.runtime.workspace import Workspace
from interp.syntax.commands import command
from interp.system.undoing import step_back
from interp.values import coerce
from interp.values.kinds import CHAR, INT
from interp.values.model import List, Value, as_array, items_of


@monadic(
    "[]STOP", "breakpoints", "⎕STOP", "The lines of the named function that have a breakpoint.", ""
)
def breakpoints(ws: Workspace, right: Value) -> Value:
    return np.array(sorted(ws.function_named(coerce.text(right, "a name").strip()).stops), INT)


def _is_conditional(item: Value) -> bool:
    return (
        isinstance(item, List)
        and item.items.shape == (2,)
        and as_array(item.items[1]).dtype == CHAR
    )


@dyadic(
    "[]STOP",
    "set breakpoints",
    "⎕STOP",
    "Sets the breakpoints of the named function. Each is a line number or (line;'condition').",
    "",
    direct=False,  # a task takes the machine out of its fast loop, which sees no breakpoints
)
def set_breakpoints(ws: Workspace, left: Value, right: Value) -> Task:
    function, stops = ws.function_named(coerce.text(right, "a name").strip()), {}
    for item in [left] if _is_conditional(left) else items_of(left):
        lines, condition = items_of(item) if _is_conditional(item) else (item, None)
        for line in coerce.integer_list(ws, lines, "the lines"):
            text = "" if condition is None else coerce.text(condition, "a condition").strip()
            stops[stoppable_line(function, line)] = text
    ws.monitor.set_stops(function, stops)
    yield from ()
    return None


def _suspended(ws: Workspace) -> Frame:
    if not ws.frames:
        raise EliError("value error", "no function is suspended; )debug and a line starts one")
    return ws.frames[-1]


@command(")continue", "Resumes the suspended function, as ->[]LC does.", replaces=True)
def go_on(ws: Workspace) -> None:
    _suspended(ws)
    machine.go_on(ws)


@command(
    ")step [over|into|out|back]",
    "Runs one line of the suspended function (over), steps into the function it calls (into), "
    "runs to its end (out), or takes back the last step (back).",
    replaces=True,
)
def step(ws: Workspace, how: str = "over") -> None:
    if how.lower() == "back":
        step_back(ws)
        return
    if how.lower() not in ("over", "into", "out"):
        raise EliError("syntax error", "write )step, )step into, )step out or )step back")
    _suspended(ws)
    debugger_of(ws).go_on(Stepping(len(ws.frames), how.lower() == "into", how.lower() == "out"))


@command(
    ")until line [name]",
    "Resumes, and stops at the given line of the suspended function or of the named function.",
    replaces=True,
)
def until(ws: Workspace, line: str, name: str = "") -> None:
    running = _suspended(ws).function
    function = ws.function_named(name) if name or not running else running
    if not line.isdecimal() or len(line) > 9:
        raise EliError("syntax error", "write )until and the number of a line")
    target = function, stoppable_line(function, int(line))
    debugger_of(ws).go_on(Stepping(len(ws.frames), target=target))


@command(
    ")debug expr",
    "Runs a line, and stops at the start of the first function it calls.",
    replaces=True,
)
def debug(ws: Workspace, line: str) -> None:
    debugger_of(ws).run(ws.code(Kind.PROMPT, [line]), Stepping(len(ws.frames), into=True))


@command(
    ")restart",
    "Restarts the suspended call from its caller's statement, and stops at its first line. After "
    "an edit, it restarts the oldest call that is still running the old code.",
    replaces=True,
)
def restart(ws: Workspace) -> None:
    _suspended(ws)
    frames, top = ws.frames, len(ws.frames) - 1
    outdated = (at for at in range(line_below(ws, top), top) if ws.is_outdated(frames[at]))
    depth = next(outdated, top)
    function = frames[depth].function
    assert function
    current = ws.function_named(function.spelling)
    while frames[depth - 1].code.kind in (Kind.TASK, Kind.EXECUTE):
        depth -= 1
    ws.monitor.resuming(None)
    unwind(ws, depth)
    frames[-1].go_to(frames[-1].step.statement)
    debugger_of(ws).go_on(Stepping(depth, target=(current, current.code.entry.line)))
