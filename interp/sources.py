"""What ties the functions of a workspace to the scripts that they came from."""

import contextlib
import functools
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from interp.debugger.edit_and_continue import carried
from interp.errors import EliError
from interp.primitives.tabular.columns import is_symbols
from interp.runtime.workspace import Stops
from interp.saving.scripts import link_functions
from interp.session import Session
from interp.storage.folders import SHIPPED
from interp.syntax.blocks import Op
from interp.syntax.definitions import Source, read_definition
from interp.syntax.layout import (
    Written,
    as_in_script,
    find_function,
    functions_in,
    trimmed,
    with_function,
)
from interp.syntax.lexer import scan
from interp.values.model import as_array
from interp.values.symbols import spelled
from interp.values.tables import Dictionary, KeyedTable, Table

__all__ = [
    "Function",
    "ScriptBreakpoints",
    "Source",
    "Stops",
    "Written",
    "as_in_script",
    "column_names",
    "find_function",
    "functions_in",
    "functions_of",
    "is_shipped",
    "link",
    "signature",
    "trimmed",
    "with_function",
]

_MOST_KEYS = 1000


class Function(NamedTuple):
    text: str
    source: Source | None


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


def is_shipped(path: Path) -> bool:
    return path.resolve().parent == SHIPPED.resolve()


def link(session: Session, path: Path, text: str, lines: range | None = None) -> None:
    """For some lines of a script that were run as if typed, or else for what has no file."""
    link_functions(session.workspace, path, text, lines)


@functools.lru_cache(256)
def signature(text: str, above: str = "") -> tuple[str, str]:
    """How a function is called, and its first comment."""
    lines, comment = text.split("\n"), ""
    short = text.startswith("{")
    for number, line in enumerate(lines):
        tokens = list(scan(line))
        if number and not short and tokens and tokens[0].kind != "comment":
            break
        comment += "".join(f" {t.text.lstrip('/').strip()}" for t in tokens if t.kind == "comment")
    try:
        definition = read_definition(text if short else lines[0])
    except EliError:
        return lines[0], comment.strip() or above
    right = definition.right
    parts = (
        definition.left,
        definition.name,
        f"({';'.join(right)})" if isinstance(right, tuple) else right,
    )
    call = f"{definition.result}<-" * bool(definition.result) + " ".join(filter(None, parts))
    return call, comment.strip() or above


class ScriptBreakpoints:
    """Breakpoints by a script's lines, from 0. They may be set before it is loaded."""

    def __init__(self, session: Session) -> None:
        self._ws = session.workspace

    def all(self) -> dict[tuple[Path, str], Stops]:
        """By script and function. A function that is loaded has the last word."""
        known = self._ws.script_stops
        for (path, name), stops in list(known.items()):
            function = self._ws.names[name].function
            source = function and function.definition.source
            is_loaded = function and source and source.path == path
            if function and is_loaded and function.code.lines == stops.lines:
                known[path, name] = stops._replace(conditions=function.stops)
        return {key: stops for key, stops in known.items() if stops.conditions}

    def clear(self) -> None:
        self._ws.script_stops.clear()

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
            if not own and (path, written.name) not in ws.script_stops:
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
                ws.set_stops(function, carried(stops, function.code.lines))
            ws.script_stops[path, written.name] = stops
        return placed
