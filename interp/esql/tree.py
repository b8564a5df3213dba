"""The tree of a statement. The expressions in it are ELI's own trees."""

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from interp.errors import Span
from interp.syntax.tree import Node

# In an expression, the aggregates and the rows of `COUNT *` go by names that nobody can type.
AGGREGATES = {word: f"<{word}>" for word in ("SUM", "COUNT", "AVG", "MIN", "MAX", "FIRST", "LAST")}
EVERY_ROW = "<*>"


class Field(NamedTuple):
    name: str
    expression: Node
    span: Span


class SortKey(NamedTuple):
    expression: Node
    descending: bool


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
