"""Reading and replacing the items of an array or a list by their positions."""

import contextlib
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy import ndarray

from interp.errors import EliError, plural
from interp.native.jit import POLICY
from interp.primitives.in_place import holds, with_item
from interp.values.coerce import describe_shape, integers, spell
from interp.values.context import Context
from interp.values.kinds import INT, OBJECT, WHOLE, Array, Shape
from interp.values.limits import reserve
from interp.values.model import (
    List,
    Packed,
    Value,
    as_array,
    enclosed,
    from_array,
    is_scalar,
    item_at,
    items_of,
    make_list,
    shape_of,
)
from interp.values.nesting import unified
from interp.values.packed import PACKABLE, Ragged, packed, taken
from interp.values.tables import decoded

Subscripts = Sequence[Value | None]  # None is an axis taken whole

_FEW = 32  # indices
_ONE = np.array(1, INT)
_WHOLE = slice(None)


def positions(env: Context, subscript: Value, length: int) -> Array:
    """A subscript as offsets from 0, each checked against the length of its axis."""
    if (few := _few_offsets(subscript, env.io, length)) is not None:
        return few
    given = integers(env, decoded(env, subscript), "an index")
    if given.size:
        for extreme in int(given.min()), int(given.max()):
            if not 0 <= extreme - env.io < length:
                raise _out_of_range(env, extreme, length)
    return np.asarray(given - env.io) if env.io else given


def _few_offsets(subscript: Any, origin: int, length: int) -> Array | None:
    """The same for a short vector of integers, if all are in range."""
    if type(subscript) is not ndarray or subscript.dtype is not INT or subscript.ndim != 1:
        return None
    if not 0 < len(subscript) <= _FEW:
        return None
    given = sorted(subscript.tolist())
    if given[0] < origin or given[-1] >= origin + length:
        return None
    return subscript - _ONE if origin else subscript


def _out_of_range(env: Context, index: int, length: int) -> EliError:
    valid = f"they run from {env.io} to {length - 1 + env.io}" if length else "the axis is empty"
    return EliError("index error", f"there is no index {spell(index)}; {valid}")


def _selector(env: Context, array: Array, subscripts: Subscripts) -> tuple[tuple[Any, ...], Shape]:
    """The NumPy index that selects as the subscripts do, and the shape of the selection."""
    if len(subscripts) != array.ndim:
        given = plural(len(subscripts), "subscript")
        raise EliError("rank error", f"{describe_shape(array.shape)} cannot take {given}")
    index: list[Any] = []
    shape: list[int] = []
    fancy = 0
    for subscript, length in zip(subscripts, array.shape, strict=True):
        if subscript is None:
            index.append(slice(None))
            shape.append(length)
        elif isinstance(subscript, int):
            if not 0 <= subscript - env.io < length:
                raise _out_of_range(env, int(subscript), length)
            index.append(subscript - env.io)
        else:
            index.append(positions(env, subscript, length))
            shape += index[-1].shape
            fancy += 1
    if fancy:
        reserve(shape, array.itemsize)
        whole = sum(subscript is None for subscript in subscripts)
        # NumPy pairs several index arrays up, and moves their axes to the front past a slice.
        if fancy > 1 or (whole and whole < array.ndim - 1):
            index = _crossed(index, array.shape, len(shape))
    return tuple(index), tuple(shape)


def _crossed(index: list[Any], lengths: Shape, rank: int) -> list[Array]:
    """Index arrays that each have axes of their own, so that together they give every pairing."""
    crossed = []
    for part, length in zip(index, lengths, strict=True):
        offsets = np.arange(length) if isinstance(part, slice) else np.asarray(part)
        rank -= offsets.ndim
        crossed.append(offsets.reshape(offsets.shape + (1,) * rank))
    return crossed


def _along(subscript: Value | None, origin: int, length: int) -> Any:
    """NumPy's index for one axis, if it is in range and selects little."""
    if isinstance(subscript, int):
        return subscript - origin if 0 <= subscript - origin < length else None
    if subscript is None:
        return _WHOLE if length < POLICY.large else None
    return _few_offsets(subscript, origin, length)


def _plain_index(array: Array, subscripts: Subscripts, origin: int) -> Any:
    """NumPy's index for the usual subscripts, if they are in range. None is for any others.

    An integer or a tuple selects one item, and a list a small part of a matrix.
    """
    if array.ndim != len(subscripts):
        return None
    if array.ndim == 1:
        at = subscripts[0]
        if isinstance(at, int):
            return at - origin if 0 <= at - origin < len(array) else None
        return _few_offsets(at, origin, len(array))
    if array.ndim == 2:
        (row, column), (height, width) = subscripts, array.shape
        rows, columns = _along(row, origin, height), _along(column, origin, width)
        if type(rows) is int and type(columns) is int:
            return rows, columns
        if rows is None or columns is None or rows is columns is _WHOLE:
            return None
        return [rows[:, None] if type(rows) is type(columns) is ndarray else rows, columns]
    place = []
    for each, length in zip(subscripts, array.shape, strict=True):
        if not isinstance(each, int) or not 0 <= each - origin < length:
            return None
        place.append(each - origin)
    return tuple(place) or None


def plain_part(value: Any, subscripts: Subscripts, origin: int) -> Value | None:
    """`value[subscripts]` for an array or a list, if the subscripts are plain."""
    if type(value) is Packed:
        at = subscripts[0] if len(subscripts) == 1 else None
        if isinstance(at, int):
            return value.item(at - origin) if 0 <= at - origin < value.count else None
        rows = _few_offsets(at, origin, value.count)
        return None if rows is None else taken(value, rows)
    array = value.items if type(value) is List else value
    if type(array) is not ndarray or (place := _plain_index(array, subscripts, origin)) is None:
        return None
    if type(place) is int or type(place) is tuple:
        return item_at(array, place)
    part = array[place] if type(place) is ndarray else array[place[0], place[1]].copy()
    return part if array is value else from_array(part, value)


def index_array(env: Context, value: Value, subscripts: Subscripts) -> Value:
    if (found := plain_part(value, subscripts, env.io)) is not None:
        return found
    if len(subscripts) == 1 and isinstance(nested := subscripts[0], List):
        return _index_by_list(env, value, nested)
    if type(value) is Packed and len(subscripts) == 1 and (only := subscripts[0]) is not None:
        rows = positions(env, only, value.count)
        if rows.ndim < 2:
            return taken(value, rows) if rows.ndim else value.item(int(rows))
    array = as_array(value)
    selector, shape = _selector(env, array, subscripts)
    if not shape:
        return item_at(array, tuple(map(int, selector)))
    part = array[selector]
    # A view of a row would make the next assignment to the matrix copy all of it.
    return from_array(part if part.base is None else part.copy(), value)


def _index_by_list(env: Context, value: Value, nested: List) -> Value:
    """Each item of the list is a subscript."""
    many = packed(nested, loosely=True) if len(shape_of(value)) == 1 else None
    if many and many.data.dtype in WHOLE:
        data, offsets = Ragged.of(many)
        with contextlib.suppress(EliError):  # one by one, the first that is wrong is named
            picks = index_array(env, value, [data])
            if isinstance(picks, ndarray) and picks.dtype in PACKABLE:
                return Packed(picks, None if many.offsets is None else offsets)
            if many.offsets is None and isinstance(picks, List):
                return picks
    parts = [index_array(env, value, [item]) for item in items_of(nested)]
    return make_list(parts, shape_of(nested), nested.filler)


def amend_array(
    env: Context, value: Value, subscripts: Subscripts, new: Value, *, owned: bool
) -> Value:
    """`value` with the selected items replaced. If `owned`, it may be changed in place."""
    if isinstance(value, List) and len(subscripts) == 1 and isinstance(at := subscripts[0], int):
        shape = value.items.shape if type(value) is List else shape_of(value)
        if len(shape) == 1 and 0 <= at - env.io < shape[0]:
            return with_item(value, at - env.io, new, owned=owned)
    if owned and stored_plainly(value, subscripts, env.io, new):
        return value
    array, owned = as_array(value), owned and type(value) is not Packed
    if len(subscripts) == 1 and isinstance(nested := subscripts[0], List):
        parts = items_of(new) * (nested.items.size if is_scalar(new) else 1)
        if len(parts) != nested.items.size:
            raise _misfit(nested.items.shape, as_array(new).shape)
        value = from_array(array.copy(), value)  # an error half way must change nothing
        for subscript, part in zip(items_of(nested), parts, strict=True):
            value = amend_array(env, value, [subscript], part, owned=True)
        return value
    selector, shape = _selector(env, array, subscripts)
    items = enclosed(new) if array.dtype == OBJECT and not shape else as_array(new)
    if items.size != 1 and _long_axes(items.shape) != _long_axes(shape):
        raise _misfit(shape, items.shape)
    if 0 in shape:
        return value
    target, items = unified([array, items.reshape(() if items.size == 1 else shape)])
    if target is array and not owned:
        reserve(array.shape, array.itemsize)
        target = array.copy()
    target[selector] = items if shape else items[()]
    return value if target is array else from_array(target)


def stored_plainly(value: Value, subscripts: Subscripts, origin: int, new: Value) -> bool:
    """Change a value in place, if the subscripts are plain and the new items fit as they are."""
    array: Any = value.items if type(value) is List else value
    if type(array) is not ndarray or (at := _plain_index(array, subscripts, origin)) is None:
        return False
    if type(at) is int or type(at) is tuple:
        if fits := array is not value or holds(array, new):
            array[at] = new
        return fits
    at = tuple(at) if type(at) is list else at
    items: Any = new.items if type(new) is List else new
    if type(items) is ndarray:
        shape = at.shape if type(at) is ndarray else array[at].shape
        fits = items.dtype is array.dtype and items.shape == shape
    else:
        fits = holds(array, new)
    if fits:
        array[at] = items
    return fits


def _long_axes(shape: Shape) -> list[int]:
    return [length for length in shape if length != 1]


def _misfit(selected: Shape, given: Shape) -> EliError:
    return EliError(
        "length error" if len(selected) in (0, len(given)) else "rank error",
        f"the selection is {describe_shape(selected)} and the new value is {describe_shape(given)}",
    )
