"""The debugger's Python interface, and the property that stepping changes nothing."""

import tempfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from interp import Report
from interp.services.debugging import Debugger
from tests.support import Typist


@pytest.fixture
def debugger(eli):
    return Debugger(eli.session)


def test_a_watch_sees_the_chosen_frame_and_disturbs_nothing(eli, debugger):
    eli("v<-1 2", "@.z<-f n;[]IO", "[]IO<-n=1", "if (n=0) z<-%n else z<-f n-1", "@.", "f 2")
    assert [debugger.watch("n,[]IO", level).preview for level in range(3)] == ["0 0", "1 1", "2 0"]
    eli.host.text = ""
    assert debugger.watch("v[0]<-[]<-?.9;n<-7;new<-[]FX '{g: 1}';v").preview == "1 2"
    for line, kind in ("f 0", "domain error"), ("->1", "value error"), ("[]", "value error"):
        failure = debugger.watch(line, 1)
        assert isinstance(failure, Report)
        assert failure.kind == kind
    assert eli.host.text == ""
    assert eli("v,n,[]RL", ")fns", ")si") == "1 2 0 16807\nf\nf[2]\nf[2]\nf[2]"


def test_a_profile_counts_each_line(eli, debugger):
    eli("{sq: x*x}", "@.z<-f n;i", "z<-0", "for (i:1;n) z<-z+sq i", "[]DL 0.05", "@.")
    assert "f[3] []DL 0.05" in eli(")profile f 5")
    lines = debugger.profile()
    assert {(each.function, each.line): each.runs for each in lines} == {
        ("f", 1): 1,
        ("f", 2): 5,
        ("f", 3): 1,
        ("sq", 1): 5,
    }
    assert sum(each.share for each in lines) == pytest.approx(1)
    eli("{sq: x*.2}")
    assert {each.function for each in debugger.profile()} == {"f"}


def test_time_runs_the_line_once(eli):
    value, time = eli("n<-0", ")time (n<-n+1)").splitlines()
    assert (value, time.split()[1] in ("ms", "s")) == ("1", True)


def test_explain_keeps_only_a_glimpse(eli, debugger):
    explanation = debugger.explain("s<-+/!1000000")
    interval, total = explanation.applications
    assert (interval.meaning, interval.result.shape) == ("interval", (1_000_000,))
    assert len(interval.result.preview) <= 60
    assert (total.spelling, total.result.preview) == ("+/", "500000500000")
    assert not debugger.explain("for (i:1;9999) s<-s+1").complete
    assert eli("s") == "500000509999"


def test_an_edit_to_what_has_run_is_not_followed(eli):
    eli("{g: %x}", "@.z<-f", "z<-(g 0)+1", "@.", "f")
    assert ")restart" in eli("@.z<-f", "z<-(g 1)+2", "@.")
    assert [frame.outdated for frame in eli.session.stack()] == [False, True]
    assert eli.session.stack()[1].source[1] == "z<-(g 0)+1"
    assert eli(")restart", ")continue") == "f[1] z<-(g 1)+2\n3"


EXPRESSIONS = st.recursive(
    st.sampled_from(["a", "b", "x", "2", "7"]),
    lambda inner: (
        st.builds("({}){}{}".format, inner, st.sampled_from(["+", "-", "~.", " mix "]), inner)
        | st.builds("{}{}".format, st.sampled_from(["half ", "[]<-", '+/half"1,', "b<-"]), inner)
        | st.just("!.'half a'")
    ),
    max_leaves=4,
)
STATEMENTS = st.recursive(
    st.builds("{}<-97|{}".format, st.sampled_from(["a", "b"]), EXPRESSIONS),
    lambda inner: st.one_of(
        st.builds("{}{}{}".format, inner, st.sampled_from([";", "\n"]), inner),
        st.builds("if (2|{}) {{{}}}\nelse {{\n{}\n}}".format, EXPRESSIONS, inner, inner),
        st.builds("for (i:1;2) {{{}\nif (a>90) break}}".format, inner),
        st.builds("case (3|a) {{0:{{{}}}\nelse {{{}}}}}".format, inner, inner),
    ),
    max_leaves=5,
)
MOVES = st.lists(st.sampled_from([")step", ")step into", ")step out", "reload"]), max_size=25)


@given(STATEMENTS, MOVES, st.booleans())
def test_stepping_gives_what_running_gives(body, moves, with_breakpoint):
    with tempfile.TemporaryDirectory() as folder:
        eli = Typist(Path(folder))
        eli(
            "{half: _.x%2}",
            "{mix: t<-half x;t+y}",
            f"@.z<-f x;a;b;i\na<-3;b<-5\n{body}\nz<-a,b\n@.",
        )
        expected = eli("1+f 11")
        printed, pauses = [], []
        eli.host.report = lambda report: pauses.append(report.is_pause)
        eli("2 []STOP 'mix'" * with_breakpoint)
        printed.append(eli(")debug 1+f 11"))
        # A call through each or execute starts its line again after a load.
        may_reload = '"' not in body and "!." not in body
        while eli.session.depth:
            move = moves.pop() if moves else ")continue"
            if move != "reload":
                printed.append(eli(move))
            elif may_reload:
                eli(")save w", ")clear", ")load w")
    assert all(pauses)
    assert "\n".join(filter(None, printed)) == expected
