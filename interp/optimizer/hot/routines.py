"""Follows the forms of variables through statements, and writes a routine for them.

A statement has one version of its code for each way that its live variables differ in more than the
kinds of their numbers. When those kinds widen, the version is written again.
"""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from interp.errors import EliError
from interp.native import cpython
from interp.native.ir import BIT, POINTER, WORD, Term, Unsupported, Variable
from interp.optimizer.hot import forms
from interp.optimizer.hot.analysis import Analysis
from interp.optimizer.hot.callouts import Apart
from interp.optimizer.hot.control import INSTRUCTIONS
from interp.optimizer.hot.expressions import Evaluation
from interp.optimizer.hot.feedback import Notes, Seen, notes_on
from interp.optimizer.hot.forms import ANY, Field, Form, Header
from interp.optimizer.hot.scope import Scope, Ways
from interp.optimizer.hot.values import (
    Held,
    Items,
    Ref,
    Result,
    fields,
    load,
    words_of,
)
from interp.optimizer.hot.writer import Guess, Writer
from interp.runtime.calls import bindings
from interp.runtime.frames import Defined, Statement

_MOST_VERSIONS = 4  # of a statement
STORES_USED = "<stores used>"  # stands for that number until the routine is finished

Forms = dict[str, Form]


@dataclass
class _Version:
    statement: Statement
    label: str
    forms: Forms
    origin: int
    lines: list[str] = field(default_factory=list)
    supported: bool = False


class Call(NamedTuple):
    """What a routine for a function is written for."""

    function: Defined
    origin: int
    arguments: tuple[tuple[str, Form], ...]
    outer: frozenset[tuple[str, Form]]


class Return(NamedTuple):
    """What a call leaves: its result, and the variables outside it that it may change."""

    result: Form | None
    changed: frozenset[str]
    forms: Forms  # of those that are sure to have one


def joined(a: Forms, b: Forms) -> Forms:
    shared = (name for name in a if name in b and a[name].family == b[name].family)
    return {name: a[name].join(b[name]) for name in shared}


class Whole(Protocol):
    """What a routine needs of the program that it is a part of."""

    analysis: Analysis
    constants: list[object]
    consulted: dict[Notes, int]
    statements: list[Statement]
    settings: dict[int, Apart]
    logs_objects: bool

    def place(self, name: str) -> int: ...
    def count(self, lines: int) -> None: ...
    def routine(self, call: Call) -> tuple[str, Return | None]: ...


class Unit:
    """Writes one routine."""

    def __init__(
        self, program: Whole, writer: Writer, start: Statement, live: dict[Statement, set[str]]
    ) -> None:
        self.program = program
        self.analysis = program.analysis
        self.writer = writer
        self.code = writer.code
        self.live = live
        self.labels = start.code.body.labels
        self.changed: set[str] = set()
        self.versions: dict[Statement, dict[Hashable, _Version]] = {}
        self.loops = self.calls = False
        self.due: Variable | None = None  # the work at which its own loops poll next
        self._order = {statement: at for at, statement in enumerate(start.code.statements)}
        self._waiting: dict[str, _Version] = {}
        self._stores: dict[str, int] = {}
        self._slots: dict[str, Term] = {}
        self._failures: dict[Statement, str] = {}
        self._present = start

    def keep(self, thing: object) -> Term:
        """The address of an object, which is kept alive with the program."""
        self.program.constants.append(thing)
        return cpython.pointer_to(self.code, thing)

    def temporary(self, number: int) -> Term:
        return self.own_slot(str(number))

    def own_slot(self, name: str) -> Term:
        """A place for a reference, which is released when the routine ends."""
        if name not in self._slots:
            self._slots[name] = self.code.null_pointer()
        return self._slots[name]

    def release_slots(self) -> None:
        for slot in self._slots.values():
            with self.code.when(cpython.held_in(slot).differs(0)):
                cpython.release(cpython.held_in(slot))

    def settings(self) -> Apart:
        made, origin = self.program.settings, self.writer.origin
        return made.get(origin) or made.setdefault(origin, Apart(self.analysis.ws, origin))

    def seen(self, key: Hashable, *, required: bool = True) -> Seen:
        """What the interpreter has seen in the present statement, which it must have run."""
        notes = notes_on(self._present)
        self.program.consulted[notes] = notes.version
        if required and not notes.version:
            raise Unsupported
        return notes.seen.get(key) or Seen()

    def logs_objects(self) -> None:
        self.program.logs_objects = True

    # What differs between the outermost code and a function that it calls

    def record(self, name: str) -> Term:
        return self.writer.state.at(8 * self.program.place(name))

    def slot(self, name: str) -> Term:
        """Where the reference is, while the variable holds a Python object."""
        return self.record(name).field(Field.SLOT, POINTER).get()

    def original(self, name: str) -> Term:
        """The object that a variable's array is, if native code leaves that as it is; or null."""
        record = self.record(name)
        is_kept = (record.field(Field.LAYOUT).get() | record.field(Field.WRITABLE).get()).equals(0)
        return is_kept.choose(cpython.held_in(self.slot(name)), 0)

    def prepare(self, scope: Scope, function: Defined) -> None:
        """Before the code for calls of a function."""

    def is_outer(self, name: str) -> bool:
        """Whether a change to the name must be logged."""
        return False

    def may_assign(self, name: str) -> bool:
        is_function = self.analysis.functions.get(name) or name in self.analysis.builtins
        return name not in self.labels and not is_function

    def set_origin(self, origin: float | None) -> None:
        if origin != self.writer.origin:
            raise Unsupported

    def forget_log(self) -> None:
        pass

    def hides(self, names: set[str]) -> bool:
        """Whether a function that is called from here would find these names local."""
        return False

    def exit(self, statement: Statement) -> str:
        """The label that leaves before a statement."""
        raise NotImplementedError

    def abandon(self, statement: Statement) -> str:
        """The label that gives up a statement that has been started."""
        raise NotImplementedError

    def finish(self, known: Forms) -> None:
        """The code for the end of the function."""
        raise Unsupported

    def failure(self, statement: Statement) -> str:
        """As `abandon`, where the fault is the statement's own."""
        return self._failures.setdefault(statement, self.code.label())

    def write_failures(self) -> None:
        for statement, label in self._failures.items():
            self.code.begin(label)
            self.program.statements.append(statement)
            self.writer.header(Header.FAULT).set(len(self.program.statements))
            self.code.jump(self.abandon(statement))

    # The flow of forms

    def note_change(self, name: str) -> None:
        self.changed.add(name)

    def store(self, name: str) -> Term:
        w = self.writer
        if name not in self._stores:
            w.new_store()
            self._stores[name] = w.store_count - 1
        return w.stores.at(forms.STORE_BYTES * self._stores[name])

    def reach(self, statement: Statement, known: Forms) -> str:
        """The label of the code that goes on at a statement with variables of these forms."""
        if statement not in self.live:
            return self.exit(statement)
        known = {name: known[name] for name in self.live[statement] if name in known}
        key = self.writer.origin, frozenset((name, form.family) for name, form in known.items())
        versions = self.versions.setdefault(statement, {})
        version = versions.get(key)
        if version is None:
            if len(versions) >= _MOST_VERSIONS:
                return self.exit(statement)
            version = versions[key] = _Version(statement, self.code.label(), known, key[0])
            self._waiting[version.label] = version
        elif (wider := joined(version.forms, known)) != version.forms:
            version.forms, self._waiting[version.label] = wider, version
        return version.label

    def go_on(self, scope: Scope, ways: Ways) -> None:
        code, w = self.code, self.writer
        scope.commit()
        scope.release()
        for condition, statement in ways:
            otherwise = code.label()
            if condition is not None:
                code.proceed_if(condition, otherwise)
            if self._order[statement] <= self._order[self._present]:
                self.loops, failure, w.failure = True, w.failure, self.exit(statement)
                w.charge(1)
                w.poll(self.due)
                w.failure = failure
            code.jump(self.reach(statement, scope.forms))
            if condition is not None:
                code.begin(otherwise)

    def write(self, start: Statement, known: Forms) -> None:
        """The code from a statement on, to follow what the routine has so far."""
        code = self.code
        code.jump(self.reach(start, known))
        prologue = code.lines
        while self._waiting:
            version = min(self._waiting.values(), key=lambda each: self._order[each.statement])
            del self._waiting[version.label]
            self._write_version(version)
        written = (each for versions in self.versions.values() for each in versions.values())
        code.lines = prologue + [line for version in written for line in version.lines]
        self.write_failures()

    def _write_version(self, version: _Version) -> None:
        code, w, statement = self.code, self.writer, version.statement
        self._present, w.last_failure = statement, self.failure(statement)
        code.lines = version.lines = []
        code.begin(version.label)
        self.begin_statement()
        notes, version.supported = notes_on(statement), False
        guesses = [Guess.USUAL]
        if notes.is_wary:
            guesses = list(Guess) if self.analysis.may_start_again(statement) else [Guess.NONE]
        for w.guess in guesses:
            start, evaluation = len(code.lines), Evaluation(self, version.forms)
            w.origin = version.origin
            w.failure = following = code.label()
            try:
                self.write_statement(statement, evaluation)
            except Unsupported:
                self.program.count(len(code.lines) - start)
                del code.lines[start:]
            else:
                version.supported = notes.is_native = True
                code.begin(following)
                if notes.is_wary:
                    evaluation.release()
                    code.unless(~cpython.is_raising(code), w.last_failure)
        is_end = statement is statement.code.exit
        code.jump(self.exit(statement) if is_end else self.failure(statement))
        self.program.count(len(version.lines))

    def begin_statement(self) -> None:
        pass

    def write_statement(self, statement: Statement, evaluation: Evaluation) -> None:
        facts, known = self.analysis.facts(statement), evaluation.forms
        write = INSTRUCTIONS.get(statement.instruction.op)
        if statement is statement.code.exit:
            self.finish(known)
        elif (
            write is None
            or facts.trees is None
            or facts.reads & self.analysis.builtins & known.keys()
        ):
            raise Unsupported
        else:
            self.go_on(evaluation, write(evaluation, statement, facts, *facts.trees))

    def close(self) -> None:
        used = str(forms.STORE_BYTES * self.writer.store_count)
        self.code.lines = [line.replace(STORES_USED, used) for line in self.code.lines]

    # Calls

    def call(self, scope: Scope, function: Defined, left: Result, right: Result) -> Result:
        e, w, reach = scope, self.writer, self.analysis.reach(function)
        if self.hides(reach) or not reach.isdisjoint(e.pending):
            raise Unsupported
        self.prepare(e, function)
        try:
            bound = bindings(function, left, right, e.spread)
        except EliError:
            raise Unsupported from None
        given = {cell.name: e.boxed(v) if isinstance(v, tuple) else v for cell, v in bound}
        arguments = tuple((name, value.form.loosened()) for name, value in given.items())
        outer = frozenset((name, e.forms[name].loosened()) for name in reach if name in e.forms)
        name, returned = self.program.routine(Call(function, w.origin, arguments, outer))
        if returned is None or not e.viewed_names.isdisjoint(returned.changed):
            raise Unsupported
        words = [word for at, form in arguments for word in self._words(given[at], form)]
        stores = w.stores.at(Term(self.code, WORD, STORES_USED))
        self.invoke(name, [w.state, stores, self.depth() - 1, *words])
        self.calls = True
        for changed in returned.changed:
            self.note_change(changed)
            e.forms.pop(changed, None)
        e.forms.update(returned.forms)
        e.logs |= bool(returned.changed)
        if returned.result is None:
            return None
        if returned.result == ANY:
            return e.hold(w.state.at(8 * Header.RESULT).field(Field.DATA, POINTER).get())
        result = load(w.state.at(8 * Header.RESULT), returned.result)
        return w.copy(result) if isinstance(result, Items) else result

    def _words(self, value: Held | Ref, form: Form) -> Iterable[Term]:
        if isinstance(value, Ref):
            return [value.pointer]
        words = dict(words_of(self.writer.stored(value) if isinstance(value, Items) else value))
        return (words.get(place, self.code.constant(kind, 0)) for place, kind in fields(form))

    def depth(self) -> Term:
        raise NotImplementedError

    def invoke(self, name: str, arguments: list[Term]) -> None:
        self.code.unless(self.code.call(BIT, name, *arguments), self.abandon(self._present))
