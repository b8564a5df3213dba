"""Goes to any function or script by a few letters of its name."""

import re

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialog, QLineEdit, QVBoxLayout, QWidget

from eli_ide.link.background import LatestWork, run_aside
from eli_ide.project.project import Project
from eli_ide.widgets.accessibility import named
from eli_ide.widgets.rows_view import ColouredCell, Column, RowsView
from interp.analysis.documents import Place, View, functions_among
from interp.storage.folders import SHIPPED

_MOST_ROWS = 50
_MOVING = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)


def _everything(view: View) -> list[Place]:
    documents = view.documents(shipped=True).all
    return [*functions_among(documents), *(Place(each, 0) for each in documents if each.path)]


def _name(place: Place) -> str:
    return place.function or place.document.title


def best_matches(places: list[Place], letters: str) -> list[Place]:
    """Names that have the letters in order. Those that start with them come first."""
    wanted = "".join(letters.lower().split())
    in_order = re.compile("".join(f"[^{each}]*{each}" for each in map(re.escape, wanted)))

    shipped = SHIPPED.resolve()

    def rank(place: Place) -> tuple[int, ...]:
        name = _name(place).lower()
        initials = "".join(part[:1] for part in name.split("_"))
        is_shipped = place.document.path is not None and place.document.path.parent == shipped
        return (
            not name.startswith(wanted),
            is_shipped,
            initials != wanted,
            wanted not in name,
            len(name),
        )

    found = [each for each in places if in_order.match(_name(each).lower())]
    return (sorted(found, key=rank) if wanted else found)[:_MOST_ROWS]


class Locator(QDialog):
    def __init__(self, parent: QWidget, project: Project) -> None:
        super().__init__(parent)
        self.setWindowTitle("Go to a Function or Script")
        self._project = project
        self._all: list[Place] | None = None
        self._shown: list[Place] = []
        self._is_entered = False  # Enter came before the answer to what was typed
        self._work = LatestWork(self, self._show, project.tell_failure)
        self.field = named(
            QLineEdit(placeholderText="A few letters of its name"), "locator_field", "Name"
        )
        columns = [Column("Name", code=True), Column("Place")]
        self.rows = RowsView(
            project.editors.appearance, "Matches", columns, "Nothing has such a name."
        )
        self.rows.setObjectName("bordered_list")
        self.rows.setHeaderHidden(True)
        self.rows.setColumnWidth(0, 240)
        self.rows.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.rows.placeholder.hide()
        column = QVBoxLayout(self)
        column.addWidget(self.field)
        column.addWidget(self.rows)
        self.resize(QSize(520, 360).boundedTo(parent.screen().availableSize()))
        self.field.textChanged.connect(self._match)
        self.rows.opened.connect(self._open)
        view = project.view()
        run_aside(self, lambda: _everything(view), self._take, project.tell_failure)

    def _take(self, places: list[Place]) -> None:
        self._all = places
        self._match()

    def _match(self) -> None:
        places, letters = self._all, self.field.text()
        if places is not None:
            self._work.start(lambda: best_matches(places, letters))

    def _show(self, places: list[Place]) -> None:
        self._shown = places
        self.rows.set_rows({})
        self.rows.set_rows(
            {
                str(at): (_name(each), ColouredCell(self._where(each), "muted"))
                for at, each in enumerate(places)
            }
        )
        if places:
            self.rows.choose("0")
        if self._is_entered:
            self._is_entered = False
            self.rows.open_current()

    def _where(self, place: Place) -> str:
        path = place.document.path
        if not path:
            return "the workspace"
        return place.label if place.function else f"script in {path.parent.name}"

    def _open(self, key: str) -> None:
        self.accept()
        self._project.open_place(self._shown[int(key)])

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _MOVING:
            self.rows.keyPressEvent(event)
            event.accept()
        elif event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
        elif self._all is None or self._work.busy:
            self._is_entered = True
        else:
            self.rows.open_current()
