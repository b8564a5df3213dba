"""What a column holds, and what a selection adds up to."""

import math
from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np

from interp.display.cells import cells
from interp.display.items import items_in
from interp.esql.aggregates import total
from interp.esql.groups import Groups
from interp.primitives.structural.sorting import grade
from interp.primitives.tabular.columns import is_string
from interp.primitives.tabular.filling import is_text_column, missing_rows
from interp.values import gaps
from interp.values.context import Context
from interp.values.kinds import FLOAT, GAPPED, INT, OBJECT, REAL, SYMBOL, TEMPORAL, Array
from interp.values.model import List, Value, as_array, from_array, shape_of, simplified
from interp.values.tables import rows_at
from interp.viewing import cell_text
from interp.viewing.filters import literals

MOST_LISTED = 1000
_BINS = 24
_MEASURED = REAL | {GAPPED}


class Totals(NamedTuple):
    """Each figure is as ELI displays it, or empty if it does not apply."""

    cells: int
    missing: int
    sum: str = ""
    mean: str = ""
    least: str = ""
    greatest: str = ""


class Choice(NamedTuple):
    text: str  # empty for the missing value
    literal: str
    rows: int


class Summary(NamedTuple):
    name: str
    form: Literal["ordered", "text", "other"]  # whether it can be filtered by a range, or by text
    totals: Totals
    distinct: int | None
    choices: tuple[Choice, ...]  # the commonest values, in ascending order
    histogram: tuple[int, ...] = ()  # of equal bins, from the least to the greatest
    note: str = ""


def _text(env: Context, number: object) -> str:
    return cells(np.array([number]), env.pp)[0]


def totals_of(env: Context, columns: Iterable[Value]) -> Totals:
    count = missing = numbers = 0
    sums: list[int | float] = []
    ends: dict[object, list[Array]] = {}
    for column in columns:
        env.poll()
        env.meter.tick()
        column = simplified(column)
        absent = missing_rows(column)
        count, missing = count + absent.size, missing + int(np.count_nonzero(absent))
        if isinstance(column, List) and not is_text_column(column):
            kept = [x for x in column.items[~absent] if type(x) in (bool, int, float)]
            items = np.array(kept)
        elif isinstance(column, List) or as_array(column).dtype not in _MEASURED | TEMPORAL:
            continue
        else:
            items = gaps.plain(as_array(column)[~absent] if absent.any() else as_array(column))
        if items.size:
            family = items.dtype if items.dtype in TEMPORAL else FLOAT
            ends.setdefault(family, []).append(np.array([items.min(), items.max()]))
            if family == FLOAT:
                numbers += items.size
                sums.append(_sum(env, items))
    totals = Totals(count, missing)
    if found := ends.get(FLOAT) or (next(iter(ends.values())) if len(ends) == 1 else None):
        both = np.concatenate(found)
        totals = totals._replace(least=_text(env, both.min()), greatest=_text(env, both.max()))
    if numbers and math.isfinite(whole := sum(sums)):
        exact = str(whole).replace("-", "_") if isinstance(whole, int) else _text(env, whole)
        totals = totals._replace(sum=exact, mean=_text(env, whole / numbers))
    return totals


def _sum(env: Context, items: Array) -> int | float:
    if items.dtype == FLOAT:
        with np.errstate(all="ignore"):
            return float(items.sum())
    whole: int | float = total(Groups(env, items.size), items).item()
    return whole


def summary_of(env: Context, name: str, column: Value) -> Summary:
    """`column` is no enumeration."""
    column = simplified(column)
    totals, size = totals_of(env, [column]), shape_of(column)[0]
    kind = OBJECT if isinstance(column, List) else as_array(column).dtype
    is_text = kind == SYMBOL or is_text_column(column) or is_string(column)
    if not is_text and kind not in _MEASURED | TEMPORAL:
        return Summary(name, "other", totals, None, ())
    histogram: tuple[int, ...] = ()
    if is_text:
        groups = Groups(env, size, [column])
        values, counts = groups.keys[0], groups.sizes
    else:
        items = as_array(column)
        keys, counts = np.unique(
            items.view(INT) if items.dtype.kind in "mM" else items, return_counts=True
        )
        values = keys.view(items.dtype)
        histogram = _histogram(as_array(values), counts)
    distinct = counts.size - bool(totals.missing)
    listed = np.arange(counts.size)
    if counts.size > MOST_LISTED:
        commonest = np.flatnonzero(counts > 1)
        commonest = commonest[grade(env, counts[commonest], descending=True)]
        listed = np.sort(
            np.concatenate([commonest, np.flatnonzero(counts == 1)[:MOST_LISTED]])[:MOST_LISTED]
        )
    shown = items_in(env, rows_at(values, listed))
    absent = missing_rows(from_array(shown))
    parts = zip(
        cell_text.shown(env, shown), absent, literals(shown), counts[listed].tolist(), strict=True
    )
    choices = tuple(Choice("" if gap else cell.text, literal, n) for cell, gap, literal, n in parts)
    choices = tuple(sorted(choices, key=lambda choice: bool(choice.text)))
    return Summary(name, "text" if is_text else "ordered", totals, distinct, choices, histogram)


def _histogram(values: Array, counts: Array) -> tuple[int, ...]:
    there = ~missing_rows(values)
    places = (values.view(INT) if values.dtype.kind in "mM" else values)[there].astype(FLOAT) / 2
    if places.size < 2 or (span := places[-1] - places[0]) <= 0:
        return ()
    is_few = (
        values.dtype != FLOAT and 2 * span < 2 * _BINS
    )  # a bin for each, so that none is favoured
    bins = int(2 * span) + 1 if is_few else _BINS
    numbers = np.minimum((places - places[0]) / span * bins, bins - 1).astype(INT)
    return tuple(np.bincount(numbers, counts[there], bins).astype(INT).tolist())
