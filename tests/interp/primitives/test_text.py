"""The text functions on long lists, against Python's own on each string."""

import datetime
import math
import re
from decimal import Decimal
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from interp import EliError, Interrupt, Session
from interp.primitives.operators.fillers import is_harmless
from interp.primitives.table import FUNCTIONS
from interp.primitives.text import at_once, letters, linear_matching, regular_expressions
from interp.values import coerce
from interp.values.context import Context
from interp.values.model import chars
from interp.values.packed import list_of_texts
from tests.interp.optimizer.both_ways import eager

SESSION = Session(folder="unused")
LETTERS = st.sampled_from(["ab, ", "aab", "aB1 \t,é", "ab ł\u3000\n😀\x1c", "a, \0b", "İßΣσ aǅ"])
PARTS = st.text("ab,é ł", min_size=1, max_size=3) | st.sampled_from(["aa", "aabab", ","])


def lists(alphabets=LETTERS):
    return alphabets.flatmap(lambda a: st.lists(st.text(a, max_size=9), min_size=12, max_size=25))


def run(line, strings, **variables):
    """With blocks so small that their edges are met."""
    SESSION.workspace.assign("s", list_of_texts(strings))
    with (
        mock.patch.object(at_once, "BLOCK", 16),
        mock.patch.object(letters, "BLOCK", 16),
        mock.patch.object(linear_matching, "_BATCH", 64),
        mock.patch.object(linear_matching.Matching, "least", 0),
    ):
        return SESSION.eval(line, **variables)


@given(lists(), PARTS, PARTS | st.just(""))
def test_split_join_search_and_replace(strings, part, new):
    def ours(line):
        return run(line, strings, p=part, n=new)

    assert ours("p split s") == [each.split(part) for each in strings]
    assert ours("split s") == [each.split() for each in strings]
    assert ours("n join s") == new.join(strings)
    assert ours("n join $p split s") == [each.replace(part, new) for each in strings[::-1]]
    assert ours("n join p split s") == [each.replace(part, new) for each in strings]
    assert ours("(p;n) replace s") == [each.replace(part, new) for each in strings]
    assert [each.tolist() for each in ours("p search s")] == [
        [at + 1 for at in range(len(each)) if each.startswith(part, at)] for each in strings
    ]
    assert ours("`text cast (p;n) replace `symbol cast s") == ours("(p;n) replace s")


@given(lists(), PARTS, PARTS | st.just(""))
def test_joining_and_trimming_in_native_code(strings, part, new):
    strings[1] *= 9
    with eager() as tally:
        assert run("n join s", strings, n=new) == new.join(strings)
        assert tally.kernels
        expected = [each.replace(part, new) for each in strings]
        assert run("n join $p split s", strings, p=part, n=new) == expected[::-1]
        assert run("n join split s", strings, n=new) == [new.join(s.split()) for s in strings]
        mixed = run("n join (p split s),(`a `b;'cd')", strings, p=part, n=new)
        assert mixed == [*expected, f"a{new}b", "cd"]
        assert run("[]trim s", strings) == [each.strip(" \u3000") for each in strings]
        with pytest.raises(EliError, match="domain error"):
            run("',' join (',' split s),<12#<1 2", strings)


@given(lists(), st.sampled_from([0, 7, 300]))
def test_case_and_trimming(strings, padding):
    assert run("[]upper s", strings) == ["ß".join(map(str.upper, s.split("ß"))) for s in strings]
    assert run("[]lower s", strings) == [s.lower().replace("\u0307", "") for s in strings]
    strings[3] = " " * padding + strings[3] + " " * padding
    for ends, strip in ("1 1", str.strip), ("1 0", str.lstrip), ("0 1", str.rstrip):
        assert run(f"{ends} []trim s", strings) == [strip(s, " \u3000") for s in strings]


ATOMS = st.sampled_from(
    [
        *"ab1é.",
        r"\w",
        r"\d",
        r"\s",
        r"\W",
        r"\S",
        r"\.",
        "[ab]",
        "[^a]",
        r"[\w-]",
        r"[^\s,]",
        "[a-c]",
    ]
)
COUNTS = st.sampled_from(
    ["", "", "", "*", "+", "?", "{2}", "{0,2}", "{02}", "{1,02}", "{,2}", "*?", "+?"]
)


def _compounds(inner):
    group = st.tuples(st.sampled_from(["({})", "(?:{})"]), inner, COUNTS)
    return (
        st.lists(inner, min_size=2, max_size=3).map("".join)
        | st.lists(inner, min_size=2, max_size=2).map("|".join)
        | group.map(lambda parts: parts[0].format(parts[1]) + parts[2])
    )


PIECES = st.tuples(ATOMS, COUNTS).map("".join) | st.sampled_from(["^", "$", r"\b"])
PATTERNS = st.tuples(
    st.sampled_from(["", "", "", "(?i)"]), st.recursive(PIECES, _compounds, max_leaves=5)
).map("".join)


@given(lists(st.sampled_from(["ab1 ", "aAb1,.-\t", "aé1 Éł٣\u2003", "ab\n😀"])), PATTERNS)
def test_patterns(strings, pattern):
    compiled = re.compile(pattern)
    found = list(map(compiled.search, strings))
    assert run("s matches p", strings, p=pattern).tolist() == list(map(bool, found))
    groups = [(list(each.groups("")) or each[0]) if each else [] for each in found]
    assert run("p extract s", strings, p=pattern) == groups
    new = r"<\1é\\>" if compiled.groups else "<>"
    expected = [compiled.sub(new, each) for each in strings]
    assert run("(p;n) rewrite s", strings, p=pattern, n=new) == expected


@given(
    lists(st.sampled_from(["ab1 ", "aAb1,.-"])),
    PATTERNS,
    st.sampled_from(
        ["(?={})", "(?!{})", "(?<={})", "(?<!{})", r"({})\1", r"{}\B", "[[:alpha:]]{}"]
    ),
    st.recursive(PIECES, _compounds, max_leaves=2),
)
def test_a_list_matches_as_each_of_its_strings_does(strings, pattern, form, inner):
    pattern += form.format(inner)
    alone = [SESSION.eval("t matches p", t=each, p=pattern) for each in strings]
    with mock.patch.object(regular_expressions, "_BLOCK", 3):
        assert run("s matches p", strings, p=pattern).tolist() == alone


@pytest.mark.parametrize("count", ["{02}", "{2,03}", "{02,}", "{00}1", "{2}"])
def test_a_count_may_start_with_a_zero(count):
    assert run("s matches p", ["a12", "ab"] * 9, p=r"\d" + count).tolist() == [True, False] * 9


@pytest.mark.parametrize("odd", ["", "a", "\0", "\ud800😀"])
def test_many_strings_come_out_as_they_went_in(odd):
    strings = [odd, "", *map(str, range(300)), odd, ""]
    assert coerce.texts(list_of_texts(strings), "the text") == strings


def test_a_long_list_needs_no_python_string_for_each_and_stays_packed():
    with mock.patch.object(regular_expressions, "_in_time", side_effect=AssertionError):
        run(r"r<-('(?P<name>\w+)=(\d+)';'\2') rewrite []upper []trim s", [" żółw=12"] * 40)
    assert not SESSION.value("s").has_items
    assert not SESSION.value("r").has_items
    assert SESSION["r"] == ["12"] * 40


def test_each_distinct_symbol_is_tried_once():
    with mock.patch.object(regular_expressions, "_in_time", return_value=None) as tried:
        assert SESSION.eval("+/(5000#`ab `cd `ef) matches 'x'") == 0
    assert tried.call_count == 3


def test_a_pattern_that_explodes_gives_up_and_can_be_stopped():
    text, pattern, env = chars("a" * 80 + "!"), chars("^(a|aa)+$"), Context()
    with mock.patch.object(regular_expressions, "TIME_LIMITS", (0.01, 0.01)):
        with pytest.raises(EliError, match="limit error"):
            FUNCTIONS["matches"].dyadic(env, text, pattern)
        with mock.patch.object(env, "poll", side_effect=Interrupt), pytest.raises(Interrupt):
            FUNCTIONS["matches"].dyadic(env, text, pattern)


DIGITS = st.integers(1, 19).flatmap(lambda width: st.integers(0, 10**width - 1)).map(str)
NUMBERS = st.tuples(
    st.sampled_from(["", "", "-", "0"]), DIGITS, st.just("") | DIGITS.map(".{:.9}".format)
).map("".join)
NO_NUMBERS = st.sampled_from(["", "-", ".", "1.2.3", "1-2", "x1", "--1", "1ą5", "ı"])


@given(st.lists(NUMBERS | NO_NUMBERS, min_size=12, max_size=20))
def test_numbers_from_text(strings):
    exact = [Decimal(s) if re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", s) else None for s in strings]
    floats = [math.nan if each is None else float(each) for each in exact]
    np.testing.assert_array_equal(run("`float cast s", strings), floats)
    whole = [None if n is None or n != int(n) or abs(n) >= 2**63 else int(n) for n in exact]
    assert [None if n != n else n for n in run("`integer cast s", strings).tolist()] == whole


STAMPS = st.from_regex(
    r"(19|20)[0-9]{2}-[01][0-3]-[0-3][019]([T ][012][0-35]:[056][09]:[056][09])?", fullmatch=True
)


@given(st.lists(STAMPS | NO_NUMBERS, min_size=12, max_size=20))
def test_dates_from_text(strings):
    def stamp(text):
        try:
            return datetime.datetime.fromisoformat(text)
        except ValueError:
            return None

    expected = list(map(stamp, strings))
    assert run("`datetime cast s", strings).tolist() == expected
    assert run("`date cast s", strings).tolist() == [each and each.date() for each in expected]
    assert SESSION.eval("`datetime cast x", x=strings[0]).item() == expected[0]


def test_no_system_name_takes_the_place_of_a_hidden_word():
    assert not [word for word in FUNCTIONS if f"[]{word}" in FUNCTIONS]
    assert SESSION.eval("(1 []lower (1 2;3 4))~2 2#1 2 3 4")
    assert SESSION.eval("[]lower 'AB'") == "ab"


def test_only_words_without_effects_are_harmless():
    def harmless(spelling):
        return is_harmless(FUNCTIONS[spelling], Context(), max(FUNCTIONS[spelling].forms))

    assert all(map(harmless, ["split", "cast", "rewrite", "upper", "[]trim"]))
    assert not any(map(harmless, ["[]signal", "[]assert", "[]py", "[]exit", "[]ENV"]))
