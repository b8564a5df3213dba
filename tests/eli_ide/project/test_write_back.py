"""An edit of a function reaches its script."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from interp.storage.folders import SHIPPED


@pytest.fixture
def loaded(user, shop):
    user.enter(")fload shop")
    return user


def append(user, name, text):
    user.edit(name)
    user.press("Ctrl+End")
    user.type(text)
    user.press("Esc")


def told(user, words):
    user.wait(lambda: words in user.log[-1])


def file_of(user, name):
    return next(row[2] for row in user.panels.workspace.content.functions.texts() if row[0] == name)


def test_on_disk_after_asking_once(loaded, shop):
    before = shop.read_bytes()
    append(loaded, "gross", "+1")
    assert "shop.esf" in loaded.answer("Return")
    append(loaded, "gross", "+2")
    loaded.wait(lambda: shop.read_bytes() == before.replace(b"x-tax", b"x-tax+1+2"))


def test_the_browser_marks_what_was_kept_from_the_file(loaded, shop):
    before = shop.read_bytes()
    append(loaded, "gross", "+1")
    loaded.answer("Alt+O")
    loaded.enter("{typed: x}")
    loaded.wait(lambda: file_of(loaded, "gross") == "differs from shop.esf")
    assert [file_of(loaded, name) for name in ("typed", "total")] == ["no file", "shop.esf"]
    assert shop.read_bytes() == before


@pytest.mark.parametrize(
    ("key", "in_file", "in_workspace"),
    [("Alt+W", "x-tax+1", "x-tax+1"), ("Alt+S", "x+tax", "x+tax"), ("Return", "x+tax", "x-tax+1")],
)
def test_if_both_have_changed_both_are_shown(loaded, shop, key, in_file, in_workspace):
    shop.write_bytes(b"// theirs\r\n" + shop.read_bytes().replace(b"x-tax", b"x+tax"))
    append(loaded, "gross", "+1")
    texts = [each.toPlainText().split("\n")[-1] for each in loaded.dialog().texts]
    assert texts == ["z<-x-tax+1", "z<-x+tax"]
    loaded.accept(key)
    assert f"z<-{in_file}\n" in shop.read_text()
    assert shop.read_text().startswith("// theirs")
    assert loaded.worker.snapshot.texts["gross"].text.endswith(in_workspace)


def test_an_open_script_changes_in_its_editor_and_loading_the_old_file_says_so(loaded, shop):
    before, script = shop.read_bytes(), loaded.window.editors.open_script(shop)
    append(loaded, "gross", "+1")
    told(loaded, "not saved yet")
    assert ("x-tax+1" in script.editor.text(), shop.read_bytes()) == (True, before)
    loaded.back_at_console()
    assert "unsaved changes" in loaded.enter(")fcopy shop")


def test_a_script_that_is_gone_is_not_made_again(loaded, shop):
    shop.unlink()
    append(loaded, "gross", "+1")
    assert "not written" in loaded.answer("Return")
    assert not shop.exists()


def test_a_shipped_script_is_never_written(user):
    before = (SHIPPED / "standard.esf").read_bytes()
    user.enter(")fcopy standard last")
    append(user, "last", "!")
    told(user, "comes with ELI")
    assert (SHIPPED / "standard.esf").read_bytes() == before


def test_a_definition_run_from_a_script_comes_from_it(start, shop):
    user = start(shop)
    user.editor().editor.go_to(4)
    user.press("F7")
    user.settle()
    assert user.worker.snapshot.texts["gross"].source[:2] == (shop.resolve(), 4)


def test_a_margin_follows_edits_and_shows_the_profile(start, shop):
    user = start(shop)
    text = user.editor().editor
    text.go_to(4)
    user.press("F9", "Home")
    user.type("// new\n")
    user.press("Ctrl+F5")
    user.settle()
    assert user.worker.snapshot.breakpoints == {"gross": {2: ""}}
    user.press("Ctrl+Shift+F9", "Ctrl+1")
    user.wait(lambda: not text.breakpoints.all())
    user.enter(")profile total !9")
    user.wait(lambda: text.shares.share(5) is not None)
    profile = user.panels.profile.content
    assert sorted(row[0] for row in profile.functions.texts()) == ["gross", "total"]
    profile.lines.choose("total 1")
    profile.lines.open_current()
    user.wait(lambda: text.textCursor().blockNumber() == 10)


@given(*[st.lists(st.sampled_from(["a", "ab", "😀b", ""]), min_size=1, max_size=5)] * 2)
def test_replacing_an_editors_text_by_parts_gives_that_text(user, old, new):
    editors = user.window.editors
    editor = (editors.scripts[0] if editors.scripts else editors.open_script(None)).editor
    editor.setPlainText("\n".join(old))
    editor.replace_text("\n".join(new))
    assert editor.text() == "\n".join(new)
    editor.undo()
    assert editor.text() == "\n".join(old)
