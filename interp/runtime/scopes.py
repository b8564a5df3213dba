"""What each frame's locals hold, and what the globals hold beneath them all."""

from collections.abc import Iterator
from dataclasses import dataclass

from interp.runtime.frames import Defined, Frame
from interp.runtime.workspace import Workspace
from interp.values.model import Value


@dataclass
class Scope:
    variables: dict[str, Value]
    functions: dict[str, Defined]
    settings: dict[str, Value]


def visible_scope(ws: Workspace) -> Scope:
    return Scope(ws.names.variables(), ws.names.functions(), ws.settings())


def peel(ws: Workspace, scope: Scope) -> Iterator[tuple[Frame, Scope]]:
    """Each frame from the top, with its locals. They leave `scope`, which so ends global."""
    for frame in reversed(ws.frames):
        own = Scope({}, {}, {})
        for cell, outer in zip(
            frame.function.cells if frame.function else (), frame.saved, strict=True
        ):
            if cell.name in scope.variables:
                own.variables[cell.name] = scope.variables.pop(cell.name)
            if outer is not None:
                scope.variables[cell.name] = outer
        for cell, function in (frame.hidden or {}).items():
            if cell.name in scope.functions:
                own.functions[cell.name] = scope.functions.pop(cell.name)
            if function:
                scope.functions[cell.name] = function
        for name, setting in (frame.settings or {}).items():
            own.settings[name], scope.settings[name] = scope.settings[name], setting
        yield frame, own


def global_scope(ws: Workspace) -> Scope:
    scope = visible_scope(ws)
    for _ in peel(ws, scope):
        pass
    return scope
