"""Decides, on the interpreter's thread, which copies are to be kept."""

import threading

from eli_ide.recovery.places import Place
from eli_ide.recovery.writer import Writer
from interp import Session
from interp.recovery import Copy, Mark, restore

MOST_DROPPED = 5
_SECONDS_TO_KEEP = 10.0
_SECONDS_TO_REMOVE = 1.0


class Keeper:
    def __init__(self, writer: Writer) -> None:
        self._writer = writer
        self._lock = threading.Lock()  # the window's thread also lets go of places
        self._mark: Mark | None = None
        self._place: Place | None = None  # of the workspace as it is, while that is unsaved
        self._dropped: list[Place] = []
        self._closed = False

    @property
    def dropped(self) -> list[Place]:
        """Of unsaved workspaces that a command has replaced, oldest first."""
        with self._lock:
            return list(self._dropped)

    def follow(self, session: Session, *, keep_dropped: bool = True) -> bool:
        """Catch up with the workspace. Gives whether the one before it was dropped and is kept."""
        before, mark = self._mark, Mark.of(session)
        if mark == before:
            return False
        copy, self._mark = Copy(session) if mark.unsaved else None, mark
        with self._lock:
            if self._closed:
                return False
            kept = False
            if self._place and keep_dropped and before and mark.replaces(before):
                self._set_aside(self._place)
                self._place, kept = None, True
            if copy:
                self._place = self._place or Place()
                self._writer.write(self._place, copy)
            else:
                self._move_to(None)
        return kept

    def _set_aside(self, place: Place) -> None:
        self._dropped.append(place)
        if len(self._dropped) > MOST_DROPPED:
            self._writer.remove(self._dropped.pop(0))
        self._writer.hurry()

    def _move_to(self, place: Place | None) -> None:
        if self._place:
            self._writer.remove(self._place)
        self._place = place
        if place in self._dropped:
            self._dropped.remove(place)

    def restore(self, session: Session, place: Place) -> None:
        """The copy becomes the workspace, and stays on the disk as its recovery copy."""
        restore(session, place.folder)
        self._mark = Mark.of(session)
        with self._lock:
            self._move_to(place)

    def discard(self, place: Place) -> None:
        with self._lock:
            self._dropped = [each for each in self._dropped if each is not place]
            self._writer.remove(place)

    def close(self, *, keep: bool) -> None:
        """With `keep`, an unsaved workspace is left for the next start."""
        with self._lock:
            self._closed = True
            while self._dropped:
                self._writer.remove(self._dropped.pop())
            if not keep:
                self._move_to(None)
        if self._place is None:
            self._writer.finish(_SECONDS_TO_REMOVE)
        elif self._writer.finish(_SECONDS_TO_KEEP):
            self._place.release()
