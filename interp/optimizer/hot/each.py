"""`f"v` on a run of items, as one loop in native code."""

import numpy as np

from interp.errors import Span
from interp.native.jit import POLICY
from interp.optimizer.hot.feedback import notes_on
from interp.optimizer.hot.forms import EachOfRun
from interp.optimizer.hot.hotspots import HotSpot
from interp.primitives.operators.each import Each
from interp.primitives.operators.reduction import Reduce, Scan
from interp.primitives.table import FUNCTIONS, OPERATORS, Function
from interp.runtime.frames import Cell, Defined, Frame, Kind
from interp.runtime.workspace import Workspace
from interp.syntax import tree
from interp.values.context import Numbers
from interp.values.model import List, Packed, Value, as_array, shape_of

_SECONDS_PER_CALL = 3e-6  # at least, in the interpreter
_SIDES = "the left", "the right"  # names that nobody can type
_LEAST_RUN = 8  # items
_NOWHERE = Span(0, 0, 0)


class NativeEach:
    def __init__(self, ws: Workspace) -> None:
        self.ws = ws
        self._spots: dict[tuple[str, int], HotSpot] = {}

    def run(self, function: Function, sides: list[Value], to_do: int) -> List | Numbers | None:
        count = max(shape_of(side)[0] for side in sides)
        if count < (2 if POLICY.strict else _LEAST_RUN) or self.ws.observed or not POLICY.enabled:
            return None
        if (verb := self._verb(function)) is None:
            return None
        key = function.spelling, len(sides)
        if key not in self._spots:
            self._spots[key] = self._new_spot(verb, len(sides))
            if POLICY.hot:
                return None  # the interpreter sees some items first
        spot = self._spots[key]
        spot.warm((to_do if to_do * _SECONDS_PER_CALL > POLICY.hot else count) * _SECONDS_PER_CALL)
        return _visit(spot, sides)

    def _verb(self, function: Function) -> tree.Verb | None:
        """The function as it would be written, if that means it now."""
        spelling = function.spelling
        if isinstance(function, Defined):
            is_current = self.ws.names[spelling].function is function
            return tree.NamedVerb(_NOWHERE, spelling) if is_current else None
        if function is (primitive := FUNCTIONS.get(spelling)) and primitive:
            return tree.PrimitiveVerb(_NOWHERE, primitive)
        if isinstance(function, Each | Reduce | Scan) and function.axis is None:
            operator = OPERATORS[spelling.removeprefix(function.operand.spelling)]
            operand = self._verb(function.operand)
            return operand and tree.DerivedVerb(_NOWHERE, operator, (operand,))
        return None

    def _new_spot(self, verb: tree.Verb, valence: int) -> HotSpot:
        """Native code starts at statements, so the application is made one of its own."""
        code = self.ws.code(Kind.PROMPT, ["each"])
        spot = HotSpot(self.ws, code.entry, whole=True)
        spot.private = {name: Cell(name) for name in (*_SIDES, EachOfRun.RESULTS, EachOfRun.KINDS)}
        left, right = (tree.Variable(_NOWHERE, name) for name in _SIDES)
        each = tree.DerivedVerb(_NOWHERE, OPERATORS['"'], (verb,))
        applied = EachOfRun(_NOWHERE, each, left if valence == 2 else None, right)
        spot.trees = [tree.Assign(_NOWHERE, tree.Variable(_NOWHERE, EachOfRun.RESULTS), applied)]
        return spot


def _visit(spot: HotSpot, sides: list[Value]) -> List | Numbers | None:
    cells, notes = spot.private, notes_on(spot.statement)
    for name, side in zip(_SIDES[::-1], sides[::-1], strict=False):
        cells[name].value = side.data if type(side) is Packed and side.offsets is None else side
        notes.note(name, cells[name].value)
    try:
        spot.visit(Frame(spot.statement.code))
        results, kinds = cells[EachOfRun.RESULTS].value, cells[EachOfRun.KINDS].value
    finally:
        for cell in cells.values():
            cell.value = None
    if isinstance(results, np.ndarray):
        return (
            Packed(results) if kinds is None else Numbers(results, np.minimum(as_array(kinds), 2))
        )
    assert results is None or isinstance(results, List)
    return results
