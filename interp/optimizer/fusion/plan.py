"""The closures for the functions whose work on large arrays can be deferred, and so fused.

A node hands a deferred value on only to a parent that knows what that is, and only if nothing with
an effect runs in between. So if the work fails, nothing has happened that should not have.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from interp.native.jit import POLICY
from interp.native.scalars import ASSOCIATIVE, is_compiled
from interp.optimizer.fusion import deferred
from interp.optimizer.fusion.deferred import Counted, Deferred, Lazy, Site, force
from interp.primitives import indexing
from interp.primitives.scalar.dispatch import SHORTCUTS
from interp.primitives.scalar.short_vectors import QUICK
from interp.primitives.structural import slicing
from interp.primitives.table import Function
from interp.runtime.frames import Cell, Code, Evaluate, Frame
from interp.runtime.operations import appliers
from interp.runtime.verbs import fixed, is_direct
from interp.runtime.workspace import Workspace
from interp.storage.faults import as_halt
from interp.syntax import tree
from interp.syntax.tree import spelling_of
from interp.values.context import Context
from interp.values.kinds import NUMERIC
from interp.values.model import List, Packed, Value, item_at

_Make: TypeAlias = Callable[[Context, Site, Lazy, Lazy], Deferred | None]
_PLAIN = frozenset({bool, int, float})


class _Rule(NamedTuple):
    make: _Make
    site: Site
    takes_deferred: bool = True
    grows: bool = False  # whether small arguments can give a large result


# By spelling and valence: the fields of the rule, less its site.
_STRUCTURAL: dict[tuple[str, int], tuple[_Make, bool, bool]] = {
    ("!", 1): (Counted.of, False, True),
    ("#", 2): (deferred.Repeated.of, False, True),
    ("$", 2): (deferred.Rotated.of, True, False),
    ("$.", 2): (deferred.Rotated.of, True, False),
    (",", 1): (deferred.Raveled.of, True, False),
    ("/", 2): (deferred.Compressed.of, True, False),
    ("?", 1): (deferred.Compressed.of, True, False),
    (">.", 1): (deferred.Grouped.of, False, False),
}
_FOLDS: dict[str, _Make] = {
    "/": deferred.Reduced.of,
    "/.": deferred.Reduced.of,
    "\\": deferred.Scanned.of,
    "\\.": deferred.Scanned.of,
}


def _rule(node: tree.Node) -> _Rule | None:
    if not isinstance(node, tree.Apply) or node.right is None:
        return None
    verb, axis, valence = node.verb, None, 2 if node.left else 1
    if isinstance(verb, tree.AxisVerb):
        given, verb = verb.axis, verb.verb
        if not (isinstance(given, tree.Constant) and isinstance(given.value, int)):
            return None
        axis = int(given.value)
    function = fixed(verb)
    if function is None:
        return None
    if isinstance(verb, tree.DerivedVerb):
        operator, operand = verb.operator.spelling, verb.parts[0]
        site = Site(function, node.span, spelling_of(operand), axis, operator[-1] == ".")
        if operator in _FOLDS and valence == 1 and site.spelling in ASSOCIATIVE:
            return _Rule(_FOLDS[operator], _with_axis(site))
        if axis is None and (operator, valence) == (".:", 2) and is_compiled(site.spelling, 2):
            return _Rule(deferred.Applied.outer, site, False, True)
        if axis is None and (operator, valence) == ('"', 1) and _is_plain_reduction(operand):
            assert isinstance(operand, tree.DerivedVerb)
            site = site._replace(spelling=spelling_of(operand.parts[0]))
            return _Rule(deferred.ReducedGroups.of, site)
        return None
    site = Site(function, node.span, function.spelling, axis, function.spelling == "$.")
    if axis is None and is_compiled(site.spelling, valence):
        return _Rule(deferred.Applied.of, site)
    if (site.spelling, valence) in _STRUCTURAL and (axis is None or site.spelling[0] == "$"):
        make, takes_deferred, grows = _STRUCTURAL[site.spelling, valence]
        return _Rule(make, _with_axis(site), takes_deferred, grows)
    return None


def _with_axis(site: Site) -> Site:
    if site.axis is None:
        return site
    return site._replace(function=site.function.with_axis(site.axis))


def _is_plain_reduction(verb: tree.Verb | tree.Node) -> bool:
    return (
        isinstance(verb, tree.DerivedVerb)
        and verb.operator.spelling == "/"
        and spelling_of(verb.parts[0]) in ASSOCIATIVE
    )


def _has_effect(verb: tree.Verb | tree.Node) -> bool:
    if isinstance(verb, tree.AxisVerb):
        return _has_effect(verb.verb)
    if isinstance(verb, tree.DerivedVerb):
        return any(_has_effect(part) for part in verb.parts if isinstance(part, tree.Verb))
    spelling = spelling_of(verb)
    return spelling in ("", "?.") or spelling[0] == "[" or spelling.isalpha()


class Plan:
    """How the nodes of one expression are fused."""

    def __init__(
        self,
        nodes: Sequence[tree.Node],
        trials: dict[str, Cell] | None = None,
        *,
        defers: bool = False,
    ) -> None:
        """`nodes` has each node after its operands. With `defers`, the last is awaited.

        `trials` has cells that stand in for variables, and that may hold deferred values.
        """
        self.trials = trials or {}
        self.rules = {node: rule for node in nodes if (rule := _rule(node))}
        self.awaited: set[tree.Node] = set(nodes[-1:] if defers else ())  # may give deferred values
        self.effects = effects = set[tree.Node]()
        for node in nodes:
            operands = node.operands()
            if (
                isinstance(node, tree.Assignment | tree.Quad)
                or (
                    isinstance(node, tree.Apply) and (_has_effect(node.verb) or not is_direct(node))
                )
                or not effects.isdisjoint(operands)
            ):
                effects.add(node)
            if isinstance(node, tree.Amend):
                operands = operands[1:] if _is_plain_amend(node) else []
            elif isinstance(node, tree.Index):
                operands = operands[:-1] if operands[-1] not in effects else []
            elif node not in self.rules or not self.rules[node].takes_deferred:
                continue
            for at, operand in enumerate(operands):
                if effects.isdisjoint(operands[at + 1 :]):
                    self.awaited.add(operand)

    def closure(
        self,
        ws: Workspace,
        code: Code,
        node: tree.Node,
        operands: Sequence[Evaluate],
        stacked: int = 0,
    ) -> Evaluate | None:
        """None for a node that has no part in fusion.

        The first `stacked` operands wait on the frame's stack. Their closures take them off it, so
        each must be called, even that of a constant.
        """
        defers = node in self.awaited
        if self._is_on_trial(node):
            assert isinstance(node, tree.Variable)
            trial: Lazy = self.trials[node.name]
            return lambda frame: trial.value if defers else force(ws, trial.value)
        if isinstance(node, tree.Index) and len(operands) == 2 == len(node.subscripts) + 1:
            return _vector_index(ws, node, operands[0], operands[1], defers)
        rule = self.rules.get(node)
        if rule is None:
            return None
        assert isinstance(node, tree.Apply)
        right = operands[0]
        if rule.site.axis is not None and stacked > 1:
            right = _followed_by(right, operands[1])
        if node.left is None:
            return _monadic(ws, rule, right, defers)
        cells = (
            self._holder(ws, code, node.left if stacked < len(operands) else None),
            self._holder(ws, code, None if stacked else node.right),
        )
        return _dyadic(ws, rule, operands[-1], right, cells, defers)

    def subscripts(
        self, ws: Workspace, node: tree.Node, operands: Sequence[Evaluate]
    ) -> Sequence[Evaluate]:
        """The operands of any other node, changed to give nothing deferred but a progression."""

        def narrowed(evaluate: Evaluate) -> Evaluate:
            def run(frame: Frame) -> Lazy:
                value: Lazy = evaluate(frame)
                return value if type(value) in (int, Counted) else force(ws, value)

            return run

        return [
            narrowed(evaluate) if operand in self.awaited and self._may_defer(operand) else evaluate
            for operand, evaluate in zip(node.operands(), operands, strict=True)
        ]

    def _may_defer(self, node: tree.Node) -> bool:
        return node in self.rules or isinstance(node, tree.Index) or self._is_on_trial(node)

    def _is_on_trial(self, node: tree.Node | None) -> bool:
        return isinstance(node, tree.Variable) and node.name in self.trials

    def _holder(self, ws: Workspace, code: Code, node: tree.Node | None) -> Cell:
        """A cell with the node's value, which saves calling its closure; or else an empty one."""
        if isinstance(node, tree.Variable) and node.name not in {*code.body.labels, *self.trials}:
            return ws.names[node.name]
        cell = Cell("")
        cell.value = node.value if isinstance(node, tree.Constant) else None
        return cell


def _followed_by(evaluate: Evaluate, unused: Evaluate) -> Evaluate:
    return lambda frame: (evaluate(frame), unused(frame))[0]


def _is_plain_amend(node: tree.Amend) -> bool:
    return len(node.path) == 1 and isinstance(node.path[0], tree.Index)


def _apply(ws: Workspace, rule: _Rule, a: Lazy, b: Lazy, defers: bool) -> Lazy:
    """The way of large arguments."""
    make, site = rule.make, rule.site
    result = make(ws, site, a, b) if POLICY.enabled else None
    if result is None and (isinstance(a, Deferred) or isinstance(b, Deferred)):
        b = force(ws, b)
        a = force(ws, a)
        result = make(ws, site, a, b)
    if result is None:
        return site.function.apply(ws, a, b)
    return result if defers else force(ws, result)


def _monadic(ws: Workspace, rule: _Rule, right: Evaluate, defers: bool) -> Evaluate:
    (general, plain), span, grows = appliers(rule.site.function, 1), rule.site.span, rule.grows

    def run(frame: Frame) -> Lazy:
        b: Lazy = right(frame)
        try:
            if type(b) is np.ndarray:
                if b.size < POLICY.large and not grows:
                    return plain(ws, b)
            elif not (grows or isinstance(b, Deferred)):
                return general(ws, b)
            return _apply(ws, rule, None, b, defers)
        except Exception as error:
            raise as_halt(error, span) from None

    return run


def _dyadic(
    ws: Workspace,
    rule: _Rule,
    left: Evaluate,
    right: Evaluate,
    cells: tuple[Cell, Cell],
    defers: bool,
) -> Evaluate:
    left_cell, right_cell = cells
    function, span, grows = rule.site.function, rule.site.span, rule.grows
    plain, shortcut = function.dyadic, SHORTCUTS.get(function.spelling)
    on_short = QUICK.get(function.spelling)

    def run(frame: Frame) -> Lazy:
        b: Lazy = right_cell.value
        if b is None:
            b = right(frame)
        a: Lazy = left_cell.value
        if a is None:
            try:
                a = left(frame)
            except Exception:
                force(ws, b)  # its error would have come first
                raise
        try:
            if shortcut and type(a) in _PLAIN and type(b) in _PLAIN:
                result = shortcut(a, b, ws.ct)
                if result is not None:
                    return result
            elif on_short and (result := on_short(a, b)) is not None:
                return result
            elif (
                grows
                or (b.size >= POLICY.large if type(b) is np.ndarray else isinstance(b, Deferred))
                or (a.size >= POLICY.large if type(a) is np.ndarray else isinstance(a, Deferred))
            ):
                return _apply(ws, rule, a, b, defers)
            return plain(ws, a, b)
        except Exception as error:
            raise as_halt(error, span) from None

    return run


class _Brackets(Function):
    def dyadic(self, env: Context, left: Value, right: Value) -> Value:
        return indexing.index(env, left, [right])


def _vector_index(
    ws: Workspace, node: tree.Index, subscript: Evaluate, owner: Evaluate, defers: bool
) -> Evaluate:
    rule = _Rule(deferred.Picked.of, Site(_Brackets(), node.span))

    def run(frame: Frame) -> Lazy:
        at: Lazy = subscript(frame)
        try:
            array = owner(frame)
        except Exception:
            force(ws, at)
            raise
        if type(at) is int or type(at) is bool:
            if type(array) is Packed and 0 <= at - ws.io < array.count:
                return array.item(at - ws.io)
            items = array.items if type(array) is List else array
            offset = at - ws.io
            if type(items) is np.ndarray and items.ndim == 1 and 0 <= offset < len(items):
                return items.item(offset) if items.dtype in NUMERIC else item_at(items, offset)
        try:
            if type(at) is Counted:
                part = slicing.sliced(ws, array, [at])
            else:
                part = slicing.picked(ws, array, at)
            return _apply(ws, rule, array, at, defers) if part is None else part
        except Exception as error:
            raise as_halt(error, node.span) from None

    return run
