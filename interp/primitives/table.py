"""The one table of primitives, and the calling interface that all functions share.

A family's module enters its functions here with `@monadic` and `@dyadic`. The lexer, the parser,
the highlighter and the help read the same table.
"""

from collections.abc import Callable, Generator
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, NamedTuple, TypeAlias, TypeVar

from interp.errors import EliError
from interp.values.attached import Attached, needs_rows
from interp.values.context import Context
from interp.values.model import Collection, Value
from interp.values.tables import decoded

Body: TypeAlias = Callable[..., Value]
_B = TypeVar("_B", bound=Callable[..., Any])


class Call(NamedTuple):
    """A request to the machine to run a function that needs a frame.

    If `guarded`, an error inside the call is raised in the task, and suspends nothing.
    """

    function: "Function"
    left: Value | None
    right: Value | None
    guarded: bool = False


# Work that may call defined functions. It yields each call and is sent its result, if any.
Task: TypeAlias = Generator[Call, Value | None, Value | None]


class Function:
    """Anything that applies to arguments: primitive, derived or defined.

    A `direct` function runs to its end in `monadic` or `dyadic`. Any other may run ELI code, so it
    runs on the machine's own stack, as a `task`.
    """

    spelling = ""
    direct = True

    def monadic(self, env: Context, right: Value) -> Value:
        raise EliError("valence error", f"{self.spelling} needs a left argument")

    def dyadic(self, env: Context, left: Value, right: Value) -> Value:
        raise EliError("valence error", f"{self.spelling} takes no left argument")

    def task(self, env: Context, left: Value | None, right: Value) -> Task:
        if self.direct:
            return self.apply(env, left, right)
        return (yield Call(self, left, right))

    def with_axis(self, axis: Value) -> "Function":
        raise EliError("axis error", f"{self.spelling} takes no axis")

    def apply(self, env: Context, left: Value | None, right: Value) -> Value:
        return self.monadic(env, right) if left is None else self.dyadic(env, left, right)


class Entry(NamedTuple):
    """What the help says of one meaning of a symbol or name."""

    name: str
    glyph: str  # its APL counterpart, if it has one
    help: str
    example: str


@dataclass(slots=True)
class Form:
    """One valence of a primitive."""

    entry: Entry
    body: Body
    takes_axis: bool = False
    direct: bool = True  # if not, `body` makes a Task
    identity: Value | None = None
    kernel: Callable[..., Any] | None = None  # of a scalar function: it works on simple arrays


class Primitive(Function):
    """A symbol or a built-in name, with the form for each valence that it has."""

    # What every scalar function does with a dictionary or a table.
    pervade: ClassVar[Callable[[Context, Function, list[Value]], Value]]

    def __init__(self, spelling: str) -> None:
        self.spelling = spelling
        self.forms: dict[int, Form] = {}
        # By valence, what stands in for the form's body on a dictionary, table or enumeration.
        self.on_collections: dict[int, Body] = {}

    @property
    def is_scalar(self) -> bool:
        return 2 in self.forms and self.forms[2].kernel is not None

    def monadic(self, env: Context, right: Value) -> Value:
        form = self.forms.get(1) or self.form(1)
        if isinstance(right, Collection):
            return self._with_collections(env, form, right)
        return form.body(env, right)

    def dyadic(self, env: Context, left: Value, right: Value) -> Value:
        form = self.forms.get(2) or self.form(2)
        if isinstance(right, Collection) or isinstance(left, Collection):
            return self._with_collections(env, form, left, right)
        return form.body(env, left, right)

    def _with_collections(self, env: Context, form: Form, *arguments: Value) -> Value:
        """With no rule of its own, a primitive sees the items that an enumeration stands for."""
        if type(arguments[0]) is Attached or type(arguments[-1]) is Attached:
            if body := ON_ATTACHED.get((self.spelling, len(arguments))):
                return body(env, *arguments)
            raise needs_rows(f"{self.spelling} ({form.entry.name})")
        if body := self.on_collections.get(len(arguments)):
            return body(env, *arguments)
        plain = [decoded(env, argument) for argument in arguments]
        if form.kernel and any(isinstance(argument, Collection) for argument in plain):
            return Primitive.pervade(env, self, plain)
        return form.body(env, *plain)

    def task(self, env: Context, left: Value | None, right: Value) -> Task:
        form = self.form(1 if left is None else 2)
        if form.direct:
            return self.apply(env, left, right)
        make: Callable[..., Any] = form.body
        result: Value | None = yield from (
            make(env, right) if left is None else make(env, left, right)
        )
        return result

    def form(self, valence: int) -> Form:
        form = self.forms.get(valence)
        if form is not None:
            return form
        if valence == 2:
            raise EliError("valence error", f"{self.spelling} takes no left argument")
        if self.spelling[0] in "/\\":
            raise EliError(
                "left argument missing", f"{self.spelling} needs a function or counts on its left"
            )
        raise EliError("valence error", f"{self.spelling} needs a left argument")

    def with_axis(self, axis: Value) -> Function:
        def refuse(name: str, *arguments: object) -> Value:
            raise EliError("axis error", f"{self.spelling} ({name}) takes no axis")

        bound = Primitive(self.spelling)
        for valence, form in self.forms.items():
            body = (
                partial(form.body, axis=axis)
                if form.takes_axis
                else partial(refuse, form.entry.name)
            )
            bound.forms[valence] = Form(form.entry, body)
        return bound


class Operator(NamedTuple):
    """Makes a function from its operands, which `derive` takes in the order they are written."""

    spelling: str
    entry: Entry
    operands: str  # where they stand around `_`: "f_" is postfix, "_f" prefix, "n_f" has a value
    derive: Callable[..., Function]


class Selective(NamedTuple):
    """How a function serves as the target of an assignment, as take does in `(2^.v)<-x`."""

    variable_on_left: bool
    store: Callable[[Context, Value, Value, Value | None, Value], Value]
    """(env, the variable's value, the other argument, the axis, the new items) -> its new value"""


FUNCTIONS: dict[str, Primitive] = {}
ON_ATTACHED: dict[tuple[str, int], Body] = {}  # by spelling and valence
SELECTIVES: dict[str, Selective] = {}
OPERATORS: dict[str, Operator] = {}
# Every other symbol and system name, for the help and the highlighter.
NOTATION: dict[str, Entry] = {}
SETTINGS = ("[]IO", "[]RL", "[]PP", "[]CT")


def enter(spelling: str, valence: int, form: Form) -> None:
    primitive = FUNCTIONS.setdefault(spelling, Primitive(spelling))
    primitive.forms[valence] = form
    primitive.direct = all(each.direct for each in primitive.forms.values())


class _Declare:
    """A decorator that enters `body(env, [left,] right)` as one valence of `spelling`.

    With `axis`, the body also takes the keyword `axis`. A niladic body takes `env` alone.
    """

    def __init__(self, valence: int) -> None:
        self._valence = valence

    def __call__(
        self,
        spelling: str,
        name: str,
        glyph: str,
        help: str,
        example: str,
        *,
        axis: bool = False,
        direct: bool = True,
    ) -> Callable[[_B], _B]:
        def register(body: _B) -> _B:
            entry = Entry(name, glyph, help, example)
            enter(spelling, self._valence, Form(entry, body, axis, direct))
            return body

        return register


niladic, monadic, dyadic = _Declare(0), _Declare(1), _Declare(2)


def on_collections(valence: int, *spellings: str) -> Callable[[_B], _B]:
    """A decorator for what primitives do when an argument is a dictionary, table or enumeration."""

    def register(body: _B) -> _B:
        for spelling in spellings:
            FUNCTIONS.setdefault(spelling, Primitive(spelling)).on_collections[valence] = body
        return body

    return register


def for_scalar_functions(body: _B) -> _B:
    """A decorator for the one rule that all scalar functions have for dictionaries and tables."""
    Primitive.pervade = body
    return body


def operator(
    spelling: str, operands: str, name: str, glyph: str, help: str, example: str
) -> Callable[[_B], _B]:
    def register(derive: _B) -> _B:
        OPERATORS[spelling] = Operator(
            spelling, Entry(name, glyph, help, example), operands, derive
        )
        return derive

    return register


def builtin_spelling(name: str) -> str | None:
    """The table's key for a name typed after `[]`: a system name in any case, or a built-in."""
    for spelling in "[]" + name.upper(), "[]" + name.lower(), name.lower():
        if spelling in FUNCTIONS or spelling in OPERATORS or spelling in SETTINGS:
            return spelling
    return None
