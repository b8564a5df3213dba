"""Whole sittings, from the start of the window to the next day."""

from interp.frontends.link.messages import Mode
from tests.eli_ide.user import marked


def test_a_newcomer_computes_defines_fails_saves_and_comes_back(start, folder):
    user = start()
    assert user.focus is user.console
    assert user.log[-1] == "CLEAR WS"
    assert user.enter("+/!10") == "55"
    user.enter("prices<-10 20 30")

    editor = user.edit("z<-rates taxed x;tax")
    assert editor.isWindow()
    user.type("tax<-x*rates\nz<-x+tax\n@.\n")
    user.back_at_console()
    assert user.panels.workspace.content.functions.texts() == [
        ["taxed", "2", "no file", "z<-rates taxed x;tax"]
    ]
    assert user.enter("0.5 taxed prices") == "15 30 45"

    assert user.enter("1 2 taxed prices").startswith("length error\ntaxed[1] tax<-x*rates\n")
    stack = user.panels.stack.content.panel
    assert stack.reason.text().startswith("length error in taxed[1]")
    assert marked(stack.source.editor) == [(6, "*")]
    assert stack.locals.texts() == [
        ["rates", "1 2", "integer (2)"],
        ["x", "10 20 30", "integer (3)"],
    ]
    assert user.window.isWindowModified()

    user.press("Ctrl+S")
    user.fill_in("shop")
    assert (folder / "shop.eli").is_file()
    assert user.window.windowTitle().startswith("shop")
    assert not user.window.isWindowModified()
    user.press("Ctrl+Q")
    assert not user.window.isVisible()

    user = start()
    user.press("Ctrl+O")
    user.fill_in("shop")
    assert user.worker.prompt.mode is Mode.SUSPENDED
    assert user.panels.stack.content.panel.calls.texts() == [["taxed[1] *"]]
    user.enter("rates<-1")
    user.press("F5")
    user.settle()
    assert user.log[-1] == "20 40 60"
    assert user.names() == ["prices"]


def test_a_day_of_work_needs_no_mouse(start, folder):
    (folder / "sales.csv").write_text("month,units\njan,10\nfeb,30\nmar,20\n")
    user = start()
    user.paste("@.z<-total x\nz<-+/x\n@.\n@.z<-average x\nz<-total x\n@.\n")
    user.type("@.aver\t\n")
    user.editor()
    user.press("Down", "End")
    user.type("%^x")
    user.press("Esc")
    user.back_at_console()

    user.press("Ctrl+I")
    user.fill_in(folder / "sales.csv")
    user.dialog()
    user.settle()
    user.press("Return")
    user.wait(lambda: user.names() == ["sales"])
    user.turn_to(user.window)

    user.press("Ctrl+2", "Down", "Return")
    user.settle()
    user.press("Right", "F2", "Ctrl+A")
    user.type("40\n")
    user.wait(lambda: user.focus is user.panels.data.content.tabs.currentWidget().grid)
    user.settle()
    user.press("Ctrl+Space", "Ctrl+P")
    user.settle()
    assert user.panels.plots.content.chart.data.y.ravel().tolist() == [40, 30, 20]

    user.press("Ctrl+1")
    assert user.enter("average sales.units") == "30"
    user.type("$.")
    user.press("F1")
    user.wait(lambda: "reverse first" in user.panels.help.content.browser.toPlainText())
    user.press("Esc", "Ctrl+5", "Ctrl+Q")
    user.answer("Return")
    user.fill_in("day")
    assert (folder / "day.eli").is_file()
    assert not user.window.isVisible()
    shown = [dock.isHidden() for dock in user.panels.all]
    place = user.panels.history.geometry()

    user = start()
    assert [dock.isHidden() for dock in user.panels.all] == shown
    assert user.panels.history.geometry() == place
    user.press("Up")
    assert user.console.input() == "average sales.units"


def test_symbols_and_help_serve_an_editor_too(user):
    editor = user.edit("f")
    user.press("Ctrl+T", "Right", "Return")
    assert (editor.editor.text(), user.focus) == ("f\n-", editor.editor)
    user.press("F1")
    user.wait(lambda: user.panels.help.isAncestorOf(user.focus))
    user.wait(lambda: "subtract" in user.panels.help.content.browser.toPlainText())
    user.press("Esc")
    assert user.editor() is editor
