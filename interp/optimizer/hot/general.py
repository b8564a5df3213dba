"""The primitives on lists, dictionaries and tables, and on values whose form is not known.

A rule writes the library's way, if it has one for these arguments. Where that declines, or there is
none, the interpreter's function is called.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeAlias

from interp.native import cpython
from interp.native.ir import HALF, WORD, Term, Unsupported
from interp.native.scalars import ASSOCIATIVE
from interp.optimizer.hot import callouts, numbers
from interp.optimizer.hot.forms import CODES, RECORD, Form
from interp.optimizer.hot.objects import keys, lists, reading, vectors, views
from interp.optimizer.hot.objects.library import Helper
from interp.optimizer.hot.objects.views import OTHER, RANK
from interp.optimizer.hot.scope import Scope
from interp.optimizer.hot.values import Given, Held, Item, Items, Ref, item, load, save
from interp.primitives.table import FUNCTIONS, Function
from interp.runtime.execute import number_in
from interp.syntax import tree
from interp.values.context import Context
from interp.values.key_index import MOST_TOLERANCE
from interp.values.kinds import BOOL, CHAR, FLOAT, INT, REAL, SYMBOL, WHOLE, Array
from interp.values.model import Packed, Value
from interp.values.symbols import symbol
from interp.values.tables import Dictionary

Quick: TypeAlias = Callable[[Term], Term]  # it fills a view with the result, and says if it has
_Rule: TypeAlias = Callable[..., Quick | None]
_RULES: dict[tuple[str, int], _Rule] = {}


def can_find_keys(e: Scope) -> bool:
    return e.w.tolerance <= MOST_TOLERANCE


def applied(e: Scope, function: Function, arguments: Sequence[Given]) -> Term:
    """A view of the result of a function that has no effects."""
    rule = _RULES.get((function.spelling, len(arguments)))
    quick = rule(e, *arguments) if rule and function is FUNCTIONS[function.spelling] else None
    return e.attempt(quick, function.monadic if len(arguments) == 1 else function.dyadic, arguments)


def _rule(valence: int, *spellings: str) -> Callable[[_Rule], _Rule]:
    def register(rule: _Rule) -> _Rule:
        _RULES.update({(spelling, valence): rule for spelling in spellings})
        return rule

    return register


def _by(helper: Helper) -> _Rule:
    def rule(e: Scope, b: Given) -> Quick:
        thing = e.boxed(b).pointer
        return lambda out: helper(e.code, thing, out)

    return rule


_RULES.update(
    {
        ("^", 1): _by(reading.count),
        ("#", 1): _by(reading.shape),
        (":", 1): _by(reading.type_code),
        ("^.", 1): _by(reading.first),
        ("key", 1): _by(reading.key_side),
        ("value", 1): _by(reading.value_side),
    }
)


def _give(out: Term, term: Term, rank: int = 0) -> None:
    views.describe_scalar(out, CODES[item(term).kind] + RANK * rank, term)


def _is_vector(e: Scope, b: Ref, out: Term) -> Term:
    views.look(e.code, b.pointer, out)
    return views.length(e.code, b.pointer) >= 0


@_rule(1, ",")
def _ravel(e: Scope, b: Given) -> Quick | None:
    return (lambda out: _is_vector(e, b, out)) if isinstance(b, Ref) else None


@_rule(1, ",.")
def _raze(e: Scope, b: Given) -> Quick:
    thing, code = e.boxed(b).pointer, e.code

    def quick(out: Term) -> Term:
        with code.when(is_packed := cpython.is_a(thing, Packed)):
            data, offsets = (cpython.field_of(thing, Packed, name) for name in ("data", "offsets"))
            views.look(code, data, out)
            with code.when(offsets.differs(id(None))):
                bounds, tag = cpython.data_of(offsets), views.tag_of(out)
                start, stop = (
                    bounds.load(WORD),
                    bounds.load(WORD, cpython.length_of(offsets).get() - 1),
                )
                first = cpython.data_of(data).at(start * views.size_of(tag - RANK))
                views.describe(out, tag, first, stop - start)
        return is_packed

    return quick


@_rule(1, "=")
def _unique(e: Scope, b: Given) -> Quick | None:
    if not isinstance(b, Ref) or not can_find_keys(e):
        return None
    return lambda out: lists.unique(e.code, b.pointer, out, e.holder())


@_rule(2, "split")
def _split(e: Scope, a: Given, b: Given) -> Quick | None:
    if not (
        isinstance(a, Item) and isinstance(b, Items) and a.kind == b.kind == CHAR and b.rank == 1
    ):
        return None

    def quick(out: Term) -> Term:
        e.w.limit(b.shape)
        views.look(e.code, e.hold(lists.split(e.code, e.viewed([b]), a.term)).pointer, out)
        return e.w.bit(True)

    return quick


@_rule(1, "split")
def _words(e: Scope, b: Given) -> Quick | None:
    if not (isinstance(b, Items) and b.kind == CHAR and b.rank == 1):
        return None

    def quick(out: Term) -> Term:
        e.w.limit(b.shape)
        made = e.hold(lists.words(e.code, e.viewed([b]))).pointer
        with e.code.when(made.differs(0)):
            views.look(e.code, made, out)
        return made.differs(0)

    return quick


@_rule(2, "cast")
def _cast(e: Scope, a: Given, b: Given) -> Quick | None:
    if not (isinstance(a, Item) and a.form == name_of(e, "integer").form):
        return None
    if a.term.known != symbol("integer"):
        return None
    return lambda out: vectors.cast_to_integers(e.code, e.viewed([b]), out, e.holder())


@_rule(2, "~")
def _match(e: Scope, a: Given, b: Given) -> Quick | None:
    def quick(out: Term) -> Term:
        both = e.viewed([a, b])
        found = keys.matches(e.code, both, both.at(views.VIEW_BYTES))
        _give(out, found.equals(1))
        return found >= 0

    return quick if can_find_keys(e) else None


def _equality(e: Scope, a: Given, b: Given, *, wanted: bool) -> Quick | None:
    """Of anything with a symbol or a character, as when a key may be absent."""
    known, other = (a, b) if isinstance(a, Item) else (b, a)
    if not isinstance(known, Item) or known.rank or known.kind not in (SYMBOL, CHAR):
        return None

    def quick(out: Term) -> Term:
        view, same = e.viewed([other]), e.code.variable(e.w.bit(False))
        with e.code.when(views.tag_of(view).equals(CODES[known.kind])):
            same.set(views.items_in(view).load(known.term.type).equals(known.term))
        _give(out, same.get().equals(wanted))
        return views.tag_of(view) < OTHER

    return quick


_rule(2, "=")(partial(_equality, wanted=True))
_rule(2, "~=")(partial(_equality, wanted=False))


@_rule(2, "!.")
def _drop(e: Scope, a: Given, b: Given) -> Quick | None:
    if not isinstance(a, Item) or not a.kinds <= WHOLE or not isinstance(b, Ref):
        return None
    return lambda out: reading.drop(e.code, b.pointer, a.term.to(WORD), out, e.holder())


@_rule(2, "||")
def _partition(e: Scope, a: Given, b: Given) -> Quick | None:
    if not (
        isinstance(a, Items) and isinstance(b, Items) and a.kind == INT and a.rank == b.rank == 1
    ):
        return None
    w, code = e.w, e.code

    def quick(out: Term) -> Term:
        counts, fits = w.solid(a), code.variable(a.size > 1)
        with code.when(fits.get()):
            w.limit(counts.shape)
            offsets = cpython.data_of(
                (bounds := e.hold(views.new_vector(code, CODES[INT], a.size + 1))).pointer
            )
            offsets.store(0, w.word(0))
            with w.places(counts.shape) as (at,):
                count = counts.get([at])
                fits.set(fits.get() & (count >= 0))
                offsets.store(at + 1, (offsets.load(WORD, at) + count.min(b.size)).min(b.size))
            parts = (cpython.shared(each.pointer) for each in (e.boxed(b), bounds))
            views.look(code, e.hold(views.packed_around(code, *parts)).pointer, out)
        return fits.get()

    return quick


def _found(e: Scope, out: Term, at: Term, size: Term, rank: int, *, as_index: bool) -> Term:
    _give(out, at + e.w.origin if as_index else at < size, rank)
    return at >= 0


def _one_sought(sought: Given) -> tuple[Given, bool] | None:
    """The one item that is sought, if there is just one, and whether it is enclosed."""
    if isinstance(sought, tuple):
        return (sought[0], True) if len(sought) == 1 else None
    return (sought, False) if isinstance(sought, Item) and not sought.rank else None


def _search(e: Scope, haystack: Given, sought: Given, *, as_index: bool) -> Quick | None:
    if not (one := _one_sought(sought)) or not isinstance(haystack, Ref) or not can_find_keys(e):
        return None
    code, thing = e.code, haystack.pointer

    def quick(out: Term) -> Term:
        size = views.length(code, thing)
        e.w.limit([size])
        return _found(
            e, out, keys.search(code, thing, e.viewed(one[:1])), size, one[1], as_index=as_index
        )

    return quick


_rule(2, "?")(lambda e, a, b: _search(e, b, a, as_index=False))
_rule(2, "!")(partial(_search, as_index=True))


def among_keys(e: Scope, collection: Ref, sought: Given, *, as_index: bool) -> Term:
    """`sought?key collection`, or `(key collection)!sought`."""
    code, thing = e.code, collection.pointer
    key, is_enclosed = _one_sought(sought) or (sought, False)

    def quick(out: Term) -> Term:
        at = reading.among_keys(code, thing, e.viewed([key]), is_enclosed)
        is_sure = e.w.bit(not as_index) | cpython.is_a(thing, Dictionary)
        return (
            _found(e, out, at, reading.count_of(code, thing), is_enclosed, as_index=as_index)
            & is_sure
        )

    def work(env: Context, whole: Value, wanted: Value) -> Value:
        known = FUNCTIONS["key"].monadic(env, whole)
        return (
            FUNCTIONS["!"].dyadic(env, known, wanted)
            if as_index
            else FUNCTIONS["?"].dyadic(env, wanted, known)
        )

    return e.attempt(quick if can_find_keys(e) else None, work, [collection, sought])


def name_view(e: Scope, name: str) -> Term:
    return e.viewed([name_of(e, name)])


def name_of(e: Scope, name: str) -> Item:
    return item(e.code.constant(HALF, int(symbol(name))), SYMBOL)


def _picked(thing: Term, key: Term, origin: int, holder: Term, out: Term) -> Term:
    return reading.pick(thing.code, thing, key, origin, out, holder)


def selected(e: Scope, node: tree.Selector, owner: Given, subscripts: Sequence[Given]) -> Term:
    """A view of `owner[subscripts]` or of `owner.name`. Those left out are not given."""
    code, origin, quick = e.code, e.w.origin, None
    if isinstance(owner, Ref | tuple) and can_find_keys(e):
        owner = e.boxed(owner)
        thing = owner.pointer
        if isinstance(node, tree.Attribute):
            quick = partial(reading.attribute, code, thing, name_view(e, node.name))
        elif len(node.subscripts) == len(subscripts) == 1:
            key, holder = e.viewed(subscripts), e.holder()
            quick = partial(_picked, thing, key, origin, holder)
        elif len(node.subscripts) == len(subscripts) == 2:
            quick = partial(reading.cell, code, thing, e.viewed(subscripts), origin)

    def work(env: Context, whole: Value, *given: Value) -> Value:
        return callouts.followed(env, whole, callouts.path_of([node], given))

    return e.attempt(quick, work, [owner, *subscripts])


def record(e: Scope, names: Array, values: Given) -> Ref:
    known, items = (cpython.shared(each) for each in (e.unit.keep(names), e.boxed(values).pointer))
    index = views.reference_to(e.code, None)
    return e.hold(views.new_object(e.code, Dictionary, keys=known, values=items, index=index))


def executed(e: Scope, text: Given) -> Held:
    """`!.text`, where the text is a number."""
    if not isinstance(text, Item | Items) or text.kind != CHAR or text.rank > 1:
        raise Unsupported
    quick = partial(vectors.parse_integer, e.code, e.viewed([text]))
    out = e.attempt(quick, lambda env, value: number_in(value), [text])
    return e.narrowed(out, Form(frozenset({BOOL, INT, FLOAT}), 0, False))


def reduced(e: Scope, spelling: str, numbers_list: Ref) -> Item:
    """Of a list of numbers, which goes from the right."""
    w, code, form = e.w, e.code, numbers_list.items
    if form is None or form.rank or not form.kinds <= REAL or spelling not in ASSOCIATIVE | {"*"}:
        raise Unsupported
    thing, view, total = numbers_list.pointer, e.new_view(), code.room(8 * RECORD)
    count, widest = views.length(code, thing), form._replace(kinds=form.kinds | WHOLE)
    identity = FUNCTIONS[spelling].form(2).identity
    w.require(views.is_list(thing) & (count >= int(not isinstance(identity, bool))))
    w.limit([count])
    save(total, item(w.bit(identity is True)))
    with code.loop(0, count) as back:
        views.item(code, thing, count - back - 1, view)
        each = w.single(e.narrowed(view, form))
        with code.when(back > 0):
            save(total, numbers.apply(w, spelling, each, w.single(load(total, widest))))
        with code.when(back.equals(0)):
            save(total, each)
    return w.single(load(total, widest))
