"""What each frame's locals hold, and what the globals hold beneath them all."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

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


def swap(ws: Workspace, frame: Frame) -> None:
    """Trade a frame's locals for what they hide. Doing it again trades them back."""
    for at, cell in enumerate(frame.function.cells if frame.function else ()):
        cell.value, frame.saved[at] = frame.saved[at], cell.value
    for cell, function in list((frame.hidden or {}).items()):
        assert frame.hidden
        frame.hidden[cell] = cell.function
        cell.bind(function)
    for name, setting in list((frame.settings or {}).items()):
        assert frame.settings
        frame.settings[name] = ws.setting(name)
        ws.change_setting(name, setting)


@contextlib.contextmanager
def exposed(ws: Workspace, level: int) -> Iterator[None]:
    """Set aside the calls above one line of `)SI`, so that code runs in that function's scope."""
    depths = (at for at in reversed(range(len(ws.frames))) if ws.frames[at].function)
    depth = next(islice(depths, level, None), -1) + 1
    above, ws.frames[depth:] = ws.frames[depth:], []
    for frame in reversed(above):
        swap(ws, frame)
    try:
        yield
    finally:
        for frame in above:
            swap(ws, frame)
        ws.frames += above


@contextlib.contextmanager
def undone(ws: Workspace) -> Iterator[None]:
    """Afterwards the names and system variables are as before. Holding a value keeps it intact."""
    before = {cell: (cell.value, cell.function, cell.changed) for cell in ws.names.values()}
    settings, edits = ws.settings(), dict(ws.redefined)
    try:
        yield
    finally:
        for cell in ws.names.values():
            cell.value, function, cell.changed = before.get(cell, (None, None, False))
            if cell.function is not function:
                cell.bind(function)
        for name, setting in settings.items():
            ws.change_setting(name, setting)
        ws.redefined = edits
