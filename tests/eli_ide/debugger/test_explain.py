from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from eli_ide.widgets.code.positions import select
from tests.eli_ide.user import marked


def explain(user, line):
    user.type(line)
    user.press("Ctrl+E")
    user.settle()
    return user.panels.explain.content


def cards(view):
    shown = (card for card in (view.left, view.right, view.result) if card.isVisible())
    return [(card.value.text(), card.kind.text()) for card in shown]


def test_each_step_is_marked_in_the_line_and_shows_its_values(user):
    view = explain(user, "+/0.5*!3")
    assert view.steps.texts() == [["1", "!", "1 2 3"], ["2", "*", "0.5 1 1.5"], ["3", "+/", "3"]]
    assert marked(view.line) == [(6, "!")]
    user.press("Down")
    assert marked(view.line) == [(5, "*")]
    assert view.title.text().endswith("multiply")
    assert cards(view) == [
        ("0.5", "float scalar"),
        ("1 2 3", "integer, shape 3"),
        ("0.5 1 1.5", "float, shape 3"),
    ]
    point = view.line.cursorRect(select(view.line.document().firstBlock(), 1, 1)).center()
    QTest.mouseClick(view.line.viewport(), Qt.MouseButton.LeftButton, pos=point)
    assert marked(view.line) == [(0, "+/")]


def test_the_line_runs_once_and_is_echoed(user):
    user.enter("n<-0")
    explain(user, "10*n<-n+1")
    assert user.log[-2:] == ["      10*n<-n+1", "10"]
    user.press("Down", "Up", "Return")
    user.settle()
    assert user.log[-2:] == ["      10*n<-n+1", "20"]
    user.press("Esc")
    assert user.enter("n") == "2"


def test_a_failure_shows_the_arguments_that_caused_it(user):
    view = explain(user, "1 2+!3")
    user.press("Down")
    assert view.steps.texts()[1] == ["2", "+", "length error"]
    assert [value for value, _ in cards(view)] == ["1 2", "1 2 3"]
    assert "length error" in user.log


def test_a_line_without_steps_says_why(user):
    view = explain(user, "(1+")
    assert (view.steps.texts(), cards(view)) == ([], [])
    assert view.summary.text().startswith("syntax error")


def test_an_operator_on_a_defined_function_has_its_name(user):
    user.enter("{twice: 2*x}")
    view = explain(user, 'twice twice"1 2')
    assert view.title.text().endswith("each")
    user.press("Down")
    assert "defined" in view.summary.text()
