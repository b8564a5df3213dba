"""Immutable descriptions of what a workspace holds, cheap enough to make after every line."""

from typing import NamedTuple

from interp.display.text import preview
from interp.errors import Span
from interp.runtime.frames import Defined, Frame
from interp.runtime.workspace import Workspace
from interp.values.kinds import Shape
from interp.values.model import Collection, List, Packed, Value, as_array, shape_of, type_name

_SAMPLE = 16


class VariableInfo(NamedTuple):
    name: str
    type: str
    shape: Shape
    size: int  # in bytes; estimated for a long list
    preview: str
    version: int  # differs after the variable has been assigned


class FunctionInfo(NamedTuple):
    name: str
    header: str
    line_count: int
    niladic: bool
    version: int


class FrameInfo(NamedTuple):
    """One line of `)SI`."""

    function: str
    line: int
    span: Span  # of the function that failed, or of the call that is waiting
    source: tuple[str, ...]  # the text that is running, numbered from the header
    # Why it is suspended: an error's class, "interrupt", "stop", "breakpoint" or "step".
    reason: str  # empty if it is waiting for a call
    message: str
    outdated: bool  # its function has been redefined, and this call could not follow
    text: str  # as it was entered, which for a short function is not `source`


def describe_variable(ws: Workspace, name: str, value: Value, version: int = 0) -> VariableInfo:
    return VariableInfo(
        name, type_name(value), shape_of(value), _size(value), preview(ws, value), version
    )


def _size(value: Value, depth: int = 3) -> int:
    if isinstance(value, Collection):
        return sum(_size(part, depth) for part in value.parts())
    if type(value) is Packed:
        return value.data.nbytes + (0 if value.offsets is None else value.offsets.nbytes)
    array = as_array(value)
    if not isinstance(value, List) or not array.size or not depth:
        return array.nbytes
    sample = array.flat[:: -(-array.size // _SAMPLE)]
    return array.nbytes + sum(_size(item, depth - 1) for item in sample) * array.size // len(sample)


def describe_function(function: Defined, version: int) -> FunctionInfo:
    lines = function.definition.lines
    return FunctionInfo(
        function.spelling, lines[0].strip(), len(lines) - 1, function.niladic, version
    )


def describe_frame(ws: Workspace, frame: Frame) -> FrameInfo:
    assert frame.function
    waiting = frame.site.span if frame.site else frame.step.statement.instruction.span
    reason, message, span = frame.suspension or ("", "", waiting)
    return FrameInfo(
        frame.function.spelling,
        frame.line,
        span,
        frame.code.lines,
        reason,
        message,
        ws.is_outdated(frame),
        frame.function.definition.text,
    )
