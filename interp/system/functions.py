"""The system functions for time and for names."""

import datetime
import math
import time

import numpy as np

from interp.errors import EliError
from interp.primitives.table import dyadic, monadic, niladic
from interp.runtime.workspace import Workspace
from interp.syntax.definitions import read_definition
from interp.syntax.lexer import is_name
from interp.values import coerce
from interp.values.kinds import BOOL, INT, OBJECT, SYMBOL
from interp.values.model import Value, as_array, char_matrix, chars, from_array

_STARTED = time.perf_counter_ns()
_NAP = 0.01  # seconds between two looks at the interrupt flag


@monadic(
    "[]AI",
    "account information",
    "⎕AI",
    "A time in microseconds: processor time for 1, and elapsed time on a monotonic clock for 2.",
    "0<[]AI 2",
)
def account_information(ws: Workspace, right: Value) -> Value:
    clock = coerce.integer(ws, right, "the argument")
    if clock not in (1, 2):
        raise EliError("domain error", "[]AI takes 2 for elapsed time or 1 for processor time")
    return (time.perf_counter_ns() - _STARTED if clock == 2 else time.process_time_ns()) // 1000


@niladic(
    "[]TS", "time stamp", "⎕TS", "Year, month, day, hour, minute, second and millisecond.", "#[]TS"
)
def time_stamp(ws: Workspace) -> Value:
    now = datetime.datetime.now()
    return np.array([*now.timetuple()[:6], now.microsecond // 1000], INT)


@monadic(
    "[]DL",
    "delay",
    "⎕DL",
    "Waits the given number of seconds, and returns the time that passed.",
    "0.01<=[]DL 0.01",
)
def delay(ws: Workspace, right: Value) -> Value:
    seconds = float(coerce.single(coerce.reals(ws, right, "the delay"), "the delay"))
    if seconds < 0 or math.isnan(seconds):
        raise EliError("domain error", "a delay must be 0 or more seconds")
    start = time.perf_counter()
    while (passed := time.perf_counter() - start) < seconds:
        ws.poll()
        time.sleep(min(_NAP, seconds - passed))
    return passed


@niladic(
    "[]LC",
    "line counter",
    "⎕LC",
    "The current line number of each function in )SI, newest first.",
    "#[]LC",
)
def line_counter(ws: Workspace) -> Value:
    return np.array([frame.line for frame in ws.function_frames()], INT)


@monadic(
    "[]CR",
    "canonical representation",
    "⎕CR",
    "The lines of the named function, as a matrix.",
    "n<-[]FX '{inc: x+1}';[]CR 'inc'",
)
def canonical_representation(ws: Workspace, right: Value) -> Value:
    cell = ws.names.get(coerce.text(right, "a name").strip())
    return char_matrix(cell.function.definition.lines if cell and cell.function else [])


@monadic(
    "[]FX",
    "fix",
    "⎕FX",
    "Defines a function from a matrix or a list of lines. Returns its name, or the index of the "
    "line that has an error.",
    "[]FX ('z<-inc x';'z<-x+1')",
)
def fix(ws: Workspace, right: Value) -> Value:
    text = "\n".join(coerce.texts(right, "the lines of a function"))
    try:
        definition = read_definition(text)
        ws.define(definition, local=True)
    except EliError as error:
        return ws.io + (error.span.line if error.span else 0)
    return chars(definition.name)


def _for_each_name(
    right: Value, results: list[int] | list[bool], dtype: np.dtype[np.generic]
) -> Value:
    array = as_array(right)
    shape = array.shape if array.dtype in (SYMBOL, OBJECT) else array.shape[:-1]
    return from_array(np.array(results, dtype).reshape(shape))


def _names(right: Value) -> list[str]:
    return [name.strip() for name in coerce.texts(right, "names")]


@monadic(
    "[]EX",
    "expunge",
    "⎕EX",
    "Erases names, and returns 1 for each name that is now unused.",
    "v<-1;[]EX 'v'",
)
def expunge(ws: Workspace, right: Value) -> Value:
    names = _names(right)
    free = [name_class(ws, name) in (0, 2, 3) for name in names]
    for name, erasable in zip(names, free, strict=True):
        if erasable:
            ws.erase(name)
    return _for_each_name(right, free, BOOL)


def name_class(ws: Workspace, name: str) -> int:
    if not is_name(name):
        return 4
    cell = ws.names[name]
    if cell.value is None:
        return 3 if cell.function else 0
    owner = ws.owner(cell)
    return 1 if owner and name in owner.code.body.labels else 2


@monadic(
    "[]NC",
    "name class",
    "⎕NC",
    "What a name refers to: 0 is unused, 1 a label, 2 a variable, 3 a function, and 4 an invalid "
    "name.",
    "v<-1;[]NC 'v'",
)
def name_classes(ws: Workspace, right: Value) -> Value:
    return _for_each_name(right, [name_class(ws, name) for name in _names(right)], INT)


@monadic("[]NL", "name list", "⎕NL", "The names of the given classes, as a matrix.", "v<-1;[]NL 2")
def name_list(ws: Workspace, right: Value) -> Value:
    return _listed(ws, right, "")


@dyadic(
    "[]NL",
    "name list by letter",
    "⎕NL",
    "The names of the given classes that start with one of the letters on the left.",
    "v<-1;'v' []NL 2",
)
def name_list_by_letter(ws: Workspace, left: Value, right: Value) -> Value:
    return _listed(ws, right, coerce.text(left, "the letters"))


def _listed(ws: Workspace, right: Value, letters: str) -> Value:
    classes = set(coerce.integer_list(ws, right, "the classes"))
    if not classes <= {1, 2, 3}:
        raise EliError(
            "domain error", "the classes are 1 for labels, 2 for variables, 3 for functions"
        )
    names = [name for name in sorted(ws.names) if not letters or name[:1] in letters]
    return char_matrix([name for name in names if name_class(ws, name) in classes])
