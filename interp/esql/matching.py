"""`=`, `~=` and IN between a column and values of another kind, or of another form."""

import re

import numpy as np

from interp.errors import EliError
from interp.esql.levels import Level, Operand
from interp.primitives.table import FUNCTIONS
from interp.primitives.tabular.columns import missing_items
from interp.primitives.tabular.keys import (
    are_alike_in_time,
    clashing_kinds,
    holds_text,
    in_one_form,
)
from interp.syntax import tree
from interp.values import temporal
from interp.values.coerce import text
from interp.values.context import Context
from interp.values.kinds import (
    CHAR,
    DATETIME,
    FLOAT,
    OBJECT,
    SYMBOL,
    TEMPORAL,
    TIME,
    Array,
    DType,
    nouns,
)
from interp.values.model import Collection, as_array, from_array, items_of
from interp.values.tables import decoded

EQUALITIES = (FUNCTIONS["="], FUNCTIONS["~="], FUNCTIONS["?"])
_CLOCK = r"\d\d:\d\d(?::\d\d(?:\.\d{1,3})?)?"
_DAY = re.compile(rf"(\d{{4}})[-./](\d\d?)(?:m|[-./](\d\d?)(?:[ T]({_CLOCK}))?)?")


def comparable(
    env: Context, node: tree.Apply, spelling: str, left: Operand, right: Operand
) -> list[Operand]:
    """The two sides in one form. A literal that nothing on the other side can equal is an error."""
    one, other = decoded(env, left.value), decoded(env, right.value)
    if isinstance(one, Collection) or isinstance(other, Collection):
        return [left, right]
    a, b = as_array(one), as_array(other)
    if any(side.ndim > 1 + (side.dtype == CHAR) for side in (a, b)):
        return [left, right]
    x, y = np.atleast_1d(a, b)
    if spelling == "?":
        y = _with_times(x, y)
    if problem := _mismatch(env, *((y, x) if left.level is Level.NOTHING else (x, y))):
        if _is_literal(node.left) or _is_literal(node.right):
            raise EliError("type error", problem)
        env.hint(problem)  # a program may well look for one value in any column
    elif _differ_in_form(spelling, x, y) or y.dtype != b.dtype:
        x, y = map(as_array, in_one_form(env, from_array(x), from_array(y)))
        one, other = from_array(x.reshape(a.shape[:1])), from_array(y.reshape(b.shape[:1]))
    return [Operand(left.level, one), Operand(right.level, other)]


def _differ_in_form(spelling: str, a: Array, b: Array) -> bool:
    if a.dtype in TEMPORAL:  # = brings these to one unit itself
        return spelling == "?" and a.dtype != b.dtype and are_alike_in_time(a.dtype, b.dtype)
    are_alike = a.dtype == b.dtype != OBJECT and a.ndim == b.ndim == 1
    return not are_alike and holds_text(a) and holds_text(b)


def _is_literal(node: tree.Node | None) -> bool:
    if isinstance(node, tree.Apply):
        is_fixed = isinstance(node.verb, tree.PrimitiveVerb) and node.verb.primitive.is_scalar
    else:
        is_fixed = isinstance(node, tree.Constant | tree.ListOf)
    return node is not None and is_fixed and all(map(_is_literal, node.operands()))


def _with_times(items: Array, wanted: Array) -> Array:
    """A list of dates or times, quoted or not, as a vector to seek the column's items in."""
    if items.dtype not in TEMPORAL or wanted.dtype != OBJECT or not wanted.size:
        return wanted
    finest, times = DATETIME if items.dtype.kind == "M" else TIME, []
    for item in items_of(wanted):
        if not isinstance(item, np.ndarray | np.generic) or item.dtype == SYMBOL:
            return wanted
        if item.dtype == CHAR:
            times.append(_parsed(text(item, "a date"), finest, items.dtype))
        elif are_alike_in_time(item.dtype, finest) and not item.ndim:
            times.append(np.array([item], finest))
        else:
            return wanted
    return np.concatenate(times)


def _parsed(quoted: str, dtype: DType, column: DType) -> Array:
    literal = quoted.strip()
    try:
        if dtype == TIME and re.fullmatch(_CLOCK, clock := re.sub(r"^(?=\d:)", "0", literal)):
            return temporal.parse([clock], dtype)
        if dtype == DATETIME and (day := _DAY.fullmatch(literal)):
            stamp = f"{day[1]}.{day[2]:0>2}.{day[3] or '1':0>2}T{day[4] or '00:00'}"
            return temporal.parse([stamp], dtype)
    except ValueError:
        pass  # there is no such day
    example = "09:30" if dtype == TIME else "2024-01-31"
    raise EliError(
        "domain error",
        f"this column holds {nouns(column)}, and '{quoted}' is not one; write '{example}'",
    )


def _mismatch(env: Context, items: Array, wanted: Array) -> str:
    """Why no item can equal what is wanted; empty if one can."""
    if items.dtype in TEMPORAL or holds_text(items):
        gaps = missing_items(wanted) if wanted.dtype == FLOAT and items.size else None
        if gaps is not None and gaps.size and gaps.all():
            spelling = temporal.MISSING.get(items.dtype, "`" if items.dtype == SYMBOL else "''")
            return f"0n is the missing number; in this column, a missing value is {spelling}"
    kinds = clashing_kinds(env, from_array(items), from_array(wanted))
    return f"{kinds[0]} never equal {kinds[1]}" if kinds else ""
