"""MEDIAN and SDEV for each group. Both skip missing values."""

import numpy as np

from interp.errors import EliError
from interp.esql.groups import Groups, Runs
from interp.primitives.operators.by_rows import row_by_row
from interp.primitives.structural.sorting import grade
from interp.values.coerce import reals
from interp.values.kinds import FLOAT, INT, Array
from interp.values.limits import reserve
from interp.values.model import Value
from interp.values.packed import Ragged, offsets_of
from interp.values.tables import decoded

_FEW_GROUPS = 2000  # for which a call each costs less than sorting the values of each


def _present(groups: Groups, column: Value, what: str) -> tuple[Array, Array, Array]:
    """The values as floats, where they are not missing, and how many each group has."""
    reserve((groups.size,), 40)
    values = reals(groups.env, decoded(groups.env, column), what).astype(FLOAT, copy=False)
    there = ~np.isnan(values)
    return values, there, groups.sizes if there.all() else groups.fold(np.add, there.astype(INT), 0)


def median(groups: Groups, column: Value) -> Array:
    values, there, counts = _present(groups, column, "what MEDIAN is taken of")
    numbers = groups.numbers
    if not there.all():
        values, numbers = values[there], numbers[there]
    if not values.size:
        return np.full(groups.count, np.nan)
    starts = np.cumsum(counts) - counts
    low, high = starts + (counts - 1) // 2, starts + counts // 2
    if groups.count > _FEW_GROUPS:
        values = values if isinstance(groups, Runs) else values[grade(groups.env, numbers)]
        in_order = row_by_row(groups.env, Ragged(values, offsets_of(counts)), np.sort)
        assert in_order
        values = in_order.data
    else:
        values = values.copy() if groups.is_whole else values[grade(groups.env, numbers)]
        for start, count in zip(starts.tolist(), counts.tolist(), strict=True):
            groups.env.poll()
            if count:
                values[start : start + count].partition([(count - 1) // 2, count // 2])
    a, b = values.take(low, mode="clip"), values.take(high, mode="clip")
    return np.where(counts, np.where(a == b, a, a / 2 + b / 2), np.nan)


def standard_deviation(groups: Groups, column: Value) -> Array:
    """From the distances to the mean, since a sum of squares loses the digits of large values."""
    values, there, counts = _present(groups, column, "what SDEV is taken of")
    with np.errstate(all="ignore"):
        least = groups.fold(np.fmin, values, np.nan)
        values = np.where(there, values - least[groups.numbers], 0)
        means = groups.fold(np.add, values, 0) / counts
        distances = np.where(there, values - means[groups.numbers], 0)
        squares = groups.fold(np.add, distances * distances, 0)
    if not np.isfinite(squares).all():
        raise EliError("domain error", "the squares are beyond the largest number, about 1.8e308")
    return np.sqrt(squares / np.where(counts > 1, counts - 1, np.nan))
