"""Making a list from another list, or from a string."""

from interp.native.cpython import data_of, held_in, null, release
from interp.native.ir import BIT, HALF, POINTER, WORD, Operand, Routine, Term
from interp.optimizer.hot.forms import CODES
from interp.optimizer.hot.objects import changing, keys, views
from interp.optimizer.hot.objects.library import helper
from interp.optimizer.hot.objects.views import VIEW_BYTES, count_in, items_in
from interp.values.kinds import CHAR, INT

_MOST_COMPARED = 40  # items, each with all those before it


@helper(BIT, POINTER, POINTER, POINTER)
def unique(code: Routine, thing: Term, out: Term, holder: Term) -> Operand:
    """`=x`, for a short list."""
    count, seen = views.length(code, thing), code.room(_MOST_COMPARED * VIEW_BYTES)
    code.give_if(~views.is_list(thing) | ~(count - 1).below(_MOST_COMPARED), False)
    views.keep(code, holder, null(code))
    kept = code.variable(0)
    with code.loop(0, count) as at:
        views.item(code, thing, at, mine := seen.at(kept.get() * VIEW_BYTES))
        found = code.variable(0)
        with code.loop(0, kept.get()) as earlier:
            theirs = seen.at(earlier * VIEW_BYTES)
            are_strings = [
                views.tag_of(each).equals(views.tag_for(CHAR, 1)) for each in (mine, theirs)
            ]
            with code.when(
                ~(are_strings[0] & are_strings[1]) | count_in(mine).equals(count_in(theirs))
            ):
                found.set(found.get() | keys.matches(code, mine, theirs))
        code.give_if(found.get() < 0, False)
        with code.when(found.get().equals(0)):
            code.give_if(~changing.collect(code, holder, mine, count), False)
            kept.set(kept.get() + 1)
    views.look(code, held_in(holder), out)
    return True


@helper(POINTER, POINTER)
def words(code: Routine, text: Term) -> Term:
    """A new list of the words of a string, or null if it has none or is not printable ASCII."""
    chars, size = items_in(text), count_in(text)
    count, letters, is_inside = code.variable(0), code.variable(0), code.variable(0)
    with code.loop(0, size) as at:
        char = chars.load(HALF, at).to(WORD)
        code.give_if(~(char - ord(" ")).below(ord("~") + 1 - ord(" ")), null(code))
        is_letter = char.differs(ord(" ")).to(WORD)
        count.set(count.get() + (is_letter > is_inside.get()).to(WORD))
        letters.set(letters.get() + is_letter)
        is_inside.set(is_letter)
    code.give_if(count.get().equals(0), null(code))
    data = views.new_vector(code, CODES[CHAR], letters.get())
    offsets = views.new_vector(code, CODES[INT], count.get() + 1)
    data_of(offsets).store(count.get(), letters.get())
    for each in count, letters, is_inside:
        each.set(0)
    with code.loop(0, size) as at:
        with code.when(is_letter := (char := chars.load(HALF, at)).differs(ord(" "))):
            with code.when(is_inside.get().equals(0)):
                data_of(offsets).store(count.get(), letters.get())
                count.set(count.get() + 1)
            data_of(data).store(letters.get(), char)
            letters.set(letters.get() + 1)
        is_inside.set(is_letter.to(WORD))
    return views.packed_around(code, data, offsets)


@helper(POINTER, POINTER, HALF)
def split(code: Routine, text: Term, separator: Term) -> Term:
    """A new list of the pieces of a string between the places that have one character."""
    chars, size, count = items_in(text), count_in(text), code.variable(1)
    with code.loop(0, size) as at:
        count.set(count.get() + chars.load(HALF, at).equals(separator).to(WORD))
    # A separator is written too, and then written over, so there is room for one more.
    store, offsets = (
        views.new_vector(code, CODES[CHAR], size + 2 - count.get()),
        views.new_vector(code, CODES[INT], count.get() + 1),
    )
    written, piece, data, ends = (
        code.variable(0),
        code.variable(1),
        data_of(store),
        data_of(offsets),
    )
    ends.store(0, written.get())
    with code.loop(0, size) as at:
        is_cut = (char := chars.load(HALF, at)).equals(separator).to(WORD)
        data.store(written.get(), char)
        ends.store(piece.get(), written.get())
        written.set(written.get() + 1 - is_cut)
        piece.set(piece.get() + is_cut)
    ends.store(count.get(), written.get())
    pieces = views.stretch_of(code, store, 0, written.get())
    release(store)
    return views.packed_around(code, pieces, offsets)
