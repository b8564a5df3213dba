"""Every place where the optimizer attaches to the plain evaluator."""

from collections.abc import Sequence
from functools import cached_property

from interp.optimizer.fusion.deferred import force
from interp.optimizer.fusion.plan import Plan
from interp.optimizer.fusion.temporaries import fusing_step
from interp.optimizer.hot.each import NativeEach
from interp.optimizer.hot.feedback import Notes, notes_on
from interp.optimizer.hot.hotspots import counting_passes, may_get_hot
from interp.runtime import compiler
from interp.runtime.expressions import Emitter
from interp.runtime.frames import Evaluate, Run, Statement
from interp.runtime.workspace import Workspace
from interp.syntax import tree
from interp.syntax.blocks import Op
from interp.syntax.resolve import Role


class OptimizingEmitter(Emitter):
    _plan: Plan

    @cached_property
    def _notes(self) -> Notes | None:
        """Where to note the values, while they are being watched."""
        notes = notes_on(self.statement) if may_get_hot(self.statement.code) else None
        return notes if notes and notes.runs_to_watch > 0 else None

    def whole_statement(self, root: tree.Node) -> Run | None:
        return fusing_step(self, root)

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
        if self._notes is None:
            return run
        names, instruction = self.ws.names, self.statement.instruction
        if instruction.op is Op.NEXT:
            return self._notes.watching(run, [], names[instruction.name])
        read = [names[name] for name, role in self.roles.items() if role is Role.VARIABLE]
        return self._notes.watching(run, read, None)

    def entry(self, run: Run) -> Run:
        return counting_passes(self.ws, self.statement, run)


def compile_statement(ws: Workspace, statement: Statement) -> Run:
    ws.native_each = ws.native_each or NativeEach(ws).run
    return compiler.compile_statement(ws, statement, OptimizingEmitter)
