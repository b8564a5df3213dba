"""Dead keys, AltGr, input methods and characters outside the 16-bit range."""

import os
import shutil
import subprocess
import sys

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QAction, QInputMethodEvent, QKeyEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.eli_ide.user import colour_at, marked
from tests.support import ROOT

ALT_GR = {
    "Windows": Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier,
    "X11": Qt.KeyboardModifier.GroupSwitchModifier,
}


def compose(user, character):
    """A dead key and then a space, as an input method delivers them."""
    user.focus.event(QKeyEvent(QEvent.Type.KeyPress, Qt.Key.Key_Dead_Grave, Qt.KeyboardModifier(0)))
    QApplication.sendEvent(user.focus, QInputMethodEvent(character, []))
    commit = QInputMethodEvent()
    commit.setCommitString(character)
    QApplication.sendEvent(user.focus, commit)


@pytest.mark.parametrize("completing", [False, True])
@pytest.mark.parametrize("place", ["console", "editor"])
@pytest.mark.parametrize("way", ["dead key", *ALT_GR])
def test_each_key_inserts_one_character(user, place, way, completing):
    user.enter("qa<-qb<-1")
    edit = user.console if place == "console" else user.edit("f").editor
    expected = ""
    for character in "`^~\"'" if way == "dead key" else "[]{}@#\\|":
        user.type(" q" + "\t" * completing)
        assert edit.suggestions.isVisible() == completing
        if way == "dead key":
            compose(user, character)
        else:
            QTest.sendKeyEvent(
                QTest.KeyAction.Click, user.focus, Qt.Key(ord(character)), character, ALT_GR[way]
            )
        expected += f" q{character}"
    assert edit.textCursor().block().text().strip() == expected.strip()


def test_an_input_method_cannot_reach_the_log_or_the_prompt(user):
    log = user.log
    user.press("Ctrl+Home")
    compose(user, "^")
    reaching = QInputMethodEvent()
    reaching.setCommitString("x", -5, 5)
    QApplication.sendEvent(user.console, reaching)
    assert (user.log, user.prompt_line) == (log, "      x")


def test_an_emoji_shifts_neither_colours_nor_the_caret(user):
    user.enter("total<-1")
    user.paste("'😀😀',(tot")
    user.type("\t+2)")
    assert user.console.input() == "'😀😀',(total+2)"
    block, colour = user.console.log.input_block, user.window.appearance.colour
    assert [colour_at(block, at) for at in (11, 12, 20)] == [
        colour("string"),
        colour("primitive"),
        colour("number"),
    ]
    assert marked(user.console) == [(13, "("), (21, ")")]


def test_keys_avoid_ctrl_alt_and_none_is_given_twice(user):
    user.window.editors.edit_script()
    user.window.editors.show_function()
    for window in user.window, *user.window.editors.windows:
        keys = [key.toString() for action in window.actions() for key in action.shortcuts()]
        assert len(keys) == len(set(keys)) > 20
        everything = [key.toString() for a in window.findChildren(QAction) for key in a.shortcuts()]
        assert [key for key in everything if "Ctrl+Alt" in key] == []


@pytest.mark.parametrize(
    ("before", "accent", "letter", "typed"),
    [
        ("", "^", "â", "^a"),
        ("", "`", "è", "`e"),
        ("", "^", "²", "^2"),
        ("'", "^", "â", "â"),
        ("//", "`", "è", "è"),
    ],
)
def test_what_a_system_composes_outside_quotes_is_taken_apart(user, before, accent, letter, typed):
    user.type(before)
    QApplication.sendEvent(user.focus, QInputMethodEvent(accent, []))
    commit = QInputMethodEvent()
    commit.setCommitString(letter)
    QApplication.sendEvent(user.focus, commit)
    assert user.console.input() == before + typed


# Key codes of a German keyboard: 49 is the dead ^, and 21 with Shift (50) the dead backtick.
HAT, BACKTICK = "49", "50+21"
GERMAN = {
    f"percent {HAT} x": "%^x",
    f"{HAT} a {HAT} 2": "^a^2",
    f"{BACKTICK} a {BACKTICK} b": "`a`b",
    f"{HAT} space x {HAT} {HAT} x": "^x^x",
    f"apostrophe {HAT} a {HAT} x {BACKTICK} E apostrophe {HAT} e": "'â^xÈ'^e",
    f"slash slash {HAT} o": "//ô",
    "adiaeresis 135 s s": "äß",  # 135 is the Compose key
    f"ctrl+t {HAT} x": "^x",
    f"1 {HAT}": "1^",
}


@pytest.mark.skipif(
    not all(map(shutil.which, ("Xvfb", "xdotool", "setxkbmap"))),
    reason="it needs Xvfb, xdotool and setxkbmap",
)
def test_real_dead_keys_on_a_german_layout():
    command = ["Xvfb", "-displayfd", "1", "-noreset", "-nolisten", "tcp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            chosen = {"DISPLAY": f":{int(server.stdout.readline())}", "QT_QPA_PLATFORM": "xcb"}
            env = (
                os.environ | chosen | {"QT_IM_MODULE": "", "QT_IM_MODULES": "", "LC_ALL": "C.UTF-8"}
            )
            subprocess.run(["setxkbmap", "de", "-option", "compose:menu"], env=env, check=True)
            drive = [sys.executable, "-m", "tests.eli_ide.drive", "real_keys", *GERMAN]
            done = subprocess.run(
                drive, env=env, cwd=ROOT, capture_output=True, timeout=120, check=True
            )
        finally:
            server.terminate()
    assert done.stdout.decode().split() == list(GERMAN.values())
