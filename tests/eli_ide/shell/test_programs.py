"""Caught errors, `[]exit` and `[]py` in the window."""

from interp.frontends.link.messages import Mode


def test_the_debug_menu_stops_at_caught_errors(user):
    user.enter("{f: try {1%x} catch (e) {_1}}")
    user.press("Alt+D", "G")
    user.settle()
    user.turn_to(user.window)
    assert "a catch will take this domain error" in user.enter("f 0")
    assert user.worker.snapshot.depth == 1
    user.back_at_console()
    assert user.enter(")continue") == "_1"
    user.enter(")caught pass")
    assert not user.window.commands["stop_at_caught"].isChecked()


def test_exit_ends_the_line_and_not_the_window(user):
    user.enter("{f: []exit x}")
    assert user.enter("f 3;'unseen'") == "note: the program ended with exit status 3"
    assert (user.worker.prompt.mode, user.enter("1+1")) == (Mode.READY, "2")


def test_what_python_prints_reaches_the_console(user):
    assert user.enter("'print' []py 'hello'") == "hello"
    assert user.enter("n<-'sys.stderr.write' []py 'oops'") == "oops"
