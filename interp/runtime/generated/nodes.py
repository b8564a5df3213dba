"""The source for the commonest kinds of node. Any other keeps its closure."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from typing import Any, NamedTuple

from interp.primitives import indexing
from interp.runtime import assignment, operations
from interp.runtime.frames import Cell, Code, Evaluate
from interp.runtime.generated.scalars import CASES
from interp.runtime.generated.source import Fragment, Held, Source, all_of, written
from interp.runtime.verbs import fixed
from interp.runtime.workspace import Workspace
from interp.syntax import tree
from interp.syntax.resolve import Home
from interp.values.references import ALONE


class Nodes(NamedTuple):
    ws: Workspace
    code: Code
    after_primitive: Callable[[Source, str], None]  # writes what is to follow one, given its result

    def fragment(self, node: tree.Node, operands: Sequence[Evaluate]) -> Evaluate | None:
        write: Any
        match node:
            case tree.Constant(value=value):
                return Fragment(lambda s, slot: Held(s.name(value), value))
            case tree.Group():
                return operands[0]
            case tree.Variable(name=name) if self.code.scope.home(name) is not Home.LABEL:
                write = self._variable
            case tree.Apply(right=tree.Node()) if fixed(node.verb):
                write = self._apply
            case tree.Index() if all(node.subscripts):
                write = self._index
            case tree.Attribute():
                write = self._attribute
            case tree.ListOf():
                write = self._list
            case tree.Assign(target=tree.Variable() as target):
                write = partial(self._assign, *assignment.target_cell(self.ws, self.code, target))
            case tree.Amend(path=[tree.Index() as brackets]) if all(brackets.subscripts):
                cell, lasting = assignment.target_cell(self.ws, self.code, node.variable)
                write = partial(self._amend, cell, lasting)
            case _:
                return None

        def whole(s: Source, slot: int) -> Held:
            write(s, node, f"t{slot}", written(s, operands, slot))
            return Held(f"t{slot}")

        return Fragment(whole)

    def _variable(self, s: Source, node: tree.Variable, to: str, values: list[Held]) -> None:
        with s.block(f"if ({to} := {s.name(self.ws.names[node.name])}.value) is None"):
            s.do(f"raise {s.name(self.ws)}.undefined({s.name(node.name)}, {s.name(node.span)})")

    def _apply(self, s: Source, node: tree.Apply, to: str, values: list[Held]) -> None:
        function, sides, ws = fixed(node.verb), values[::-1], s.name(self.ws)
        assert function
        names = {"a": sides[0].name, "b": sides[-1].name, "ws": ws}
        cases = [
            (test.format(**names), case.result.format(**names))
            for case in CASES.get((tree.spelling_of(node.verb), len(sides)), ())
            if (test := all_of(*(side.is_in(case.types) for side in sides), case.condition))
        ]
        general, on_arrays = map(s.name, operations.appliers(function, len(sides)))
        tests = [f"isinstance({side.name}, Collection)" for side in sides if side.constant is None]
        if tests and general != on_arrays:
            on_arrays = f"({general} if {' or '.join(tests)} else {on_arrays})"
        with _unless(s, [(test, f"{to} = {result}") for test, result in cases]):
            s.attempt(node.span, f"{to} = {on_arrays}({ws}, {', '.join(x.name for x in sides)})")
            s.drop(*values, keeping=to)
            self.after_primitive(s, to)

    def _places(self, s: Source, array: str, subscripts: list[Held]) -> tuple[str | None, str]:
        """The test that these select one item of a NumPy array, and its index if they do."""
        ws, rank = s.name(self.ws), len(subscripts)
        lengths = [f"len({array})", *(f"{array}.shape[{axis}]" for axis in range(1, rank))]
        inside = (
            f"0 <= (i{axis} := {each.name} - {ws}.io) < {lengths[axis]}"
            for axis, each in enumerate(subscripts)
        )
        whole = (each.is_in("WHOLE") for each in subscripts)
        test = all_of(*whole, f"{array}.ndim == {rank}", *inside)
        return test, ", ".join(f"i{axis}" for axis in range(rank))

    def _index(self, s: Source, node: tree.Index, to: str, values: list[Held]) -> None:
        (array, _), *subscripts = values[::-1]
        cases = []
        for kind, items in ("ndarray", array), ("List", f"{array}.items"):
            test, index = self._places(s, items, subscripts)
            item = f"{items}[{index}]"
            if kind == "ndarray":
                item = f"{array}.item({index}) if {array}.dtype in NUMERIC"
                item += f" else item_at({array}, ({index}))"
            if test and (kind == "ndarray" or len(subscripts) == 1):
                cases.append((f"type({array}) is {kind} and {test}", f"{to} = {item}"))
        with _unless(s, cases):
            given = ", ".join(each.name for each in subscripts)
            call = f"{s.name(operations.indexed)}({s.name(self.ws)}, {array}, [{given}])"
            s.attempt(node.span, f"{to} = {call}")
        s.drop(*values, keeping=to)

    def _attribute(self, s: Source, node: tree.Attribute, to: str, values: list[Held]) -> None:
        given = f"{s.name(self.ws)}, {values[0].name}, {s.name(node.name)}"
        s.attempt(node.span, f"{to} = {s.name(indexing.attribute)}({given})")

    def _list(self, s: Source, node: tree.ListOf, to: str, values: list[Held]) -> None:
        s.attempt(None, f"{to} = make_list([{', '.join(each.name for each in values[::-1])}])")
        s.drop(*values, keeping=to)

    def _assign(
        self, cell: Cell, lasting: bool, s: Source, node: tree.Node, to: str, values: list[Held]
    ) -> None:
        s.do(f"{s.name(cell)}.value = {to} = {values[0].name}")
        if lasting:
            s.do(f"{s.name(cell)}.changed = True")

    def _amend(
        self, cell: Cell, lasting: bool, s: Source, node: tree.Amend, to: str, values: list[Held]
    ) -> None:
        new, subscripts, array = values[0].name, values[:0:-1], f"{s.name(cell)}.value"
        test, index = self._places(s, array, subscripts)
        is_own = (
            f"getrefcount({array}) == {ALONE} and is_private({array}) and holds({array}, {new})"
        )
        case = f"type({array}) is ndarray and {test} and {is_own}", f"{array}[{index}] = {new}"
        with _unless(s, [case] if test else []):
            given = f"{s.name(cell)}, {s.name(node)}, [{', '.join(x.name for x in subscripts)}]"
            s.attempt(node.span, f"{s.name(assignment.amend)}({s.name(self.ws)}, {given}, {new})")
        s.do(f"{to} = {new}" + f"; {s.name(cell)}.changed = True" * lasting)
        s.drop(*values, keeping=to)


def _unless(s: Source, cases: list[tuple[str, str]]) -> AbstractContextManager[None]:
    """Writes the line of the first case whose test holds. The block is for when none does."""
    for at, (test, line) in enumerate(cases):
        with s.block(f"{'elif' if at else 'if'} {test}"):
            s.do(line)
    return s.block("else") if cases else nullcontext()
