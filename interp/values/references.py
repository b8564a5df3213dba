"""How Python counts the references to a value, and where an array's items are. Both by trial."""

from ctypes import c_size_t
from sys import getrefcount
from types import SimpleNamespace

import numpy as np

from interp.values.kinds import Array


def _count_when_alone() -> int:
    """-1, which no count equals, unless each way of fetching a value counts its holders alike."""
    holder, columns = SimpleNamespace(value=np.zeros(2)), (np.zeros(2),)
    items, pool, view = np.empty(1, object), {0: np.zeros(2)}, np.zeros(2)[1:]
    items[0] = np.zeros(2)

    def counts() -> set[int]:
        by_field = {getrefcount(getattr(holder, name)) for name in vars(holder)}
        by_item = {getrefcount(items[0]), getrefcount(columns[0]), getrefcount(pool.get(0))}
        return {*by_field, *by_item, getrefcount(view.base)}

    alone = counts()
    others = [holder.value, items[0], columns[0], pool[0], view.base]
    is_sound = len(alone) == 1 and counts() == {min(alone) + 1}
    return min(alone) if others and is_sound else -1


ALONE = _count_when_alone()

_HEAD = object.__basicsize__
_word_at = c_size_t.from_address


def _as_stored(array: Array) -> int:
    return _word_at(id(array) + _HEAD).value


def _as_told(array: Array) -> int:
    return array.ctypes.data


# That of an array's first item. NumPy takes longer to tell it than to copy a thousand.
address_of = _as_stored if _as_stored(_tried := np.zeros(2)[1:]) == _as_told(_tried) else _as_told
