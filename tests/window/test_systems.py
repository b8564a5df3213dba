"""What differs on Windows and macOS, as far as it can be played on any system."""

import sys

import pytest

from eli_ide import app
from interp import EliError
from interp.storage.folders import Folders


@pytest.mark.parametrize(
    ("word", "status", "said"),
    [("--help", 0, "workspace folder"), ("--wrong", 1, "--wrong"), ("a.eli", 1, "DLL load failed")],
)
def test_with_no_streams_a_failure_to_start_is_shown(monkeypatch, word, status, said):
    def broken(*_):
        raise ImportError("DLL load failed")

    shown = []
    monkeypatch.setattr(app, "_run", broken)
    monkeypatch.setattr(app, "_show_without_qt", shown.append)
    monkeypatch.setattr(sys, "stdout", None)
    monkeypatch.setattr(sys, "stderr", None)
    assert app.main([word]) == status
    assert said in shown[0]


@pytest.mark.parametrize("name", ["nul", "CON.eli", "com1.old.esf", "12:30", "why?"])
def test_windows_is_not_given_a_device_or_a_stream_for_a_file(monkeypatch, tmp_path, name):
    monkeypatch.setattr(sys, "platform", "win32")
    assert Folders(tmp_path).place("console", [".eli"]) == tmp_path / "console.eli"
    with pytest.raises(EliError, match="Windows allows no file"):
        Folders(tmp_path).place(name, [".eli"])


def test_a_path_with_backslashes_is_found_on_every_system(eli):
    (eli.folder / "lib").mkdir()
    (eli.folder / "lib" / "tools.esf").write_text("a<-5")
    assert eli(r")fcopy lib\tools", "a") == "5"


def test_a_path_pasted_in_quotes_is_imported(user, folder):
    (folder / "my data.csv").write_text("a,b\n1,2\n")
    user.press("Ctrl+I")
    dialog = user.dialog()
    dialog.file.setText(f'"{folder / "my data.csv"}"')
    assert dialog.path == folder / "my data.csv"
