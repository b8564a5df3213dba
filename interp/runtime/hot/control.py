"""The code for each kind of instruction: what it evaluates, and where it goes on."""

from collections.abc import Callable
from typing import TypeAlias

from interp.native.ir import DOUBLE, Term, Unsupported
from interp.runtime.frames import Kind, Statement
from interp.runtime.hot import numbers, structural
from interp.runtime.hot.analysis import Facts, bounds_of, loop_name
from interp.runtime.hot.expressions import Evaluation, held
from interp.runtime.hot.values import Item, Items, item, number
from interp.syntax import tree
from interp.syntax.blocks import Op
from interp.values.kinds import REAL

# The statement goes on at the first of these whose condition holds. The last has none.
Ways: TypeAlias = list[tuple[Term | None, Statement]]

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
        w.require(step.term.differs(0))
        span = numbers.apply(w, "-", last, first)
        if span.term.type == DOUBLE or step.term.type == DOUBLE:
            # Small whole numbers divide exactly enough as floats, so either kind may come here.
            w.require((abs(span.term.to(DOUBLE)) < 2.0**40) & w.bit(w.tolerance < 2.0**-42))
            steps = w.floor(w.divide(span.term, step.term))
        else:
            steps = w.subtract(span.term, w.residue(step.term, span.term))
            w.absolute(steps)
            steps = steps / step.term
        count = w.add(steps, w.word(1)).max(0)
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
        taken = item(done)
        if bounds == 3:
            taken = numbers.apply(w, "*", w.single(e.read(loop_name(statement, "step"))), taken)
        value = numbers.apply(w, "+", w.single(source), taken)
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
