"""Goes into native code and comes back: variables to records, and records to variables."""

import array
import ctypes
import operator
import threading
from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from interp.errors import Interrupt
from interp.native import cpython, jit
from interp.native.jobs import as_word
from interp.native.stack import stack_bounds
from interp.optimizer.hot import forms
from interp.optimizer.hot.analysis import LOOP_PARTS, Analysis, bounds_of
from interp.optimizer.hot.control import ENDED
from interp.optimizer.hot.feedback import RUNS_WATCHED
from interp.optimizer.hot.forms import ANY, CODES, KINDS, ROUND, SEED, Field, Form, Header, form_of
from interp.optimizer.hot.objects import library, linking
from interp.optimizer.hot.program import Program, TooLarge
from interp.primitives.in_place import owns
from interp.primitives.tabular.records import record_at
from interp.runtime.calls import MAX_DEPTH
from interp.runtime.frames import Cell, Frame, Statement
from interp.runtime.loops import Loop
from interp.runtime.workspace import Workspace
from interp.values.kinds import BOOL, COMPLEX, FLOAT, INT, NUMERIC, OBJECT, TEMPORAL, Array
from interp.values.model import Value, item_at
from interp.values.tables import Table

# It keeps the interpreter's lock, as the interpreter would, and so can raise a Python exception.
_Entry = ctypes.PYFUNCTYPE(None, ctypes.c_void_p)
_LEAST_STATEMENTS = 5  # that are worth going into native code for, if they hold no loop or call
_BYTES_PER_STATEMENT = 4000  # that are copied in the time that the interpreter takes over one
_LONGEST_OPTIMIZED = 5000, 1500  # lines of IR, for each further level of effort
_CALLS_BORNE, _EXITS_BORNE = 3, 200  # that are given up, before the code is written again
_STACK_KEPT = 1 << 18  # bytes, for Python's use during a poll
_FUNCTION = operator.attrgetter("function")
_THREAD = threading.local()


class Visit(NamedTuple):
    """What came of running native code."""

    next: Statement
    work: int  # statements that the interpreter was spared
    cost: int  # statements that it could have run in the time taken to go in and out
    abandoned_call: bool


class Variables:
    """The names of native code: those of the workspace, the seed, and the parts of loops."""

    def __init__(self, ws: Workspace, start: Statement, private: dict[str, Cell]) -> None:
        self.ws = ws
        self.statements = start.code.statements
        self.private = private
        self.holders: defaultdict[str, Cell] = defaultdict(lambda: Cell(""))  # for loops' objects

    def slot(self, name: str) -> int:
        """The address of the reference to a variable's value."""
        return id(self.cell(name) or self.holders[name]) + 8 * cpython.place_of(Cell, "value")

    def cell(self, name: str) -> Cell | None:
        if name in self.private:
            return self.private[name]
        return None if name[0] == "[" or " " in name else self.ws.names[name]

    def part(self, name: str) -> tuple[Statement, str]:
        number, part = name.split()
        return self.statements[int(number)], part

    def reader(self, name: str) -> Callable[[Frame], Value | None]:
        if cell := self.cell(name):
            return lambda frame: cell.value
        if name[0] == "[":
            return lambda frame: self.ws.rl if name == SEED else None
        head, part = self.part(name)
        return lambda frame: getattr(frame.loops.get(head), part, None) if frame.loops else None

    def forms(
        self, frame: Frame, names: set[str], earlier: list[dict[str, Form]]
    ) -> dict[str, Form]:
        """Those that the variables have now, widened by earlier ones, which may come back."""
        known = {}
        for name in names:
            if form := form_of(self.reader(name)(frame)):
                for old in (each.get(name) for each in earlier):
                    form = form.join(old) if old and old.family == form.family else form
                known[name] = form if " " in name or form.kinds == {BOOL} else form.loosened()
        return known


class Native:
    """A program for one set of forms. If it has no `text`, it is not worth running."""

    def __init__(
        self,
        analysis: Analysis,
        start: Statement,
        live: dict[Statement, set[str]],
        variables: Variables,
        known: dict[str, Form],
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
        try:
            unit, text = program.write(known)
        except TooLarge:
            self.too_large = True
        else:
            versions = [each for found in unit.versions.values() for each in found.values()]
            self.known = versions[0].forms
            statements = sum(version.supported for version in versions)
            least = 1 if unit.loops or program.routines else _LEAST_STATEMENTS
            if statements >= least or (statements and jit.POLICY.strict):
                self.text = text
            self._changed = sorted(unit.changed)
            self._stores = unit.writer.store_count
        self._inputs = [
            (name, variables.reader(name), self.known.get(name), program.places.get(name))
            for name in sorted(live[start])
        ]
        self._functions = list(analysis.functions.values())
        self._cells = [ws.names[name] for name in analysis.functions]
        self._blank = array.array(
            "q", bytes(8 * (forms.HEADER + forms.RECORD * len(program.places)))
        )
        self._poll = ws.poll
        self._blank[Header.POLL], self._blank[Header.FREE] = id(self._poll), forms.HEAP_START
        for name, place in program.places.items():
            self._blank[place + Field.SLOT] = variables.slot(name)
        self._setbacks = 0

    def is_current(self) -> bool:
        same_stops = self._stops_version == self.ws.monitor.stops_version
        return same_stops and list(map(_FUNCTION, self._cells)) == self._functions

    def fits(self, frame: Frame) -> bool:
        if self.settings != (self.ws.io, self.ws.ct):
            return False
        for _, read, form, _ in self._inputs:
            found = form_of(read(frame))
            if found is not form and not (form and found and (form == ANY or form.admits(found))):
                return False
        return True

    @property
    def is_on_its_way(self) -> bool:
        return self.entry is None and jit.is_compiling(self.text)

    def is_ready(self) -> bool:
        if self.entry is None and self.text:
            level = sum(self.text.count("\n") < lines for lines in _LONGEST_OPTIMIZED)
            address = jit.address(self.ws, self.text, self._with_its_library, level)
            self.entry = jit.bind(_Entry, address) if address else None
        return self.entry is not None

    def _with_its_library(self) -> str:
        if library.is_used_in(self.text):
            linking.load()
        return self.text

    def has_learned(self, visit: Visit, *, is_losing: bool) -> bool:
        """Whether it keeps giving up, and the interpreter has seen values that it did not expect.

        Now and then the interpreter is asked to watch the statements that it may have given up in.
        """
        consulted = self.program.consulted
        if not (visit.abandoned_call or visit.next.notes in consulted):
            return False
        self._setbacks += 1
        if self._setbacks.bit_count() == 1:
            for notes in consulted if visit.abandoned_call else [visit.next.notes]:
                notes.watch(RUNS_WATCHED * self._setbacks if visit.abandoned_call else RUNS_WATCHED)
        borne = (
            0
            if is_losing or not jit.POLICY.hot
            else _CALLS_BORNE
            if visit.abandoned_call
            else _EXITS_BORNE
        )
        return self._setbacks > borne and any(
            each.version != old for each, old in consulted.items()
        )

    def run(self, frame: Frame) -> Visit:
        ws, state, arena = self.ws, self._blank[:], _arena()
        kept = [
            self._put(state, place, name, form, read, frame)
            for name, read, form, place in self._inputs
            if form and place
        ]
        state[Header.ARENA], state[Header.STACK] = _THREAD.arena_address, _THREAD.stack_limit
        state[Header.DEPTH] = MAX_DEPTH - len(ws.frames)
        state[Header.CLEARED] = _THREAD.arena_address + self._stores * forms.STORE_BYTES
        if self._stores:
            arena[: self._stores * forms.STORE_BYTES] = 0
        try:
            self.entry(state.buffer_info()[0])
        except (Interrupt, KeyboardInterrupt):
            ws.interrupted = True  # the interpreter stops where it would have
        finally:
            following = frame.step = self.variables.statements[state[Header.EXIT]]
            copied = self._write_back(state, frame)
            ws.monitor.trace.append(None)
        cost = 4 + 2 * len(self._inputs) + (sum(kept) + copied) // _BYTES_PER_STATEMENT
        return Visit(following, state[Header.WORK], cost, bool(state[Header.IN_CALL]))

    def _put(
        self,
        state: "array.array[int]",
        place: int,
        name: str,
        form: Form,
        read: Callable[[Frame], Any],
        frame: Frame,
    ) -> int:
        """Fill a variable's record. Gives the number of bytes that had to be copied."""
        cell = self.variables.cell(name)
        if cell is None:
            self.variables.holders[name].value = read(frame)
        if form == ANY:
            return 0
        writable = cell is not None and name in self._changed and owns(cell, "value")
        value, copied = read(frame), 0
        if form.is_array:
            if not (value.flags.c_contiguous and value.flags.aligned):
                value, writable = value.copy(), False
                copied = value.nbytes
                self._replace(name, frame, value)
            state[place + Field.DATA], state[place + Field.WRITABLE] = as_word(value), writable
            for axis, length in enumerate(value.shape, place + Field.LENGTHS):
                state[axis] = length
            return copied
        if not form.kinds.isdisjoint(_BY_THEIR_BITS):
            bits = np.array(value, ndmin=1).view(INT).tolist()
            state[place + Field.WHOLE : place + Field.WHOLE + len(bits)] = array.array("q", bits)
            return 0
        if not isinstance(value, int | float):
            value = value.item()
        state[place + Field.KIND] = _KIND_CODES[type(value)]
        state[place + (Field.REAL if type(value) is float else Field.WHOLE)] = as_word(value)
        return 0

    def _replace(self, name: str, frame: Frame, value: Array) -> None:
        """Give a variable an equal array, which native code can read and which stays alive."""
        if cell := self.variables.cell(name):
            cell.value = value
        else:
            head, part = self.variables.part(name)
            assert frame.loops
            setattr(frame.loops[head], part, value)
            self.variables.holders[name].value = value

    def _write_back(self, state: "array.array[int]", frame: Frame) -> int:
        copied, loops = 0, dict[Statement, dict[str, Value]]()
        definition = frame.code.definition
        for name in self._changed:
            holder = self.variables.cell(name) or self.variables.holders[name]
            value = _value(state, self.program.places[name], holder)
            copied += value.nbytes if type(value) is np.ndarray else 0
            if cell := self.variables.cell(name):
                cell.value = cell.value if value is None else value
                cell.changed |= definition is None or name not in definition.scope.own
            elif value is not None and name == SEED:
                self.ws.change_setting(SEED, value)
            elif value is not None:
                head, part = self.variables.part(name)
                loops.setdefault(head, {})[part] = value
        for head, parts in loops.items():
            _update_loop(frame, head, parts)
        for holder in self.variables.holders.values():
            holder.value = None
        return copied


_BY_THEIR_BITS = TEMPORAL | {COMPLEX}
_KIND_CODES = {bool: CODES[BOOL], int: CODES[INT], float: CODES[FLOAT]}


def _update_loop(frame: Frame, head: Statement, parts: dict[str, Value]) -> None:
    if frame.loops is None:
        frame.loops = {}
    loop = frame.loops.pop(head, None) or Loop(0, None, 0)
    for part in LOOP_PARTS:
        if part in parts and not (part == "step" and bounds_of(head) == 1):
            setattr(loop, part, parts[part])
    if loop.count != ENDED:
        frame.loops[head] = loop


def _value(state: "array.array[int]", place: int, holder: Cell) -> Value | None:
    """What native code has assigned to a variable, if anything. An object is in its cell."""
    if not state[place + Field.LAYOUT]:
        return None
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
        ctypes.memmove(as_word(items), state[place + Field.DATA], items.nbytes)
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


def _arena() -> Array:
    """Each thread has its own. Only the pages that are used take up memory."""
    if not hasattr(_THREAD, "arena"):
        _THREAD.arena = np.empty(forms.ARENA_BYTES, np.uint8)
        _THREAD.arena_address, _THREAD.stack_limit = as_word(_THREAD.arena), _stack_limit()
    arena: Array = _THREAD.arena
    return arena


def _stack_limit() -> int:
    """The lowest address that native calls may take this thread's stack to; 0 if it is unknown."""
    if (bounds := stack_bounds()) is None:
        return 0
    low, size = bounds
    return low + max(_STACK_KEPT, size - (64 << 20))
