"""A tree to closures.

What calls no defined function becomes one nest of closures. A call cannot be made from inside a
closure, since it must not live on Python's stack, so it ends a step: the operands evaluated so far
wait on the frame's stack, and the next step takes them from there.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from interp.primitives.table import Function
from interp.runtime import assignment, operations
from interp.runtime.calls import call
from interp.runtime.execute import read_reply
from interp.runtime.frames import CallSite, Evaluate, Frame, Inline, Kind, Run, Statement, Step
from interp.runtime.verbs import builder, is_direct
from interp.runtime.workspace import Workspace
from interp.storage.faults import as_halt
from interp.syntax import tree
from interp.syntax.resolve import Role
from interp.values.model import Value

# Closures nest no deeper than this, so that a long line cannot exhaust Python's stack.
_MAX_DEPTH = 40

Request: TypeAlias = Callable[[Frame], tuple[Function, Value | None, Value | None]]


class _Operand(NamedTuple):
    evaluate: Evaluate | None  # None if its value is on the frame's stack
    slots: int  # how many values it takes off the frame's stack
    depth: int


_ON_STACK = _Operand(None, 1, 0)


class Warmth:
    """When a statement becomes Python source, which takes as long as some hundreds of passes."""

    passes = 200


def _needs_frame(node: tree.Node) -> bool:
    if isinstance(node, tree.Quad):
        return not node.bare
    return isinstance(node, tree.Apply) and not is_direct(node)


class Emitter:
    """Builds the steps of one statement. Each node has a closure, which calls its operands'.

    Generated source, the optimizer and `)explain` are subclasses, which attach in the last part.
    """

    def __init__(self, ws: Workspace, statement: Statement, roles: dict[str, Role]) -> None:
        self.ws = ws
        self.statement = statement
        self.roles = roles
        self.sites: list[CallSite] = []
        self._operands: list[_Operand] = []
        self._first = self._current = self._new_step()

    def _new_step(self) -> Step:
        return Step(self.statement.run, self.statement)

    def add(self, root: tree.Node, *, optional: tree.Node | None = None) -> None:
        """Evaluate an expression. If `optional` is a call in it, that may give None."""
        nodes = list(tree.post_order(root))
        self.start_expression([node for node, _ in nodes])
        for node, count in nodes:
            taken = self._operands[len(self._operands) - count :]
            operands = self.take(count)
            if _needs_frame(node):
                self.add_call(node, operands, optional=node is optional)
                continue
            stacked = sum(operand is _ON_STACK for operand in taken)
            evaluate = self.compile_node(node, operands, stacked)
            depth = 1 + max((operand.depth for operand in taken), default=0)
            self._operands.append(
                _Operand(evaluate, sum(operand.slots for operand in taken), depth)
            )
            if depth >= _MAX_DEPTH:
                self._spill()

    def take(self, count: int) -> list[Evaluate]:
        """The last operands added. They must be evaluated in this order, each once."""
        start = len(self._operands) - count
        taken, self._operands[start:] = self._operands[start:], []
        slots, closures = sum(operand.slots for operand in taken), []
        for operand in taken:
            closures.append(operand.evaluate or self.popper(slots))
            slots -= operand.slots
        return closures

    def closures(self, count: int) -> list[Evaluate]:
        """The same, for a closure that is to call them."""
        return self.take(count)

    def finish(self, run: Run) -> Run:
        """Add the last step, and give the first."""
        self._current.run = run
        return self._first.run

    def _spill(self) -> None:
        """End the step by putting every pending operand on the frame's stack."""
        pending = [self.for_stack(each.evaluate) for each in self._operands if each.evaluate]
        if not pending:
            return
        following = self._new_step()
        self._current.run, self._current = self.spilling(pending, following), following
        self._operands = [_ON_STACK] * len(self._operands)

    # Where a subclass attaches

    def last_step(self, trees: list[tree.Node]) -> Run | None:
        """If the statement is not to be built in the usual way, with `add` and `take`."""
        return None

    def start_expression(self, nodes: Sequence[tree.Node]) -> None:
        """These nodes are about to be compiled, in this order."""

    def compile_node(self, node: tree.Node, operands: Sequence[Evaluate], stacked: int) -> Evaluate:
        """The closure for a node that needs no frame.

        `operands` are those of `node.operands()`, of which the first `stacked` wait on the stack.
        """
        if isinstance(node, tree.Assignment):
            return assignment.compile_node(self.ws, self.statement.code, node, operands)
        return operations.compile_node(self.ws, self.statement.code, node, operands)

    def for_stack(self, evaluate: Evaluate) -> Evaluate:
        """The closure for an operand that is to wait on the frame's stack."""
        return evaluate

    def popper(self, depth: int) -> Evaluate:
        """The closure for an operand that has waited there. It is None only where that may be."""
        return lambda frame: frame.stack.pop(-depth)  # type: ignore[return-value]

    def spilling(self, pending: list[Evaluate], following: Step) -> Run:
        def run(frame: Frame) -> Step:
            for evaluate in pending:
                value = evaluate(frame)
                frame.stack.append(value)
            return following

        return run

    def each_run(self, run: Run) -> Run:
        """What the statement runs on every pass. Once it is warm, it is compiled again."""
        statement = self.statement

        def counted(frame: Frame) -> Step | None:
            statement.passes += 1
            if statement.passes == Warmth.passes:
                statement.forget()
            return run(frame)

        return counted if statement.passes < Warmth.passes else run

    def entry(self, run: Run) -> Run:
        """What the statement runs from its second pass on."""
        return run

    def add_call(self, node: tree.Node, operands: Sequence[Evaluate], *, optional: bool) -> None:
        """End the step with a call, whose result is the next operand."""
        self._spill()
        site = CallSite(node.span, len(self.sites), self.roles, optional, self._new_step())
        self.sites.append(site)
        self._current.run, self._current = self.calling(node, operands, site), site.resume
        self._operands.append(_ON_STACK)

    def calling(self, node: tree.Node, operands: Sequence[Evaluate], site: CallSite) -> Run:
        ws, request = self.ws, self.request(node, operands)

        def run(frame: Frame) -> None:
            try:
                function, left, right = request(frame)
                frame.site = site
                call(ws, function, left, right)
            except Exception as error:
                raise as_halt(error, site.span) from None

        return run

    def request(self, node: tree.Node, operands: Sequence[Evaluate]) -> Request:
        """For a node that needs a frame, what gives the function and its arguments."""
        ws = self.ws
        if not isinstance(node, tree.Apply):
            return lambda frame: (
                Inline(ws.code(Kind.EXECUTE, [read_reply(ws, evaluated=True)])),
                None,
                None,
            )
        right = operands[0] if node.right else None
        left = operands[-1] if node.left else None
        build = builder(ws, node.verb, iter(operands[1:]))

        def request(frame: Frame) -> tuple[Function, Value | None, Value | None]:
            b = right(frame) if right else None
            return build(frame), left(frame) if left else None, b

        return request
