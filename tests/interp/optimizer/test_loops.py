"""Loops and functions in native code: where it gives up, and what it must leave as it was."""

import threading

import pytest

from interp import Interrupt, Session
from tests.interp.optimizer.both_ways import compare, eager

USUAL_ARRAYS = {"large": 1 << 14}


def run(*lines, **variables):
    """The output, which is the same both ways, of lines that do run as native code."""
    tally = compare(*lines, thresholds=USUAL_ARRAYS, **variables)
    assert tally.statements
    return tally.output


def function(header, *lines):
    return "\n".join([f"@.{header}", *lines, "@."])


def test_an_integer_that_overflows_becomes_a_float():
    doubling = function("z<-f n;i", "z<-1", "for (i:1;n) z<-z*2")
    assert run(doubling, "f 62", ":f 62", ":f 63") == "4611686018427387904\n1\n2"


@pytest.mark.parametrize(
    "body",
    [
        "z<-4#0n;for (i:1;3) z[i]<-n[i]",
        "z<-4#0n;for (i:1;3) z[,i]<-n[,i]",
        "z<-4#0n;for (i:1;2) z[!i+1]<-n[!i+1]",
        "z<-n,1;for (i:1;4) if (i=4) z[i]<-0n",
        "z<-0n 0n;for (i:1;3) z<-z,n[i];z<-2!.z,0n",
        "z<-!0;for (i:1;4) if (i=4) z<-z,0n else z<-z,n[i]",
        "for (i:1;3) z<-n[i],0n;z<-(2^.n),z",
        'for (i:1;3) z<-known"n,0',
    ],
)
def test_long_integers_stay_exact_beside_a_gap(body):
    known = function("z<-known x", "if (x=0) z<-0n else z<-x")
    output = run(known, function("z<-f n;i", body), "f 1 2 9007199254740993")
    assert output == "1 2 9007199254740993 0n"


def test_a_boolean_stays_one():
    copying = function("z<-f n;i", "for (i:1;n) if (i>2) z<-i<9 else z<-i")
    assert run(copying, ":f 2", ":f 3") == "1\n0"


@pytest.mark.parametrize("start", ["27", "1099511627775", "4503599627370497", "27.0"])
def test_halving_gives_floats(start):
    steps = function(
        "z<-f n", "z<-0", "while ((z<200)^n~=1) {z<-z+1;if (0=2|n) n<-n%2 else n<-1+3*n}", "z<-z,n"
    )
    assert run(steps, f"r<-f {start}", ":r") == "2"


def test_an_error_leaves_the_locals_and_the_loop_to_be_resumed():
    summing = function("z<-f v;i", "z<-0", "for (i:1;5) {", "z<-z+v[i]", "}")
    output = run(summing, "f 1 2 3", "i,z", "v<-!5", "->[]LC")
    assert output.startswith("index error\nf[3] z<-z+v[i]\n")
    assert output.endswith("\n4 6\n15")


def test_a_statement_that_fails_assigns_only_what_the_interpreter_would():
    run(function("f;i;a;b", "for (i:5;0;_1) a<-(1%i)+b<-i"), "f", "a,b")


def test_what_a_failed_call_changed_is_changed_once():
    output = run(
        function("note x", "calls<-calls+1", "seen[x]<-seen[x]+2", "z<-1%4-x"),
        "calls<-0;seen<-5#2",
        "for (i:1;5) note i",
        "calls,seen",
    )
    assert output.endswith("\n4 4 4 4 4 2")


def test_no_other_variable_sees_a_change():
    changing = function("z<-f v;i;w", "for (i:1;3) {w<-v;v[i]<-0-i;z<-w}")
    assert run(changing, "a<-5 6 7", "f a", "a") == "_1 _2 7\n5 6 7"


def test_an_argument_keeps_its_value_while_the_call_changes_the_variable():
    output = run(
        function("z<-f x", "v[1]<-v[1]+1", "z<-x[1]"), "v<-5 5;s<-0", "for (i:1;3) s<-s+f v", "s"
    )
    assert output == "18"


def test_a_function_sees_its_callers_locals():
    output = run(
        function("z<-inner", "z<-k"),
        function("z<-outer k", "z<-inner"),
        "k<-100;s<-0",
        "for (i:1;4) s<-s+inner",
        "for (i:1;4) s<-s+outer i",
        "s",
    )
    assert output == "410"


def test_a_called_function_may_have_its_own_origin():
    first = function("z<-f v;[]IO", "[]IO<-0", "z<-v[1]")
    assert run(first, "s<-0", "for (i:1;4) s<-s+(f 10 20)+(1 2)[1]", "s") == "84"


def test_a_new_definition_takes_effect():
    summing = function("z<-f;i", "z<-0", "for (i:1;4) z<-z+g i")
    assert run("{g: x+1}", summing, "f", "{g: x*x}", "f") == "g\n14\ng\n30"


def test_a_new_tolerance_takes_effect():
    counting = function("z<-f;i", "z<-0", "for (i:1;20) z<-z+10.0=i")
    assert run(counting, "f", "[]CT<-0.1", "f") == "1\n3"


def test_branches_to_numbers_and_computed_lines():
    jumping = function("z<-f;i", "z<-i<-0", "->(9<i<-i+1)/0", "->4+2|i", "z<-z+10", "z<-z+1", "->2")
    assert run(jumping, "f") == "49"


def test_each_of_a_defined_function():
    output = run("{h: if (2|x) x else x%4}", 'h"!4', ':h"1 3', "{p: y,x}", '#1 p"!3')
    assert output == "h\n1 0.5 3 1\n1\np\n3"


def test_a_long_vector_grows():
    assert run("v<-!0", "for (i:1;50000) v<-v,i", "(^v),+/v") == "50000 1250025000"


def test_a_breakpoint_is_met_in_a_compiled_loop(eli):
    with eager() as tally:
        eli(function("z<-f;i", "z<-0", "for (i:1;9) {", "z<-z+i", "}"), "f", "3 []STOP 'f'")
        assert tally.statements
        eli("f")
    assert [frame.line for frame in eli.session.stack()] == [3]
    assert eli("i,z") == "1 0"


@pytest.mark.parametrize("stack_bytes", [1 << 19, 1 << 23])
def test_recursion_goes_deep_on_any_thread(stack_bytes):
    results = []

    def work():
        results.append(Session().eval("{f: if (x=0) 0 else x+f x-1}\nf 100000"))

    usual = threading.stack_size(stack_bytes)
    try:
        with eager(hot=1e-4) as tally:
            thread = threading.Thread(target=work)
            thread.start()
            thread.join()
    finally:
        threading.stack_size(usual)
    assert results == [5000050000]
    assert tally.visits


def test_recursion_some_thousands_deep_stays_in_native_code():
    with eager() as tally:
        ack = "{ack: if (y=0) x+1 else if (x=0) (y-1) ack 1 else (y-1) ack y ack x-1}"
        assert Session().eval(f"{ack}\n3 ack 9") == 4093
    assert 0 < tally.visits < 100


@pytest.mark.parametrize(
    "endless",
    [
        "while (1) n<-n+1",
        "{fib: if (x<2) x else (fib x-1)+fib x-2}\nfib 90",
        '{spin: while (x>0) x<-x+1;x}\nspin"1 2 3',
        "+/1@!100000000000",
    ],
)
def test_stop_ends_native_code(endless):
    session = Session()
    with eager() as tally:
        stopper = threading.Thread(target=lambda: tally.started.wait(60) and session.interrupt())
        stopper.start()
        with pytest.raises(Interrupt):
            session.eval(endless, n=0)
        stopper.join()
    assert session.eval("1+1") == 2


@pytest.mark.parametrize("array", ["3#x", "x,x", "x*1 2", "x,0 1"])
def test_an_array_takes_the_kind_that_its_number_has_at_the_time(array):
    body = f"for (i:1;n) {{z<-{array};if (i=3) x<-0.5 else x<-i>1}}"
    run(function("z<-f n;i;x", "x<-2", body), "kinds<-(:f 2),(:f 3),:f 4")


def test_a_queue_is_not_shared_with_the_variable_it_came_from():
    turning = function("q<-f q;i", "for (i:1;9000) {q<-1!.q;q[1]<-0-i;q<-q,i}")
    assert run(turning, "v<-!6000", "r<-f v", "(v~!6000),r[1 2 6000]") == "1 _9000 3002 9000"
