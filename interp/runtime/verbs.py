"""A function as it is written, to the function object that is applied."""

from collections.abc import Callable, Iterator
from typing import TypeAlias

from interp.primitives.table import Function
from interp.runtime.frames import Evaluate, Frame
from interp.runtime.workspace import Workspace
from interp.syntax import tree
from interp.values.model import Value

Build: TypeAlias = Callable[[Frame], Function]


def is_direct(node: tree.Apply) -> bool:
    """Whether a call runs no ELI code, and so needs no frame."""
    verb = node.verb
    while isinstance(verb, tree.AxisVerb):
        verb = verb.verb
    if isinstance(verb, tree.PrimitiveVerb):
        form = verb.primitive.forms.get((node.left is not None) + (node.right is not None))
        return form is None or form.direct
    return _all_direct(verb)


def _all_direct(verb: tree.Verb) -> bool:
    match verb:
        case tree.PrimitiveVerb():
            return verb.primitive.direct
        case tree.AxisVerb():
            return _all_direct(verb.verb)
        case tree.DerivedVerb():
            return all(_all_direct(part) for part in verb.parts if isinstance(part, tree.Verb))
    return False


def fixed(verb: tree.Verb) -> Function | None:
    """The function, if it is made of primitives alone and so is the same on every run."""
    if isinstance(verb, tree.PrimitiveVerb):
        return verb.primitive
    if isinstance(verb, tree.DerivedVerb):
        parts = [fixed(part) if isinstance(part, tree.Verb) else None for part in verb.parts]
        return verb.operator.derive(*parts) if all(parts) else None
    return None


def builder(ws: Workspace, verb: tree.Verb, operands: Iterator[Evaluate]) -> Build:
    """`operands` gives the closures for `verb.operands()`, in that order."""
    function = fixed(verb)
    if function:
        return lambda frame: function
    if isinstance(verb, tree.NamedVerb):
        cell = ws.names[verb.name]
        return lambda frame: cell.function or ws.function_named(cell.name)
    if isinstance(verb, tree.AxisVerb):
        axis, inner = next(operands), builder(ws, verb.verb, operands)

        def with_axis(frame: Frame) -> Function:
            value = axis(frame)
            return inner(frame).with_axis(value)

        return with_axis
    assert isinstance(verb, tree.DerivedVerb)
    derive = verb.operator.derive
    parts: list[Callable[[Frame], Function | Value]] = [
        builder(ws, part, operands) if isinstance(part, tree.Verb) else next(operands)
        for part in reversed(verb.parts)
    ]
    return lambda frame: derive(*[part(frame) for part in parts][::-1])
