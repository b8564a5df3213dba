"""Which numbers in a value are to be drawn, and against what."""

from typing import Literal, NamedTuple

import numpy as np

from interp.display.cells import cells
from interp.display.items import items_in
from interp.display.text import preview
from interp.errors import EliError, plural
from interp.esql.groups import Groups
from interp.primitives.tabular.columns import column_named, without
from interp.values import coerce, gaps
from interp.values.context import Context
from interp.values.kinds import (
    CHAR,
    COMPLEX,
    DATE,
    DATETIME,
    FLOAT,
    GAPPED,
    MONTH,
    NUMBERS,
    OBJECT,
    REAL,
    SYMBOL,
    TEMPORAL,
    TIME,
    Array,
    nouns,
)
from interp.values.limits import reserve
from interp.values.model import (
    List,
    Value,
    as_array,
    is_scalar,
    items_of,
    shape_of,
    simplified,
)
from interp.values.tables import Dictionary, KeyedTable, Table, decoded, unkeyed

# Dates are seconds from 1970, clock times seconds from midnight, and labels stand at 0, 1, 2, ...
Scale = Literal["index", "number", "date", "clock", "label", "log"]

MOST_LABELS = 10_000
_DRAWN = REAL | {GAPPED}
_GRAINS = {DATE: 86_400.0, MONTH: 30 * 86_400.0}
_LARGEST = 1e150  # the arithmetic of an axis overflows not far beyond it


class Axis(NamedTuple):
    scale: Scale
    places: Array
    name: str = ""
    labels: tuple[str, ...] = ()
    grain: float = 0.0  # seconds; ticks between two dates or two months would mean nothing


class Data(NamedTuple):
    """Floats of its own, with NaN for a missing value."""

    x: Axis
    y: Array  # a row for each series
    names: tuple[str, ...]  # of the series; none where they are just numbered
    origin: int
    bars: bool = False  # whether bars suit it better than lines
    keyed: bool = False  # whether x is a key, so that the order of the points means nothing
    note: str = ""
    present: Array | None = None  # if a column's values name the series: where each has a row
    measure: str = ""  # and then what they all measure


def data_of(env: Context, x: Value | None, y: Value, by: str = "") -> Data:
    """`by` names a table's column that has a series for each of its values."""
    if isinstance(y, Table | KeyedTable):
        return _split(env, x, y, by) or _table(env, x, y)
    if by:
        raise EliError("domain error", "by: names a column, so it needs a table")
    if isinstance(y, Dictionary):
        values = simplified(decoded(env, y.values))
        if isinstance(values, List):
            return _data(env, x, _series(env, values), _labels(env, items_in(env, y.keys)))
        keyed = _data(env, y.keys if x is None else x, _series(env, values), labelled=x is None)
        return keyed._replace(bars=True, keyed=x is None)
    return _data(env, x, _series(env, y))


def _series(env: Context, y: Value) -> Array:
    """A row for a vector, for each column of a matrix, or for each vector in a list."""
    y = simplified(decoded(env, y))
    if isinstance(y, List) and y.items.ndim == 1:
        what = "each item of a list to be plotted"
        vectors = [coerce.vector(coerce.reals(env, item, what), what) for item in items_of(y)]
        shape = len(vectors), max(map(len, vectors), default=0)
        reserve(shape)
        rows = np.full(shape, np.nan)
        for row, vector in zip(rows, vectors, strict=True):
            row[: len(vector)] = vector
        return rows
    array = coerce.reals(env, y, "what is plotted")
    if array.ndim > 2:
        given = coerce.describe_shape(array.shape)
        raise EliError("rank error", f"a plot takes a vector or a matrix, not {given}")
    reserve(array.shape, 24)
    return np.array(array.T, FLOAT, order="C", ndmin=2)


def _data(
    env: Context, x: Value | None, y: Array, names: tuple[str, ...] = (), *, labelled: bool = False
) -> Data:
    count = y.shape[1]
    _check(y, "there are no numbers to plot")
    numbered = Axis("index", np.arange(env.io, count + env.io, dtype=FLOAT))
    if x is None:
        return Data(numbered, y, names, env.io)
    places = _vector(env, x)
    if len(places) != count:
        has = plural(len(places), "item")
        raise EliError("length error", f"x has {has}, and there are {count} to plot against it")
    if places.dtype in NUMBERS | TEMPORAL and not (labelled and count <= MOST_LABELS):
        return Data(_measured(env, places), y, names, env.io)
    if count > MOST_LABELS:
        return Data(numbered, y, names, env.io, note="There are too many labels to show.")
    axis = Axis("label", np.arange(count, dtype=FLOAT), labels=_labels(env, places))
    return Data(axis, y, names, env.io, bars=True)


def _vector(env: Context, x: Value) -> Array:
    x = simplified(decoded(env, x))
    array = as_array(x)
    if array.dtype == CHAR and array.ndim == 2:
        return items_in(env, x)
    return coerce.vector(array, "x")


def _labels(env: Context, items: Array) -> tuple[str, ...]:
    if items.dtype != OBJECT:
        return tuple(cells(items, env.pp, backticks=False))
    return tuple(preview(env, item).strip("'`") for item in items)


def _measured(env: Context, places: Array) -> Axis:
    if places.dtype in NUMBERS:
        axis = Axis("number", coerce.reals(env, places, "x").astype(FLOAT))
    else:
        is_date = places.dtype.kind == "M"
        ticks = places.astype(DATETIME) - np.datetime64(0, "ms") if is_date else places.astype(TIME)
        axis = Axis("date" if is_date else "clock", ticks / np.timedelta64(1, "s"))
        axis = axis._replace(grain=_GRAINS.get(places.dtype, 0.0))
    _check(axis.places, "every item of x is missing")
    return axis


def _check(numbers: Array, if_none: str) -> None:
    if np.isnan(numbers).all():
        raise EliError("domain error", if_none)
    if max(np.fmax.reduce(numbers, None), -np.fmin.reduce(numbers, None)) > _LARGEST:
        raise EliError("limit error", "a plot's numbers must lie between _1e150 and 1e150")


def _table(env: Context, x: Value | None, table: Table | KeyedTable) -> Data:
    """The numeric columns, against x, a column that x names, a lone key, or a leading label."""
    values = table.values if isinstance(table, KeyedTable) else table
    keys = table.keys if isinstance(table, KeyedTable) else Table((), ())
    fields = dict(zip(keys.names + values.names, keys.columns + values.columns, strict=True))
    kinds = {name: items_in(env, column, slice(0)).dtype for name, column in fields.items()}
    against = ""
    if x is not None and is_scalar(x) and as_array(x).dtype == SYMBOL:
        against = coerce.text(x, "a column's name")
        if against not in fields:
            known = ", ".join(fields)
            raise EliError("value error", f"the table has no column {against}; it has {known}")
    elif x is None and len(keys.names) == 1:
        against = keys.names[0]
    elif x is None and not keys.names and fields and kinds[values.names[0]] not in _DRAWN:
        against = values.names[0]
    others = [name for name in values.names if name != against]
    drawn = [name for name in others if kinds[name] in _DRAWN]
    if not drawn:
        found = " and ".join(dict.fromkeys(_noun(kinds[name]) for name in others or fields))
        raise EliError("domain error", f"a plot needs a column of numbers; here are only {found}")
    reserve((len(drawn), shape_of(table)[0]), 24)
    y = np.array([gaps.as_floats(items_in(env, fields[name])) for name in drawn], FLOAT)
    data = _data(env, fields[against] if against else x, y, tuple(drawn))
    left_out = ", ".join(name for name in others if name not in drawn)
    note = f"{data.note} Not numbers, so left out: {left_out}." if left_out else data.note
    return data._replace(
        x=data.x._replace(name=against), keyed=against in keys.names, note=note.strip()
    )


def _split(env: Context, x: Value | None, table: Table | KeyedTable, by: str) -> Data | None:
    """With several keys, one is x, and there is a series for each value of the others."""
    plain, keys = unkeyed(table), list(table.keys.names) if isinstance(table, KeyedTable) else []
    is_name = x is not None and is_scalar(x) and as_array(x).dtype == SYMBOL
    if x is not None and not is_name:
        if by:
            raise EliError("domain error", "with by:, x is a column too, as in x:day")
        return None
    against = coerce.text(x, "a column's name") if x is not None else ""
    against = against or next((name for name in plain.names if name != by), "")
    if not by and (len(keys) < 2 or against not in keys):
        return None
    splits = [by] if by else [name for name in keys if name != against]
    across = column_named(plain, against)
    sides = [
        Groups(env, plain.shape[0], each)
        for each in ([across], [column_named(plain, n) for n in splits])
    ]
    rest = without(plain, [against, *splits, *keys])
    whole = _table(env, None, KeyedTable(Table((against,), (across,)), rest))
    points, series = sides
    reserve((len(whole.y), series.count, points.count), 24)
    present = np.zeros((series.count, points.count), bool)
    present[series.numbers, points.numbers] = True
    if np.count_nonzero(present) < plain.shape[0]:
        both = ",".join([against, *splits])
        raise EliError(
            "domain error", f"several rows have the same {both}; aggregate them first, BY {both}"
        )
    y = np.full((len(whole.y), *present.shape), np.nan)
    y[:, series.numbers, points.numbers] = whole.y
    parts = zip(*(_labels(env, items_in(env, key)) for key in series.keys), strict=True)
    labels = [" ".join(word or "(missing)" for word in words) for words in parts]
    is_one = len(whole.names) == 1
    names = tuple(each if is_one else f"{each} {name}" for name in whole.names for each in labels)
    data = _data(env, points.keys[0], y.reshape(-1, points.count), names)
    return data._replace(
        x=data.x._replace(name=against),
        keyed=True,
        note=whole.note if data.x.scale == whole.x.scale else data.note,
        present=np.tile(present, (len(whole.y), 1)),
        measure=whole.names[0] if is_one else "",
    )


def _noun(dtype: np.dtype[np.generic]) -> str:
    if dtype == OBJECT:
        return "lists"
    return "complex numbers" if dtype == COMPLEX else nouns(dtype)
