"""Work on text that may be long, done on a thread of its own so that typing goes on."""

import threading
from collections.abc import Callable
from typing import Generic, TypeVar

from PySide6.QtCore import QObject, QTimer

from interp import Report
from interp.storage.faults import as_halt

_T = TypeVar("_T")
_POLL_MS = 5


def run_aside(
    owner: QObject,
    work: Callable[[], _T],
    then: Callable[[_T], object],
    failed: Callable[[Report], object],
) -> None:
    """`work` must touch no Qt object. Nothing is called back once the owner is gone."""
    outcome: list[Callable[[], object]] = []

    def run() -> None:
        try:
            result = work()
            outcome.append(lambda: then(result))
        except BaseException as error:
            report = as_halt(error).report
            outcome.append(lambda: failed(report))

    # The thread is polled, since an object that it signalled might be gone by then.
    timer = QTimer(owner, interval=_POLL_MS)

    def look() -> None:
        if outcome:
            timer.stop()
            timer.deleteLater()
            outcome.pop()()

    timer.timeout.connect(look)
    timer.start()
    threading.Thread(target=run, daemon=True).start()


class LatestWork(Generic[_T]):
    """Does one piece of work at a time, and shows only the result of the newest."""

    def __init__(
        self, owner: QObject, show: Callable[[_T], object], failed: Callable[[Report], object]
    ) -> None:
        self._owner, self._show, self._failed = owner, show, failed
        self._next: Callable[[], _T] | None = None
        self.busy = False

    def start(self, work: Callable[[], _T]) -> None:
        self._next = work
        if not self.busy:
            self._end(lambda: None)

    def _end(self, deliver: Callable[[], object]) -> None:
        work, self._next = self._next, None
        self.busy = work is not None
        if work is None:
            deliver()
            return
        run_aside(
            self._owner,
            work,
            lambda result: self._end(lambda: self._show(result)),
            lambda report: self._end(lambda: self._failed(report)),
        )
