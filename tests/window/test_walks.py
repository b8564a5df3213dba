"""Whole sittings, from the start of the window to the next day."""

from eli_ide.messages import Mode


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
        ["taxed", "2", "z<-rates taxed x;tax"]
    ]
    assert user.enter("0.5 taxed prices") == "15 30 45"

    assert user.enter("1 2 taxed prices").startswith("length error\ntaxed[1] tax<-x*rates\n")
    stack = user.panels.stack.content
    assert stack.calls.texts() == [["taxed[1]", "length error"]]
    assert stack.source.failure == (1, 6, 7)
    assert stack.locals.texts() == [
        ["rates", "integer", "2", "1 2"],
        ["x", "integer", "3", "10 20 30"],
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
    user.fill_in("shop.eli")
    assert user.worker.prompt.mode is Mode.SUSPENDED
    assert user.panels.stack.content.calls.texts() == [["taxed[1]", "length error"]]
    user.enter("rates<-1")
    user.press("F5")
    user.settle()
    assert user.log[-1] == "20 40 60"
    assert user.names() == ["prices"]
