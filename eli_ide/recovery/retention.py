"""Decides, on the interpreter's thread, which copies are to be kept."""

import threading

from eli_ide.recovery.folders import RecoveryFolder
from eli_ide.recovery.writer import CopyWriter
from interp import Session
from interp.services.recovery import Copy, Mark, restore

MOST_DROPPED = 5
_SECONDS_TO_KEEP = 10.0
_SECONDS_TO_REMOVE = 1.0


class RetentionPolicy:
    def __init__(self, writer: CopyWriter) -> None:
        self._writer = writer
        self._lock = threading.Lock()  # the window's thread also lets go of folders
        self._mark: Mark | None = None
        self._folder: RecoveryFolder | None = (
            None  # of the workspace as it is, while that is unsaved
        )
        self._dropped: list[RecoveryFolder] = []
        self._closed = False

    @property
    def dropped(self) -> list[RecoveryFolder]:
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
            if self._folder and keep_dropped and before and mark.replaces(before):
                self._set_aside(self._folder)
                self._folder, kept = None, True
            if copy:
                self._folder = self._folder or RecoveryFolder()
                self._writer.write(self._folder, copy)
            else:
                self._move_to(None)
        return kept

    def _set_aside(self, folder: RecoveryFolder) -> None:
        self._dropped.append(folder)
        if len(self._dropped) > MOST_DROPPED:
            self._writer.remove(self._dropped.pop(0))
        self._writer.hurry()

    def _move_to(self, folder: RecoveryFolder | None) -> None:
        if self._folder:
            self._writer.remove(self._folder)
        self._folder = folder
        if folder in self._dropped:
            self._dropped.remove(folder)

    def restore(self, session: Session, folder: RecoveryFolder) -> None:
        """The copy becomes the workspace, and stays on the disk as its recovery copy."""
        restore(session, folder.path)
        self._mark = Mark.of(session)
        with self._lock:
            self._move_to(folder)

    def discard(self, folder: RecoveryFolder) -> None:
        with self._lock:
            self._dropped = [each for each in self._dropped if each is not folder]
            self._writer.remove(folder)

    def close(self, *, keep: bool) -> None:
        """With `keep`, an unsaved workspace is left for the next start."""
        with self._lock:
            self._closed = True
            while self._dropped:
                self._writer.remove(self._dropped.pop())
            if not keep:
                self._move_to(None)
        if self._folder is None:
            self._writer.finish(_SECONDS_TO_REMOVE)
        elif self._writer.finish(_SECONDS_TO_KEEP):
            self._folder.release()
