import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st

from interp.services import datafiles
from interp.undo import kept
from interp.values import limits
from tests.interp.undo.pictures import picture
from tests.oracle.comparison import exactly
from tests.support import Typist

START = (
    "v<-!40;L<-(1 2;'ab';3);d<-`a`b:1 2;P<-(!20)#\"<1 2;k<-([a<-1 2] b<-3 4)",
    "t<-([]a<-!30;s<-30#`x`y);{f: x+1}",
    "@.z<-bad x;i\nfor (i:x) z<-1%i\n@.",
    ")save kept",
)
CHANGES = (
    "v<-v,7",
    "v[3]<-v[3]+0.5",
    "for (i:1;9) v[i]<-v[i]+i",
    "L[2]<-L[2],'c'",
    "L<-L,<4 5",
    "d[`a]<-1+d[`a]",
    "P[2]<-P[2],5",
    "P<-P,<7 8",
    "k.b[1]<-1+k.b[1]",
    "t.a[2]<-1+t.a[2]",
    "do 'UPDATE t SET a<-a+1 WHERE a<4'",
    "{f: x+2}",
    "v<-$v;1%0",
    "[]PP<-1+16|[]PP",
    "r<-?.1000000",
    "bad 2 0",
    ")erase v f",
    ")clear",
    ")load kept",
    ")reset",
)


@given(st.lists(st.sampled_from([*CHANGES, *[")undo"] * 8, *[")redo"] * 4]), max_size=25))
def test_any_mix_of_changes_undo_and_redo_shows_the_states_that_were(tmp_path_factory, lines):
    eli = Typist(tmp_path_factory.mktemp("ws"))
    eli(*START)
    eli.host.interactive = True
    with pytest.MonkeyPatch.context() as patch:
        for module in "kept", "differences":  # so that even these values are held as patches
            patch.setattr(f"interp.undo.{module}.SMALL", 0)
        patch.setattr(kept, "_OBJECT_BYTES", 1)
        past, future, now = [], [], picture(eli)
        for line in lines:
            history = eli.session._history
            count = len(history._done)
            eli(line)
            if line in (")undo", ")redo"):
                source, target = (past, future) if line == ")undo" else (future, past)
                if source:
                    target.append(now)
                    now = source.pop()
                assert picture(eli) == now
            elif picture(eli) != now or len(history._done) > count:
                past, future, now = [*past, now], [], picture(eli)


def test_the_console_says_what_came_back(eli):
    eli("a<-1;{f: x}", ")save work", "a<-2;b<-3", "a+b", "?.6", ")clear")
    assert eli(")undo") == "undone: )clear\nrestored []RL, a, b, f; the workspace is work"
    assert eli(")undo") == "undone: a<-2;b<-3\nrestored []RL, a; removed b"
    assert not eli.session.modified
    assert eli(")redo") == "redone: a<-2;b<-3\nrestored []RL, a, b"
    assert eli.session.modified
    assert eli("c<-1", ")redo").endswith("there is nothing to redo")


def test_what_was_saved_stays_and_the_workspace_keeps_its_file(eli):
    eli("a<-1", ")save one", "a<-2", ")save two", ")undo")
    assert (eli("a"), eli.session.name, eli.session.modified) == ("1", "two", True)
    assert eli(")load two", "a").endswith("\n2")


def test_actions_are_undone_by_name(eli):
    session = eli.session
    (eli.folder / "t.csv").write_text("a\n1\n")
    session.define("z<-f x\nz<-x")
    session.rename("f", "g")
    datafiles.import_table(session, "t", eli.folder / "t.csv")
    labels = [eli(")undo").partition("\n")[0] for _ in range(3)]
    assert labels == ["undone: Import of t", "undone: Rename of f to g", "undone: Definition of f"]
    assert session.functions() == session.variables() == ()


def test_a_suspended_function_comes_back_and_goes_on(eli):
    eli("@.z<-f x;i\nz<-0\nfor (i:x) z<-z+1%i\n@.", '1+f"(1 2;4 0 5)', ")reset")
    assert eli(")undo").endswith("f[2] for (i:x) z<-z+1%i")
    assert eli("i<-2", ")continue") == "<2.5\n<1.95"


def test_hundreds_of_lines_are_kept(eli):
    eli(*(f"n<-{n}" for n in range(301)))
    eli(*[")undo"] * 300)
    assert eli("n") == "0"


def test_a_pipe_keeps_nothing_and_a_script_cannot_undo(eli):
    (eli.folder / "job.esf").write_text("a<-1\n)undo\n")
    assert "works at a prompt" in eli(")fcopy job")
    piped = Typist(eli.folder)
    piped("v<-!100")
    place = piped.session.value("v").ctypes.data
    piped("v[1]<-0")
    assert piped.session.value("v").ctypes.data == place
    assert "works at a prompt" in piped(")undo")


@pytest.mark.parametrize(
    ("start", "change"),
    [
        ("v<-0.5+!100000", "v[{}]<-0"),
        ("v<-([]a<-!100000;b<-!100000)", "v.a[{}]<-0"),
        ("v<-!100000", "v<-v,{}"),
    ],
)
def test_a_small_change_to_a_large_value_takes_little_memory(eli, start, change):
    eli(start, change.format(99))
    before = exactly(eli.session.value("v"))
    tracemalloc.start()
    eli(*map(change.format, range(1, 41)))
    used, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert used < 5 * 800_000
    eli(*[")undo"] * 40)
    assert exactly(eli.session.value("v")) == before


def test_a_loop_copies_its_array_once(eli, monkeypatch):
    places = []
    eli("v<-!1000")
    monkeypatch.setattr(eli.host, "write", lambda _: places.append(id(eli.session.value("v"))))
    eli("for (i:1;20) {v[i]<-0;i}")
    assert places == places[:1] * 20


@pytest.fixture
def machine(monkeypatch):
    """Has 400 MB."""
    tracemalloc.start()
    monkeypatch.setattr(
        limits, "free_memory", lambda: 4 * 10**8 - tracemalloc.get_traced_memory()[0]
    )
    yield
    tracemalloc.stop()


def test_old_changes_go_when_the_share_is_used_up(eli, machine):
    eli(*(f"v<-5000000#{n}.5" for n in range(7)))
    answers = [eli.error(")undo") for _ in range(3)]
    assert answers == ["undone: v<-5000000#6.5", "undone: v<-5000000#5.5", "value error"]
    assert eli("v[1]") == "4.5"


def test_memory_is_given_back_before_a_memory_error(eli, machine):
    eli("v<-9000000#0.5", ")erase v", "a<-1")
    assert eli.error("!100000000000") == "memory error"
    assert eli(")undo", ")undo", "#v", ")redo").count("9000000") == 1
    assert eli("#!22000000").startswith("22000000\nnote: to make room, 2 changes can no longer")


@pytest.mark.parametrize("line", ["v[1]<-0", "v<-0", ")clear"])
def test_a_change_that_is_too_large_is_made_and_told(eli, machine, line):
    eli("v<-!20000000")
    assert eli("a<-1", ")undo") == "undone: a<-1\nremoved a"
    tracemalloc.reset_peak()
    assert "note: this change is too large to undo" in eli(line)
    assert tracemalloc.get_traced_memory()[1] < 200_000_000
    assert eli.error(")undo") == "value error"
    assert eli("a<-1", ")undo") == "undone: a<-1\nremoved a"


def test_undoing_a_huge_value_keeps_the_earlier_changes(eli, machine):
    eli("a<-1", "v<-!20000000")
    assert eli(")undo").endswith("too large to keep, so there is no going back")
    assert eli(")undo") == "undone: a<-1\nremoved a"
