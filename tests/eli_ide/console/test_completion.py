"""Columns, call tips, and typing with the symbol bar open."""

import pytest


@pytest.mark.parametrize(
    ("typed", "completed", "offered"),
    [
        ("o.un", "o.unit", ["units", "unit_price"]),
        ("o.Un", "o.Un", ["units", "unit_price"]),
        ("o.reg", "o.reg", ["Region"]),
        ("o.", "o.", ["Region", "units", "unit_price"]),
        ("do 'SELECT Re", "do 'SELECT Region", []),
        ("do 'SELECT units FROM ", "do 'SELECT units FROM o", []),
    ],
)
def test_tab_completes_columns_and_never_alters_what_was_typed(user, typed, completed, offered):
    user.enter("o<-([Region<-`a `b] units<-1 2;unit_price<-3 4)", "unrelated<-1")
    user.type(typed + "\t")
    popup = user.console.suggestions
    shown = [popup.item(row).text() for row in range(popup.count()) if popup.isVisible()]
    assert (user.console.input(), shown) == (completed, offered)


def test_a_call_shows_its_header_and_comment(user):
    user.paste("@.z<-rate taxed x;t\n// adds the tax\nz<-x\n@.\n")
    tip = user.console.call_tip
    user.type("(2 taxed 1")
    assert (tip.isVisible(), tip.header.text(), tip.comment.text()) == (
        True,
        "z<-rate taxed x",
        "adds the tax",
    )
    user.type(")")
    assert tip.isHidden()


def test_typing_goes_on_after_the_symbol_bar_opens(user):
    user.type("1")
    user.press("Ctrl+T")
    user.type(" 2*3")
    assert user.console.input() == "1 2*3"


def test_help_finds_a_task_and_examples_show_their_results(user):
    user.type("$")
    user.press("F1")
    view = user.panels.help.content
    user.wait(lambda: "5 4 3 2 1" in view.browser.toPlainText())
    view.search_box.setFocus()
    user.type("square root\n")
    assert "9 16*.0.5" in view.browser.toPlainText()[:80]
