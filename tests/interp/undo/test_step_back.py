from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from interp.undo import tapes
from tests.interp.undo.pictures import picture
from tests.oracle.programs import program
from tests.support import Typist

STEPS = [")step into"] * 5 + [")step", ")step", ")step out", ")continue"]
OPERATORS = """@.z<-roll x
calls<-calls+1
z<-x+?.100
@.
@.z<-a plus b
z<-a+roll b
@.
@.z<-main n;i;w
w<-n#0
for (i:1;n) {w[i]<-roll i;g<-g,i}
z<-(roll"w),(plus/w),,1 2 .:plus 3 4
z<-z,(2 fold roll) !.'roll 1'
do 'UPDATE t SET a<-roll"a'
do 'SELECT roll a FROM t'
z<-z,(roll"!0),?.1000
@.
calls<-0;g<-!0;t<-([]a<-1 2)"""


def walk(eli, line, random, length):
    """Step back and forth, and then to the end. Gives the output that was not taken back."""
    behind, output = [], [eli(f")debug {line}")]
    for _ in range(length):
        if behind and random.random() < 0.4:
            for _ in range(random.randint(1, min(4, len(behind)))):
                eli(")step back")
                output.pop()
                assert picture(eli) == behind.pop()
        elif is_paused(eli):
            behind.append(picture(eli))
            output.append(eli(random.choice(STEPS)))
    while is_paused(eli):
        output.append(eli(")continue"))
    return "".join(output).replace("\n", "")


def is_paused(eli):
    return any(frame.reason == "step" for frame in eli.session.stack(0, 1))


def both(functions, lines, random, *, interactive):
    straight, walker = Typist("unused"), Typist("unused")
    walker.host.interactive = interactive
    for eli in straight, walker:
        eli.host.report = lambda report, eli=eli: report.is_pause or eli.host.write(report.kind)
        eli(*functions)
    for line in lines:
        assert walk(walker, line, random, 30) == straight(line).replace("\n", "")
        assert picture(walker) == picture(straight)
        straight(")reset"), walker(")reset")


@given(st.integers(0, 10**6), st.booleans())
def test_any_walk_through_any_program_ends_as_a_straight_run(seed, interactive):
    made = program(seed)
    functions = [text if text[0] == "{" else f"@.{text}\n@." for text in made.functions]
    both(functions, made.lines, Random(seed), interactive=interactive)


@settings(max_examples=settings().max_examples // 2)
@given(st.integers(0, 10**6), st.booleans())
def test_any_walk_through_operators_and_queries_ends_as_a_straight_run(seed, interactive):
    random = Random(seed)
    lines = ['roll"!3', "do 'UPDATE t SET a<-roll\"a'", "do 'SELECT roll a FROM t'", "main 2"]
    both([OPERATORS], lines, random, interactive=interactive)


def test_it_goes_back_through_more_than_a_thousand_steps_in_a_pipe():
    eli = Typist("unused")
    eli(OPERATORS, ")debug main 400")
    start = picture(eli)
    eli(*[")step into"] * 1200)
    assert eli(*[")step back"] * 1200).endswith("main[1] w<-n#0")
    assert picture(eli) == start
    assert eli(")step back").endswith("there is no step to take back")


def test_a_fix_stays_and_an_assignment_goes(eli):
    eli("@.z<-f x\nz<-x+1\nz<-z*2\n@.", ")debug f 3", ")step", "x<-9")
    eli("@.z<-f x\nz<-x+2\nz<-z*2\n@.")
    assert eli(")step back") == "note: also undone: x<-9\nf[1] z<-x+2"
    assert eli(")continue") == "10"


def test_it_does_not_go_back_over_later_work(eli):
    eli("@.z<-f x\nz<-x\n@.", ")debug f 3", ")step", "work<-1")
    assert eli(")step back", "work").endswith("there is no step to take back\n1")


@pytest.mark.parametrize("too_long", [False, True])
def test_an_operator_whose_past_no_longer_holds_starts_again(eli, monkeypatch, too_long):
    monkeypatch.setattr(tapes, "_MOST_TURNS", 1 if too_long else 100)
    eli("@.z<-f x\nz<-x*k\n@.", "k<-1", ')debug f"1 2 3', ")continue", ")step back")
    output = eli("k<-1" if too_long else "k<-10", ")continue")
    assert output.startswith("note: the line starts again")
    assert output.endswith("\n1 2 3" if too_long else "\n10 20 30")
