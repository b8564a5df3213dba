"""Long integers with gaps, beside Python's own integers and None."""

import itertools
import operator

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from interp import EliError, Session
from interp.values.kinds import GAPPED
from tests.interp.primitives.test_fuzz import PHRASES
from tests.interp.strategies import exactly

BASES = st.sampled_from([0, 10**13, 2**53, -(2**53), 2**56])  # no sum of them overflows
ITEMS = st.none() | st.builds(operator.add, BASES, st.integers(-2, 2))


@st.composite
def columns(draw, length):
    """With a long item, and mostly a gap. Some are long enough to be sorted and hashed in bulk."""
    items = draw(st.permutations([2**53 + 1, *draw(st.lists(ITEMS, min_size=5, max_size=5))]))
    return (items * length)[:length]


PAIRS = st.sampled_from([6, 6, 90]).flatmap(lambda n: st.tuples(columns(n), columns(n)))


def spreading(function):
    return lambda x, y: None if x is None or y is None else function(x, y)


def ordering(function):
    return lambda x, y: x == y and function(0, 0) if x is None or y is None else function(x, y)


ADD = spreading(operator.add)
DYADIC = {
    "+": ADD,
    "-": spreading(operator.sub),
    "_.": spreading(min),
    "~.": spreading(max),
    "|": spreading(lambda x, y: y % x if x else y),
    "=": operator.eq,
    "~=": operator.ne,
    "<": ordering(operator.lt),
    "<=": ordering(operator.le),
    ">": ordering(operator.gt),
    ">=": ordering(operator.ge),
}


def listed(result):
    """An array or a scalar as Python's numbers, with None for each missing value."""
    items = result.tolist() if isinstance(result, np.ndarray) else result
    if isinstance(items, list):
        return [listed(item) for item in items]
    return items if items == items else None


def rank(item):
    return item is not None, item or 0


def position(items, item):
    return [*items, item].index(item) + 1


@given(PAIRS)
def test_scalar_functions(pair):
    (a, b), eli = pair, Session()
    eli["a"], eli["b"] = pair
    for spelling, function in DYADIC.items():
        assert listed(eli.eval(f"a {spelling} b")) == list(map(function, a, b)), spelling
        assert listed(eli.eval(f"a {spelling} b[1]")) == [function(x, b[0]) for x in a], spelling
        table = [[function(x, y) for y in b] for x in a[:3]]
        assert listed(eli.eval(f"a[!3].:{spelling} b")) == table, spelling
        runs = list(map(function, a, a[1:]))
        assert listed(eli.eval(f"2 {spelling}/a")) == runs, spelling
        assert listed(eli.eval(f"{spelling}/a,[1.5]b")) == list(map(function, a, b)), spelling
    assert listed(eli.eval("3*|-a")) == [x and 3 * abs(x) for x in a]
    assert listed(eli.eval("+\\a")) == list(itertools.accumulate(a, ADD))
    assert listed(eli.eval("~.\\a")) == list(itertools.accumulate(a, DYADIC["~."]))


@given(PAIRS)
def test_searching_and_sorting(pair):
    (a, b), eli = pair, Session()
    eli["a"], eli["b"] = pair
    places = range(1, len(a) + 1)
    expected = {
        "a,0n,b": [*a, None, *b],
        ",.(a;b)": a + b,
        "a!b": [position(a, x) for x in b],
        "a?b": [x in b for x in a],
        "=a": list(dict.fromkeys(a)),
        "<a": sorted(places, key=lambda at: rank(a[at - 1])),
        ">a": sorted(places, key=lambda at: rank(a[at - 1]), reverse=True),
        "a~b": a == b,
        "a less b": [x for x in a if x not in b],
        ",.>.a": [at for x in dict.fromkeys(a) for at in places if a[at - 1] == x],
        '(<."a)!<."b': [position(a, x) for x in b],
        "r<-!0;for (x:a) r<-r,x;r": a,
    }
    for line, result in expected.items():
        assert listed(eli.eval(line)) == result, line


@given(PAIRS)
def test_queries_and_joins(pair):
    (a, b), eli = pair, Session()
    eli["t"] = {"a": a, "b": b}
    keys = sorted(set(a), key=rank)
    groups = [[y for x, y in zip(a, b, strict=True) if x == key and y is not None] for key in keys]
    expected = {
        "SUM": list(map(sum, groups)),
        "COUNT": list(map(len, groups)),
        "MIN": [min(group, default=None) for group in groups],
        "MAX": [max(group, default=None) for group in groups],
        "FIRST": [group[0] if group else None for group in groups],
        "LAST": [group[-1] if group else None for group in groups],
    }
    for name, column in expected.items():
        result = eli.eval(f"k<-do 'SELECT r<-{name} b BY a FROM t';k")
        assert (listed(result["a"]), listed(result["r"])) == (keys, column), name
    lasts = dict(zip(keys, expected["LAST"], strict=True))
    assert listed(eli.eval("(([] a<-t.b) lj k).r")) == list(map(lasts.get, b))


@pytest.mark.parametrize("items", [[2, 1, 3], [2**53 + 1, 2**53, -7]])
def test_with_no_gap_left_they_are_plain_integers(eli, items):
    eli("{own: (y;x)}")
    plain, ws = np.array(items), eli.session.workspace
    for phrase in PHRASES:
        if "[]AI" in phrase:
            continue
        outcomes = []
        for vector in plain, plain.view(GAPPED):
            ws.reset_settings()
            for name in "abc":
                ws.assign(name, vector)
            outcomes.append((eli(phrase), exactly(ws.lookup("c"))))
        assert outcomes[0] == outcomes[1], phrase


def test_they_pass_to_python_and_back_as_masked_arrays():
    eli = Session()
    out = eli.eval("v<-2 2#9007199254740993 0n 0n _1;v")
    assert (out.dtype, out.tolist()) == (np.int64, [[2**53 + 1, None], [None, -1]])
    assert eli.eval("v~w", w=out)
    assert eli.eval("t~u", u=eli.eval("t<-([] n<-,v);t"))
    assert type(eli.eval("v[1;,1]")) is np.ndarray


@pytest.mark.parametrize(
    ("data", "shown"),
    [
        (np.array([7, -(2**63)]), "2\n7 0n"),
        (np.array([2**63 - 1, 2**63], np.uint64), "1\n9223372036854775807 0n"),
        (np.array([0.5, np.inf]), "2\n0.5 0n"),
        (np.array(["2024-01-31", "2024-02-01"], "M8[D]"), "8\n2024.01.31 0nd"),
    ],
)
def test_what_a_mask_hides_is_missing(eli, data, shown):
    eli.session["v"] = np.ma.masked_array(data, [False, True])
    assert eli(":v", "v") == shown


def test_the_least_integer_from_python_is_not_taken_for_a_gap():
    with pytest.raises(EliError, match="cannot include"):
        Session()["v"] = np.ma.masked_array([-(2**63), 1], [False, True])
