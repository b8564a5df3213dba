"""Starting, quitting and being killed, each in a real process."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from eli_ide import preflight
from tests.support import ROOT

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="the check is made on Linux alone")


@pytest.fixture(scope="module")
def xvfb():
    """The environment for the xcb platform, on a display of our own."""
    if not shutil.which("Xvfb"):
        pytest.skip("Xvfb is not installed")
    command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        yield {"QT_QPA_PLATFORM": "xcb", "DISPLAY": f":{int(server.stdout.readline())}"}
        server.terminate()


@pytest.fixture(params=["offscreen", "xcb"])
def platform(request):
    if request.param == "xcb":
        return request.getfixturevalue("xvfb")
    return {"QT_QPA_PLATFORM": "offscreen"}


def run(*arguments, cwd=ROOT, **environment):
    done = subprocess.run(
        [sys.executable, "-m", *arguments],
        env=os.environ | {"PYTHONPATH": str(ROOT)} | environment,
        cwd=cwd,
        capture_output=True,
        text=True,
        timeout=90,
    )
    # The offscreen platform remarks on each thing that a real one would do for a window.
    remarks = [line for line in done.stderr.splitlines() if "plugin does not support" not in line]
    return done.returncode, done.stdout, "\n".join(remarks)


@pytest.mark.parametrize(
    ("line", "answer"),
    [
        pytest.param("'go'", "&Save", id="idle"),
        pytest.param("'go';while (1) a<-1", "&Save", id="looping"),
        pytest.param("n<-[]FX ('f';'1%0');'go';f", "&Save", id="suspended"),
        pytest.param("'go';[]", "&Save", id="waiting for input"),
        pytest.param("m<-?.3000 3000#9;'go';while (1) i<-%.m", "&Don't Save", id="inside NumPy"),
    ],
)
def test_quitting_offers_to_save_and_ends_cleanly(platform, folder, line, answer):
    status, printed, complaints = run(
        "tests.eli_ide.drive", "quit_during", line, answer, **platform
    )
    assert (status, complaints) == (0, "")
    assert printed.startswith("Save the workspace work before quitting?")
    assert (folder / "work.eli").exists() == (answer == "&Save")


def test_the_start_imports_the_language_first_and_no_heavy_library():
    status, printed, _ = run("tests.eli_ide.startup_imports", QT_QPA_PLATFORM="offscreen")
    modules = printed.split()
    assert status == 0
    assert modules.index("interp.session") < modules.index("PySide6")
    late = {"duckdb", "llvmlite", "pygments", "pyqtgraph", "eli_ide.editor.window"}
    assert not late.intersection(modules)


def test_off_with_nothing_to_save_just_ends(platform):
    assert run("tests.eli_ide.drive", "off", **platform) == (0, "", "")


@pytest.mark.skipif(sys.platform == "win32", reason="there the window has no terminal")
def test_ctrl_c_in_the_terminal_quits():
    assert run("tests.eli_ide.drive", "terminal_interrupt") == (0, "", "")


def test_editor_text_comes_back_after_a_kill_and_until_it_is_discarded(start):
    assert run("tests.eli_ide.drive", "crash")[0] == 9
    for key in "Return", "Alt+D":
        user = start()
        (editor,) = user.window.editors.windows
        assert (editor.editor.text(), editor.modified) == ("z<-precious\nz<-42", True)
        user.press("Ctrl+Q")
        assert "precious" in user.answer(key)
        assert not user.window.isVisible()
    assert not start().window.editors.windows


@linux_only
@pytest.mark.parametrize(("display", "cause"), [("", "no display"), ("none", "does not respond")])
def test_a_missing_display_gives_one_message(display, cause):
    status, _, message = run("eli_ide", QT_QPA_PLATFORM="", WAYLAND_DISPLAY="", DISPLAY=display)
    assert (status, len(message.splitlines())) == (1, 2)
    assert cause in message


def test_a_broken_xcb_library_gives_the_cure(xvfb, tmp_path):
    (tmp_path / "libxcb-cursor.so.0").write_text("not a library")
    status, _, message = run("eli_ide", LD_LIBRARY_PATH=str(tmp_path), **xvfb)
    assert (status, len(message.splitlines())) == (1, 2)
    assert "cursor" in message


@linux_only
@pytest.mark.parametrize(
    ("manager", "cure"),
    [
        ("apt-get", "sudo apt-get install -y --no-install-recommends libxcb-cursor0"),
        ("dnf", "sudo dnf install -y xcb-util-cursor"),
        ("pacman", "sudo pacman -S --needed --noconfirm xcb-util-cursor"),
        (None, "libxcb-cursor.so.0"),
    ],
)
def test_the_cure_suits_the_package_manager(monkeypatch, manager, cure):
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    monkeypatch.setattr(preflight, "has_display", lambda: True)
    monkeypatch.setattr(preflight, "_loads", lambda library: library != "libxcb-cursor.so.0")
    monkeypatch.setattr(shutil, "which", lambda name: name == manager)
    assert preflight.complaint().endswith(cure)
    assert preflight.missing_packages(for_display=False) == []


@pytest.mark.parametrize("scale", ["1", "1.5", "2"])
def test_nothing_is_clipped(tmp_path, scale):
    screen = {"name": "one", "x": 0, "y": 0, "width": 1920, "height": 1080}
    (tmp_path / "screens.json").write_text(json.dumps({"screens": [screen]}))
    settings = {"QT_QPA_PLATFORM": "offscreen:configfile=screens.json", "QT_SCALE_FACTOR": scale}
    assert run("tests.eli_ide.drive", "find_clipping", cwd=tmp_path, **settings) == (0, "", "")
