"""The closure for each kind of assignment."""

from collections.abc import Callable, Sequence

import numpy as np

from interp.errors import EliError
from interp.primitives import indexing
from interp.primitives.in_place import owns
from interp.primitives.structural import slicing
from interp.primitives.structural.subscripts import stored_plainly
from interp.primitives.table import SELECTIVES
from interp.runtime.calls import spread
from interp.runtime.frames import Cell, Code, Evaluate, Frame
from interp.runtime.operations import located, subscript_reader
from interp.runtime.workspace import Workspace
from interp.storage.faults import as_halt
from interp.syntax import tree
from interp.syntax.resolve import Home
from interp.values.kinds import SCALAR_KINDS
from interp.values.model import Value


def compile_node(
    ws: Workspace, code: Code, node: tree.Assignment, operands: Sequence[Evaluate]
) -> Evaluate:
    if isinstance(node, tree.Amend):
        return _amend(ws, code, node, operands)
    if isinstance(node, tree.Select):
        return located(node.span, _select(ws, code, node, operands))
    if isinstance(node, tree.Append):
        return _append(ws, code, node, operands[0])
    if isinstance(node.target, tree.Variable):
        return _assign(ws, code, node.target, operands[0])
    source, store = operands[0], _store(ws, code, node.target)

    def run(frame: Frame) -> Value:
        value = source(frame)
        store(value)
        return value

    return located(node.span, run)


def target_cell(ws: Workspace, code: Code, variable: tree.Variable) -> tuple[Cell, bool]:
    """The cell to assign, and whether the assignment outlasts the running function."""
    name, cell = variable.name, ws.names[variable.name]
    home = code.scope.home(name)
    if home is Home.LABEL:
        raise EliError("syntax error", f"{name} is a label, and cannot be assigned", variable.span)
    lasting = home is Home.GLOBAL
    if cell.function and lasting:
        message = f"{name} is a function; erase it or choose another name"
        raise EliError("syntax error", message, variable.span)
    return cell, lasting


def _assign(ws: Workspace, code: Code, variable: tree.Variable, source: Evaluate) -> Evaluate:
    cell, lasting = target_cell(ws, code, variable)

    def local(frame: Frame) -> Value:
        value = cell.value = source(frame)
        return value

    def outer(frame: Frame) -> Value:
        value = cell.value = source(frame)
        cell.changed = True
        return value

    return outer if lasting else local


def _store(
    ws: Workspace, code: Code, target: tree.Setting | tree.Quad | list[tree.Variable]
) -> Callable[[Value], None]:
    if isinstance(target, tree.Setting):
        return lambda value: ws.change_setting(target.name, value)
    if isinstance(target, tree.Quad):
        return lambda value: ws.show(value, whole=True, end="" if target.bare else "\n")
    cells = [target_cell(ws, code, variable) for variable in target]

    def store(value: Value) -> None:
        for (cell, lasting), item in zip(cells, spread(value, len(cells)), strict=True):
            cell.value = item
            cell.changed |= lasting

    return store


def _current(ws: Workspace, cell: Cell, variable: tree.Variable) -> Value:
    if cell.value is None:
        raise ws.undefined(variable.name, variable.span)
    return cell.value


def _amend(ws: Workspace, code: Code, node: tree.Amend, operands: Sequence[Evaluate]) -> Evaluate:
    cell, lasting = target_cell(ws, code, node.variable)
    source, remaining = operands[0], iter(operands[1:])
    readers = [
        subscript_reader(step, remaining) if isinstance(step, tree.Index) else step.name
        for step in reversed(node.path)
    ]
    brackets = readers[0] if len(readers) == 1 and callable(readers[0]) else None

    def run(frame: Frame) -> Value:
        new = source(frame)
        if brackets:
            given = brackets(frame)
        else:
            path = [reader if isinstance(reader, str) else reader(frame) for reader in readers]
        try:
            if brackets:
                amend(ws, cell, node, given, new)
            else:
                owned = owns(cell, "value")
                value = _current(ws, cell, node.variable)
                cell.value = indexing.amend_path(ws, value, path[::-1], new, owned=owned)
        except Exception as error:
            raise as_halt(error, node.span) from None
        cell.changed |= lasting
        return new

    return run


def amend(
    ws: Workspace, cell: Cell, node: tree.Amend, given: list[Value | None], new: Value
) -> None:
    owned = owns(cell, "value")
    cell.value = _stored(ws, _current(ws, cell, node.variable), given, new, owned=owned)


def _stored(
    ws: Workspace, value: Value, subscripts: list[Value | None], new: Value, *, owned: bool
) -> Value:
    """`value[subscripts]<-new`, with short ways for one number and for a slice."""
    if type(value) is np.ndarray:
        if owned and stored_plainly(value, subscripts, ws.io, new):
            return value
        if (result := slicing.spliced(ws, value, subscripts, new, owned=owned)) is not None:
            return result
    elif len(subscripts) == 1 and type(subscripts[0]) in SCALAR_KINDS:
        return indexing.amend(ws, value, subscripts, new, owned=owned)
    return indexing.amend(ws, value, slicing.written_out(subscripts), new, owned=owned)


def _select(ws: Workspace, code: Code, node: tree.Select, operands: Sequence[Evaluate]) -> Evaluate:
    cell, lasting = target_cell(ws, code, node.variable)
    store = SELECTIVES[node.primitive.spelling].store

    def run(frame: Frame) -> Value:
        new, other, *axis = (operand(frame) for operand in operands)
        cell.value = store(
            ws, _current(ws, cell, node.variable), other, axis[0] if axis else None, new
        )
        cell.changed |= lasting
        return new

    return run


def _append(ws: Workspace, code: Code, node: tree.Append, extra: Evaluate) -> Evaluate:
    (cell, lasting), joiner = target_cell(ws, code, node.variable), node.primitive

    def run(frame: Frame) -> Value:
        tail = extra(frame)
        owned = owns(cell, "value")
        value = _current(ws, cell, node.variable)
        cell.value = indexing.append(ws, value, joiner, tail, owned=owned)
        cell.changed |= lasting
        return cell.value

    return located(node.span, run)
