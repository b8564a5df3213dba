"""A breakpoint keeps native code out of its own function, and of no other."""

import pytest

from tests.interp.optimizer.both_ways import eager

PROGRAM = """@.z<-inner x
z<-x+1
@.
{middle: 2*inner x}
@.z<-loop n;i
z<-0
for (i:1;n) z<-z+middle i
@.
@.z<-other n;i
z<-0
for (i:1;n) z<-z+i
@."""


def test_an_unrelated_loop_stays_native(eli):
    eli(PROGRAM, "1 []STOP 'inner'")
    with eager() as tally:
        assert eli("other 1000") == "500500"
    assert tally.statements >= 1000


def test_a_call_that_is_stepped_over_is_native(eli):
    eli(PROGRAM, "@.z<-outer\nz<-loop 1000\nz<-z+1\n@.", ")debug outer")
    with eager() as tally:
        assert eli(")step", "z") == "outer[2] z<-z+1\n1003000"
    assert tally.statements >= 1000


@pytest.mark.parametrize("line", ["loop 100", '+/middle"!100', "for (j:1;9) k<-loop 100"])
def test_code_that_was_compiled_before_stops_and_is_native_again_after(eli, line):
    eli(PROGRAM)
    with eager() as tally:
        expected = eli(line)
        assert tally.statements
        assert eli("(1;'x=77') []STOP 'inner'", line, "x") == "breakpoint\ninner[1] z<-x+1\n77"
        tally.statements = 0
        assert (
            eli(")reset", "(!0) []STOP 'inner'", "loop 100", line) == f"10300\n{expected}".strip()
        )
        assert tally.statements >= 100


def test_a_breakpoint_that_a_running_loop_sets_is_met(eli):
    eli(PROGRAM)
    with eager():
        output = eli("for (j:1;9) {k<-loop 50;if (j=7) 1 []STOP 'inner'}", "j")
    assert output == "breakpoint\ninner[1] z<-x+1\n8"
