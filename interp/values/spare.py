"""Memory that is held only in case it is wanted again, and that goes to whoever needs it."""

import threading
from typing import Protocol
from weakref import WeakSet


class Keeper(Protocol):
    def spare_bytes(self) -> int:
        """At most how much it could give back."""

    def release(self, size: int) -> bool:
        """Give back about so many bytes. False if it had nothing left."""

    def surrender(self, identity: int) -> bool:
        """Let go of the value with this `id`, if there is no room to copy it. True if it did."""


class _Keepers(threading.local):
    """A keeper is asked only on the thread that uses it, so it needs no lock."""

    def __init__(self) -> None:
        self.all: WeakSet[Keeper] = WeakSet()


KEEPERS = _Keepers()


def spare_bytes() -> int:
    return sum(keeper.spare_bytes() for keeper in KEEPERS.all)


def release(size: int) -> bool:
    return any(keeper.release(size) for keeper in KEEPERS.all)


def surrender(identity: int) -> bool:
    return bool(KEEPERS.all) and any(keeper.surrender(identity) for keeper in KEEPERS.all)
