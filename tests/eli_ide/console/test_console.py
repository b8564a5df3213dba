import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from eli_ide.console.tour import STEPS
from eli_ide.widgets.code.positions import select
from interp.frontends.link.messages import Mode
from tests.eli_ide.user import colour_at, marked


def test_input_is_indented_and_output_is_flush_left(user):
    user.enter("2 2#!4")
    assert user.log[-3:] == ["      2 2#!4", "1 2", "3 4"]
    assert user.prompt_line == "      "


def test_code_and_errors_are_coloured_and_output_is_not(user):
    user.enter("1+'a' // why", "'1+2'")
    document, colour = user.console.document(), user.window.appearance.colour
    typed = document.findBlockByNumber(user.log.index("      1+'a' // why"))
    found = [colour_at(typed, column) for column in (6, 7, 8, 12)]
    assert found == [colour(name) for name in ("number", "primitive", "string", "comment")]
    assert colour_at(typed.next(), 0) == colour("error")
    assert colour_at(document.lastBlock().previous(), 0) is None


def test_brackets_match_but_not_those_in_strings(user):
    user.type("(1,')',(2))")
    assert marked(user.console) == [(6, "("), (16, ")")]


@pytest.mark.parametrize(
    "keys",
    [
        ["Home", "Backspace", "Backspace"],
        ["Home", "Ctrl+Backspace"],
        ["Home", "Left", "Left", "Backspace"],
        ["Ctrl+Home", "Del"],
        ["Ctrl+Home", "Shift+Down", "Ctrl+X"],
        ["Ctrl+Home", "Shift+Down", "Backspace"],
        ["Ctrl+Z", "Ctrl+Z", "Ctrl+Z", "Ctrl+Shift+Z"],
    ],
    ids=" ".join,
)
def test_no_key_changes_the_log_or_the_prompt(user, keys):
    user.enter("1+1")
    log = user.log
    user.type("abc")
    user.press(*keys)
    assert (user.log, user.prompt_line) == (log, "      abc")


def test_typing_over_everything_replaces_the_input_alone(user):
    log = user.log
    user.type("abc")
    user.press("Ctrl+A")
    user.type("x")
    assert (user.log, user.prompt_line) == (log, "      x")


def test_tab_completes_names_commands_and_files(user):
    user.enter("total<-1", "tonnage<-2")
    user.type("1+tot\t")
    assert user.console.input() == "1+total"
    user.type("+to\t")
    assert user.console.suggestions.count() == 2
    user.press("Down", "Return")
    assert user.enter("") == "3"
    user.type(")fco\t stand\t")
    assert user.console.input() == ")fcopy standard"
    user.press("Esc")
    user.type("[]i\t")
    assert user.console.input() == "[]io"


def test_up_and_down_recall_lines_that_start_with_what_was_typed(user):
    user.enter("a<-1", "b<-2", "a<-3")
    recalled = []
    for key in "Up", "Up", "Down", "Down":
        user.press(key)
        recalled.append(user.console.input())
    assert recalled == ["a<-3", "b<-2", "a<-3", ""]
    user.type("a")
    user.press("Up", "Up")
    assert user.console.input() == "a<-1"


def test_ctrl_r_searches_past_input(user):
    user.enter("10+1", "2+2", "110+1")
    user.press("Ctrl+R")
    user.type("0+")
    user.press("Ctrl+R", "Return")
    assert user.console.input() == "10+1"


def test_enter_on_an_old_line_runs_it_and_an_edit_changes_a_copy(user):
    user.enter("1+1", "5")
    log = user.log
    user.press("Ctrl+Up", "Ctrl+Up", "Return")
    user.settle()
    assert user.log == [*log, "      1+1", "2"]
    user.press("Ctrl+Up", "Left")
    assert user.enter("4") == "42"
    assert user.log[:-2] == [*log, "      1+1", "2"]


def test_a_paste_takes_whole_definitions_and_stops_at_an_error(user):
    user.paste("@.z<-twice x\r\nz<-2*x\r\n@.\r\na<-twice 1 \\\r\n 2\r\n1 2+1 2 3\r\nb<-1\r\n")
    assert not user.window.editors.windows
    assert "[1]   z<-2*x" in user.log
    assert user.names() == ["a"]
    assert user.enter("a") == "2 4"


def test_a_paste_of_one_line_only_inserts_it(user):
    user.type("1+")
    user.paste("2")
    assert user.console.input() == "1+2"


def test_an_open_brace_asks_for_more_until_stop(user):
    user.enter("for (i:1 2) {")
    assert user.prompt_line == "  ... "
    assert user.enter("i", "}") == "1\n2"
    user.enter("if (1) {")
    user.press("Ctrl+C")
    user.settle()
    assert user.enter("3") == "3"


def test_lines_typed_while_code_runs_wait_their_turn(user, gate):
    user.worker.ask(lambda _: gate.wait(), lambda _: None)
    user.type("a<-1\na+1\nhalf")
    user.wait(lambda: user.window.status.waiting.text() == "2 lines waiting")
    gate.set()
    user.settle()
    assert user.log[-3:] == ["      a<-1", "      a+1", "2"]
    assert user.prompt_line == "      half"


def test_evaluated_input(user):
    user.type("1+[]\n")
    user.wait_for_mode(Mode.INPUT)
    assert user.prompt_line == "[]:   "
    assert user.enter("2*3") == "7"
    assert user.log[-2] == "[]:   2*3"


def test_text_input_is_typed_after_its_question(user):
    user.type("[)<-'Name? ';n<-[)\n")
    user.wait_for_mode(Mode.INPUT)
    assert user.prompt_line == "Name? "
    user.enter("Ada")
    assert (user.log[-1], user.prompt_line) == ("Name? Ada", "      ")
    assert user.enter("n").strip() == "Ada"


def test_a_menu_command_is_not_taken_as_a_reply(user):
    user.type("n<-[)\n")
    user.wait_for_mode(Mode.INPUT)
    user.worker.run([")vars"])
    user.enter("x")
    assert user.log[-3:] == ["x", "      )vars", "n"]


def click_on(user, text):
    number = next(at for at, line in enumerate(user.log) if text in line)
    column = user.log[number].index(text) + 1
    cursor = select(user.console.document().findBlockByNumber(number), column, column)
    point = user.console.cursorRect(cursor).center()
    QTest.mouseClick(user.console.viewport(), Qt.MouseButton.LeftButton, pos=point)


def test_the_place_of_an_error_is_a_link(user, folder):
    (folder / "job.esf").write_text("@.f\n1\n1%0\n@.\nf\n")
    user.enter(")fcopy job")
    click_on(user, "f[2]")
    editor = user.editor()
    assert (editor.subject(), editor.editor.textCursor().blockNumber()) == ("f", 2)
    user.press("Esc")
    user.back_at_console()
    click_on(user, "job.esf, line")
    editor = user.editor()
    assert (editor.subject(), editor.editor.textCursor().blockNumber()) == ("job.esf", 4)


def test_find_zoom_clear_and_save_the_log(user, folder):
    user.enter("'needle'", "1")
    user.press("Ctrl+F")
    user.type("NEEDLE")
    assert user.console.textCursor().selectedText() == "needle"
    user.type("s")
    assert user.window.find_bar.outcome.text() == "Not found"
    user.press("Esc")
    assert user.focus is user.console

    size = user.console.font().pointSize()
    user.press("Ctrl+=", "Ctrl+=", "Ctrl+-")
    assert user.console.font().pointSize() == size + 1

    user.window.commands["save_log"].trigger()
    user.fill_in("today")
    assert (folder / "today.log").read_text(encoding="utf-8").splitlines() == user.log
    user.press("Ctrl+L")
    assert (user.log, user.enter("1+1"), user.log) == ([], "2", ["      1+1", "2"])


def test_the_tour_is_offered_once_and_every_step_works(start):
    user = start()
    click_on(user, "Take the tour")
    for _, line in STEPS:
        assert user.console.input() == line
        assert "error" not in user.enter("")
    assert user.panels.plots.isVisible()
    assert user.log[-2].startswith("That was the tour")
    assert "tour" not in start().console.text()


def test_escape_leaves_the_tour(user):
    user.press("Ctrl+Shift+T", "Esc")
    assert user.enter("1") == "1"
    assert user.console.input() == ""


@pytest.mark.parametrize("target", ["console", "window"])
@pytest.mark.filterwarnings("ignore:.*QDragEnterEvent")  # older Qt has no other constructor
def test_a_dropped_file_opens(user, folder, target):
    (folder / "a b.esf").write_text("1")
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(folder / "a b.esf")])
    widget = user.console.viewport() if target == "console" else user.window
    drag = (Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier(0))
    QApplication.sendEvent(widget, QDragEnterEvent(QPoint(5, 5), *drag))
    QApplication.sendEvent(widget, QDropEvent(QPointF(5, 5), *drag))
    assert user.editor().subject() == "a b.esf"
    assert user.console.input() == ""
