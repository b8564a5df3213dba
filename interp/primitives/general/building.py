"""Building and measuring general arrays."""

import math
import re
from collections.abc import Sequence

import numpy as np

from interp.errors import EliError
from interp.primitives.structural.shaping import cycled, index_array
from interp.primitives.table import dyadic, monadic, niladic, on_collections
from interp.values.coerce import integer, integer_list, item_list, text, vector
from interp.values.context import Context
from interp.values.kinds import CIPHER, INT, Array
from interp.values.limits import reserve
from interp.values.model import (
    EMPTY,
    List,
    Value,
    as_array,
    assemble,
    is_scalar,
    item_at,
    level_shapes,
    make_list,
    shape_of,
    single_of,
)
from interp.values.nesting import as_item, chained, compact, model_of, nested
from interp.values.numerals import constant, read_numbers

_REAL = r"-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?"
_NUMBER = re.compile(rf"0nf?|{_REAL}(?:[jJ]{_REAL})?")


@on_collections(1, "enclose")
@monadic(
    "enclose",
    "enclose",
    "⊂",
    "Wraps the argument in a single: an array of rank 0 with one item.",
    "enclose 1 2",
)
def enclose(env: Context, right: Value) -> Value:
    return single_of(right)


@monadic(
    "disclose",
    "disclose",
    "⊃",
    "The item inside a single (an array of rank 0). Any other array is returned unchanged.",
    "disclose enclose 1 2",
)
def disclose(env: Context, right: Value) -> Value:
    return item_at(right.items, ()) if isinstance(right, List) and not right.items.ndim else right


@dyadic(
    "link",
    "link",
    "",
    "A vector with the left argument as its first item, followed by the items on the right.",
    "1 2 link 3",
)
def link(env: Context, left: Value, right: Value) -> Value:
    return compact(chained([as_item(left), vector(as_array(right), "the right side")]))


@on_collections(2, "pair")
@dyadic("pair", "pair", "", "The vector whose two items are the arguments.", "1 2 pair 3")
def pair(env: Context, left: Value, right: Value) -> Value:
    return assemble([left, right])


def _supplied(source: Value, lengths: Sequence[int]) -> Array:
    """The items to fill these axes, in order. An axis whose length is negative runs backward."""
    sizes = [abs(length) for length in lengths]
    if 0 in sizes:
        return as_array(source).reshape(-1)[:0]
    items = cycled(source if as_array(source).size else model_of(source), (math.prod(sizes),))
    for at, length in enumerate(lengths):
        if length < 0:
            items = items.reshape(math.prod(sizes[:at]), -length, -1)[:, ::-1]
    return items


def _reformed(shapes: list[list[int]], source: Value) -> Value:
    items = _supplied(source, [length for shape in shapes for length in shape])
    return nested(items, [tuple(map(abs, shape)) for shape in shapes], source)


@dyadic(
    "reshape",
    "general reshape",
    "",
    "Like #, but a negative length reverses its axis, and an empty argument supplies its filler.",
    "2 _3 reshape !6",
)
def reshape(env: Context, left: Value, right: Value) -> Value:
    return _reformed([integer_list(env, left, "a shape")], right)


@dyadic(
    "reform",
    "reform",
    "",
    "Builds a nested array from one shape for each level: first the shape of the result, then "
    "that of its items, and so on.",
    "2 3 reform !6",
)
def reform(env: Context, left: Value, right: Value) -> Value:
    shapes = [integer_list(env, shape, "a shape") for shape in item_list(left, "the shapes")]
    return _reformed(shapes or [[]], right)


@niladic(
    "cipher",
    "cipher",
    "",
    "A scalar that equals only itself. In the result of form, it marks a level whose components "
    "differ in shape.",
    "cipher itemof form (1 2;3)",
)
def cipher(env: Context) -> Value:
    return item_at(np.zeros((), CIPHER), ())


@monadic(
    "form",
    "form",
    "",
    "The shape, followed by the common shape of the components at each level, or cipher where "
    "they differ.",
    "form (1 2;3 4;5 6)",
)
def form(env: Context, right: Value) -> Value:
    if is_scalar(right):
        return EMPTY
    shapes = shape_of(right), *level_shapes(right)
    return make_list([cipher(env) if shape is None else np.array(shape, INT) for shape in shapes])


@monadic(
    "model",
    "model",
    "",
    "The filler, enclosed. The filler is used as padding: it has the structure of the items and "
    "holds zeros.",
    "model (1 2;3 4)",
)
def model(env: Context, right: Value) -> Value:
    return model_of(right)


@monadic(
    "iota",
    "iota",
    "",
    "An array of the given length or shape in which each item is its own index. A negative length "
    "counts backward.",
    "iota 2 _2",
)
def iota(env: Context, right: Value) -> Value:
    if shape_of(right):
        return index_array(env, integer_list(env, right, "a shape"))
    length = integer(env, right, "a length")
    reserve((abs(length),))
    first, step = (env.io, 1) if length >= 0 else (env.io - 1, -1)
    return np.arange(first, first + length, step, dtype=INT)


@monadic(
    "nest",
    "nest",
    "",
    "Builds a nested list from numbers separated by underscores. More underscores in a row "
    "separate a higher level. Write - for minus.",
    "nest '1 2_3__-4'",
)
def nest(env: Context, right: Value) -> Value:
    source = text(right, "the argument")
    return _read_nested(env, source) if source.strip() else EMPTY


def _read_nested(env: Context, source: str) -> Value:
    env.poll()
    if runs := re.findall("_+", source):
        return assemble([_read_nested(env, piece) for piece in source.split(max(runs))])
    words = source.split()
    if words == ["()"]:
        return EMPTY
    if not words:
        raise EliError("domain error", "a piece is blank; write () for an empty vector")
    if wrong := [word for word in words if not _NUMBER.fullmatch(word)]:
        raise EliError("domain error", f"{wrong[0]} is not a number")
    return constant(read_numbers(source))
