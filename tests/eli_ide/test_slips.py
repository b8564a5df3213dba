"""Slips of the hand, and getting the work back."""

import pytest
from PySide6.QtCore import QPoint, QUrl
from PySide6.QtWidgets import QMenu, QMessageBox

from eli_ide.console.tour import STEPS
from eli_ide.datafiles import ExportDialog
from interp import Session
from interp.frontends.link.messages import Mode


class Panic(BaseException):
    """As a Rust library raises it."""


def panic(*arguments):
    raise Panic


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def press(user, *keys):
    for key in keys:
        user.press(key)
        user.settle()


def decline(user, line):
    user.type(line + "\n")
    user.wait_for_mode(Mode.INPUT)
    question = user.prompt_line
    user.enter("")
    return question


def test_save_typed_for_load(user, folder):
    user.enter("total<-42", ")save sales", ")clear")
    assert decline(user, ")save sales") == "sales.eli already exists. Replace it? (y/n) "
    assert user.enter(")load sales", "total") == "42"


def test_out_over_a_script_that_is_open(user, folder):
    script = folder / "job.esf"
    script.write_text("// by hand\nrate<-2\n")
    user.window.editors.edit_script(script)
    user.editor()
    user.press("Ctrl+1")
    assert "already exists" in decline(user, ")out job")
    user.enter(")fload job")
    assert "comments that would be lost" in decline(user, ")out job")
    assert script.read_text() == "// by hand\nrate<-2\n"


@pytest.mark.parametrize("page", ["data-files", "tutorial", "files"])
def test_the_examples_in_help_leave_the_files_alone(user, folder, page):
    for name in "sales.xlsx", "sales.csv", "orders.csv", "first.eli", "rates.esf":
        (folder / name).write_text("mine")
    before, view = contents(folder), user.panels.help.content
    user.window.context_help.show_page(page)
    user.wait(lambda: view._examples)
    for number in range(len(view._examples)):
        view.browser.anchorClicked.emit(QUrl(f"run:{number}"))
        user.settle()
    assert contents(folder) == before
    assert any("temporary folder" in line for line in user.log)
    assert user.worker.snapshot.path is None


def test_the_tour_leaves_the_files_alone(user, folder):
    press(user, "Ctrl+Shift+T", *["Return"] * len(STEPS))
    assert "That was the tour" in user.log[-2]
    assert contents(folder) == {}


def open_grid(user, name):
    user.type(name)
    press(user, "F12")
    viewer = user.panels.data.content.viewers[name, None]
    user.wait(lambda: user.focus is viewer.grid and viewer.grid.currentIndex().isValid())
    user.settle()
    return viewer


def total(user, name):
    press(user, "Ctrl+1", "Esc")
    return user.enter(f"+/,{name}")


def test_a_line_typed_into_the_grid(user):
    user.enter("v<-10 20 30")
    open_grid(user, "v")
    user.type("1+1\n")
    user.wait(lambda: user.log[-1] == "      v[1]<-2")
    press(user, "Ctrl+Z")
    assert user.log[-2:] == ["undone: v[1]<-2", "restored v"]
    assert total(user, "v") == "60"


def test_a_paste_over_thousands_of_cells(user):
    user.enter("m<-100 50#1")
    open_grid(user, "m")
    user.paste(("\t".join(["7"] * 50) + "\n") * 100)
    assert user.log[-1] == "      m[!100;!50]<-7 // 5,000 cells"
    press(user, "Ctrl+Z")
    assert total(user, "m") == "5000"
    press(user, "Ctrl+Shift+Z")
    assert total(user, "m") == "35000"


def test_undo_takes_back_typing_first_and_the_menu_names_the_change(user):
    def entry():
        menu = user.window.findChild(QMenu, "edit_menu")
        menu.popup(QPoint())
        action = user.window.commands["undo"]
        shown = action.text(), action.isEnabled()
        user.press("Esc")
        user.turn_to(user.window)
        return shown

    assert entry() == ("&Undo", False)
    user.enter("a<-1&0")
    assert entry() == ("&Undo a<-1&&0", True)
    user.type("b")
    assert entry() == ("&Undo Typing", True)
    press(user, "Ctrl+Z")
    assert (user.console.input(), user.names()) == ("", ["a"])
    press(user, "Ctrl+Z")
    assert user.names() == []


def test_step_back_has_a_key_and_a_button(user):
    user.paste("@.z<-f x\nz<-x+1\nz<-z*2\n@.\n)debug f 3\n")
    assert not user.window.commands["step_back"].isEnabled()
    press(user, "F10", "F10")
    assert user.log[-1] == "8"
    press(user, "Ctrl+Shift+Backspace")
    assert (user.window.debugger.frame.line, user.enter("z")) == (2, "4")
    assert len(user.window.commands["step_back"].associatedObjects()) > 2


@pytest.mark.parametrize(
    "where",
    [
        "interp.tablefiles.formats.read_whole",
        "interp.syntax.reader.Reader.feed",
        "interp.session.Session.variables",
        "interp.frontends.link.engine.opening_del",
    ],
)
def test_a_panic_leaves_the_work_to_be_saved(user, folder, where):
    (folder / "t.xlsx").write_text("")
    user.enter("a<-42")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(where, panic)
        assert "internal error" in user.enter("[]read 't.xlsx'")
    assert user.enter(")save work", ")clear", ")load work", "a") == "42"


def test_a_panic_in_a_query_is_its_answer(user):
    reports = []
    user.worker.ask(panic, reports.append, reports.append)
    assert user.enter("1+1") == "2"
    assert [report.kind for report in reports] == ["internal error"]


def test_a_workspace_that_changed_on_disk_can_be_reloaded(user, folder):
    user.enter("a<-1", ")save work", "b<-2")
    other = Session()
    assert other.feed("c<-!9") and other.feed(")save work")
    user.press("Ctrl+S")
    user.answer("Alt+L")
    assert user.names() == ["c"]
    press(user, "Ctrl+Z")
    assert user.names() == ["a", "b"]


def test_a_script_that_changed_on_disk_can_be_reloaded(user, folder):
    script = folder / "job.esf"
    script.write_text("first")
    user.window.editors.edit_script(script)
    window = user.editor()
    user.type("my ")
    script.write_text("their version")
    user.press("Ctrl+S")
    assert user.dialog(QMessageBox).defaultButton().text() == "Save &As…"
    user.answer("Alt+L")
    assert (window.editor.text(), window.modified) == ("their version", False)
    user.press("Ctrl+Z")
    assert (window.editor.text(), script.read_text()) == ("my first", "their version")


def test_a_file_chooser_asks_once_and_a_named_workspace_asks_too(user, folder):
    user.enter("a<-1", ")save work", ")clear", "b<-2", ")wsid work")
    before = contents(folder)
    user.press("Ctrl+S")
    assert "already a workspace" in user.answer("Esc")
    assert contents(folder) == before
    user.press("Ctrl+Shift+S")
    user.dialog().done(1)
    user.settle()
    assert user.log[-1].startswith("saved") and contents(folder) != before


def test_export_starts_at_the_selected_table(user):
    user.enter("a<-([]x<-1 2);b<-a")
    press(user, "Ctrl+2")
    user.panels.workspace.content.variables.choose("b")
    press(user, "Ctrl+Shift+E")
    dialog = user.dialog(ExportDialog)
    assert (dialog.tables.currentText(), dialog.file.text()) == ("b", "b.csv")
