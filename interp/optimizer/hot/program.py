"""A program: the routine that Python calls, and one for each function that it calls in turn."""

from dataclasses import replace

from interp.native import cpython
from interp.native.ir import BIT, POINTER, VOID, WORD, Routine, Term, Unsupported, module
from interp.native.jit import ENTRY
from interp.optimizer.hot import forms
from interp.optimizer.hot.analysis import Analysis
from interp.optimizer.hot.callouts import Apart
from interp.optimizer.hot.feedback import Notes
from interp.optimizer.hot.forms import ANY, ORIGIN, ROW, Field, Header
from interp.optimizer.hot.objects import changing, views
from interp.optimizer.hot.routines import STORES_USED, Call, Forms, Return, Unit, joined
from interp.optimizer.hot.scope import Scope
from interp.optimizer.hot.values import (
    Items,
    assembled,
    fields,
    held,
    save,
)
from interp.optimizer.hot.writer import WORK_BETWEEN_POLLS, Writer
from interp.runtime.frames import Defined, Statement

_LONGEST_TEXT = 16_000  # lines of IR
_MOST_LINES = 60_000  # of IR that are written for a program, counting those written again
_MOST_PASSES = 8
_MOST_NESTED = 12  # routines that are being written at once
_STACK_ASSUMED = 1 << 17  # bytes that a thread has to spare, where the system does not say


class TooLarge(Exception):
    """The program would take too long to compile."""


class Outermost(Unit):
    """The code of the frame on top, whose variables are all in the state."""

    program: "Program"

    def __init__(
        self, program: "Program", start: Statement, live: dict[Statement, set[str]]
    ) -> None:
        code = Routine(ENTRY, VOID, [POINTER])
        arena = code.parameters[0].field(Header.ARENA, POINTER).get()
        super().__init__(
            program, Writer(code, program.tolerance, arena, code.variable(0)), start, live
        )
        self.exits: dict[tuple[Statement, bool], str] = {}
        self.due, self._sure = code.variable(WORK_BETWEEN_POLLS), code.variable(0)
        with code.loop(0, used := Term(code, WORD, STORES_USED), 8) as at:
            arena.at(at).field(0).set(0)
        self.writer.header(Header.CLEARED, POINTER).set(arena.at(used))
        limit = self.writer.header(Header.STACK, POINTER)
        assumed = code.call(POINTER, "llvm.stacksave.p0").at(-_STACK_ASSUMED)
        limit.set(limit.get().equals(0).choose(assumed, limit.get()))

    def exit(self, statement: Statement) -> str:
        return self.exits.setdefault((statement, False), self.code.label())

    def abandon(self, statement: Statement) -> str:
        return self.exits.setdefault((statement, True), self.code.label())

    def forget_log(self) -> None:
        if self.program.logs_objects:
            changing.close_log(self.code, self.writer.state, False)
        else:
            self.writer.header(Header.LOGGED).set(0)

    def prepare(self, scope: Scope, function: Defined) -> None:
        """An array that a call may replace is made a Python object, as the new one will be."""
        for name in sorted(self.analysis.replaced(function) & scope.forms.keys()):
            if not scope.forms[name].rank:
                continue
            if scope.forms[name] == ROW:
                raise Unsupported
            if name in scope.viewed_names or name in scope.pending:
                raise Unsupported
            with self.code.when(self.record(name).field(Field.LAYOUT).get().differs(0)):
                array = held(scope.read(name))
                scope.write(
                    name,
                    scope.boxed(replace(array, variable="") if isinstance(array, Items) else array),
                )
            scope.forms[name] = ANY

    def begin_statement(self) -> None:
        self._sure.set(self.writer.work.get())
        self.writer.charge(1)

    def depth(self) -> Term:
        return self.writer.header(Header.DEPTH).get()

    def invoke(self, name: str, arguments: list[Term]) -> None:
        w = self.writer
        w.header(Header.WORK).set(w.work.get())
        super().invoke(name, arguments)
        w.work.set(w.header(Header.WORK).get())

    def close(self) -> None:
        code, w = self.code, self.writer
        end, abandoned = code.label(), code.label()
        for (statement, is_started), label in self.exits.items():
            code.begin(label)
            w.header(Header.EXIT).set(self._order[statement])
            code.jump(abandoned if is_started else end)
        code.begin(abandoned)
        done = w.work.get().max(w.header(Header.WORK).get())
        w.header(Header.WASTED).set(done - self._sure.get())
        w.work.set(self._sure.get())
        code.jump(end)
        code.begin(end)
        w.header(Header.WORK).set(w.work.get())
        if self.program.logs_objects:
            changing.close_log(code, w.state, True)
        elif self.program.routines:
            w.undo()
        self.release_slots()
        code.do("ret void")
        if w.store_count > forms.STORES:
            raise TooLarge
        super().close()


class Called(Unit):
    """A function that native code calls. If it gives up, so does the outermost statement."""

    program: "Program"

    def __init__(self, program: "Program", name: str, call: Call) -> None:
        kinds = [kind for _, form in call.arguments for _, kind in fields(form)]
        code = Routine(name, BIT, [POINTER, POINTER, WORD, *kinds])
        state, stores, self._depth, *words = code.parameters
        writer = Writer(code, program.tolerance, stores, state.field(Header.WORK))
        self.function = function = call.function
        self.locals = {cell.name for cell in function.cells}
        self.returned: Return | None = None
        self._outer = program.analysis.reach(function) - self.locals
        self._records: dict[str, Term] = {}
        wanted = self._outer | {function.result.name} if function.result else self._outer
        start = function.code.entry
        live = program.analysis.live(program.analysis.reachable(start), wanted)
        super().__init__(program, writer, start, live)
        writer.origin, writer.failure = call.origin, code.label()
        self._failure, self._end = writer.failure, code.label()
        self._call, self._succeeded = call, code.variable(writer.bit(False))
        self._check_room()
        for local, form in call.arguments:
            count = len(fields(form))
            if form == ANY:
                views.keep(code, self.slot(local), cpython.shared(words[0]))
            else:
                save(self.record(local), assembled(form, words[:count]))
                self.record(local).field(Field.WRITABLE).set(0)
            words = words[count:]
        outer = {name: form for name, form in call.outer if name not in self.locals}
        self.write(start, outer | dict(call.arguments))
        code.begin(self._failure)
        code.jump(self._end)
        code.begin(self._end)
        self.release_slots()
        code.leave(self._succeeded.get())
        self.close()

    def _check_room(self) -> None:
        code, w = self.code, self.writer
        stack = code.call(POINTER, "llvm.stacksave.p0")
        w.require((self._depth > 0) & w.header(Header.STACK, POINTER).get().below(stack))
        used = Term(code, WORD, STORES_USED)
        end = w.header(Header.ARENA, POINTER).get().at(forms.LOG_START)
        cleared, mine = w.header(Header.CLEARED, POINTER), w.stores.at(used)
        with code.when(used.differs(0) & cleared.get().below(mine), rarely=True):
            w.require(mine.below(end))
            with code.loop(0, mine.distance(cleared.get()), 8) as at:
                cleared.get().at(at).field(0).set(0)
            cleared.set(mine)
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

    def slot(self, name: str) -> Term:
        return super().slot(name) if self.is_outer(name) else self.own_slot(f"of {name}")

    def original(self, name: str) -> Term:
        return super().original(name) if self.is_outer(name) else cpython.null(self.code)

    def may_assign(self, name: str) -> bool:
        definition = self.function.definition
        return super().may_assign(name) and not (
            definition.short and name in definition.outer_names
        )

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
        return any(name in definition.scope.own or not functions.get(name) for name in hidden)

    def exit(self, statement: Statement) -> str:
        return self._failure

    abandon = exit

    def depth(self) -> Term:
        return self._depth

    def finish(self, known: Forms) -> None:
        name = self.function.result.name if self.function.result else ""
        result, earlier = ANY if known.get(name) == ROW else known.get(name), self.returned
        outer = {each: form for each, form in known.items() if each in self._outer}
        if name and not result:
            raise Unsupported  # it may have a value whose form is not known
        if result and earlier and earlier.result and result.family != earlier.result.family:
            self.program.box_results_of(self._call)
        result = ANY if result and self._call in self.program.boxed else result
        if earlier:
            is_alike = result and earlier.result and result.family == earlier.result.family
            result = (
                result.join(earlier.result) if is_alike and result and earlier.result else result
            )
            outer = joined(outer, earlier.forms)
        scope, record = Scope(self, known), self.writer.state.at(8 * Header.RESULT)
        if result == ANY:
            value = scope.read(name)
            thing = scope.boxed(replace(value, variable="") if isinstance(value, Items) else value)
            record.field(Field.DATA, POINTER).set(cpython.shared(thing.pointer))
        elif result:
            save(record, held(scope.read(name)))
        self.returned = Return(result, frozenset(), outer)
        self._succeeded.set(self.writer.bit(True))
        self.code.jump(self._end)

    def outcome(self) -> Return | None:
        if self.returned is None:
            return None
        kept = {name: form for name, form in self.returned.forms.items() if name in self.changed}
        return Return(self.returned.result, frozenset(self.changed), kept)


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
        self.constants: list[object] = []
        self.consulted: dict[Notes, int] = {}  # with the versions that they had
        self.statements: list[Statement] = []  # that a fault may be laid to
        self.settings: dict[int, Apart] = {}  # by their origin
        self.logs_objects = False
        self.boxed: set[Call] = set()  # whose results have several forms, and so are objects
        self.routines: dict[Call, str] = {}
        self._written: list[Called] = []
        self._returns: dict[Call, Return | None] = {}
        self._open: dict[Call, bool] = {}  # being written, and whether it has been called since
        self._converged = True
        self._lines = 0

    def place(self, name: str) -> int:
        return self.places.setdefault(name, forms.HEADER + forms.RECORD * len(self.places))

    def box_results_of(self, call: Call) -> None:
        self._converged &= call in self.boxed
        self.boxed.add(call)

    def count(self, lines: int) -> None:
        self._lines += lines
        if self._lines > _MOST_LINES:
            raise TooLarge

    def routine(self, call: Call) -> tuple[str, Return | None]:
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
            self.statements = []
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
