"""Expressions over columns. One means what it would if it were run once for each group.

Scalar functions, aggregates, IN and LIKE work on whole columns. Where there are many groups, other
functions get a packed list of them. What is left is applied to one group after another, which
without BY is just once.
"""

from collections.abc import Callable, Generator, Sequence
from typing import TypeAlias, TypeVar

import numpy as np

from interp.errors import EliError
from interp.esql import at_once
from interp.esql.aggregates import aggregate
from interp.esql.division import DIVIDE, DIVIDE_IN_PRODUCTS
from interp.esql.groups import Groups
from interp.esql.levels import (
    Level,
    Operand,
    Texts,
    as_list,
    fills_a_row,
    is_ragged,
    per_row,
    pieces,
)
from interp.esql.matching import EQUALITIES, comparable
from interp.esql.scope import Rows, Surroundings
from interp.esql.text import text_test
from interp.esql.tree import AGGREGATES, EVERY_ROW, is_aggregation
from interp.primitives import indexing
from interp.primitives.operators.each import Each
from interp.primitives.table import FUNCTIONS, Call, Function, Primitive
from interp.primitives.tabular.columns import is_string, make_table, repeated
from interp.primitives.tabular.filling import is_text_column
from interp.storage.faults import as_halt
from interp.syntax import tree
from interp.values.context import Context
from interp.values.kinds import BOOL, NUMBERS, NUMERIC, REAL, SYMBOL
from interp.values.model import (
    Collection,
    List,
    Value,
    assemble,
    items_of,
    make_list,
    shape_of,
    simplified,
)
from interp.values.packed import Packing
from interp.values.tables import Dictionary, Tabular, cell_at, decoded

_T = TypeVar("_T")
Steps: TypeAlias = Generator[Call, Value | None, _T]
_FAMILIES = {**dict.fromkeys(REAL, "number"), SYMBOL: "symbol"}
_SCALAR_FAMILIES = {bool: "number", int: "number", float: "number", SYMBOL.type: "symbol"}
_MIRRORED = {"=": "=", "~=": "~=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}


class Evaluator:
    def __init__(
        self, outside: Surroundings, rows: Rows | None = None, groups: Groups | None = None
    ) -> None:
        self.outside = outside
        self.env = outside.env
        self.rows = rows
        self.groups = groups or Groups(outside.env, rows.size if rows else 1)
        self.names: dict[str, Operand] = {}  # these hide the columns

    def value(self, node: tree.Node) -> Steps[Value]:
        """An expression's value, where there are no groups."""
        return pieces(self.groups, (yield from self.operand(node)))[0]

    def operand(self, node: tree.Node) -> Steps[Operand]:
        try:
            if type(node) is tree.Variable:
                return self._variable(node.name)
            if type(node) is tree.Constant:
                return Operand(Level.NOTHING, node.value)
            if type(node) is tree.Apply:
                return (yield from self._apply(node))
            return (yield from self._evaluate(node))
        except EliError as error:
            error.point_at(node.span)
            raise

    def _evaluate(self, node: tree.Node) -> Steps[Operand]:
        operands = []
        for child in node.operands():
            operands.append((yield from self.operand(child)))
        operands.reverse()
        match node:
            case tree.Setting(name=name):
                return Operand(Level.NOTHING, self.outside.setting(name))
            case tree.Group():
                return operands[0]
            case tree.Assign(target=tree.Variable(name=name)):
                self.names[name] = operands[0]  # it lasts no longer than the statement
                return operands[0]
            case tree.Attribute(name=name):
                return (yield from self._attribute(operands[0], name))
            case tree.Index():
                return (yield from self._index(node, operands))
            case tree.ListOf():
                return (yield from self._by_group(operands, lambda *items: make_list(items)))
            case tree.TableOf(names=names, key_count=keys):
                return (
                    yield from self._by_group(
                        operands, lambda *columns: make_table(self.env, names, columns, keys)
                    )
                )
        raise EliError("syntax error", "a statement cannot change a variable or use a quad")

    def _variable(self, name: str) -> Operand:
        if name in self.names:
            return self.names[name]
        if name == EVERY_ROW:
            return Operand(Level.ROW, np.ones(self.groups.size, BOOL))
        if self.rows and name in self.rows.table.names:
            return Operand(Level.ROW, self.rows.column(name))
        value = self.env.lookup(name)
        if value is None:
            raise self.rows.unknown(name) if self.rows else self.outside.undefined(name)
        return Operand(Level.NOTHING, value)

    def _attribute(self, owner: Operand, name: str) -> Steps[Operand]:
        if is_ragged(owner):
            if self._has_many and (parts := at_once.part_of_each(self.groups, owner, name)):
                return Operand(Level.GROUP, parts)
            return (
                yield from self._by_group([owner], lambda v: indexing.attribute(self.env, v, name))
            )
        return Operand(owner.level, indexing.attribute(self.env, owner.value, name))

    def _index(self, node: tree.Index, operands: list[Operand]) -> Steps[Operand]:
        def index(owner: Value, *given: Value) -> Value:
            parts = iter(given)
            subscripts = [next(parts) if part else None for part in node.subscripts]
            return indexing.index(self.env, owner, subscripts)

        owner, at = operands[0], operands[-1]
        has_one_axis = len(operands) == len(node.subscripts) + 1 == 2
        is_lookup = has_one_axis and owner.level is Level.NOTHING
        if is_lookup and at.level is not Level.NOTHING and not is_ragged(at):
            if isinstance(owner.value, Dictionary):
                entries = index(owner.value, at.value)
                if isinstance(entries, Dictionary):
                    return Operand(at.level, simplified(entries.values))
            elif not isinstance(owner.value, Tabular):
                return Operand(at.level, index(owner.value, decoded(self.env, at.value)))
        is_shared = has_one_axis and self._has_many and (owner.level or at.level)
        if is_shared and (picks := at_once.indexed(self.groups, owner, at)) is not None:
            return self._of_each(picks)
        return (yield from self._by_group(operands, index))

    def _function(self, verb: tree.Verb) -> Steps[Function]:
        match verb:
            case tree.PrimitiveVerb():
                return DIVIDE if verb.primitive is FUNCTIONS["%"] else verb.primitive
            case tree.NamedVerb(name=name) if name in AGGREGATES.values():
                return _Aggregate(name)
            case tree.NamedVerb(name=name):
                return self.outside.function(name)
            case tree.AxisVerb():
                axis = yield from self._fixed(verb.axis)
                return (yield from self._function(verb.verb)).with_axis(axis)
        assert isinstance(verb, tree.DerivedVerb)
        parts: list[Function | Value] = []
        for part in verb.parts:
            if isinstance(part, tree.Verb):
                parts.append((yield from self._function(part)))
            else:
                parts.append((yield from self._fixed(part)))
        if verb.operator.spelling == ":":
            parts = [DIVIDE_IN_PRODUCTS if part is DIVIDE else part for part in parts]
        return verb.operator.derive(*parts)

    def _fixed(self, node: tree.Node) -> Steps[Value]:
        operand = yield from self.operand(node)
        if operand.level is not Level.NOTHING and not self.groups.is_whole:
            raise EliError("domain error", "this must be the same for all the groups", node.span)
        return pieces(self.groups, operand)[0]

    def _apply(self, node: tree.Apply) -> Steps[Operand]:
        operands = [(yield from self.operand(node.right))] if node.right else []
        function = yield from self._function(node.verb)
        if node.left:
            operands.insert(0, (yield from self.operand(node.left)))
            if (paired := _paired_level(function, *operands)) is not None:
                pair = Call(function, operands[0].value, operands[1].value)
                return Operand(paired, (yield from _result(self.env, pair)))

        def call(*arguments: Value) -> Call:
            left, right = (None, None, *arguments)[-2:]
            return Call(function, left, right, guarded=True)

        if isinstance(function, _Aggregate) and len(operands) == 1:
            level, value = operands[0]
            if level is Level.NOTHING and not shape_of(value) and self.rows:
                level, value = Level.ROW, repeated(value, self.groups.size)
            if level is Level.ROW:
                result = aggregate(function.spelling, self.groups, value)
                are_texts = isinstance(result, List) and is_text_column(value)
                return (Texts if are_texts else Operand)(Level.GROUP, result)
        if function is FUNCTIONS["/"] and len(operands) == 2 and _is_division(*operands):
            raise EliError("domain error", "/ compresses by a column of 0 and 1; divide is %")
        level = max((operand.level for operand in operands), default=Level.NOTHING)
        if level is not Level.NOTHING and _have_one_cell_a_row(node, operands):
            if (marks := self._text_test(function, operands)) is not None:
                return Operand(level, marks)
            if function in EQUALITIES and len(operands) == 2:
                operands = comparable(self.env, node, function.spelling, *operands)
            if not any(map(is_ragged, operands)) and _works_by_item(function, operands):
                arguments = [
                    per_row(self.groups, each) if Level.NOTHING < each.level < level else each.value
                    for each in operands
                ]
                result = yield from _result(self.env, call(*arguments))
                count = self.groups.size if level is Level.ROW else self.groups.count
                if _is_column(result, count):
                    return Operand(level, result)
        if level is not Level.NOTHING and self._has_many:
            results = yield from self._each(function, operands)
            if results is not None:
                return self._of_each(results)
        return (yield from self._by_group(operands, call))

    @property
    def _has_many(self) -> bool:
        """Whether there are enough groups to gain by doing them all at once."""
        return not self.groups.is_whole and self.groups.count >= Packing.least

    def _each(self, function: Function, operands: list[Operand]) -> Steps[Value | None]:
        """The function's result for each group, unless they must be done one by one."""
        if isinstance(function, _Aggregate) and len(operands) == 1:
            if (
                results := at_once.aggregated(self.groups, function.spelling, *operands)
            ) is not None:
                return results
        elif isinstance(function, Primitive) and _has_kernel(function, len(operands)):
            results = at_once.by_item(self.groups, function, operands)
            if results is not None or function is FUNCTIONS["fill"]:
                return results  # in a list, fill would take an empty group for a missing value
        sides = [as_list(self.groups, each) for each in operands]
        if any(side is None for side in sides):
            return None
        *left, right = sides
        each = Call(Each(function), left[0] if left else None, right, guarded=True)
        return (yield from _result(self.env, each, function))

    def _of_each(self, results: Value) -> Operand:
        if type(results) is List and any(isinstance(x, Collection) for x in results.items):
            return self._gathered(items_of(results))
        return Operand(Level.GROUP, simplified(results))

    def _text_test(self, function: Function, operands: list[Operand]) -> Value | None:
        if not isinstance(function, Primitive) or len(operands) != 2:
            return None
        (column, text), spelling = operands, function.spelling
        if column.level is Level.NOTHING and spelling in _MIRRORED:
            column, text, spelling = text, column, _MIRRORED[spelling]
        if column.level is Level.NOTHING or text.level is not Level.NOTHING:
            return None
        return text_test(self.env, spelling, column.value, text.value)

    def _by_group(
        self, operands: Sequence[Operand], work: Callable[..., Value | Call]
    ) -> Steps[Operand]:
        varies = any(operand.level is not Level.NOTHING for operand in operands)
        sides = [pieces(self.groups, each) if varies else [each.value] for each in operands]
        results = []
        for arguments in list(zip(*sides, strict=True)) if sides else [()]:
            self.env.poll()
            result = work(*arguments)
            results.append(
                (yield from _result(self.env, result)) if isinstance(result, Call) else result
            )
        if not varies:
            return Operand(Level.NOTHING, results[0])
        if self.groups.is_whole:
            if is_string(results[0]) and all(each.level < Level.ROW for each in operands):
                return Operand(Level.GROUP, repeated(results[0], 1))  # one text, not a column
            if _is_column(results[0], self.groups.size):
                return Operand(Level.ROW, results[0])
        return self._gathered(results)

    def _gathered(self, results: list[Value]) -> Operand:
        cells = [result if shape_of(result) else decoded(self.env, result) for result in results]
        return Operand(Level.GROUP, assemble(cells))


class _Aggregate(Function):
    """An aggregate applied to one vector, as if that were a group."""

    def __init__(self, spelling: str) -> None:
        self.spelling = spelling

    def monadic(self, env: Context, right: Value) -> Value:
        column = right if shape_of(right) else repeated(right, 1)
        return cell_at(aggregate(self.spelling, Groups(env, shape_of(column)[0]), column), 0)


def _paired_level(function: Function, left: Operand, right: Operand) -> Level | None:
    """The level of a scalar function's result, where no rule of queries comes into it.

    That is so for a simple column beside a scalar or another, if both are numbers or both symbols.
    """
    if type(function) is not Primitive or not function.is_scalar:
        return None
    (mine, a), (theirs, b) = left, right
    if mine is theirs is Level.NOTHING or (mine and theirs and mine is not theirs):
        return None
    family = _family(mine, a)
    return max(mine, theirs) if family and family == _family(theirs, b) else None


def _family(level: Level, value: Value) -> str | None:
    if not level:
        return _SCALAR_FAMILIES.get(type(value))
    return _FAMILIES.get(value.dtype) if type(value) is np.ndarray and value.ndim == 1 else None


def _is_division(left: Operand, right: Operand) -> bool:
    """Whether `/` stands between quantities, and not between a test and what it picks from."""
    value = left.value
    if left.level is Level.NOTHING or not isinstance(value, np.ndarray):
        return False
    if value.dtype not in NUMBERS or value.dtype == BOOL:
        return False
    if left.level is Level.GROUP and fills_a_row(right):
        return True  # a sum may happen to be 0 or 1
    return value.dtype not in NUMERIC or bool(((value != 0) & (value != 1)).any())


def _have_one_cell_a_row(node: tree.Apply, operands: Sequence[Operand]) -> bool:
    """An aggregate of strings gives one string, and not a vector, for each group."""
    sides = [side for side in (node.left, node.right) if side]
    return all(
        not is_ragged(operand) or is_aggregation(side)
        for side, operand in zip(sides, operands, strict=True)
    )


def _is_column(value: Value, count: int) -> bool:
    return not isinstance(value, Dictionary | Tabular) and shape_of(value)[:1] == (count,)


def _has_kernel(function: Primitive, valence: int) -> bool:
    return valence in function.forms and function.forms[valence].kernel is not None


def _works_by_item(function: Function, operands: Sequence[Operand]) -> bool:
    if not isinstance(function, Primitive) or len(operands) not in function.forms:
        return False
    if function.form(len(operands)).kernel:
        return all(o.level is not Level.NOTHING or not shape_of(o.value) for o in operands)
    is_test = function is FUNCTIONS["?"] or function is FUNCTIONS["like"]
    return is_test and len(operands) == 2 and operands[1].level is Level.NOTHING


def _result(env: Context, call: Call, function: Function | None = None) -> Steps[Value]:
    """`function` is the one that the query names, if the call is of another."""
    function = function or call.function
    result: Value | None
    try:
        if call.function.direct and call.right is not None:
            try:
                result = call.function.apply(env, call.left, call.right)
            except (FloatingPointError, MemoryError, RecursionError) as fault:
                raise as_halt(fault) from None
        else:
            result = yield call
    except EliError as error:
        if error.source is None and error.span is not None:  # it points into a function's text
            error.span, error.message = None, f"in {function.spelling}: {error.message}"
        raise
    if result is None:
        raise EliError("value error", f"{function.spelling} gave no result")
    return result
