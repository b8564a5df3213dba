"""What follows FROM. A join in which an attached table takes part is put off for the database."""

from typing import NamedTuple, TypeAlias

from interp.errors import EliError
from interp.esql.evaluator import Evaluator, Steps
from interp.esql.scope import Surroundings
from interp.esql.selection import blaming
from interp.primitives.table import Primitive
from interp.syntax import tree
from interp.values.attached import Attached, needs_rows
from interp.values.coerce import texts
from interp.values.model import Value
from interp.values.tables import KeyedTable, Tabular


class Keyed(NamedTuple):
    table: Attached
    keys: list[str]


class Join(NamedTuple):
    left: "Source"
    right: KeyedTable | Keyed
    is_inner: bool


Source: TypeAlias = Attached | Tabular | Join


def _spelling(outside: Surroundings, node: tree.Node) -> str:
    if not isinstance(node, tree.Apply) or node.left is None:
        return ""
    if isinstance(node.verb, tree.NamedVerb):
        function = outside.function(node.verb.name)
        return function.spelling if isinstance(function, Primitive) else ""
    return tree.spelling_of(node.verb)


def source_of(outside: Surroundings, node: tree.Node) -> Steps[Value | Join | Keyed]:
    """Joins are put off if an attached table takes part, and anything else is worked out."""
    spelling = _spelling(outside, node)
    if spelling not in ("lj", "ij", "xkey"):
        return (yield from Evaluator(outside).value(node))
    assert isinstance(node, tree.Apply) and node.left and node.right
    right = yield from source_of(outside, node.right)
    left = yield from source_of(outside, node.left)
    with blaming(node.span):
        if not isinstance(left, Attached | Join | Keyed) and not isinstance(
            right, Attached | Join | Keyed
        ):
            sides = (tree.Constant(node.span, side) for side in (left, right))
            return (yield from Evaluator(outside).value(tree.Apply(node.span, node.verb, *sides)))
        if spelling == "xkey":
            if not isinstance(right, Attached) or isinstance(left, Join | Keyed):
                raise needs_rows("xkey of a join")
            return Keyed(right, texts(left, "the names of the keys"))
        left = left.table if isinstance(left, Keyed) else left
        if isinstance(right, Join):
            raise EliError(
                "domain error", "join attached tables from the left, as in (A lj B) lj C"
            )
        if not isinstance(right, KeyedTable | Keyed) or not isinstance(
            left, Attached | Tabular | Join
        ):
            raise EliError(
                "domain error",
                "a join needs a table on the left and a keyed table on the right, "
                "as in big lj `id xkey other",
            )
        return Join(left, right, spelling == "ij")


def attached_in(source: Source | Keyed) -> list[Attached]:
    if isinstance(source, Join):
        return attached_in(source.left) + attached_in(source.right)
    if isinstance(source, Keyed):
        return [source.table]
    return [source] if isinstance(source, Attached) else []
