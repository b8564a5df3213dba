"""The plain evaluator, native code and single-stepping agree with the oracle."""

from collections import Counter
from unittest import mock

import pytest

from interp.runtime import assignment, expressions
from tests.oracle.comparison import disagreement
from tests.oracle.programs import Program, program
from tests.oracle.templates import LIBRARY


@pytest.mark.parametrize("first", range(0, 800, 100))
def test_random_programs(first):
    counts = Counter()
    for seed in range(first, first + 100):
        found = disagreement(program(seed), counts)
        assert found is None, f"seed {seed}\n{program(seed)}\n{found}"
    assert counts["compared"] > 90
    assert counts["with caught errors"]
    for what in "with kernels", "with compiled statements", "with errors", "steps":
        assert counts[what] >= 5, what


@pytest.mark.parametrize(
    "lines",
    [
        ["s<-x*x", "n<-!.'3'", "z<-s+n"],
        ["s<-!.'3'", "z<-s+1"],
        ["s<-%x-7", "z<-([] s<-1 2)"],
        ["n<-`c`b`a", "for (i:1;2) {", "s<-x*x", "n<-$n", "e<-`n:`c`a", "z<-(+/s;e)", "}"],
        ["n<-1", "s<-x*x", "n<-2", "z<-s+1%0"],
        ["z<-(7;(same 1)$[1]x;8)"],
        ["z<-x+(same 1)$[1]x"],
    ],
)
def test_statements_that_must_not_be_fused_or_skipped(lines):
    function = "\n".join(["z<-own x;s;n;e", *lines])
    counts = Counter()
    assert not disagreement(Program([LIBRARY["same"], function], ["own 0.5*!99"], 2), counts)
    assert counts["compared"]


@pytest.mark.parametrize(
    "statement",
    ["z<-((a;b)<-1 2)+5", "((a;b)<-i,2)", "z<-(mute 1)-i", "z<-(mute 1) same i", "z<-i,mute 1"],
)
def test_an_operand_that_native_code_has_no_value_for(statement):
    looping = Program([LIBRARY["same"], LIBRARY["mute"]], [f"b<-0;for (i:1;3) {statement}"], 2)
    counts = Counter()
    assert not disagreement(looping, counts)
    assert counts["compared"]


@pytest.mark.parametrize(
    "lines",
    [
        ["q<-40000#1", "for (j:1;3) for (i:q<-q,j) break", "z<-^q"],
        ["v<-0 _1+1 1", "for (j:1;3) if (v[2]<-v[2]+1) z<-j"],
    ],
)
def test_a_change_in_place_is_made_once_though_its_statement_is_given_up(lines):
    counts = Counter()
    assert not disagreement(Program(["\n".join(["z<-own", *lines])], ["own"], 1 << 14), counts)
    assert counts["compared"]


def test_it_notices_a_shared_array_that_is_changed_in_place():
    shares = Program([], ["u<-v<-1+1 2 3", "v[1]<-9"], 2)
    assert disagreement(shares) is None
    with mock.patch.object(assignment, "owns", lambda cell, field: True):
        assert "after of v[1]<-9" in disagreement(shares)


def test_it_notices_an_operand_that_is_left_on_the_stack():
    calls = Program([LIBRARY["same"]], ["1+same 2"], 2)
    assert disagreement(calls) is None
    with mock.patch.object(expressions.Emitter, "popper", lambda _, n: lambda f: f.stack[-n]):
        assert "left_on_stack" in disagreement(calls)
