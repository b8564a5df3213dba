"""Fusion across statements: a large local that is used in one later statement is never stored.

The statements up to that one must be assignments to locals that have no other effect. They are
tried ahead. If any fails, the locals get their old values back, and they run one by one. If all
succeed, the temporary's items have been computed once within a kernel, so computing them again
cannot fail; its cell does that if anything, such as the debugger, ever looks.
"""

import functools
from collections import Counter
from itertools import chain
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from interp.errors import EliError
from interp.optimizer.fusion.deferred import Deferred, Lazy, force
from interp.optimizer.fusion.plan import Plan
from interp.runtime import operations
from interp.runtime.expressions import Emitter
from interp.runtime.frames import Cell, Code, Evaluate, Frame, Run, Statement, Step
from interp.runtime.workspace import Workspace
from interp.syntax import tree
from interp.syntax.blocks import Op
from interp.syntax.parser import parse
from interp.syntax.resolve import Home, Role
from interp.syntax.tree import post_order
from interp.values.context import Context
from interp.values.limits import reserve
from interp.values.model import Value

_MOST_STATEMENTS = 24
_MOST_NODES = 120  # of a statement, whose closures nest on Python's stack
_SLOT: Any = vars(Cell)["value"]
_MENTIONS: WeakKeyDictionary[Code, Counter[str]] = WeakKeyDictionary()


class _Unstored(Cell):
    """What a cell is while its value is yet to be computed. Any use makes it a plain one again."""

    __slots__ = ()

    @property
    def value(self) -> Value | None:
        with np.errstate(invalid="ignore", under="ignore"):
            value: Value = force(*_SLOT.__get__(self))
        self.value = value
        return value

    @value.setter
    def value(self, value: Value | None) -> None:
        self.__class__ = Cell  # type: ignore[assignment]
        _SLOT.__set__(self, value)


class _Source(NamedTuple):
    evaluate: Evaluate  # gives the value to assign, perhaps deferred
    reads: Counter[str]


class _Link(NamedTuple):
    statement: Statement
    cell: Cell
    trial: Cell  # has the value while the statements are being tried
    source: Evaluate
    uses: int  # of a temporary; 0 for a value that is stored


def _names(statement: Statement) -> list[str]:
    tokens = chain(*statement.instruction.expressions)
    return [token.text for token in tokens if token.kind == "name"]


def _target(statement: Statement) -> str | None:
    """The local that a statement starts by assigning."""
    instruction, definition = statement.instruction, statement.code.definition
    if instruction.op is not Op.EVALUATE or definition is None:
        return None
    name, *rest = instruction.expressions[0]
    is_local = definition.scope.home(name.text) is Home.LOCAL
    return name.text if is_local and rest and rest[0].kind == "<-" else None


def _last_use(run: list[Statement]) -> int:
    """The place in a run of the only statement that reads what the first assigns; else 0."""
    code, name = run[0].code, _target(run[0])
    if code not in _MENTIONS:
        _MENTIONS[code] = Counter(name for each in code.statements for name in set(_names(each)))
    assert code.definition and name
    if _MENTIONS[code][name] != 2 or name == code.definition.result:
        return 0
    uses = (at for at, each in enumerate(run) if at and _names(each)[1:].count(name))
    return next(uses, 0)


def _run_from(statement: Statement) -> list[Statement]:
    run: list[Statement] = []
    while len(run) < _MOST_STATEMENTS and _target(statement):
        run.append(statement)
        statement = statement.following
    return run


def _source(ws: Workspace, statement: Statement, trials: dict[str, Cell]) -> _Source | None:
    """None if the statement does more than assign."""
    code = statement.code
    cells = [ws.names[name] for name in _names(statement)]
    homes = (code.scope.bind(cell.name, Role.UNDEFINED).home for cell in cells)
    if any(cell.function for cell in cells) or Home.BUILTIN in homes:
        return None
    try:
        root = parse(statement.instruction.expressions[0], lambda name: Role.VARIABLE)
    except EliError:
        return None
    if not isinstance(root, tree.Assign):
        return None
    nodes = list(post_order(root.value))
    plan, stack = Plan([node for node, _ in nodes], trials, defers=True), list[Evaluate]()
    if root.value in plan.effects or len(nodes) > _MOST_NODES:
        return None
    for node, count in nodes:
        operands, stack[len(stack) - count :] = stack[len(stack) - count :], []
        stack.append(
            plan.closure(ws, code, node, operands)
            or operations.compile_node(ws, code, node, plan.subscripts(ws, node, operands))
        )
    reads = Counter(node.name for node, _ in nodes if isinstance(node, tree.Variable))
    return _Source(stack[0], reads)


def _links(ws: Workspace, run: list[Statement]) -> list[_Link]:
    """The statements up to the last that reads a temporary; none if that is out of reach."""
    sources, trials, cells = list[_Source](), dict[str, Cell](), []
    for statement in run:
        source = _source(ws, statement, trials)
        if source is None:
            break
        name = _target(statement) or ""
        sources.append(source)
        cells.append(trials := {**trials, name: Cell(name)})
    links, end = list[_Link](), 0
    for at, source in enumerate(sources):
        distance, name = _last_use(run[at : len(sources)]), _target(run[at]) or ""
        end = max(end, at + distance)
        uses = sources[at + distance].reads[name] if distance else 0
        links.append(_Link(run[at], ws.names[name], cells[at][name], source.evaluate, uses))
        if at == end:
            break
    return links if len(links) > 1 else []


def _try_ahead(ws: Workspace, frame: Frame, links: list[_Link], value: Lazy) -> bool:
    """Run the statements, given the first one's value, unless one of them fails.

    Each local is assigned at once, since an enumeration reads its domain by name.
    """
    before = [(link.cell, type(link.cell), _SLOT.__get__(link.cell)) for link in links]
    then = Context()
    then.io, then.ct = ws.io, ws.ct
    try:
        for link in links:
            value = value if link is links[0] else link.source(frame)
            if link.uses and isinstance(value, Deferred) and value.itemwise:
                reserve(value.shape)  # as it may yet be looked at
                value.uses = link.uses
            else:
                value = force(ws, value)
            link.cell.value = link.trial.value = value
            if isinstance(value, Deferred):
                _put(link.cell, _Unstored, (then, value))
    except BaseException as error:
        for old in before:
            _put(*old)
        if isinstance(error, EliError):
            return False
        raise
    finally:
        for link in links:
            link.trial.value = None
    ws.monitor.trace.extend(link.statement for link in links[1:])
    return True


def _put(cell: Cell, kind: type[Cell], contents: object) -> None:
    _SLOT.__set__(cell, contents)
    cell.__class__ = kind


def fusing_step(emitter: Emitter, root: tree.Node) -> Run | None:
    """The step of a statement that assigns a temporary; None for any other."""
    ws, statement = emitter.ws, emitter.statement
    if not (isinstance(root, tree.Assign) and _target(statement)):
        return None
    if Role.BUILTIN in emitter.roles.values():
        return None
    run = _run_from(statement)
    source = _source(ws, statement, {}) if _last_use(run) else None
    if source is None:
        return None
    cell, following = ws.names[_target(statement) or ""], statement.following
    evaluate = source.evaluate
    links = functools.cache(lambda: _links(ws, run))

    def step(frame: Frame) -> Step:
        value: Lazy = evaluate(frame)
        if isinstance(value, Deferred):
            if not ws.observed and links() and _try_ahead(ws, frame, links(), value):
                return links()[-1].statement.following
            value = force(ws, value)
        cell.value = value
        return following

    return step
