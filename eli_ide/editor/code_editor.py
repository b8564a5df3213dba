"""The widget that edits a function or a script, and shows a suspended function's source."""

import re
from collections.abc import Callable, Iterator

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent, QResizeEvent, QTextBlock, QTextCharFormat, QTextCursor
from PySide6.QtWidgets import QWidget

from eli_ide.editor.analysis import Analysis, Remark
from eli_ide.editor.margin import LineNumbers, Margin, RemarkMarkers
from eli_ide.link.worker import Worker
from eli_ide.widgets.appearance import Appearance
from eli_ide.widgets.code.code_edit import ENTER_KEYS, CodeEdit
from eli_ide.widgets.code.positions import column_of, select
from interp import Span
from interp.language import code_tokens, is_closing_del

INDENT_STEP = "  "
_AHEAD = 10  # lines beyond the view that are coloured too
_MOST_REMARKS = 200
_NEARBY = 100_000  # characters on each side of the caret, whose names are offered for completion


def _indent_of(text: str) -> str:
    return text[: len(text) - len(text.lstrip())]


class CodeEditor(CodeEdit):
    edited = Signal()  # unlike `textChanged`, not for a change of colour
    examined = Signal()  # `remarks` is up to date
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

    def line(self, number: int) -> QTextBlock:
        return self.document().findBlockByNumber(min(max(number, 0), self.blockCount() - 1))

    def go_to(self, line: int, column: int | None = None) -> None:
        """Without a column, to where the line's text starts."""
        block = self.line(line)
        column = len(_indent_of(block.text())) if column is None else column
        self.setTextCursor(select(block, column, column))
        self.centerCursor()

    def replace_text(self, text: str) -> None:
        """Show a text that was changed elsewhere. Undo brings back the one before."""
        if text != self.text():
            line, cursor = self.textCursor().blockNumber(), self.textCursor()
            cursor.select(cursor.SelectionType.Document)
            cursor.insertText(text)
            self.go_to(line)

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
        self.remarks = analysis.remarks[:_MOST_REMARKS]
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
        at = self.textCursor().position()
        nearby = self.text()[max(at - _NEARBY, 0) : at + _NEARBY]
        code = re.sub(r"//.*|'[^'\n]*'", "", nearby)
        return super().vocabulary() | (
            set(re.findall(r"(?<![\w`])[^\W\d_]\w*", code)) - {self.word()}
        )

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
            found = re.search("// ?", text)
            return (*found.span(), "") if found else (0, 0, "")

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
