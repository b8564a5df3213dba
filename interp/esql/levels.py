"""A value in a query varies with nothing, with the group or with the row. This converts them."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from interp.errors import EliError, plural
from interp.esql.groups import Groups
from interp.primitives.tabular.columns import is_string, repeated
from interp.values.kinds import INT, Array
from interp.values.model import (
    EMPTY,
    List,
    Packed,
    Value,
    as_array,
    from_array,
    items_of,
    make_list,
    shape_of,
)
from interp.values.nesting import unified
from interp.values.packed import Ragged
from interp.values.tables import cell_at, decoded, rows_at


class Level(IntEnum):
    NOTHING = 0
    GROUP = 1
    ROW = 2


class Operand(NamedTuple):
    """At the level of groups or rows, `value` is a column with a row for each."""

    level: Level
    value: Value


class Texts(Operand):
    """An aggregate of a column of strings. Each group's string is one cell, and not a vector."""

    __slots__ = ()


def is_ragged(operand: Operand) -> bool:
    """Whether some group has more than a scalar."""
    return operand.level is Level.GROUP and isinstance(operand.value, List)


def fills_a_row(operand: Operand) -> bool:
    """Whether it is one value for each group: a scalar, a text or the result of an aggregate."""
    level, value = operand
    if level is Level.NOTHING:
        return not shape_of(value) or is_string(value)
    return level is Level.GROUP and (type(operand) is Texts or not is_ragged(operand))


def pieces(groups: Groups, operand: Operand) -> list[Value]:
    """An operand's value in each group."""
    level, value = operand
    if level is Level.GROUP:
        if type(value) is List or (type(value) is np.ndarray and value.ndim == 1):
            return items_of(value)
        return [cell_at(value, group) for group in range(groups.count)]
    if level is Level.NOTHING or groups.is_whole:
        return [value] * groups.count
    return [rows_at(value, rows) for rows in groups.members]


def as_list(groups: Groups, operand: Operand) -> Value | None:
    """The same as one array with an item for each group, or one for all, if that is soon had."""
    level, value = operand
    if level is Level.NOTHING:
        return make_list([value])
    if level is Level.ROW:
        return groups.split(value)
    is_plain = isinstance(value, List) or (type(value) is np.ndarray and value.ndim == 1)
    return value if is_plain else None


def per_group(groups: Groups, operand: Operand) -> Value:
    """A column with a row for each group. What varies by row becomes a list of vectors."""
    if operand.level is Level.GROUP:
        return operand.value
    if fills_a_row(operand):
        return repeated(operand.value, groups.count)
    split = groups.split(operand.value) if operand.level is Level.ROW else None
    return split or make_list(pieces(groups, operand))


def per_row(groups: Groups, operand: Operand) -> Value:
    """A column in which each row has its group's value, or its own item of that."""
    level, value = operand
    if fills_a_row(operand):
        return rows_at(value, groups.numbers) if level else repeated(value, groups.size)
    if level is Level.ROW or (level is Level.NOTHING and shape_of(value)[0] == groups.size):
        return value
    places = np.empty(groups.size, INT)
    if type(value) is Packed and level is Level.GROUP and not groups.is_whole:
        vectors = Ragged.of(value)
        if np.array_equal(vectors.lengths, groups.sizes):
            places[groups.order] = np.arange(groups.size)
            return vectors.data.take(places)
    parts = [
        _stretched(as_array(decoded(groups.env, piece)), size)
        for piece, size in zip(pieces(groups, operand), groups.sizes.tolist(), strict=True)
    ]
    if not parts:
        return EMPTY
    if len({part.shape[1:] for part in parts}) > 1:
        raise EliError("rank error", "this gives values of different shapes for the groups")
    joined = from_array(np.concatenate(unified(parts)))
    places[groups.order] = np.arange(groups.size)
    return rows_at(joined, places)


def _stretched(piece: Array, size: int) -> Array:
    if piece.shape[:1] not in ((), (1,), (size,)):
        given = plural(len(piece), "value")
        raise EliError("length error", f"this gives {given} for {plural(size, 'row')}")
    return np.broadcast_to(piece, (size, *piece.shape[1:]))
