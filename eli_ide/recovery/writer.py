"""The thread that keeps the disk in step with the copies that it is given."""

import threading
import time
from collections.abc import Callable

from eli_ide.recovery.places import Place
from interp.language import as_halt
from interp.recovery import Copy, forget

# After a write it rests this many times as long, so that a huge workspace does not tie up a core.
_REST = 3
_LONGEST_REST_SECONDS = 20.0


class _Unwanted(Exception):
    pass


class Writer:
    def __init__(self, done: Callable[[str], None]) -> None:
        """`done` is called on the writer's thread after each write: with why it failed, or ""."""
        self._done = done
        self._changed = threading.Condition()
        self._wanted: dict[Place, Copy | None] = {}  # only the last wish for each place counts
        self._serving: Place | None = None
        self._hurried = False
        self._thread: threading.Thread | None = None

    def write(self, place: Place, copy: Copy) -> None:
        self._want(place, copy)

    def remove(self, place: Place) -> None:
        """It stops being a copy at once, since the thread may be busy until the process ends."""
        self._want(place, None)
        forget(place.folder)

    def _want(self, place: Place, copy: Copy | None) -> None:
        with self._changed:
            self._wanted[place] = copy
            self._changed.notify_all()
            if self._thread is None:
                self._thread = threading.Thread(target=self._serve, name="recovery", daemon=True)
                self._thread.start()

    def hurry(self) -> None:
        """Do what waits now, without a rest."""
        with self._changed:
            self._hurried = self._thread is not None
            self._changed.notify_all()

    def is_behind(self, place: Place) -> bool:
        with self._changed:
            return place in self._wanted or place is self._serving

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
                self._serving = place = next(iter(self._wanted))
                copy = self._wanted.pop(place)
            start, outcome = time.monotonic(), self._carry_out(place, copy)
            del copy  # an array that it shares cannot be changed in place
            with self._changed:
                self._serving = None
            if outcome is not None:
                self._done(outcome)
                self._rest(min(_REST * (time.monotonic() - start), _LONGEST_REST_SECONDS))

    def _rest(self, seconds: float) -> None:
        with self._changed:
            self._changed.wait_for(lambda: self._hurried or None in self._wanted.values(), seconds)

    def _carry_out(self, place: Place, copy: Copy | None) -> str | None:
        def poll() -> None:
            if self._wanted.get(place, copy) is None:
                raise _Unwanted

        if copy is None:
            place.remove()
            return None
        try:
            if not place.claim():
                return f"cannot write in {place.folder.parent}"
            copy.write(place.folder, poll)
        except _Unwanted:
            return None
        except Exception as error:
            return as_halt(error).report.message
        return ""
