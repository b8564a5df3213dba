"""The steps of a statement as Python source. They are cut where those of closures are."""

from collections.abc import Sequence

from interp.runtime.calls import MAX_DEPTH, call, finish
from interp.runtime.expressions import Emitter
from interp.runtime.frames import CallSite, Defined, Evaluate, Kind, Run, Step
from interp.runtime.generated.nodes import Nodes
from interp.runtime.generated.source import Fragment, Held, Source, as_closure, written
from interp.runtime.statements import optional_call, truth
from interp.syntax import tree
from interp.syntax.blocks import Op
from interp.syntax.definitions import Definition


class SourceEmitter(Emitter):
    def after_primitive(self, s: Source, result: str) -> None:
        """For the optimizer."""

    def compile_node(self, node: tree.Node, operands: Sequence[Evaluate], stacked: int) -> Evaluate:
        nodes = Nodes(self.ws, self.statement.code, self.after_primitive)
        return nodes.fragment(node, operands) or super().compile_node(
            node, list(map(as_closure, operands)), stacked
        )

    def closures(self, count: int) -> list[Evaluate]:
        return list(map(as_closure, self.take(count)))

    def popper(self, depth: int) -> Evaluate:
        def write(s: Source, slot: int) -> Held:
            s.do(f"t{slot} = frame.stack.pop({-depth})")
            return Held(f"t{slot}")

        return Fragment(write)

    def spilling(self, pending: list[Evaluate], following: Step) -> Run:
        s = Source()
        for operand in pending:
            (value,) = written(s, [operand], 0)
            s.do(f"frame.stack.append({value.name})")
            s.drop(value)
        s.do(f"return {s.name(following)}")
        return s.function()

    def last_step(self, trees: list[tree.Node]) -> Run | None:
        s, statement, ws = Source(), self.statement, self.ws
        code, op = statement.code, statement.instruction.op
        if op is Op.TEST:
            self.add(trees[0])
            with s.block(f"if {s.name(ws)}.interrupted"):
                s.attempt(None, f"{s.name(ws)}.poll()")
            ((value, _),) = written(s, self.take(1), 0)
            with s.block(f"if type({value}) is not bool"):
                s.attempt(None, f"t0 = {s.name(truth)}({s.name(ws)}, {value})")
                s.do(f"return {s.name(statement.following)} if t0 else {s.name(statement.target)}")
            s.do(f"return {s.name(statement.following)} if {value} else {s.name(statement.target)}")
        elif statement is code.exit and code.definition:
            self._leave(s, code.definition)
        elif op is Op.EVALUATE and isinstance(trees[0], tree.Assignment):
            if statement.following is code.exit and code.kind in (Kind.EXECUTE, Kind.QUERY):
                return None
            self.add(trees[0], optional=optional_call(statement, trees[0]))
            written(s, self.take(1), 0)
            s.do(f"return {s.name(statement.following)}")
        else:
            return None
        return s.function()

    def calling(self, node: tree.Node, operands: Sequence[Evaluate], site: CallSite) -> Run:
        """`calls.enter` and `calls.bindings`, for a function that hides only variables."""
        ws, s = self.ws, Source()
        verb = node.verb if isinstance(node, tree.Apply) else None
        cell = ws.names[verb.name] if isinstance(verb, tree.NamedVerb) else None
        function = cell and cell.function
        if not (cell and function and _is_plain(function, len(operands))):
            return super().calling(node, list(map(as_closure, operands)), site)
        names = [each.name for each in written(s, operands, 0)]
        frames, (right, left) = s.name(ws.frames), [*names, "None", "None"][:2]
        hides_none = "".join(f" and {s.name(each)}.function is None" for each in function.own)
        has_room = f"len({frames}) - {s.name(ws)}.floor <= {MAX_DEPTH}"
        with s.block(
            f"if {s.name(cell)}.function is {s.name(function)} and {has_room}{hides_none}"
        ):
            s.do(f"frame.site = {s.name(site)}")
            s.do(f"new = Frame({s.name(function.code)}, {s.name(function)})")
            s.do(f"new.saved = [{', '.join(f'{s.name(each)}.value' for each in function.cells)}]")
            given = {function.left: left, function.right: right}
            given |= {label: str(line) for label, line in function.labels}
            for each in function.cells:
                s.do(f"{s.name(each)}.value = {given.get(each, 'None')}")
            s.do(f"{frames}.append(new)")
            with s.block(f"if {s.name(ws)}.interrupted"):
                s.do(f"{s.name(ws)}.poll()")
        with s.block("else"):
            s.attempt(site.span, f"new = {s.name(ws)}.function_named({s.name(cell.name)})")
            s.do(f"frame.site = {s.name(site)}; {s.name(call)}({s.name(ws)}, new, {left}, {right})")
        return s.function()

    def _leave(self, s: Source, definition: Definition) -> None:
        """`calls.finish`, for a call that hid only variables and has a result."""
        ws, frames = self.ws, s.name(self.ws.frames)
        result = f"{s.name(ws.names[definition.result])}.value" if definition.result else "None"
        s.do(f"t0 = {result}; caller = {frames}[-2]; site = caller.site")
        with s.block("if frame.hidden or frame.settings or (t0 is None and not site.optional)"):
            s.do(f"return {s.name(finish)}({s.name(ws)}, t0)")
        cells = "".join(f"{s.name(ws.names[name])}.value, " for name in definition.hidden)
        s.do(f"({cells}) = {frames}.pop().saved")
        s.do("caller.stack.append(t0); caller.step = site.resume; caller.site = None")


def _is_plain(function: Defined, valence: int) -> bool:
    return function.valence == valence and not (function.parts or function.definition.settings)
