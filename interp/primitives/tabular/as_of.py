"""`aj`, the as-of join."""

from collections.abc import Sequence

import numpy as np

from interp.errors import EliError
from interp.primitives.structural.sorting import grade
from interp.primitives.table import dyadic
from interp.primitives.tabular.columns import column_named, missing_items
from interp.primitives.tabular.joins import matching_keys, with_matches
from interp.primitives.tabular.keys import in_one_form, locate_keys
from interp.values import gaps
from interp.values.coerce import texts
from interp.values.context import Context
from interp.values.kinds import FLOAT, GAPPED, INT, REAL, SYMBOL, TEMPORAL, Array, nouns
from interp.values.limits import reserve
from interp.values.model import List, Value, as_array, items_of
from interp.values.tables import Table, Tabular, decoded, unkeyed


@dyadic(
    "aj",
    "as-of join",
    "",
    "In keys aj (t;u), adds to each row of t the latest row of u whose last key is not later and "
    "whose other keys are equal.",
    "`at aj (([] at<-10:05 10:20);([] at<-10:00 10:15;price<-7 8))",
)
def as_of_join(env: Context, left: Value, right: Value) -> Value:
    pair = items_of(right) if isinstance(right, List) else []
    if len(pair) != 2 or not isinstance(pair[0], Tabular) or not isinstance(pair[1], Tabular):
        raise EliError("domain error", "aj needs two tables in memory, as in `sym `at aj (t;u)")
    names, other = texts(left, "the names of the keys"), unkeyed(pair[1])
    if not names:
        raise EliError("length error", "aj needs at least one key, the time")
    theirs = [column_named(other, name, "the right table") for name in names]
    mine = matching_keys(env, unkeyed(pair[0]), Table(tuple(names), tuple(theirs)))
    reserve((pair[0].shape[0] + other.shape[0],), 48)
    if pair[0].shape[0] and other.shape[0]:
        places = _latest(env, names[-1], theirs, mine)
    else:
        places = np.zeros(pair[0].shape[0], INT)
    added = {n: c for n, c in zip(other.names, other.columns, strict=True) if n not in names}
    columns = Table(tuple(added), tuple(added.values()))
    return with_matches(env, "aj", pair[0], columns, places, other.shape[0])


def _latest(env: Context, name: str, known: Sequence[Value], sought: Sequence[Value]) -> Array:
    """For each sought row the known row that it joins, or the number of those.

    A row's group and its rank in time make one integer, so that one sort and one search do it.
    """
    times, wanted = (as_array(decoded(env, x)) for x in in_one_form(env, known[-1], sought[-1]))
    for side in times, wanted:
        if side.dtype not in REAL | TEMPORAL | {GAPPED} or side.ndim > 1:
            raise EliError(
                "domain error",
                f"the last key must hold times, dates or numbers, and {name} has "
                f"{nouns(side.dtype)}",
            )
    count, absent, unknown = len(times), missing_items(times), missing_items(wanted)
    times, wanted = _ordered(env, times, wanted)
    groups, own = _groups(env, known[:-1], sought[:-1], count, len(wanted))
    rows = np.flatnonzero(~absent) if absent is not None and absent.any() else None
    if rows is not None:
        times = times[rows]
    if not times.size:
        return np.full(len(wanted), count)
    if not (times[1:] >= times[:-1]).all():
        order = grade(env, times)
        times, rows = times[order], order if rows is None else rows[order]
    shift = count.bit_length()
    keys = (groups if rows is None else groups[rows]).astype(INT) << shift
    keys |= np.arange(keys.size)
    env.poll()
    keys.sort()
    at = _search(env, keys, (own.astype(INT) << shift) + _search(env, times, wanted) - 1) - 1
    found = keys[at]
    fits = (at >= 0) & (found >> shift == own)
    found &= (1 << shift) - 1
    fits = fits if unknown is None else fits & ~unknown
    return np.where(fits, found if rows is None else rows[found], count)


def _ordered(env: Context, times: Array, wanted: Array) -> tuple[Array, Array]:
    """As numbers of one kind. A float is not later than another that it equals."""
    if FLOAT in (times.dtype, wanted.dtype):
        times, wanted = (gaps.as_floats(side).astype(FLOAT) for side in (times, wanted))
        with np.errstate(over="ignore"):
            return times, np.nan_to_num(wanted + env.ct * np.abs(wanted))
    times, wanted = (x.view(INT) if x.dtype.kind in "mM" else x for x in (times, wanted))
    return times.astype(INT, copy=False), wanted.astype(INT, copy=False)


def _groups(
    env: Context, known: Sequence[Value], sought: Sequence[Value], count: int, wanted: int
) -> tuple[Array, Array]:
    """Numbers below 2*.31, or at most `count`, that are equal where the rows are."""
    if not known:
        return np.zeros(count, INT), np.zeros(wanted, INT)
    a, b = known[0], sought[0]
    are_simple = len(known) == 1 and isinstance(a, np.ndarray) and isinstance(b, np.ndarray)
    if are_simple and as_array(a).dtype == as_array(b).dtype == SYMBOL:
        return as_array(a), as_array(b)
    return locate_keys(env, known, known), locate_keys(env, known, sought)


def _search(env: Context, ascending: Array, wanted: Array) -> Array:
    """How many items are no greater than each. In order, the searches stay within the cache."""
    env.poll()
    if (wanted[1:] >= wanted[:-1]).all():
        return np.searchsorted(ascending, wanted, "right")
    order, counts = grade(env, wanted), np.empty(len(wanted), INT)
    counts[order] = np.searchsorted(ascending, wanted[order], "right")
    return counts
