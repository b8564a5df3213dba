"""How the debugger and Explain read values, and describe them."""

from collections.abc import Callable
from typing import Generic, TypeVar

from eli_ide.link.worker import Worker
from interp import Session, VariableInfo
from interp.debugging import Glimpse

_T = TypeVar("_T")


def shape_and_type(value: VariableInfo | Glimpse) -> str:
    shape = " ".join(map(str, value.shape))
    return f"{value.type}, shape {shape}" if shape else f"{value.type} scalar"


class LatestQuery(Generic[_T]):
    """Asks one question at a time and only the newest, so that a held key piles up no work."""

    def __init__(self, worker: Worker, show: Callable[[_T], None]) -> None:
        self._worker = worker
        self._show = show
        self._next: Callable[[Session], _T] | None = None
        self._asking = False

    def ask(self, query: Callable[[Session], _T]) -> None:
        self._next = query
        if not self._asking:
            self._go_on()

    def _go_on(self) -> None:
        query, self._next = self._next, None
        self._asking = query is not None
        if query:
            self._worker.ask(query, self._answered, lambda _: self._go_on())

    def _answered(self, answer: _T) -> None:
        self._show(answer)
        self._go_on()
