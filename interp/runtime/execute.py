"""Text as code: the execute function and the reply to `[]`."""

import numpy as np

from interp.errors import EliError, Span
from interp.primitives.table import Call, Task, monadic
from interp.runtime.frames import Code, Inline, Kind
from interp.runtime.workspace import State, Workspace
from interp.syntax.blocks import Body, Instruction, Op
from interp.values import coerce
from interp.values.kinds import CHAR
from interp.values.model import Value, text_of
from interp.values.numerals import constant, read_numbers

_MOST_REMEMBERED = 256
_LONGEST_REMEMBERED = 1000


class _Executed(State):
    def clear(self) -> None:
        self.codes: dict[str, Code] = {}


def executable(ws: Workspace, value: Value) -> Code:
    """The code for a text. Text that is executed again and again is parsed once."""
    text = coerce.text(value, "the text to execute")
    known = ws.state(_Executed).codes
    code = known.get(text)
    if code is None:
        if text.lstrip().startswith(")"):
            command = Instruction(Op.COMMAND, Span(0, text.index(")"), len(text)))
            return Code(Kind.EXECUTE, [text], Body([command], {}), ws.compile)
        code = ws.code(Kind.EXECUTE, text.split("\n"))
        if len(known) >= _MOST_REMEMBERED:
            known.clear()
        if len(text) <= _LONGEST_REMEMBERED:
            known[text] = code
    return code


def number_in(value: Value) -> Value | None:
    """The number that a string is, if it is just one and is plainly written."""
    text = (
        text_of(value)
        if type(value) is np.ndarray and value.dtype == CHAR and value.ndim == 1
        else ""
    )
    whole, point, fraction = text.strip(" ").removeprefix("_").partition(".")
    is_plain = text.isascii() and whole.isdigit() and (fraction.isdigit() or not point)
    return constant(read_numbers(text.replace("_", "-"))) if is_plain and len(whole) <= 18 else None


@monadic("!.", "execute", "⍎", "Runs a string as a line of ELI.", "!.'2+3'", direct=False)
def execute(ws: Workspace, right: Value) -> Task:
    if (number := number_in(right)) is not None:
        return number
    return (yield Call(Inline(executable(ws, right)), None, None))


def read_reply(ws: Workspace, *, evaluated: bool) -> str:
    """A line from the user. `[]` asks again until there is something to evaluate."""
    while (line := ws.host.read(evaluated=evaluated)) is not None:
        if line.strip() or not evaluated:
            return line
    raise EliError("value error", "the input has ended, so there is no reply to read")
