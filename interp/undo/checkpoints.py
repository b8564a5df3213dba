"""The state of a workspace between two lines, which shares its values and can be put back."""

import dataclasses
from operator import attrgetter
from typing import Any, NamedTuple, TypeAlias
from weakref import WeakValueDictionary

import numpy as np

from interp.runtime.collecting import collecting_seldom
from interp.runtime.frames import Cell, Defined, Frame
from interp.runtime.workspace import State, Workspace
from interp.storage.folders import Identity
from interp.undo.kept import Kept
from interp.undo.tapes import Tape
from interp.values.model import Collection, List, Value

Held: TypeAlias = Kept | Value | None  # a scalar stands for itself

_NOT_SCALAR = (np.ndarray, List, Collection)
# A frame's other fields hold no values. They are copied by name, so a new one needs no code here.
_PLAIN = tuple(name for name in Frame.__slots__ if name not in ("saved", "stack", "loops"))
_MUTABLE = frozenset({list, dict, set})
_plain_fields = attrgetter(*_PLAIN)


class FrameState(NamedTuple):
    plain: tuple[Any, ...]
    saved: tuple[Held, ...]
    stack: tuple[Held, ...]
    loops: tuple[tuple[Any, Any, Held], ...]  # each head, its loop less the source, and the source
    position: int  # on its task's tape


class Checkpoint(NamedTuple):
    variables: dict[Cell, Held]
    functions: dict[Cell, Defined]
    settings: dict[str, Value]
    frames: tuple[FrameState, ...]
    kept: frozenset[Kept]
    identity: Identity
    modified: bool
    edition: object
    revision: int


class Revision(State):
    """Undo puts it back, which tells a window to undo its edits to scripts."""

    number = 0


class Recorder:
    """Takes checkpoints and puts them back. Each shares what has not changed with the last."""

    def __init__(self, ws: Workspace) -> None:
        self._ws = ws
        self._by_id: WeakValueDictionary[int, Kept] = WeakValueDictionary()
        self.edition = object()  # another, whenever the user and not the program changes something
        self.forget()

    def forget(self) -> None:
        """Let go of the last checkpoint. An edit calls for this, as it changes waiting frames."""
        self._frames: list[Frame] = []
        self._states: tuple[FrameState, ...] = ()
        self._in_frames: dict[Kept, int] = {}  # with the depth of the oldest frame that has it
        self._variables: dict[Cell, Held] = {}

    def take(self) -> Checkpoint:
        ws, last = self._ws, self._variables
        variables: dict[Cell, Held] = {}
        functions, kept = {}, []
        for cell in ws.names.values():
            if (value := cell.value) is not None:
                held = last.get(cell)
                if type(held) is not Kept or held.whole is not value:
                    held = self._held(value)
                if type(held) is Kept:
                    kept.append(held)
                variables[cell] = held
            if cell.function:
                functions[cell] = cell.function
        self._variables = variables
        self._follow_frames()
        return Checkpoint(
            variables,
            functions,
            ws.settings(),
            self._states,
            frozenset((*kept, *self._in_frames)),
            ws.identity,
            ws.modified,
            self.edition,
            ws.state(Revision).number,
        )

    def _held(self, value: Value | None) -> Held:
        if not isinstance(value, _NOT_SCALAR):
            return value
        kept = self._by_id.get(id(value))
        if kept is None or kept.whole is not value:
            kept = self._by_id[id(value)] = Kept(value)
        return kept

    def _follow_frames(self) -> None:
        """A frame cannot have run while the one above it stayed, so a deep stack is copied once."""
        frames, same = self._ws.frames, min(len(self._frames), len(self._ws.frames))
        while same and frames[same - 1] is not self._frames[same - 1]:
            same -= 1
        if not (frames or self._states):
            return
        same = max(0, same - 1)
        self._forget_from(same)
        with collecting_seldom():
            fresh = tuple(map(self._state, frames[same:], range(same, len(frames))))
        self._frames[same:] = frames[same:]
        if len(self._states) != len(frames) or not all(map(_same, fresh, self._states[same:])):
            self._states = self._states[:same] + fresh

    def _forget_from(self, depth: int) -> None:
        while self._in_frames and next(reversed(self._in_frames.values())) >= depth:
            self._in_frames.popitem()

    def _state(self, frame: Frame, depth: int) -> FrameState:
        if frame.task is not None and not isinstance(frame.task, Tape):
            Tape(self._ws, frame.task, lambda: self.edition).install(frame)
        loops: tuple[tuple[Any, Any, Held], ...] = ()
        if frame.loops:
            sources = self._all_held([loop.source for loop in frame.loops.values()], depth)
            counters = [dataclasses.replace(loop, source=0) for loop in frame.loops.values()]
            loops = tuple(zip(frame.loops, counters, sources, strict=True))
        return FrameState(
            _copied(_plain_fields(frame)),
            self._all_held(frame.saved, depth),
            self._all_held(frame.stack, depth) if frame.stack else (),
            loops,
            frame.task.position if isinstance(frame.task, Tape) else 0,
        )

    def _all_held(self, values: list[Value | None], depth: int) -> tuple[Held, ...]:
        held: list[Held] = list(values)
        for at, value in enumerate(values):
            if isinstance(value, _NOT_SCALAR):
                held[at] = kept = self._held(value)
                assert type(kept) is Kept
                self._in_frames.setdefault(kept, depth)
        return tuple(held)

    def put_back(self, state: Checkpoint, *, with_identity: bool) -> None:
        """From the last checkpoint taken. What may fail comes first, and so changes nothing."""
        ws = self._ws
        for kept in state.kept:
            self._by_id[id(kept.value())] = kept
        same = min(len(self._states), len(state.frames))
        while same and self._states[same - 1] is not state.frames[same - 1]:
            same -= 1
        with collecting_seldom():
            ws.frames[same:] = list(map(_frame, state.frames[same:]))
        self._forget_from(same)
        self._frames[same:], self._states = [], state.frames[:same]
        for cell in ws.names.values():
            value, function = _value(state.variables.get(cell)), state.functions.get(cell)
            if cell.value is not value:
                cell.value, cell.changed = value, True
            if cell.function is not function:
                cell.bind(function)
                cell.changed = True
        for name, setting in state.settings.items():
            ws.change_setting(name, setting)
        if with_identity:
            ws.identity = state.identity
        ws.else_runs, self.edition = None, state.edition
        ws.state(Revision).number = state.revision
        ws.note_locals()
        ws.modified = state.modified or state.identity != ws.identity


def _copied(fields: tuple[Any, ...]) -> tuple[Any, ...]:
    if _MUTABLE.isdisjoint(map(type, fields)):
        return fields
    return tuple(each.copy() if type(each) in _MUTABLE else each for each in fields)


def _value(held: Held) -> Value | None:
    return held.value() if isinstance(held, Kept) else held


def _frame(state: FrameState) -> Frame:
    frame = Frame.__new__(Frame)
    for name, field in zip(_PLAIN, _copied(state.plain), strict=True):
        setattr(frame, name, field)
    frame.saved, frame.stack = list(map(_value, state.saved)), list(map(_value, state.stack))
    frame.loops = {
        head: dataclasses.replace(loop, source=_value(source)) for head, loop, source in state.loops
    } or None
    if isinstance(frame.task, Tape):
        frame.task.position = state.position
    return frame


def is_same(a: Held, b: Held) -> bool:
    """A scalar that was computed again counts as the same."""
    return a is b or (type(a) is type(b) and type(a) is not Kept and repr(a) == repr(b))


def _same(a: FrameState, b: FrameState) -> bool:
    counters = [([loop[:2] for loop in each.loops], each.position) for each in (a, b)]
    held = [(*each.saved, *each.stack, *(loop[2] for loop in each.loops)) for each in (a, b)]
    alike = a.plain == b.plain and counters[0] == counters[1] and len(held[0]) == len(held[1])
    return alike and all(map(is_same, *held))
