"""Sizes are checked before allocating, because a thread that starts to swap cannot be stopped."""

import math
from collections.abc import Sequence
from pathlib import Path

from interp.errors import EliError
from interp.values import spare

MAX_RANK = 32
LARGE = 1 << 22  # items; smaller arrays are not worth a look at the free memory

# A primitive needs room for its temporaries too, and the window has to stay alive.
_SHARE_OF_FREE_MEMORY = 0.5


def reserve(shape: Sequence[int], itemsize: int = 8) -> None:
    """Refuse an array of this shape unless it fits."""
    if len(shape) == 1 and shape[0] * itemsize <= LARGE:
        return
    if len(shape) > MAX_RANK:
        raise EliError("limit error", f"an array has at most {MAX_RANK} axes, not {len(shape)}")
    count = math.prod(shape)
    if count == 0 and math.prod(length or 1 for length in shape) >= 2**58:
        raise EliError("limit error", "the axes of this empty array are too long")
    if count * itemsize > LARGE * 8:
        room = _room_for(count * itemsize)
        if count * itemsize > room:
            raise EliError(
                "memory error",
                f"{count:,} items need {in_units(count * itemsize)}, "
                f"and there is room for {in_units(room)}",
            )


def _room_for(size: int) -> int:
    """Spare memory is given back if need be, but not for a size that could never fit."""
    needed, free = int(size / _SHARE_OF_FREE_MEMORY), free_memory()
    while free < needed <= free + spare.spare_bytes() and spare.release(needed - free):
        free = free_memory()
    return int(free * _SHARE_OF_FREE_MEMORY)


def free_memory() -> int:
    """Bytes that can be had without swapping, within a container's limit if there is one."""
    import psutil

    free = int(psutil.virtual_memory().available)
    try:
        limit = int(Path("/sys/fs/cgroup/memory.max").read_text())
    except (OSError, ValueError):
        return free
    return min(free, max(0, limit - int(psutil.Process().memory_info().rss)))


def in_units(size: int) -> str:
    power = min(4, (len(str(size)) - 1) // 3)
    if power == 0:
        return f"{size} bytes"
    return f"{size // 1000 ** (power - 1) // 100 / 10:,g} {'kMGT'[power - 1]}B"
