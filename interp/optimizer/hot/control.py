"""The code for each kind of instruction: what it evaluates, and where it goes on."""

from collections.abc import Callable

from interp.native import cpython
from interp.native.ir import DOUBLE, Term, Unsupported
from interp.optimizer.hot import itemwise, numbers, searching, structural
from interp.optimizer.hot.analysis import Facts, bounds_of, loop_name
from interp.optimizer.hot.expressions import Evaluation
from interp.optimizer.hot.forms import Form
from interp.optimizer.hot.objects import reading, views
from interp.optimizer.hot.scope import Ways
from interp.optimizer.hot.values import Given, Item, Items, Ref, Row, held, item, number
from interp.optimizer.hot.writer import Writer
from interp.runtime.frames import Kind, Statement
from interp.runtime.loops import Counting
from interp.runtime.statements import items_to_visit
from interp.syntax import tree
from interp.syntax.blocks import Op
from interp.values.kinds import CHAR, REAL, TEMPORAL, WHOLE
from interp.values.model import as_array
from interp.values.tables import Table

ENDED = -1  # the count of a `for` that is no longer under way


def _single(e: Evaluation, root: tree.Node) -> Item:
    value = e.evaluate(root)
    if isinstance(value, Ref):
        value = e.narrowed(e.viewed([value]), Form(WHOLE, 0, False))
    return e.w.single(held(value))


def _evaluate(e: Evaluation, statement: Statement, facts: Facts, root: tree.Node) -> Ways:
    result = e.evaluate(root, is_statement=True)
    ends_a_line = statement.following is statement.code.exit and not statement.code.definition
    if (result is not None and not isinstance(root, tree.Assignment)) or (
        ends_a_line and statement.code.kind is not Kind.PROMPT
    ):
        raise Unsupported  # its value is to be shown or given
    return [(None, statement.following)]


def _test(e: Evaluation, statement: Statement, facts: Facts, root: tree.Node) -> Ways:
    condition = _single(e, root)
    number(condition)
    return [(numbers.truth(e.w, condition), statement.following), (None, statement.target)]


def _case(e: Evaluation, statement: Statement, facts: Facts, *roots: tree.Node) -> Ways:
    w, key = e.w, _single(e, roots[0])
    key = item(w.integer(key)) if key.kind in REAL else key
    ways: Ways = []
    labels = list(zip(roots[1:], statement.instruction.arms, strict=True))
    if key.kind == CHAR:
        labels.sort(key=lambda label: _length(label[0]) != 1)
    for root, arm in labels:
        found = searching.member(w, key, held(e.evaluate(root)))
        ways.append((w.single(found).term, statement.code.at(arm)))
    return [*ways, (None, statement.target)]


def _length(label: tree.Node) -> int:
    """A character prefers the label that is only that character."""
    if not isinstance(label, tree.Constant):
        raise Unsupported
    return as_array(label.value).size


class _Counting(Counting[Item]):
    def __init__(self, w: Writer) -> None:
        self.w = w

    def number(self, value: int) -> Item:
        return item(self.w.word(value))

    def apply(self, spelling: str, left: Item, right: Item) -> Item:
        return itemwise.apply_to_singles(self.w, spelling, left, right)

    def require_a_step(self, step: Item) -> None:
        self.w.require(step.term.differs(0))

    def whole_steps(self, first: Item, last: Item, step: Item) -> Item:
        w, span = self.w, self.apply("-", last, first).term
        if DOUBLE in (span.type, step.term.type):
            # Small whole numbers divide exactly enough as floats, so either kind may come here.
            w.require((abs(span.to(DOUBLE)) < 2.0**40) & w.bit(w.tolerance < 2.0**-42))
            return item(w.apply("_.", w.apply("%", span, step.term)))
        multiple = w.apply("-", span, w.apply("|", step.term, span))
        w.apply("|", multiple)  # the least integer would trap
        return item(multiple / step.term)


def _items_to_visit(e: Evaluation, value: "Given | None") -> Given:
    if not isinstance(value, Ref | tuple):
        return structural.ravel(e.w, held(value))
    whole = e.boxed(value)

    def quick(out: Term) -> Term:
        views.look(e.code, whole.pointer, out)
        return (views.length(e.code, whole.pointer) >= 0) | cpython.is_a(whole.pointer, Table)

    return Ref(views.object_in(e.attempt(quick, items_to_visit, [whole])))


def _for(e: Evaluation, statement: Statement, facts: Facts, *roots: tree.Node) -> Ways:
    w, head = e.w, statement.following
    step = item(w.word(1))
    if len(roots) == 1:
        source = e.assign(loop_name(head, "source"), _items_to_visit(e, e.evaluate(roots[0])))
        if isinstance(source, Ref):
            w.require((count := reading.count_of(e.code, source.pointer)) >= 0)
        else:
            count = source.size if isinstance(source, Items) else w.word(1)
    else:
        first, last, step = [*(_single(e, root) for root in roots), step][:3]
        first = first if first.kind in TEMPORAL else numbers.apply(w, "+", first)
        step = numbers.apply(w, "+", step)
        count = _Counting(w).passes(first, last, step).term
        e.assign(loop_name(head, "source"), first)
    for part, value in ("step", step), ("count", item(count)), ("done", item(w.word(0))):
        e.assign(loop_name(head, part), value)
    return [(None, head)]


def _next(e: Evaluation, statement: Statement, facts: Facts) -> Ways:
    w, bounds = e.w, bounds_of(statement)
    done, count = (
        w.integer(held(e.read(loop_name(statement, part)))) for part in ("done", "count")
    )
    source, more, ended = e.read(loop_name(statement, "source")), w.code.label(), w.code.label()
    w.code.branch(done < count, more, ended)
    w.code.begin(ended)
    ending = Evaluation(e.unit, e.forms)
    ending.assign(loop_name(statement, "count"), item(w.word(ENDED)))
    e.unit.go_on(ending, [(None, statement.target)])
    w.code.begin(more)
    name = statement.instruction.name
    if isinstance(source, Ref) and e.unit.seen(name).are_records and not e.unit.is_outer(name):
        w.require(cpython.is_a(source.pointer, Table))
        e.assign_row(name, Row(source.pointer, done))
    elif isinstance(source, Ref):
        w.require(reading.nth(e.code, source.pointer, done, view := e.new_view(), e.holder()))
        e.assign(name, e.received(view, e.unit.seen(name)))
    elif bounds == 1:
        value = item(source.get([done]), source.kind) if isinstance(source, Items) else source
        e.assign(name, value.at_rank(0))
    else:
        step = w.single(held(e.read(loop_name(statement, "step")))) if bounds == 3 else None
        e.assign(name, _Counting(w).value(w.single(source), step, item(done)).at_rank(0))
    e.assign(loop_name(statement, "done"), item(done + 1))
    return [(None, statement.following)]


def _leave(e: Evaluation, statement: Statement, facts: Facts) -> Ways:
    return [(None, statement.target)]


def _branch(e: Evaluation, statement: Statement, facts: Facts, *roots: tree.Node) -> Ways:
    if not roots or not facts.lines:
        raise Unsupported
    w, destination = e.w, number(held(e.evaluate(roots[0])))
    ways: Ways = []
    if isinstance(destination, Item):
        line = w.integer(destination)
        if line.known is not None:
            return [(None, statement.code.start_of(int(line.known)))]
    else:
        destination, first = w.solid(destination), w.code.variable(facts.lines[0])
        with w.code.when(destination.size > 0):
            first.set(w.integer(structural.first(w, destination)))
        line = first.get()
        ways.append((destination.size.equals(0), statement.following))
    expected = w.bit(False)
    for each in facts.lines:
        ways.append((here := line.equals(each), statement.code.start_of(each)))
        expected |= here
    w.require(expected)
    return [*ways[:-1], (None, ways[-1][1])]


INSTRUCTIONS: dict[Op, Callable[..., Ways]] = {
    Op.EVALUATE: _evaluate,
    Op.TEST: _test,
    Op.CASE: _case,
    Op.FOR: _for,
    Op.NEXT: _next,
    Op.LEAVE: _leave,
    Op.BRANCH: _branch,
}
