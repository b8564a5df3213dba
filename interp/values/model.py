"""What a value is, and how to move between a value and the NumPy array of its items.

A numeric scalar is a Python number and any other scalar a NumPy scalar. A simple array is a NumPy
array of rank 1 or more. Values are never changed while anything else can see them.
"""

from codecs import utf_32_le_decode, utf_32_le_encode
from collections.abc import Iterable, Sequence
from itertools import pairwise
from operator import attrgetter
from typing import ClassVar, TypeAlias

import numpy as np
from numpy import empty, ndarray

from interp.errors import EliError
from interp.values import freeing, gaps
from interp.values.kinds import (
    CHAR,
    FLOAT,
    INT,
    KINDS,
    NUMBERS,
    NUMERIC,
    OBJECT,
    SCALAR_KINDS,
    Array,
    DType,
    Shape,
    common_kind,
    typical,
)
from interp.values.limits import reserve


class List:
    """An array of any rank whose items are any values. An empty one remembers its filler."""

    __slots__ = ("filler", "items")

    def __init__(self, items: Array, filler: "Value" = 0) -> None:
        self.items = items
        self.filler = filler

    def __repr__(self) -> str:
        return f"List({self.items.tolist()!r})"


if freeing.IS_NEEDED:
    freeing.free_in_turn(List)


class Packed(List):
    """A list that is a vector of one or more simple items of one kind, held end to end in `data`.

    With `offsets`, item i is the vector `data[offsets[i]:offsets[i+1]]`. Without, the items are the
    scalars of `data`. Code that does not know this form reads `items`, which are made on first use.
    """

    __slots__ = ("data", "has_items", "offsets")

    def __init__(self, data: Array, offsets: Array | None = None) -> None:
        self.data = data
        self.offsets = offsets
        self.filler = 0
        self.has_items = False

    def __getattr__(self, name: str) -> Array:
        if name != "items":
            raise AttributeError(name)
        reserve((self.count,), 128)
        self.items, self.has_items = object_array(items_of(self)), True
        return self.items

    @property
    def count(self) -> int:
        return len(self.data) if self.offsets is None else len(self.offsets) - 1

    @property
    def has_long_items(self) -> bool:
        offsets = self.offsets
        return offsets is not None and offsets.item(-1) - offsets.item(0) > LONG_ITEMS * self.count

    def item(self, at: int) -> "Value":
        offsets = self.offsets
        if offsets is None:
            return item_at(self.data, at)
        run = self.data[offsets.item(at) : offsets.item(at + 1)]
        return run.copy() if len(run) <= 16 * LONG_ITEMS else run  # a view keeps all the data alive


class Collection:
    """The base of the values that are not plain arrays: dictionaries, tables, enumerations."""

    __slots__ = ()
    noun: ClassVar[str]
    code: ClassVar[int]
    advice: ClassVar[str] = ""  # the end of a message that refuses it

    @property
    def shape(self) -> Shape:
        raise NotImplementedError

    def parts(self) -> "tuple[Value, ...]":
        """The values that it is made of. Two of one class match when their parts do."""
        raise NotImplementedError


Number: TypeAlias = bool | int | float | complex
Value: TypeAlias = Number | np.generic | Array | List | Collection

_WITH_SHAPE = (ndarray, Collection)
_NOT_SCALAR = (ndarray, List, Collection)
_AS_LISTED = NUMERIC | {OBJECT}  # `tolist` gives their items as values
_UTF_32 = CHAR if np.little_endian else CHAR.newbyteorder()
_FEW = 4  # items, which are sooner stored one by one
LONG_ITEMS = 128  # scalars in an item on average, beyond which sharing items beats copying them

EMPTY: Array = np.zeros(0, INT)
EMPTY.flags.writeable = False


def is_scalar(value: Value) -> bool:
    return type(value) in SCALAR_KINDS or not isinstance(value, _NOT_SCALAR)


def shape_of(value: Value) -> Shape:
    if type(value) is ndarray:
        return value.shape
    if type(value) in SCALAR_KINDS:
        return ()
    if isinstance(value, List):
        return (value.count,) if type(value) is Packed else value.items.shape
    return value.shape if isinstance(value, _WITH_SHAPE) else ()


def kind_of(value: Value) -> DType:
    """The dtype of `as_array(value)`."""
    return OBJECT if isinstance(value, List) else as_array(value).dtype


def type_name(value: Value) -> str:
    return value.noun if isinstance(value, Collection) else KINDS[kind_of(value)].name


def as_array(value: Value) -> Array:
    """The items as a NumPy array: of rank 0 for a scalar, of objects for a list."""
    if type(value) is ndarray:
        return value
    if isinstance(value, List):
        return value.items
    if isinstance(value, Collection):
        message = f"an array is needed here, not this {value.noun}{value.advice}"
        raise EliError("domain error", message)
    return np.asarray(value)


def from_array(array: Array, source: Value | None = None) -> Value:
    """The value with these items. An empty list takes its filler from `source`."""
    if array.dtype.hasobject:
        if array.ndim == 0 and is_scalar(array[()]):
            return item_at(array, ())
        return List(array, 0 if array.size or source is None else filler_of(source))
    return array if array.ndim else item_at(array, ())


def item_at(array: Array, index: int | Shape) -> Value:
    dtype = array.dtype
    if dtype in NUMERIC:
        item: Value = array.item(index)
        return item
    return gaps.item(array, index) if dtype in NUMBERS else array[index]


def item_of(value: Value, at: int) -> Value:
    """The item of a vector, simple or not, at an offset from 0."""
    if type(value) is List:
        item: Value = value.items[at]
        return item
    return value.item(at) if type(value) is Packed else item_at(as_array(value), at)


def items_of(value: Value) -> list[Value]:
    """The items in row-major order."""
    if type(value) is Packed:
        if value.offsets is None:
            return items_of(value.data)
        data = value.data
        return [data[start:stop] for start, stop in pairwise(value.offsets.tolist())]
    array = value if type(value) is ndarray else as_array(value)
    flat = array if array.ndim == 1 else array.ravel()
    if flat.dtype in _AS_LISTED:
        items: list[Value] = flat.tolist()
        return items
    return gaps.items(flat) if flat.dtype in NUMBERS else list(flat)


def object_array(items: Sequence[Value], shape: Shape | None = None) -> Array:
    array = np.fromiter(items, OBJECT, len(items))
    return array if shape is None else array.reshape(shape)


def as_objects(array: Array) -> Array:
    """The same items, held as a list holds them."""
    return array if array.dtype == OBJECT else object_array(items_of(array), array.shape)


def enclosed(value: Value) -> Array:
    """The rank 0 object array whose one item is `value`."""
    return object_array([value], ())


def single_of(value: Value) -> Value:
    """The single whose item is `value`. That of a scalar is the scalar."""
    return value if is_scalar(value) else List(enclosed(value))


def make_list(items: Sequence[Value], shape: Shape | None = None, filler: Value = 0) -> Value:
    """The list with these items; a vector unless `shape` says otherwise."""
    count = len(items)
    if not count:
        return _empty_list(shape, filler)
    if shape is not None:
        return from_array(object_array(items, shape))
    if count > _FEW:
        return List(np.fromiter(items, OBJECT, count))
    array = empty(count, OBJECT)
    while count:
        count -= 1
        array[count] = items[count]
    return List(array)


def _empty_list(shape: Shape | None, filler: Value) -> List:
    return List(np.empty(shape or (0,), OBJECT), filler)


def simple_array(items: Sequence[Value]) -> Array | None:
    """The simple vector of these items, if all are scalars of one kind."""
    if len(items) and not is_scalar(items[0]):
        return None
    types = set(map(type, items))
    if len(types) == 1 and (only := SCALAR_KINDS.get(types.pop())) is not None:
        return np.array(items, only)
    samples = list(dict(zip(map(type, items), items, strict=True)).values())
    if len(samples) == 1 and isinstance(samples[0], np.datetime64 | np.timedelta64):
        # One type serves several temporal kinds.
        samples = list(dict(zip(map(attrgetter("dtype"), items), items, strict=True)).values())
    dtype = None
    for sample in samples:
        if not is_scalar(sample):
            return None
        kind = as_array(sample).dtype
        dtype = kind if dtype is None else common_kind(dtype, kind)
        if dtype is None:
            return None
    if len(samples) > 1 and dtype == FLOAT:
        return gaps.gathered(items)
    return np.array(items, INT if dtype is None else dtype)


def assemble(items: Sequence[Value], shape: Shape | None = None, filler: Value = 0) -> Value:
    """The array with these items: simple if it can be, else a list."""
    simple = simple_array(items) if len(items) or is_scalar(filler) else None
    if simple is None:
        return make_list(items, shape, filler)
    return simple if shape is None else from_array(simple.reshape(shape))


def simplified(value: Value) -> Value:
    """A list of scalars of one kind as a simple array; anything else as it is."""
    if type(value) is Packed:
        return value.data if value.offsets is None else value
    if isinstance(value, List):
        if value.items.size and not is_scalar(value.items.item(0)):
            return value
        return assemble(items_of(value), value.items.shape, value.filler)
    return value


def level_shapes(value: Value) -> list[Shape | None]:
    """For each level below `value`, the shape its components share, or None where they differ."""
    shapes: list[Shape | None] = []
    level = _next_level([value])
    while inner := [component for component in level if not is_scalar(component)]:
        found = set(map(shape_of, level))
        shapes.append(found.pop() if len(found) == 1 else None)
        level = _next_level(inner)
    return shapes


def _next_level(arrays: Iterable[Value]) -> list[Value]:
    """The items of these arrays, with one 0 standing for all the scalars of a simple array."""
    level: list[Value] = []
    fillers: list[Value] = []
    # A shared array is looked into once, or a value made by doubling would take for ever.
    for array in {id(array): array for array in arrays}.values():
        if not isinstance(array, List):
            (fillers if 0 in shape_of(array) else level).append(0)
        elif type(array) is Packed:  # its shortest item and its longest stand for all
            lengths = [0] if array.offsets is None else np.diff(array.offsets)
            level += [array.item(int(pick(lengths))) for pick in (np.argmin, np.argmax)]
        elif array.items.size:
            level.extend(array.items.flat)
        else:
            fillers.append(array.filler)
    return level or fillers


def filler_of(value: Value) -> Value:
    """An all-zero likeness of the items of `value`."""
    filler: Value = 0
    for found in reversed(level_shapes(value)):
        filler = blank((1,) if found is None else found, filler)
    return filler


def zeroed(value: Value) -> Value:
    """The filler of an array whose items are like `value`."""
    return filler_of(single_of(value))


def blank(shape: Shape, filler: Value) -> Value:
    """The array of this shape with `filler` in every place, or remembered if there is none."""
    reserve(shape, 8 if is_scalar(filler) else 32)
    if is_scalar(filler):
        return from_array(np.zeros(shape, INT))
    return List(np.broadcast_to(enclosed(filler), shape).copy(), filler)


def padding(value: Value) -> Array:
    """The rank 0 array that fills the holes when `value` is expanded."""
    return enclosed(filler_of(value)) if isinstance(value, List) else typical(as_array(value).dtype)


def chars(text: str) -> Array:
    """A character vector."""
    return np.frombuffer(utf_32_le_encode(text, "surrogatepass")[0], _UTF_32).astype(CHAR)


def text_of(array: Array) -> str:
    """The characters of a character array in row-major order."""
    points = array if array.dtype is _UTF_32 else array.astype(_UTF_32, copy=False)
    return utf_32_le_decode(points.tobytes(), "surrogatepass", True)[0]


def char_matrix(lines: Sequence[str]) -> Array:
    """Lines padded with blanks to one width."""
    width = max(map(len, lines), default=0)
    return chars("".join(line.ljust(width) for line in lines)).reshape(len(lines), width)
