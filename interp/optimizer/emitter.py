"""Every place where the optimizer attaches to the plain evaluator."""

from collections.abc import Sequence

from interp.optimizer.fusion.deferred import force
from interp.optimizer.fusion.plan import Plan
from interp.optimizer.fusion.temporaries import fusing_step
from interp.optimizer.hot.each import native_each
from interp.optimizer.hot.hotspots import counting_passes
from interp.runtime import compiler
from interp.runtime.expressions import Emitter, Request
from interp.runtime.frames import Evaluate, Run, Statement
from interp.runtime.workspace import Workspace
from interp.syntax import tree


class OptimizingEmitter(Emitter):
    _plan: Plan

    def whole_statement(self, root: tree.Node) -> Run | None:
        return fusing_step(self, root)

    def start_expression(self, nodes: Sequence[tree.Node]) -> None:
        self._plan = Plan(nodes)

    def compile_node(self, node: tree.Node, operands: Sequence[Evaluate], stacked: int) -> Evaluate:
        fused = self._plan.closure(self.ws, self.statement.code, node, operands, stacked)
        return fused or super().compile_node(
            node, self._plan.subscripts(self.ws, node, operands), stacked
        )

    def for_stack(self, evaluate: Evaluate) -> Evaluate:
        ws = self.ws
        return lambda frame: force(ws, evaluate(frame))

    def entry(self, run: Run) -> Run:
        return counting_passes(self.ws, self.statement, run)

    def request(self, node: tree.Node, operands: Sequence[Evaluate]) -> Request | None:
        request = super().request(node, operands)
        if request and isinstance(node, tree.Apply):
            return native_each(self.ws, node, request)
        return request


def compile_statement(ws: Workspace, statement: Statement) -> Run:
    return compiler.compile_statement(ws, statement, OptimizingEmitter)
