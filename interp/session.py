"""The one door to the interpreter."""

import contextlib
import os
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, islice
from pathlib import Path
from typing import Any

from interp.debugger import inspection
from interp.debugger.inspection import FrameInfo, FunctionInfo, VariableInfo
from interp.debugger.stepping import Debugger, debugger_of
from interp.errors import EliError, Halt, Span
from interp.native.jit import POLICY
from interp.runtime import compiler, machine, scopes
from interp.runtime.frames import Run, Statement
from interp.runtime.host import Host
from interp.runtime.units import run_unit
from interp.runtime.workspace import Workspace
from interp.saving import scripts
from interp.storage.faults import as_halt
from interp.storage.folders import Folders
from interp.syntax.definitions import read_definition
from interp.syntax.lexer import is_name
from interp.syntax.reader import Reader, Unit, UnitKind
from interp.system import workspaces
from interp.system.textfiles import OpenFiles
from interp.undo.history import Action
from interp.values.foreign import from_python, to_python
from interp.values.model import Value


class Session:
    """A workspace, and the means to run code in it and look into it.

    One thread uses a session at a time, but any thread may call `interrupt`.
    """

    def __init__(
        self,
        host: Host | None = None,
        folder: str | os.PathLike[str] | None = None,
        arguments: Sequence[str] = (),
    ) -> None:
        """`host` takes the output and gives the input; `folder` is the workspace folder.

        `arguments` are those of a command line, which the program has as `[]ARGS`.
        """
        folders = Folders(Path(folder) if folder else None)
        folders.arguments = tuple(arguments)
        self._ws = Workspace(host or Host(), folders, _compiler(), Debugger)
        self._history = debugger_of(self._ws).history
        self._reader = Reader()
        self._hints_given: set[str] = set()
        self._described: dict[str, tuple[tuple[int, int], VariableInfo]] = {}

    @contextlib.contextmanager
    def running(self) -> Iterator[Workspace]:
        """Work on the `workspace` goes inside this, so what goes wrong comes out as a `Halt`."""
        self._ws.hints.start_line()
        try:
            with machine.float_checks():
                yield self._ws
        except (Halt, SystemExit, GeneratorExit):
            raise
        except BaseException as error:  # a library's panic is no Exception
            raise as_halt(error) from None
        finally:
            self._ws.interrupted = False

    def action(self, label: str) -> contextlib.AbstractContextManager[Action]:
        """All that changes inside this is one step for `)undo`, if the host is interactive."""
        return self._history.action(label)

    @property
    def undo_label(self) -> str:
        """What `)undo` would take back; empty if there is nothing."""
        return self._history.undo_label

    @property
    def redo_label(self) -> str:
        return self._history.redo_label

    @contextlib.contextmanager
    def trying_out(self) -> Iterator[None]:
        """Code that runs inside this sees a temporary folder, and none of the user's files."""
        ws = self._ws
        files, writes = ws.state(OpenFiles), ws.folders.confined_writes
        own, files.by_handle = files.by_handle, {}
        try:
            with ws.folders.confined():
                yield
        finally:
            files.clear()
            files.by_handle = own
            if ws.folders.confined_writes > writes:
                ws.host.note("an example writes to a temporary folder, and never to your files")

    @property
    def workspace(self) -> Workspace:
        """For this package's other public modules. What it offers may change in any release."""
        return self._ws

    # Running code

    def eval(self, text: str, **variables: object) -> Any:
        """Assign the variables, run the text, and give the value of its last statement, if any.

        An error is raised as `EliError`, and leaves no function suspended.
        """
        with self.action(text), self.running() as ws:
            answer = _evaluated(ws, text, variables)
            return None if answer is None else to_python(ws, answer)

    def arrow(self, text: str, **variables: object) -> Any:
        """As `eval`, but gives a table as an Arrow C stream, for pandas, Polars or pyarrow."""
        with self.action(text), self.running() as ws:
            from interp.tablefiles.arrow.data_frames import to_frame

            if (answer := _evaluated(ws, text, variables)) is None:
                raise EliError("value error", "the last statement has no value to give as Arrow")
            return to_frame(ws, answer)

    def feed(self, line: str) -> bool:
        """Take a line as if it were typed. Gives False if it failed, which the host has been told.

        A line that opens a definition or a brace runs when the line that closes it is fed.
        `)off` raises `SystemExit`, and `[]exit` its subclass `Exit`.
        """
        with self._reporting(line) as outcome, self.running() as ws:
            if unit := self._reader.feed(line):
                with self.action(_label(unit)) as action:
                    paused = scripts.paused_scripts(ws)
                    run_unit(ws, unit)
                    if action.is_step:
                        scripts.finish_scripts(ws, paused)
                if unit.kind is UnitKind.CODE and ws.wants_hints and ("=" in line or "**" in line):
                    from interp.help import newcomer_hints

                    newcomer_hints.hint_at(ws, line, self._hints_given)
        return not outcome

    def run_script(self, path: str | os.PathLike[str]) -> bool:
        """Run a script in this workspace, as `)fcopy` does. Gives False if it failed."""
        with self._reporting() as outcome, self.action(f")fcopy {path}"), self.running() as ws:
            workspaces.fcopy(ws, os.fspath(path))
        return not outcome

    @contextlib.contextmanager
    def _reporting(self, typed: str | None = None) -> Iterator[list[Halt]]:
        halts: list[Halt] = []
        try:
            yield halts
        except Halt as halt:
            halts.append(halt)
            from interp.help import newcomer_hints

            is_code = halt.function or halt.source == typed  # and not the text of a query
            self._ws.host.report(
                newcomer_hints.with_advice(halt.report) if is_code else halt.report
            )

    @property
    def pending(self) -> list[str] | None:
        """The lines so far of a definition or a structure that is still open, else None."""
        return list(self._reader.open.lines) if self._reader.open else None

    @property
    def defining(self) -> bool:
        """Whether the open unit is a definition with `@.`."""
        return self._reader.open is not None and self._reader.open.kind is UnitKind.FUNCTION

    def end_input(self) -> bool:
        """No more lines will come. Gives False, and reports it, if something was left open."""
        with self._reporting() as outcome:
            self._reader.finish()
        return not outcome

    def cancel_input(self) -> None:
        """Forget the lines of an open definition or structure."""
        self._reader.open = None

    def interrupt(self) -> None:
        """Stop the running line soon; with none running, the next, unless `clear_interrupt`."""
        self._ws.interrupted = True

    def clear_interrupt(self) -> None:
        self._ws.interrupted = False

    # Names

    def __getitem__(self, name: str) -> Any:
        with self.running() as ws:
            return to_python(ws, self.value(name))

    def __setitem__(self, name: str, value: object) -> None:
        with self.action(f"Assignment to {name}"), self.running() as ws:
            ws.assign(_checked_name(name), from_python(ws, value))

    def value(self, name: str) -> Value:
        """A variable in the interpreter's own form. It never changes while it is held."""
        value = self._ws.lookup(name)
        if value is None:
            raise self._ws.undefined(name)
        return value

    def define(self, text: str) -> str:
        """Define a function from its header and lines, or from `{name: ...}`, and give its name."""
        with self.action("Definition") as action, self.running() as ws:
            definition = read_definition(text)
            action.label = f"Definition of {definition.name}"
            try:
                ws.define(definition)
            except EliError as error:
                error.point_at(Span(0, 0, len(definition.text.partition("\n")[0])))
                raise
            ws.follow_edits()
            return definition.name

    def source(self, name: str) -> str:
        """The text of a function, as it was entered."""
        return self._ws.function_named(name).definition.text

    def editable(self, header: str) -> tuple[str, str]:
        """For `@.header`: the function's name, and its text if it exists or else the header."""
        return workspaces.editable(self._ws, header)

    def rename(self, old: str, new: str) -> None:
        """Give a variable or a function a name that is not in use. Its callers are not changed."""
        ws = self._ws
        if ws.lookup(_checked_name(new)) is not None or ws.names[new].function:
            raise EliError("domain error", f"{new} is in use already")
        with self.action(f"Rename of {old} to {new}"):
            if function := ws.names[old].function:
                from interp.analysis.renaming import renamed_function

                text, scope = function.definition.text, function.definition.scope
                within = [""] if old in scope.own else ["", old]
                ws.define(read_definition(renamed_function(text, old, new, within)))
            else:
                ws.assign(new, self.value(old))
            ws.erase(old)

    def variables(self) -> tuple[VariableInfo, ...]:
        """The visible variables, by name."""
        ws = self._ws
        ws.names.note_changes()
        described = {}
        for name, value in sorted(ws.names.variables().items()):
            version = ws.names[name].version
            stamp, info = self._described.get(name, (None, None))
            if info is None or stamp != (version, ws.pp):
                info = inspection.describe_variable(ws, name, value, version)
            described[name] = (version, ws.pp), info
        self._described = described
        return tuple(info for _, info in described.values())

    def functions(self) -> tuple[FunctionInfo, ...]:
        names = self._ws.names
        self._ws.names.note_changes()
        return tuple(
            inspection.describe_function(function, names[name].version)
            for name, function in sorted(names.functions().items())
        )

    # The state indicator

    @property
    def depth(self) -> int:
        """The number of lines in `)SI`."""
        return sum(1 for _ in self._ws.function_frames())

    def stack(self, start: int = 0, stop: int | None = None) -> tuple[FrameInfo, ...]:
        """The lines of `)SI`, newest first, or a slice of them."""
        frames = islice(self._ws.function_frames(), start, stop)
        return tuple(inspection.describe_frame(self._ws, frame) for frame in frames)

    def local_values(self, level: int) -> dict[str, Value]:
        """The locals of one line of `)SI`, counted from 0, even where newer calls hide them."""
        peeled = scopes.peel(self._ws, scopes.visible_scope(self._ws))
        for frame, own in islice(((f, own) for f, own in peeled if f.function), level, None):
            labels = frame.code.body.labels
            return {n: v for n, v in (own.variables | own.settings).items() if n not in labels}
        return {}

    def locals(self, level: int) -> tuple[VariableInfo, ...]:
        values = self.local_values(level).items()
        return tuple(inspection.describe_variable(self._ws, name, value) for name, value in values)

    # The workspace

    @property
    def name(self) -> str:
        """The workspace's name; empty in a clear workspace."""
        return self._ws.identity.name

    @property
    def path(self) -> Path | None:
        """The file that the workspace was last saved to or loaded from."""
        return self._ws.identity.path

    @property
    def modified(self) -> bool:
        return self._ws.modified

    @property
    def settings(self) -> dict[str, Any]:
        """The system variables, by names such as `[]IO`."""
        return self._ws.settings()

    @property
    def hints(self) -> bool:
        """What `)hints` sets. Only a host that `shows_hints` is given any."""
        return self._ws.hints.enabled

    @hints.setter
    def hints(self, enabled: bool) -> None:
        self._ws.hints.enabled = enabled

    @property
    def folder(self) -> Path:
        """The workspace folder."""
        return self._ws.folders.folder

    @folder.setter
    def folder(self, folder: Path) -> None:
        self._ws.folders.folder = folder


def _compiler() -> Callable[[Workspace, Statement], Run]:
    if not POLICY.enabled:
        return compiler.compile_statement
    from interp.optimizer import emitter

    return emitter.compile_statement


def _evaluated(ws: Workspace, text: str, variables: dict[str, object]) -> Value | None:
    for name, value in variables.items():
        ws.assign(_checked_name(name), from_python(ws, value))
    reader, answer = Reader(script=True), None
    units = [unit for line in text.splitlines() if (unit := reader.feed(line))]
    reader.finish()
    for lines, unit in _runs_of_code(units):
        answer = None if unit else machine.query(ws, lines)
        if unit:
            run_unit(ws, unit)
    return answer


def _label(unit: Unit) -> str:
    text = "\n".join(unit.lines)
    return f"@.{text}" if unit.kind is UnitKind.FUNCTION else text


def _checked_name(name: str) -> str:
    if not is_name(name):
        raise EliError(
            "syntax error", f"{name!r} is not a name: a letter, then letters, digits and _"
        )
    return name


def _runs_of_code(units: list[Unit]) -> Iterator[tuple[list[str], Unit | None]]:
    """Neighbouring lines of code as one text, and each other unit alone."""
    for is_code, run in groupby(units, lambda unit: unit.kind is UnitKind.CODE):
        if is_code:
            yield [line for unit in run for line in unit.lines], None
        else:
            yield from (([], unit) for unit in run)
