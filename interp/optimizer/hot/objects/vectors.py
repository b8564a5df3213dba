"""Work on simple vectors that is too long to write out each time: sorting, hashing and numerals."""

from interp.native.cpython import c_call, data_of, release
from interp.native.ir import BIT, HALF, POINTER, VOID, WORD, Operand, Routine, Term
from interp.native.runs import mixed
from interp.optimizer.hot.forms import CODES
from interp.optimizer.hot.objects import views
from interp.optimizer.hot.objects.library import helper
from interp.values.kinds import BOOL, CHAR, INT, MAX_INT, MIN_INT

_FEW = 20  # keys, which insertion sorts sooner than NumPy starts
_MOST_DIGITS = 18
_MOST_CAST = 256  # strings
NUMERAL_ROOM = 20  # characters


@helper(BIT, POINTER, WORD, WORD, POINTER)
def grade(code: Routine, keys: Term, count: Term, origin: Term, order: Term) -> Operand:
    """The stable order of integers. It may fail where a few lie very far from all the others.

    NumPy sorts their leading bits, with each one's offset behind them, and insertion does the rest.
    """
    low, high = code.variable(MAX_INT), code.variable(MIN_INT)
    with code.loop(0, count) as at:
        low.set(low.get().min(keys.load(WORD, at)))
        high.set(high.get().max(keys.load(WORD, at)))
        order.store(at, at)
    cut, bits = code.variable(0), _bit_length(count)
    with code.when(count > _FEW):
        cut.set((_bit_length(high.get() - low.get()) + bits - 63).max(0))
        with code.loop(0, count) as at:
            order.store(at, ((keys.load(WORD, at) - low.get()) >> cut.get() << bits) | at)
        array = views.array_over(code, CODES[INT], 1, code.variable(count).address, order)
        c_call(code, HALF, "PyArray_Sort", array, code.constant(HALF, 0), code.constant(HALF, 0))
        release(array)
        with code.loop(0, count) as at:
            order.store(at, order.load(WORD, at) & (code.constant(WORD, 1) << bits) - 1)
    moves = code.variable(0)
    with code.loop(1, ((count <= _FEW) | (cut.get() > 0)).choose(count, 0)) as new:
        gap, mine = code.variable(new), order.load(WORD, new)
        key = keys.load(WORD, mine)
        with code.repeat() as done:
            code.proceed_if(gap.get() > 0, done)
            before = order.load(WORD, gap.get() - 1)
            code.proceed_if(keys.load(WORD, before) > key, done)
            order.store(gap.get(), before)
            gap.set(gap.get() - 1)
        order.store(gap.get(), mine)
        moves.set(moves.get() + new - gap.get())
        code.give_if(moves.get() > count * 64, False)
    with code.loop(0, count) as at:
        order.store(at, order.load(WORD, at) + origin)
    return True


def _bit_length(number: Term) -> Term:
    zeros = number.code.call(WORD, "llvm.ctlz.i64", number, number.code.constant(BIT, 0))
    return number.code.constant(WORD, 64) - zeros


def slots_for(count: Term) -> Term:
    """How many the table of `search` has."""
    return count.code.constant(WORD, 1) << _bit_length(count * 2 + 1)


@helper(VOID, POINTER, WORD, POINTER, WORD, POINTER, POINTER)
def search(
    code: Routine, haystack: Term, size: Term, needles: Term, count: Term, *room: Term
) -> None:
    """Where each needle first is among integers, or their number. `room` has that and a table."""
    (found, slots), mask = room, slots_for(size) - 1
    with code.loop(0, mask + 1) as at:
        slots.store(at, size)

    def place_of(key: Term) -> Term:
        place = code.variable(mixed(key) >> 32 & mask)
        with code.repeat() as done:
            held = slots.load(WORD, place.get())
            code.proceed_if(held < size, done)
            code.proceed_if(haystack.load(WORD, held).differs(key), done)
            place.set(place.get() + 1 & mask)
        return place.get()

    is_own = haystack.equals(needles) & size.equals(count)
    with code.loop(0, size) as at:
        place = place_of(haystack.load(WORD, at))
        slots.store(place, first := slots.load(WORD, place).min(at))
        with code.when(is_own):
            found.store(at, first)
    with code.loop(0, is_own.choose(0, count)) as at:
        found.store(at, slots.load(WORD, place_of(needles.load(WORD, at))))


@helper(BIT, POINTER, POINTER)
def parse_integer(code: Routine, text: Term, out: Term) -> Operand:
    """The value of a string that is nothing but digits. As a literal, 0 or 1 is a boolean."""
    count, number = views.count_in(text), code.variable(0)
    code.give_if(~(count - 1).below(_MOST_DIGITS), False)
    with code.loop(0, count) as at:
        digit = views.items_in(text).load(HALF, at).to(WORD) - ord("0")
        code.give_if(~digit.below(10), False)
        number.set(number.get() * 10 + digit)
    views.describe_scalar(out, CODES[INT], number.get())
    with code.when(number.get() <= 1):
        views.describe_scalar(out, CODES[BOOL], number.get().equals(1))
    return True


@helper(WORD, POINTER)
def _plain_numeral(code: Routine, text: Term) -> Operand:
    """The value of a string of digits with no needless zero, or else -1."""
    out, count = code.room(views.VIEW_BYTES), views.count_in(text)
    code.give_if(views.tag_of(text).differs(views.tag_for(CHAR, 1)), -1)
    code.give_if(~parse_integer(code, text, out), -1)
    code.give_if((count > 1) & views.items_in(text).load(HALF).equals(ord("0")), -1)
    code.give_if(views.tag_of(out).equals(CODES[BOOL]), views.items_in(out).load(BIT).to(WORD))
    return views.items_in(out).load(WORD)


@helper(BIT, POINTER, POINTER, POINTER)
def cast_to_integers(code: Routine, text: Term, out: Term, holder: Term) -> Operand:
    """Of a plain numeral, or of a short list of them."""
    with code.when(views.tag_of(text).differs(views.OTHER)):
        views.describe_scalar(out, CODES[INT], number := _plain_numeral(code, text))
        code.give(number >= 0)
    count = views.length(code, strings := views.object_in(text))
    code.give_if(~(views.is_list(strings) & (count - 1).below(_MOST_CAST)), False)
    views.keep(code, holder, numbers := views.new_vector(code, CODES[INT], count))
    with code.loop(0, count) as at:
        views.item(code, strings, at, out)
        data_of(numbers).store(at, number := _plain_numeral(code, out))
        code.give_if(number < 0, False)
    views.look(code, numbers, out)
    return True


@helper(POINTER, WORD, POINTER)
def spell_integer(code: Routine, number: Term, end: Term) -> Term:
    """Write a numeral so that it ends at an address, and give its start."""
    rest, start = code.variable(abs(number)), code.variable(end)
    with code.repeat() as done:
        start.set(start.get().at(-1, HALF))
        start.get().store(0, (rest.get().binary("urem", 10) + ord("0")).to(HALF))
        rest.set(rest.get().binary("udiv", 10))
        code.proceed_if(rest.get().differs(0), done)
    code.give_if(number >= 0, start.get())
    start.get().store(-1, code.constant(HALF, ord("_")))
    return start.get().at(-1, HALF)
