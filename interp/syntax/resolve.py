"""What a name means. The evaluator, the optimizer and every tool ask here.

`mentions` tells from the tokens alone what an expression does with each name, and a `Scope` tells
what the name is bound to. Whoever asks says what it finds under that name in its own world: a
workspace's cell, or what the texts of a program define.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from interp.primitives.table import FUNCTIONS, OPERATORS, SETTINGS, builtin_spelling
from interp.syntax.lexer import Token

CLOSERS = frozenset({")", "]", ";", "end"})
IMPLIED = ("x", "y", "z")  # the arguments and the result of a short function

# `([]split)` was a table with a column `split` before these words were built in, and still is.
_COLUMNS_FIRST = frozenset(
    {"split", "join", "search", "replace", "matches", "extract", "rewrite", "cast", "signal"}
    | {"assert", "env", "exit", "py", "upper", "lower", "trim", "args"}
)


class Role(Enum):
    """What a name is, as far as parsing goes."""

    UNDEFINED = "undefined"
    VARIABLE = "variable"
    FUNCTION = "function"
    NILADIC = "niladic"
    BUILTIN = "builtin"


class Home(Enum):
    """Where a name's meaning comes from."""

    LOCAL = "local"
    LABEL = "label"
    GLOBAL = "global"  # or the local of a caller, since scope is dynamic
    BUILTIN = "built-in"
    COLUMN = "column"


class Binding(NamedTuple):
    home: Home
    role: Role


def is_builtin(name: str) -> bool:
    return name in FUNCTIONS or name in OPERATORS


@dataclass(frozen=True, eq=False)
class Scope:
    """The names of a function. Code outside any function has none."""

    own: tuple[str, ...] = ()  # every name that a call hides, the header's and the labels included
    labels: Collection[str] = ()
    is_sealed: bool = False  # a short function sees functions, but no variable that is not its own

    def home(self, name: str) -> Home:
        """As far as the function's own text tells."""
        if name in self.own:
            return Home.LABEL if name in self.labels else Home.LOCAL
        return Home.GLOBAL

    def bind(self, name: str, found: Role, *, entered: bool = False) -> Binding:
        """`found` is what the name is outside the call; if `entered`, what it is now inside."""
        home = self.home(name)
        if home is not Home.GLOBAL and not entered:
            return Binding(home, Role.VARIABLE)
        if self.is_sealed and found is Role.VARIABLE and not entered:
            home, found = Home.LOCAL, Role.UNDEFINED
        # A header hides a built-in at once, and an assignment only when it has run.
        if found is Role.UNDEFINED and is_builtin(name) and (home is Home.GLOBAL or self.is_sealed):
            return Binding(Home.BUILTIN, Role.BUILTIN)
        return Binding(home, found)


TOP = Scope()


class Act(Enum):
    READS = "reads"  # or calls, or changes a part of
    ASSIGNS = "assigns"
    HEADS = "heads a column"  # as in `([] a<-1)`, where it is no variable


class Mention(NamedTuple):
    token: Token
    act: Act
    column: Token | None = None  # the start of the column to which it lends its name, if it does


def mentions(tokens: Sequence[Token]) -> Iterator[Mention]:
    """The names in one expression, from the left."""
    opened = [False]  # for each open bracket, whether what it holds are columns
    column, targets = -1, 0  # where the latest column starts, and where `(a b)<-` ends
    for at, token in enumerate(tokens):
        kind = token.kind
        if kind == "name" or (kind == "system" and at == column):
            token = token if kind == "name" else first_column(token)
            if at < targets or _kind(tokens, at + 1) == "<-":
                yield Mention(token, Act.HEADS if at == column else Act.ASSIGNS)
            else:
                lends = column >= 0 and _stands_alone(tokens, column, at)
                yield Mention(
                    token, Act.READS, (tokens[column] if at > column else token) if lends else None
                )
        elif kind == "(":
            targets = end_of_targets(tokens, at + 1)
            opened.append(opens_table(tokens, at + 1))
            column = at + 1 + (_kind(tokens, at + 1) != "system") if opened[-1] else column
        elif kind == "[":
            opened.append(opened[-1] and tokens[at - 1].kind == "(")
        elif kind in (")", "]") and len(opened) > 1:
            column = at + 1 if opened.pop() and kind == "]" else column
        elif kind == ";" and opened[-1]:
            column = at + 1


def _kind(tokens: Sequence[Token], at: int) -> str:
    return tokens[at].kind if at < len(tokens) else "end"


def _stands_alone(tokens: Sequence[Token], start: int, at: int) -> bool:
    """Whether the name is all of the item that begins at `start`, but for parentheses."""
    depth = at - start
    around = (_kind(tokens, at - n) + _kind(tokens, at + n) == "()" for n in range(1, depth + 1))
    return all(around) and _kind(tokens, at + depth + 1) in CLOSERS


def end_of_targets(tokens: Sequence[Token], at: int) -> int:
    """After a `(`, the place of the `)` if they make a target such as `(a;b)<-`; else 0."""
    end = at
    while _kind(tokens, end) in ("name", ";"):
        end += 1
    return end if (_kind(tokens, end), _kind(tokens, end + 1)) == (")", "<-") else 0


def opens_table(tokens: Sequence[Token], at: int) -> bool:
    """Whether what follows a `(` is a table: `[keys]`, `[] name` or `[]name`."""
    kind, after = _kind(tokens, at), _kind(tokens, at + 1)
    if kind != "system":
        return kind == "[" or (kind, after) == ("[]", "name")
    name = tokens[at].text[2:]
    spelling = builtin_spelling(name)
    if after not in (";", ")"):
        return after == "<-" and spelling not in SETTINGS
    if spelling is None or (name.lower() in _COLUMNS_FIRST and name != "ARGS"):
        return True
    # A column may be named as a built-in function is, where no function could stand.
    is_value = spelling in SETTINGS or (spelling in FUNCTIONS and 0 in FUNCTIONS[spelling].forms)
    return not is_value and (after == ";" or _kind(tokens, at + 2) in CLOSERS)


def first_column(token: Token) -> Token:
    """The name in a `[]name` that opens a table."""
    return token._replace(kind="name", text=token.text[2:], start=token.start + 2)
