"""`f"v` for a defined function on many simple items, as one loop in native code."""

import numpy as np

from interp.native.jit import POLICY
from interp.optimizer.hot.hotspots import HotSpot
from interp.primitives.table import Function, Task
from interp.runtime.expressions import Request
from interp.runtime.frames import Cell, Frame, Kind
from interp.runtime.workspace import Workspace
from interp.syntax import tree
from interp.values.context import Context
from interp.values.model import Value

_SECONDS_PER_CALL = 4e-6  # at least, in the interpreter
_LEFT, _RIGHT, _RESULT = "the left", "the right", "the result"  # names that nobody can type


class _Done(Function):
    """Stands for a call whose result is known already."""

    direct = False

    def __init__(self, result: Value) -> None:
        self.result = result

    def task(self, env: Context, left: Value | None, right: Value) -> Task:
        yield from ()
        return self.result


def native_each(ws: Workspace, node: tree.Apply, request: Request) -> Request:
    """The request, changed to try native code first if the node is each of a defined function."""
    verb, span = node.verb, node.span
    if not (
        POLICY.enabled and isinstance(verb, tree.DerivedVerb) and verb.operator.spelling == '"'
    ):
        return request
    if not isinstance(verb.parts[0], tree.NamedVerb):
        return request
    # Native code starts at statements, so the application is made one of its own.
    code = ws.code(Kind.PROMPT, [verb.parts[0].name])
    spot = HotSpot(ws, code.entry, whole=True)
    spot.private = cells = {name: Cell(name) for name in (_LEFT, _RIGHT, _RESULT)}
    applied = tree.Apply(
        span, verb, tree.Variable(span, _LEFT) if node.left else None, tree.Variable(span, _RIGHT)
    )
    spot.trees = [tree.Assign(span, tree.Variable(span, _RESULT), applied)]

    def native_request(frame: Frame) -> tuple[Function, Value | None, Value | None]:
        function, left, right = request(frame)
        count = max(side.size if type(side) is np.ndarray else 0 for side in (left, right))
        spot.heat += count * _SECONDS_PER_CALL
        spot.rest -= count
        if count < 2 or spot.heat < POLICY.hot or spot.rest > 0 or ws.observed:
            return function, left, right
        cells[_LEFT].value, cells[_RIGHT].value = left, right
        try:
            spot.visit(Frame(code))
            result = cells[_RESULT].value
        finally:
            for cell in cells.values():
                cell.value = None
        return function if result is None else _Done(result), left, right

    return native_request
