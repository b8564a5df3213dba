"""File names on Windows, as far as it can be played on any system."""

import sys

import pytest

from interp import EliError
from interp.storage.folders import Folders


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
