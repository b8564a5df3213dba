"""What the interpreter has seen a statement's values to be, which is what native code expects.

It matters only for what comes out of lists, dictionaries and tables, whose forms cannot be worked
out. An expectation is always checked, so a wrong one costs time and nothing else.
"""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from interp.errors import EliError
from interp.optimizer.hot.forms import ANY, Form, form_of
from interp.runtime.frames import Cell, Evaluate, Frame, Run, Statement, Step
from interp.syntax import tree
from interp.values.kinds import BOOL
from interp.values.model import Collection, List, Value, item_of, shape_of
from interp.values.tables import Table

RUNS_WATCHED = 64
LARGE = 256  # items
_MANY_SAMPLES, _FEW_SAMPLES = 48, 2  # of a list's items, the first times and then


@dataclass(slots=True)
class Seen:
    forms: set[Form] = field(default_factory=set)
    items: set[Form] = field(default_factory=set)  # of the lists among the values
    large: bool = False
    are_records: bool = False  # for the variable of a `for`: whether it has gone over tables alone
    times: int = 0

    def add(self, value: object) -> bool:
        """Whether anything is new."""
        before = len(self.forms), len(self.items), self.large
        if isinstance(value, np.ndarray | np.generic | int | float | complex | List | Collection):
            self.forms.add(form_of(value) or ANY)
            self.large |= type(value) is np.ndarray and value.size > LARGE
            if isinstance(value, List) and len(shape := shape_of(value)) == 1:
                self._sample(value, shape[0])
        return before != (len(self.forms), len(self.items), self.large)

    def _sample(self, value: Value, count: int) -> None:
        self.times += 1
        step = 1 + count // (_MANY_SAMPLES if self.times <= 2 else _FEW_SAMPLES)
        for at in range(self.times % step, count, step):
            self.items.add(form_of(item_of(value, at)) or ANY)


def one_form(forms: Iterable[Form]) -> Form | None:
    """The form of a simple value that admits all of these, if there is one."""
    found = set(forms)
    if not found or ANY in found:
        return None
    kinds = frozenset().union(*(form.kinds for form in found))
    whole = Form(kinds, max(form.rank for form in found), any(form.is_array for form in found))
    if any(form.rank != whole.rank for form in found):
        return None
    if len(kinds) > 1 and (whole.rank or len({form.family for form in found}) > 1):
        return None
    return whole if whole.rank or kinds == {BOOL} else whole.loosened()


class Notes:
    """All that the optimizer keeps about one statement."""

    def __init__(self, statement: Statement) -> None:
        self.statement = statement
        self.seen: dict[Hashable, Seen] = {}  # by a variable's name, or by `key_of` a node
        self.version = 0  # goes up when anything new is seen
        self.runs_to_watch = RUNS_WATCHED
        self.has_raised = False  # while it was watched
        self.is_native = False  # whether any code has been written for it
        self.is_wary = False  # whether that code is to try every `Guess`
        self.spot: Any = None

    def watch(self, runs: int) -> None:
        if self.runs_to_watch <= 0:
            self.statement.forget()
        self.runs_to_watch = runs

    def note(self, key: Hashable, value: object) -> None:
        self.version += (self.seen.get(key) or self.seen.setdefault(key, Seen())).add(value)

    def watching_node(self, node: tree.Node, evaluate: Evaluate) -> Evaluate:
        if not isinstance(node, tree.Apply | tree.Index | tree.Attribute):
            return evaluate
        key = key_of(node)

        def run(frame: Frame) -> Value:
            value = evaluate(frame)
            self.note(key, value)
            return value

        return run

    def watching(self, plain: Run, read: list[Cell], assigned: Cell | None) -> Run:
        """`assigned` is the variable of a `for`."""

        def run(frame: Frame) -> Step | None:
            self.runs_to_watch -= 1
            self.version = self.version or 1
            if self.runs_to_watch == 0:
                self.statement.forget()
            for cell in read:
                self.note(cell.name, cell.value)
            try:
                following = plain(frame)
            except EliError:
                self.has_raised = True
                raise
            if assigned and following is self.statement.following:
                self._note_pass(assigned, frame)
            return following

        return run

    def _note_pass(self, variable: Cell, frame: Frame) -> None:
        is_first = variable.name not in self.seen
        self.note(variable.name, variable.value)
        seen, loop = self.seen[variable.name], (frame.loops or {}).get(self.statement)
        are_records = (
            (is_first or seen.are_records) and loop is not None and type(loop.source) is Table
        )
        self.version += are_records != seen.are_records
        seen.are_records = are_records


def key_of(node: tree.Node) -> Hashable:
    """It stays the same when the statement is parsed again."""
    return node.name if isinstance(node, tree.Variable) else (type(node).__name__, node.span)


def notes_on(statement: Statement) -> Notes:
    if statement.notes is None:
        statement.notes = Notes(statement)
    notes: Notes = statement.notes
    return notes
