"""The code for each kind of instruction: what it evaluates, and where it goes on."""

from collections.abc import Callable

from interp.native.ir import DOUBLE, Unsupported
from interp.optimizer.hot import numbers, structural
from interp.optimizer.hot.analysis import Facts, bounds_of, loop_name
from interp.optimizer.hot.expressions import Evaluation, Ways, held
from interp.optimizer.hot.values import Item, Items, item, number
from interp.optimizer.hot.writer import Writer
from interp.runtime.frames import Kind, Statement
from interp.runtime.loops import Counting
from interp.syntax import tree
from interp.syntax.blocks import Op
from interp.values.kinds import REAL

ENDED = -1  # the count of a `for` that is no longer under way


def _single(e: Evaluation, root: tree.Node) -> Item:
    return e.w.single(held(e.evaluate(root)))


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
    return [(e.w.truth(condition.term), statement.following), (None, statement.target)]


def _case(e: Evaluation, statement: Statement, facts: Facts, *roots: tree.Node) -> Ways:
    w, key = e.w, _single(e, roots[0])
    key = item(w.integer(key)) if key.kind in REAL else key
    ways: Ways = []
    for root, arm in zip(roots[1:], statement.instruction.arms, strict=True):
        found = structural.member(w, key, held(e.evaluate(root)))
        ways.append((w.single(found).term, statement.code.at(arm)))
    return [*ways, (None, statement.target)]


class _Counting(Counting[Item]):
    def __init__(self, w: Writer) -> None:
        self.w = w

    def number(self, value: int) -> Item:
        return item(self.w.word(value))

    def apply(self, spelling: str, left: Item, right: Item) -> Item:
        return numbers.apply(self.w, spelling, left, right)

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


def _for(e: Evaluation, statement: Statement, facts: Facts, *roots: tree.Node) -> Ways:
    w, head = e.w, statement.following
    step = item(w.word(1))
    if len(roots) == 1:
        source = e.assign(
            loop_name(head, "source"), structural.ravel(w, held(e.evaluate(roots[0])))
        )
        count = source.size if isinstance(source, Items) else w.word(1)
    else:
        first, last, step = [*(_single(e, root) for root in roots), step][:3]
        first, step = numbers.apply(w, "+", first), numbers.apply(w, "+", step)
        count = _Counting(w).passes(first, last, step).term
        e.assign(loop_name(head, "source"), first)
    for part, value in ("step", step), ("count", item(count)), ("done", item(w.word(0))):
        e.assign(loop_name(head, part), value)
    return [(None, head)]


def _next(e: Evaluation, statement: Statement, facts: Facts) -> Ways:
    w, bounds = e.w, bounds_of(statement)
    done, count = (w.integer(e.read(loop_name(statement, part))) for part in ("done", "count"))
    source, more, ended = e.read(loop_name(statement, "source")), w.code.label(), w.code.label()
    w.code.branch(done < count, more, ended)
    w.code.begin(ended)
    ending = Evaluation(e.unit, e.forms)
    ending.assign(loop_name(statement, "count"), item(w.word(ENDED)))
    e.unit.go_on(ending, [(None, statement.target)])
    w.code.begin(more)
    if bounds == 1:
        value = item(source.get([done]), source.kind) if isinstance(source, Items) else source
    else:
        step = w.single(e.read(loop_name(statement, "step"))) if bounds == 3 else None
        value = _Counting(w).value(w.single(source), step, item(done))
    e.assign(statement.instruction.name, value.at_rank(0))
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
