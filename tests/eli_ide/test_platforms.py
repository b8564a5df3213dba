"""What differs on Windows and macOS, as far as it can be played on any system."""

import sys

import pytest

from eli_ide import app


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


def test_a_path_pasted_in_quotes_is_imported(user, folder):
    (folder / "my data.csv").write_text("a,b\n1,2\n")
    user.press("Ctrl+I")
    dialog = user.dialog()
    dialog.file.setText(f'"{folder / "my data.csv"}"')
    assert dialog.path == folder / "my data.csv"
