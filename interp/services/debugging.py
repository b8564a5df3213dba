"""Debugging from Python or a window. To step, feed the session `)step` and its like."""

from collections.abc import Mapping
from typing import NamedTuple

from interp.debugger import explain
from interp.debugger.explain import Application, Glimpse
from interp.debugger.inspection import VariableInfo, describe_variable
from interp.debugger.profiler import ProfileLine
from interp.debugger.stepping import debugger_of, stoppable_line
from interp.errors import Exit, Halt, Report
from interp.runtime import machine, scopes
from interp.runtime.host import Silent
from interp.session import Session
from interp.values.model import Value

__all__ = ["Application", "Debugger", "Explanation", "Glimpse", "ProfileLine"]


class Explanation(NamedTuple):
    line: str
    applications: tuple[Application, ...]
    complete: bool  # False if there were too many to keep
    failure: Report | None


class Debugger:
    """Lines are numbered as `FrameInfo.source` has them, with the header as line 0."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._ws = session.workspace

    def breakpoints(self, name: str) -> dict[int, str]:
        """Each line of a function that has one, with its condition or an empty text."""
        return dict(sorted(self._ws.function_named(name).stops.items()))

    def all_breakpoints(self) -> dict[str, dict[int, str]]:
        """Those of each function that has any."""
        functions = self._ws.names.functions().items()
        return {name: self.breakpoints(name) for name, function in functions if function.stops}

    def set_breakpoints(self, name: str, conditions: Mapping[int, str]) -> None:
        """Replace a function's breakpoints. One on a line with nothing to run moves down."""
        function = self._ws.function_named(name)
        stops = {stoppable_line(function, line): text.strip() for line, text in conditions.items()}
        self._ws.monitor.set_stops(function, stops)

    @property
    def can_step_back(self) -> bool:
        return debugger_of(self._ws).history.can_step_back

    @property
    def stops_at_caught(self) -> bool:
        """Whether a function pauses at an error that a catch is about to take."""
        return self._ws.monitor.stops_at_caught

    @stops_at_caught.setter
    def stops_at_caught(self, stops: bool) -> None:
        self._ws.monitor.stops_at_caught = stops

    def peek(self, name: str, level: int = 0) -> VariableInfo | None:
        """The variable that a name means at one line of `)SI`, if any. No function is run."""
        with self._session.running() as ws, scopes.exposed(ws, level):
            value = ws.lookup(name)
            return None if value is None else describe_variable(ws, name, value)

    def watch(self, expression: str, level: int = 0) -> VariableInfo | Report:
        """The value of an expression at one line of `)SI`, or why it has none.

        What the expression prints is dropped, and what it assigns or defines is undone.
        """
        ws = self._ws
        host, trace, localized = ws.host, list(ws.monitor.trace), ws.names.localized
        try:
            with self._session.running(), scopes.exposed(ws, level), scopes.undone(ws):
                ws.host = Silent()
                value: Value | None = machine.query(ws, [expression])
                if value is None:
                    return Report("value error", "it gives no value")
                return describe_variable(ws, expression, value)
        except Halt as halt:
            return halt.report
        except Exit:
            return Report("domain error", "a watch cannot end the program")
        finally:
            ws.host, ws.names.localized = host, localized
            ws.monitor.trace.clear()
            ws.monitor.trace.extend(trace)

    def explain(self, line: str) -> Explanation:
        """Run a line as if it were typed, and tell what each function in it did."""
        notes: list[Application] = []
        failure = None
        try:
            with self._session.action(line), self._session.running() as ws:
                explain.explain(ws, line, notes)
        except Halt as halt:
            failure = halt.report
            self._ws.host.report(failure)
        most = explain.MOST_APPLICATIONS
        return Explanation(line, tuple(notes[:most]), len(notes) <= most, failure)

    def profile(self) -> tuple[ProfileLine, ...]:
        """What the last `)profile` found, for the functions that have not changed since."""
        return tuple(debugger_of(self._ws).last_profile.lines(self._ws))
