"""What ties the functions of a workspace to the scripts that they came from."""

import contextlib
from collections.abc import Mapping
from pathlib import Path

from interp.analysis.completion import Known
from interp.analysis.documents import Function
from interp.analysis.line_map import Stops, carried
from interp.debugger.stepping import debugger_of
from interp.errors import EliError
from interp.primitives.tabular.columns import is_symbols
from interp.saving.scripts import link_functions
from interp.session import Session
from interp.syntax.blocks import Op
from interp.syntax.definitions import read_definition
from interp.syntax.script_functions import (
    functions_in,
)
from interp.values.model import as_array
from interp.values.symbols import spelled
from interp.values.tables import Dictionary, KeyedTable, Table

_MOST_KEYS = 1000


def functions_of(session: Session) -> dict[str, Function]:
    functions = session.workspace.names.functions().items()
    return {name: Function(f.definition.text, f.definition.source) for name, f in functions}


def column_names(session: Session) -> dict[str, tuple[str, ...]]:
    """What may follow the dot after each variable that is a table or a small dictionary."""
    found = {}
    for name, value in session.workspace.names.variables().items():
        if isinstance(value, Table):
            found[name] = value.names
        elif isinstance(value, KeyedTable):
            found[name] = value.keys.names + value.values.names
        elif (
            isinstance(value, Dictionary)
            and is_symbols(value.keys)
            and value.shape[0] <= _MOST_KEYS
        ):
            found[name] = tuple(spelled(as_array(value.keys)))
    return found


def known_to(session: Session) -> Known:
    """What completion can offer at its prompt."""
    names = session.workspace.names
    words = [*names.variables(), *names.functions()]
    return Known(lambda: words, column_names(session), session.folder)


def link(session: Session, path: Path, text: str, lines: range | None = None) -> None:
    """For some lines of a script that were run as if typed, or else for what has no file."""
    link_functions(session.workspace, path, text, lines)


class ScriptBreakpoints:
    """Breakpoints by a script's lines, from 0. They may be set before it is loaded."""

    def __init__(self, session: Session) -> None:
        self._ws = session.workspace
        self._known = debugger_of(self._ws).script_stops

    def all(self) -> dict[tuple[Path, str], Stops]:
        """By script and function. A function that is loaded has the last word."""
        known = self._known
        for (path, name), stops in list(known.items()):
            function = self._ws.names[name].function
            source = function and function.definition.source
            is_loaded = function and source and source.path == path
            if function and is_loaded and function.code.lines == stops.lines:
                known[path, name] = stops._replace(conditions=function.stops)
        return {key: stops for key, stops in known.items() if stops.conditions}

    def clear(self) -> None:
        self._known.clear()

    def get(self, path: Path, text: str) -> dict[int, str]:
        known, found = self.all(), dict[int, str]()
        for written in functions_in(text):
            if stops := known.get((path, written.name)):
                with contextlib.suppress(EliError):
                    rows = written.rows()
                    moved = carried(stops, read_definition(written.text).lines)
                    found |= {rows[line]: condition for line, condition in moved.items()}
        return found

    def set(self, path: Path, text: str, conditions: Mapping[int, str]) -> dict[int, str]:
        """Gives those that could be set. One on a line with nothing to run moves down."""
        ws, placed = self._ws, dict[int, str]()
        for written in {each.name: each for each in functions_in(text)}.values():
            own = {row: each for row, each in conditions.items() if row in written.whole}
            if not own and (path, written.name) not in self._known:
                continue
            try:
                definition = read_definition(written.text)
            except EliError:
                placed |= own  # they wait until the function can be read
                continue
            rows, stops = written.rows(), Stops(definition.lines, {})
            runs = sorted(
                {i.span.line for i in definition.body.instructions if i.op is not Op.LINK}
            )
            for row, condition in own.items():
                if line := next((each for each in runs if rows[each] >= row), None):
                    stops.conditions[line] = placed[rows[line]] = condition
            function = ws.names[written.name].function
            if function and (source := function.definition.source) and source.path == path:
                ws.monitor.set_stops(function, carried(stops, function.code.lines))
            self._known[path, written.name] = stops
        return placed
