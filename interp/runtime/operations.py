"""The closure for each kind of node that reads a value or applies a primitive."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from interp.errors import Span
from interp.primitives import indexing
from interp.primitives.structural import slicing
from interp.primitives.structural.subscripts import plain_part
from interp.primitives.table import Body, Function, Primitive
from interp.primitives.tabular.columns import make_table
from interp.runtime.execute import read_reply
from interp.runtime.frames import Code, Evaluate, Frame
from interp.runtime.verbs import builder, fixed
from interp.runtime.workspace import Workspace
from interp.storage.faults import as_halt
from interp.syntax import tree
from interp.syntax.resolve import Home
from interp.values.kinds import SCALAR_KINDS
from interp.values.model import Collection, Value, chars, make_list
from interp.values.tables import Dictionary


def compile_node(
    ws: Workspace, code: Code, node: tree.Node, operands: Sequence[Evaluate]
) -> Evaluate:
    """`operands` are the closures for `node.operands()`."""
    match node:
        case tree.Constant(value=value):
            return lambda frame: value
        case tree.Variable():
            return _variable(ws, code, node)
        case tree.Apply():
            return _application(ws, node, operands)
        case tree.Index():
            return _index(ws, node, operands)
        case tree.Group():
            return operands[0]
        case tree.Setting(name=name):
            return lambda frame: ws.setting(name)
        case tree.Quad():
            return located(node.span, lambda frame: chars(read_reply(ws, evaluated=False)))
        case tree.ListOf():
            return lambda frame: make_list([item(frame) for item in operands][::-1])
        case tree.TableOf(names=names, key_count=keys):
            return located(
                node.span,
                lambda frame: make_table(
                    ws, names, [column(frame) for column in operands][::-1], keys
                ),
            )
        case tree.Attribute(name=name):
            return located(
                node.span, lambda frame: indexing.attribute(ws, operands[0](frame), name)
            )
    raise AssertionError(node)


def located(span: Span, evaluate: Evaluate) -> Evaluate:
    """The same, with a caret for its errors. The hottest closures do this themselves."""

    def run(frame: Frame) -> Value:
        try:
            return evaluate(frame)
        except Exception as error:
            raise as_halt(error, span) from None

    return run


def _variable(ws: Workspace, code: Code, node: tree.Variable) -> Evaluate:
    if code.scope.home(node.name) is Home.LABEL:
        line = code.body.labels[node.name]
        return lambda frame: line
    cell = ws.names[node.name]

    def load(frame: Frame) -> Value:
        value = cell.value
        if value is None:
            raise ws.undefined(node.name, node.span)
        return value

    return load


def appliers(function: Function, valence: int) -> tuple[Body, Body]:
    """What applies it to any arguments, and what does so if none is a dictionary or a table."""
    general: Body = function.dyadic if valence == 2 else function.monadic
    form = function.forms.get(valence) if isinstance(function, Primitive) else None
    return general, form.body if form else general


def _application(ws: Workspace, node: tree.Apply, operands: Sequence[Evaluate]) -> Evaluate:
    function, span = fixed(node.verb), node.span
    if node.right is None:
        assert isinstance(function, Primitive)
        body = function.form(0).body
        return located(span, lambda frame: body(ws))
    right, left = operands[0], operands[-1] if node.left else None
    if function is None:
        build = builder(ws, node.verb, iter(operands[1:]))

        def apply(frame: Frame) -> Value:
            b = right(frame)
            return build(frame).apply(ws, left(frame) if left else None, b)

        return located(span, apply)
    general, on_arrays = appliers(function, 2 if left else 1)
    if left:
        return _dyadic(ws, general, on_arrays, left, right, span)

    def run(frame: Frame) -> Value:
        try:
            b = right(frame)
            return general(ws, b) if isinstance(b, Collection) else on_arrays(ws, b)
        except Exception as error:
            raise as_halt(error, span) from None

    return run


def _dyadic(
    ws: Workspace,
    general: Callable[..., Value],
    on_arrays: Callable[..., Value],
    left: Evaluate,
    right: Evaluate,
    span: Span,
) -> Evaluate:
    def run(frame: Frame) -> Value:
        b = right(frame)
        a = left(frame)
        try:
            if isinstance(a, Collection) or isinstance(b, Collection):
                return general(ws, a, b)
            return on_arrays(ws, a, b)
        except Exception as error:
            raise as_halt(error, span) from None

    return run


def subscript_reader(
    node: tree.Index, operands: Iterator[Evaluate]
) -> Callable[[Frame], list[Value | None]]:
    """What evaluates the subscripts in one pair of brackets, from the right."""
    parts = [next(operands) if part else None for part in reversed(node.subscripts)]
    match parts:  # the usual cases are spared a loop
        case [only] if only:
            return lambda frame: [only(frame)]
        case [last, first] if first and last:

            def both(frame: Frame) -> list[Value | None]:
                column = last(frame)
                return [first(frame), column]

            return both
    return lambda frame: [part(frame) if part else None for part in parts][::-1]


def indexed(ws: Workspace, array: Value, given: list[Value | None]) -> Value:
    if type(array) is Dictionary and type(given[0]) in SCALAR_KINDS and len(given) == 1:
        return indexing.index(ws, array, given)
    if (part := plain_part(array, given, ws.io)) is not None:
        return part
    if type(array) is np.ndarray and (part := slicing.sliced(ws, array, given)) is not None:
        return part
    return indexing.index(ws, array, slicing.written_out(given))


def _index(ws: Workspace, node: tree.Index, operands: Sequence[Evaluate]) -> Evaluate:
    owner, subscripts = operands[-1], subscript_reader(node, iter(operands))

    def run(frame: Frame) -> Value:
        given = subscripts(frame)
        array = owner(frame)
        try:
            return indexed(ws, array, given)
        except Exception as error:
            raise as_halt(error, node.span) from None

    return run
