"""Follows the forms of variables through statements, and writes a routine for them.

A statement has one version of its code for each way that its live variables differ in more than the
kinds of their numbers. When those kinds widen, the version is written again.
"""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from interp.errors import EliError
from interp.native.ir import BIT, POINTER, VOID, WORD, Routine, Term, Unsupported, module
from interp.native.jit import ENTRY
from interp.optimizer.hot import forms
from interp.optimizer.hot.analysis import Analysis
from interp.optimizer.hot.control import INSTRUCTIONS
from interp.optimizer.hot.expressions import Evaluation, Result, Ways, held
from interp.optimizer.hot.forms import ORIGIN, Field, Form, Header
from interp.optimizer.hot.values import Held, Items, assembled, fields, load, save, words_of
from interp.optimizer.hot.writer import Writer
from interp.runtime.calls import bindings
from interp.runtime.frames import Defined, Statement
from interp.values.kinds import Array

_MOST_VERSIONS = 4  # of a statement
_LONGEST_TEXT = 12_000  # lines of IR
_MOST_LINES = 40_000  # of IR that are written for a program, counting those written again
_MOST_PASSES = 8
_MOST_NESTED = 12  # routines that are being written at once
_STACK_ASSUMED = 1 << 17  # bytes that a thread has to spare, where the system does not say
_STORES_USED = "<stores used>"  # stands for that number until the routine is finished

Forms = dict[str, Form]


class TooLarge(Exception):
    """The program would take too long to compile."""


@dataclass
class _Version:
    statement: Statement
    label: str
    forms: Forms
    origin: int
    lines: list[str] = field(default_factory=list)
    supported: bool = False


class _Call(NamedTuple):
    """What a routine for a function is written for."""

    function: Defined
    origin: int
    arguments: tuple[tuple[str, Form], ...]
    outer: frozenset[tuple[str, Form]]


class _Return(NamedTuple):
    """What a call leaves: its result, and the variables outside it that it may change."""

    result: Form | None
    changed: frozenset[str]
    forms: Forms  # of those that are sure to have one


def _joined(a: Forms, b: Forms) -> Forms:
    shared = (name for name in a if name in b and a[name].family == b[name].family)
    return {name: a[name].join(b[name]) for name in shared}


class Unit:
    """Writes one routine."""

    def __init__(
        self, program: "Program", writer: Writer, start: Statement, live: dict[Statement, set[str]]
    ) -> None:
        self.program = program
        self.analysis = program.analysis
        self.writer = writer
        self.code = writer.code
        self.live = live
        self.labels = start.code.body.labels
        self.changed: set[str] = set()
        self.versions: dict[Statement, dict[Hashable, _Version]] = {}
        self.loops = False
        self._order = {statement: at for at, statement in enumerate(start.code.statements)}
        self._waiting: dict[str, _Version] = {}
        self._stores: dict[str, int] = {}
        self._present = start

    def keep(self, constant: Array) -> int:
        """The address of an array, which is kept alive with the program."""
        self.program.constants.append(constant)
        return constant.ctypes.data

    # What differs between the outermost code and a function that it calls

    def record(self, name: str) -> Term:
        return self.writer.state.at(8 * self.program.place(name))

    def is_outer(self, name: str) -> bool:
        """Whether a change to the name must be logged."""
        return False

    def may_assign(self, name: str) -> bool:
        return name not in self.labels and not self.analysis.functions.get(name)

    def set_origin(self, origin: float | None) -> None:
        if origin != self.writer.origin:
            raise Unsupported

    def forget_log(self) -> None:
        pass

    def hides(self, names: set[str]) -> bool:
        """Whether a function that is called from here would find these names local."""
        return False

    def exit(self, statement: Statement, *, in_call: bool = False) -> str:
        """The label that gives up before a statement."""
        raise NotImplementedError

    def finish(self, known: Forms) -> None:
        """The code for the end of the function."""
        raise Unsupported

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
        elif (wider := _joined(version.forms, known)) != version.forms:
            version.forms, self._waiting[version.label] = wider, version
        return version.label

    def go_on(self, evaluation: Evaluation, ways: Ways) -> None:
        code, w = self.code, self.writer
        evaluation.commit()
        for condition, statement in ways:
            otherwise = code.label()
            if condition is not None:
                code.proceed_if(condition, otherwise)
            if self._order[statement] <= self._order[self._present]:
                self.loops, failure, w.failure = True, w.failure, self.exit(statement)
                w.charge(1)
                w.poll()
                w.failure = failure
            code.jump(self.reach(statement, evaluation.forms))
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

    def _write_version(self, version: _Version) -> None:
        code, w, statement = self.code, self.writer, version.statement
        self._present, w.origin, w.failure = statement, version.origin, self.exit(statement)
        code.lines = version.lines = []
        code.begin(version.label)
        try:
            self.write_statement(statement, version.forms)
            version.supported = True
        except Unsupported:
            self.program.count(len(version.lines))
            version.supported, version.lines[1:] = False, []
            code.jump(self.exit(statement))
        self.program.count(len(version.lines))

    def write_statement(self, statement: Statement, known: Forms) -> None:
        facts = self.analysis.facts(statement)
        write = INSTRUCTIONS.get(statement.instruction.op)
        if statement is statement.code.exit:
            self.finish(known)
        elif write is None or facts.trees is None:
            raise Unsupported
        else:
            evaluation = Evaluation(self, known)
            self.go_on(evaluation, write(evaluation, statement, facts, *facts.trees))

    def close(self) -> None:
        used = str(forms.STORE_BYTES * self.writer.store_count)
        self.code.lines = [line.replace(_STORES_USED, used) for line in self.code.lines]

    # Calls

    def call(self, e: Evaluation, function: Defined, left: Result, right: Result) -> Result:
        w, reach = self.writer, self.analysis.reach(function)
        if self.hides(reach) or not reach.isdisjoint(e.pending):
            raise Unsupported
        try:
            given = {cell.name: held(v) for cell, v in bindings(function, left, right, e.spread)}
        except EliError:
            raise Unsupported from None
        arguments = tuple((name, value.form.loosened()) for name, value in given.items())
        outer = frozenset((name, e.forms[name].loosened()) for name in reach if name in e.forms)
        name, returned = self.program.routine(_Call(function, w.origin, arguments, outer))
        if returned is None or not e.viewed.isdisjoint(returned.changed):
            raise Unsupported
        words = [word for at, form in arguments for word in self._words(given[at], form)]
        stores = w.stores.at(Term(self.code, WORD, _STORES_USED))
        self.invoke(name, [w.state, stores, self.depth() - 1, *words])
        for changed in returned.changed:
            self.note_change(changed)
            e.forms.pop(changed, None)
        e.forms.update(returned.forms)
        e.logs |= bool(returned.changed)
        if returned.result is None:
            return None
        result = load(w.state.at(8 * Header.RESULT), returned.result)
        return w.copy(result) if isinstance(result, Items) else result

    def _words(self, value: Held, form: Form) -> Iterable[Term]:
        words = dict(words_of(self.writer.stored(value) if isinstance(value, Items) else value))
        return (words.get(place, self.code.constant(kind, 0)) for place, kind in fields(form))

    def depth(self) -> Term:
        raise NotImplementedError

    def invoke(self, name: str, arguments: list[Term]) -> None:
        self.writer.require(self.code.call(BIT, name, *arguments))


class Outermost(Unit):
    """The code of the frame on top, whose variables are all in the state."""

    def __init__(
        self, program: "Program", start: Statement, live: dict[Statement, set[str]]
    ) -> None:
        code = Routine(ENTRY, VOID, [POINTER])
        arena = code.parameters[0].field(Header.ARENA, POINTER).get()
        super().__init__(
            program, Writer(code, program.tolerance, arena, code.variable(0)), start, live
        )
        self.exits: dict[tuple[Statement, bool], str] = {}
        limit = self.writer.header(Header.STACK, POINTER)
        assumed = code.call(POINTER, "llvm.stacksave.p0").at(-_STACK_ASSUMED)
        limit.set(limit.get().equals(0).choose(assumed, limit.get()))

    def exit(self, statement: Statement, *, in_call: bool = False) -> str:
        return self.exits.setdefault((statement, in_call), self.code.label())

    def forget_log(self) -> None:
        self.writer.header(Header.LOGGED).set(0)

    def write_statement(self, statement: Statement, known: Forms) -> None:
        self.writer.charge(1)
        super().write_statement(statement, known)

    def depth(self) -> Term:
        return self.writer.header(Header.DEPTH).get()

    def invoke(self, name: str, arguments: list[Term]) -> None:
        w = self.writer
        w.header(Header.WORK).set(w.work.get())
        finished = self.code.call(BIT, name, *arguments)
        self.code.unless(finished, self.exit(self._present, in_call=True))
        w.work.set(w.header(Header.WORK).get())

    def close(self) -> None:
        code, w, end = self.code, self.writer, self.code.label()
        for (statement, in_call), label in self.exits.items():
            code.begin(label)
            w.header(Header.EXIT).set(self._order[statement])
            if in_call:
                w.header(Header.IN_CALL).set(1)
            code.jump(end)
        code.begin(end)
        w.header(Header.WORK).set(w.work.get())
        if self.program.routines:
            w.undo()
        code.do("ret void")
        if w.store_count > forms.STORES:
            raise TooLarge
        super().close()


class Called(Unit):
    """A function that native code calls. If it gives up, so does the outermost statement."""

    def __init__(self, program: "Program", name: str, call: _Call) -> None:
        kinds = [kind for _, form in call.arguments for _, kind in fields(form)]
        code = Routine(name, BIT, [POINTER, POINTER, WORD, *kinds])
        state, stores, self._depth, *words = code.parameters
        writer = Writer(code, program.tolerance, stores, state.field(Header.WORK))
        self.function = function = call.function
        self.locals = {cell.name for cell in function.cells}
        self.returned: _Return | None = None
        self._outer = program.analysis.reach(function) - self.locals
        self._records: dict[str, Term] = {}
        wanted = self._outer | {function.result.name} if function.result else self._outer
        start = function.code.entry
        live = program.analysis.live(program.analysis.reachable(start), wanted)
        super().__init__(program, writer, start, live)
        writer.origin, writer.failure = call.origin, code.label()
        self._failure = writer.failure
        self._check_room()
        for local, form in call.arguments:
            count = len(fields(form))
            save(self.record(local), assembled(form, words[:count]))
            self.record(local).field(Field.WRITABLE).set(0)
            words = words[count:]
        outer = {name: form for name, form in call.outer if name not in self.locals}
        self.write(start, outer | dict(call.arguments))
        code.begin(self._failure)
        code.leave(0)
        self.close()

    def _check_room(self) -> None:
        code, w = self.code, self.writer
        stack = code.call(POINTER, "llvm.stacksave.p0")
        w.require((self._depth > 0) & w.header(Header.STACK, POINTER).get().below(stack))
        used = Term(code, WORD, _STORES_USED)
        end = w.header(Header.ARENA, POINTER).get().at(forms.LOG_START)
        w.require(used.equals(0) | w.stores.at(used).below(end))
        w.charge(len(self.live))
        if any(self.analysis.facts(statement).calls for statement in self.live):
            w.poll()

    def is_outer(self, name: str) -> bool:
        return name not in self.locals and " " not in name

    def record(self, name: str) -> Term:
        if self.is_outer(name):
            return super().record(name)
        if name not in self._records:
            self._records[name] = self.code.room(8 * forms.RECORD)
        return self._records[name]

    def may_assign(self, name: str) -> bool:
        return super().may_assign(name) and name not in self.function.definition.borrowed

    def set_origin(self, origin: float | None) -> None:
        if ORIGIN in self.function.definition.settings and origin in (0, 1):
            self.writer.origin = int(origin)
        super().set_origin(origin)

    def note_change(self, name: str) -> None:
        if name in self.function.definition.settings:
            raise Unsupported
        if self.is_outer(name):
            self.changed.add(name)

    def hides(self, names: set[str]) -> bool:
        functions, definition = self.analysis.functions, self.function.definition
        hidden = names & self.locals
        return any(name in definition.local_names or not functions.get(name) for name in hidden)

    def exit(self, statement: Statement, *, in_call: bool = False) -> str:
        return self._failure

    def depth(self) -> Term:
        return self._depth

    def finish(self, known: Forms) -> None:
        name = self.function.result.name if self.function.result else ""
        result, earlier = known.get(name), self.returned
        outer = {each: form for each, form in known.items() if each in self._outer}
        if earlier:
            if (result and result.family) != (earlier.result and earlier.result.family):
                raise Unsupported
            result = result and earlier.result and result.join(earlier.result)
            outer = _joined(outer, earlier.forms)
        if name and name not in known:
            raise Unsupported  # it may have a value whose form is not known
        if name:
            save(self.writer.state.at(8 * Header.RESULT), load(self.record(name), known[name]))
        self.returned = _Return(result, frozenset(), outer)
        self.code.leave(1)

    def outcome(self) -> _Return | None:
        if self.returned is None:
            return None
        kept = {name: form for name, form in self.returned.forms.items() if name in self.changed}
        return _Return(self.returned.result, frozenset(self.changed), kept)


class Program:
    """The code from one statement on, with all the functions that it calls."""

    def __init__(
        self, analysis: Analysis, start: Statement, live: dict[Statement, set[str]]
    ) -> None:
        self.analysis = analysis
        self.tolerance = analysis.ws.ct
        self.start = start
        self.live = live
        self.places: dict[str, int] = {}  # of the variables' records in the state
        self.constants: list[Array] = []
        self.routines: dict[_Call, str] = {}
        self._written: list[Called] = []
        self._returns: dict[_Call, _Return | None] = {}
        self._open: dict[_Call, bool] = {}  # being written, and whether it has been called since
        self._converged = True
        self._lines = 0

    def place(self, name: str) -> int:
        return self.places.setdefault(name, forms.HEADER + forms.RECORD * len(self.places))

    def count(self, lines: int) -> None:
        self._lines += lines
        if self._lines > _MOST_LINES:
            raise TooLarge

    def routine(self, call: _Call) -> tuple[str, _Return | None]:
        """A recursive call goes by what the last pass found; None if no call is known to end."""
        if call in self._open:
            self._open[call] = True
        elif call not in self.routines:
            if len(self._open) >= _MOST_NESTED:
                raise TooLarge
            self.routines[call], self._open[call] = f"f{len(self.routines)}", False
            self._written.append(unit := Called(self, self.routines[call], call))
            if self._open.pop(call) and unit.outcome() != self._returns.get(call):
                self._converged = False
            self._returns[call] = unit.outcome()
        return self.routines[call], self._returns.get(call)

    def write(self, known: Forms) -> tuple[Outermost, str]:
        for _ in range(_MOST_PASSES):
            self.routines, self._written, self._converged = {}, [], True
            unit = Outermost(self, self.start, self.live)
            unit.writer.origin = self.analysis.ws.io
            unit.write(self.start, known)
            if self._converged:
                unit.close()
                text = module(unit.code, *(each.code for each in self._written))
                if text.count("\n") > _LONGEST_TEXT:
                    break
                return unit, text
        raise TooLarge

    def stores_used(self, unit: Outermost) -> int:
        calls_use_some = any(each.writer.store_count for each in self._written)
        return forms.STORES if calls_use_some else unit.writer.store_count
