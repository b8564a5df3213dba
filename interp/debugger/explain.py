"""Runs a line once, and notes each function's arguments and result in the order they ran."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from interp.display.text import preview
from interp.errors import Span
from interp.primitives.table import Function
from interp.runtime import compiler, machine
from interp.runtime.expressions import Emitter, Request
from interp.runtime.frames import Code, Evaluate, Frame, Kind, Run, Statement, Step
from interp.runtime.workspace import Workspace
from interp.syntax import tree
from interp.values.kinds import Shape
from interp.values.model import Value, make_list, shape_of, type_name

MOST_APPLICATIONS = 500


class Glimpse(NamedTuple):
    """All that is kept of a value."""

    preview: str
    shape: Shape
    type: str


class Application(NamedTuple):
    span: Span
    spelling: str
    meaning: str  # the name of a primitive or an operator; empty for a defined function
    left: Glimpse | None
    right: Glimpse | None
    result: Glimpse | None  # None if it failed, or gave none


def explain(ws: Workspace, line: str, notes: list[Application]) -> None:
    """If the line fails, `notes` holds what happened up to then."""

    def compile_statement(statement: Statement) -> Run:
        roles = compiler.roles_in(ws, statement)
        emitter = _Explainer(ws, statement, roles)
        emitter.notes = notes
        return compiler.build(emitter)

    plain = ws.code(Kind.PROMPT, [line])
    ws.is_explaining = True
    try:
        machine.run(ws, Code(Kind.PROMPT, plain.lines, plain.body, compile_statement))
    finally:
        ws.is_explaining = False


def _meaning(verb: tree.Verb, valence: int) -> str:
    if isinstance(verb, tree.AxisVerb):
        return _meaning(verb.verb, valence)
    if isinstance(verb, tree.DerivedVerb):
        return verb.operator.entry.name
    form = verb.primitive.forms.get(valence) if isinstance(verb, tree.PrimitiveVerb) else None
    return form.entry.name if form else ""


class _Explainer(Emitter):
    notes: list[Application]

    def glimpse(self, value: Value | None) -> Glimpse | None:
        if value is None or len(self.notes) > MOST_APPLICATIONS:
            return None
        return Glimpse(preview(self.ws, value), shape_of(value), type_name(value))

    def note(self, span: Span, meaning: str, left: Glimpse | None, right: Glimpse | None) -> None:
        if len(self.notes) <= MOST_APPLICATIONS:
            spelling = self.statement.code.lines[0][span.start : span.end]
            self.notes.append(
                Application(
                    span, "[ ]" if spelling == "[" else spelling, meaning, left, right, None
                )
            )

    def note_result(self, value: Value | None) -> None:
        if len(self.notes) <= MOST_APPLICATIONS:
            self.notes[-1] = self.notes[-1]._replace(result=self.glimpse(value))

    def compile_node(self, node: tree.Node, operands: Sequence[Evaluate], stacked: int) -> Evaluate:
        if not isinstance(node, tree.Apply | tree.Index | tree.Attribute | tree.Append):
            return super().compile_node(node, operands, stacked)
        values: list[Value] = []
        # The node is compiled to read operands that have been evaluated and looked at already.
        readers = [partial(_read, values, at) for at in range(len(operands))]
        apply = super().compile_node(node, readers, 0)

        def run(frame: Frame) -> Value:
            values[:] = [operand(frame) for operand in operands]
            meaning, left, right = self.sides(node, values)
            self.note(node.span, meaning, self.glimpse(left), self.glimpse(right))
            result = apply(frame)
            values.clear()
            self.note_result(result)
            return result

        return run

    def sides(self, node: tree.Node, values: list[Value]) -> tuple[str, Value | None, Value | None]:
        """A node's meaning, and its left and right argument among the values of its operands."""
        if isinstance(node, tree.Apply):
            left, right = values[-1] if node.left else None, values[0] if node.right else None
            return _meaning(node.verb, bool(node.left) + bool(node.right)), left, right
        if isinstance(node, tree.Append):
            return node.primitive.form(2).entry.name, self.ws.lookup(node.variable.name), values[0]
        if isinstance(node, tree.Index):
            subscripts = values[-2::-1]
            right = make_list(subscripts) if len(subscripts) > 1 else next(iter(subscripts), None)
            return "index", values[-1], right
        return "part", values[0], None

    def request(self, node: tree.Node, operands: Sequence[Evaluate]) -> Request:
        request, meaning = super().request(node, operands), ""
        if isinstance(node, tree.Apply):
            meaning = _meaning(node.verb, bool(node.left) + bool(node.right))

        def noting(frame: Frame) -> tuple[Function, Value | None, Value | None]:
            function, left, right = request(frame)
            self.note(node.span, meaning, self.glimpse(left), self.glimpse(right))
            return function, left, right

        return noting

    def add_call(self, node: tree.Node, operands: Sequence[Evaluate], *, optional: bool) -> None:
        super().add_call(node, operands, optional=optional)
        site = self.sites[-1]
        following = site.resume

        def returned(frame: Frame) -> Step:
            self.note_result(frame.stack[-1])
            return following

        site.resume = Step(returned, self.statement)


def _read(values: list[Value], at: int, frame: Frame) -> Value:
    return values[at]


def as_text(notes: list[Application]) -> Iterator[str]:
    for number, note in enumerate(notes[:MOST_APPLICATIONS], 1):
        yield f"{number}. {note.spelling}  {note.meaning}".rstrip()
        for side in "left", "right", "result":
            if glimpse := getattr(note, side):
                size = " by ".join(map(str, glimpse.shape))
                yield f"   {side:<7}{glimpse.preview}  ({size or 'scalar'}, {glimpse.type})"
    if len(notes) > MOST_APPLICATIONS:
        yield f"... and more; only the first {MOST_APPLICATIONS} are kept"
