"""Everything that a running program can see and change."""

import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar, cast

from interp.display.text import display
from interp.errors import EliError, Span, did_you_mean
from interp.primitives.numeric.random_numbers import MODULUS
from interp.primitives.table import FUNCTIONS, SETTINGS
from interp.runtime.frames import Cell, Code, Defined, Frame, Kind, Run, Statement, Step
from interp.runtime.hints import Hints
from interp.runtime.host import Host
from interp.runtime.names import Names
from interp.storage.folders import Folders, Identity, standard_names
from interp.syntax.blocks import lower
from interp.syntax.definitions import Definition
from interp.syntax.lexer import tokenize
from interp.values import coerce
from interp.values.context import Context, Numbers
from interp.values.model import List, Value
from interp.values.progress import Meter

_WHOLE_SETTINGS = {"[]IO": (0, 1), "[]PP": (1, 17), "[]RL": (1, MODULUS - 1)}
_LINES_PER_WRITE = 2000
_STEPS_TRACED = 2000

_S = TypeVar("_S", bound="State")


class State:
    """What one part of ELI keeps about a workspace, which `Workspace.state` makes on first use."""

    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        """The workspace is clear."""


class Monitor:
    """Where a debugger attaches to the machine. This one wants to see nothing."""

    def __init__(self, ws: "Workspace") -> None:
        self.ws = ws
        self.stops_at_caught = False  # whether an error pauses its function before a catch takes it
        # The steps that ran last. None stands for a stretch that ran as native code.
        self.trace: deque[Step | None] = deque(maxlen=_STEPS_TRACED)
        self.stops_version = 0  # native code is written for one set of functions with breakpoints

    @property
    def is_watching(self) -> bool:
        """Whether the machine is to leave each step to `run_step`."""
        return False

    def start_run(self) -> None:
        """A line starts, or a suspended function goes on. Runs nest."""

    def resuming(self, step: Step | None) -> None:
        """The suspended function on top is about to go on, perhaps with the step it stopped at."""

    def halted(self) -> None:
        """A run has stopped, and may leave a function suspended."""

    def end_run(self) -> None:
        """The newest run has ended or stopped."""

    def run_step(self, *, may_pause: bool) -> None:
        raise NotImplementedError

    def follow_edits(self, edits: dict[str, Defined | None]) -> None:
        """Functions have been defined. `edits` has what each name was."""

    def set_stops(self, function: Defined, stops: dict[int, str]) -> None:
        function.stops = stops

    def clear(self) -> None:
        self.trace.clear()


class Workspace(Context):
    def __init__(
        self,
        host: Host,
        folders: Folders,
        compiler: Callable[["Workspace", Statement], Run],
        monitor: type[Monitor] = Monitor,
    ) -> None:
        super().__init__()
        self.host = host
        self.meter = Meter(lambda progress: self.host.show_progress(progress))
        self.folders = folders
        self.compiler = compiler
        self.monitor = monitor(self)
        self.native_each: Callable[..., List | Numbers | None] | None = None  # the optimizer's
        self.hints = Hints()
        self.names = Names()
        self.frames: list[Frame] = []
        self.floor = 0  # the frames below it are suspended
        self.observed = False  # whether a debugger or a profile must see every statement run
        self.redefined: dict[str, Defined | None] = {}  # what each was, until edits are followed
        self.else_runs: bool | None = None  # after a typed if, whether an else typed next is to run
        self.answer: Value | None = None  # the value of the last query
        self.identity = Identity()
        self.states: dict[type[State], State] = {}
        self._saved_settings = self.io, self.pp, self.ct

    def sibling(self, host: Host | None = None) -> "Workspace":
        """A clear workspace that runs code as this one does."""
        return Workspace(host or self.host, self.folders, self.compiler, type(self.monitor))

    def state(self, kind: type[_S]) -> _S:
        if kind not in self.states:
            self.states[kind] = kind()
        return cast(_S, self.states[kind])

    def lookup(self, name: str) -> Value | None:
        return self.names[name].value if name in self.names else None

    def code(self, kind: Kind, lines: Sequence[str]) -> Code:
        try:
            body = lower(tokenize(lines), typed=kind is Kind.PROMPT)
        except EliError as error:
            error.quote(lines)
            raise
        return Code(kind, lines, body, self.compile)

    def compile(self, statement: Statement) -> Run:
        return self.compiler(self, statement)

    def each_natively(self, function: Any, sides: list[Value], to_do: int) -> List | Numbers | None:
        return self.native_each(function, sides, to_do) if self.native_each else None

    @property
    def wants_hints(self) -> bool:
        return self.host.shows_hints and self.hints.have_room and not self.folders.scripts

    def show_sql(self, query: str) -> None:
        if self.is_explaining:
            self.host.write(query + "\n")

    def hint(self, text: str) -> None:
        if self.wants_hints and self.hints.admit(text):
            self.host.show_hint(text)

    def link(self, definition: Definition) -> Defined:
        code = Code(Kind.FUNCTION, definition.lines, definition.body, self.compile, definition)
        return Defined(definition, code, self.names.__getitem__)

    def function_frames(self) -> Iterator[Frame]:
        """The state indicator, newest first."""
        return (frame for frame in reversed(self.frames) if frame.function)

    def function_named(self, name: str) -> Defined:
        function = self.names[name].function if name in self.names else None
        if function is None:
            if self.lookup(name) is not None:
                raise EliError("domain error", f"{name} is a variable, not a function")
            raise self.undefined(name)
        return function

    def define(self, definition: Definition, *, local: bool = False) -> None:
        """With `local`, a name that a running function localizes is defined until it returns."""
        name, cell = definition.name, self.names[definition.name]
        if cell.value is not None:
            raise EliError("syntax error", f"{name} is a variable; erase it or choose another name")
        owner = self.owner(cell)
        if owner and not local:
            assert owner.function
            raise EliError(
                "syntax error", f"{name} is local to {owner.function.spelling}, which has not ended"
            )
        if owner:
            owner.hidden = {cell: None, **(owner.hidden or {})}
        elif cell.function and cell.function.definition.source and not definition.source:
            definition = replace(definition, source=cell.function.definition.source)
        self.redefined.setdefault(name, cell.function)
        cell.bind(self.link(definition))
        cell.changed = True

    @property
    def running(self) -> bool:
        """Whether code is under way, as it is when execute runs a command."""
        return bool(self.frames) and self.frames[-1].suspension is None

    def is_outdated(self, frame: Frame) -> bool:
        """Whether a call runs a text that its function no longer has."""
        function = frame.function
        return function is not None and self.names[function.spelling].function not in (
            function,
            None,
        )

    def observe(self) -> None:
        """Choose between the machine's fast loop and its slow one."""
        self.observed = self.monitor.is_watching

    def follow_edits(self) -> None:
        """Bring the breakpoints and unfinished calls of redefined functions along."""
        if self.redefined and not self.running:
            edits, self.redefined = self.redefined, {}
            self.monitor.follow_edits(edits)

    def owner(self, cell: Cell) -> Frame | None:
        """The newest frame to which a name is local."""
        return next(
            (f for f in self.function_frames() if f.function and cell in f.function.own), None
        )

    def assign(self, name: str, value: Value) -> None:
        cell = self.names[name]
        if cell.function:
            raise EliError("syntax error", f"{name} is a function; erase it or choose another name")
        cell.value, cell.changed = value, True

    def erase(self, name: str) -> bool:
        """Whether there was anything to erase."""
        cell = self.names.get(name)
        if cell is None or (cell.value is None and cell.function is None):
            return False
        cell.value, cell.changed = None, True
        cell.bind(None)
        return True

    def clear(self) -> None:
        self.frames.clear()
        for name in self.names:
            self.erase(name)
        self.monitor.clear()
        for state in self.states.values():
            state.clear()
        self.reset_settings()
        self.identity, self.floor = Identity(), 0
        self.modified = False

    def undefined(self, name: str, span: Span | None = None) -> EliError:
        """The value error for a name, with the most useful hint."""
        frame, hint = next(self.function_frames(), None), ""
        if (
            frame
            and frame.function
            and not frame.suspension
            and self.names[name] in frame.function.cells
        ):
            hint = f"; it is local to {frame.function.spelling}"
            if self.names[name] not in frame.function.own:
                hint = "; a short function sees no variables but its own"
        if name in standard_names():
            hint = "; it is in the standard script, which )fcopy standard brings in"
        elif name == "try" and not hint:
            hint = "; to catch errors, put the { on the same line as try"
        elif not hint or "short" in hint:
            known = [
                *self.names.variables(),
                *self.names.functions(),
                *filter(str.isalpha, FUNCTIONS),
            ]
            hint += did_you_mean(name, known)
        return EliError("value error", f"{name} has no value{hint}", span)

    def setting(self, name: str) -> Value:
        value: Value = getattr(self, name[2:].lower())
        return value

    def settings(self) -> dict[str, Value]:
        return {name: self.setting(name) for name in SETTINGS}

    def change_setting(self, name: str, value: Value) -> None:
        array = coerce.reals(self, value, name)
        number = float(array.item()) if array.size == 1 else math.nan
        if name == "[]CT":
            if not 0 <= number < 1:
                raise EliError("domain error", "[]CT must be one number, at least 0 and below 1")
            self.ct = number
            return
        low, high = _WHOLE_SETTINGS[name]
        if not low - 0.5 < number < high + 0.5:
            raise EliError("domain error", f"{name} must be one integer from {low} to {high}")
        setattr(self, name[2:].lower(), coerce.integer(self, value, name))

    def from_frame(self, frame: object) -> Value:
        from interp.tablefiles.arrow.data_frames import from_frame

        value, notes = from_frame(self, frame)
        for note in notes:
            self.host.note(note)
        return value

    def show(self, value: Value, *, whole: bool = False, end: str = "\n") -> None:
        if not whole and self.host.show_value(value):
            return
        lines = display(self, value, cut=self.host.interactive and not whole, width=self.host.width)
        for start in range(0, len(lines), _LINES_PER_WRITE):
            stop = start + _LINES_PER_WRITE
            self.host.write("\n".join(lines[start:stop]) + (end if stop >= len(lines) else "\n"))
            self.poll()

    def note_locals(self) -> None:
        functions = {frame.function for frame in self.frames if frame.function}
        self.names.note_locals({cell for function in functions for cell in function.cells})

    @property
    def modified(self) -> bool:
        """Whether anything has changed since the workspace was saved, loaded or cleared."""
        self.names.note_changes()
        return self.names.modified or self._saved_settings != (self.io, self.pp, self.ct)

    @modified.setter
    def modified(self, value: bool) -> None:
        self.names.note_changes()
        self.names.modified, self._saved_settings = value, (self.io, self.pp, self.ct)
