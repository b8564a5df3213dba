"""The File menu, the status bar, and what is remembered between runs."""

import shutil
import sys
import threading
from pathlib import Path

import pytest
from PySide6.QtWidgets import QLineEdit

from interp.storage.folders import default_folder, user_folder
from tests.support import SAMPLES

SAMPLE = SAMPLES / "window-1"


def test_a_query_runs_in_its_turn_and_replies_before_the_names_change(user):
    events = []

    def query(session):
        session["b"] = session["a"] + 1
        return threading.current_thread()

    def reply(thread):
        events.append((thread is threading.current_thread(), "b" in user.names()))

    user.worker.run(["a<-1"])
    user.worker.ask(query, reply)
    user.worker.ask(lambda session: session["c"], reply, lambda report: events.append(report.kind))
    user.settle()
    assert events == [(False, False), "value error"]
    assert user.names() == ["a", "b"]


def test_a_query_that_breaks_is_reported_and_the_worker_goes_on(user):
    user.worker.ask(lambda _: 1 / 0, print)
    user.settle()
    assert "internal error" in user.log
    assert user.enter("1+1") == "2"


@pytest.mark.parametrize(
    ("key", "names", "saved"), [("Esc", ["a", "b"], "a"), ("Alt+D", [], "a"), ("Return", [], "a b")]
)
def test_unsaved_work_is_not_dropped_unasked(user, key, names, saved):
    user.enter("a<-1", ")save work", "b<-2")
    user.press("Ctrl+N")
    assert user.answer(key) == "Save the workspace work before clearing it?"
    assert user.names() == names
    assert user.enter(")load work", ")vars") == saved


def test_work_is_kept_if_its_saving_is_cancelled_or_fails(user, folder):
    user.enter("a<-1")
    user.press("Ctrl+N")
    user.answer("Return")
    user.dialog().reject()
    user.turn_to(user.window)
    (folder / "taken.eli").mkdir()
    user.enter(")wsid taken")
    user.press("Ctrl+N")
    user.answer("Return")
    assert "file error" in user.log
    assert user.names() == ["a"]


@pytest.mark.parametrize(  # Windows allows no star in a name
    "name", ["it's mine", "Zoë’s", "v1.2", "a[1]&b" if sys.platform == "win32" else "a[*]&b"]
)
def test_any_file_name_can_be_saved_and_found_in_recent(user, tmp_path, name):
    user.enter("a<-1")
    user.press("Ctrl+Shift+S")
    dialog = user.dialog()
    dialog.findChild(QLineEdit, "fileNameEdit").setText(str(tmp_path / name))
    dialog.accept()
    user.turn_to(user.window)
    user.settle()
    assert (tmp_path / f"{name}.eli").is_file()
    assert user.window.windowHandle().title() == f"{name} — ELI"
    user.enter(")clear")
    user.press("Alt+F", "R", "1")
    user.settle()
    assert user.names() == ["a"]


def test_scripts_are_written_copied_and_loaded(user):
    user.enter("a<-1")
    user.press("Ctrl+Shift+W")
    user.fill_in("out")
    user.enter(")clear", "b<-2")
    user.press("Ctrl+Shift+K")
    user.fill_in("out.esf")
    assert user.names() == ["a", "b"]
    user.press("Ctrl+Shift+L")
    user.fill_in("out.esf")
    user.answer("Alt+D")
    assert user.names() == ["a"]


def test_the_workspace_folder_is_chosen_and_remembered(user, tmp_path, monkeypatch):
    user.window.commands["workspace_folder"].trigger()
    user.fill_in(tmp_path)
    user.enter(")save here")
    assert (tmp_path / "here.eli").is_file()
    monkeypatch.delenv("ELI_WS")
    assert default_folder() == tmp_path


def test_a_workspace_named_at_the_start_is_loaded(start, folder):
    start().enter("a<-1", ")save first")
    user = start(folder / "first.eli")
    user.settle()
    assert user.names() == ["a"]
    assert "CLEAR WS" not in user.log


def test_the_status_bar_follows_the_work(user, gate):
    status = user.window.status
    user.enter("[]IO<-0")
    assert (status.state.text(), status.origin.text()) == ("● Ready", "[]IO 0")
    assert status.time.text().endswith("s")
    assert not status.stop_button.isVisible()
    user.worker.ask(lambda _: gate.wait(), lambda _: None)
    user.wait(status.progress.isVisible)
    assert status.state.text() == "● Running"
    status.stop_button.click()
    assert "Stopping" in status.state.text()
    gate.set()
    user.settle()
    assert (status.state.text(), status.progress.isVisible()) == ("● Ready", False)


def test_two_windows_spoil_neither_history_settings_nor_drafts(start):
    first = start()
    first.enter(")save one")
    first.edit("f")
    first.type("'first'")
    first.worker.run(["1"])
    second = start()
    assert not second.window.editors.windows
    second.enter(")save two")
    second.press("Ctrl+=")
    first.turn_to(first.window)
    first.window.commands["theme_dark"].trigger()
    first.enter("3")
    first.window.leave()
    second.window.leave()

    third = start()
    assert third.window.history.entries == [")save one", "@.f", ")save two", "3"]
    assert [path.stem for path in third.window.settings.recent_files()] == ["two", "one"]
    assert third.console.font() == second.console.font()
    assert third.window.appearance.theme == "dark"
    assert [window.editor.text() for window in third.window.editors.windows] == ["f\n'first'"]


def test_the_files_of_version_1_still_open(start):
    shutil.copytree(SAMPLE, user_folder("state").parent)
    user = start()
    assert user.window.history.entries == ["v<-!10", "+/v"]
    assert user.window.appearance.theme == "dark"
    assert user.panels.stack.isHidden()
    assert [path.name for path in user.window.settings.recent_files()] == ["sales.eli"]
    assert [window.editor.text() for window in user.window.editors.windows] == ["z<-half x\nz<-x%2"]


def test_damaged_files_of_its_own_do_not_keep_the_window_shut(start):
    shutil.copytree(SAMPLE, user_folder("state").parent)
    for path in user_folder("state").parent.rglob("*.*"):
        path.write_bytes(b"\xff\0[General]\nzoom=x\nlayout=1\n{")
    assert start().enter("1+1") == "2"


def test_a_home_that_cannot_be_written_does_not_either(start):
    user_folder("state").parent.write_text("a file, where the folder should be")
    user = start()
    assert user.enter("1+1") == "2"
    editor = user.edit("f")
    user.type("1")
    user.wait(lambda: "No backup" in editor.notice.text())
    user.turn_to(user.window)
    user.press("Ctrl+Q")
    user.answer("Return")
    assert "could not be kept" in user.answer("Return")
    assert editor.isVisible()


def test_the_default_layout_can_be_brought_back(user):
    place = user.panels.workspace.geometry()
    user.panels.workspace.setFloating(True)
    user.panels.stack.close()
    user.panels.help.show()
    user.window.commands["reset_layout"].trigger()
    user.wait(lambda: user.panels.workspace.geometry() == place)
    assert (user.panels.stack.isVisible(), user.panels.help.isVisible()) == (True, False)


@pytest.mark.skipif(sys.platform != "linux", reason="desktop entries are Linux's")
def test_the_desktop_entry_starts_this_installation(user, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    user.window.commands["add_to_desktop"].trigger()
    lines = (tmp_path / "applications" / "eli-ide.desktop").read_text().splitlines()
    entry = dict(line.split("=", 1) for line in lines[1:])
    assert entry["Exec"] == f'"{sys.executable}" -P -m eli_ide %f'
    assert Path(entry["Icon"]).is_file()
