"""Walking a graph that is given by a function."""

from collections.abc import Callable, Collection, Iterable
from typing import TypeVar

_T = TypeVar("_T")


def closure(starts: Collection[_T], neighbours: Callable[[_T], Iterable[_T]]) -> set[_T]:
    found, waiting = set(starts), list(starts)
    while waiting:
        fresh = set(neighbours(waiting.pop())) - found
        found |= fresh
        waiting += fresh
    return found
