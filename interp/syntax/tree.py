"""The tree of one expression. `operands` gives a node's children in the order they run."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

from interp.errors import Span
from interp.primitives.table import Operator, Primitive
from interp.values.model import Value


@dataclass(slots=True, eq=False, repr=False)
class Node:
    """An expression. Its span is where the caret goes if it fails."""

    span: Span

    def operands(self) -> "list[Node]":
        return []


@dataclass(slots=True, eq=False, repr=False)
class Verb:
    """A function, as it is written."""

    span: Span

    def operands(self) -> list[Node]:
        """The expressions inside it, such as an axis."""
        return []


@dataclass(slots=True, eq=False, repr=False)
class PrimitiveVerb(Verb):
    primitive: Primitive


@dataclass(slots=True, eq=False, repr=False)
class NamedVerb(Verb):
    name: str


@dataclass(slots=True, eq=False, repr=False)
class DerivedVerb(Verb):
    operator: Operator
    parts: tuple[Verb | Node, ...]

    def operands(self) -> list[Node]:
        inside = (
            [part] if isinstance(part, Node) else part.operands() for part in self.parts[::-1]
        )
        return [node for nodes in inside for node in nodes]


@dataclass(slots=True, eq=False, repr=False)
class AxisVerb(Verb):
    verb: Verb
    axis: Node

    def operands(self) -> list[Node]:
        return [self.axis, *self.verb.operands()]


@dataclass(slots=True, eq=False, repr=False)
class Constant(Node):
    value: Value


@dataclass(slots=True, eq=False, repr=False)
class Variable(Node):
    name: str


@dataclass(slots=True, eq=False, repr=False)
class Setting(Node):
    """A system variable, such as `[]IO`."""

    name: str


@dataclass(slots=True, eq=False, repr=False)
class Quad(Node):
    bare: bool


@dataclass(slots=True, eq=False, repr=False)
class Group(Node):
    """An assignment in parentheses, which unlike a bare one is displayed."""

    inner: Node

    def operands(self) -> list[Node]:
        return [self.inner]


@dataclass(slots=True, eq=False, repr=False)
class ListOf(Node):
    items: list[Node]

    def operands(self) -> list[Node]:
        return self.items[::-1]


@dataclass(slots=True, eq=False, repr=False)
class TableOf(Node):
    """`([keys] columns)`. The first `key_count` columns are the keys."""

    names: list[str]
    columns: list[Node]
    key_count: int

    def operands(self) -> list[Node]:
        return self.columns[::-1]


@dataclass(slots=True, eq=False, repr=False)
class Apply(Node):
    """A call. A niladic one has neither argument."""

    verb: Verb
    left: Node | None
    right: Node | None

    def operands(self) -> list[Node]:
        return [node for node in (self.right, *self.verb.operands(), self.left) if node]


@dataclass(slots=True, eq=False, repr=False)
class Index(Node):
    array: Node
    subscripts: list[Node | None]

    def operands(self) -> list[Node]:
        return [node for node in (*self.subscripts[::-1], self.array) if node]


@dataclass(slots=True, eq=False, repr=False)
class Attribute(Node):
    owner: Node
    name: str

    def operands(self) -> list[Node]:
        return [self.owner]


Selector: TypeAlias = Index | Attribute


@dataclass(slots=True, eq=False, repr=False)
class Assign(Node):
    """To one name, to a list of names, to a system variable or to a quad."""

    target: Variable | Setting | Quad | list[Variable]
    value: Node

    def operands(self) -> list[Node]:
        return [self.value]


@dataclass(slots=True, eq=False, repr=False)
class Amend(Node):
    """To a part of a variable: `v[i]<-x`, or with a longer path `t.price[i]<-x`."""

    variable: Variable
    path: list[Selector]
    value: Node

    def operands(self) -> list[Node]:
        brackets = (step.subscripts[::-1] for step in self.path[::-1] if isinstance(step, Index))
        return [self.value, *(node for nodes in brackets for node in nodes if node)]


@dataclass(slots=True, eq=False, repr=False)
class Select(Node):
    """Selective assignment, such as `(2^.v)<-x`. `other` is the argument that is not `variable`."""

    variable: Variable
    primitive: Primitive
    axis: Node | None
    other: Node
    value: Node

    def operands(self) -> list[Node]:
        return [node for node in (self.value, self.other, self.axis) if node]


@dataclass(slots=True, eq=False, repr=False)
class Append(Node):
    """`v<-v,x` or `v<-v,.x`, which need not copy `v`."""

    variable: Variable
    primitive: Primitive
    value: Node

    def operands(self) -> list[Node]:
        return [self.value]


Assignment: TypeAlias = Assign | Amend | Select | Append


def post_order(root: Node) -> Iterator[tuple[Node, int]]:
    """Each node after its operands, with their number."""
    waiting: list[tuple[Node, int | None]] = [(root, None)]
    while waiting:
        node, count = waiting.pop()
        if count is None:
            operands = node.operands()
            waiting.append((node, len(operands)))
            waiting += [(operand, None) for operand in reversed(operands)]
        else:
            yield node, count


def spelling_of(verb: Verb | Node) -> str:
    """That of a primitive function; empty for anything else."""
    return verb.primitive.spelling if isinstance(verb, PrimitiveVerb) else ""
