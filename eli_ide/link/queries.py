"""How a view asks the interpreter for something, without knowing the worker."""

from collections.abc import Callable
from typing import Generic, Protocol, TypeVar

from PySide6.QtCore import QObject
from shiboken6 import isValid

from interp import Report, Session

T = TypeVar("T")


class Ask(Protocol):
    """Runs `query` on the interpreter's thread, and later calls back on the window's."""

    def __call__(
        self,
        query: Callable[[Session], T],
        reply: Callable[[T], None],
        failed: Callable[[Report], None] | None = None,
        /,
    ) -> None: ...


def while_alive(owner: QObject, ask: Ask) -> Ask:
    """An `ask` whose answers are dropped if the owner has been deleted meanwhile."""

    def guarded(
        query: Callable[[Session], T],
        reply: Callable[[T], None],
        failed: Callable[[Report], None] | None = None,
    ) -> None:
        ask(
            query,
            lambda answer: reply(answer) if isValid(owner) else None,
            lambda report: failed(report) if failed and isValid(owner) else None,
        )

    return guarded


class LatestQuery(Generic[T]):
    """Asks one question at a time and only the newest, so that a held key piles up no work."""

    def __init__(self, ask: Ask, show: Callable[[T], None]) -> None:
        self._ask = ask
        self._show = show
        self._next: Callable[[Session], T] | None = None
        self._asking = False

    def ask(self, query: Callable[[Session], T]) -> None:
        self._next = query
        if not self._asking:
            self._go_on()

    def _go_on(self) -> None:
        query, self._next = self._next, None
        self._asking = query is not None
        if query:
            self._ask(query, self._answered, lambda _: self._go_on())

    def _answered(self, answer: T) -> None:
        self._show(answer)
        self._go_on()
