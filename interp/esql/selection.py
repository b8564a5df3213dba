"""Running SELECT and EXEC, and the WHERE and BY that the other queries share."""

import numpy as np

from interp.errors import EliError, Span
from interp.esql.evaluator import Evaluator, Steps
from interp.esql.groups import Groups
from interp.esql.levels import Level, Operand, fills_a_row, per_group, per_row, pieces
from interp.esql.scope import Rows, Surroundings
from interp.esql.tree import Field, Query, is_aggregation
from interp.primitives.tabular.columns import as_column, make_table
from interp.primitives.tabular.records import record_at
from interp.primitives.tabular.rows import first_equal_rows, grade_rows
from interp.syntax import tree
from interp.values.coerce import booleans, integer, vector
from interp.values.kinds import Array
from interp.values.model import Value, is_scalar, make_list, shape_of
from interp.values.symbols import symbols
from interp.values.tables import (
    Dictionary,
    Table,
    cell_at,
    decoded,
    rows_at,
    split_keys,
    table_rows,
    unkeyed,
)


class blaming:
    """Gives an error inside it this place, unless it has one."""

    __slots__ = ("span",)

    def __init__(self, span: Span) -> None:
        self.span = span

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if error is not None and isinstance(error, EliError):
            error.point_at(self.span)


def filtered(outside: Surroundings, rows: Rows, constraints: list[tree.Node]) -> Steps[Rows]:
    """Each constraint sees only the rows that those before it have kept."""
    kept: Array | None = None  # marks that have not been applied to `rows` yet
    for constraint in constraints:
        # While many rows are left, it is quicker to compare them all than to gather those.
        if kept is not None and not (
            _is_plain(constraint, rows.table.names) and np.count_nonzero(kept) * 16 > kept.size
        ):
            rows, kept = rows.narrowed(kept.nonzero()[0]), None
        evaluator = Evaluator(outside, rows)
        operand = yield from evaluator.operand(constraint)
        with blaming(constraint.span):
            marks = decoded(outside.env, per_row(evaluator.groups, operand))
            marks = vector(booleans(outside.env, marks, "a constraint"), "a constraint")
        kept = marks if kept is None else kept & marks
    return rows if kept is None else rows.narrowed(kept.nonzero()[0])


def _is_plain(node: tree.Node, columns: tuple[str, ...]) -> bool:
    """Whether a constraint is like `price<5`, so that no row's outcome depends on the others."""
    if not isinstance(node, tree.Apply) or not isinstance(node.verb, tree.PrimitiveVerb):
        return False
    sides = node.left, node.right
    return (
        node.verb.primitive.spelling in ("=", "~=", "<", "<=", ">", ">=")
        and any(isinstance(side, tree.Constant) and is_scalar(side.value) for side in sides)
        and any(isinstance(side, tree.Variable) and side.name in columns for side in sides)
    )


def grouped(outside: Surroundings, rows: Rows, by: list[Field]) -> Steps[Evaluator]:
    """What evaluates the fields."""
    plain, keys = Evaluator(outside, rows), []
    for field in by:
        operand = yield from plain.operand(field.expression)
        with blaming(field.span):
            keys.append(as_column(field.name, per_row(plain.groups, operand)))
    return Evaluator(outside, rows, Groups(outside.env, rows.size, keys)) if by else plain


def select(outside: Surroundings, rows: Rows, query: Query, *, as_table: bool) -> Steps[Value]:
    """The result of SELECT, or unless `as_table` that of EXEC."""
    rows = yield from filtered(outside, rows, query.constraints)
    evaluator = yield from grouped(outside, rows, query.groups)
    operands = yield from _operands(evaluator, rows, query)
    is_summary = not query.groups and _is_summary(operands)
    build = _by_group if query.groups or is_summary else _by_row
    result = build(evaluator, query, operands)
    if query.order:
        result = yield from _sorted(evaluator, query, result, by_group=build is _by_group)
    if query.distinct:
        firsts = first_equal_rows(outside.env, result.columns)
        result = table_rows(result, np.flatnonzero(firsts == np.arange(firsts.size)))
    if (count := (yield from limit_of(outside, query))) is not None:
        result = table_rows(result, np.arange(min(count, result.shape[0])))
    return shaped(outside, query, result, as_table=as_table, is_summary=is_summary)


def limit_of(outside: Surroundings, query: Query) -> Steps[int | None]:
    if query.limit is None:
        return None
    given = yield from Evaluator(outside).value(query.limit)
    with blaming(query.limit.span):
        count = integer(outside.env, given, "the limit")
        if count < 0:
            raise EliError("domain error", "the limit cannot be negative")
    return count


def shaped(
    outside: Surroundings, query: Query, result: Table, *, as_table: bool, is_summary: bool
) -> Value:
    """The rows of an answer, its groups first, as the value that the statement gives."""
    if not query.groups:
        return result if as_table else _unpacked(result, is_summary=is_summary)
    at = len(query.groups)
    if not as_table and at == 1 and len(result.columns) == 2:
        keys, values = (_entries(outside, column) for column in result.columns)
        return Dictionary(keys, values)
    return split_keys(result, at)


def _operands(evaluator: Evaluator, rows: Rows, query: Query) -> Steps[dict[str, Operand]]:
    """The fields. A query with none gets all the columns, or with BY each group's last row."""
    operands = {}
    for field in query.fields:
        operands[field.name] = yield from evaluator.operand(field.expression)
    if operands:
        return operands
    groups, keys = evaluator.groups, {field.name for field in query.groups}
    if not keys:
        return {name: Operand(Level.ROW, rows.column(name)) for name in rows.table.names}
    lasts = groups.fold(np.maximum, np.arange(rows.size), 0)
    names = [name for name in rows.table.names if name not in keys]
    if not names:
        raise EliError("length error", "no column is left beside the groups", query.groups[0].span)
    return {name: Operand(Level.GROUP, rows_at(rows.column(name), lasts)) for name in names}


def _is_summary(operands: dict[str, Operand]) -> bool:
    """Whether the fields reduce all the rows to one."""
    values = operands.values()
    return all(map(fills_a_row, values)) and any(each.level is Level.GROUP for each in values)


def _span_of(query: Query, name: str) -> Span:
    return next((field.span for field in query.fields if field.name == name), Span(0, 0, 1))


def _by_group(evaluator: Evaluator, query: Query, operands: dict[str, Operand]) -> Table:
    groups = evaluator.groups
    columns = {field.name: groups.keys[at] for at, field in enumerate(query.groups)}
    for name, operand in operands.items():
        with blaming(_span_of(query, name)):
            columns[name] = as_column(name, per_group(groups, operand))
    return Table(tuple(columns), tuple(columns.values()))


def _by_row(evaluator: Evaluator, query: Query, operands: dict[str, Operand]) -> Table:
    """The fields need not be as long as the table, so long as they agree, as with `=name`."""
    groups, columns = evaluator.groups, {}
    for name, operand in operands.items():
        if not fills_a_row(operand):
            with blaming(_span_of(query, name)):
                columns[name] = as_column(name, pieces(groups, operand)[0])
    count = next(
        (shape_of(column)[0] for column in columns.values() if shape_of(column)), groups.size
    )
    stretch = Groups(evaluator.env, count)
    full = [columns[n] if n in columns else per_row(stretch, operands[n]) for n in operands]
    return unkeyed(make_table(evaluator.env, list(operands), full, 0))


def _sorted(evaluator: Evaluator, query: Query, result: Table, *, by_group: bool) -> Steps[Table]:
    """A sort key may use the result's columns, and the source's too where their rows match."""
    if not by_group and result.shape[0] != evaluator.groups.size:
        evaluator = Evaluator(evaluator.outside, Rows("the result", result))
    level, keys = Level.GROUP if by_group else Level.ROW, []
    for key in query.order:
        node = key.expression
        named = dict(zip(result.names, result.columns, strict=True))
        evaluator.names = {name: Operand(level, column) for name, column in named.items()}
        if by_group and aggregates_in(node) and evaluator.rows:
            for name in evaluator.rows.table.names:  # SUM p means the source's p
                evaluator.names.pop(name, None)
        operand = yield from evaluator.operand(node)
        with blaming(node.span):
            if operand.level is Level.NOTHING or operand.level > level:
                raise EliError("domain error", "sort by a column of the result, or by an aggregate")
            column = operand.value if by_group else per_row(evaluator.groups, operand)
            keys.append(as_column("to sort by", column))
    with blaming(query.order[0].expression.span):
        order = grade_rows(evaluator.env, keys, [key.descending for key in query.order])
    return table_rows(result, order)


def aggregates_in(node: tree.Node) -> bool:
    return is_aggregation(node) or any(map(aggregates_in, node.operands()))


def _unpacked(result: Table, *, is_summary: bool) -> Value:
    """One column as itself, and several as a dictionary."""
    if is_summary and result.shape[0]:
        return record_at(result, 0) if len(result.names) > 1 else cell_at(result.columns[0], 0)
    if len(result.names) == 1:
        return result.columns[0]
    return Dictionary(symbols(result.names), make_list(result.columns))


def _entries(outside: Surroundings, column: Value) -> Value:
    """A column as one side of a dictionary, which is a vector or a list."""
    column = decoded(outside.env, column)
    count, *width = shape_of(column)
    return make_list([cell_at(column, row) for row in range(count)]) if width else column
