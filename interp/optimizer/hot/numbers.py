"""The scalar functions on single numbers whose kinds are known only as the code runs.

Loops often divide whole numbers and go on with the result, as `n<-n%2` and `_.n%2` do. Integers do
that work wherever they are small enough to give just what floats would, within any usual tolerance.
This chooses how numbers are held. What a function gives is in `primitives/scalar`.
"""

from collections.abc import Callable
from dataclasses import replace

from interp.native.ir import DOUBLE, WORD, Term
from interp.native.scalars import RULES
from interp.optimizer.hot.forms import CODES, RECORD, ROUND, Form
from interp.optimizer.hot.values import Item, Ratio, item, load, save
from interp.optimizer.hot.writer import Writer
from interp.values.kinds import CHAR, FLOAT, INT, REAL, WHOLE

_SMALL = 1 << 40
_SMALL_FACTOR = 1 << 12
_SMALL_ROOT = 1 << 26


def _integers_will_do(w: Writer) -> bool:
    return w.tolerance < 0.25 / _SMALL


def _whole(number: Item) -> Term:
    return number.term if number.whole is None else number.whole


def _is_float(number: Item) -> Term:
    return number.code.equals(CODES[FLOAT])


def apply(w: Writer, spelling: str, *arguments: Item) -> Item:
    first, last = arguments[0], arguments[-1]
    if spelling == "_." and len(arguments) == 1 and first.ratio:
        result = _floor_of_ratio(w, first.term, first.ratio)
    elif spelling == "%" and len(arguments) == 2 and {first.kind, last.kind} <= REAL:
        result = _quotient(w, first, last)
    elif all(each.whole is None for each in arguments) or any(
        each.kinds == {FLOAT} or each.kind not in REAL for each in arguments
    ):
        kinds = [each.kind for each in arguments]
        result = item(w.on_terms(spelling, kinds, *[each.term for each in arguments]))
    else:
        result = _by_kind(w, spelling, arguments)
    return result.at_rank(max(first.rank, last.rank))


def _either(
    w: Writer,
    condition: Term,
    yes: Callable[[], Item],
    no: Callable[[], Item],
    *,
    likely: bool = True,
) -> Item:
    """The number that one of two ways gives, as the condition chooses."""
    code, forms = w.code, []
    record, labels, after = code.room(8 * RECORD), [code.label(), code.label()], code.label()
    code.branch(condition, *labels, likely=likely)
    for label, way in zip(labels, (yes, no), strict=True):
        code.begin(label)
        save(record, result := way())
        forms.append(result.form)
        code.jump(after)
    code.begin(after)
    return w.single(load(record, forms[0].join(forms[1])))


def _by_kind(w: Writer, spelling: str, arguments: tuple[Item, ...]) -> Item:
    wholes = [_whole(each) for each in arguments]
    widest = arguments[0].code.max(arguments[-1].code)
    floats = widest.equals(CODES[FLOAT])
    has_round = any(ROUND in each.kinds for each in arguments)
    beside_small = any(t.known is not None and abs(t.known) < _SMALL_FACTOR for t in wholes)
    compares = CHAR in RULES[spelling, len(wholes)].also
    if has_round and not (beside_small and compares):
        plain = spelling != "*" or beside_small
        limit, small = _SMALL if plain else _SMALL_ROOT, w.bit(spelling != "*.")
        for whole in wholes:
            small &= (whole.to(WORD) + limit).below(2 * limit)
        floats |= ~small & widest.equals(CODES[ROUND])
    of_floats = w.type_of(spelling, *[each.kind for each in arguments]) if has_round else None

    def as_floats() -> Item:
        return item(w.apply(spelling, *[each.term for each in arguments]))

    def as_integers() -> Item:
        result = item(w.apply(spelling, *wholes))
        if has_round and (of_floats, result.kind) == (FLOAT, INT):
            return Item(frozenset({INT, ROUND}), result.term, widest.max(CODES[INT]))
        return result

    return _either(w, ~floats, as_integers, as_floats, likely=has_round)


def _quotient(w: Writer, a: Item, b: Item) -> Item:
    dividend, divisor = a.term.to(DOUBLE), b.term.to(DOUBLE)
    cannot_fail = divisor.known is not None and abs(divisor.known) >= 1
    result = item(dividend / divisor if cannot_fail else w.apply("%", dividend, divisor))
    if {FLOAT} in (a.kinds, b.kinds) or not _integers_will_do(w):
        return result
    top, bottom = _whole(a).to(WORD), _whole(b).to(WORD)
    holds = ~(_is_float(a) | _is_float(b)) & top.below(_SMALL) & (bottom - 1).below(_SMALL)
    return replace(result, ratio=Ratio(top, bottom, holds))


def _floor_of_ratio(w: Writer, quotient: Term, ratio: Ratio) -> Item:
    return _either(
        w,
        ratio.holds,
        lambda: item(ratio.top.binary("udiv", ratio.bottom)),
        lambda: item(w.apply("_.", quotient)),
    )


def for_variable(w: Writer, number: Item, form: Form | None) -> Item:
    """A quotient for a variable of this form: if that may be whole, so may this be kept."""
    ratio = number.ratio
    if ratio is None or form is None or form.is_array or form.kinds.isdisjoint(WHOLE | {ROUND}):
        return number
    divisor = ratio.holds.choose(ratio.bottom, 1) if ratio.bottom.known is None else ratio.bottom
    if divisor.known is not None and divisor.known < 1:
        return number

    def as_integer() -> Item:
        return Item(frozenset({ROUND}), ratio.top.binary("udiv", divisor), w.word(CODES[ROUND]))

    exact = ratio.holds & ratio.top.binary("urem", divisor).equals(0)
    return _either(w, exact, as_integer, lambda: item(number.term)).at_rank(number.rank)


def truth(w: Writer, number: Item) -> Term:
    if number.whole is None:
        return w.truth(number.term)
    return _either(
        w,
        ~_is_float(number),
        lambda: item(w.truth(_whole(number))),
        lambda: item(w.truth(number.term)),
    ).term
