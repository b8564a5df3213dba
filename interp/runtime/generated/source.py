"""The text of one Python function, and the objects that it names."""

import contextlib
import functools
from collections.abc import Callable, Iterator, Sequence
from sys import getrefcount
from typing import Any, NamedTuple

import numpy as np

from interp.errors import Span
from interp.primitives.in_place import holds, is_private
from interp.runtime.frames import Evaluate, Frame
from interp.storage.faults import as_halt
from interp.values.kinds import NUMERIC
from interp.values.model import Collection, List, Value, item_at, make_list

SETS: dict[str, frozenset[type]] = {
    "BOOL": frozenset({bool}),
    "INT": frozenset({int}),
    "WHOLE": frozenset({bool, int}),
    "REAL": frozenset({bool, int, float}),
    "CHAR": frozenset({np.uint32}),
    "SYMBOL": frozenset({np.int32}),
}
_NAMED = (
    as_halt,
    Collection,
    Frame,
    getrefcount,
    holds,
    is_private,
    item_at,
    List,
    make_list,
    np.ndarray,
)
_GLOBALS = {**SETS, "NUMERIC": NUMERIC, **{each.__name__: each for each in _NAMED}}


class Held(NamedTuple):
    """Where the code has a value: in a temporary, or in a constant."""

    name: str
    constant: Value | None = None

    def is_in(self, types: str) -> str | bool:
        """The test that its type is in one of the `SETS`, or the answer if that is known."""
        if self.constant is not None:
            return type(self.constant) in SETS[types]
        return f"type({self.name}) in {types}"


class Source:
    """Values pass through the temporaries t0, t1 and so on, as through a stack.

    A temporary is deleted once it is used, since a value that is held cannot change in place.
    """

    def __init__(self) -> None:
        self._lines: list[str] = []
        self._things: dict[int, tuple[str, object]] = {}
        self._indent = 3

    def name(self, thing: object) -> str:
        return self._things.setdefault(id(thing), (f"k{len(self._things)}", thing))[0]

    def do(self, line: str) -> None:
        self._lines.append(" " * self._indent + line)

    def attempt(self, span: Span | None, line: str) -> None:
        """Every line that can fail goes through this, which tells where its caret goes."""
        self.do(f"at = {self.name(span)}; {line}")

    @contextlib.contextmanager
    def block(self, heading: str) -> Iterator[None]:
        self.do(f"{heading}:")
        self._indent += 1
        yield
        self._indent -= 1

    def drop(self, *values: Held, keeping: str = "") -> None:
        if names := {each.name for each in values if each.constant is None} - {keeping}:
            self.do(f"del {', '.join(sorted(names))}")

    def function(self) -> Callable[[Frame], Any]:
        names, things = zip(*self._things.values(), strict=True) if self._things else ((), ())
        lines = [
            f"def make({', '.join(names)}):",
            " def run(frame):",
            "  at = None",
            "  try:",
            *self._lines,
            "  except Exception as error:",
            "   raise as_halt(error, at) from None",
            " return run",
        ]
        return _maker("\n".join(lines))(*things)


@functools.lru_cache(1000)
def _maker(text: str) -> Callable[..., Callable[[Frame], Any]]:
    """The text holds nothing that a user wrote, so statements of one form share it."""
    made: dict[str, Any] = {}
    exec(compile(text, "<an ELI statement>", "exec"), _GLOBALS, made)
    maker: Callable[..., Callable[[Frame], Any]] = made["make"]
    return maker


class Fragment:
    """The code for an expression. `write(source, n)` may use the temporaries from `tn` up."""

    def __init__(self, write: Callable[[Source, int], Held]) -> None:
        self.write = write

    @functools.cached_property
    def closure(self) -> Evaluate:
        source = Source()
        source.do(f"return {self.write(source, 0).name}")
        return source.function()

    def __call__(self, frame: Frame) -> Value:
        return self.closure(frame)


def as_closure(operand: Evaluate) -> Evaluate:
    return operand.closure if isinstance(operand, Fragment) else operand


def written(source: Source, operands: Sequence[Evaluate], first: int) -> list[Held]:
    """Evaluate them in order, into the temporaries from `first` up."""
    values = []
    for slot, operand in enumerate(operands, first):
        if isinstance(operand, Fragment):
            values.append(operand.write(source, slot))
        else:
            source.attempt(None, f"t{slot} = {source.name(operand)}(frame)")
            values.append(Held(f"t{slot}"))
    return values


def all_of(*tests: str | bool) -> str | None:
    """The condition that all hold; None if one is known not to."""
    if False in tests:
        return None
    return " and ".join(test for test in tests if isinstance(test, str)) or "True"
