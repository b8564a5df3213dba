"""The phrases that native code treats as one, and what else it asks of a tree."""

import numpy as np

from interp.errors import EliError
from interp.primitives.table import Function
from interp.runtime.verbs import fixed
from interp.syntax import tree
from interp.syntax.tree import spelling_of
from interp.values.kinds import SYMBOL, Array


class Addition(tree.Amend):
    """`v[i]<-v[i],x`. Its value is `x`."""


def as_addition(node: tree.Amend) -> tree.Amend:
    """The same assignment, as an `Addition` if it is one."""
    joined = node.value
    if not (isinstance(joined, tree.Apply) and spelling_of(joined.verb) == "," and joined.right):
        return node
    part = joined.left
    for step in reversed(node.path):
        if isinstance(part, tree.Index) and isinstance(step, tree.Index):
            if len(part.subscripts) != 1 or len(step.subscripts) != 1:
                return node
            if not _are_same(part.subscripts[0], step.subscripts[0]):
                return node
            part = part.array
        elif isinstance(part, tree.Attribute) and isinstance(step, tree.Attribute):
            part = part.owner if part.name == step.name else None
        else:
            return node
    is_same = _are_same(part, node.variable)
    return Addition(node.span, node.variable, node.path, joined.right) if is_same else node


def count_dropped(node: tree.Node) -> tuple[str, tree.Node] | None:
    """The `v` and the `n` of `v<-n!.v`."""
    match node:
        case tree.Assign(
            target=tree.Variable(name=name),
            value=tree.Apply(verb=verb, left=tree.Node() as count, right=old),
        ) if spelling_of(verb) == "!." and isinstance(old, tree.Variable) and old.name == name:
            return name, count
    return None


def is_plain(node: tree.Node) -> bool:
    """Whether a node is sure to change nothing."""
    if isinstance(node, tree.Apply):
        return isinstance(node.verb, tree.PrimitiveVerb) and node.verb.primitive.is_scalar
    return isinstance(node, tree.Constant | tree.Variable | tree.Group)


def _are_same(a: tree.Node | None, b: tree.Node | None) -> bool:
    """Whether both are sure to have one value, when one is evaluated right after the other."""
    match a, b:
        case tree.Variable(name=mine), tree.Variable(name=theirs):
            return mine == theirs
        case tree.Constant(value=one), tree.Constant(value=other):
            is_simple = isinstance(one, int | np.generic | np.ndarray) and type(one) is type(other)
            return is_simple and _bits(one) == _bits(other)
        case tree.Group(), tree.Group():
            return all(map(_are_same, a.operands(), b.operands()))
        case tree.Apply(), tree.Apply() if is_plain(a) and is_plain(b):
            is_alike = spelling_of(a.verb) == spelling_of(b.verb) and bool(a.left) == bool(b.left)
            return is_alike and all(map(_are_same, a.operands(), b.operands()))
        case tree.Attribute(owner=owner, name=mine), tree.Attribute(owner=same, name=theirs):
            return mine == theirs and _are_same(owner, same)
        case tree.Index(array=array, subscripts=[at]), tree.Index(array=same, subscripts=[there]):
            return _are_same(array, same) and _are_same(at, there)
    return False


def _bits(value: object) -> object:
    array = np.asarray(value)
    return array.dtype, array.shape, array.tobytes()


def keys_searched(node: tree.Node) -> tree.Node | None:
    """The `key d` of `k?key d` or of `(key d)!k`."""
    if not isinstance(node, tree.Apply) or node.left is None:
        return None
    side = {"?": node.right, "!": node.left}.get(spelling_of(node.verb))
    is_keys = isinstance(side, tree.Apply) and spelling_of(side.verb) == "key" and not side.left
    return side if is_keys else None


def record_names(node: tree.Apply) -> Array | None:
    """The keys of a dictionary that is written out, as two or more different symbols and a list."""
    keys = node.left.value if isinstance(node.left, tree.Constant) else None
    if spelling_of(node.verb) != ":" or not isinstance(node.right, tree.ListOf):
        return None
    is_plain = isinstance(keys, np.ndarray) and keys.dtype == SYMBOL and keys.ndim == 1
    return (
        keys
        if is_plain
        and isinstance(keys, np.ndarray)
        and len(set(keys.tolist())) == keys.size == len(node.right.items)
        else None
    )


def constant_function(verb: tree.Verb) -> Function | None:
    """The function, if it is made of primitives and a constant axis alone."""
    if isinstance(verb, tree.AxisVerb) and isinstance(verb.axis, tree.Constant):
        function = fixed(verb.verb)
        try:
            return function and function.with_axis(verb.axis.value)
        except EliError:
            return None
    return fixed(verb)


def named_in(verb: tree.Verb | tree.Node) -> list[tree.NamedVerb]:
    if isinstance(verb, tree.DerivedVerb):
        return [each for part in verb.parts for each in named_in(part)]
    return [verb] if isinstance(verb, tree.NamedVerb) else []
