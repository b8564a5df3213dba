import codecs
import json

import pytest

from interp.storage.folders import SHIPPED, user_folder
from tests.eli_ide.user import colour_at

SCRIPT = "a<-1\n\n// a function\n@.z<-next x\nz<-x+1\n@.\nb<-next a\n"


@pytest.fixture
def script(folder):
    path = folder / "job.esf"
    path.write_text(SCRIPT)
    return path


def opened(start, path):
    user = start(path)
    (editor,) = user.window.editors.windows
    user.turn_to(editor)
    return user, editor


def test_copy_keeps_the_workspace_and_load_replaces_it(start, script):
    user, _ = opened(start, script)
    user.worker.run(["old<-0"])
    user.press("F5")
    user.settle()
    assert user.names() == ["a", "b", "old"]
    user.press("Ctrl+F5")
    assert user.answer("Alt+D") == "Save the workspace before loading job.esf?"
    assert user.names() == ["a", "b"]


def test_running_a_line_and_stepping_take_a_definition_whole(start, script):
    user, editor = opened(start, script)
    user.press("F7")
    user.settle()
    assert (user.names(), editor.editor.textCursor().blockNumber()) == (["a"], 0)
    lines = []
    for _ in range(3):
        user.press("F8")
        lines.append(editor.editor.textCursor().blockNumber())
    user.settle()
    assert (user.names(), lines) == (["a", "b"], [3, 6, 7])


def test_running_the_selection(start, script):
    user, _ = opened(start, script)
    user.press("Right", "Right", "Right", "Shift+End", "Ctrl+Shift+Return")
    user.settle()
    assert user.log[-2:] == ["      1", "1"]


def test_running_saves_first_and_marks_the_line_that_fails(start, script):
    user, editor = opened(start, script)
    user.press("Ctrl+End")
    user.type("b%0")
    user.press("F5")
    user.settle()
    assert script.read_text().endswith("b%0")
    assert editor.editor.failure == (7, 1, 2)


def test_go_to_definition_stays_in_the_script(start, script):
    user, editor = opened(start, script)
    editor.editor.go_to(6, 4)
    user.press("F12")
    user.wait(lambda: editor.editor.textCursor().blockNumber() == 3)


@pytest.mark.parametrize(
    ("mark", "encoding", "end"),
    [(b"", "cp1252", "\r\n"), (codecs.BOM_UTF16_LE, "utf-16-le", "\r\n"), (b"", "utf-8", "\r")],
)
def test_a_file_keeps_its_encoding_and_line_ends(start, script, mark, encoding, end):
    script.write_bytes(mark + f"a<-'caf\u00e9\u00a0'{end}".encode(encoding))
    user, _ = opened(start, script)
    user.type("1\n")
    user.press("Ctrl+S")
    assert script.read_bytes() == mark + f"1{end}a<-'caf\u00e9\u00a0'{end}".encode(encoding)


def test_a_character_that_the_encoding_lacks_offers_utf8(start, script):
    script.write_bytes("'caf\u00e9'".encode("cp1252"))
    user, _ = opened(start, script)
    user.paste("\u03c0")
    user.press("Ctrl+S")
    user.answer("Return")
    assert script.read_text(encoding="utf-8") == "\u03c0'caf\u00e9'"


def test_a_file_that_changed_on_disk_is_followed_or_asked_about(start, script):
    user, editor = opened(start, script)
    user.press("Ctrl+1")
    script.write_text("theirs")
    user.turn_to(editor)
    assert editor.editor.text() == "theirs"
    user.type("mine ")
    script.write_text("theirs again")
    user.press("Ctrl+S")
    assert "changed on disk" in user.answer("Esc")
    assert script.read_text() == "theirs again"


@pytest.mark.parametrize("change", ["none", "file", "old draft"])
def test_a_recovered_draft_asks_before_it_replaces_a_newer_file(start, script, change):
    user, _ = opened(start, script)
    user.type("// mine\n")
    user.window.leave()
    if change == "file":
        script.write_text("theirs")
    elif change == "old draft":  # the first release did not record the file's time
        (path,) = (user_folder("state") / "drafts").glob("*.json")
        draft = json.loads(path.read_text())
        del draft["stamp"]
        path.write_text(json.dumps(draft))
    before = script.read_text()
    start().window.leave()  # a second crash does not make the draft any newer
    user = start()
    user.turn_to(user.window.editors.windows[0])
    user.press("Ctrl+S")
    if change != "none":
        assert script.read_text() == before
        assert "changed on disk" in user.answer("Alt+R")
    assert script.read_text() == "// mine\n" + SCRIPT


def test_a_shipped_script_is_saved_as_a_copy(start, folder):
    before = (SHIPPED / "standard.esf").read_bytes()
    user, _ = opened(start, SHIPPED / "standard.esf")
    user.type("// mine\n")
    user.press("Ctrl+S")
    user.fill_in("standard")
    assert (folder / "standard.esf").read_text(encoding="utf-8").startswith("// mine\n")
    assert (SHIPPED / "standard.esf").read_bytes() == before


def test_a_file_that_cannot_be_read_is_reported(user, folder):
    user.window.navigator.open_files([folder / "<b>gone.esf"])
    assert "<b>gone.esf" in user.answer("Return")
    assert not user.window.editors.windows


def test_a_long_script_is_coloured_as_it_comes_into_view(start, script):
    script.write_text("'text'\n" * 3000 + "1+(")
    user, editor = opened(start, script)
    text = editor.editor
    assert colour_at(text.line(0), 0)
    assert not colour_at(text.line(2999), 0)
    user.wait(lambda: editor.notice.text().startswith("Line 3001: "))
    user.press("Ctrl+End")
    user.wait(lambda: colour_at(text.line(2999), 0))
    assert not editor.isWindowModified()
