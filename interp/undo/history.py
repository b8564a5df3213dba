"""The changes that can be taken back, within a share of the memory.

Lines, actions and debugger steps stand in one list, so `)undo` and `)step back` cannot disagree.
"""

import contextlib
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum

from interp.errors import EliError, Halt, plural
from interp.runtime.frames import Cell, Defined
from interp.runtime.workspace import Workspace
from interp.undo.checkpoints import Checkpoint, Recorder
from interp.undo.differences import changed_names, changed_variables, in_words, set_aside
from interp.values import limits
from interp.values.spare import KEEPERS

MOST_CHANGES = 2500
SHARE_OF_MEMORY = 0.25  # of what would be free with no history
_NEGLIGIBLE = 1 << 25  # bytes, which are not worth a look at the free memory
_LONGEST_LABEL = 60


class _Kind(Enum):
    STEP = "a suspended function went on"
    ASIDE = "a change between two steps, which a step back goes over"
    OTHER = "any other"


@dataclass(slots=True)
class _Change:
    label: str
    kind: _Kind
    state: Checkpoint  # the one on its far side: before it, or after it once it is undone
    cost: int  # in bytes
    renames: bool  # whether it gave the workspace another name or file
    functions: dict[Cell, Defined]  # as it left them


@dataclass(slots=True)
class Action:
    """A line, or something done in a window, while it is under way."""

    label: str
    is_step: bool = False
    lost: bool = False  # its checkpoint had to go


class History:
    def __init__(self, ws: Workspace) -> None:
        self._ws = ws
        self._recorder = Recorder(ws)
        self._done: deque[_Change] = deque()
        self._undone: deque[_Change] = deque()  # the next to redo is last
        self._cost = 0
        self._present: Checkpoint | None = None  # as the last action left things
        self._action: Action | None = None
        self._oversized: set[int] = set()  # the ids of present values that are too large to copy
        self._dropped = 0  # changes that went for want of memory, of which the user is yet to hear

    @property
    def undo_label(self) -> str:
        return self._done[-1].label if self._done else ""

    @property
    def redo_label(self) -> str:
        return self._undone[-1].label if self._undone else ""

    @property
    def can_step_back(self) -> bool:
        return self._steps_to_go() > 0

    # Recording

    @contextlib.contextmanager
    def action(self, label: str) -> Iterator[Action]:
        """All that happens inside is one change. With nobody at a prompt, only steps are kept."""
        if self._action:
            yield Action(label)
            return
        action = self._action = Action(label)
        try:
            if self._ws.host.interactive or self._present:
                self._begin()
            yield action
        finally:
            self._action = None
            if self._present or action.lost:
                self._end(action)

    def note_step(self) -> None:
        """A suspended function is about to go on."""
        if self._action and not self._action.is_step:
            self._action.is_step = True
            if not (self._present or self._action.lost):
                self._begin()

    def note_edit(self) -> None:
        self._recorder.forget()

    def _begin(self) -> None:
        KEEPERS.all.add(self)
        cost = self._move_on()
        if self._done:  # its values may be patches to those that have just been left
            self._done[-1].cost += cost
            self._cost += cost

    def _move_on(self) -> int:
        """Take a checkpoint, and give the cost of what only the last one has."""
        try:
            reached = self._recorder.take()
            left, self._present = self._present, reached
            if left and left.kept == reached.kept and left.frames is reached.frames:
                return 0
            self._find_oversized(reached)
            return set_aside(left, reached) if left else 0
        except (Halt, MemoryError):  # a temporary is computed when it is first looked at
            self._forget_all()
            return 0

    def _end(self, action: Action) -> None:
        before, dropped, self._dropped = self._present, self._dropped, 0
        cost = self._move_on()
        after, note = self._present, self._note
        if action.lost or not (before and after):
            note("this change is too large to undo, and earlier ones are forgotten")
            return
        if dropped:
            note(f"to make room, {plural(dropped, 'change')} can no longer be undone")
        if action.label and (action.is_step or _is_change(action.label, before, after)):
            kind = _Kind.STEP if action.is_step else _kind_of(before, after)
            if kind is not _Kind.STEP:
                self._recorder.edition = object()
            renames = before.identity != after.identity
            cost = cost or set_aside(before, after)
            self._add(_Change(_brief(action.label), kind, before, cost, renames, after.functions))
        if not (self._ws.host.interactive or self.can_step_back):
            self._forget_all()

    def _add(self, change: _Change) -> None:
        self._cost += change.cost - sum(each.cost for each in self._undone)
        self._undone.clear()
        self._done.append(change)
        if len(self._done) > MOST_CHANGES:
            self._drop_one()
        self._trim()
        if not self._done:
            size = limits.in_units(change.cost)
            self._note(f"this change is too large to undo ({size}), and earlier ones are forgotten")

    def _note(self, text: str) -> None:
        if self._ws.host.interactive:
            self._ws.host.note(text)

    # Going back and forth

    def undo(self) -> str:
        """Gives what the user is to be told."""
        if not self._done:
            raise EliError("value error", "there is nothing to undo")
        return self._cross(self._done, self._undone, "undone")

    def redo(self) -> str:
        if not self._undone:
            raise EliError("value error", "there is nothing to redo")
        return self._cross(self._undone, self._done, "redone")

    def _cross(self, source: deque[_Change], target: deque[_Change], verb: str) -> str:
        change, left = source[-1], self._present
        assert left
        self._recorder.put_back(change.state, with_identity=change.renames)
        target.append(source.pop())
        cost = self._move_on()
        self._cost += cost - change.cost
        change.state, change.cost = left, cost
        if self._action:
            self._action.label = ""  # going back is no change of its own
        words = in_words(left, self._present or left)
        self._trim()
        gone = "" if target else "this change is too large to keep, so there is no going back"
        return "\n".join(filter(None, (f"{verb}: {change.label}", words, gone)))

    def step_back(self) -> list[str]:
        """Go back to before the last step. Gives the labels of other changes that went with it.

        Functions keep the edits made since, so that a line can be fixed and then run again.
        """
        count = self._steps_to_go()
        if not count:
            raise EliError("value error", "there is no step to take back")
        assert self._present
        stepped, edits = self._done[-count].functions, self._present.functions.items()
        edited = [function for cell, function in edits if stepped.get(cell) is not function]
        others = []
        for remaining in reversed(range(count)):
            if not (self._done and self._present):
                break
            if remaining and changed_variables(self._done[-1].state, self._present):
                others.append(self.undo_label)
            self.undo()
        ws = self._ws
        for function in edited:
            cell = ws.names[function.spelling]
            if cell.value is None and not ws.owner(cell):
                ws.define(function.definition)
                self._recorder.edition = object()
        ws.follow_edits()
        return others

    def _steps_to_go(self) -> int:
        """How many changes a step back takes back; 0 if there can be none."""
        for count, change in enumerate(reversed(self._done), 1):
            if change.kind is not _Kind.ASIDE:
                return count if change.kind is _Kind.STEP else 0
        return 0

    # Memory

    def _budget(self) -> float:
        return (limits.free_memory() + self._cost) * SHARE_OF_MEMORY

    def _trim(self) -> None:
        budget = self._budget() if self._cost > _NEGLIGIBLE else _NEGLIGIBLE
        while self._cost > budget:
            self._drop_one()

    def _drop_one(self) -> int:
        """The change that is furthest from being redone, or else the oldest."""
        cost = (self._undone or self._done).popleft().cost
        self._cost -= cost
        return cost

    def _forget_all(self) -> None:
        self._done.clear()
        self._undone.clear()
        self._recorder.forget()
        self._cost, self._present, self._oversized = 0, None, set()

    def _give_up(self) -> None:
        self._forget_all()
        if self._action:
            self._action.lost = True

    def _find_oversized(self, state: Checkpoint) -> None:
        large = [kept for kept in state.kept if kept.size > _NEGLIGIBLE]
        budget = self._budget() if large else 0
        self._oversized = {id(kept.whole) for kept in large if kept.size > budget}

    def _replaced_bytes(self) -> int:
        """Those of the values that the action under way has replaced so far."""
        if not (self._action and self._present):
            return 0
        live = {id(value) for value in self._ws.names.variables().values()}
        return sum(kept.size for kept in self._present.kept if id(kept.whole) not in live)

    def spare_bytes(self) -> int:
        return self._cost + self._replaced_bytes()

    def release(self, size: int) -> bool:
        if self._done or self._undone:
            while size > 0 and (self._done or self._undone):
                self._dropped += not self._undone
                size -= self._drop_one()
        elif self._replaced_bytes():
            self._give_up()
        else:
            return False
        return True

    def surrender(self, identity: int) -> bool:
        if found := identity in self._oversized:
            self._give_up()
        return found


def _is_change(label: str, before: Checkpoint, after: Checkpoint) -> bool:
    """A line that just draws random numbers is none, and nor is saving under another name."""
    names = changed_names(before, after)
    if "[]RL" not in label.upper():
        names.discard("[]RL")
    name, path, *_ = after.identity
    renamed = name != before.identity[0] and path is None
    revised = before.revision != after.revision
    return bool(names) or renamed or revised or len(before.frames) != len(after.frames)


def _kind_of(before: Checkpoint, after: Checkpoint) -> _Kind:
    if before.revision != after.revision:  # stepping back over it would leave half of it done
        return _Kind.OTHER
    if before.identity != after.identity or len(before.frames) != len(after.frames):
        return _Kind.OTHER
    return _Kind.ASIDE if before.frames or not changed_variables(before, after) else _Kind.OTHER


def _brief(label: str) -> str:
    first, more, _ = label.strip().partition("\n")
    return first[: _LONGEST_LABEL - 1] + "…" if more or len(first) > _LONGEST_LABEL else first
