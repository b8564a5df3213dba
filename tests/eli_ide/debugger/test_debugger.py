"""The `)SI` debugger: the stack, steps, breakpoints, editing, watches and the profile."""

import pytest
from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtGui import QHelpEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QInputDialog, QToolTip

from eli_ide.widgets.code.positions import select
from tests.eli_ide.user import colour_at, marked

COUNT_DOWN = "@.z<-down n;half\nhalf<-n%2\nif (n=0) z<-1%n\nelse z<-1+down n-1\n@.\n"
TOTAL = "@.z<-total v;i\nz<-0\nfor (i:v) {\n  z<-z+part i\n}\n@.\n@.z<-part i\nz<-100%i\n@.\n"


@pytest.fixture
def failed(user):
    """The debugger, after `part` has failed in the second round of `total`."""
    user.paste(TOTAL + "total 4 0 5\n")
    return panel_of(user)


def panel_of(user):
    return user.panels.stack.content.panel


def do(user, *keys):
    for key in keys:
        user.press(key)
        user.settle()


def calls(user):
    return [row[0].removesuffix(" *") for row in panel_of(user).calls.texts()]


def values(view):
    return {row[0]: row[1] for row in view.texts()}


def lines_of(editor):
    return [(each.line, each.condition) for each in editor.breakpoints.all()]


def type_at_end_of_line(user, text):
    user.press("Ctrl+3", "Return", "End")
    user.type(text)


def test_each_call_shows_its_own_line_and_locals(user):
    user.panels.stack.close()
    user.paste(COUNT_DOWN + "down 2\n")
    panel = panel_of(user)
    assert panel.isVisible()
    assert user.focus is user.console
    assert calls(user) == user.enter(")si").split()
    user.press("Ctrl+3")
    seen = []
    for _ in range(3):
        seen.append((marked(panel.source.editor)[0][1], *values(panel.locals).values()))
        do(user, "Down")
    assert seen == [("%", "0", "0"), ("down", "1", "0.5"), ("down", "2", "1")]


def test_keys_and_typed_lines_can_be_mixed_and_the_view_equals_si(user):
    user.paste(COUNT_DOWN + "down 1\n")
    user.enter("down 0", "down 0")
    assert len(calls(user)) == 4
    for move in "Shift+F5", "->", "->1", "n<-4", "F10", ")step into", "F11", "Shift+F11":
        do(user, move) if "F" in move else user.enter(move)
        assert calls(user) == user.enter(")si").split()
    do(user, "Ctrl+Shift+F5")
    assert user.panels.stack.content.placeholder.isVisible()
    assert not user.window.commands["continue"].isEnabled()


def test_tracing_a_line_is_a_pause_and_not_an_error(user):
    user.paste(TOTAL)
    user.type("total 4 5")
    do(user, "Ctrl+Return", "F10", "F10", "F11")
    assert calls(user) == ["part[1]", "total[3]"]
    assert user.log[-2:] == ["      )step into", "part[1] z<-100%i"]
    last = user.console.log.input_block.previous()
    assert colour_at(last, 0) == user.window.appearance.colour("accent")  # a link
    do(user, "F9", "F5")
    word = user.console.log.input_block.previous().previous()
    assert word.text() == "breakpoint"
    assert colour_at(word, 0) == user.window.appearance.colour("warning")
    do(user, "Ctrl+Shift+F9", "F5")
    assert user.log[-1] == "45"


def test_run_to_cursor(user):
    user.paste(TOTAL + ")debug total 4 5\n")
    do(user, "Ctrl+3", "Return", "Down", "Down", "Ctrl+F10")
    assert calls(user) == ["total[3]"]


def test_every_call_of_a_deep_stack_can_be_reached(user):
    user.paste(COUNT_DOWN + "down 49999\n")
    panel = panel_of(user)
    assert calls(user)[99:102] == ["down[3]", "… 49,800 more", "down[3]"]
    do(user, "Ctrl+3", "End")
    assert values(panel.locals)["n"] == "49999"
    user.press(*["Up"] * 100, "Return")
    user.fill_in("25,001", QInputDialog)
    assert values(panel.locals)["n"] == "25000"
    assert [call for call in calls(user) if "more" in call] == ["… 24,850 more"] * 2
    do(user, "Down")
    assert panel.reason.text().startswith("Call 25,002 of 50,000")


def test_the_suspended_function_opens_at_its_line_and_steps_from_there(user):
    user.paste(TOTAL + ")debug total 4 5\n")
    user.press("F4")
    editor = user.editor().editor
    assert editor.textCursor().blockNumber() == editor.call_line == 1
    do(user, "F10", "F10")
    assert (editor.call_line, user.focus) == (3, editor)
    user.press("End")
    user.type("+1")
    do(user, "F5")
    assert user.log[-1] == "36.66666667"


def test_a_script_editor_steps_too(user, failed):
    user.enter("i<-50")
    user.press("Ctrl+Shift+N")
    user.editor()
    do(user, "F10", "F6")
    assert user.log[-1] == "47"


def test_breakpoints_move_with_their_lines_while_the_text_is_edited(user):
    user.paste(TOTAL + "(3;'i=5') []STOP 'total'\n")
    editor = user.edit("total").editor
    do(user, "Down", "F9")
    assert lines_of(editor) == [(1, ""), (3, "i=5")]
    user.type("v<-v,1 2 3 4 5 6 7\n")
    user.press("Down", "Down", "End", "Shift+Home")
    user.type("z<-z+i\n")
    assert lines_of(editor) == [(2, ""), (4, "i=5")]
    QApplication.clipboard().setText(editor.text().replace("\n", "\n// sums\n", 1))
    user.press("Ctrl+A", "Ctrl+V")
    assert lines_of(editor) == [(3, ""), (5, "i=5")]
    assert user.worker.snapshot.breakpoints == {"total": {1: "", 3: "i=5"}}
    do(user, "Ctrl+S")
    assert user.worker.snapshot.breakpoints == {"total": {3: "", 5: "i=5"}}


def test_a_breakpoint_set_elsewhere_reaches_an_edited_text(user):
    user.paste(TOTAL)
    editor = user.edit("total").editor
    user.press("End")
    user.type("\n// sums")
    user.worker.run(["3 []STOP 'total'"])
    user.settle()
    assert lines_of(editor) == [(4, "")]


def test_a_click_in_the_margin_sets_a_breakpoint_where_there_is_something_to_run(user):
    user.paste("@.f\n// first\n1\n// last\n@.\n")
    editor = user.edit("f").editor
    for line in 1, 3:
        point = QPoint(8, editor.cursorRect(select(editor.line(line), 0, 0)).center().y())
        QTest.mouseClick(editor.margin, Qt.MouseButton.LeftButton, pos=point)
        user.settle()
        assert lines_of(editor) == [(2, "")]


def test_a_short_functions_margin_follows_its_listing(user):
    user.paste("{f: a<-x;b<-a+1\n  a*b}\n2 []STOP 'f'\n")
    editor = user.edit("f").editor
    do(user, "Down", "F9")
    assert lines_of(editor) == [(0, ""), (1, "")]
    assert user.worker.snapshot.breakpoints == {"f": {2: "", 3: ""}}


def test_going_on_defines_what_was_edited(user, failed):
    user.press("Ctrl+3", "Return", "End", "Left")
    user.type("1~.")
    assert failed.source.banner.isVisible()
    assert failed.source.editor.call_line is None
    do(user, "F5")
    assert (user.log[-1], user.focus) == ("145", user.console)
    assert user.window.editors.windows == []


def test_breakpoints_move_with_their_lines_in_an_edit(user, failed):
    do(user, "Ctrl+3", "Down", "F9", "Return", "Up", "Up", "End")
    user.type("\n// sums")
    do(user, "Up", "F9", "Ctrl+3", "Up", "Down")
    assert lines_of(failed.source.editor) == [(1, ""), (4, "")]
    do(user, "Return", "Ctrl+S")
    assert user.worker.snapshot.breakpoints == {"total": {1: "", 4: ""}}
    assert calls(user) == ["part[1]", "total[4]"]


def test_a_short_function_is_edited_as_it_was_written(user):
    user.paste("{f: a<-100;a%x}\n1+f 0\n")
    type_at_end_of_line(user, "+4")
    assert panel_of(user).source.editor.text() == "{f: a<-100;a%x+4}"
    do(user, "Ctrl+S")
    assert panel_of(user).source.editor.text() == "z<-f x;a\na<-100\nz<-a%x+4"
    do(user, "F5")
    assert user.log[-1] == "26"


def test_a_refused_edit_keeps_its_text_and_does_not_go_on(user, failed):
    type_at_end_of_line(user, "}")
    before = user.log
    do(user, "F5")
    assert failed.source.notice.text().startswith("Not defined")
    assert (failed.source.editor.text(), user.log) == ("z<-part i\nz<-100%i}", before)


def test_discarded_edits_never_show_as_running_source(user, failed):
    running = failed.source.editor.text()
    type_at_end_of_line(user, "+1")
    user.press("Shift+Esc")
    user.answer("Return")
    assert (failed.source.editor.text(), failed.source.editor.call_line) == (running, 1)
    user.press("F4")
    window = user.editor()
    user.type("oops")
    assert failed.source.editor.text() == running
    window.discard()
    assert failed.source.editor.text() == running
    assert not failed.source.banner.isVisible()


def test_undoing_an_edit_shows_the_running_source_again(user, failed):
    type_at_end_of_line(user, "1")
    user.press("Ctrl+Z")
    assert (failed.source.banner.isVisible(), user.focus) == (False, failed.source.editor)
    assert user.window.editors.windows == []


def test_an_unsaved_edit_outlives_another_choice_of_call_and_a_reset(user, failed):
    type_at_end_of_line(user, "+1")
    do(user, "Ctrl+3", "Down")
    assert failed.source.editor.text().startswith("z<-total")
    do(user, "Up")
    assert failed.source.editor.text().endswith("+1")
    do(user, "Ctrl+Shift+F5")
    (window,) = user.window.editors.windows
    assert (window.isVisible(), window.editor.text()) == (True, "z<-part i\nz<-100%i+1")


def test_an_unsaved_edit_is_there_at_the_next_start(user, failed, start):
    type_at_end_of_line(user, "+1")
    user.window.leave()
    assert start().window.editors.windows[0].editor.text().endswith("100%i+1")


def test_typing_goes_on_in_an_editor_that_is_open(user, failed):
    user.press("F4")
    window = user.editor()
    user.press("Ctrl+1")
    user.back_at_console()
    type_at_end_of_line(user, "+")
    assert user.editor() is window
    user.type("1")
    assert window.editor.text().endswith("100%i+1")
    assert failed.source.editor.text().endswith("100%i")


def test_a_call_that_cannot_follow_says_so_and_can_be_restarted(user, failed):
    user.press("Ctrl+3", "Return", "Ctrl+A")
    user.type("z<-part k\nz<-k")
    do(user, "F5")
    assert failed.source.editor.text() == "z<-part i\nz<-100%i"
    assert "could not be applied" in failed.source.notice.text()
    do(user, "Ctrl+Shift+F10")
    assert (values(failed.locals), failed.source.banner.isVisible()) == ({"k": "0"}, False)
    do(user, "F5")
    assert user.log[-1] == "30"


def test_watches_follow_the_chosen_call_and_disturb_nothing(user, failed):
    user.press("Ctrl+Shift+A")
    user.type("i+1\n+/v\ni<-9\nwhile (1) {}\n")
    user.settle()
    shown = list(values(failed.watches.rows).values())
    assert [text.split(":")[0] for text in shown] == ["1", "9", "value error", "stopped"]
    do(user, "Tab", "End", "Del")
    assert (len(failed.watches.rows.texts()), values(failed.locals)) == (3, {"i": "0"})
    user.press("Ctrl+1")
    user.enter("i<-50")
    assert values(failed.watches.rows)["i+1"] == "51"
    do(user, "Ctrl+3", "Down")
    assert values(failed.watches.rows)["i+1"] == "1"


def test_a_watch_in_an_older_call_leaves_the_browser_right(user):
    user.paste("a<-1\n@.f;a\na<-2\n1%0\n@.\n@.g\n1%0\n@.\ng\n")
    user.enter("f")
    user.press("Ctrl+Shift+A")
    user.type("a\n")
    do(user, "Ctrl+3", "Down", "Shift+F5")
    assert user.panels.workspace.content.variables.texts()[0][-1] == "1"


def test_hovering_a_name_shows_its_value_in_the_chosen_call_and_runs_nothing(user):
    user.paste(COUNT_DOWN + "down 2\n")
    editor = panel_of(user).source.editor

    def hover(line, column):
        point = editor.cursorRect(select(editor.line(line), column, column)).center()
        event = QHelpEvent(QEvent.Type.ToolTip, point, editor.viewport().mapToGlobal(point))
        QApplication.sendEvent(editor.viewport(), event)
        user.settle()

    do(user, "Ctrl+3", "Down")
    hover(1, 2)
    assert "half  (float scalar)\n0.5" in QToolTip.text()
    hover(3, 12)
    user.wait(lambda: not QToolTip.isVisible())
    assert len(calls(user)) == 3


def test_a_local_in_the_viewer_follows_its_call_through_the_steps(user):
    user.paste(TOTAL + ")debug total 4 5\n")
    do(user, "F10", "F10")
    locals_ = panel_of(user).locals
    locals_.choose("z")
    locals_.setFocus()
    do(user, "Return")
    viewer, seen = user.panels.data.content.tabs.currentWidget(), []
    for key in "F11", "Shift+F11", "F10", "F5":
        assert viewer.isVisible()
        assert panel_of(user).isVisible()
        do(user, key)
        seen.append(viewer.grid.cells.index(0, 0).data())
    assert seen == ["0", "0", "25", None]


def test_the_margin_shows_each_lines_share_of_the_profile(user):
    user.paste(TOTAL)
    editors = []
    for name in "total", "part":
        editors.append(user.edit(name).editor)
        user.press("Ctrl+1")
        user.back_at_console()
    assert editors[0].shares.width() == 0
    user.type("total !50")
    do(user, "Ctrl+Shift+P")
    shares = [editor.shares.share(line) for editor in editors for line in range(5)]
    assert sum(filter(None, shares)) == pytest.approx(1)
    assert "50 runs" in editors[1].shares.tip(1)
    editors[1].insert("// ")
    assert editors[1].shares.share(1) is None
