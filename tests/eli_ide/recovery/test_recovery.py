"""Unsaved work comes back after a kill or a hasty command, and a save spoils nobody's file."""

import shutil
import subprocess
import sys
import threading
from types import SimpleNamespace

import pytest
from PySide6.QtWidgets import QApplication

from eli_ide.recovery.dialog import RecoveryDialog
from eli_ide.recovery.retention import MOST_DROPPED
from interp import Session
from interp.services import recovery
from interp.storage.folders import user_folder
from tests.eli_ide.user import PATIENCE
from tests.support import ROOT, SAMPLES

SAMPLE = SAMPLES / "recovery-1"


def home():
    return user_folder("state") / "recovery"


def copies():
    """The names in each copy on the disk."""
    found = filter(None, map(recovery.summary, home().glob("*")))
    return sorted(" ".join(about.names) for about in found)


def offered(user):
    rows = user.dialog(RecoveryDialog).copies
    return [rows.item(at).text().partition(": ")[2] for at in range(rows.count())]


def decide(user, *keys):
    offer = user.dialog(RecoveryDialog)
    user.press(*keys)
    user.wait(lambda: QApplication.activeModalWidget() is not offer)
    user.settle()
    if not QApplication.activeModalWidget():
        user.turn_to(user.window)


def recover(user):
    user.press("Alt+F", "V")


@pytest.fixture
def victim(qtbot, private_home):
    """Starts a real window, types the lines without a pause, and waits for a copy of `names`."""
    processes = []

    def started(names, *lines):
        command = [sys.executable, "-m", "tests.eli_ide.recovery.victim"]
        processes.append(process := subprocess.Popen(command, cwd=ROOT, stdin=subprocess.PIPE))
        process.stdin.write("\n".join(lines).encode())
        process.stdin.close()
        qtbot.waitUntil(lambda: names in copies(), timeout=PATIENCE)
        return process

    yield started
    for process in processes:
        kill(process)


def kill(process):
    process.kill()
    process.wait()


def test_work_typed_ahead_of_an_endless_loop_comes_back_after_a_kill(victim, start, folder):
    lines = "a<-1", ")save work", "b<-!5", "{f: x+k}", "1+f 2", "c<-3", "while (1) d<-1"
    kill(victim("a b c f", *lines))
    user = start()
    assert offered(user) == ["a b c f"]
    decide(user, "Return")
    assert (user.worker.snapshot.name, user.window.isWindowModified()) == ("work", True)
    assert user.enter("k<-+/b", "->[]LC") == "18"
    assert user.enter(")save").startswith("saved")
    user.wait(lambda: not any(home().iterdir()))


def test_several_are_offered_but_never_a_living_windows(victim, start):
    kill(victim("first", "first<-1"))
    kill(victim("second", "second<-2"))
    living = victim("third", "third<-3")
    user = start()
    assert offered(user) == ["second", "first"]
    decide(user, "Esc")
    assert (user.names(), copies()) == ([], ["first", "second", "third"])

    kill(living)
    recover(user)
    assert offered(user) == ["third", "second", "first"]
    user.press("Alt+D")
    user.answer("Return")
    decide(user, "Down", "Return")
    assert user.enter("first") == "1"
    user.wait(lambda: copies() == ["first", "second"])
    other = start()
    assert offered(other) == ["second"]
    assert other.window.history.entries == ["first<-1", "second<-2", "third<-3", "first"]


@pytest.mark.parametrize("command", [")clear", ")load other", ")fload script", ")fcopy wipe"])
def test_what_a_typed_command_drops_can_be_had_back(user, folder, command):
    (folder / "script.esf").write_text("a<-0")
    (folder / "wipe.esf").write_text(")clear")
    user.enter("a<-0", ")save other", ")clear")
    user.type(f"a<-42\n{command}\n")
    user.settle()
    assert "Recover" in user.window.status.hint.text()
    recover(user)
    decide(user, "Return")
    assert user.enter("a") == "42"


def test_restoring_offers_to_save_what_it_replaces(user):
    user.enter("a<-1", ")clear", "b<-2")
    recover(user)
    decide(user, "Return")
    user.answer("Esc")
    assert user.names() == ["b"]
    recover(user)
    decide(user, "Return")
    user.answer("Alt+D")
    assert user.names() == ["a"]
    user.wait(lambda: copies() == ["a"])


def test_assigning_a_failed_load_and_a_save_drop_nothing(user):
    user.enter("a<-1", "a<-2", ")load missing", ")save w", ")clear")
    recover(user)
    assert "nothing to recover" in user.answer("Return")


def test_only_the_last_few_dropped_are_kept_and_none_after_quitting(user):
    for number in range(MOST_DROPPED + 2):
        user.enter(f"a{number}<-1", ")clear")
    user.wait(lambda: copies() == [f"a{number + 2}" for number in range(MOST_DROPPED)])
    user.press("Ctrl+Q")
    assert not any(home().iterdir())


@pytest.mark.parametrize("key", ["Ctrl+N", "Ctrl+Q"])
def test_a_deliberate_discard_leaves_no_copy(user, key):
    user.enter("a<-1")
    user.wait(copies)
    user.press(key)
    user.answer("Alt+D")
    user.wait(lambda: not any(home().iterdir()))


def test_an_end_with_no_question_as_at_logout_keeps_the_copy(start):
    user = start()
    user.enter("a<-1")
    user.window.leave()
    assert offered(start()) == ["a"]


def test_a_slow_disk_holds_up_no_line(user, monkeypatch):
    disk, write = threading.Event(), recovery.Copy.write
    monkeypatch.setattr(recovery.Copy, "write", lambda *given: disk.wait() and write(*given))
    try:
        assert user.enter("a<-!3", "b<-2", "a[1]<-9", ")clear", "1+1") == "2"
        recover(user)
    finally:
        disk.set()
    decide(user, "Return")
    assert user.enter("a,b") == "9 2 3 2"


def test_a_slow_disk_neither_holds_up_quitting_nor_leaves_a_discarded_copy(user, monkeypatch):
    user.enter("a<-1")
    user.wait(copies)
    begun, disk = threading.Event(), threading.Event()
    monkeypatch.setattr(recovery.Copy, "write", lambda *_: begun.set() or disk.wait())
    try:
        user.enter("b<-2")
        user.wait(begun.is_set)
        user.press("Ctrl+Q")
        user.answer("Alt+D")
        assert (user.window.isVisible(), copies()) == (False, [])
    finally:
        disk.set()
    user.wait(lambda: not any(home().iterdir()))


def test_a_full_disk_is_told_once_and_the_old_copy_stays(user, monkeypatch):
    user.enter("a<-1 2")
    user.wait(copies)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=0))
    user.enter("b<-3 4")
    user.wait(lambda: "too full" in user.console.text())
    user.enter("c<-5 6")
    user.window.leave()
    QApplication.processEvents()
    assert (user.console.text().count("No recovery copy"), copies()) == (1, ["a"])


def test_a_long_list_and_the_globals_under_a_runaway_recursion_are_copied(eli):
    eli('l<-(5000#2)#"1', "n<-7", "@.z<-f n", "z<-f n+1+0*1%n-5000", "@.", "f 1")
    assert eli.session.depth == 5000
    recovery.Copy(eli.session).write(eli.folder / "copy")
    later = Session()
    recovery.restore(later, eli.folder / "copy")
    assert (later.depth, later["n"], later.eval("#l").tolist()) == (0, 7, [5000])


def test_a_copy_of_version_1_still_opens(start):
    shutil.copytree(SAMPLE, home() / "old")
    user = start()
    decide(user, "Return")
    assert (user.worker.snapshot.name, user.enter("half v")) == ("sales", "0.5 1 1.5")


def test_a_damaged_copy_changes_nothing_and_a_half_made_one_is_cleared_away(start):
    shutil.copytree(SAMPLE, home() / "damaged")
    shutil.copytree(SAMPLE, home() / "half", ignore=shutil.ignore_patterns("*.json"))
    next((home() / "damaged").glob("*.npy")).write_bytes(b"")
    user = start()
    decide(user, "Return")
    assert "corrupt" in user.answer("Return")
    assert (user.names(), [path.name for path in home().iterdir()]) == ([], ["damaged"])


@pytest.mark.parametrize("key", ["Ctrl+S", "Ctrl+Q"])
@pytest.mark.parametrize(("answer", "kept"), [("Esc", "c"), ("Return", "c"), ("Alt+R", "a b")])
def test_saving_over_a_file_that_changed_asks_first(user, folder, key, answer, kept):
    def names_in(file):
        session = Session()
        session.feed(f")load {file}")
        return " ".join(info.name for info in session.variables())

    user.enter("a<-1", ")save work", "b<-2")
    other = Session()
    assert other.feed("c<-!9") and other.feed(")save work")
    user.press(key)
    if key == "Ctrl+Q":
        user.dialog()
        user.press("Return")
    user.wait(lambda: user.prompt_line.endswith("(y/n) "))
    assert "work.eli has changed on disk" in user.answer(answer)
    if answer == "Return":
        user.fill_in("mine")
        assert names_in("mine") == "a b"
    assert names_in("work") == kept
    assert user.window.isVisible() == (key == "Ctrl+S" or answer == "Esc")
