"""Which lines get a hint, what it says, and who sees it."""

import subprocess
import sys

import pytest

from interp import Session, Span
from interp.esql.hints import query_hints
from interp.esql.parser import Statement
from interp.syntax.resolve import Role
from tests.support import HintRecorder, Recorder

TABLES = (
    "u<-([] g<-`m `n `m;p<-8 5 2;q<-1 2 4;ok<-1 0 1)",
    "k<-([g<-`m `n] w<-3 4)",
    "j<-([w<-3 4] z<-0 1)",
    "{size: |x}",
)
MISREAD = "r<-do 'EXEC p-q-1 FROM u'"
READING = "p-q-1 is read as p-(q-1)"


@pytest.fixture
def hints(tmp_path):
    """Types lines, and gives the hints of the last."""
    host = HintRecorder()
    session = Session(host, tmp_path)

    def enter(*lines):
        for line in lines:
            host.hints = []
            session.feed(line)
        assert "internal error" not in host.text
        return host.hints

    enter(*TABLES)
    return enter


def asked(query):
    return "do '" + query.replace("'", "''") + "'"


@pytest.mark.parametrize(
    ("query", "start"),
    [
        ("EXEC p FROM u WHERE p*q>9", "p*q>9 is read as p*(q>9)"),
        ("EXEC p*q+1>2 FROM u", "p*q+1>2 is read as p*(q+(1>2))"),
        ("EXEC p % q * 2 FROM u", "p % q * 2 is read as p % (q * 2)"),
        ("EXEC -p+q FROM u", "-p+q is read as -(p+q)"),
        ("EXEC p%-q*2 FROM u", "p%-q*2 is read as p%-(q*2)"),
        ("EXEC SUM(p-q+1) BY g FROM u", "p-q+1 is read as p-(q+1)"),
        ("EXEC p FROM u WHERE ok=1 AND 2<p<8", "2<p<8 is read as 2<(p<8); combine two conditions"),
        ("EXEC p+1 IN (-1,3) FROM u", "p+1 IN (-1,3) is read as p+(1 IN (-1,3))"),
        ("EXEC p FROM u WHERE p IN (1+1,8)", "1+1,8 is read as 1+(1,8)"),
        ("EXEC p FROM u WHERE p IN (q,8)", "(q,8) is read as one vector"),
        ("EXEC p FROM u ORDER BY p*2-q", "p*2-q is read as p*(2-q)"),
        ("UPDATE p<-p*2+1 FROM u", "p*2+1 is read as p*(2+1)"),
        ("INSERT INTO k (`o;2*3+1)", "2*3+1 is read as 2*(3+1)"),
        ("EXEC SUM(p)+q FROM u", "SUM(p)+q is read as SUM((p)+q)"),
        ("EXEC COUNT (*)*9 FROM u", "COUNT (*)*9 is read as COUNT ((*)*9)"),
        ("EXEC SUM p-SUM q FROM u", "SUM p-SUM q is read as SUM (p-SUM q)"),
        ("EXEC size(p)-9 FROM u", "size(p)-9 is read as size((p)-9)"),
        ("EXEC q**3 FROM u", "q**3 is read as q*(*3); the second * means sign; for a power"),
        ("EXEC 6/q FROM u", "6/q is read as 6 copies of q; to divide, write 6%q"),
        ("EXEC ok/2 FROM u", "ok/2 is read as ok copies of 2"),
        ("EXEC p*.25 FROM u", "p*.25 is read as p *. 25 (power); for a decimal, write 0.25"),
        ("EXEC p % 2 FROM u", "p % 2 divides; the remainder is 2|p"),
        ("EXEC COUNT * BY p%2 FROM u", "p%2 divides"),
        ("EXEC p FROM u WHERE q=p//2", "// starts a comment"),
        ("EXEC p FROM u WHERE p>4 --q", "4 --q is read as 4-(-q); a comment starts with //"),
        ("SELECT p<-1 FROM u", "p<-1 names a result column"),
        ("EXEC SUM(p<-q) FROM u", "p<-q is an assignment"),
        ("EXEC SUM(p<-p) FROM u", "p<-p is an assignment"),
        ("EXEC SUM(u.p) BY g FROM u", "u.p is read as the whole column"),
        ("EXEC u.p FROM u WHERE q>1", "u.p is read as the whole column"),
        ("EXEC k.w FROM u lj k", "k.w is read as the whole column"),
        ("SELECT -p FROM u ORDER BY p", "ORDER BY reads p as the result column"),
        ("EXEC z FROM u lj k ij j", "u lj k ij j is read as u lj (k ij j)"),
        ("EXEC p FROM u, u", "a comma after FROM appends rows"),
        ("EXEC p FROM u WHERE g=^.j.z", "symbols never equal numbers"),
    ],
)
def test_a_hint_shows_the_reading(hints, query, start):
    (hint,) = hints(asked(query))
    assert hint.startswith(start)


@pytest.mark.parametrize(
    "line",
    [
        *map(
            asked,
            [
                "EXEC p+q+1,p+q*2,p+q-1,p*q%2,-p*q,p%2,p*.2,p*.0.5 FROM u",
                "EXEC p*(q+1),(p*q)+1,p-(q-1),q*(*3),(ok)/p,(q>1)/p FROM u",
                "EXEC p FROM u WHERE p>q+1 AND 0=2|p OR ~g IN ('m','o'), p IN (-1,2)",
                "EXEC SUM(p)-SUM(q),SUM p*q,(SUM p)%SUM q,p%SUM (u.p) BY g FROM u",
                "EXEC p*+/q,(p-+\\q),2*(1 2 3+:*q) FROM u // p-q-1",
                "EXEC u.p,p*p<-p+1 FROM u",
                "EXEC p FROM u WHERE u.q>1, p IN u.q",
                "SELECT SUM p BY g FROM u ORDER BY p",
                "UPDATE p<-1 FROM u",
                "EXEC z FROM (u lj k) ij j",
            ],
        ),
        "u.p*2+1",
        "u lj (k ij j)",
        "(u lj k;u ij k)",
        "lj<-ij<-1;lj+ij-lj",
    ],
)
def test_no_hint(hints, line):
    assert hints(line) == []


def test_joins_outside_a_query(hints):
    assert hints("r<-u lj k ij j")[0].startswith("u lj k ij j is read as u lj (k ij j);")
    assert hints("{both: x []lj k []LJ j}", "both u")[0].startswith("x []lj k []LJ j is read as")
    (hint,) = hints("u ij ([g<-,`m] q<-,0;w<-,1)")
    assert hint.startswith("ij overwrites the left table's q with")


def test_a_line_gives_each_hint_once(hints):
    assert hints(f"for (i:1;30) {MISREAD}") == hints(MISREAD) == [READING]
    assert len(hints("for (i:1;30) r<-do 'EXEC p*q+',(+.i),' FROM u'")) == 1
    assert len(hints("for (i:1;300) r<-k lj k")) == 1
    assert len(hints("for (i:1;30) r<-do 'EXEC p*q+',(i#'+'),'1 FROM u'")) < 10


def test_the_setting_outlasts_the_workspace(hints):
    assert hints(")hints off", ")clear", *TABLES, MISREAD) == hints("k lj k") == []
    assert hints(")hints on", MISREAD) == [READING]


@pytest.mark.parametrize("command", [")fcopy", ")fload"])
def test_a_script_gives_none(hints, tmp_path, command):
    lines = [*TABLES, MISREAD, "r<-k lj k ij j", "{ask: do x}"]
    (tmp_path / "job.esf").write_text("\n".join(lines))
    assert hints(f"{command} job") == []
    assert hints("ask 'EXEC p-q-1 FROM u'") == [READING]


def test_a_host_of_ones_own_hears_nothing():
    host = Recorder()
    host.interactive = True
    Session(host).feed(f"{TABLES[0]};{MISREAD};r")
    assert host.text == "8 4 _1\n"


@pytest.mark.parametrize("piped", [True, False])
def test_the_command_prints_nothing_new(piped):
    line = f"{TABLES[0]};{MISREAD};r"
    command = [sys.executable, "-m", "interp", *([] if piped else ["-e", line])]
    done = subprocess.run(command, input=line * piped, capture_output=True, text=True, check=True)
    assert (done.stdout, done.stderr) == ("8 4 _1\n", "")


def test_finding_a_hint_needs_no_workspace():
    statement = Statement(["EXEC p FROM u", "WHERE ok AND p*q>1"], lambda name: Role.UNDEFINED)
    columns = ["p", "q", "ok"]
    (hint,) = query_hints(statement, statement.query(columns), columns)
    assert hint.span == Span(1, 13, 18)
