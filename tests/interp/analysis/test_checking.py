"""What `eli --check` finds."""

import pytest

from interp.analysis.checking import check_script
from tests.support import ROOT


def found(*lines, path=None):
    findings = check_script("\n".join(lines), path)
    return [(span.line + 1, span.start + 1, message) for span, message, _ in findings]


def test_each_kind_of_finding_has_its_place():
    assert found(
        "#!/usr/bin/env eli",
        "  @.z<-f x;e",
        "try {total<-x} catch (e) {z<-totl}",
        "z<-(1+",
        "@.",
        "rate<-2;{g: x*rate}",
        "do 'SELECT FROM t WHERE s=''a'',p-q-1'",
        "avg 1 2",
    ) == [
        (3, 6, "total is assigned here but is not local"),
        (3, 30, "totl is not defined anywhere; did you mean total?"),
        (4, 6, "this function needs an argument on its right"),
        (6, 15, "rate has no value here; a short function sees no variables but its own"),
        (7, 33, "p-q-1 is read as p-(q-1)"),
        (8, 1, "avg is not defined anywhere; it is in the standard script, which )fcopy standard "
         "brings in"),
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("@.z<-f 1\n@.", "a header is name"),
        ("{f: if x}", "if is followed by parentheses"),
        ("try {1}", "this try has no catch"),
        (")fcpy standard", "there is no command )fcpy"),
        (")fcopy nowhere\nf g", "there is no file nowhere.esf"),
        (")fcopy standard avg\nmedian avg 1", "median is not defined"),
        ("do 'SELECT p AS q FROM t'", "esql has no AS"),
        ("do 'SELECT p FROM t GROUP BY g'", "groups come before FROM"),
        ("a<-b<-c<-1\na lj b lj c", "is read as a lj (b lj c)"),
    ],
)
def test_one_finding(line, message):
    ((_, _, text),) = found(line)
    assert message in text


@pytest.mark.parametrize(
    "text",
    [
        "@.f;n\nn<-1\ng\n@.\n@.g\nn+1\n@.",
        "@.z<-f\nz<-([k<-1 2] a<-3 4;b<-5 6),([]c<-1;d<-2)\n@.",
        "&v I 1 2\n1 2\n&\nv",
        "!.'made<-1'\nmade",
        "do 'CREATE TABLE t (a;''I'')'\nt",
        "do 'SELECT SUM p BY key,desc FROM t WHERE count>1 ORDER BY p DESC'",
        "w<-',' split 'a,b'\nsplit<-2\nsplit+1",
        ")load old\nanything 1",
        "@.f\ntop:->top\n@.",
        "{odd: if (x=0) 0 else even x-1}\n{even: if (x=0) 1 else odd x-1}",
    ],
)
def test_nothing_is_wrong(text):
    assert found(text) == []


def test_it_follows_copies_and_runs_nothing(tmp_path):
    (tmp_path / "a.esf").write_text(")fcopy b\n'x' []write 'ran.txt'")
    (tmp_path / "b.esf").write_text(")fcopy a\n{f: x}")
    assert found(")fcopy a", "f 1", path=tmp_path / "main.esf") == []
    assert not list(tmp_path.glob("*.txt"))


@pytest.mark.parametrize("path", sorted(ROOT.glob("ws/*.esf")), ids=lambda path: path.name)
def test_the_shipped_scripts(path):
    assert found(path.read_text(encoding="utf-8"), path=path) == []


def test_the_callers_may_be_in_a_script_that_copies_this_one(tmp_path):
    part, lines = tmp_path / "part.esf", ("@.bump", "n<-n+step", "@.")
    part.write_text("\n".join(lines))
    assert len(found(*lines, path=part)) == 2
    (tmp_path / "all.esf").write_text(")fcopy part\n)fcopy other")
    (tmp_path / "other.esf").write_text("@.run;n;step\nbump\n@.")
    assert found(*lines, path=part) == []
    (tmp_path / "top.esf").write_text(")fcopy all\nbump")
    assert [each[2] for each in found(*lines, path=part)] == ["n is assigned here but is not local"]
