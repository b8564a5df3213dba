"""Hypothesis strategies for values of every kind, rank and emptiness."""

import numpy as np
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from interp.values import gaps, kinds, temporal
from interp.values.model import Collection, List, as_array, from_array, make_list
from interp.values.symbols import symbol
from interp.values.tables import Dictionary, Table

SHAPES = st.lists(st.integers(0, 3), max_size=3).map(tuple)
_FLOATS = st.floats(allow_infinity=False)
_MISSING_TICK = np.iinfo(np.int64).min


def _ticks(dtype):
    if dtype in temporal.PER_DAY:
        return st.integers(0, temporal.PER_DAY[dtype] - 1)
    first, last = np.array(["0000-01-01", "9999-12-31"], "M8[D]").astype(dtype).astype(np.int64)
    return st.integers(int(first), int(last))


def _simple(dtype, shape):
    if dtype in kinds.TEMPORAL:
        ticks = _ticks(dtype) | st.just(_MISSING_TICK)
        return arrays.arrays(np.int64, shape, elements=ticks).map(lambda a: a.view(dtype))
    if dtype == kinds.GAPPED:
        integers = st.integers(kinds.MIN_INT, kinds.MAX_INT) | st.just(gaps.GAP)
        return arrays.arrays(np.int64, shape, elements=integers).map(lambda a: a.view(dtype))
    elements = {
        kinds.FLOAT: _FLOATS,
        kinds.CIPHER: st.just(0),
        kinds.COMPLEX: st.complex_numbers(allow_nan=False, allow_infinity=False),
        kinds.CHAR: st.sampled_from("'’&\n\r\t \0@/").map(ord) | st.integers(0, 0x10FFFF),
        kinds.SYMBOL: (st.text("a_. '`+=\n’") | st.text(max_size=3)).map(symbol),
    }
    return arrays.arrays(dtype, shape, elements=elements.get(dtype))


def simple_values(shapes=SHAPES):
    dtypes = st.sampled_from([dtype for dtype in kinds.KINDS if dtype != kinds.OBJECT])
    return st.tuples(dtypes, shapes).flatmap(lambda pair: _simple(*pair)).map(from_array)


@st.composite
def _lists(draw, items):
    shape = draw(st.lists(st.integers(0, 2), max_size=2).map(tuple))
    count = int(np.prod(shape))
    source = make_list(draw(st.lists(items, min_size=max(count, 1), max_size=max(count, 1))))
    return from_array(as_array(source)[:count].reshape(shape), source)


def _collections(items):
    column = simple_values(st.just((2,)))
    return st.builds(
        lambda a, b: Dictionary(np.array([1, 5]), make_list([a, b])), items, items
    ) | st.builds(lambda a, b: Table(("a", "b"), (a, b)), column, column)


VALUES = st.recursive(
    simple_values(), lambda inner: _lists(inner) | _collections(inner), max_leaves=5
)


def exactly(value):
    """Something that is equal for two values only if their types, shapes and items all are."""
    if isinstance(value, Collection):
        return value.code, [exactly(part) for part in value.parts()]
    array = gaps.plain(as_array(value))
    if isinstance(value, List):
        return array.shape, [
            exactly(item) for item in (array.flat if array.size else [value.filler])
        ]
    if array.dtype in (kinds.FLOAT, kinds.COMPLEX):
        array = np.where(np.isnan(array), np.nan, array + 0)  # one missing number, and one zero
    return type(value), array.dtype, array.shape, array.tobytes()
