"""The dispatcher of the scalar functions: it extends single items and pervades lists.

A kernel takes simple arrays that broadcast together, at least one of them of rank 1 or more, and
never changes them. Only the one that is entered in the table takes integers with gaps.
A shortcut does the common cases on Python numbers, and returns None to leave
the rest to the kernel. A function's `machine_code` follows its kernel, and must agree with both.
"""

import math
from collections.abc import Callable
from itertools import repeat
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy import ndarray

from interp.errors import EliError
from interp.primitives.scalar import gapped
from interp.primitives.scalar.other_scalars import RULES
from interp.primitives.scalar.short_vectors import QUICK
from interp.primitives.scalar.through_lists import all_at_once
from interp.primitives.table import FUNCTIONS, Entry, Form, enter
from interp.values.coerce import conform
from interp.values.context import Context
from interp.values.kinds import (
    BOOL,
    FLOAT,
    GAPPED,
    INT,
    MAX_INT,
    NUMERIC,
    OBJECT,
    REAL,
    Array,
    Shape,
)
from interp.values.limits import LARGE, reserve
from interp.values.model import (
    List,
    Value,
    as_array,
    filler_of,
    item_at,
    items_of,
    make_list,
    shape_of,
)

Kernel: TypeAlias = Callable[[Context, Array, Array], Array]
Shortcut: TypeAlias = Callable[..., Any]
_K = TypeVar("_K", bound=Callable[..., Array])

ARGUMENTS = "the arguments"
SHORTCUTS: dict[str, Shortcut] = {}  # of the dyadic functions, by spelling
# These call NumPy many times, and the kinds of their arguments settle that of the result.
_DEAR_ON_FLOATS = frozenset({"=", "~=", "<", "<=", ">", ">=", "|"})
_DEAR_MONADIC = frozenset({"-", "|", "_.", "~."})
_FEW = 8  # items
_PLAIN = frozenset({bool, int, float})
_GAPPED = frozenset({GAPPED})  # a set is quicker to ask than two dtypes are to compare


def scalar_monadic(
    spelling: str, name: str, glyph: str, help: str, example: str, shortcut: Shortcut | None = None
) -> Callable[[_K], _K]:
    """Enter `kernel(env, b)`; `shortcut(b, env)` is optional."""
    most = _FEW // 2 if spelling in _DEAR_MONADIC else 0

    def register(kernel: _K) -> _K:
        def on_any(env: Context, b: Array) -> Array:
            return gapped.applied(kernel, env, b) if b.dtype in _GAPPED else kernel(env, b)

        def body(env: Context, right: Value) -> Value:
            if shortcut and type(right) in _PLAIN:
                quick: Value | None = shortcut(right, env)
                if quick is not None:
                    return quick
            elif type(right) is ndarray and right.size <= LARGE and right.dtype in NUMERIC:
                if shortcut and 0 < right.size <= most and right.ndim == 1 and right.dtype in REAL:
                    results = list(map(shortcut, right.tolist(), repeat(env)))
                    if None not in results:
                        return np.array(results)
                return kernel(env, right)
            if isinstance(right, List):
                if whole := all_at_once(env, spelling, on_any, right):
                    return whole
                function = FUNCTIONS[spelling]
                results = [function.monadic(env, item) for item in items_of(right)]
                return make_list(results, shape_of(right), right.filler)
            b = as_array(right)
            if b.size > LARGE:
                env.poll()
                reserve(b.shape)
            return on_any(env, b) if b.ndim else item_at(kernel(env, b.reshape(1)), 0)

        enter(spelling, 1, Form(Entry(name, glyph, help, example), body, kernel=on_any))
        return kernel

    return register


def scalar_dyadic(
    spelling: str,
    name: str,
    glyph: str,
    help: str,
    example: str,
    identity: Value | None = None,
    shortcut: Shortcut | None = None,
) -> Callable[[_K], _K]:
    """Enter `kernel(env, a, b)`; `shortcut(a, b, tolerance)` is optional."""

    on_short, on_others = QUICK.get(spelling), RULES.get(spelling)
    is_dear = spelling in _DEAR_ON_FLOATS

    def register(kernel: _K) -> _K:
        def on_any(env: Context, a: Array, b: Array) -> Array:
            if a.dtype in _GAPPED or b.dtype in _GAPPED:
                return gapped.applied(kernel, env, a, b)
            return kernel(env, a, b)

        def body(env: Context, left: Value, right: Value) -> Value:
            if shortcut and type(left) in _PLAIN and type(right) in _PLAIN:
                quick: Value | None = shortcut(left, right, env.ct)
                if quick is not None:
                    return quick
            elif type(left) is not ndarray and type(right) is not ndarray:
                if on_others and (one := on_others(left, right)) is not None:
                    return one
            elif on_short and (few := on_short(left, right)) is not None:
                return few
            elif _are_paired(left, right):
                a, b = np.asarray(left), np.asarray(right)
                # Old programs count with vectors of one item, since that is what `#v` is.
                most = _FEW if is_dear and (a.dtype is FLOAT or b.dtype is FLOAT) else 1
                are_few = a.size <= most and b.size <= most and a.dtype in REAL and b.dtype in REAL
                if shortcut and are_few and (few := _by_items(shortcut, a, b, env.ct)) is not None:
                    return few
                if a.dtype not in _GAPPED and b.dtype not in _GAPPED:
                    return kernel(env, a, b)
            on_lists = isinstance(left, List) or isinstance(right, List)
            if on_lists and (whole := all_at_once(env, spelling, on_any, left, right)):
                return whole
            a, b, shape = conform(as_array(left), as_array(right))
            if a.dtype == OBJECT or b.dtype == OBJECT:
                return _pervade(env, spelling, left, right, shape)
            if not shape:
                return item_at(on_any(env, a.reshape(1), b), 0)
            if a.size > LARGE or b.size > LARGE:
                env.poll()
                reserve(shape)
            return apply_kernel(env, on_any, a, b)

        if shortcut:
            SHORTCUTS[spelling] = shortcut
        entry = Entry(name, glyph, help, example)
        enter(spelling, 2, Form(entry, body, identity=identity, kernel=on_any))
        return kernel

    return register


def _are_paired(a: Value, b: Value) -> bool:
    """The usual case: a simple array of no extreme size, with a number or one of its own shape."""
    if type(a) is not ndarray:
        return type(a) in _PLAIN and type(b) is ndarray and 0 < b.size <= LARGE
    paired = b.shape == a.shape if type(b) is ndarray else type(b) in _PLAIN
    return paired and 0 < a.size <= LARGE


def _by_items(shortcut: Shortcut, a: Array, b: Array, tolerance: float) -> Array | None:
    model = a if a.ndim >= b.ndim else b
    mine = a.ravel().tolist() if a.ndim else [a.item()] * model.size
    theirs = b.ravel().tolist() if b.ndim else [b.item()] * model.size
    results = list(map(shortcut, mine, theirs, repeat(tolerance)))
    if None in results:
        return None
    return np.array(results) if model.ndim == 1 else np.array(results).reshape(model.shape)


def apply_kernel(env: Context, kernel: Kernel, a: Array, b: Array) -> Array:
    """With no pair of items to work on, no kind is the wrong kind."""
    try:
        return kernel(env, a, b)
    except (EliError, FloatingPointError):
        if a.size and b.size:
            raise
        return np.zeros(np.broadcast_shapes(a.shape, b.shape), INT)


def paired_items(left: Value, right: Value, shape: Shape) -> list[tuple[Value, Value]]:
    """The items of two conforming arrays, side by side."""
    count = math.prod(shape)
    a, b = (
        items if len(items) == count else items * count for items in map(items_of, (left, right))
    )
    return list(zip(a, b, strict=True))


def _pervade(env: Context, spelling: str, left: Value, right: Value, shape: Shape) -> Value:
    function = FUNCTIONS[spelling]
    env.poll()
    if 0 not in shape:
        return make_list(
            [function.dyadic(env, *pair) for pair in paired_items(left, right, shape)], shape
        )
    try:
        filler = FUNCTIONS["*"].dyadic(env, filler_of(left), filler_of(right))
    except EliError:
        filler = 0
    return make_list([], shape, filler)


def magnitude(array: Array) -> int:
    """The largest absolute value among integers."""
    if not array.size or (array.dtype is not INT and array.dtype == BOOL):
        return 1
    if array.size <= 16:
        items = array.ravel().tolist()
        items.sort()
        return int(items[-1] if items[-1] > -items[0] else -items[0])
    # These take far less time to set up than a reduction does.
    return int(max(array.item(array.argmax()), -array.item(array.argmin())))


def exact_or_float(bound: int, wrapped: Array, approximate: Callable[[], Array]) -> Array:
    """`wrapped`, a result computed modulo 2*.64, unless some item overflowed; then the floats.

    `bound` is a limit on the size of the true result, which mostly saves looking.
    """
    if bound <= MAX_INT:
        return np.asarray(wrapped)
    floats = approximate()
    return np.asarray(floats if (np.abs(floats - wrapped) > 2.0**62).any() else wrapped)
