"""The History dock: past input, newest first."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QWidget

from eli_ide.console.history import History
from eli_ide.widgets.appearance import Appearance
from eli_ide.widgets.list_panel import lay_out_browser
from eli_ide.widgets.rows_view import Column, FilterField, RowsView, SortableCell


class HistoryBrowser(QWidget):
    run_requested = Signal(str)
    insert_requested = Signal(str)

    def __init__(self, appearance: Appearance, history: History) -> None:
        super().__init__()
        self._history = history
        self.lines = view = RowsView(
            appearance,
            "Input history",
            [Column("Line", code=True)],
            "The lines you run appear here.",
        )
        view.setHeaderHidden(True)
        view.sort_by(0, Qt.SortOrder.DescendingOrder)
        view.opened.connect(self.run_requested)
        add = partial(view.commands.add, view.menu, enabled=view.current_key)
        buttons = [
            add("history_run", "&Run Again\tEnter", view.open_current, icon="run"),
            add("history_insert", "&Insert at the Prompt", self._insert, "F2", icon="edit"),
        ]
        add("history_copy", "&Copy", view.copy)
        self.field = FilterField("Search history", view)
        lay_out_browser(self, self.field, buttons, view)
        history.changed.connect(self._list)
        self._list()

    def _insert(self) -> None:
        self.insert_requested.emit(self.lines.current_key())

    def _list(self) -> None:
        uses = self._history.uses
        self.lines.set_rows(
            {line: (SortableCell(line, use),) for line, use in reversed(uses.items())}
        )
