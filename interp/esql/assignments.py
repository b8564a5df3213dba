"""An assignment is never a test: `p<-1` is refused where it must have meant "less than -1"."""

from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import NamedTuple

from interp.errors import EliError, Span
from interp.esql.words import COMPARISONS, VALUE_ENDS, Tokens, fail
from interp.syntax import tree

_LOGIC = frozenset({"^", "&", "~^", "~&"})


class _Place(NamedTuple):
    node: tree.Node
    is_test: bool  # whether its value becomes the constraint's with no comparison on the way
    later: frozenset[str]  # the names that the expression reads after it
    nearby: frozenset[str]  # those of them that no AND or OR parts from it


def check_targets(tokens: Tokens) -> None:
    """In a statement only a name can be assigned, so `d.year<-1` is a comparison."""
    for before, token in pairwise(tokens):
        if token.kind == "<-" and before.kind in VALUE_ENDS:
            raise _refusal(token.span)


def check_assignments(node: tree.Node, columns: Collection[str], *, is_test: bool) -> None:
    for place in _places(node, is_test):
        match place.node:
            case tree.Assign(target=tree.Variable(name=name), value=value):
                if _is_comparison(place, name, value, name in columns, in_constraint=is_test):
                    raise _refusal(place.node.span)


def _refusal(span: Span) -> EliError:
    return fail("<- assigns; to compare with a negative number, write p<_1", span)


def _is_comparison(
    place: _Place, name: str, value: tree.Node, is_column: bool, *, in_constraint: bool
) -> bool:
    is_constant = isinstance(value, tree.Constant)
    if place.is_test:
        return is_column or is_constant or name not in place.later
    while isinstance(value, tree.Apply) and value.left:
        value = value.left
    is_idle = name not in place.nearby and isinstance(value, tree.Constant | tree.Variable)
    return is_column and (is_constant or (in_constraint and is_idle))


def _places(root: tree.Node, is_test: bool) -> Iterator[_Place]:
    waiting = [_Place(root, is_test, frozenset(), frozenset())]
    for place in waiting:
        yield place
        node, is_test, later, nearby = place
        verb = node.verb if isinstance(node, tree.Apply) else None
        if isinstance(verb, tree.PrimitiveVerb):
            primitive = verb.primitive
            by_item = any(form.kernel for form in primitive.forms.values())
            is_test = is_test and by_item and primitive.spelling not in COMPARISONS
            is_logic = primitive.spelling in _LOGIC
        else:
            is_test, is_logic = is_test and isinstance(node, tree.Group), False
        children = node.operands()
        for child in reversed(children):
            waiting.append(_Place(child, is_test, later, frozenset() if is_logic else nearby))
            if child is not children[0]:
                names = _names_in(child)
                later, nearby = later | names, nearby | names


def _names_in(root: tree.Node) -> set[str]:
    nodes = [root]
    for node in nodes:
        nodes += node.operands()
    return {node.name for node in nodes if isinstance(node, tree.Variable)}
