"""Goes into native code and comes back: variables to records, and records to variables."""

import array
import ctypes
import operator
import threading
import time
import weakref
from collections import Counter, defaultdict
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from interp.errors import Interrupt
from interp.native import cpython, jit
from interp.native.jobs import as_word
from interp.native.stack import stack_bounds
from interp.optimizer.hot import forms
from interp.optimizer.hot.analysis import Analysis, bounds_of
from interp.optimizer.hot.control import ENDED
from interp.optimizer.hot.feedback import RUNS_WATCHED, notes_on
from interp.optimizer.hot.forms import ANY, CODES, KINDS, ROUND, SEED, Field, Form, Header, form_of
from interp.optimizer.hot.objects import library, linking
from interp.optimizer.hot.program import Program, TooLarge
from interp.optimizer.hot.writer import WORK_BETWEEN_POLLS
from interp.primitives.in_place import Cut, owns
from interp.primitives.tabular.records import record_at
from interp.runtime.calls import MAX_DEPTH
from interp.runtime.frames import Cell, Frame, Statement
from interp.runtime.loops import Loop
from interp.runtime.workspace import Workspace
from interp.values.kinds import BOOL, COMPLEX, FLOAT, INT, NUMERIC, OBJECT, TEMPORAL
from interp.values.model import List, Packed, Value, item_at
from interp.values.tables import Dictionary, Table

# It keeps the interpreter's lock, as the interpreter would, and so can raise a Python exception.
_Entry = ctypes.PYFUNCTYPE(None, ctypes.c_void_p)
_BYTES_PER_STATEMENT = 4000  # that are copied in the time that the interpreter takes over one
_SHORTEST_DRAFTED = 400  # lines of IR
_LONGEST_OPTIMIZED = 5000, 1500  # lines of IR, for each further level of effort
_WARY_WORK = 64  # statements that a fault must come after, to cost less than wariness would
_STACK_KEPT = 1 << 18  # bytes, for Python's use during a poll
_FUNCTION = operator.attrgetter("function")


class Visit(NamedTuple):
    """What came of running native code."""

    next: Statement
    work: int  # statements that the interpreter was spared
    cost: int  # statements that it could have run in the time taken to go in and out
    wasted: int  # statements that were given up, which the interpreter will run again
    seconds: float


class Variables:
    """The names of native code: those of the workspace, the seed, and the parts of loops."""

    def __init__(self, ws: Workspace, start: Statement, private: dict[str, Cell]) -> None:
        self.ws = ws
        self.statements = start.code.statements
        self.private = private
        self.holders: defaultdict[str, Cell] = defaultdict(lambda: Cell(""))  # for loops' objects

    def holder(self, name: str) -> Cell:
        return self.cell(name) or self.holders[name]

    def slot(self, name: str) -> int:
        """The address of the reference to a variable's value."""
        return id(self.holder(name)) + 8 * cpython.place_of(Cell, "value")

    def cell(self, name: str) -> Cell | None:
        if name in self.private:
            return self.private[name]
        return None if name[0] == "[" or " " in name else self.ws.names[name]

    def part(self, name: str) -> tuple[Statement, str]:
        number, part = name.split()
        return self.statements[int(number)], part

    def read(self, name: str, frame: Frame) -> Value | None:
        if cell := self.cell(name):
            return cell.value
        if name[0] == "[":
            return self.ws.rl if name == SEED else None
        head, part = self.part(name)
        return getattr(frame.loops.get(head), part, None) if frame.loops else None

    def forms(
        self, frame: Frame, names: set[str], earlier: list[dict[str, Form]]
    ) -> dict[str, Form]:
        """Those that the variables have now, widened by earlier ones, which may come back."""
        known = {}
        for name in names:
            if form := form_of(self.read(name, frame)):
                for old in (each.get(name) for each in earlier):
                    form = form.join(old) if old and old.family == form.family else form
                known[name] = form if " " in name or form.kinds == {BOOL} else form.loosened()
        return known


class Native:
    """A program for one set of forms. If it has no `text`, it is not worth running.

    A long one is compiled as a draft first, and optimized once it has run for a while or again.
    """

    def __init__(
        self,
        analysis: Analysis,
        start: Statement,
        live: dict[Statement, set[str]],
        variables: Variables,
        known: dict[str, Form],
        least: int,
    ) -> None:
        ws = self.ws = analysis.ws
        self.settings = ws.io, ws.ct
        self._stops_version = ws.monitor.stops_version
        self.variables = variables
        self.known = known
        self.text = ""
        self.too_large = False
        self.entry: Any = None
        self.program = program = Program(analysis, start, live)
        changed = set[str]()
        try:
            unit, text = program.write(known)
        except TooLarge:
            self.too_large = True
        else:
            versions = [each for found in unit.versions.values() for each in found.values()]
            self.known, changed = versions[0].forms, unit.changed
            statements = sum(version.supported for version in versions)
            if statements >= (1 if unit.loops or unit.calls or jit.POLICY.strict else least):
                self.text = text
        self._functions = list(analysis.functions.values())
        self._cells = [ws.names[name] for name in analysis.functions]
        lines = self.text.count("\n")
        self._best = sum(lines < most for most in _LONGEST_OPTIMIZED)
        is_short = lines < _SHORTEST_DRAFTED and not library.is_used_in(self.text)
        self._level = self._best if is_short else jit.DRAFT
        self._line = weakref.ref(ws.frames[0].code) if ws.frames else None
        self._has_waited = False  # for its optimized code
        self._seconds = self._entered = 0.0
        self._work = self._copied = 0
        self._faults = Counter[int]()  # by the number of the statement
        self._wasted = Counter[int]()
        self._lay_out(live[start], changed)

    def _lay_out(self, inputs: set[str], changed: set[str]) -> None:
        """Work out once all that going in and out can know beforehand."""
        variables, places, known = self.variables, self.program.places, self.known
        blank = array.array("q", bytes(8 * (forms.HEADER + forms.RECORD * len(places))))
        self._poll = _polling(weakref.ref(self))
        blank[Header.POLL], blank[Header.FREE] = id(self._poll), forms.HEAP_START
        blank[Header.NEXT_POLL] = WORK_BETWEEN_POLLS
        for name, place in places.items():
            blank[place + Field.SLOT] = variables.slot(name)
        # No ELI code runs inside a visit, so visits do not nest.
        self._blank = blank
        self._state: Any = array.array("q", blank)
        self._reals: Any = memoryview(self._state).cast("B").cast("d")
        self._has_shortened = partial(self._state.__getitem__, Header.SHORTENED)
        self._address = self._state.buffer_info()[0]
        self._cost = 12 + len(inputs) + len(changed)
        self._seed = variables.holder(SEED) if SEED in inputs | changed else None
        self._parts = [(variables.holder(n), *variables.part(n)) for n in inputs if _is_part(n)]
        self._inputs = [
            (variables.holder(name), form, _codes(form), places.get(name, 0))
            for name in sorted(inputs)
            for form in [known.get(name)]
        ]
        self._writable = {variables.cell(name) for name in changed}
        self._outputs = [
            (variables.holder(name), places[name], variables.part(name) if _is_part(name) else None)
            for name in sorted(changed)
        ]
        heads = {part[0] for _, _, part in self._outputs if part}
        self._heads = [(head, bounds_of(head) == 1) for head in heads]
        definition = self.program.start.code.definition
        own = definition.scope.own if definition else ()
        self._globals = [cell for cell in self._writable if cell and cell.name not in own]
        self._holders = list(variables.holders.values())

    def is_current(self) -> bool:
        same_stops = self._stops_version == self.ws.monitor.stops_version
        return same_stops and list(map(_FUNCTION, self._cells)) == self._functions

    # Compiling

    @property
    def is_on_its_way(self) -> bool:
        return self.entry is None and jit.is_compiling((self.text, self._level))

    @property
    def _is_run_again(self) -> bool:
        return not (self._line and self.ws.frames and self._line() is self.ws.frames[0].code)

    @property
    def may_be_optimized(self) -> bool:
        return self._level == jit.DRAFT and (
            self._seconds > jit.POLICY.hot > 0 or self._is_run_again
        )

    def is_ready(self) -> bool:
        if self.entry is None and self.text:
            self._take(self._level, waits=True)
        elif self.text and self.may_be_optimized:
            waits = self._is_run_again and not self._has_waited
            self._has_waited |= waits
            self._take(self._best, waits=waits)
        return self.entry is not None

    def _compiled(self, level: int, *, waits: bool) -> int:
        write = partial(self._with_its_library, level)
        return jit.address(self.ws, (self.text, level), write, level, waits=waits)

    def _take(self, level: int, *, waits: bool) -> None:
        if address := self._compiled(level, waits=waits):
            self.entry, self._level = jit.bind(_Entry, address), level

    def _with_its_library(self, level: int) -> str:
        if library.is_used_in(self.text):
            linking.load(may_be_draft=level == jit.DRAFT)
        return self.text

    def poll(self) -> bool:
        """From the running code. Whether there is better code to go on in."""
        self.ws.poll()
        if self._level != jit.DRAFT or not jit.POLICY.hot:
            return False
        is_due = self._seconds + time.perf_counter() - self._entered > jit.POLICY.hot
        return is_due and bool(self._compiled(self._best, waits=False))

    # Learning

    def _note_fault(self, number: int, wasted: int) -> None:
        """Now and then the interpreter is asked to watch the statement that could not go on."""
        count = self._faults[number] = self._faults[number] + 1
        self._wasted[number] += wasted
        if count.bit_count() == 1:
            notes = notes_on(self.program.statements[number - 1])
            if count == 1 or notes in self.program.consulted:
                is_rerun = wasted > RUNS_WATCHED  # it may run many times before it fails again
                notes.watch(RUNS_WATCHED * min(count, 16) if is_rerun else RUNS_WATCHED)

    def can_be_bettered(self) -> bool:
        """Whether values have come that it did not expect, or it assumes too much somewhere."""
        if any(notes.version != old for notes, old in self.program.consulted.items()):
            return True
        is_changed = False
        for number, count in self._faults.items():
            statement = self.program.statements[number - 1]
            notes, analysis = notes_on(statement), self.program.analysis
            if count < 2 or not notes.is_native or notes.has_raised or notes.is_wary:
                continue
            # With no second guess, every pass pays for those that would have failed.
            is_dear = count * _WARY_WORK + self._wasted[number] > self._work
            if is_dear or analysis.may_start_again(statement):
                notes.is_wary = is_changed = True
        return is_changed

    # Going in and out

    def load(self, frame: Frame) -> bool:
        """Fill the records, if the variables have the forms. Then `run` or `unload` must follow."""
        ws, state = self.ws, self._state
        if self.settings != (ws.io, ws.ct):
            return False
        if self._parts:
            loops = frame.loops or {}
            for holder, head, part in self._parts:
                holder.value = getattr(loops.get(head), part, None)
        if self._seed:
            self._seed.value = ws.rl
        state[:], self._copied = self._blank, 0
        for cell, form, codes, place in self._inputs:
            code = codes.get(type(cell.value))
            if code is None:
                if not self._put(cell, form, place, frame):
                    self.unload()
                    return False
            elif place and code >= 0:
                state[place] = code
                if code == _FLOAT:
                    self._reals[place + _REAL] = cell.value
                else:
                    state[place + _WHOLE] = cell.value
        return True

    def unload(self) -> None:
        for holder in self._holders:
            holder.value = None

    def _put(self, cell: Cell, form: Form | None, place: int, frame: Frame) -> bool:
        """As `load`, for one variable. Nothing here may hold its value while asking who does."""
        found, state = form_of(cell.value), self._state
        if found is not form and not (form and found and (form == ANY or form.admits(found))):
            return False
        if not form or not place or form == ANY:
            return True
        writable = form.is_array and cell in self._writable and owns(cell, "value")
        value: Any = cell.value
        if form.is_array:
            if not ((flags := value.flags).c_contiguous and flags.aligned):
                value = cell.value = value.copy()
                writable, self._copied = False, self._copied + value.nbytes
                for holder, head, part in self._parts:
                    if holder is cell and frame.loops:
                        setattr(frame.loops[head], part, value)
            state[place + _DATA], state[place + _WRITABLE] = cpython.data_address(value), writable
            for axis, length in enumerate(value.shape, place + _LENGTHS):
                state[axis] = length
        elif not form.kinds.isdisjoint(_BY_THEIR_BITS):
            bits = np.array(value, ndmin=1).view(INT).tolist()
            state[place + _WHOLE : place + _WHOLE + len(bits)] = array.array("q", bits)
        else:
            value = value if isinstance(value, int | float) else value.item()
            state[place] = _KIND_CODES[type(value)]
            state[place + (_REAL if type(value) is float else _WHOLE)] = as_word(value)
        return True

    def run(self, frame: Frame) -> Visit:
        ws, state = self.ws, self._state
        state[_ARENA], state[_STACK] = _THREAD.addresses
        state[_DEPTH] = MAX_DEPTH - len(ws.frames)
        for settings in self.program.settings.values():
            settings.follow()
        start = self._entered = time.perf_counter()
        Cut.undoable.append(self._has_shortened)
        try:
            self.entry(self._address)
        except (Interrupt, KeyboardInterrupt):
            ws.interrupted = True  # the interpreter stops where it would have
            state[_FAULT] = state[_WASTED] = 0
        finally:
            Cut.undoable.remove(self._has_shortened)
            seconds = time.perf_counter() - start
            following = frame.step = self.variables.statements[state[_EXIT]]
            self._write_back(frame)
            ws.monitor.trace.append(None)
        self._seconds += seconds
        self._work += state[_WORK]
        if state[_FAULT]:
            self._note_fault(state[_FAULT], state[_WASTED])
        cost = self._cost + self._copied // _BYTES_PER_STATEMENT
        return Visit(following, state[_WORK], cost, state[_WASTED], seconds)

    def _write_back(self, frame: Frame) -> None:
        state, loops = self._state, frame.loops
        for cell, place, part in self._outputs:
            if not (layout := state[place + _LAYOUT]):
                continue
            if layout == 1 and state[place] == _INT:
                cell.value = state[place + _WHOLE]
            elif layout == 1 and state[place] == _FLOAT:
                cell.value = self._reals[place + _REAL]
            else:
                cell.value = value = _value(state, place, cell)
                self._copied += value.nbytes if layout % 2 == 0 else 0
            if part:
                if loops is None:
                    loops = frame.loops = {}
                loop = loops.get(part[0]) or loops.setdefault(part[0], Loop(0, None, 0))
                setattr(loop, part[1], cell.value)
            elif cell is self._seed:
                assert cell.value is not None
                self.ws.change_setting(SEED, cell.value)
        for cell in self._globals:
            cell.changed = True
        for head, is_over_items in self._heads:
            if loops and (begun := loops.get(head)):
                begun.step = None if is_over_items else begun.step
                if begun.count == ENDED:
                    del loops[head]
        self.unload()


_BY_THEIR_BITS = TEMPORAL | {COMPLEX}
_KIND_CODES: dict[type, int] = {bool: CODES[BOOL], int: CODES[INT], float: CODES[FLOAT]}
_INT, _FLOAT = CODES[INT], CODES[FLOAT]
# Looking up a member of an enumeration takes longer than using it. A record starts with its kind.
_LAYOUT, _WHOLE, _REAL = map(int, (Field.LAYOUT, Field.WHOLE, Field.REAL))
_DATA, _WRITABLE, _LENGTHS = map(int, (Field.DATA, Field.WRITABLE, Field.LENGTHS))
_EXIT, _WORK, _WASTED, _FAULT = map(int, (Header.EXIT, Header.WORK, Header.WASTED, Header.FAULT))
_ARENA, _STACK, _DEPTH = map(int, (Header.ARENA, Header.STACK, Header.DEPTH))


def _is_part(name: str) -> bool:
    return name[0].isdigit()


def _codes(form: Form | None) -> dict[type, int]:
    """The types that are sure to have a form: with their kinds, or -1 if nothing is to be put."""
    if form is None:
        return {type(None): -1}
    if form == ANY:
        return dict.fromkeys((np.ndarray, List, Packed, Dictionary, Table, *_KIND_CODES), -1)
    return {python: code for python, code in _KIND_CODES.items() if form.admits(form_of(python()))}


def _polling(native: "weakref.ref[Native]") -> Any:
    """With no cycle, so that a program's code is freed as soon as nothing uses it."""
    return lambda: (running := native()) and running.poll()


def _value(state: "array.array[int]", place: int, holder: Cell) -> Any:
    """What native code has assigned to a variable. An object is in its cell."""
    rank, is_array = divmod(state[place + Field.LAYOUT] - 1, 2)
    kind = KINDS[state[place + Field.KIND]]
    if kind == OBJECT:
        table = holder.value
        return (
            record_at(table, state[place + Field.WHOLE]) if rank and type(table) is Table else table
        )
    if is_array:
        shape = tuple(state[place + Field.LENGTHS : place + Field.LENGTHS + rank])
        # They are in the arena, or in the array that the variable still has.
        items = np.empty(shape, kind)
        ctypes.memmove(cpython.data_address(items), state[place + Field.DATA], items.nbytes)
        return items
    if kind in _BY_THEIR_BITS:
        single = np.frombuffer(state, kind, 1, 8 * (place + Field.WHOLE)).copy()
        return single if rank else item_at(single, 0)
    number: Any = state[place + Field.WHOLE]
    if kind == ROUND:
        kind, number = FLOAT, float(number)
    elif kind == FLOAT:
        number = memoryview(state).cast("B").cast("d")[place + Field.REAL]
    if rank:
        return np.array([number], kind)
    value: Value = (
        bool(number) if kind == BOOL else number if kind in NUMERIC else kind.type(number)
    )
    return value


class _Thread(threading.local):
    """Each thread has an arena of its own. Only the pages that are used take up memory."""

    def __init__(self) -> None:
        self.arena = np.empty(forms.ARENA_BYTES, np.uint8)
        self.addresses = as_word(self.arena), _stack_limit()


def _stack_limit() -> int:
    """The lowest address that native calls may take this thread's stack to; 0 if it is unknown."""
    if (bounds := stack_bounds()) is None:
        return 0
    low, size = bounds
    return low + max(_STACK_KEPT, size - (64 << 20))


_THREAD = _Thread()
