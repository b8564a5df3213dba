"""Where the lines of a function, and its breakpoints, went when it was edited."""

from collections.abc import Sequence
from typing import NamedTuple


def line_map(old: Sequence[str], new: Sequence[str]) -> dict[int, int]:
    """For each old line, the new one that it became. A deleted line gives way to the next."""
    import difflib

    a, b = [line.strip() for line in old[1:]], [line.strip() for line in new[1:]]
    moved = {0: 0}
    for _, i1, i2, j1, j2 in difflib.SequenceMatcher(None, a, b, autojunk=False).get_opcodes():
        for i in range(i1, i2):
            if i2 - i1 == j2 - j1:
                j = j1 + i - i1
            else:
                near = difflib.get_close_matches(a[i], b[j1:j2], 1, 0.5)
                j = b.index(near[0], j1, j2) if near else min(j1 + i - i1, j2)
            moved[i + 1] = j + 1
    return moved


class Stops(NamedTuple):
    """A function's breakpoints, with the listing that their line numbers refer to."""

    lines: tuple[str, ...]
    conditions: dict[int, str]


def carried(stops: Stops, lines: Sequence[str]) -> dict[int, str]:
    """The breakpoints as they fall in another listing of their function."""
    moved = line_map(stops.lines, lines)
    return {moved[n]: text for n, text in stops.conditions.items() if moved[n] < len(lines)}
