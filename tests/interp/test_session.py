"""The Python interface."""

import contextlib
import datetime
import io
import threading

import numpy as np
import pytest

from interp import EliError, Host, Interrupt, Session
from interp.help.topics import topics


@pytest.fixture
def session(eli):
    return eli.session


def test_values_go_in_and_out(session):
    assert session.eval("+/!10") == 55
    result = session.eval("m+:*v", m=np.eye(2, dtype=np.float32), v=[3, 4])
    assert result.dtype == np.float64
    assert result.tolist() == [3, 4]
    assert session.eval("$s", s="añ😀") == "😀ña"
    assert session.eval("(`a;`b `c;1j2)")[1].tolist() == ["b", "c"]
    assert session.eval(":s", s=np.array(["a", "b"])) == 5
    assert session.eval("d+1", d=datetime.date(2024, 2, 28)) == np.datetime64("2024-02-29")
    assert session.eval(':"L', L=(1.5, "ab", np.array([200], np.uint8))) == [2, 3, 1]
    assert session.eval("a<-1") is None


def test_arrays_are_not_shared_with_python(session):
    mine = np.arange(3)
    session["v"] = mine
    mine[0] = 9
    session["v"][1] = 9
    session.eval("v[3]<-7")
    assert session["v"].tolist() == [0, 1, 7]
    assert mine.tolist() == [9, 1, 2]


@pytest.mark.parametrize("value", [float("inf"), object(), None, 10**400, b"x"])
def test_what_eli_cannot_hold_is_refused(session, value):
    with pytest.raises(EliError) as caught:
        session["v"] = value
    assert caught.value.kind == "domain error"


def test_eval_takes_definitions_and_leaves_no_suspension(session):
    assert session.eval("@.z<-f x\nz<-%x\n@.\nif (0) 1\nelse f 4") == 0.25
    with pytest.raises(EliError) as caught:
        session.eval("f 0", x="mine")
    assert (caught.value.kind, caught.value.function) == ("domain error", "f")
    assert (session.depth, session["x"]) == (0, "mine")


def test_sessions_are_apart(session):
    session.eval("a<-1;[]IO<-0")
    other = Session()
    assert other.variables() == ()
    assert other.eval("[]IO") == 1


def test_each_frame_has_its_own_locals(eli, session):
    eli("@.z<-f n;t", "t<-n*10", "if (n=0) z<-%n else z<-f n-1", "@.", "f 2")
    assert [(frame.line, frame.reason) for frame in session.stack()] == [
        (2, "domain error"),
        (2, ""),
        (2, ""),
    ]
    assert [session.local_values(level)["t"] for level in range(3)] == [0, 10, 20]
    assert {info.name: info.preview for info in session.locals(2)} == {"n": "2", "t": "20"}


def test_versions_and_the_modified_flag_follow_changes(eli, session):
    eli("v<-!3", "w<-1", "{f: t<-x;t}", ")save a")
    before = {info.name: info.version for info in session.variables()}
    eli("f v", ")vars", "1%0")
    assert not session.modified
    eli("v[1]<-5")
    after = {info.name: info.version for info in session.variables()}
    assert session.modified
    assert (after["v"] != before["v"], after["w"] != before["w"]) == (True, False)
    eli(")save", "[]IO<-0")
    assert session.modified


def test_rename_keeps_recursion_and_refuses_a_used_name(eli, session):
    eli("{f: if (x<2) 1 else x*f x-1}", "v<-1")
    session.rename("f", "fact")
    assert eli("fact 5", ")fns") == "120\nfact"
    with pytest.raises(EliError):
        session.rename("fact", "v")


class Signalling(Host):
    def __init__(self):
        self.started = threading.Event()

    def write(self, text):
        self.started.set()


@pytest.mark.parametrize(
    "line",
    [
        "while (1) {}",
        "for (i:1;1e15) {}",
        "spin",
        "!.'spin'",
        '{f: spin+x};f"1 2',
        "[]DL 1000",
        "^(!20000).:|.!20000",
        "|\\!1000000",
        "{t: if (x=0) 0 else (t x-1)+t x-1};t 99",
    ],
)
def test_another_thread_can_interrupt(line):
    host = Signalling()
    session = Session(host)
    session.define("z<-spin\nL:->L")
    stopper = threading.Thread(target=lambda: host.started.wait() and session.interrupt())
    stopper.start()
    with pytest.raises(Interrupt):
        session.eval(f"[]<-0;{line}")
    stopper.join()
    assert session.eval("1+1") == 2


def test_a_fault_of_ours_is_logged_and_survived(eli, monkeypatch):
    monkeypatch.setattr(np, "flip", lambda *_: 1 / 0)
    report = eli("a<-5", "$[1]1 2")
    assert report.startswith("internal error")
    assert "Traceback" not in report
    with open(report.rpartition("details are in ")[2]) as log:  # noqa: PTH123
        assert "ZeroDivisionError" in log.read()
    assert eli("a") == "5"


def test_a_huge_result_is_cut_only_for_a_person(eli):
    assert len(eli("!100000")) > 500_000
    eli.host.interactive = True
    assert eli("!100000").endswith("the shape is 100000, and []<- prints all of it")
    assert len(eli("100000 3#7").splitlines()) == 1001
    assert len(eli("100000#<.1 2").splitlines()) == 1001
    assert len(eli("[]<-100000 3#7").splitlines()) == 100_000


@pytest.mark.parametrize("example", sorted({topic.entry.example for topic in topics()} - {""}))
def test_every_example_in_the_help_runs(session, example):
    session.eval(example)
    assert session.depth == 0


@pytest.mark.parametrize("ending", ["->0", "->", ")reset"])
def test_a_global_shows_again_when_the_call_that_hid_it_ends(eli, session, ending):
    eli("a<-1", "@.f;a", "a<-2", "1%0", "@.", "f", ")save w", ")load w")
    assert ([info.preview for info in session.variables()], session.modified) == (["2"], False)
    eli(ending)
    assert ([info.preview for info in session.variables()], session.modified) == (["1"], True)


def test_a_letter_that_the_output_cannot_hold_is_written_as_its_escape(tmp_path):
    output = io.TextIOWrapper(io.BytesIO(), "cp1252", newline="\n", write_through=True)
    with contextlib.redirect_stdout(output):
        assert Session(None, tmp_path).feed("'é ж'")
    assert output.buffer.getvalue() == b"\xe9 \\u0436\n"
