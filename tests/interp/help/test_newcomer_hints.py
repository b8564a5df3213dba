"""Help by task, and the ELI spelling of what is typed out of habit."""

import pytest

from interp import Session
from interp.help.tasks import TASKS, tasks_for
from tests.support import HintRecorder


@pytest.mark.parametrize(
    ("line", "spelling"),
    [
        ("x=5", "x<-5"),
        ("total := 1 2", "total<-1 2"),
        ('"hello"', "'hello'"),
        ('s = "it\'s"', "s<-'it''s'"),
        ('print("a")', "[]<-'a'"),
        ("exit", ")off"),
        ("quit()", ")off"),
        ("a←5", "<-"),
        ("⍴1 2", "#"),
        ("v←2×⍳¯1+4 ⍝ why", "v<-2*!_1+4 // why"),
        ("SELECT a FROM t WHERE s='x';", "do 'SELECT a FROM t WHERE s=''x'''"),
        ("select * from t", "do 'select * from t'"),
        ("v<-[1, 2, 3]", "1 2 3"),
        ("sqrt 4", ")help sqrt"),
    ],
)
def test_an_error_ends_with_the_spelling(eli, line, spelling):
    assert eli(line).endswith(" " + spelling)


@pytest.mark.parametrize("line", ["1=nothing", '^"a,^"b', "v←2*⍳3"])
def test_no_line_is_offered_that_would_mean_something_else(eli, line):
    assert not any(words in eli(line) for words in ("to assign", "single quotes", "the line is"))


def test_a_line_that_runs_but_means_something_else_gets_one_hint():
    host = HintRecorder()
    session = Session(host)
    for line in "x<-1", "x=5", "x=6", "2**3", "'**'":
        session.feed(line)
    assert [hint.split()[-1] for hint in host.hints] == ["x<-5", "y*.x"]


@pytest.mark.parametrize(
    ("words", "line"),
    [
        ("sum", "+/3 1 4"),
        ("sort", "v[<v]"),
        ("mean", "(+/v)%^v"),
        ("Square  root", "*.0.5"),
        ("np.cumsum", "+\\3 1 4"),
        ("til", "!5"),
        ("rho", "#2 3#0"),
        ("how to sort a table", "ORDER BY p'"),
    ],
)
def test_help_is_found_by_task(eli, words, line):
    assert eli(f")help {words}").split("\n")[1].endswith(line)


def test_the_line_of_every_task_runs(eli):
    assert [task.title for task in TASKS if not eli.session.feed(task.line)] == []


def test_every_task_is_found_by_its_title():
    assert [task.title for task in TASKS if task not in tasks_for(task.title)[:1]] == []
