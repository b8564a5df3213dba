"""The text widget under the console and every editor."""

import functools
import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QMimeData, Qt, QTimer, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QDragLeaveEvent,
    QDropEvent,
    QFocusEvent,
    QKeyEvent,
    QTextCharFormat,
    QTextCursor,
    QWheelEvent,
)
from PySide6.QtWidgets import QMenu, QPlainTextEdit, QTextEdit, QWidget

from eli_ide.link.worker import Worker
from eli_ide.widgets.appearance import Appearance
from eli_ide.widgets.code.brackets import bracket_pair
from eli_ide.widgets.code.completion import CompletionPopup
from eli_ide.widgets.code.dead_keys import DeadKeys
from eli_ide.widgets.code.highlighter import Highlighter
from eli_ide.widgets.code.positions import column_of
from interp.analysis.completion import Completions, Known, completions
from interp.analysis.words import name_at, signature

if TYPE_CHECKING:
    from eli_ide.widgets.code.call_tip import CallTip

ENTER_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter)
Mark = tuple[QTextCursor, QTextCharFormat]
_WHEEL_NOTCH = 120


def local_files(data: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]


class CodeEdit(QPlainTextEdit):
    files_dropped = Signal(object)  # list[Path]

    highlighter_class = Highlighter
    brackets_span_lines = True

    def __init__(
        self, appearance: Appearance, worker: Worker, parent: QWidget | None = None
    ) -> None:
        super().__init__(parent)
        self.appearance = appearance
        self.worker = worker
        self.highlighter = self.highlighter_class(self.document(), appearance)
        self.suggestions = CompletionPopup(self)
        DeadKeys(self)
        self._marks: dict[str, list[Mark]] = {}
        # Marks change while Qt tells of an edit, and it then goes on to use the old ones' cursors.
        self._drawn: list[list[QTextEdit.ExtraSelection]] = []
        self._sweep = QTimer(self, singleShot=True, interval=0)
        self._sweep.timeout.connect(self._free_old_marks)
        self._wheel = 0
        self._context_menu: QMenu | None = None
        self.document().setDocumentMargin(8)
        self.cursorPositionChanged.connect(self._match_brackets)
        appearance.changed.connect(self.restyle)
        CodeEdit.restyle(self)

    def restyle(self) -> None:
        self.setFont(self.appearance.code_font())
        self.setTabStopDistance(4 * self.fontMetrics().horizontalAdvance(" "))
        self._match_brackets()

    def text(self) -> str:
        """Unlike `toPlainText`, it keeps no-break spaces."""
        return self.document().toRawText().replace("\u2029", "\n")

    def insert(self, text: str) -> None:
        """As if it were typed."""
        self.insertPlainText(text)
        self.ensureCursorVisible()

    def set_context_menu(self, menu: QMenu) -> None:
        self._context_menu = menu

    # Marks

    def set_marks(self, layer: str, marks: Iterable[Mark]) -> None:
        """Replace one kind of highlight. Layers are drawn in the order of their names."""
        self._marks[layer] = list(marks)
        selections = []
        for cursor, style in (mark for name in sorted(self._marks) for mark in self._marks[name]):
            selection = QTextEdit.ExtraSelection()
            selection.cursor, selection.format = cursor, style
            selections.append(selection)
        self._drawn.append(selections)
        self._sweep.start()
        self.setExtraSelections(selections)

    def _free_old_marks(self) -> None:
        del self._drawn[:-1]

    def background(self, colour: str, *, whole_line: bool = False) -> QTextCharFormat:
        style = QTextCharFormat()
        style.setBackground(self.appearance.colour(colour))
        style.setProperty(QTextCharFormat.Property.FullWidthSelection, whole_line)
        return style

    def _match_brackets(self) -> None:
        if self.isReadOnly() and not self.hasFocus():  # its caret was not put there by the user
            self.set_marks("pair", [])
            return
        pair = bracket_pair(self.textCursor(), across_lines=self.brackets_span_lines)
        if pair or self._marks.get("pair"):
            self.set_marks("pair", [(cursor, self.background("bracket")) for cursor in pair])

    # Words

    def word(self) -> str:
        """The name at the caret, if there is one."""
        cursor = self.textCursor()
        return name_at(cursor.block().text(), column_of(cursor))

    def vocabulary(self) -> set[str]:
        snapshot = self.worker.snapshot
        names = {info.name for info in snapshot.variables}
        return names | {info.name for info in snapshot.functions}

    def completions(self, prompt: int = 0) -> Completions:
        """`prompt` is how many characters of the caret's line are no code."""
        cursor, snapshot = self.textCursor(), self.worker.snapshot
        line = " " * prompt + cursor.block().text()[prompt:]
        known = Known(self.vocabulary, snapshot.columns, snapshot.folder)
        return completions(line, column_of(cursor), known)

    def complete(self) -> bool:
        """Adds to what was typed, and never changes it. Gives False with nothing to go on."""
        offer, line = self.completions(), self.textCursor().block().text()
        typed = line[offer.start : offer.end]
        common = os.path.commonprefix(offer.texts)  # noqa: RUF071 - these are words, not paths
        # Commands and system names are the same in any case.
        fits = common.startswith(typed) or (typed[0] in ")[" and len(common) >= len(typed))
        if fits and common:
            rest = common[len(typed) :]
            self.suggestions.replace(
                offer, typed + (rest if common.startswith(typed) else rest.lower())
            )
        if len(offer.texts) > fits:
            self.call_tip.hide()
            self.suggestions.open(self.completions)
        return bool(typed or offer.texts)

    @functools.cached_property
    def call_tip(self) -> "CallTip":
        from eli_ide.widgets.code.call_tip import CallTip

        return CallTip(self, self.signature_of)

    def signature_of(self, name: str) -> tuple[str, str] | None:
        """How a function is called, and its comment."""
        function = self.worker.snapshot.texts.get(name)
        return function and signature(function.text)

    # Events

    def take_key(self, event: QKeyEvent) -> bool:
        """Gives True if a subclass has dealt with the key."""
        return False

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not (self.suggestions.take_key(event) or self.take_key(event)):
            super().keyPressEvent(event)
            typed = event.text().isprintable() or event.key() == Qt.Key.Key_Backspace
            if event.text() and typed and self.appearance.call_tips and self.suggestions.isHidden():
                self.call_tip.follow_typing()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            key, modifiers = event.key(), event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
            if key == Qt.Key.Key_Escape and not self.suggestions.isHidden():
                event.accept()
                return True
            # Qt would keep these from the menus: Shift+Enter everywhere, and Cmd+Up on macOS.
            if modifiers and key in (*ENTER_KEYS, Qt.Key.Key_Up, Qt.Key.Key_Down):
                return False
        return super().event(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if self._context_menu:
            self._context_menu.popup(event.globalPos())
        else:
            super().contextMenuEvent(event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self.suggestions.dismiss()
        self.call_tip.hide()
        super().focusOutEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if not event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            super().wheelEvent(event)
            return
        self._wheel += event.angleDelta().y()  # a touchpad sends fractions of a notch
        if notches := int(self._wheel / _WHEEL_NOTCH):
            self._wheel = 0
            self.appearance.zoom(notches)

    def canInsertFromMimeData(self, source: QMimeData) -> bool:
        return source.hasUrls() or super().canInsertFromMimeData(source)

    def dropEvent(self, event: QDropEvent) -> None:
        if paths := local_files(event.mimeData()):
            self.end_drag(event)
            self.files_dropped.emit(paths)
        else:
            super().dropEvent(event)

    def end_drag(self, event: QDropEvent) -> None:
        """Accept a drop as a copy, with nothing inserted."""
        self.dragLeaveEvent(QDragLeaveEvent())
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()
