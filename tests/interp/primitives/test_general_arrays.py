"""The identities of Ghandour and Mezei's paper, on random general arrays, empty ones included."""

import math
import shutil
import tempfile
import threading
from pathlib import Path
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import SAMPLES, Typist

NUMBERS = ["0", "1", "2", "_3", "2.5"]
SCALARS = [*NUMBERS, "'a'", "'b'", "`s", "cipher", "2024.02.29"]
AXIS_LENGTHS = [0, 1, 1, 2, 2, 2, 3]
SHAPES = st.lists(st.sampled_from(AXIS_LENGTHS), max_size=3)


def vector(numbers):
    words = " ".join(map(str, numbers)).replace("-", "_")
    return f"(,{words})" if words else "(!0)"


def listed(items):
    return f"({';'.join(items)})" if len(items) > 1 else f"(<.{items[0]})"


def reshaped(shapes, items):
    return st.builds(
        lambda shape, some: f"({vector(shape)}#{listed(some)})",
        shapes,
        st.lists(items, min_size=1, max_size=3),
    )


def random_array(random, scalars, depth):
    """The text of an expression for a general array."""
    shape = [random.choice(AXIS_LENGTHS) for _ in range(random.choice([0, 1, 1, 1, 2, 2, 3]))]
    kind = random.randrange(6 if depth else 3)
    if kind == 0:
        return random.choice(scalars)
    if kind < 3:
        return f"({vector(shape)}#{random.choice([*scalars, '!7', '!7'])})"
    items = [random_array(random, scalars, depth - 1) for _ in range(random.randint(1, 3))]
    return f"({vector(shape)}#{listed(items)})"


def arrays(scalars):
    # One seed for each array: a recursive strategy takes longer to draw than ELI does to check.
    return st.builds(random_array, st.integers().map(Random), st.just(scalars), st.integers(0, 3))


ITEMS = arrays(SCALARS)
ARRAYS = ITEMS | reshaped(SHAPES, ITEMS)
VECTORS = reshaped(st.lists(st.integers(0, 4), min_size=1, max_size=1), ITEMS)
LENGTHS = st.lists(st.integers(-3, 3), max_size=2)
ORIGINS = st.sampled_from([0, 1])


@st.composite
def with_axes(draw, least=0):
    """An array of a known shape, and an order of its axes, counted from 0."""
    shape = draw(SHAPES.filter(lambda shape: len(shape) >= least))
    array = draw(reshaped(st.just(shape), ITEMS) | st.just(f"({vector(shape)}#!11)"))
    return array, shape, draw(st.permutations(range(len(shape))))


@pytest.fixture
def holds(eli):
    """Checks that the two sides of each identity match, once the names have their values."""

    def check(*identities, origin=1, **names):
        assert eli(f"[]IO<-{origin}", *(f"{name}<-{text}" for name, text in names.items())) == ""
        for identity in identities:
            left, right = identity.split(" == ")
            assert eli(f"({left})~{right}") == "1", identity

    return check


@given(ARRAYS, ARRAYS)
def test_building(holds, a, b):
    holds(
        "disclose enclose a == a",
        "(a pair b) choose 1 == enclose a",
        "a link b pair 0 == (a;b;0)",
        "^.a link ,b == a",
        "model a == (!0) reshape 0 reshape a",
        "model model a == model a",
        "cipher itemof form model a == 0",
        "model 0#a == model a",
        "$$a == a",
        "&.&.a == a",
        a=a,
        b=b,
    )


@given(ARRAYS, ORIGINS)
def test_an_array_is_its_items_at_its_indices(holds, a, origin):
    holds(
        "a choose iota #a == a",
        'a slice iota"#a == a',
        "a choose (iota #a)-enclose #a == a",
        "$,a choose iota -#a == ,a",
        a=a,
        origin=origin,
    )


@given(ARRAYS)
def test_reach_follows_one_index_after_another(holds, eli, a):
    holds("(a pair 0) reach enclose ,1 == enclose a", a=a)
    if eli("(0<^a)^0<^#a") == "1":
        holds('a reach enclose"iota #a == a', '(0 pair a) reach 2 pair"iota #a == a')


@given(LENGTHS, ARRAYS, ORIGINS)
def test_negative_lengths(holds, s, b, origin):
    holds(
        "#iota s == |s",
        'iota s == combine iota"s',
        "s reshape b == ((|s) reshape b) choose iota s",
        s=vector(s),
        b=b,
        origin=origin,
    )


@given(
    st.lists(st.lists(st.integers(-3, 3), min_size=1, max_size=2), min_size=1, max_size=3), ARRAYS
)
def test_the_form_of_a_reform(holds, shapes, b):
    holds(
        "(^a)^.form a reform b == |a",
        "form a reform model b == (|a),1!.form model b",
        a=listed([vector(shape) for shape in shapes]),
        b=b,
    )


@given(with_axes(), st.lists(st.integers(0, 3), min_size=1, max_size=3), st.booleans(), ORIGINS)
def test_lower_undoes_raise(holds, array, cuts, from_the_end, origin):
    b, shape, order = array
    numbers = [axis + origin - len(shape) * from_the_end for axis in order]
    ends = sorted(cuts)
    groups = [vector(numbers[i:j]) for i, j in zip([0, *ends], ends, strict=False)]
    holds(
        "a lower a raise b == b",
        "a raise a lower a raise b == a raise b",
        "collapse (enclose iota ^#b) raise b == collapse b",
        a=listed(groups),
        b=b,
        origin=origin,
    )


@given(VECTORS, st.integers(0, 3), st.randoms(use_true_random=False))
def test_compress_undoes_expand(holds, eli, b, holes, random):
    mask = [1] * int(eli(f"^{b}")) + [0] * holes
    random.shuffle(mask)
    holds(
        "m/m\\b == b",
        "m\\b == (1+~m) mesh enclose b",
        "(^m) overtake b == ((^m)^.(^b)#1)\\b",
        m=vector(mask),
        b=b,
    )


@given(ARRAYS, ARRAYS)
def test_searching(holds, a, b):
    holds(
        "a less b == (~,a?b)/,a",
        'a?b == a itemof"enclose b',
        "a itemof b == (enclose a)?b",
        "a choose a iota a == a",
        'b?a == 0<^"a find b',
        '+/,0+^"a find a == +/,(,a).:~,a',
        a=a,
        b=b,
    )


@given(arrays(NUMBERS))
def test_scalar_functions_pervade(holds, a):
    holds("--a == a", "a+a == 2*a", "form a=a == form a", "model a == 0*model a", a=a)


@given(reshaped(SHAPES, arrays(NUMBERS)))
def test_unravel(holds, b):
    holds('unravel b == ,/,",b', b=b)


@given(reshaped(st.lists(st.integers(1, 2), max_size=1), arrays(NUMBERS)))
def test_combine(holds, eli, b):
    holds('#combine b == unravel #"b', b=b)
    if eli('^/0<^",b') == "1":
        holds('combine b == (enclose #b)#"(.:,)/enclose""b')


@given(with_axes(least=1), st.integers(-4, 4))
def test_the_axis_operator(holds, array, count):
    b, shape, order = array
    holds(
        ",[s]b == ,(enclose s) raise b",
        "b,[k]b == k lower (k raise b),k raise b",
        "n!.[k]b == k lower n!.k raise b",
        "m/[k]b == k lower m/k raise b",
        "b choose[k] iota (#b)[k] == k raise b",
        "b slice[k] enclose iota (#b)[k] == b",
        "((#b)[k]#1) mesh[k] enclose b == b",
        'pair\\[k]b == r lower pair\\"r raise b',
        "b,[k-0.5]b == k lower b pair b",
        *['pair/[k]b == pair/"r raise b'] * (shape[order[0]] > 0),
        b=b,
        k=order[0] + 1,
        s=vector([axis + 1 for axis in order[:2]]),
        r="enclose (!^#b) less k",
        n=vector([count]),
        m="2|!(#b)[k]",
    )


@given(with_axes(least=1), with_axes(least=1))
def test_products(holds, left, right):
    (a, rows, _), (b, columns, _) = left, right
    holds(
        "#a.:pair b == (#a),#b",
        *["a.:pair b == combine a pair b"] * (math.prod(rows + columns) > 0),
        '(,a),:pair ,a == ,/(,a) pair",a',
        "a (,:pair) &.a == disclose r.:(,:pair)&.r",
        a=f"(#{a})#(1 2;3;!0)",
        b=b,
        r="(enclose _1!.!^#a) raise a",
    )


@given(st.integers(0, 4), ARRAYS)
def test_fold_and_limit(holds, n, a):
    holds(
        "(n fold disclose) (n fold enclose) a == a",
        "(limit disclose) (n fold enclose) ,a == ,a",
        "(limit unravel) a == (9 fold unravel) a",
        n=n,
        a=a,
    )


@given(with_axes(), ITEMS)
def test_what_is_stored_can_be_selected_again(holds, eli, array, item):
    b, shape, _ = array
    holds(b=b, v="b", w="b", x=f"(#b)#({item};0)")
    assert eli("(v choose iota -#b)<-x", '(w slice iota"#b)<-x') == ""
    if math.prod(shape):
        holds("v choose iota -#b == x", "w == x")
    holds(f"b == {b}")


@given(ARRAYS)
def test_storing_a_level_back_changes_nothing(holds, eli, a):
    holds(a=f"({a};1 2)", b="a")
    assert eli("(b level 2)<-a level 2", "(b level 0)<-a level 0") == ""
    holds("b == a")


@given(ARRAYS)
def test_any_array_survives_saving(a):
    with tempfile.TemporaryDirectory() as folder:
        eli = Typist(Path(folder))
        shown = eli(f"a<-{a}", ")box on", "(a;:a)")
        eli(")save kept", ")out kept")
        for command in ")load kept", ")fload kept":
            eli(")clear", command)
            assert eli(f"a~{a}", "(a;:a)") == "1\n" + shown


def test_a_deep_array_survives_saving(eli):
    eli("a<-(20000 fold enclose) 1 2", ")save deep", ")out deep")
    for command in ")load deep", ")fload deep":
        eli(")clear", command)
        assert eli("^form a", "(20000 fold disclose) a") == "20001\n1 2"


@given(ARRAYS)
def test_a_box_is_a_rectangle(eli, a):
    lines = eli(f"1 1#<.{a}").split("\n")
    assert len(set(map(len, lines))) == 1
    assert "".join(lines).count("┌") == "".join(lines).count("┘")


def test_a_huge_box_is_cut_at_the_prompt(eli):
    eli.host.interactive = True
    shown = eli("30 30#enclose 30 30#enclose 30 30#0")
    assert shown.count("┌") <= 1000
    assert shown.endswith("the shape is 30 30, and []<- prints all of it")


def test_a_workspace_from_the_first_release_opens(eli):
    shutil.copy(SAMPLES / "general-arrays.eli", eli.folder)
    eli(")load general-arrays")
    assert eli("a~2 2#(cipher;(0 4;2) reform 0;enclose 'ab';form (1 2;3))") == "1"


@pytest.mark.parametrize("operand", ["-", "flip"])
def test_a_limit_that_never_settles_can_be_interrupted(eli, operand):
    eli("{flip: -x}")
    timer = threading.Timer(0.05, eli.session.interrupt)
    timer.start()
    assert eli.error(f"(limit {operand}) 1") == "interrupt"
    timer.join()


@pytest.mark.parametrize("origin", [0, 1])
def test_the_parts_and_projects_example(eli, origin):
    eli(")fcopy parts", f"[]IO<-{origin}")
    assert eli("(numbers_using 12)~101 103 104") == "1"
    assert eli("names_using 11") == "<bridge\n<ferry"
    assert eli("(projects_using 13)~1 2#(102;'tunnel')") == "1"
    assert eli("#projects_using 99") == "0 2"
