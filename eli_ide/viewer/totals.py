"""The line beneath the grid that sums up the selection."""

from PySide6.QtCore import Qt, QTimer

from eli_ide.link.queries import Ask, LatestQuery
from eli_ide.viewer.grid import Grid
from eli_ide.widgets.accessibility import named
from eli_ide.widgets.labels import Label
from interp.viewing import Totals

_PAUSE = 60  # milliseconds, so that a drag is not added up at each step


def figures(totals: Totals) -> list[str]:
    names = "Count", "Missing", "Sum", "Mean", "Min", "Max"
    values = f"{totals.cells:,}", f"{totals.missing:,}", *totals[2:]
    return [f"{name}\xa0{value}" for name, value in zip(names, values, strict=True) if value]


class TotalsLabel(Label):
    def __init__(self, ask: Ask, grid: Grid) -> None:
        super().__init__(tone="muted", overflow="wrap")
        named(self, "viewer_totals", "Totals of the selection")
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._grid, self._asked = grid, 0
        self._latest = LatestQuery[tuple[int, Totals]](ask, self._show)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE)
        self._pause.timeout.connect(self._ask)
        grid.selectionModel().selectionChanged.connect(self.refresh)

    def refresh(self) -> None:
        self._asked += 1
        self.say("", "muted")
        if sum(len(rows) * len(columns) for rows, columns in self._grid.rectangles()) > 1:
            self._pause.start()
        else:
            self._pause.stop()

    def _ask(self) -> None:
        asked, sheet, parts = self._asked, self._grid.cells.sheet, self._grid.rectangles()
        if sheet:
            self._latest.ask(lambda session: (asked, sheet.totals(session, parts)))

    def _show(self, answer: tuple[int, Totals]) -> None:
        if answer[0] == self._asked:
            self.say("    ".join(figures(answer[1])), "muted")
