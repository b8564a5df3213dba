"""Dead keys in code, where `^`, the backtick, `~` and the quotes are symbols and not accents.

Qt's own composing on X11 drops a dead key that composes nothing, and never shows it to the widget.
So there it is switched off, and done here. Other systems compose first, and that is undone here.
"""

import functools
import os
import unicodedata
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QLibraryInfo, QObject, Qt
from PySide6.QtGui import QGuiApplication, QInputMethodEvent, QInputMethodQueryEvent, QKeyEvent
from PySide6.QtWidgets import QApplication, QLineEdit, QPlainTextEdit

from eli_ide.widgets.code.positions import column_of
from interp.syntax.lexer import scan

if TYPE_CHECKING:
    from eli_ide.widgets.code.compose_key import ComposeSequence

_K = Qt.Key
# What each types by itself, and its combining form. Some layouts have no other quotes.
_ACCENTS: dict[int, tuple[str, str]] = {
    _K.Key_Dead_Grave: ("`", "\u0300"),
    _K.Key_Dead_Acute: ("'", "\u0301"),
    _K.Key_Dead_Circumflex: ("^", "\u0302"),
    _K.Key_Dead_Tilde: ("~", "\u0303"),
    _K.Key_Dead_Macron: ("¯", "\u0304"),
    _K.Key_Dead_Breve: ("˘", "\u0306"),
    _K.Key_Dead_Abovedot: ("˙", "\u0307"),
    _K.Key_Dead_Diaeresis: ('"', "\u0308"),
    _K.Key_Dead_Hook: ("ˀ", "\u0309"),
    _K.Key_Dead_Abovering: ("°", "\u030a"),
    _K.Key_Dead_Doubleacute: ("˝", "\u030b"),
    _K.Key_Dead_Caron: ("ˇ", "\u030c"),
    _K.Key_Dead_Horn: ("ʼ", "\u031b"),
    _K.Key_Dead_Belowdot: ("․", "\u0323"),
    _K.Key_Dead_Cedilla: ("¸", "\u0327"),
    _K.Key_Dead_Ogonek: ("˛", "\u0328"),
}
_BY_PREEDIT = {each[0]: each for each in _ACCENTS.values()} | {
    "ˆ": _ACCENTS[_K.Key_Dead_Circumflex],
    "˜": _ACCENTS[_K.Key_Dead_Tilde],
    "´": _ACCENTS[_K.Key_Dead_Acute],
    "¨": _ACCENTS[_K.Key_Dead_Diaeresis],
}
_RAISED = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁼⁽⁾", "0123456789+-=()", strict=True))
_MODIFIERS = (_K.Key_Shift, _K.Key_Control, _K.Key_Alt, _K.Key_AltGr, _K.Key_Meta, _K.Key_CapsLock)
_OTHER_DEAD_KEYS = range(_K.Key_Dead_Grave, _K.Key_Dead_Longsolidusoverlay + 1)
_ENDING = (QEvent.Type.FocusOut, QEvent.Type.MouseButtonPress)


@functools.cache
def _composes_here() -> bool:
    """Whether the window is on X11 with no input method, such as IBus, that Qt can load."""
    if QGuiApplication.platformName() != "xcb":
        return False
    asked = os.environ.get("QT_IM_MODULES") or os.environ.get("QT_IM_MODULE", "")
    folder = Path(QLibraryInfo.path(QLibraryInfo.LibraryPath.PluginsPath), "platforminputcontexts")
    others = set(asked.split(";")) - {"", "compose", "xim", "none"}
    return not any(name in file.name for name in others for file in folder.glob("*"))


def in_prose(before: str) -> bool:
    """Whether what follows this start of a line is in quotes or in a comment."""
    last = [*scan(before)][-1:]
    return any(t.kind == "comment" or (t.kind == "error" and t.text[0] in "'‘’") for t in last)


class DeadKeys(QObject):
    def __init__(self, field: QLineEdit | QPlainTextEdit) -> None:
        super().__init__(field)
        self._field = field
        self._accent: tuple[str, str] | None = None  # of the dead key that was the last key
        self._may_compose = False
        self._sequence: ComposeSequence | None = None
        self._sending = False
        field.installEventFilter(self)

    def _before(self) -> str:
        if isinstance(self._field, QLineEdit):
            return self._field.text()[: self._field.cursorPosition()]
        cursor = self._field.textCursor()
        return cursor.block().text()[: column_of(cursor)]

    def _type(self, text: str, key: int = 0) -> None:
        self._sending = True
        press = QKeyEvent(QEvent.Type.KeyPress, key, Qt.KeyboardModifier.NoModifier, text)
        QApplication.sendEvent(self._field, press)
        self._sending = False

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind = event.type()
        if kind == QEvent.Type.KeyPress and isinstance(event, QKeyEvent):
            if self._sending or event.key() in _MODIFIERS:
                return False
            return self._compose(event) if _composes_here() else self._take_apart(event)
        if isinstance(event, QInputMethodQueryEvent):
            if _composes_here() and event.queries() & Qt.InputMethodQuery.ImEnabled:
                event.setValue(Qt.InputMethodQuery.ImEnabled, False)
                return True
        elif isinstance(event, QInputMethodEvent):
            self._follow_input_method(event)
        elif kind in _ENDING:
            self._accent = self._sequence = None
        return False

    # Where the keys come as they are pressed

    def _compose(self, event: QKeyEvent) -> bool:
        """A dead key types at once, so that it cannot be lost. The next key may replace it."""
        last, self._accent, accent = self._accent, None, _ACCENTS.get(event.key())
        is_unknown = not accent and event.key() in _OTHER_DEAD_KEYS
        if self._sequence or is_unknown or event.key() == _K.Key_Multi_key:
            from eli_ide.widgets.code.compose_key import ComposeSequence

            self._sequence = self._sequence or ComposeSequence()
            text = self._sequence.feed(event.nativeVirtualKey())
            if text is not None:
                self._sequence = None
                self._type(text or event.text(), 0 if text else event.key())
            return True
        if last and not self._before().endswith(last[0]):
            last = None
        if last and (accent == last or event.text() == " "):
            return True  # the two usual ways to type the accent alone
        if accent:
            self._may_compose = in_prose(self._before())
            self._type(accent[0])
            self._accent = accent
            return True
        letter = unicodedata.normalize("NFC", event.text() + last[1]) if last else ""
        if event.text() and len(letter) == 1 and self._may_compose:
            self._type("", _K.Key_Backspace)
            self._type(letter)
            return True
        return False

    # Where the system has composed them

    def _plain(self, text: str) -> str:
        accent, self._accent = self._accent, None
        if not accent or len(text) != 1 or in_prose(self._before()):
            return text
        parts = unicodedata.normalize("NFD", text)
        if accent[1] in parts:
            return accent[0] + unicodedata.normalize("NFC", parts.replace(accent[1], "", 1))
        return "^" + _RAISED[text] if accent[0] == "^" and text in _RAISED else text

    def _take_apart(self, event: QKeyEvent) -> bool:
        if accent := _ACCENTS.get(event.key()):
            self._accent = accent
            return False
        text = self._plain(event.text())
        if text != event.text():
            self._type(text)
        return text != event.text()

    def _follow_input_method(self, event: QInputMethodEvent) -> None:
        if event.commitString():
            text = self._plain(event.commitString())
            event.setCommitString(text, event.replacementStart(), event.replacementLength())
        if event.preeditString():
            self._accent = _BY_PREEDIT.get(event.preeditString())
