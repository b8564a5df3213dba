"""No file is replaced unasked, unless it is the workspace's own."""

import errno
import os
from pathlib import Path

import pytest

from tests.support import Typist


@pytest.fixture
def eli(eli):
    eli("total<-42", ")save sales", ")out sales", ")clear")
    (eli.folder / "notes.esf").write_text("// by hand\nrate<-2\n")
    eli.host.interactive = eli.host.offers_reload = True
    return eli


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    "lines",
    [
        [")save sales"],
        [")wsid sales", ")save"],
        [")load sales", ")clear", ")save sales"],
        [")load sales", ")undo", ")save sales"],
        [")load sales", ")out sales"],
        [")fcopy sales", ")out sales"],
        [")fload notes", ")out notes"],
    ],
    ids=" ".join,
)
@pytest.mark.parametrize("answer", ["n", "", ")load sales", "y"])
def test_another_file_is_asked_about(eli, lines, answer):
    before = contents(eli.folder)
    assert "Replace it? (y/n)" in eli(*lines[:-1], "more<-1", lines[-1], answer)
    assert (contents(eli.folder) != before) == (answer == "y")


@pytest.mark.parametrize(
    "lines",
    [
        [")load sales", ")save sales", ")save ./sales"],
        [")load sales", ")save copy", "a<-1", ")save sales", "b<-1", ")save"],
        [")load sales", ")clear", ")undo", ")save"],
        [")fload sales", "a<-1", ")out sales", ")out sales"],
        [")out new", ")save new", "a<-1", ")out new"],
    ],
    ids=" ".join,
)
def test_its_own_file_is_not(eli, lines):
    assert "Replace" not in eli(*lines)


def test_scripts_functions_and_pipes_ask_nothing(eli):
    (eli.folder / "job.esf").write_text(")save sales\n)out notes\n")
    assert eli(")fcopy job") == "saved <time>\nwritten notes.esf"
    assert eli(")clear", "{f: !.')save sales'}", "f").endswith("f\nsaved <time>")
    assert Typist(eli.folder)(")save sales", ")out notes") == "saved <time>\nwritten notes.esf"


def test_a_file_that_changed_can_be_reloaded_and_that_undone(eli):
    eli(")load sales", "mine<-1")
    Typist(eli.folder)("theirs<-!9", ")save sales")
    assert eli(")save", "reload", ")vars").endswith("\ntheirs")
    assert eli(")undo", ")vars").endswith("\nmine total")
    assert "has changed on disk" in eli(")save", "n")


def test_code_that_is_tried_out_reaches_none_of_the_files(eli):
    eli(")load sales", "t<-([]a<-1 2)", "h<-[]open 'log.txt'")
    before, sales = contents(eli.folder), eli.folder / "sales"
    with eli.session.trying_out():
        eli(")save", f")save '{sales}'", ")out notes", "t []write 'sales.csv'", "h []put 1")
        eli("([]open '../notes.esf') []put 1", "[]close h")
        assert eli("t~[]read 'sales.csv'", ")fcopy standard") == "1"
    assert contents(eli.folder) == before
    assert (eli.session.path, eli.session.modified) == (None, True)
    assert eli("h []put 1", "[]close h") == "0\n0"


@pytest.mark.parametrize(
    ("owner", "call", "code", "saved"),
    [
        (Path, "chmod", errno.EPERM, True),
        (Path, "chmod", errno.ENOTSUP, True),
        (os, "fsync", errno.EINVAL, True),
        (os, "fsync", errno.EIO, False),
    ],
)
def test_saving_on_a_share_that_refuses_what_is_not_needed(eli, owner, call, code, saved):
    def refuse(*arguments):
        raise OSError(code, os.strerror(code))

    eli(")load sales", "total<-1")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(owner, call, refuse)
        eli(")save")
    assert eli(")load sales", "total").endswith("\n1" if saved else "\n42")
