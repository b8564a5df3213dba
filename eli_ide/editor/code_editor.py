"""The widget that edits a function or a script, and shows a suspended function's source."""

import os
import re
from collections.abc import Callable, Iterator, Sequence

from PySide6.QtCore import QEvent, QPoint, Qt, QTimer, Signal
from PySide6.QtGui import (
    QHelpEvent,
    QKeyEvent,
    QResizeEvent,
    QTextBlock,
    QTextCharFormat,
    QTextCursor,
)
from PySide6.QtWidgets import QToolTip, QWidget

from eli_ide.editor.margin import LineNumbers, Margin, RemarkMarkers
from eli_ide.link.worker import Worker
from eli_ide.widgets import dialogs
from eli_ide.widgets.appearance import Appearance
from eli_ide.widgets.code.code_edit import ENTER_KEYS, CodeEdit
from eli_ide.widgets.code.highlighter import LONGEST_COLOURED
from eli_ide.widgets.code.positions import column_of, select
from interp import FrameInfo, Span
from interp.analysis.examining import Analysis, Remark, names_in
from interp.analysis.words import name_at
from interp.storage.rewriting import differences
from interp.syntax.lexer import code_tokens
from interp.syntax.reader import is_closing_del

INDENT_STEP = "  "
_PAUSES = ("step", "breakpoint", "stop", "interrupt")
_AHEAD = 10  # lines beyond the view that are coloured too
_MOST_REMARKS = 200
_NEARBY = 40  # lines


def has_failed(frame: FrameInfo) -> bool:
    return frame.reason not in ("", *_PAUSES)


def _shared(one: str, other: str) -> int:
    return len(os.path.commonprefix([one, other]))  # noqa: RUF071 - these are not paths


def _indent_of(text: str) -> str:
    return text[: len(text) - len(text.lstrip())]


class CodeEditor(CodeEdit):
    edited = Signal()  # unlike `textChanged`, not for a change of colour
    examined = Signal()  # `remarks` is up to date
    hovered = Signal(str, QPoint)  # a name, and where the pointer rests on the screen
    del_entered = Signal()  # a function's closing `@.` was typed, and has been taken out again

    def __init__(
        self,
        appearance: Appearance,
        worker: Worker,
        *,
        of_function: bool,
        parent: QWidget | None = None,
    ) -> None:
        super().__init__(appearance, worker, parent)
        self.setLineWrapMode(CodeEdit.LineWrapMode.NoWrap)
        self._of_function = of_function
        self._failure: Span | None = None
        self._call: tuple[Span, bool] | None = None
        self.remarks: list[Remark] = []
        self._words: frozenset[str] = frozenset()
        self._flags = RemarkMarkers(self)
        self.margin = Margin(self)
        self.margin.add_column(self._flags)
        self.margin.add_column(LineNumbers(self, bracketed=of_function))
        self.cursorPositionChanged.connect(self._mark_current_line)
        self.document().contentsChange.connect(self.edited)
        self.edited.connect(self._forget_failure)
        self._coloured: tuple[range, int] | None = None
        self._moved = QTimer(self, singleShot=True, interval=0)
        self._moved.timeout.connect(self._colour_view)
        self.updateRequest.connect(lambda: self._moved.start())
        self._colour_view()

    def restyle(self) -> None:
        super().restyle()
        self._mark_current_line()
        self._mark_remarks()
        self.mark_failure(self._failure)
        self.mark_call(*self._call or (None,))
        self.margin.fit()

    def _colour_view(self) -> None:
        """Only the lines in view are coloured, so that a script of any length opens at once."""
        first = self.firstVisibleBlock().blockNumber()
        last = first + self.height() // self.fontMetrics().height()
        lines = self.highlighter.lines = range(max(first - _AHEAD, 0), last + _AHEAD)
        if (lines, self.blockCount()) != self._coloured:
            self._coloured = lines, self.blockCount()
            for number in range(lines.start, min(lines.stop, self.blockCount())):
                self.highlighter.rehighlightBlock(self.line(number))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.margin.fit()

    def viewportEvent(self, event: QEvent) -> bool:
        if not isinstance(event, QHelpEvent):
            return super().viewportEvent(event)
        cursor = self.cursorForPosition(event.pos())
        reach = self.fontMetrics().averageCharWidth()
        near = self.cursorRect(cursor).adjusted(-reach, 0, reach, 0).contains(event.pos())
        if near and (name := name_at(cursor.block().text(), column_of(cursor))):
            self.hovered.emit(name, event.globalPos())
        else:
            QToolTip.hideText()
        return True

    def line(self, number: int) -> QTextBlock:
        return self.document().findBlockByNumber(min(max(number, 0), self.blockCount() - 1))

    def go_to(self, line: int, column: int | None = None) -> None:
        """Without a column, to where the line's text starts."""
        block = self.line(line)
        column = len(_indent_of(block.text())) if column is None else column
        self.setTextCursor(select(block, column, column))
        self.centerCursor()

    def function_on(self, line: int) -> str:
        """The name of the function that a line belongs to, if that is known."""
        return ""

    def running_line(self, line: int) -> int:
        """How `)SI` numbers the first line that runs at or below this one."""
        return line

    def ask_for_line(self) -> None:
        first = int(not self._of_function)
        last = self.blockCount() - 1 + first

        def go(text: str) -> None:
            found = re.fullmatch(r"\[?(\d{1,9})\]?(?:[:, ]+(\d{1,9}))?", text)
            if found and first <= int(found[1]) <= last:
                self.go_to(int(found[1]) - first, max(int(found[2]) - 1, 0) if found[2] else None)
                self.setFocus()
            else:
                dialogs.show_message(
                    self, f"There is no such line. They run from {first} to {last}."
                )

        dialogs.ask_text(self, "Go to Line", f"Line ({first} to {last}), or line:column", "", go)

    def replace_text(self, text: str) -> None:
        """Show a text that was changed elsewhere. Undo brings back the one before."""
        old, new, whole = self.text().split("\n"), text.split("\n"), self.textCursor()
        whole.beginEditBlock()
        for gone, come in reversed(list(differences(old, new))):
            if len(gone) == len(come):
                for was, now in zip(gone, come, strict=True):
                    self._replace_line(was, new[now])
            else:
                self._replace_lines(gone, new[come.start : come.stop])
        whole.endEditBlock()

    def _replace_line(self, number: int, text: str) -> None:
        """Only what differs, so that the caret and the marks stay where they are."""
        block = self.line(number)
        start = _shared(block.text(), text)
        end = _shared(block.text()[start:][::-1], text[start:][::-1])
        select(block, start, len(block.text()) - end).insertText(text[start : len(text) - end])

    def _replace_lines(self, gone: range, lines: list[str]) -> None:
        cursor, keep = QTextCursor(self.line(gone.start)), QTextCursor.MoveMode.KeepAnchor
        if gone.stop < self.blockCount():
            cursor.setPosition(self.line(gone.stop).position(), keep)
            cursor.insertText("".join(f"{line}\n" for line in lines))
            return
        if gone.start:  # the last line has no end of its own
            cursor = QTextCursor(self.line(gone.start - 1))
            cursor.movePosition(QTextCursor.MoveOperation.EndOfBlock)
        cursor.movePosition(QTextCursor.MoveOperation.End, keep)
        cursor.insertText("\n".join([""] * bool(gone.start) + lines))

    # Marks

    def _covering(self, span: Span) -> QTextCursor:
        """At least one character, even where the span lies at the end of its line."""
        block = self.line(span.line)
        start = max(min(span.start, len(block.text()) - 1), 0)
        return select(block, start, max(span.end, start + 1))

    def _mark_current_line(self) -> None:
        cursor = self.textCursor()
        shown = not self.isReadOnly() and not cursor.hasSelection()
        style = self.background("current_line", whole_line=True)
        self.set_marks("caret", [(cursor, style)] if shown else [])
        self.margin.update()

    def mark_failure(self, span: Span | None) -> None:
        """Mark a line, and in it the function that failed, until the text is changed."""
        self._failure = span
        self._mark_span("failure", span, "failing")

    def mark_call(self, span: Span | None, failed: bool = False) -> None:
        """Mark where an unfinished call stands. An empty span marks only its line."""
        self._call = span and (span, failed)
        self._mark_span("debugger", span, "failing" if failed else "paused")

    def _mark_span(self, layer: str, span: Span | None, colours: str) -> None:
        marks = []
        if span:
            whole = self.background(f"{colours}_line", whole_line=True)
            marks.append((QTextCursor(self.line(span.line)), whole))
        if span and (span.end or layer == "failure"):
            part = self.background(f"{colours}_span")
            part.setForeground(self.appearance.colour("text"))
            marks.append((self._covering(span), part))
        self.set_marks(layer, marks)

    def mark_frame(self, frame: FrameInfo | None, rows: Sequence[int]) -> None:
        """`rows` has the line of this text for each line that the call runs."""
        span = None
        if frame and frame.span.line < len(rows):
            span = frame.span._replace(line=rows[frame.span.line])
            source = frame.source[frame.span.line]
            is_ahead = frame.reason in _PAUSES and not source[: span.start].strip()
            # A short function's columns are those of its listing, and not of its text.
            if is_ahead or self.line(span.line).text() != source:
                span = Span(span.line, 0, 0)
        self.mark_call(span, bool(frame and has_failed(frame)))

    @property
    def call_line(self) -> int | None:
        return self._call[0].line if self._call else None

    @property
    def failure(self) -> Span | None:
        return self._failure

    def _forget_failure(self) -> None:
        if self._failure:
            self.mark_failure(None)

    def show_analysis(self, analysis: Analysis) -> None:
        self.remarks = sorted(analysis.remarks, key=lambda each: each.tone != "error")[
            :_MOST_REMARKS
        ]
        self._words = analysis.words
        if analysis.colours is not None and analysis.colours != self.highlighter.names:
            self.highlighter.names = analysis.colours
            self._coloured = None
            self._colour_view()
        self._mark_remarks()
        self.examined.emit()

    def _mark_remarks(self) -> None:
        marks, underlines = [], QTextCharFormat.UnderlineStyle
        for span, _, tone in self.remarks:
            style = QTextCharFormat()
            style.setUnderlineColor(self.appearance.colour(tone))
            style.setUnderlineStyle(
                underlines.WaveUnderline if tone == "error" else underlines.DotLine
            )
            marks.append((self._covering(span), style))
        self.set_marks("remarks", marks)
        self._flags.flags = {r.span.line: (r.tone, r.message) for r in reversed(self.remarks)}
        self.margin.update()

    def vocabulary(self) -> set[str]:
        """The lines around the caret may be newer than the last analysis."""
        at = self.textCursor().blockNumber()
        lines = range(max(at - _NEARBY, 0), min(at + _NEARBY, self.blockCount()))
        nearby = names_in("\n".join(self.line(each).text()[:LONGEST_COLOURED] for each in lines))
        return super().vocabulary() | ((nearby | self._words) - {self.word()})

    # Editing

    def selected_lines(self) -> Iterator[QTextBlock]:
        """A selection that ends at the start of a line does not take in that line."""
        cursor = self.textCursor()
        first = self.document().findBlock(cursor.selectionStart()).blockNumber()
        last = (
            self.document().findBlock(cursor.selectionEnd() - cursor.hasSelection()).blockNumber()
        )
        return map(self.line, range(first, last + 1))

    def _change_starts(self, change: Callable[[str], tuple[int, int, str]]) -> None:
        """In each selected line, replace the columns that `change` gives by the text it gives."""
        whole = self.textCursor()
        whole.beginEditBlock()
        for block in self.selected_lines():
            start, end, text = change(block.text())
            select(block, start, end).insertText(text)
        whole.endEditBlock()

    def indent(self) -> None:
        self._change_starts(lambda text: (0, 0, INDENT_STEP))

    def unindent(self) -> None:
        def step_back(text: str) -> tuple[int, int, str]:
            width = 1 if text.startswith("\t") else min(len(_indent_of(text)), len(INDENT_STEP))
            return 0, width, ""

        self._change_starts(step_back)

    def toggle_comment(self) -> None:
        texts = [block.text() for block in self.selected_lines() if block.text().strip()]
        column = min((len(_indent_of(text)) for text in texts), default=0)

        def comment(text: str) -> tuple[int, int, str]:
            return (column, column, "// ") if text.strip() or not texts else (0, 0, "")

        def uncomment(text: str) -> tuple[int, int, str]:
            at = text.find("//")
            return (at, at + 2 + text.startswith("// ", at), "") if at >= 0 else (0, 0, "")

        commented = texts and all(text.lstrip().startswith("//") for text in texts)
        self._change_starts(uncomment if commented else comment)

    def take_key(self, event: QKeyEvent) -> bool:
        if self.isReadOnly():
            return False
        cursor = self.textCursor()
        before = cursor.block().text()[: column_of(cursor)]
        if event.key() in ENTER_KEYS:
            self._new_line(before)
        elif event.key() == Qt.Key.Key_Backtab:
            self.unindent()
        elif event.key() == Qt.Key.Key_Tab:
            if cursor.hasSelection():
                self.indent()
            elif not self.complete():
                self.insert(INDENT_STEP)
        else:
            if event.text() == "}" and cursor.block().text().isspace():
                self.unindent()
            return False
        return True

    def _new_line(self, before: str) -> None:
        cursor = self.textCursor()
        if self._of_function and cursor.blockNumber() and is_closing_del(cursor.block().text()):
            cursor.select(QTextCursor.SelectionType.BlockUnderCursor)
            cursor.removeSelectedText()
            self.del_entered.emit()
            return
        opens = [token.kind for token in code_tokens(before)][-1:] == ["{"]
        self.insert("\n" + _indent_of(before) + INDENT_STEP * opens)
