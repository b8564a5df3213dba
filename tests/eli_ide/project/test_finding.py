"""Going to things, finding them, renaming them and testing them."""

import pytest
from PySide6.QtWidgets import QInputDialog

from tests.eli_ide.user import marked


@pytest.fixture
def daily(shop, folder):
    path = folder / "daily.esf"
    path.write_text(")fcopy shop\nsubtotal<-total 1 2\n!.'total 3'\n")
    return path


def caret(user):
    window = user.editor()
    return window.subject(), window.editor.textCursor().blockNumber()


def rename(user, new):
    user.press("F2")
    user.fill_in(new, QInputDialog)
    return user.dialog()


def test_go_to_line_definition_outline_and_any_name(start, daily):
    user = start(daily)
    user.press("Ctrl+L")
    user.fill_in("2:12", QInputDialog)
    user.press("F12")
    user.wait(lambda: caret(user) == ("shop.esf", 9))
    user.press("Ctrl+Shift+I")
    outline = user.panels.outline.content.rows
    user.wait(
        lambda: (
            outline.texts()[:2]
            == [["gross", "4", "with tax"], ["total", "10", "the total of a basket"]]
        )
    )
    user.type("rep\n")
    assert caret(user) == ("shop.esf", 11)
    for letters, place in ("tg", ("shop.esf", 15)), ("dly", ("daily.esf", 0)):
        user.press("Ctrl+P")
        user.dialog()
        user.type(letters)
        user.accept()
        assert caret(user) == place


def test_find_uses_and_text(start, daily):
    user = start(daily)
    user.worker.run(["{scratch: total x}"])
    user.settle()
    user.editor().editor.go_to(1, 12)
    user.press("Shift+F12")
    search = user.panels.search.content
    user.wait(search.rows.texts)
    assert [(row[0], row[2]) for row in search.rows.texts()] == [
        ("daily.esf:2", "use"),
        ("daily.esf:3", "in quotes"),
        ("shop.esf:10", "definition"),
        ("shop.esf:13", "in quotes"),
        ("shop.esf:13", "use"),
        ("shop.esf:17", "use"),
        ("scratch[0]", "use"),
    ]
    user.press("Ctrl+Shift+F")
    user.type("OF A BASK\n")
    user.wait(lambda: len(search.rows.texts()) == 1)
    user.press("Down", "Return")
    assert caret(user) == ("shop.esf", 8)


def test_a_rename_is_one_step_of_undo_everywhere(start, shop, daily):
    user, before = start(shop), daily.read_text()
    text = user.editor().editor
    user.press("F5")
    user.settle()
    text.go_to(9, 2)
    assert rename(user, "basket").tree.topLevelItem(3).childCount() == 2  # in quotes
    user.accept()

    def state():
        return "basket" in user.worker.snapshot.texts, "{basket" in text.text(), daily.read_text()

    renamed = True, True, before.replace("<-total", "<-basket")
    user.wait(lambda: state() == renamed)
    user.press("Ctrl+Z")
    user.wait(lambda: state() == (False, False, before))
    assert not text.document().isUndoAvailable()
    user.press("Ctrl+1")
    daily.write_text(before + "total 4\n")
    user.enter(")redo")
    assert state() == (True, True, renamed[2] + "basket 4\n")


def test_a_rename_that_the_workspace_refuses_leaves_the_scripts(start, shop, daily):
    user, before = start(daily), shop.read_bytes()
    user.worker.run([")fcopy shop", "total 'a'"])
    user.settle()
    user.window.editors.edit_script(daily, 1, 12)
    rename(user, "basket")
    user.accept()
    assert "has not ended" in user.answer("Return")
    assert (shop.read_bytes(), user.window.editors.unsaved()) == (before, [])


def test_a_scratch_variable_is_renamed_without_touching_scripts(user, shop):
    before = shop.read_bytes()
    user.enter("rate<-1")
    user.press("Ctrl+2", "Down")
    rename(user, "speed")
    user.accept()
    assert (user.names(), shop.read_bytes()) == (["speed"], before)


def test_a_local_is_renamed_in_place(start, shop):
    user = start(shop)
    text = user.editor().editor
    text.go_to(4)
    user.press("F2")
    user.fill_in("vat", QInputDialog)
    user.wait(lambda: "x;vat  // with tax\nvat<-x*rate\nz<-x-vat" in text.text())


def test_a_local_is_renamed_in_the_script_of_a_callee_that_sees_it(start, folder):
    main, parts = folder / "main.esf", folder / "parts.esf"
    parts.write_text("@.bump\ncount<-count+1\n@.\n")
    main.write_text(")fcopy parts\n@.z<-run;count\ncount<-0\nbump\nz<-count\n@.\ncount<-9\n")
    user = start(main)
    text = user.editor().editor
    user.press("F5")
    user.settle()
    text.go_to(2)
    rename(user, "n")
    user.accept()
    user.wait(lambda: user.worker.snapshot.texts["bump"].text == "bump\nn<-n+1")
    assert parts.read_text() == "@.bump\nn<-n+1\n@.\n"
    assert text.text().endswith("run;n\nn<-0\nbump\nz<-n\n@.\ncount<-9\n")
    user.press("Ctrl+1")
    assert user.enter("run,count") == "1 9"


def test_a_local_that_a_query_names_is_pointed_out(start, folder):
    (folder / "q.esf").write_text("@.f;low\nlow<-1\ndo 'SELECT FROM t WHERE n>low'\n@.\n")
    user = start(folder / "q.esf")
    user.editor().editor.go_to(1)
    user.press("F2")
    user.fill_in("least", QInputDialog)
    assert "low is also in quotes" in user.answer("Return")


def test_find_counts_whole_names_and_undo_of_replace_all_stays_put(start, shop):
    shop.write_text("1\n//price unit_price\n//price2 Price\n\n2")
    user = start(shop)
    window = user.editor()
    user.press("Ctrl+H")
    window.find_bar.whole_words.click()
    user.type("price")
    user.wait(lambda: window.find_bar.outcome.text() == "1 of 2")
    assert marked(window.editor) == [(2, "price"), (9, "Price")]
    user.type("\tcost")
    window.editor.go_to(4)
    window.find_bar.replace_all()
    assert window.editor.text() == "1\n//cost unit_price\n//price2 cost\n\n2"
    user.press("Esc", "Ctrl+Z")
    assert (window.modified, caret(user)[1], marked(window.editor)) == (False, 4, [])


def test_tests_of_the_workspace_and_of_a_broken_script_and_stop(user, folder):
    (folder / "broken.esf").write_text("@.test_open\n1\n")
    user.enter("{test_false: 1=2}")
    user.press("Ctrl+Shift+R")
    tests = user.panels.tests.content
    user.wait(lambda: tests.notice.text().startswith("0 passed, 2 failed"))
    tests.rows.choose("test_false ")
    user.press("Return")
    user.wait(lambda: user.worker.snapshot.depth)
    user.worker.run([")reset", "{test_loop: while (1) !.'1'}"])
    user.settle()
    user.press("Ctrl+Shift+R")
    user.wait(lambda: tests.running and not user.worker.idle)
    user.press("Ctrl+.")
    user.wait(lambda: tests.notice.text().startswith("Stopped"))
