"""Pushing and popping frames: localizing names, passing arguments, and handing results back."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from interp.errors import EliError, Halt, Span, plural
from interp.primitives.table import FUNCTIONS, Call, Function, Task
from interp.runtime.execute import executable
from interp.runtime.frames import (
    CallSite,
    Cell,
    Code,
    Defined,
    Frame,
    Inline,
    Kind,
    Run,
    Statement,
    Step,
)
from interp.runtime.workspace import Workspace
from interp.syntax.blocks import Body
from interp.values.model import List, Value, as_array, items_of

MAX_DEPTH = 500_000
_V = TypeVar("_V")


def call(ws: Workspace, function: Function, left: Value | None, right: Value | None) -> None:
    """Put a frame for the function on top of the stack."""
    frames = ws.frames
    if len(frames) - ws.floor > MAX_DEPTH:
        raise EliError("limit error", f"calls nest at most {MAX_DEPTH:,} deep")
    if type(function) is Defined:
        given = bindings(function, left, right, spread)
        frame = enter(ws, function)
        for cell, value in given:
            cell.value = value
    elif type(function) is Inline:
        frame = Frame(function.code)
    elif function is FUNCTIONS["!."] and left is None and right is not None:
        frame = Frame(executable(ws, right))  # with no task between, a shy result stays shy
    else:
        assert right is not None
        frame = task_frame(ws, function.task(ws, left, right))
    frames.append(frame)
    if ws.interrupted:
        ws.poll()


def bindings(
    function: Defined, left: _V | None, right: _V | None, split: Callable[[_V, int], Sequence[_V]]
) -> Sequence[tuple[Cell, _V]]:
    """What each parameter gets in a call, in the interpreter and in native code alike."""
    if (left is not None) + (right is not None) != function.valence:
        raise _wrong_valence(function, left)
    given = [(function.left, left)] if function.left and left is not None else []
    if function.right and right is not None:
        given.append((function.right, right))
    elif right is not None:
        given += zip(function.parts, split(right, len(function.parts)), strict=True)
    return given


def _wrong_valence(function: Defined, left: object) -> EliError:
    if function.niladic:
        return EliError("valence error", f"{function.spelling} takes no arguments")
    problem = "needs a" if left is None else "takes no"
    return EliError("valence error", f"{function.spelling} {problem} left argument")


def spread(value: Value, count: int) -> list[Value]:
    """One item for each of `count` names. A scalar goes to all."""
    if type(value) is List and value.items.shape == (count,):
        return list(value.items)
    array = as_array(value)
    if array.ndim > 1:
        raise EliError("rank error", "only a list or a vector can be spread over several names")
    if array.ndim == 1 and array.size != count:
        has = plural(array.size, "item")
        raise EliError("length error", f"there are {count} names for {has}")
    return items_of(value) * (1 if array.ndim else count)


def enter(ws: Workspace, function: Defined) -> Frame:
    """A new frame, with the function's names made local."""
    frame = Frame(function.code, function)
    saved = frame.saved
    for cell in function.cells:
        saved.append(cell.value)
        cell.value = None
        if cell.function is not None and cell in function.own:
            frame.hidden = {cell: cell.function, **(frame.hidden or {})}
            cell.bind(None)
    for cell, line in function.labels:
        cell.value = line
    if function.definition.settings:
        frame.settings = {name: ws.setting(name) for name in function.definition.settings}
    return frame


def pop(ws: Workspace) -> Frame:
    """Remove the top frame, and bring back what it hid."""
    frame = ws.frames.pop()
    if frame.function:
        for cell, value in zip(frame.function.cells, frame.saved):  # noqa: B905 - a hot path
            cell.value = value
        if frame.hidden:
            for cell, function in frame.hidden.items():
                cell.bind(function)
        if frame.settings:
            for name, setting in frame.settings.items():
                ws.change_setting(name, setting)
    return frame


def unwind(ws: Workspace, depth: int) -> None:
    while len(ws.frames) > depth:
        pop(ws)


def finish(ws: Workspace, result: Value | None, *, shy: bool = False) -> None:
    """End the top frame and give its caller the result. A `shy` one is not displayed."""
    callee = pop(ws)
    caller = ws.frames[-1]
    site = caller.site
    assert site is not None
    if site.optional:
        caller.stack.append(None if shy and caller.task is None else result)
    elif result is None:
        name = callee.function.spelling if callee.function else "the call"
        raise EliError("value error", f"{name} gave no result", site.span)
    else:
        caller.stack.append(result)
    caller.step = site.resume
    caller.site = None


_NO_SPAN = Span(0, 0, 0)


def _never_compiled(statement: Statement) -> Run:
    raise AssertionError("a task has no statements")


_TASK_CODE = Code(Kind.TASK, [""], Body([], {}), _never_compiled)


def task_frame(ws: Workspace, task: Task) -> Frame:
    """A frame that runs a task up to its next call, each time it comes to the top."""

    def run(frame: Frame) -> None:
        advance(ws, frame, None)

    frame = Frame(_TASK_CODE)
    frame.task, frame.step = task, Step(run, _TASK_CODE.exit)
    frame.stack.append(None)
    return frame


def advance(ws: Workspace, frame: Frame, error: Halt | None) -> None:
    """Send a task the result of its last call, or the error that a guarded one met."""
    assert frame.task is not None
    frame.guarded = False
    request: Call
    try:
        request = frame.task.throw(error) if error else frame.task.send(frame.stack.pop())
    except StopIteration as done:
        finish(ws, done.value)
        return
    frame.site = CallSite(_NO_SPAN, 0, {}, True, frame.step)
    frame.guarded = request.guarded
    call(ws, request.function, request.left, request.right)


def restarting_frame(ws: Workspace) -> Frame:
    """Stands for an operator's lost progress: when it comes to the top, its caller starts over."""

    def run(frame: Frame) -> None:
        pop(ws)
        ws.frames[-1].go_to(ws.frames[-1].step.statement)

    frame = Frame(_TASK_CODE)
    frame.step = Step(run, _TASK_CODE.exit)
    frame.site = CallSite(_NO_SPAN, 0, {}, True, frame.step)
    return frame
