"""The tree of a statement. The expressions in it are ELI's own trees."""

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from interp.errors import Span
from interp.syntax.lexer import Token
from interp.syntax.tree import Apply, NamedVerb, Node

# In an expression, the aggregates and the rows of `COUNT *` go by names that nobody can type.
STATISTICS = ("MEDIAN", "SDEV")  # unlike the others, they give way to a function of their name
AGGREGATES = {
    word: f"<{word}>"
    for word in ("SUM", "COUNT", "AVG", "MIN", "MAX", "FIRST", "LAST", *STATISTICS)
}
EVERY_ROW = "<*>"


def is_aggregation(node: Node) -> bool:
    verb = node.verb if isinstance(node, Apply) else None
    return isinstance(verb, NamedVerb) and verb.name in AGGREGATES.values()


class Field(NamedTuple):
    name: str
    expression: Node
    span: Span


class SortKey(NamedTuple):
    expression: Node
    descending: bool


class Passage(NamedTuple):
    """One expression as it was written, with its keywords marked."""

    clause: str  # SELECT or another verb, BY, WHERE, ORDER or LIMIT
    tokens: list[Token]
    name: str = ""  # of a field
    is_named: bool = False  # whether that was given, and not taken from a column


class Target(NamedTuple):
    """The variable that a statement changes."""

    name: str
    span: Span


@dataclass(frozen=True, slots=True)
class Query:
    """SELECT, EXEC, UPDATE or DELETE, less its source, whose columns decide how the rest reads."""

    fields: list[Field]
    groups: list[Field]
    constraints: list[Node]
    order: list[SortKey]
    limit: Node | None
    passages: list[Passage]
    distinct: bool = False


@dataclass(frozen=True, slots=True)
class Create:
    target: Target
    names: list[str]
    types: Node
    widths: Node | None


@dataclass(frozen=True, slots=True)
class Load:
    target: Target
    table: Node


@dataclass(frozen=True, slots=True)
class Insert:
    target: Target
    values: list[Node]


Definition: TypeAlias = Create | Load | Insert
