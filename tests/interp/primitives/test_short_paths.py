"""The short ways for small arguments give just what the general ones do, on random arguments."""

import random
import re
from contextlib import ExitStack
from unittest import mock

import numpy as np
import pytest

from interp.errors import EliError
from interp.native.jit import POLICY
from interp.primitives import indexing
from interp.primitives.table import FUNCTIONS
from interp.runtime.machine import float_checks
from interp.values.context import Context
from interp.values.model import Collection, List, as_array, item_at
from tests.interp.optimizer.both_ways import compare
from tests.support import Typist

SCALARS = [
    ["0", "1"],
    ["1", "2", "3", "2", "_1", "0", "5", "97"],
    ["2", "3037000500", "10000000000001", "9223372036854775807", "_9223372036854775808"],
    ["0.5", "1.0", "2.0", "0n", "1.00000000000001", "_2.5", "0.1", "1e308"],
    ["'a'", "'b'", "'1'", "' '", "'é'"],
    ["`a", "`b", "`c", "`d"],
    ["2024.02.29", "2024.03.01", "0nd", "9999.12.31", "0000.01.01"],
    ["2024.02m", "2024.03m", "0nm"],
    ["2024.02.29T00:00:00.000", "1969.12.31T23:59:59.999", "0nz"],
    ["10:30", "23:59", "0nu"],
    ["1j2", "2"],
    ["4111111111111111", "0n", "2"],
]
WORDS = ["'12'", "'007'", "'-3'", "'1.250'", "'2.5'", "'1,5'", "''", "'ab'", "'-0'", "'2024-02-29'"]
KEYS = ["`a `b `c", "1 2 3", "'abc'", "('ab';'12';'')", "!70", "(1 2;2 3)"]


def operand(chance, pool, length, depth=0):
    """The text of a value, most often of this kind and length."""
    pool = pool if chance.random() < 0.75 else chance.choice(SCALARS)
    length = length if chance.random() < 0.7 else chance.choice([0, 1, 2, 3, 70])
    form = chance.choice("sssvvvvvllwpmd" if depth < 1 else "sssvvl" if depth < 2 else "s")
    items = [chance.choice(pool) for _ in range(min(length, 5) or 1)]
    vector = ",".join(f"({item})" for item in items)
    match form:
        case "s":
            return items[0]
        case "v":
            return f"{length}#{vector}"
        case "m":
            return f"{length} {chance.choice([1, 2, 3])}#{vector}"
        case "w":
            return f"{length}#({';'.join(chance.choices(WORDS, k=3))})"
        case "p":
            return f"split '{' '.join(chance.choices(['a', 'ab', '12', '2.5'], k=length))}'"
        case "d":
            keys = chance.choice(KEYS)
            return f"({keys}):(^{keys})#{operand(chance, pool, 3, 1)}"
    return f"{length}#({';'.join(operand(chance, pool, 2, depth + 1) for _ in range(3))})"


def described(value):
    """All that can tell one value from another."""
    if isinstance(value, Collection):
        return type(value).__name__, *map(described, value.parts())
    if isinstance(value, List):
        filler = None if value.items.size else described(value.filler)
        return "list", value.items.shape, filler, *map(described, value.items.flat)
    array = np.asarray(value)
    return type(value).__name__, str(array.dtype), array.shape, repr(array.tolist())


def outcomes(phrase, count):
    chance, eli = random.Random(phrase), Typist("unused")
    for _ in range(count):
        pool, length = chance.choice(SCALARS[:6] * 2 + SCALARS), chance.choice([1, 2, 3, 3, 70])
        lines = [f"{name}<-{operand(chance, pool, length)}" for name in "ab"]
        lines.append(f"i<-{operand(chance, SCALARS[1][:6], chance.choice([length, 2]), 1)}")
        lines.append(f"[]IO<-{chance.choice('0111')}")
        eli("a<-b<-c<-i<-0", *lines)
        output = eli(phrase)
        assert "internal error" not in output, (lines, output)
        yield lines, output, [described(eli.session.value(name)) for name in "abc"]


TABLE = "c<-([] p<-3#a;q<-3#b)"
PHRASES = [
    *(f"c<-a{f}b" for f in (",", ",.", ",[[]IO]", "~", "?", "!", " less ", ":", " join ")),
    *("c<-a?<.b", "c<-a!<.b", "c<-(<.a)?b", "c<-(^.a)?a", "c<-a!1^.$a", "c<-a~(#a)#a"),
    *("c<-a;a<-a,b", "a<-a,b;c<-a;a<-a,b;c<-c,i", "a<-a,.b;a<-a,.b", "a<-a,<.b;c<-a,<.i;b<-a,<.b"),
    *("a<-b,a;c<-b,a;a<-i,a", "a<-1!.a,b;c<-a,b;a<-_1!.c;a<-a,i"),
    *("c<-a[i]", "c<-a[b]", "c<-a[i;]", "c<-a[;i]", "c<-a[i;1]", "c<-a.a", "c<-a.year", "c<-a.day"),
    *("a[i]<-b", "c<-a;a[i]<-b", "a[i;]<-b", "a[;i]<-b", "a[1;i]<-b", "a[b]<-i", "a[i][1]<-b"),
    *("a.z<-b;c<-a;a.y<-i;c.x<-b;b<-a.y", "a[b]<-b;c<-a[b]", "a['new']<-b;c<-a['new']"),
    *("a[1]<-a[1],b;c<-a;a[1]<-a[1],i", "a.a<-a.a,b", "a[1 2]<-a[2 1]", "c<-a.weekday"),
    *(f"{TABLE};c<-c,(^.a;^.b);i<-c;c<-c,(^.b;^.a)", f"{TABLE};c<-c,i", f"{TABLE};c<-c,c[1]"),
    *("c<-([k<-=,a] q<-5);c<-c,(^.b;^.i);i<-c;c<-c,(^.a;7);c<-c,(^.$b;2);b<-c[^.b]", "c<-+\\a"),
    *("c<-i<.b", "c<-a>.b", "c<->a", "a<-(1!.a,b),b;c<-(1!.a),i;a<-i,_1!.a", "c<-a[1;1;i]"),
    *("c<-(5 5#a)[i;1 2]", "c<-5 5#a;c<-$c;c[2;i]<-b", "c<-5 5#a;c[i;2]<-b", "c<-5 5#a;c[i;i]<-b"),
    *("c<-5 5#a;c[i;2 2]<-(2 2)#b", "c<-5 5#a;c[3;]<-5#b", "c<-(5 5#a)[;i]", "c<-(5 5#a)[i;3]"),
    *(f"c<-{f}/a" for f in ("+", "*", "_.", "~.", "^", "&", "=")),
    *(f"c<-`{kind} cast a" for kind in ("integer", "float", "symbol", "text", "date")),
]
_SHORT_WAYS = {
    "primitives.structural.joining": ["_vectors_joined", "_lengthened"],
    "primitives.structural.subscripts": ["_plain_index", "_few_offsets"],
    "primitives.structural.searching": ["_offset_of_one", "in_short_vector"],
    "primitives.general.finding": ["in_short_vector"],
    "primitives.scalar.folds": ["reduce_vector"],
    "primitives.operators.reduction": ["reduce_vector", "running_sums"],
    "primitives.tabular.joins": ["plain_row"],
    "primitives.tabular.dictionaries": ["_with_entry"],
    "tablefiles.cells.parsing": ["plain_number"],
    "tablefiles.cells.casting": ["plain_number"],
    "primitives.numeric.encoding": ["_few_integers"],
    "primitives.structural.sorting": ["_is_short"],
    "values.temporal": ["calendar_field"],
    "values.tables.Dictionary": ["find"],
}


@pytest.fixture(autouse=True)
def plain_and_soon_growing():
    with (
        mock.patch.object(POLICY, "enabled", False),
        mock.patch("interp.primitives.structural.joining._WORTH_A_GUESS", 64),
    ):
        yield


@pytest.mark.parametrize("phrase", PHRASES)
def test_a_phrase_gives_the_same_without_the_short_ways(phrase):
    short = list(outcomes(phrase, 25))
    with ExitStack() as patches:
        for place, names in _SHORT_WAYS.items():
            for name in names:
                patches.enter_context(mock.patch(f"interp.{place}.{name}", lambda *_: None))
        assert short == list(outcomes(phrase, 25))


@pytest.fixture(scope="module")
def pairs():
    chance, eli, found = random.Random(1), Typist("unused"), []
    while len(found) < 600:
        pool, length = chance.choice(SCALARS), chance.choice([1, 2, 3])
        if not eli(*(f"{name}<-{operand(chance, pool, length, 1)}" for name in "ab")):
            found.append((eli.session.value("a"), eli.session.value("b")))
    return found


def attempt(work, *arguments, **options):
    try:
        with float_checks():
            return described(work(Context(), *arguments, **options))
    except (EliError, FloatingPointError) as error:
        return re.sub("scalar ", "", str(error))


@pytest.mark.parametrize(
    "spelling",
    ["+", "-", "*", "%", "*.", "|", "=", "~=", "<", "<=", ">", ">=", "_.", "~.", "^", "&"],
)
def test_a_scalar_function_gives_what_its_kernel_does(pairs, spelling):
    form = FUNCTIONS[spelling].form(2)

    def by_kernel(env, a, b):
        result = form.kernel(env, np.atleast_1d(a), np.asarray(b))
        return result if np.ndim(a) or np.ndim(b) else item_at(result, 0)

    for a, b in pairs:
        shapes = {as_array(a).shape, as_array(b).shape} - {()}
        if List not in (type(a), type(b)) and len(shapes) < 2 and (0,) not in shapes:
            assert attempt(form.body, a, b) == attempt(by_kernel, a, b), (a, b)


@pytest.mark.parametrize("spelling", ["-", "|", "_.", "~."])
def test_a_monadic_function_gives_what_its_kernel_does(pairs, spelling):
    form = FUNCTIONS[spelling].form(1)
    for value, _ in pairs:
        if type(value) is np.ndarray:
            assert attempt(form.body, value) == attempt(form.kernel, value), value


def test_match_agrees_with_that_of_matrices(pairs):
    match, reshape, env = FUNCTIONS["~"].dyadic, FUNCTIONS["#"].dyadic, Context()
    for a, b in [*pairs, *((a, a) for a, _ in pairs)]:
        if as_array(a).shape == as_array(b).shape != (0,):
            wide = (reshape(env, np.array([2, 150]), side) for side in (a, b))
            assert attempt(match, a, b) == attempt(match, *wide), (a, b)


@pytest.mark.parametrize("spelling", ["^.", "!.", "/"])
def test_selecting_agrees_with_that_along_an_axis(pairs, spelling):
    body, chance = FUNCTIONS[spelling].form(2).body, random.Random(2)
    for value, _ in pairs:
        mask = np.array([chance.random() < 0.5 for _ in range(as_array(value).size)], bool)
        left = mask if spelling == "/" else chance.randint(-4, 4)
        if as_array(value).ndim:
            assert attempt(body, left, value) == attempt(body, left, value, axis=1), (left, value)


GROWING = [
    ("v<-!0", "v<-v,i", "v"),
    ("v<-!0", "v<-i,v", "v"),
    ("v<-0 3#0", "v<-v,.i,1,0", "v"),
    ("v<-0 3#0.5", "v<-v,[1] 1 0 1", "v"),
    ("v<-()", "v<-v,<.i,i", "v"),
    ("v<-0#2024.01.01", "v<-v,2024.01.01+i", "v"),
    ("d<-`a `b:(!0;!0)", "d[`a]<-d[`a],i", "d.a"),
    ("d<-`a `b:(();())", "d.a<-d.a,<.'ab'", "d.a"),
    ("d<-(!0;!20000)", "d[2]<-d[2],i", "d[2]"),
    ("d<-([] a<-!0;b<-0#`a)", "d<-d,(i;`x)", "d.a"),
    ("d<-(0;([] a<-!0;b<-0#`a))", "d[2]<-d[2],(i;`x)", "d[2].a"),
    ("v<-!500", "v<-1!.v;v<-v,i", "v"),
    ("v<-!500", "v<-(1!.v),i", "v"),
    ("v<-500#<.1 2", "v<-(<.i,i),_1!.v", "v"),
    ("d<-([] a<-!500;b<-!500)", "d<-1!.d;d<-d,i,i", "d.a"),
    ("d<-([k<-,0] b<-,0)", "d<-d,(i+1;i)", "d.b"),
    ("v<-500#<.1 2", "v<-_1!.v;v<-v,(i,i;1 2)", "v"),
    ("v<-500 2#!7", "v<-1 0!.v;v<-v,.i,i", "v"),
]


@pytest.mark.parametrize(("start", "step", "part"), GROWING)
def test_what_grows_is_seldom_copied(eli, start, step, part):
    """Each copy has memory of its own."""
    assert eli(start, f"@.z<-f;i\n{start}\nfor (i:1;600) {{{step};z<-^{part}}}\nz<-0\n@.") == ""
    addresses, count = [], FUNCTIONS["^"].form(1)

    def noting(env, value):
        array = as_array(value)
        if len(array) > 100:
            addresses.append(array.base.ctypes.data if array.base is not None else len(addresses))
        return 0

    with mock.patch.object(count, "body", noting):
        assert "error" not in eli("x<-f")
    assert len(addresses) > 400
    assert np.count_nonzero(np.diff(addresses)) < 50


def test_two_that_grow_from_one_stay_apart():
    """Against Python's lists, with values that share memory in every way."""
    chance, env, join = random.Random(3), Context(), FUNCTIONS[","]
    for size in 70, POLICY.large + 5:
        values, models = [np.arange(size)] * 3, [list(range(size))] * 3
        for number in range(400):
            source, target, step = (chance.randrange(3) for _ in range(3))
            if step == 0:
                values[target], models[target] = (
                    indexing.append(env, values[source], join, number, owned=False),
                    [*models[source], number],
                )
            elif step == 1:
                values[target] = join.dyadic(env, number, values[source])
                models[target] = [number, *models[source]]
            else:
                count = chance.choice([1, -1])
                values[target] = FUNCTIONS["!."].dyadic(env, count, values[source])
                models[target] = models[source][1:] if count > 0 else models[source][:-1]
            assert values[number % 3].tolist() == models[number % 3]


def test_rows_cut_askew_from_a_matrix_grow_rightly(eli):
    eli("@.z<-f", "z<-40 3#1!.,&.3 60#!180", "z<-39 3#1!.,z+0", "z<-z,.7 8 9", "@.")
    assert eli("_2 3^.f") == eli("2 3#(_3^.118^.1!.,&.3 60#!180),7 8 9")


@pytest.mark.parametrize("longer", ["s,_5", "s,<.1 2"])
def test_what_native_code_may_put_back_is_no_free_room(longer):
    compare(
        f"@.z<-pop i\nz<-s[^s]\nt<-t+z\ns<-_1!.s\nz<-z+^{longer}\nz<-z+_.1%9|i\n@.",
        "@.z<-f;i;s\ns<-1!.200#(1;2 3)\nz<-0",
        "for (i:1;40) {s<-s,i;try {z<-z+pop i} catch (e) {z<-z+1}}\n@.",
        "t<-0;f;t",
        thresholds={"large": POLICY.large},
    )
