"""An expression's tree to SQL. A part that uses no column is worked out here, once."""

from collections.abc import Callable, Mapping

import numpy as np

from interp.esql.evaluator import Evaluator, Steps
from interp.esql.levels import Level, Operand
from interp.esql.matching import comparable
from interp.esql.scope import Rows, Surroundings
from interp.esql.selection import blaming
from interp.esql.text import text_test
from interp.esql.translation.aggregates import aggregated
from interp.esql.translation.comparisons import COMPARISONS, member
from interp.esql.translation.functions import DYADIC, MONADIC, chosen, part_of_date
from interp.esql.translation.terms import Term, Writer, constant, untranslatable
from interp.esql.tree import AGGREGATES, EVERY_ROW, is_aggregation
from interp.primitives.table import Primitive
from interp.syntax import tree
from interp.values.kinds import BOOL, CHAR, INT, OBJECT, SYMBOL
from interp.values.model import Collection, List, Value, items_of, kind_of, shape_of
from interp.values.symbols import symbols
from interp.values.tables import decoded

_MOST_CHOICES = 1000
_ADVICE = {"=": "write SELECT DISTINCT, or ", "/": "use an aggregate such as SUM, or "}
_ADVICE |= dict.fromkeys(("^", "#"), "write COUNT *, or ")


class Translator:
    """`over_all` makes a subquery of an aggregate, for one that is to be compared with each row.

    It is None within the groups of BY, for which that is not translated.
    """

    def __init__(
        self,
        outside: Surroundings,
        writer: Writer,
        heading: Rows,
        columns: Mapping[str, Term],
        row: str,
        over_all: Callable[[str], str] | None,
    ) -> None:
        self.outside, self.writer, self.row, self.over_all = outside, writer, row, over_all
        self.names = dict(columns)
        self._of_scalar: dict[int, bool] = {}  # by the `id` of each node that has been surveyed
        self._constants = Evaluator(outside, heading)

    def varies(self, node: tree.Node) -> bool:
        if isinstance(node, tree.Variable):
            return node.name in self.names or node.name == EVERY_ROW
        return self._of_scalar.get(id(node), False) or any(map(self.varies, node.operands()))

    def _survey(self, node: tree.Node) -> Steps[None]:
        """An aggregate of a scalar goes over the rows: SUM 1 counts them."""
        if id(node) not in self._of_scalar:
            for operand in node.operands():
                yield from self._survey(operand)
            right = node.right if isinstance(node, tree.Apply) and is_aggregation(node) else None
            self._of_scalar[id(node)] = bool(
                right and not self.varies(right) and not shape_of((yield from self._value(right)))
            )

    def term(self, node: tree.Node) -> Steps[Term]:
        with blaming(node.span):
            yield from self._survey(node)
            if not self.varies(node):
                return constant((yield from self._value(node)))
            return (yield from self._varying(node))

    def per_row(self, term: Term) -> Term:
        if term.level is not Level.GROUP:
            return term
        if self.over_all is None:
            raise untranslatable("comparing each row with an aggregate of its group")
        return Term(self.over_all(term.sql), term.kind, like=term.like, may_fail=term.may_fail)

    def _value(self, node: tree.Node) -> Steps[Value]:
        return decoded(self.outside.env, (yield from self._constants.value(node)))

    def _varying(self, node: tree.Node) -> Steps[Term]:
        match node:
            case tree.Variable(name=name):
                return Term("TRUE", BOOL) if name == EVERY_ROW else self.names[name]
            case tree.Group():
                return (yield from self.term(node.inner))
            case tree.Assign(target=tree.Variable(name=name)):
                self.names[name] = yield from self.term(node.value)
                return self.names[name]
            case tree.Attribute():
                owner = yield from self.term(node.owner)
                return _derived(part_of_date(self.writer, owner, node.name), owner)
            case tree.Index(subscripts=[tree.Node() as at]) if not self.varies(node.array):
                index, items = (yield from self.term(at)), (yield from self._value(node.array))
                count = shape_of(items)
                is_vector = not isinstance(items, Collection) and len(count) == 1
                if is_vector and 0 < count[0] <= _MOST_CHOICES:
                    terms = list(map(constant, items_of(items)))
                    like = items if isinstance(items, List) or kind_of(items) == CHAR else None
                    return _derived(chosen(self.writer, terms, index), index)._replace(like=like)
                raise untranslatable("this look-up", "join a keyed table with lj, or ")
            case tree.Apply(right=tree.Node() as right):
                if is_aggregation(node) and node.left is None:
                    return (yield from self._aggregate(node, right))
                return (yield from self._apply(node, right))
        raise untranslatable(
            "indexing a column" if isinstance(node, tree.Index) else "a list of columns"
        )

    def _aggregate(self, node: tree.Apply, right: tree.Node) -> Steps[Term]:
        assert isinstance(node.verb, tree.NamedVerb)
        name = next(word for word, each in AGGREGATES.items() if each == node.verb.name)
        if isinstance(right, tree.Variable) and right.name == EVERY_ROW:
            return Term("COUNT(*)", INT, Level.GROUP)
        distinct = False
        if (
            isinstance(right, tree.Apply)
            and not right.left
            and right.right
            and tree.spelling_of(right.verb) == "="
        ):
            distinct, right = True, right.right
        term = yield from self.term(right)
        if term.level is Level.GROUP or term.kind == OBJECT:
            raise untranslatable(f"{name} of {'a list' if term.kind == OBJECT else 'an aggregate'}")
        return aggregated(self.writer, name, term, self.row, distinct=distinct)

    def _spelling(self, verb: tree.Verb) -> str:
        if isinstance(verb, tree.PrimitiveVerb):
            return verb.primitive.spelling
        if isinstance(verb, tree.NamedVerb):
            function = self.outside.function(verb.name)
            if isinstance(function, Primitive):
                return function.spelling
            raise untranslatable(f"the defined function {verb.name}")
        if isinstance(verb, tree.DerivedVerb):
            spelling, entry, *_ = verb.operator
            raise untranslatable(f"{spelling} ({entry.name})", _ADVICE.get(spelling, ""))
        raise untranslatable("a function with an axis")

    def _apply(self, node: tree.Apply, right: tree.Node) -> Steps[Term]:
        spelling, left, w = self._spelling(node.verb), node.left, self.writer
        if spelling == "?" and left and not self.varies(right):
            wanted, term = (yield from self._value(right)), (yield from self.term(left))
            return _derived(member(w, term, self._checked(node, "?", term, wanted)), term)
        if spelling not in (DYADIC if left else MONADIC):
            raise untranslatable(
                self._named(node, spelling), "" if left else _ADVICE.get(spelling, "")
            )
        terms = [(yield from self.term(right))]
        if left:
            terms.insert(0, (yield from self.term(left)))
        if any(term.kind == OBJECT for term in terms):
            raise untranslatable(f"{self._named(node, spelling)} on a column of lists")
        if any(term.level is Level.ROW for term in terms):
            terms = list(map(self.per_row, terms))
        if spelling in COMPARISONS:
            for column, other in terms, terms[::-1]:
                if other.value is not None and column.value is None:
                    self._checked(node, spelling, column, other.value)
        return _derived(
            DYADIC[spelling](w, *terms) if left else MONADIC[spelling](w, *terms), *terms
        )

    def _named(self, node: tree.Apply, spelling: str) -> str:
        verb = node.verb
        form = (
            verb.primitive.forms.get(1 + bool(node.left))
            if isinstance(verb, tree.PrimitiveVerb)
            else None
        )
        return f"{spelling} ({form.entry.name})" if form and not spelling.isalpha() else spelling

    def _checked(self, node: tree.Apply, spelling: str, column: Term, value: Value) -> Value:
        """What a column is compared with, as it is read in memory, and with the same errors."""
        env = self.outside.env
        if column.kind == OBJECT:
            raise untranslatable("comparing a column of lists")
        sample = symbols(["a"]) if column.kind == SYMBOL else np.zeros(1, column.kind)
        if text_test(env, spelling, sample, value) is not None or spelling not in ("=", "~=", "?"):
            return value
        sides = Operand(Level.ROW, sample), Operand(Level.NOTHING, value)
        read = comparable(env, node, spelling, *sides)[1].value
        return value if column.kind == SYMBOL else read


def _derived(term: Term, *sources: Term) -> Term:
    return term._replace(
        level=max(source.level for source in sources),
        value=None,
        may_fail=term.may_fail or any(source.may_fail for source in sources),
    )
