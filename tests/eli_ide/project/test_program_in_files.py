"""A program is tested, fixed and renamed, and git sees just that."""

import shutil
import subprocess

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QInputDialog


def git(folder, *words):
    who = "-c", "user.name=a", "-c", "user.email=a@example.org", "-c", "core.autocrlf=false"
    command = ["git", *who, "-c", "commit.gpgsign=false", *words]
    return subprocess.run(command, cwd=folder, check=True, capture_output=True).stdout.decode()


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_fix_rename_save_and_come_back(start, shop, folder):
    (folder / "daily.esf").write_bytes(b")fcopy shop\ntotal 1 2 // caf\xe9\n")
    (folder / "other.esf").write_bytes(b"{total: #x}\ntotal 1\n")
    for words in ["init"], ["add", "."], ["commit", "-m", "first"]:
        git(folder, *words)
    user = start(shop)
    script = user.editor()
    text = script.editor
    row = text.blockBoundingGeometry(text.line(5)).translated(text.contentOffset())
    QTest.mouseClick(text.margin, Qt.MouseButton.LeftButton, pos=QPoint(6, int(row.center().y())))

    user.press("Ctrl+Shift+R")
    tests = user.panels.tests.content
    user.wait(lambda: tests.notice.text().startswith("1 passed, 1 failed"))
    user.press("Return")
    user.wait(lambda: text.call_line == 5)

    source = user.panels.show_calls().source.editor
    source.setFocus()
    user.press("End", *["Backspace"] * 4)
    user.type("+tax")
    user.press("F5")
    user.wait(lambda: "z<-x+tax" in text.text() and not user.worker.snapshot.depth)

    script.present()
    text.go_to(9, 2)
    user.press("F2")
    user.fill_in("basket", QInputDialog)
    user.dialog()
    user.accept()
    user.wait(lambda: "basket" in user.worker.snapshot.texts)
    user.press("Ctrl+S", "Ctrl+Shift+R")
    user.wait(lambda: tests.notice.text() == "2 passed, 0 failed")

    lines = subprocess.run(
        ["git", "-c", "core.autocrlf=false", "diff", "-U0", "--no-color", "--no-ext-diff"],
        cwd=folder,
        check=True,
        capture_output=True,
    ).stdout.split(b"\n")
    assert [line for line in lines if line[:1] == b"+" and line[:3] != b"+++"] == [
        b"+basket 1 2 // caf\xe9",
        b"+z<-x+tax\r",
        b"+{basket: +/gross x}\r",
        b"+z<-'total: ',+.basket x // total\r",
        b"+{test_empty: 0 []assert basket !0}\r",
    ]
    assert git(folder, "diff", "--numstat").split() == ["1", "1", "daily.esf", "4", "4", "shop.esf"]

    user.panels.show_variable("rate")
    user.press("Ctrl+Q")
    user.answer("Alt+D")
    again = start()
    (script,) = again.window.editors.tabs.scripts()
    assert (script.path, script.editor.textCursor().blockNumber()) == (shop, 9)
    assert again.focus is again.console
    assert any("shop.esf. Reopen it" in line for line in again.log)
    again.press("Ctrl+Shift+B")
    again.wait(lambda: again.panels.open_variables() == ["rate"])
    assert script.editor.breakpoints.conditions() == {5: ""}
    assert again.enter("basket 4").startswith("breakpoint\ngross[2] z<-x+tax")
