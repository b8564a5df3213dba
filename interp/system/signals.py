"""Raising errors: `[]signal` and `[]assert`. `)caught` has the debugger stop at caught ones."""

import math

import numpy as np

from interp.display.text import preview
from interp.errors import EliError
from interp.primitives.scalar.comparison import same
from interp.primitives.structural.matching import match
from interp.primitives.table import Task, dyadic, monadic
from interp.runtime.catching import error_of_kind
from interp.runtime.workspace import Workspace
from interp.syntax.commands import command
from interp.values import coerce
from interp.values.context import Context
from interp.values.kinds import NUMBERS, Array, Shape
from interp.values.model import (
    Collection,
    List,
    Value,
    as_array,
    items_of,
    kind_of,
    shape_of,
    type_name,
)
from interp.values.tables import Dictionary, Tabular, decoded, unkeyed

_WIDTH = 200  # of a value in a message


@monadic(
    "[]signal",
    "signal error",
    "⎕SIGNAL",
    "Raises a user error with this message. Given the dictionary from a catch, raises that error "
    "again.",
    "try {[]signal 'too small'} catch (e) {e.message}",
)
def signal(ws: Workspace, right: Value) -> Value:
    if not isinstance(right, Dictionary):
        raise EliError("user error", coerce.text(right, "the message"))
    fields = dict(zip(coerce.texts(right.keys, "a key"), items_of(right.values), strict=True))
    if not {"kind", "message"} <= fields.keys():
        raise EliError("domain error", "a dictionary to signal needs a kind and a message")
    error = error_of_kind(_kind(fields["kind"]), coerce.text(fields["message"], "the message"))
    if "place" in fields:
        error.place = coerce.text(fields["place"], "the place")
    raise error


@dyadic(
    "[]signal",
    "signal error of a kind",
    "⎕SIGNAL",
    "Raises an error of the kind on the left, which may be any word, with this message.",
    "try {`range []signal 'too small'} catch (e) {e.kind}",
)
def signal_kind(ws: Workspace, left: Value, right: Value) -> Value:
    raise error_of_kind(_kind(left), coerce.text(right, "the message"))


def _kind(value: Value) -> str:
    kind = coerce.text(value, "the kind of error").strip().removesuffix(" error")
    if kind in ("", "internal") or not kind.isprintable():
        raise EliError("domain error", "the kind of error is a word such as `domain, not `internal")
    return kind


@monadic(
    "[]assert",
    "assert",
    "",
    "Raises an assertion error unless every item is 1.",
    "[]assert 0<1 2 3",
    direct=False,  # only a task can end without a result
)
def assert_true(ws: Workspace, right: Value) -> Task:
    if right is not True and (found := _first_untrue(ws, right)) is not None:
        where = f", and {found} is not 1" if found else ""
        raise EliError("assertion error", f"the condition is {preview(ws, right, _WIDTH)}{where}")
    yield from ()
    return None


def _first_untrue(env: Context, value: Value) -> str | None:
    """The subscripts of the first item that is not 1; None if there is none."""
    value = decoded(env, value)
    if isinstance(value, Collection):
        for name, part in _named_parts(env, value):
            if (found := _first_untrue(env, part)) is not None:
                return name + found
        return None
    if not isinstance(value, List):
        return _first_zero(env, same(as_array(value), np.ones((), bool), env.ct))
    for at, item in enumerate(items_of(value)):
        if (found := _first_untrue(env, item)) is not None:
            return _subscripts(env, at, shape_of(value)) + found
    return None


@dyadic(
    "[]assert",
    "assert match",
    "",
    "Raises an assertion error unless the arguments match. It shows both, and where they first "
    "differ.",
    "1 4 9 []assert (!3)*!3",
    direct=False,
)
def assert_match(ws: Workspace, left: Value, right: Value) -> Task:
    if not match(ws, left, right):
        shown = f"left:  {preview(ws, left, _WIDTH)}\nright: {preview(ws, right, _WIDTH)}"
        raise EliError("assertion error", f"{_difference(ws, left, right, '')}\n{shown}")
    yield from ()
    return None


def _difference(env: Context, left: Value, right: Value, path: str) -> str:
    """Where and how two values that do not match first differ."""
    start = f"the sides differ{f' at {path}' if path else ''}: "
    if isinstance(left, Collection) or isinstance(right, Collection):
        if type(left) is not type(right):
            return start + f"{type_name(left)} and {type_name(right)}"
        assert isinstance(left, Collection) and isinstance(right, Collection)
        if isinstance(left, Dictionary | Tabular):
            mine, theirs = _named_parts(env, left), _named_parts(env, right)
            if [name for name, _ in mine] == [name for name, _ in theirs]:
                for (name, a), (_, b) in zip(mine, theirs, strict=True):
                    if not match(env, a, b):
                        return _difference(env, a, b, path + name)
        return start + _both(env, left, right)
    shape = shape_of(left)
    if shape != shape_of(right):
        shapes = " and ".join(coerce.describe_shape(shape_of(side)) for side in (left, right))
        return start + shapes + _first_unlike_item(env, left, right)
    if not math.prod(shape):
        return start + "they are empty, but their items would have different shapes"
    if not shape and not isinstance(left, List) and not isinstance(right, List):
        kinds = kind_of(left), kind_of(right)
        alike = kinds[0] == kinds[1] or set(kinds) <= NUMBERS
        note = "" if alike else f", which are {type_name(left)} and {type_name(right)}"
        return start + _both(env, left, right) + note
    for at, (a, b) in enumerate(zip(items_of(left), items_of(right), strict=True)):
        if not match(env, a, b):
            return _difference(env, a, b, path + _subscripts(env, at, shape))
    return start + _both(env, left, right)


def _first_unlike_item(env: Context, left: Value, right: Value) -> str:
    if len(shape_of(left)) == len(shape_of(right)) == 1:
        for at, (a, b) in enumerate(zip(items_of(left), items_of(right), strict=False)):
            if not match(env, a, b):
                return f", with {_both(env, a, b)} at [{at + env.io}]"
    return ""


def _both(env: Context, left: Value, right: Value) -> str:
    """With all their digits, if fewer would make them look the same."""
    if preview(env, left) == preview(env, right):
        exact = Context()
        exact.pp = 17
        env = exact
    return f"{preview(env, left)} and {preview(env, right)}"


def _named_parts(env: Context, value: Collection) -> list[tuple[str, Value]]:
    if isinstance(value, Dictionary):
        keys = (f"[{preview(env, key)}]" for key in items_of(value.keys))
        return list(zip(keys, items_of(value.values), strict=True))
    assert isinstance(value, Tabular)
    table = unkeyed(value)
    return [(f".{name}", column) for name, column in zip(table.names, table.columns, strict=True)]


def _first_zero(env: Context, marks: Array) -> str | None:
    return None if marks.all() else _subscripts(env, int(marks.argmin()), marks.shape)


def _subscripts(env: Context, offset: int, shape: Shape) -> str:
    places = np.unravel_index(offset, shape) if shape else ()
    return f"[{';'.join(str(place + env.io) for place in places)}]" if shape else ""


@command(
    ")caught [stop|pass]",
    "With stop, a function pauses at an error that a catch is about to take. With no argument, "
    "shows the setting.",
)
def caught(ws: Workspace, word: str = "") -> None:
    if not word:
        ws.host.write("stop\n" if ws.monitor.stops_at_caught else "pass\n")
    elif word.lower() in ("stop", "pass"):
        ws.monitor.stops_at_caught = word.lower() == "stop"
    else:
        raise EliError("syntax error", "write )caught stop or )caught pass")
