import pytest
from PySide6.QtCore import Qt

from eli_ide.help import HelpView, SymbolBar
from interp.analysis.words import word_at
from interp.help.manual import input_of
from interp.help.topics import topics

Key = Qt.Key
FILLER = "Some words.\n\n" * 80


@pytest.fixture
def manual(desk, tmp_path, qtbot):
    (tmp_path / "index.md").write_text("# Start\n\n[Go on](more.md#the-last-part)\n")
    (tmp_path / "more.md").write_text(
        f"# More\n\n{FILLER}## The `last` part\n\nA zebra, <b>not bold</b>.\n\n"
        f"```eli\n      v<-!3\n      v\n1 2 3\n```\n\n{FILLER}"
    )
    view = HelpView(desk.ask, folder=tmp_path)
    with qtbot.waitSignal(view.shown):
        desk.show(view)
    return view


def follow_next_link(qtbot, manual):
    qtbot.keyClick(manual.browser, Key.Key_Tab)
    qtbot.keyClick(manual.browser, Key.Key_Return)


@pytest.mark.parametrize(
    ("marked", "word"),
    [
        ("1 ¦$.m", "$."),
        ("1 $¦.m", "$."),
        ("1 $.¦", "$."),
        ("1 $. ¦", "$."),
        ("+¦/v", "/"),
        ("'😀' li¦ke x", "like"),
        ("[]i¦o<-0", "[]io"),
        ("  )sa¦ve work", ")save"),
        ("a~¦^b", "~^"),
        ("1 // $.¦", "//"),
        ("'a$¦.b'", ""),
        ("¦⍴x", "⍴"),
        ("¦", ""),
    ],
)
def test_the_word_at_the_cursor(marked, word):
    assert word_at(marked.replace("¦", ""), marked.index("¦")) == word


def test_f1_gives_both_meanings_and_runs_an_example(manual, qtbot):
    manual.look_up("1$.m", 2)
    text = manual.browser.toPlainText()
    assert all(part in text for part in ("reverse first", "rotate first", "⊖", "1$.3 2#!6"))
    with qtbot.waitSignal(manual.run_requested) as run:
        follow_next_link(qtbot, manual)
    assert run.args == [["$.2 3#!6"]]


def test_every_topic_is_shown_word_for_word(manual):
    for topic in topics():
        manual.show_topic(topic.spelling)
        text = manual.browser.toPlainText()
        assert all(part in text for part in (topic.usage, *topic.entry)), topic


def test_f1_on_a_users_function_shows_its_comments_as_text(desk, manual):
    desk("@.z<-half x", "// <i>halves</i> ``` *x*", "z<-x%2", "@.")
    manual.look_up("half 3", 1)
    desk.settle()
    assert "// <i>halves</i> ``` *x*" in manual.browser.toPlainText()


def test_a_link_leads_to_a_heading_whose_example_runs(manual, qtbot):
    follow_next_link(qtbot, manual)
    browser = manual.browser
    assert browser.textCursor().block().text() == "The last part"
    assert 0 <= browser.cursorRect().top() < 60
    assert "<b>not bold</b>" in browser.toPlainText()
    with qtbot.waitSignal(manual.run_requested) as run:
        follow_next_link(qtbot, manual)
    assert run.args == [["v<-!3", "v"]]
    qtbot.keyClick(browser, Key.Key_Left, Qt.KeyboardModifier.AltModifier)
    assert browser.toPlainText().startswith("Start")


def test_search_finds_sections_and_primitives(manual, qtbot):
    qtbot.keyClicks(manual.search_box, "ZEBRA\r")
    assert manual.browser.toPlainText().startswith("More › The last part")
    follow_next_link(qtbot, manual)
    assert manual.browser.textCursor().block().text() == "The last part"
    manual.search_box.clear()
    qtbot.keyClicks(manual.search_box, "reciprocal\r")
    follow_next_link(qtbot, manual)
    assert "divide" in manual.browser.toPlainText()


def test_an_examples_input_leaves_out_indented_output():
    example = [
        "      @.f x",
        "        1%x",
        "      @.",
        "      1 2+!3",
        "length error",
        "      1 2+!3",
        "         ^",
        "      8 0+.1",
        "       1",
    ]
    assert input_of("\n".join(example)) == ["@.f x", "  1%x", "@.", "1 2+!3", "8 0+.1"]


def test_the_manual_opens_at_its_index_and_has_each_tasks_result(desk, qtbot):
    view = HelpView(desk.ask)
    with qtbot.waitSignal(view.shown):
        desk.show(view)
    assert view.browser.toPlainText().startswith("The ELI manual")
    qtbot.keyClicks(view.search_box, "cumsum\r")
    text = view.browser.toPlainText()
    assert "3 4 8" in text
    assert "Find it by task" not in text
    view.show_topic("argsort")
    assert "2 3 1" in view.browser.toPlainText()


def test_the_symbol_bar_has_every_topic(desk):
    bar, spellings = desk.show(SymbolBar()), set()
    for group in range(bar.groups.count()):
        bar.groups.setCurrentIndex(group)
        items = [bar.symbols.item(row) for row in range(bar.symbols.count())]
        spellings.update(item.text() for item in items)
        assert bar.symbols.viewport().rect().contains(bar.symbols.visualItemRect(items[-1]))
    assert spellings == {topic.spelling for topic in topics()}


def test_a_symbol_is_explained_and_inserted_by_key_or_click(desk, qtbot):
    bar, inserted = desk.show(SymbolBar()), []
    bar.inserted.connect(inserted.append)
    (item,) = bar.symbols.findItems("#", Qt.MatchFlag.MatchExactly)
    bar.symbols.setCurrentRow(bar.symbols.row(item) - 1)
    qtbot.keyClick(bar.symbols, Key.Key_Right)
    assert all(part in bar.meaning.text() for part in (">shape", "reshape", "⍴", "2 3#!6"))
    qtbot.keyClick(bar.symbols, Key.Key_Return)
    spot = bar.symbols.visualItemRect(item).center()
    qtbot.mouseClick(bar.symbols.viewport(), Qt.MouseButton.LeftButton, pos=spot)
    assert inserted == ["#", "#"]
    with qtbot.waitSignal(bar.help_requested) as asked:
        qtbot.keyClick(bar.symbols, Key.Key_F1)
    assert asked.args == ["#"]
