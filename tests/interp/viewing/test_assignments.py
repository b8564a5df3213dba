import pytest

from interp.viewing import Place, Sheet, Step
from tests.oracle.comparison import exactly

INNER = (Step((), 1, 0),)


@pytest.mark.parametrize(
    ("value", "path", "column", "text", "line"),
    [
        ("1 2 3", (), 0, "-0.1", "v[1]<-_0.1"),
        ("5", (), 0, "6", "v<-6"),
        ("'abc'", (), 1, "'", "v[2]<-''''"),
        ("2 2 2#!8", (), 0, "5\t6\n7\t8", "v[1;1 2;1 2]<-2 2#5 6 7 8"),
        ("'abcde'", (), 1, "w\tx\ty\tz", "v[1+!4]<-'wxyz'"),
        ("5 2#0", (), 0, "7\t7\n" * 4, "v[!4;1 2]<-7"),
        ("([]s<-`a`b;d<-2#2030.01.01)", (), 0, "x y\t2031-02-03", None),
        ("([k<-1 2] s<-('ab';'cd'))", (), 1, "x\nyz", "v.s[1 2]<-(,'x';'yz')"),
        ("`a`b`c:1 2 3", (), 1, "7\n8", "v[`a`b]<-7 8"),
        ("('ab';'cd'):1 2", (), 1, "7", "v['ab']<-7"),
        ("(1;2 3)", INNER, 0, "9", "v[2][1]<-9"),
        ("('ab';1)", (), 0, "cde", "v[1]<-'cde'"),
    ],
)
def test_the_line_for_an_edit_does_the_same(eli, value, path, column, text, line):
    lines, session = [], eli.session
    eli.host.interactive, eli.host.echo = True, lines.append
    eli(f"v<-{value}")
    before = exactly(session.value("v"))
    Sheet(Place("v", path=path)).paste(session, range(1), range(column, column + 1), text)
    after = exactly(session.value("v"))
    assert lines == [line or "v.s[1]<-`'x y';v.d[1]<-2031.02.03"]
    eli(")undo")
    assert exactly(session.value("v")) == before
    assert eli(lines[0]) == ""
    assert exactly(session.value("v")) == after


def test_a_line_that_is_cut_short_cannot_run(eli):
    lines = []
    eli.host.echo = lines.append
    eli("v<-100 50#0")
    Sheet(Place("v")).paste(eli.session, range(100), range(50), "7\t8\n" * 100)
    assert lines == ["v[!100;1 2]<-100 2#7 8 7 8 7 8 7 8 7 8 7 8 … // 200 cells"]
    assert eli.error("v<-100 50#0", lines[0]) == "syntax error"
    assert eli("+/,v") == "0"
