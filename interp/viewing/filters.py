"""A viewer's filters. Each is a condition of esql, so the line that it shows does just the same."""

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from interp.display.cells import EXACT, cells
from interp.errors import EliError
from interp.esql.evaluator import Steps
from interp.esql.parser import Statement
from interp.esql.scope import Rows, Surroundings
from interp.esql.selection import filtered
from interp.primitives.table import FUNCTIONS
from interp.syntax.literals import quoted, symbol_literal
from interp.syntax.resolve import Role
from interp.values.attached import Attached
from interp.values.context import Context
from interp.values.kinds import CHAR, OBJECT, SYMBOL, Array
from interp.values.model import Value, as_array, text_of
from interp.values.symbols import spelled
from interp.values.tables import Table

_T = TypeVar("_T")


class Filter(NamedTuple):
    """Of one column. Its values and bounds are ELI literals."""

    column: int
    name: str  # of that column, which another may have replaced since
    values: tuple[str, ...] | None = None
    excludes: bool = False  # whether those are the values to leave out
    low: str = ""
    high: str = ""
    text: str = ""  # to be contained, with the wildcards of LIKE

    def conditions(self, name: str) -> list[str]:
        found = [] if self.values is None else [_among(name, self.values, self.excludes)]
        found += [f"{name}>={self.low}"] * bool(self.low) + [f"{name}<={self.high}"] * bool(
            self.high
        )
        return found + [f"{name} LIKE {quoted(f'%{self.text}%')}"] * bool(self.text)


def _among(name: str, values: Sequence[str], excludes: bool) -> str:
    if not values:
        return f"{name}{'=' if excludes else '~='}{name}"
    if values[0].startswith("'"):
        return f"{'~' * excludes}{name} IN ({','.join(values)})"
    if len(values) == 1:
        return f"{name}{'~' * excludes}={values[0]}"
    return f"{'~' * excludes}{name} IN {' '.join(values)}"


def literals(items: Array) -> list[str]:
    if items.dtype == SYMBOL:
        return [symbol_literal(each) if each else "`''" for each in spelled(items)]
    if items.dtype in (CHAR, OBJECT):
        return [quoted(text_of(np.asarray(item, CHAR))) for item in items]
    return cells(items, EXACT)


def query_text(source: str, conditions: Sequence[str], order: str = "") -> str:
    where = f" WHERE {', '.join(conditions)}" * bool(conditions)
    return f"SELECT FROM {source}{where}" + f" ORDER BY {order}" * bool(order)


def _surroundings(env: Context) -> Surroundings:
    """With none of the user's names, so that no function of theirs runs."""

    def undefined(name: str) -> EliError:
        return EliError("value error", f"there is no column {name}")

    return Surroundings(
        env, lambda _: Role.UNDEFINED, FUNCTIONS.__getitem__, lambda _: 0, dict, undefined
    )


def _finished(env: Context, steps: Steps[_T]) -> _T:
    result: Value | None = None
    try:
        while True:
            call = steps.send(result)
            assert call.right is not None
            result = call.function.apply(env, call.left, call.right)
    except StopIteration as end:
        value: _T = end.value
        return value
    finally:
        steps.close()


def rows_kept(env: Context, filters: Sequence[Filter], columns: Sequence[Value]) -> Array:
    """There is a column for each filter."""
    names = tuple(f"c{number}" for number in range(len(filters)))
    tests = [
        test for each, name in zip(filters, names, strict=True) for test in each.conditions(name)
    ]
    outside = _surroundings(env)
    query = Statement([query_text("t", tests)], outside.roles).query(names)
    rows = _finished(
        env, filtered(outside, Rows("the table", Table(names, tuple(columns))), query.constraints)
    )
    return np.arange(rows.size) if rows.chosen is None else as_array(rows.chosen)


def fetched(env: Context, table: Attached, text: str) -> Table:
    from interp.esql.translation.queries import select_attached

    outside = _surroundings(env)
    statement = Statement([text], outside.roles)
    steps = select_attached(
        outside, table, "", lambda rows: statement.query(rows.table.names), as_table=True
    )
    answer = _finished(env, steps)
    assert isinstance(answer, Table)
    return answer
