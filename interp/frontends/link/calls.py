"""Refers to one call on the stack, from one snapshot to the next."""

from typing import NamedTuple

from interp.frontends.link.messages import Snapshot


class Call(NamedTuple):
    """Unlike its level, a call's height stays the same while newer calls come and go."""

    function: str
    height: int  # from 1, for the oldest

    def level_in(self, snapshot: Snapshot) -> int:
        """Once it has ended, a level that no call has."""
        level = snapshot.depth - self.height
        frame = dict(snapshot.stack).get(level)
        ended = level < 0 or (frame and frame.function != self.function)
        return snapshot.depth if ended else level
