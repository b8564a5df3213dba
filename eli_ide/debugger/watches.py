"""Expressions that are evaluated in the chosen call at every stop."""

import threading
from functools import partial

from PySide6.QtWidgets import QHeaderView, QLineEdit, QVBoxLayout, QWidget

from eli_ide.debugger.controller import DebugController
from eli_ide.link.queries import LatestQuery
from eli_ide.widgets.accessibility import named
from eli_ide.widgets.appearance import Appearance
from eli_ide.widgets.code.dead_keys import DeadKeys
from eli_ide.widgets.formatting import error_text
from eli_ide.widgets.rows_view import ColouredCell, Column, Row, RowsView
from interp import Report, Session, VariableInfo
from interp.services.debugging import Debugger

_PATIENCE = 1.0  # seconds; a watch runs at every step, so one that never ends must not hold them up
_Outcome = VariableInfo | Report


def value_row(name: str, outcome: _Outcome) -> Row:
    if isinstance(outcome, Report):
        return name, ColouredCell(error_text(outcome), "error"), ""
    shape = " ".join(map(str, outcome.shape))
    kind = f"{outcome.type} ({shape})" if shape else outcome.type
    return name, outcome.preview, ColouredCell(kind, "muted")


def _evaluate(session: Session, expression: str, level: int) -> _Outcome:
    timer = threading.Timer(_PATIENCE, session.interrupt)
    timer.daemon = True
    timer.start()
    try:
        outcome = Debugger(session).watch(expression, level)
    finally:
        timer.cancel()
        timer.join()
        session.clear_interrupt()
    if isinstance(outcome, Report) and outcome.kind == "interrupt":
        return Report("stopped", f"a watch may take {_PATIENCE:g} s")
    return outcome


class ValuesView(RowsView):
    """Names or expressions, whose values get the room that is left."""

    def __init__(self, appearance: Appearance, name: str, heading: str, empty: str) -> None:
        columns = [Column(heading, code=True), Column("Value", code=True), Column("Type")]
        super().__init__(appearance, name, columns, empty)
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(1, QHeaderView.ResizeMode.Stretch)
        self.header().setSectionResizeMode(2, QHeaderView.ResizeMode.ResizeToContents)


class Watches(QWidget):
    def __init__(self, appearance: Appearance, controller: DebugController) -> None:
        super().__init__()
        self._controller = controller
        self._expressions: list[str] = []
        self.field = named(QLineEdit(), "new_watch", "New watch")
        DeadKeys(self.field)
        self.field.setPlaceholderText("Watch an expression…")
        self.rows = ValuesView(appearance, "Watches", "Watch", "")
        self.rows.setHeaderHidden(True)
        self._outcomes: LatestQuery[dict[str, Row]] = LatestQuery(
            controller.worker.ask, self.rows.set_rows
        )
        add = partial(self.rows.commands.add, self.rows.menu, enabled=self.rows.current_key)
        add("watch_edit", "&Edit", self._edit, "F2", icon="edit")
        add("watch_remove", "&Remove", self._remove, "Del", "Ctrl+Backspace", icon="erase")
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.field)
        column.addWidget(self.rows, 1)
        self.field.returnPressed.connect(self._add)
        self.rows.opened.connect(self._edit)
        controller.changed.connect(self._read)

    def start(self, text: str) -> None:
        """Begin a new watch with this text."""
        self.field.setText(text)
        self.field.selectAll()
        self.field.activateWindow()
        self.field.setFocus()

    def _add(self) -> None:
        expression = self.field.text().strip()
        self.field.clear()
        if expression and expression not in self._expressions:
            self._expressions.append(expression)
            self._read()

    def _edit(self) -> None:
        self.start(self.rows.current_key())
        self._remove()

    def _remove(self) -> None:
        self._expressions = [each for each in self._expressions if each != self.rows.current_key()]
        self._read()

    def _read(self) -> None:
        expressions, level = list(self._expressions), self._controller.level

        def read(session: Session) -> dict[str, Row]:
            wanted = expressions if level < session.depth else []
            return {each: value_row(each, _evaluate(session, each, level)) for each in wanted}

        if self._controller.frame:
            self._outcomes.ask(read)
