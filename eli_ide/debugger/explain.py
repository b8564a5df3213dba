"""Explain: one line, and what each function in it was given and gave, in the order they ran."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QSplitter,
    QStackedLayout,
    QVBoxLayout,
    QWidget,
)

from eli_ide.link.worker import Worker
from eli_ide.widgets.accessibility import named
from eli_ide.widgets.appearance import Appearance
from eli_ide.widgets.code.code_edit import CodeEdit
from eli_ide.widgets.code.dead_keys import DeadKeys
from eli_ide.widgets.code.positions import column_of, select
from eli_ide.widgets.formatting import error_text, shape_and_type
from eli_ide.widgets.labels import Label, placeholder
from eli_ide.widgets.rows_view import ColouredCell, Column, Row, RowsView
from interp import Span
from interp.help.topics import topics
from interp.services.debugging import Application, Explanation, Glimpse

_EXAMPLE = "+/2*!3"
_EMPTY = (
    "ELI reads a line from right to left: each function takes everything to its right.\n"
    f"Type a line above, such as  {_EXAMPLE}  and see it evaluated one function at a time."
)


class MarkedLine(CodeEdit):
    """The line, with the current function marked."""

    clicked = Signal(int)  # a column

    def __init__(self, appearance: Appearance, worker: Worker) -> None:
        super().__init__(appearance, worker)
        named(self, "explained_line", "The line that is explained")
        self._span: Span | None = None
        self.setReadOnly(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setLineWrapMode(CodeEdit.LineWrapMode.NoWrap)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.restyle()

    def restyle(self) -> None:
        super().restyle()
        font = self.font()
        font.setPointSize(font.pointSize() + 4)
        self.setFont(font)
        self.setFixedHeight(self.fontMetrics().height() + 20)
        self.mark(self._span)

    def mark(self, span: Span | None) -> None:
        self._span, marks = span, []
        if span:
            style, block = self.background("paused_span"), self.document().firstBlock()
            style.setForeground(self.appearance.colour("text"))
            marks = [(select(block, span.start, span.end), style)]
            self.setTextCursor(select(block, span.start, span.start))
        self.set_marks("step", marks)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        point = event.position().toPoint()
        cursor = self.cursorForPosition(point)
        self.clicked.emit(column_of(cursor) - (point.x() < self.cursorRect(cursor).x()))


class Card(QFrame):
    """A value, between its part in the step and its shape and type."""

    def __init__(self, appearance: Appearance, role: str) -> None:
        super().__init__()
        self.setProperty("result", role == "Result")
        self.heading, self.value, self.kind = (Label(overflow="elide") for _ in range(3))
        self.heading.say(role, "muted")
        font = appearance.code_font(zoomed=False)
        font.setPointSize(font.pointSize() + 2)
        self.value.setFont(font)
        column = QVBoxLayout(self)
        column.setContentsMargins(10, 5, 10, 5)
        column.setSpacing(2)
        for caption in self.heading, self.value, self.kind:
            column.addWidget(caption)

    def show_value(self, glimpse: Glimpse | None) -> None:
        self.setVisible(glimpse is not None)
        if glimpse:
            self.kind.say(shape_and_type(glimpse), "muted")
            self.value.say(glimpse.preview)


class LineField(QLineEdit):
    stepped = Signal(int)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            self.stepped.emit(1 if event.key() == Qt.Key.Key_Down else -1)
        else:
            super().keyPressEvent(event)


class ExplainView(QWidget):
    run_requested = Signal(str)

    def __init__(self, appearance: Appearance, worker: Worker) -> None:
        super().__init__()
        self._explanation = Explanation("", (), True, None)
        self._topics = topics()
        self.field = named(LineField(), "explain_field", "Line to explain")
        DeadKeys(self.field)
        self.field.setFont(appearance.code_font(zoomed=False))
        self.field.setPlaceholderText(_EXAMPLE)
        self.line = MarkedLine(appearance, worker)
        columns = [Column("Step", numeric=True), Column("Function", True), Column("Result", True)]
        self.steps = RowsView(appearance, "Steps", columns, "")
        self.title = Label(overflow="elide")
        self.summary = Label(tone="muted", overflow="wrap")
        self.left, self.right, self.result = (
            Card(appearance, role) for role in ("Left argument y", "Right argument x", "Result")
        )
        self._lay_out()
        self.setFocusProxy(self.field)
        self.field.returnPressed.connect(self._run)
        self.field.stepped.connect(self._step)
        self.line.clicked.connect(self._choose_column)
        self.steps.current_changed.connect(self._show_step)

    def _lay_out(self) -> None:
        button = named(QPushButton("Explain"), "explain_button", "Run the line and explain it")
        button.clicked.connect(self._run)
        top = QHBoxLayout()
        top.setContentsMargins(6, 5, 6, 5)
        top.setSpacing(6)
        top.addWidget(self.field, 1)
        top.addWidget(button)
        font = self.title.font()
        font.setBold(True)
        self.title.setFont(font)
        arguments = QHBoxLayout()
        arguments.addWidget(self.left)
        arguments.addWidget(self.right)
        step = named(QFrame(), "explained_step", "The current step")
        details = QVBoxLayout(step)
        details.setContentsMargins(12, 8, 12, 8)
        details.addWidget(self.title)
        details.addWidget(self.summary)
        details.addLayout(arguments)
        details.addWidget(self.result)
        details.addStretch(1)
        parts = QSplitter(childrenCollapsible=False)
        parts.addWidget(self.steps)
        parts.addWidget(step)
        parts.setSizes([4000, 6000])
        explained = QWidget()
        self._pages = QStackedLayout()
        self._pages.addWidget(placeholder(_EMPTY))
        self._pages.addWidget(explained)
        inner, outer = QVBoxLayout(explained), QVBoxLayout(self)
        for column in inner, outer:
            column.setContentsMargins(0, 0, 0, 0)
            column.setSpacing(0)
        inner.addWidget(self.line)
        inner.addWidget(parts, 1)
        outer.addLayout(top)
        outer.addLayout(self._pages, 1)

    def _run(self) -> None:
        self.run_requested.emit(self.field.text().strip() or _EXAMPLE)

    def show_explanation(self, explanation: Explanation) -> None:
        self._explanation = explanation
        self.field.setText(explanation.line)
        self.line.setPlainText(explanation.line)
        self.steps.set_rows({})
        self.steps.set_rows({str(at): self._row(at) for at in range(len(explanation.applications))})
        if explanation.applications:
            self.steps.choose("0")
        self._show_step()
        self._pages.setCurrentIndex(1)

    def _stopped_at(self, at: int) -> bool:
        _, applications, complete, failure = self._explanation
        return bool(failure) and complete and at == len(applications) - 1

    def _row(self, at: int) -> Row:
        step, failure = self._explanation.applications[at], self._explanation.failure
        if step.result:
            return str(at + 1), step.spelling, step.result.preview
        if failure and self._stopped_at(at):
            tone = "warning" if failure.is_pause else "error"
            return str(at + 1), step.spelling, ColouredCell(failure.kind, tone)
        return str(at + 1), step.spelling, ColouredCell("no result", "muted")

    def _step(self, by: int) -> None:
        at = int(self.steps.current_key() or 0) + by
        if 0 <= at < len(self._explanation.applications):
            self.steps.choose(str(at))

    def _choose_column(self, column: int) -> None:
        for at, step in enumerate(self._explanation.applications):
            if step.span.start <= column < step.span.end:
                self.steps.choose(str(at))
                return

    def _show_step(self) -> None:
        key, (_, applications, complete, failure) = self.steps.current_key(), self._explanation
        step = applications[int(key)] if key else None
        self.line.mark(step.span if step else None)
        self.left.show_value(step.left if step else None)
        self.right.show_value(step.right if step else None)
        self.result.show_value(step.result if step else None)
        if step:
            count = f"{len(applications)}" if complete else f"the first {len(applications)}"
            self.title.say(f"Step {int(key) + 1} of {count}:  {step.spelling}  {step.meaning}")
        else:
            self.title.say("No function ran")
        if failure and (not step or self._stopped_at(int(key))):
            after = "Then the line stopped. " if step and step.result else ""
            self.summary.say(
                after + error_text(failure), "warning" if failure.is_pause else "error"
            )
        else:
            self.summary.say(self._summary(step), "muted")

    def _summary(self, step: Application | None) -> str:
        if step is None:
            return "This line only names or assigns a value."
        if not step.meaning:
            return "A function that is defined in this workspace."
        named_so = [each for each in self._topics if each.entry.name == step.meaning]
        topic = max(named_so, key=lambda each: each.spelling in step.spelling, default=None)
        return f"{topic.usage}    {topic.entry.help}" if topic else ""
