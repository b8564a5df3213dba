"""What differs between two checkpoints: in names, in words, and in bytes."""

from interp.undo.checkpoints import Checkpoint, is_same
from interp.undo.kept import SMALL, Kept

_MOST_NAMED = 8
_BYTES_PER_NAME, _BYTES_PER_FRAME = 100, 500


def changed_variables(a: Checkpoint, b: Checkpoint) -> set[str]:
    cells = a.variables.keys() - b.variables.keys()
    before = a.variables.get
    cells.update(
        c for c, v in b.variables.items() if v is not (u := before(c)) and not is_same(u, v)
    )
    return {cell.name for cell in cells}


def changed_names(a: Checkpoint, b: Checkpoint) -> set[str]:
    """Those of variables, functions and system variables."""
    names = changed_variables(a, b)
    if a.functions != b.functions:
        names.update(cell.name for cell, _ in a.functions.items() ^ b.functions.items())
    return names | {name for name, _ in a.settings.items() ^ b.settings.items()}


def in_words(left: Checkpoint, reached: Checkpoint) -> str:
    """What going from one to the other has done."""
    names = changed_names(left, reached)
    there = {cell.name for cell in (*reached.variables, *reached.functions)} | {*reached.settings}
    parts = [
        f"{verb} {_listed(sorted(some))}"
        for verb, some in (("restored", names & there), ("removed", names - there))
        if some
    ]
    if (name := reached.identity[0]) != left.identity[0]:
        parts.append(f"the workspace is {name or 'unnamed'}")
    if left.frames and not reached.frames:
        parts.append("no function is suspended")
    return "; ".join(parts)


def _listed(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")


def set_aside(left: Checkpoint, reached: Checkpoint) -> int:
    """Make a state that has been left as small as it can be, and give what it costs to keep."""
    cost = _BYTES_PER_NAME * (len(left.variables) + len(left.functions))
    if left.frames is not reached.frames:
        cost += 8 * len(left.frames) + _BYTES_PER_FRAME * (
            1 + max(0, len(left.frames) - len(reached.frames))
        )
    gone = left.kept - reached.kept
    if (most := sum(kept.size for kept in gone)) <= SMALL:
        return cost + most
    for cell, old in left.variables.items():
        new = reached.variables.get(cell)
        if isinstance(old, Kept) and isinstance(new, Kept) and old in gone:
            old.rebase(new)
    blocks = {block: size for kept in gone for block, size in kept.blocks.items()}
    for kept in reached.kept:
        for block in blocks.keys() & kept.blocks.keys():
            del blocks[block]
    return cost + sum(blocks.values())
