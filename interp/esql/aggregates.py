"""SUM, COUNT, AVG, MIN, MAX, FIRST and LAST: one value for each group. All skip missing values."""

from collections.abc import Callable
from functools import partial

import numpy as np

from interp.errors import EliError
from interp.esql.groups import Groups
from interp.esql.statistics import median, standard_deviation
from interp.esql.tree import AGGREGATES
from interp.primitives.scalar.dispatch import exact_or_float, magnitude
from interp.primitives.structural.sorting import grade, sort_keys
from interp.primitives.tabular.columns import as_column, missing_items, rows_or_missing
from interp.values import gaps
from interp.values.coerce import numbers
from interp.values.kinds import FLOAT, GAPPED, INT, MAX_INT, MIN_INT, WHOLE, Array
from interp.values.model import Value, as_array
from interp.values.tables import decoded


def _items(groups: Groups, column: Value) -> Array:
    return gaps.plain(as_array(decoded(groups.env, column)))


def _missing(items: Array) -> Array | None:
    """Where values are missing, if any is."""
    marks = missing_items(items) if items.ndim == 1 else None
    return marks if marks is not None and marks.any() else None


def count(groups: Groups, column: Value) -> Array:
    missing = _missing(_items(groups, column))
    return groups.sizes if missing is None else groups.fold(np.add, (~missing).astype(INT), 0)


def total(groups: Groups, column: Value) -> Array:
    items = _items(groups, column).reshape(-1)
    items = gaps.filled(items) if items.dtype == GAPPED else numbers(items, "what is added up")
    if items.dtype in WHOLE:
        wrapped = groups.fold(np.add, items.astype(INT, copy=False), 0)
        bound = magnitude(items) * items.size
        return exact_or_float(bound, wrapped, lambda: groups.fold(np.add, items.astype(FLOAT), 0))
    totals = groups.fold(np.add, items, 0)
    if np.isnan(totals).any():
        totals = groups.fold(np.add, np.where(np.isnan(items), 0, items), 0)
    if not np.isfinite(totals).all():
        raise EliError("domain error", "the sum is beyond the largest number, about 1.8e308")
    return totals


def average(groups: Groups, column: Value) -> Array:
    counts = count(groups, column)
    return np.asarray(total(groups, column) / np.where(counts, counts, np.nan))


def _end(groups: Groups, column: Value, skipped: Array | None, *, last: bool) -> Value:
    """The column at the first or the last row of each group that is not skipped."""
    rows, none = np.arange(groups.size), -1 if last else groups.size
    if skipped is not None:
        rows[skipped] = none
    found = groups.fold(np.maximum if last else np.minimum, rows, none)
    return rows_or_missing(groups.env, column, np.where(found == none, groups.size, found))


def end(groups: Groups, column: Value, *, last: bool) -> Value:
    return _end(groups, column, _missing(_items(groups, column)), last=last)


def extreme(groups: Groups, column: Value, *, largest: bool) -> Value:
    items = _items(groups, column)
    function, start = (np.maximum, MIN_INT) if largest else (np.minimum, MAX_INT)
    if items.dtype == FLOAT:
        return groups.fold(np.fmax if largest else np.fmin, items, np.nan)
    if items.dtype == INT and groups.size:
        return groups.fold(function, items, start)
    if items.dtype == GAPPED:
        # A gap is the least integer, and one less than that wraps round to the largest.
        shift = 0 if largest else 1
        return (groups.fold(function, gaps.bits(items) - shift, start) + shift).view(GAPPED)
    if items.ndim == 1 and items.dtype.kind != "c":
        ranks = sort_keys(groups.env, items).astype(INT)
    else:
        ranks = np.argsort(grade(groups.env, items))
    missing = _missing(items)
    if missing is not None:
        ranks[missing] = start
    beaten = ranks != groups.fold(function, ranks, start)[groups.numbers]
    return _end(groups, column, beaten if missing is None else beaten | missing, last=False)


_BODIES: dict[str, Callable[[Groups, Value], Value]] = {
    AGGREGATES["SUM"]: total,
    AGGREGATES["COUNT"]: count,
    AGGREGATES["AVG"]: average,
    AGGREGATES["MIN"]: partial(extreme, largest=False),
    AGGREGATES["MAX"]: partial(extreme, largest=True),
    AGGREGATES["FIRST"]: partial(end, last=False),
    AGGREGATES["LAST"]: partial(end, last=True),
    AGGREGATES["MEDIAN"]: median,
    AGGREGATES["SDEV"]: standard_deviation,
}


def aggregate(name: str, groups: Groups, column: Value) -> Value:
    """A column with a row for each group."""
    return _BODIES[name](groups, as_column(f"of {name.strip('<>')}", column))
