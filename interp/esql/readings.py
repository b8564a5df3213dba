"""What has been read of a statement's text, kept so that one in a loop is parsed once."""

from collections.abc import Callable, Hashable
from functools import lru_cache
from typing import Any, TypeVar

from interp.esql.parser import Statement
from interp.esql.words import Roles
from interp.syntax.resolve import Role

_T = TypeVar("_T")
_MOST_READINGS = 256
_LONGEST = 2000  # characters; a longer text is mostly data, and its tokens take much room


@lru_cache(_MOST_READINGS)
def _slot(*key: Hashable) -> list[tuple[dict[str, Role], Any]]:
    return []


@lru_cache(4)
def _lexed(lines: tuple[str, ...]) -> Statement:
    return Statement(lines, lambda _: Role.UNDEFINED)


def reading(read: Callable[..., _T], lines: tuple[str, ...], roles: Roles, *given: Hashable) -> _T:
    """`read(statement, *given)`, which must depend on nothing else and never be changed.

    It stands for as long as each name that `read` asked about keeps its role. No error is kept.
    """
    if sum(map(len, lines)) > _LONGEST:
        return read(Statement(lines, roles), *given)
    slot = _slot(read, lines, *given)
    result: _T
    for known, result in slot:
        if list(map(roles, known)) == list(known.values()):
            return result
    asked: dict[str, Role] = {}
    statement = _lexed(lines).under(
        lambda name: asked.get(name) or asked.setdefault(name, roles(name))
    )
    result = read(statement, *given)
    slot[:] = [(asked, result)]
    return result
