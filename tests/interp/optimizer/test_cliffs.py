"""What must not throw a loop out of native code for good, nor have work done again and again."""

import itertools
from unittest import mock

import pytest

from interp import Interrupt, Session
from interp.native import jit
from interp.optimizer.hot import hotspots, running
from interp.optimizer.hot.callouts import Apart
from tests.interp.optimizer.both_ways import compare, eager

PASSES = 2000
MIX = "{mix: y+2*x}"


def looping(*body, start="q<-!0"):
    """A function with this body, called on every pass."""
    function = "\n".join(["@.z<-f x;v;k", *body, "@."])
    loop = f"s<-0;for (i:1;{PASSES}) s<-s+f i"
    return compare(MIX, function, start, loop, thresholds={"large": 1 << 14})


@pytest.mark.parametrize(
    ("start", "body"),
    [
        ("q<-0", "[]assert x>0;[]assert 0<x,2;(x,1) []assert x,1;(x;'a') []assert (x;'a');z<-x"),
        ("q<-0", "z<-mix/x,1 2 3"),
        ("q<-0", "z<-mix/(x+1;2;3)"),
        ("q<-0", "z<-x (3 fold mix) 1"),
        ("q<-0", "v<-!0;v<-v,x>3;v<-v,x;z<-+/v"),
        ("q<-0", "k<-0;if (x<0) k<-5;z<-+/k,k"),
        ("q<-0", "v<-5#0;v[2]<-x;z<-+/v"),
        ("q<-!500", "q<-q,x;q<-q,x;z<-q[^q];q<-_1!.q"),
        ("q<-!500", "z<-q[1];q<-1!.q;q<-q,x"),
        ("q<-500#<.2 3", "q<-_1!.q;q<-q,<.x,2;q[1,^q]<-q[(^q),1];z<-q[1][1]"),
        ("q<-`a`b:(!500;,2)", "q[`a]<-q[`a],x;z<-x"),
        ("q<-500 2#7", "q<-q,.x,3;z<-x"),
    ],
)
def test_a_called_function_stays_in_native_code(start, body):
    tally = looping(body, start=start)
    assert tally.statements > 2 * PASSES
    assert tally.visits < 30
    assert tally.callouts < 30


def test_rows_are_added_to_a_matrix_in_place():
    tally = compare("m<-0 3#2", "for (i:1;9000) m<-m,.i,2 3", thresholds={"large": 1 << 14})
    assert tally.statements < 9000 * 30


@pytest.mark.parametrize("start", ["!9", "!900", '+."!900', "900#(2;'ab')"])
@pytest.mark.parametrize(
    "change", ["q<-_2!.q;q<-q,new", "q<-1!.q;q<-q,new", "q<-_1!.q;q[2 1]<-new"]
)
def test_what_a_failed_call_dropped_comes_back(start, change):
    tally = compare(
        f"@.z<-f x\nq<-q,new\n{change}\nz<-1%20-x\n@.",
        "@.z<-g x\nq<-_1!.q\nq<-q,1^.new\nz<-f x\n@.",
        f"q<-{start};new<-q[3 5]",
        "for (i:1;30) {new<-$new;s<-g i}",
        thresholds={"large": 1 << 14},
    )
    assert tally.output.startswith("domain error")
    assert tally.statements > 100


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("!0", "k"),
        ("0#0.5", "k,k"),
        ("0 2#5", "2#k"),
        ("0 2#0.5", "k*2 3"),
        ("0#1", "(0#k),0#k"),
        ("2 2#0 1", "k,k"),
    ],
)
def test_every_guess_at_a_kind_gives_the_interpreters(first, second):
    body = f"k<-(0;2;0.5;1)[1+4|_.i%9];v<-{first};v<-v,.{second};z<-z,<.v;z<-z,<.({second}),.v"
    compare(f"z<-();for (i:1;72) try {{{body}}} catch (e) {{z<-z,e.kind}}")


def test_stop_is_not_lost_between_two_guesses():
    session, calls = Session(), itertools.count()

    def callout(apart, work):
        def call(*values):
            if next(calls) == 100:
                raise Interrupt
            return work(apart, *values)

        return call

    with (
        eager(large=1 << 14),
        mock.patch.object(Apart, "callout", callout),
        pytest.raises(Interrupt),
    ):
        session.eval("k<-0;for (i:1;999) {if (i<0) k<-5;z<-(k,k),^upper 'ab'}")
    assert next(calls) == 101


@pytest.fixture
def accounted():
    """The usual accounts, by a clock that goes 10 microseconds at each look."""
    ticks = itertools.count()
    clock = mock.Mock(perf_counter=lambda: next(ticks) * 1e-5)
    with (
        eager(large=1 << 14, hot=2e-4) as tally,
        mock.patch.object(hotspots, "time", clock),
        mock.patch.object(running, "time", clock),
    ):
        yield tally


def test_a_rare_caught_error_costs_only_its_own_pass(accounted):
    program = "{f: _.1%1000|x}\nz<-0;for (i:1;60000) try {z<-z+f i} catch (e) {z<-z+2};z"
    assert Session().eval(program) == 180
    assert 55 < accounted.visits < 70


def test_a_call_that_fails_deep_down_is_not_run_again_at_every_level(accounted):
    program = "{f: if (x=0) !.'1+1' else (f x-1)+^+.x%3}\nf 4000"
    Session().eval(program)
    assert 0 < accounted.visits < 20


def test_a_loop_that_keeps_leaving_is_left_to_the_interpreter(accounted):
    Session().eval("{f: x+!.'1+1'}\nz<-0;for (i:1;20000) {z<-z+1;if (2|i) z<-z+f i}")
    assert 0 < accounted.visits < 200


def test_a_draft_is_replaced_while_its_loop_runs(monkeypatch):
    monkeypatch.setattr(running, "_SHORTEST_DRAFTED", 0)
    levels, address = [], jit.address

    def noting(env, key, write, level, **options):
        levels.append(level)
        return address(env, key, write, level, insist=True)

    with eager(hot=1e-5) as tally, mock.patch.object(jit, "address", noting):
        assert Session().eval("z<-0;for (i:1;3000000) z<-z+7|i;z") == 8999997
    assert (levels[0], levels[-1], tally.visits) == (jit.DRAFT, 2, 2)
