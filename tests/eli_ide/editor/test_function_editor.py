import pytest
from PySide6.QtWidgets import QApplication, QInputDialog

from interp.analysis.examining import examine_function, examine_script
from tests.eli_ide.user import colour_at, marked


@pytest.fixture
def user(user):
    user.paste("@.z<-twice x\nz<-2*x\n@.\n")
    return user


def test_every_way_to_a_function_leads_to_one_window(user):
    editor = user.edit("twice")
    assert editor.editor.text() == "z<-twice x\nz<-2*x"
    for keys, text in (
        ([], ")edit twice\n"),
        ([], "@.r<-twice y\n"),
        (["Ctrl+2"], "twi\n"),
    ):
        user.press("Ctrl+1")
        user.back_at_console()
        user.press(*keys)
        user.type(text)
        assert user.editor() is editor
    user.press("Ctrl+1")
    user.back_at_console()
    user.type("1+twice")
    user.press("Shift+Return")
    assert user.window.editors.windows == [user.editor()]


def test_a_bad_header_or_a_variable_opens_nothing(user):
    user.enter("v<-1")
    assert "v is a variable" in user.enter("@.v")
    assert user.enter("@.1+").startswith("syntax error")
    assert not user.window.editors.windows


def test_ctrl_s_defines_and_stays_and_escape_defines_and_closes(user):
    editor = user.edit("z<-one")
    user.type("z<-1")
    assert editor.isWindowModified()
    user.press("Ctrl+S")
    user.settle()
    assert editor.isVisible()
    assert not editor.isWindowModified()
    user.type("0")
    user.press("Esc")
    user.back_at_console()
    assert user.enter("one") == "10"


def test_an_untouched_editor_closes_without_a_question_or_a_change(user):
    user.enter(")save kept")
    for key in "Esc", "Shift+Esc", "Ctrl+W":
        user.edit("twice")
        user.press(key)
        user.back_at_console()
    assert not user.window.editors.windows
    assert not user.window.isWindowModified()


def test_discarding_asks_first(user):
    editor = user.edit("twice")
    user.press("Ctrl+End")
    user.type("0")
    user.press("Shift+Esc")
    user.answer("Esc")
    assert editor.modified
    user.press("Shift+Esc")
    assert user.answer("Return") == "Discard your changes to twice?"
    user.back_at_console()
    assert user.enter("twice 4") == "8"


def test_closing_offers_to_define(user):
    user.edit("twice")
    user.press("Ctrl+End")
    user.type("+1")
    user.press("Ctrl+W")
    user.answer("Return")
    user.back_at_console()
    assert user.enter("twice 4") == "10"


@pytest.mark.parametrize(
    ("header", "line", "words"), [("f;1", 0, "only names"), ("v", 0, "v is a variable")]
)
def test_a_refused_definition_keeps_the_window_and_marks_the_line(user, header, line, words):
    user.enter("v<-1")
    editor = user.edit("")
    user.type(f"{header}\n1")
    user.press("Esc")
    user.settle()
    assert editor.isVisible()
    assert editor.editor.text() == f"{header}\n1"
    assert editor.editor.failure.line == line
    assert words in editor.notice.text()


def test_a_new_header_does_not_replace_another_function_unasked(user):
    user.edit("")
    user.type("twice\n1")
    user.press("Esc")
    assert "another function called twice" in user.answer("Esc")
    user.turn_to(user.window)
    assert user.enter("twice 4") == "8"


def test_a_function_may_be_pasted_with_its_dels(user):
    user.edit("")
    user.paste("@.z<-three\nz<-3\n@.\n")
    user.press("Esc")
    user.back_at_console()
    assert user.enter("three") == "3"


def test_syntax_errors_are_underlined_while_typing(user):
    editor = user.edit("f")
    user.type("1\n2+(3")
    user.wait(lambda: editor.editor.remarks)
    assert marked(editor.editor) == [(2, "(")]
    assert editor.notice.text() == "Line [2]: this ( is never closed"
    user.type(")")
    user.wait(lambda: not editor.editor.remarks)


def test_kinds_of_name_differ_and_a_stray_one_can_be_localized(user):
    editor = user.edit("f x // a note")
    user.type("L: t<-twice x")
    user.wait(lambda: editor.editor.remarks)
    line = editor.editor.line(1)
    assert len({colour_at(line, column).name() for column in (0, 3, 6, 12)}) == 4
    assert "t is assigned here but is not local" in editor.notice.text()
    user.press("Ctrl+Up")
    assert editor.editor.line(0).text() == "f x;t // a note"
    user.wait(lambda: not editor.editor.remarks)
    assert colour_at(line, 3) == colour_at(line, 12)
    user.press("Home", "Right", "Right", "Right", "Ctrl+Up")
    assert editor.editor.line(0).text() == "f x // a note"


def test_indenting_commenting_completing_and_undoing(user):
    text = user.edit("f;counter").editor
    user.type("if (1) {\ntwi\t cou\t\n}")
    assert text.text() == "f;counter\nif (1) {\n  twice counter\n}"
    user.press("Shift+Up", "Shift+Up", "Tab", "Ctrl+/")
    assert text.text() == "f;counter\n  // if (1) {\n  //   twice counter\n  // }"
    user.press("Ctrl+/", "Shift+Backtab")
    assert text.text() == "f;counter\nif (1) {\n  twice counter\n}"
    user.press("Ctrl+Z")
    assert text.text() == "f;counter\n  if (1) {\n    twice counter\n  }"


def test_find_and_replace_and_escape_closes_only_the_bar(user):
    user.enter("sa<-sb<-1")
    editor = user.edit("twice")
    user.press("Ctrl+H")
    user.type("x\txx\n")
    assert editor.editor.text() == "z<-twice xx\nz<-2*x"
    editor.find_bar.replace_all()
    assert editor.editor.text() == "z<-twice xxxx\nz<-2*xx"
    user.press("Esc")
    assert user.focus is editor.editor
    user.press("Ctrl+F")
    editor.editor.setFocus()
    user.press("Esc", "End")
    assert editor.find_bar.isHidden()
    user.type("+s\t")
    assert editor.editor.suggestions.isVisible()
    user.press("Esc")
    user.settle()
    assert editor.isVisible()


def test_go_to_definition(user):
    text = user.edit("f;t").editor
    user.type("top: t<-1\n->top")
    user.press("F12")
    assert text.textCursor().blockNumber() == 1
    user.press("End")
    user.type("+twice")
    user.press("F12")
    user.wait(lambda: QApplication.activeWindow().windowTitle().startswith("twice"))


def test_an_untouched_editor_follows_a_new_definition(user):
    editor = user.edit("twice")
    user.turn_to(user.window)
    user.paste("@.z<-twice x\nz<-x+x\n@.\n")
    assert (editor.editor.text(), editor.modified) == ("z<-twice x\nz<-x+x", False)


def test_unsaved_text_survives_whatever_happens_to_the_workspace(user):
    user.enter(")save before")
    editor = user.edit("twice")
    user.press("Ctrl+End")
    user.type("+100")
    user.turn_to(user.window)
    user.press("Ctrl+2", "Down", "F2")
    user.fill_in("double", QInputDialog)
    assert "twice has unsaved text" in user.dialog().warnings.text()
    user.accept()
    user.press("Ctrl+1")
    user.enter(")load before", ")erase twice", ")clear", "{twice: x}")
    assert editor.editor.text() == "z<-twice x\nz<-2*x+100"
    user.turn_to(editor)
    user.press("Esc")
    user.back_at_console()
    assert user.enter("twice 1") == "202"


def test_a_variable_named_like_a_built_in_is_not_taken_for_it(user):
    text = "z<-f x\nz<-x>limit"
    assert examine_function(text, {}).remarks
    assert not examine_script("limit<-3\n@." + text + "\n@.\n1+limit", {}).remarks
    user.enter("limit<-3")
    editor = user.edit("z<-f x").editor
    user.type("z<-x>limit\nz<-z+")
    user.wait(lambda: [remark.span.line for remark in editor.remarks] == [2])
