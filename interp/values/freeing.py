"""Frees deeply nested lists without recursion, on the one Python that would overflow its stack.

Python puts off freeing an object when the freeing is nested deeply. 3.13 alone allows thousands of
levels first, and counts on small frames, which NumPy's are not.
"""

import sys
from typing import Any

IS_NEEDED = sys.version_info[:2] == (3, 13)


def free_in_turn(cls: type) -> None:
    """Make the instances of a class hand their `items` to the outermost one that is being freed."""
    slot, waiting, busy = vars(cls)["items"], list[object](), False

    def finalize(self: Any) -> None:
        nonlocal busy
        try:
            waiting.append(slot.__get__(self))
        except AttributeError:  # a packed list may never have made its items
            return
        slot.__delete__(self)
        if not busy:
            busy = True
            try:
                while waiting:
                    waiting.pop()
            finally:
                busy = False

    cls.__del__ = finalize  # type: ignore[attr-defined]
