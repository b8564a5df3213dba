"""Lets an operator that is under way go back, though its generator can only go on.

From the first checkpoint on, a tape records what the task was sent and what it did. After going
back, the tape stands in for the generator for as long as the same things happen again.
"""

import dataclasses
from collections.abc import Callable, Generator
from typing import Any, NamedTuple, cast

from interp.primitives.table import Call, Task
from interp.runtime.calls import advance, pop
from interp.runtime.frames import Frame, Kind, Step
from interp.runtime.host import Host
from interp.runtime.workspace import Workspace
from interp.undo.kept import are_same, size_of
from interp.values.model import Value, is_scalar

_MOST_TURNS = 10_000
_MOST_BYTES = 1 << 28


class _Turn(NamedTuple):
    sent: Value | None
    premises: object  # all else that the outcome may have depended on
    outcome: Call | Value | None  # the next call, or else the result
    seed: int
    assigned: dict[str, Value]
    printed: str


class _Diverged(Exception):
    """The tape does not tell what the task would do now."""


class _Overheard:
    """A host, and what has been written to it."""

    def __init__(self, host: Host) -> None:
        self.host = host
        self.texts: list[str] = []

    def write(self, text: str) -> None:
        self.texts.append(text)
        self.host.write(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.host, name)


class Tape(Generator[Call, Value | None, Value | None]):
    def __init__(self, ws: Workspace, task: Task, edition: Callable[[], object]) -> None:
        """`edition` gives something else once the user has changed the workspace."""
        self._ws = ws
        self._task = task
        self._edition = edition
        self._turns: list[_Turn] | None = []  # None once there were too many
        self._size = 0
        self._reached = 0  # the turns that the generator has taken
        self.position = 0

    def install(self, frame: Frame) -> None:
        frame.task, frame.step = self, Step(self._run, frame.step.statement)
        if frame.site:
            frame.site = dataclasses.replace(frame.site, resume=frame.step)

    def _run(self, frame: Frame) -> None:
        ws = self._ws
        try:
            advance(ws, frame, None)
        except _Diverged:
            while ws.frames[-1].code.kind is Kind.TASK:
                pop(ws)
            caller = ws.frames[-1]
            place = f"{caller.function.spelling}[{caller.line}]" if caller.function else "the line"
            ws.host.note(f"{place} starts again, as its operator or query cannot go on from here")
            caller.go_to(caller.step.statement)

    def send(self, value: Value | None, /) -> Call:
        if self.position < self._reached:
            turn = self._turns[self.position] if self._turns else None
            if not (turn and turn.premises == self._premises() and are_same(turn.sent, value)):
                raise _Diverged
        return self._take(value, lambda: self._task.send(value))

    def throw(self, error: Any, *_: Any) -> Call:
        """Only the trial of a function on a filler is sent its error."""
        if self.position < self._reached and not self._turns:
            raise error
        return self._take(None, lambda: self._task.throw(error))

    def close(self) -> None:
        self._task.close()

    def _premises(self) -> object:
        return self._edition(), self._ws.settings()

    def _take(self, sent: Value | None, resume: Callable[[], Call]) -> Call:
        self.position += 1
        if self._turns and self.position <= self._reached:
            turn = self._turns[self.position - 1]
            self._repeat(turn)
        else:
            self._reached += 1
            if self._turns is None:
                return resume()
            turn = self._record(self._turns, sent, resume)
        if isinstance(turn.outcome, Call):
            return turn.outcome
        raise StopIteration(turn.outcome)

    def _repeat(self, turn: _Turn) -> None:
        self._ws.rl = turn.seed
        for name, value in turn.assigned.items():
            self._ws.assign(name, value)
        if turn.printed:
            self._ws.host.write(turn.printed)

    def _record(self, turns: list[_Turn], sent: Value | None, resume: Callable[[], Call]) -> _Turn:
        ws, host = self._ws, _Overheard(self._ws.host)
        premises, before = self._premises(), ws.names.variables()
        ws.host, self._turns = cast(Host, host), None  # it stays so if the task fails
        outcome: Call | Value | None
        try:
            outcome = resume()
        except StopIteration as done:
            outcome = done.value
        finally:
            ws.host = host.host
        assigned = {n: v for n, v in ws.names.variables().items() if before.get(n) is not v}
        turn = _Turn(sent, premises, outcome, ws.rl, assigned, "".join(host.texts))
        self._size += 0 if sent is None or is_scalar(sent) else size_of(sent)
        if len(turns) < _MOST_TURNS and self._size < _MOST_BYTES:
            turns.append(turn)
            self._turns = turns
        return turn
