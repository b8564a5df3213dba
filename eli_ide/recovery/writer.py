"""The thread that keeps the disk in step with the copies that it is given."""

import threading
import time
from collections.abc import Callable

from eli_ide.recovery.folders import RecoveryFolder
from interp.services.recovery import Copy, forget
from interp.storage.faults import as_halt

# After a write it rests this many times as long, so that a huge workspace does not tie up a core.
_REST = 3
_LONGEST_REST_SECONDS = 20.0


class _Unwanted(Exception):
    pass


class CopyWriter:
    def __init__(self, done: Callable[[str], None]) -> None:
        """`done` is called on the writer's thread after each write: with why it failed, or ""."""
        self._done = done
        self._changed = threading.Condition()
        # Only the last request for each folder counts. None removes it.
        self._wanted: dict[RecoveryFolder, Copy | None] = {}
        self._serving: RecoveryFolder | None = None
        self._hurried = False
        self._thread: threading.Thread | None = None

    def write(self, folder: RecoveryFolder, copy: Copy) -> None:
        self._want(folder, copy)

    def remove(self, folder: RecoveryFolder) -> None:
        """It stops being a copy at once, since the thread may be busy until the process ends."""
        self._want(folder, None)
        forget(folder.path)

    def _want(self, folder: RecoveryFolder, copy: Copy | None) -> None:
        with self._changed:
            self._wanted[folder] = copy
            self._changed.notify_all()
            if self._thread is None:
                self._thread = threading.Thread(target=self._serve, name="recovery", daemon=True)
                self._thread.start()

    def hurry(self) -> None:
        """Do what waits now, without a rest."""
        with self._changed:
            self._hurried = self._thread is not None
            self._changed.notify_all()

    def is_behind(self, folder: RecoveryFolder) -> bool:
        with self._changed:
            return folder in self._wanted or folder is self._serving

    def finish(self, seconds: float) -> bool:
        """Wait until nothing is left to do, and say whether that came about."""
        self.hurry()
        with self._changed:
            return self._changed.wait_for(lambda: self._thread is None, seconds)

    def _serve(self) -> None:
        while True:
            with self._changed:
                if not self._wanted:
                    self._thread, self._hurried = None, False
                    self._changed.notify_all()
                    return
                self._serving = folder = next(iter(self._wanted))
                copy = self._wanted.pop(folder)
            start, outcome = time.monotonic(), self._carry_out(folder, copy)
            del copy  # an array that it shares cannot be changed in place
            with self._changed:
                self._serving = None
            if outcome is not None:
                self._done(outcome)
                self._rest(min(_REST * (time.monotonic() - start), _LONGEST_REST_SECONDS))

    def _rest(self, seconds: float) -> None:
        with self._changed:
            self._changed.wait_for(lambda: self._hurried or None in self._wanted.values(), seconds)

    def _carry_out(self, folder: RecoveryFolder, copy: Copy | None) -> str | None:
        def poll() -> None:
            if self._wanted.get(folder, copy) is None:
                raise _Unwanted

        if copy is None:
            folder.remove()
            return None
        try:
            if not folder.claim():
                return f"cannot write in {folder.path.parent}"
            copy.write(folder.path, poll)
        except _Unwanted:
            return None
        except BaseException as error:
            return as_halt(error).report.message
        return ""
