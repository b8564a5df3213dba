"""Shows the header and the comment of the function whose argument is being typed."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPlainTextEdit

from eli_ide.widgets.code.positions import column_of, select
from eli_ide.widgets.labels import Label
from interp.syntax.lexer import Token, scan
from interp.syntax.reader import opening_del

_LONGEST_LINE = 2000


def _callers(before: str) -> list[Token]:
    """The names to whose right the caret stands, the nearest first."""
    open_groups: list[list[Token]] = [[]]
    for token in scan(before):
        if token.kind in ("(", "[", "{"):
            open_groups.append([])
        elif token.kind in (")", "]", "}") and len(open_groups) > 1:
            open_groups.pop()
        elif token.kind == ";":
            open_groups[-1].clear()
        elif token.kind == "comment":
            return []
        elif token.kind == "name" and token.end < len(before):
            open_groups[-1].append(token)
    return [token for group in open_groups for token in group][::-1]


class CallTip(QFrame):
    def __init__(
        self, edit: QPlainTextEdit, signature_of: Callable[[str], tuple[str, str] | None]
    ) -> None:
        super().__init__(edit)
        self._edit, self._signature_of = edit, signature_of
        self.setAccessibleName("Function being called")
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.header, self.comment = Label(), Label(tone="muted", overflow="elide")
        row = QHBoxLayout(self)
        row.setContentsMargins(8, 3, 8, 3)
        row.setSpacing(12)
        row.addWidget(self.header)
        row.addWidget(self.comment, 1)
        self.hide()
        edit.cursorPositionChanged.connect(self.hide)
        edit.verticalScrollBar().valueChanged.connect(self.hide)

    def follow_typing(self) -> None:
        cursor = self._edit.textCursor()
        before = cursor.block().text()[: column_of(cursor)]
        if len(before) < _LONGEST_LINE and opening_del(before) is None:
            for token in _callers(before):
                if found := self._signature_of(token.text):
                    self._show(*found, token.start)
                    return

    def _show(self, header: str, comment: str, column: int) -> None:
        edit = self._edit
        self.header.setFont(edit.font())
        self.header.say(header)
        self.comment.say(comment, "muted")
        self.comment.setVisible(bool(comment))
        anchor = edit.cursorRect(select(edit.textCursor().block(), column, column))
        anchor.translate(edit.viewport().pos())
        wanted = self.header.sizeHint().width() + 18
        wanted += self.comment.fontMetrics().horizontalAdvance(comment) + 16 * bool(comment)
        width, height = min(wanted, edit.width() - 16), self.sizeHint().height()
        below = edit.cursorRect().bottom() + 3
        top = below if below + height <= edit.viewport().height() else anchor.top() - height - 2
        self.setGeometry(
            max(min(anchor.left() - 9, edit.width() - width - 14), 0), top, width, height
        )
        self.show()
