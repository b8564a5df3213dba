"""The workspace browser, the library and the history."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QInputDialog


def test_the_browser_lists_filters_and_sorts(user):
    user.enter("small<-1 2", "big<-20 100#0.5", "{size: ^x}")
    browser = user.panels.workspace.content
    assert [row[:4] for row in browser.variables.texts()] == [
        ["big", "float", "20 100", "16 kB"],
        ["small", "integer", "2", "16 B"],
    ]
    browser.variables.sortByColumn(3, Qt.SortOrder.AscendingOrder)
    assert user.names() == ["small", "big"]
    user.press("Ctrl+2")
    user.type("S")
    assert (user.names(), len(browser.functions.texts())) == (["small"], 1)
    user.type("m")
    assert browser.functions.placeholder.isVisible()
    user.press("Esc")
    assert user.focus is user.console


def test_the_browser_keeps_its_selection_and_scroll(user):
    user.paste("".join(f"v{number}<-0\n" for number in range(100, 200)))
    view = user.panels.workspace.content.variables
    view.choose("v170")
    scroll = view.verticalScrollBar().value()
    user.enter("v170<-5;w<-1", ")erase v199")
    assert scroll > 0
    assert (view.current_key(), view.verticalScrollBar().value()) == ("v170", scroll)
    assert view.texts()[70][-1] == "5"


def test_rename_copy_export_and_erase(user, folder):
    user.enter("a<-2 2#1.5", "b<-0")
    user.press("Ctrl+2", "Down", "F2")
    user.fill_in("b", QInputDialog)
    assert "b is in use" in user.answer("Return")
    user.press("F2")
    user.fill_in("c", QInputDialog)
    user.wait(lambda: user.names() == ["b", "c"])

    view = user.panels.workspace.content.variables
    view.choose("c")
    view.commands["variable_script"].trigger()
    user.fill_in("one")
    user.press("Ctrl+C")
    assert QApplication.clipboard().text() == "c"
    user.press("Ctrl+Shift+C", "Del")
    user.answer("Return")
    assert user.names() == ["b"]
    assert QApplication.clipboard().text() == (folder / "one.esf").read_text()
    user.press("Ctrl+1", "Ctrl+V")
    user.settle()
    assert user.enter("c") == "1.5 1.5\n1.5 1.5"


def test_a_variable_opens_in_one_viewer_and_plots(user):
    user.enter("v<-3 1 2")
    for _ in range(2):
        user.press("Ctrl+2", "Down", "Return")
    assert user.panels.data.content.tabs.count() == 1
    user.settle()
    user.press("Ctrl+W")
    assert user.focus is user.console
    user.panels.workspace.content.variables.commands["variable_plot_histogram"].trigger()
    user.settle()
    assert user.panels.plots.content.chart.style == "histogram"


def test_the_library_loads_copies_and_edits(user, folder):
    user.enter("a<-1", ")save first", ")clear")
    user.press("Ctrl+4")
    files = user.panels.library.content.files
    (folder / "later.esf").write_text("b<-2")
    user.wait(lambda: ["later.esf", "script"] in [row[:2] for row in files.texts()])
    assert ["standard.esf", "built-in script", ""] in files.texts()
    user.type("first\n")
    user.settle()
    user.press("Ctrl+4", "Ctrl+A")
    user.type("later")
    user.press("Down", "Ins")
    user.settle()
    assert user.names() == ["a", "b"]
    user.press("Return")
    assert user.editor().subject() == "later.esf"


def test_the_librarys_load_key_is_not_taken_by_the_consoles_trace(user, folder):
    (folder / "later.esf").write_text("b<-2")
    user.press("Ctrl+4")
    user.type("later")
    user.press("Down", "Ctrl+Return")
    user.wait(lambda: user.names() == ["b"])


def test_history_is_searched_and_run_again(user):
    user.enter("n<-0", "n<-n+1", "n")
    user.press("Ctrl+5")
    lines = user.panels.history.content.lines
    assert lines.texts() == [["n"], ["n<-n+1"], ["n<-0"]]
    user.type("+\n")
    user.settle()
    user.press("F2")
    assert user.enter(";n") == "3"
