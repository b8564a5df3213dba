"""Matching keys that may differ in form, as a symbol does from a string or a date from a month."""

from collections.abc import Sequence

import numpy as np

from interp.primitives.tabular.columns import missing_items
from interp.primitives.tabular.rows import locate_rows, strings_in
from interp.values.coerce import texts
from interp.values.context import Context
from interp.values.kinds import (
    CHAR,
    INT,
    OBJECT,
    SYMBOL,
    TEMPORAL,
    Array,
    DType,
    nouns,
)
from interp.values.model import Collection, Packed, Value, as_array, from_array, text_of
from interp.values.symbols import distinct
from interp.values.tables import Enumeration, decoded


def locate_keys(env: Context, known: Sequence[Value], sought: Sequence[Value]) -> Array:
    """As `locate_rows`, but the form of a key does not count."""
    pairs = [in_one_form(env, *pair) for pair in zip(known, sought, strict=True)]
    return locate_rows(env, [pair[0] for pair in pairs], [pair[1] for pair in pairs])


def in_one_form(env: Context, one: Value, other: Value) -> tuple[Value, Value]:
    """Two columns, or stand-ins for them, whose rows are equal where theirs mean the same."""
    if _share_a_domain(one, other):
        return one, other
    if holds_only_strings(one) and holds_only_strings(other):
        return one, other
    a, b = as_array(decoded(env, one)), as_array(decoded(env, other))
    if a.dtype == b.dtype != OBJECT and a.ndim == b.ndim == 1:
        return a, b
    if are_alike_in_time(a.dtype, b.dtype):
        finer = np.promote_types(a.dtype, b.dtype)
        return a.astype(finer, copy=False), b.astype(finer, copy=False)
    if holds_text(a) and holds_text(b):
        return _numbered_texts(env, a, b)
    return from_array(a), from_array(b)


def clashing_kinds(env: Context, one: Value, other: Value) -> tuple[str, str] | None:
    """What each of two columns holds, if no value of the one kind can equal one of the other."""
    if _share_a_domain(one, other) or (holds_only_strings(one) and holds_only_strings(other)):
        return None
    a, b = as_array(decoded(env, one)), as_array(decoded(env, other))
    if a.dtype == b.dtype != OBJECT:
        return None
    # A list is slow to go through, and its first item mostly settles it.
    if any(_families(a[:count]) & _families(b[:count]) for count in (1, None)):
        return None
    # A column with no values has only the kind that it happened to be made with.
    return None if _is_blank(a) or _is_blank(b) else (_contents(a), _contents(b))


def are_alike_in_time(a: DType, b: DType) -> bool:
    """Whether both are kinds of date, or both kinds of time of day."""
    return a in TEMPORAL and b in TEMPORAL and a.kind == b.kind


def holds_only_strings(column: Value) -> bool:
    """Whether it is known to, with no look at each row."""
    return type(column) is Packed and column.offsets is not None and column.data.dtype == CHAR


def holds_text(column: Array) -> bool:
    if column.dtype == OBJECT:
        return all(map(_is_text, column.flat))
    return column.dtype in (CHAR, SYMBOL)


def distinct_texts(column: Array) -> tuple[list[str], Array]:
    """The texts in a column of any form, and for each row its position among them."""
    if column.dtype == SYMBOL:
        return distinct(column)
    if column.dtype == OBJECT:
        return [_spelling(item) for item in column], np.arange(len(column))
    names, places = np.unique(np.asarray(strings_in(column)), return_inverse=True)
    return names.tolist(), places


def _share_a_domain(one: Value, other: Value) -> bool:
    if isinstance(one, Enumeration) and isinstance(other, Enumeration):
        return one.domain == other.domain
    return False


def _size(item: Value) -> int:
    return 1 if isinstance(item, Collection) else as_array(item).size


def _is_text(item: Value) -> bool:
    """An empty item counts, since that is how a list has a gap."""
    if isinstance(item, np.ndarray):
        return item.ndim == 1 and (item.dtype == CHAR or not item.size)
    return isinstance(item, np.generic) and item.dtype in (CHAR, SYMBOL)


def _spelling(item: Array) -> str:
    if item.dtype == CHAR:
        return text_of(item)
    return texts(item, "a key")[0] if item.size else ""


def _numbered_texts(env: Context, a: Array, b: Array) -> tuple[Array, Array]:
    """Beside characters, which are padded, blanks at the end do not count."""
    padding = " " if CHAR in (a.dtype, b.dtype) else ""
    numbers: dict[str, int] = {}

    def numbered(column: Array) -> Array:
        env.poll()
        names, places = distinct_texts(column)
        codes = [numbers.setdefault(name.rstrip(padding), len(numbers)) for name in names]
        return np.array(codes, INT)[places]

    return numbered(a), numbered(b)


def _families(column: Array) -> set[str]:
    """Values can be equal only within a family of kinds."""
    dtype = column.dtype
    if dtype == OBJECT:
        return set().union(*map(_item_families, column.flat))
    if dtype in (CHAR, SYMBOL):
        return {"text"}
    if dtype in TEMPORAL:
        return {"dates" if dtype.kind == "M" else "times"}
    return {nouns(dtype)}


def _item_families(item: Value) -> set[str]:
    if isinstance(item, Collection):
        return {item.noun}
    return _families(as_array(item)) if _size(item) else {"text"}


def _is_blank(column: Array) -> bool:
    if column.dtype == OBJECT:
        return not any(map(_size, column.flat))
    missing = column == ord(" ") if column.dtype == CHAR else missing_items(column)
    return not column.size or (missing is not None and bool(missing.all()))


def _contents(column: Array) -> str:
    if column.dtype == OBJECT:
        return "strings" if holds_text(column) else " and ".join(sorted(_families(column)))
    return nouns(column.dtype)
