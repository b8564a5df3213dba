"""Gives a function or a variable another name in a workspace, in the code that uses it too."""

from collections.abc import Collection
from dataclasses import replace

from interp.analysis.renaming import check_name, renamed_function
from interp.errors import EliError
from interp.runtime.workspace import Workspace
from interp.session import Session
from interp.syntax.definitions import read_definition
from interp.undo.checkpoints import Revision


def rename(session: Session, old: str, new: str, within: Collection[str], revision: int = 0) -> int:
    """One step of undo, which puts back the revision that this gives. A refusal changes nothing.

    `within` has the functions in which the name changes, and the empty name if the global does.
    """
    check_name(new)
    with session.action(f"Rename of {old} to {new}"), session.running() as ws:
        _check(ws, old, new, within)
        functions = ws.names.functions()
        for name, function in functions.items():
            text, source = function.definition.text, function.definition.source
            after = renamed_function(text, old, new, within) if old in text else text
            if after != text:
                if source:
                    source = source._replace(text=renamed_function(source.text, old, new, within))
                ws.define(replace(read_definition(after), source=source))
                if name == old and "" in within:
                    ws.monitor.set_stops(ws.function_named(new), dict(function.stops))
        if "" in within:
            if (value := ws.lookup(old)) is not None:
                ws.assign(new, value)
            ws.erase(old)
        before, ws.state(Revision).number = ws.state(Revision).number, revision
        ws.follow_edits()
        return before


def _check(ws: Workspace, old: str, new: str, within: Collection[str]) -> None:
    if "" in within and (ws.lookup(new) is not None or ws.names[new].function):
        raise EliError("domain error", f"{new} is in use already")
    for frame in ws.function_frames():
        assert frame.function
        own = frame.function.definition
        is_reached = "" in within or own.name in within
        if is_reached and (old == own.name or {old, new} & {*own.scope.own}):
            message = f"{own.name} has not ended, and has that name in use; continue it or )reset"
            raise EliError("domain error", message)
