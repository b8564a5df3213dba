"""Every place where the optimizer attaches to the plain evaluator."""

from collections.abc import Sequence
from functools import cached_property
from weakref import WeakSet

from interp.native import jit
from interp.optimizer.fusion.deferred import force
from interp.optimizer.fusion.plan import Plan
from interp.optimizer.fusion.temporaries import fusing_step
from interp.optimizer.hot.each import NativeEach
from interp.optimizer.hot.feedback import Notes, notes_on
from interp.optimizer.hot.hotspots import counting_passes, may_get_hot
from interp.runtime import compiler
from interp.runtime.expressions import Emitter, Warmth
from interp.runtime.frames import Evaluate, Frame, Run, Statement, Step
from interp.runtime.generated.source import Source
from interp.runtime.generated.steps import SourceEmitter
from interp.runtime.workspace import Workspace
from interp.syntax import tree
from interp.syntax.blocks import Op
from interp.syntax.resolve import Role

_ON_LARGE_ARRAYS: WeakSet[Statement] = WeakSet()  # these keep the closures that fuse


def _watched(statement: Statement) -> Notes | None:
    notes = notes_on(statement) if may_get_hot(statement.code) else None
    return notes if notes and notes.runs_to_watch > 0 else None


def _noting_kernels(statement: Statement, run: Run) -> Run:
    def noting(frame: Frame) -> Step | None:
        before = jit.kernels_wanted()
        following = run(frame)
        if jit.kernels_wanted() > before:
            _ON_LARGE_ARRAYS.add(statement)
        return following

    return noting


class OptimizingEmitter(Emitter):
    _plan: Plan

    @cached_property
    def _notes(self) -> Notes | None:
        """Where to note the values, while they are being watched."""
        return _watched(self.statement)

    def last_step(self, trees: list[tree.Node]) -> Run | None:
        return fusing_step(self, trees[0]) if self.statement.instruction.op is Op.EVALUATE else None

    def start_expression(self, nodes: Sequence[tree.Node]) -> None:
        self._plan = Plan(nodes)

    def compile_node(self, node: tree.Node, operands: Sequence[Evaluate], stacked: int) -> Evaluate:
        fused = self._plan.closure(self.ws, self.statement.code, node, operands, stacked)
        evaluate = fused or super().compile_node(
            node, self._plan.subscripts(self.ws, node, operands), stacked
        )
        return self._notes.watching_node(node, evaluate) if self._notes else evaluate

    def for_stack(self, evaluate: Evaluate) -> Evaluate:
        ws = self.ws
        return lambda frame: force(ws, evaluate(frame))

    def each_run(self, run: Run) -> Run:
        if self.statement.passes < Warmth.passes:
            run = super().each_run(_noting_kernels(self.statement, run))
        if self._notes is None:
            return run
        names, instruction = self.ws.names, self.statement.instruction
        if instruction.op is Op.NEXT:
            return self._notes.watching(run, [], names[instruction.name])
        read = [names[name] for name, role in self.roles.items() if role is Role.VARIABLE]
        return self._notes.watching(run, read, None)

    def entry(self, run: Run) -> Run:
        return counting_passes(self.ws, self.statement, run)


class WarmEmitter(SourceEmitter):
    """For a statement that works on small values, until it makes a large array."""

    def after_primitive(self, s: Source, result: str) -> None:
        with s.block(f"if type({result}) is ndarray and {result}.size >= {jit.POLICY.large}"):
            s.do(f"{s.name(_ON_LARGE_ARRAYS.add)}({s.name(self.statement)})")
            s.do(f"{s.name(self.statement)}.forget()")

    def entry(self, run: Run) -> Run:
        return counting_passes(self.ws, self.statement, run)


def compile_statement(ws: Workspace, statement: Statement) -> Run:
    ws.native_each = ws.native_each or NativeEach(ws).run
    is_small = compiler.is_warm(statement) and statement not in _ON_LARGE_ARRAYS
    kind = WarmEmitter if is_small and not _watched(statement) else OptimizingEmitter
    return compiler.compile_with(kind, ws, statement)
