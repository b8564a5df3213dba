"""The console: it sends lines to the worker, and shows what comes back."""

import contextlib
import re
import sys
from collections.abc import Iterator

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import (
    QFontMetricsF,
    QKeyEvent,
    QKeySequence,
    QMouseEvent,
    QResizeEvent,
    QTextCursor,
)
from PySide6.QtWidgets import QWidget

from eli_ide.console.history import History
from eli_ide.console.log import Kind, Link, kind_of, link_in
from eli_ide.console.prompt_edit import PromptEdit
from eli_ide.link.worker import Worker
from eli_ide.widgets.appearance import Appearance
from eli_ide.widgets.code.code_edit import ENTER_KEYS
from eli_ide.widgets.code.positions import column_of
from interp import Report
from interp.analysis.completion import Completions
from interp.errors import INDENT
from interp.frontends.link.messages import Echo, Mode, Origin, Prompt

_LONGEST_PASTE_REMEMBERED = 50  # lines
_LINE_END = re.compile("\r\n?|[\n\u2028\u2029]")
_HISTORY_STEPS = {Qt.Key.Key_Up: -1, Qt.Key.Key_Down: 1}


class Console(PromptEdit):
    link_followed = Signal(object)  # Link
    escaped = Signal()
    undo_requested = Signal(str)  # "undo" or "redo", with no typing for it to act on

    def __init__(
        self,
        appearance: Appearance,
        worker: Worker,
        history: History,
        parent: QWidget | None = None,
    ) -> None:
        super().__init__(appearance, worker, parent)
        self.setObjectName("console")
        self.setAccessibleName("Console")
        self.setMouseTracking(True)
        self.history = history
        self._recall: list[str] = []  # what Up and Down go through; the last is what was typed
        self._recalled = 0
        self.log.set_prompt(INDENT)
        worker.printed.connect(self._write)
        worker.hinted.connect(lambda text: self.note(f"hint: {text}"))
        worker.echoed.connect(self._echo)
        worker.reported.connect(self._report)
        worker.prompted.connect(self._show_prompt)
        worker.submitting.connect(self._tell_width)

    # What comes back

    @contextlib.contextmanager
    def _following(self) -> Iterator[None]:
        """Keep the end in view, unless the user has scrolled away from it."""
        bar = self.verticalScrollBar()
        at_end = bar.value() >= bar.maximum() - 1
        yield
        if at_end:
            if self.in_input():
                self.ensureCursorVisible()
            bar.setValue(bar.maximum())

    def resizeEvent(self, event: QResizeEvent) -> None:
        with self._following():
            super().resizeEvent(event)

    def _tell_width(self) -> None:
        room = self.viewport().width() - 2 * self.document().documentMargin()
        self.worker.set_width(int(room / QFontMetricsF(self.font()).horizontalAdvance("0")) - 3)

    def note(self, text: str) -> None:
        """Something that the window says, and not the interpreter."""
        with self._following():
            self.log.add(text, Kind.NOTE)

    def record(self, line: str) -> None:
        """Keep a line as if it had been typed, though a dialog did its work."""
        self._echo(Echo(Prompt().text, line))
        self.history.add([line])

    def _write(self, text: str) -> None:
        with self._following():
            self.log.write(text)

    def _echo(self, echo: Echo) -> None:
        with self._following():
            self.log.add(echo.line, Kind.CODE, echo.prompt)

    def _report(self, report: Report) -> None:
        lines, kind = str(report).split("\n"), Kind.PAUSE if report.is_pause else Kind.ERROR
        quoted = None if report.source is None else int(lines[0] == report.kind)
        with self._following():
            for number, line in enumerate(lines):
                self.log.add(line, Kind.SOURCE if number == quoted else kind)

    def _show_prompt(self, prompt: Prompt) -> None:
        with self._following():
            # `[)` is answered on the line that asked, so that line is the prompt meanwhile.
            asked = self.log.prompt if self._takes_text() else ""
            if prompt.text:
                self.log.set_prompt(prompt.text)
                self.log.write(asked)
            else:
                self.log.set_prompt(self.log.take_unfinished_line(), Kind.REPLY)
        if prompt.mode is Mode.INPUT:
            self.moveCursor(QTextCursor.MoveOperation.End)

    def _takes_text(self) -> bool:
        return kind_of(self.log.input_block) is Kind.REPLY

    # What goes in

    def submit(self) -> None:
        """Run the line at the prompt, or the old line that the caret is on."""
        block = self.textCursor().block()
        if block == self.log.input_block:
            line = self.input()
            self.set_input("")
            self.document().clearUndoRedoStacks()
            self.run([line])
        elif old := self.old_input():
            self.run([old])
        elif link := link_in(block.text(), kind_of(block)):
            self.link_followed.emit(link)
        self.moveCursor(QTextCursor.MoveOperation.End)

    def take_line(self) -> str:
        """The line that Enter would run, for a command that runs it in another way."""
        if self._takes_text():
            return ""
        line = self.old_input()
        if not line:
            line = self.input()
            self.set_input("")
        return line.strip()

    def run(self, lines: list[str], origin: Origin = Origin.TYPED) -> None:
        self._recall = []
        self.moveCursor(QTextCursor.MoveOperation.End)
        self.worker.run(lines, origin)
        if len(lines) <= _LONGEST_PASTE_REMEMBERED and not self._takes_text():
            self.history.add(lines)

    def take_paste(self, text: str) -> None:
        if not _LINE_END.search(text):
            self.insert(text)
            return
        cursor, line = self.textCursor(), self.log.input()
        before, after = QTextCursor(line), QTextCursor(line)
        before.setPosition(cursor.selectionStart(), QTextCursor.MoveMode.KeepAnchor)
        after.setPosition(cursor.selectionEnd())
        after.movePosition(QTextCursor.MoveOperation.End, QTextCursor.MoveMode.KeepAnchor)
        whole = before.selectedText() + text + after.selectedText()
        self.set_input("")
        self.run(_LINE_END.split(whole.rstrip("\r\n")), Origin.PASTED)

    def recall(self, step: int) -> None:
        """Go through the past lines that start with what was typed."""
        typed = self.input()
        if not self._recall or typed != self._recall[self._recalled]:
            start = typed.lstrip()
            past = (line for line in self.history.entries if line.startswith(start))
            self._recall = [*(line for line in past if line != start), typed]
            self._recalled = len(self._recall) - 1
        self._recalled = min(max(self._recalled + step, 0), len(self._recall) - 1)
        self.set_input(self._recall[self._recalled])

    def search_history(self) -> None:
        self.setFocus()
        if self.suggestions.isHidden():
            self.moveCursor(QTextCursor.MoveOperation.End)
            self.suggestions.open(self._past_lines)
        else:
            self.suggestions.step(1)

    def _past_lines(self) -> Completions:
        wanted = self.input().strip().casefold()
        found = [line for line in reversed(self.history.entries) if wanted in line.casefold()]
        start = len(self.log.prompt)
        return Completions(start, start + len(self.input()), found if self.in_input() else [])

    def visit_old_line(self, *, backward: bool) -> None:
        """Move the caret to the line of input before this one, or after it."""
        self.setFocus()
        block = self.textCursor().block()
        while (block := block.previous() if backward else block.next()).isValid():
            if kind_of(block) in (Kind.CODE, Kind.SOURCE) or block == self.log.input_block:
                cursor = QTextCursor(block)
                cursor.movePosition(QTextCursor.MoveOperation.EndOfBlock)
                self.setTextCursor(cursor)
                return

    def complete(self) -> bool:
        self.enter_input()
        return super().complete()

    def completions(self, prompt: int = 0) -> Completions:
        end = column_of(self.textCursor())
        is_typing = self.in_input()
        return super().completions(len(self.log.prompt)) if is_typing else Completions(end, end, [])

    # Keys and clicks

    def take_key(self, event: QKeyEvent) -> bool:
        key = Qt.Key(event.key())
        plain = not event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
        if key in ENTER_KEYS:
            self.submit()
        elif key == Qt.Key.Key_Tab:
            self.complete()
        elif key == Qt.Key.Key_Escape:
            self._escape()
        elif key in _HISTORY_STEPS and plain and self.in_input():
            self.recall(_HISTORY_STEPS[key])
        elif (verb := _undo_verb(event)) and not self.has_typing_to(verb):
            if not event.isAutoRepeat():  # a held key stops once the typing is gone
                self.undo_requested.emit(verb)
        elif _is_control_c(event) and not self.textCursor().hasSelection():
            self.worker.interrupt()
        else:
            return super().take_key(event)
        return True

    def has_typing_to(self, verb: str) -> bool:
        """A line that was typed before the last output has no history, but is still in hand."""
        document = self.document()
        available = document.isUndoAvailable() if verb == "undo" else document.isRedoAvailable()
        return available or bool(self.input())

    def _escape(self) -> None:
        if self.in_input():
            self.set_input("")
            self.escaped.emit()
        self.moveCursor(QTextCursor.MoveOperation.End)

    def _link_at(self, point: QPoint) -> Link | None:
        cursor = self.cursorForPosition(point)
        link = link_in(cursor.block().text(), kind_of(cursor.block()))
        near = self.cursorRect(cursor).adjusted(-8, 0, 8, 0).contains(point)
        return link if link and near and link.start <= column_of(cursor) <= link.end else None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        over_link = self._link_at(event.position().toPoint())
        shapes = Qt.CursorShape
        self.viewport().setCursor(shapes.PointingHandCursor if over_link else shapes.IBeamCursor)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        clicked = event.button() == Qt.MouseButton.LeftButton
        link = self._link_at(event.position().toPoint())
        if clicked and link and not self.textCursor().hasSelection():
            self.moveCursor(QTextCursor.MoveOperation.End)
            self.link_followed.emit(link)


def _undo_verb(event: QKeyEvent) -> str:
    keys = QKeySequence.StandardKey
    return "undo" if event.matches(keys.Undo) else "redo" if event.matches(keys.Redo) else ""


def _is_control_c(event: QKeyEvent) -> bool:
    """On macOS, Qt calls the Control key Meta."""
    meta_c = event.key() == Qt.Key.Key_C and event.modifiers() == Qt.KeyboardModifier.MetaModifier
    return event.matches(QKeySequence.StandardKey.Copy) or (sys.platform == "darwin" and meta_c)
