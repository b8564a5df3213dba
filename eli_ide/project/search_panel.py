"""The Search panel: the uses of a name, or a text, across the workspace and its scripts."""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QAction, QKeyEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from eli_ide.link.background import LatestWork
from eli_ide.project.project import Project
from eli_ide.widgets.accessibility import named
from eli_ide.widgets.actions import new_action
from eli_ide.widgets.appearance import Appearance
from eli_ide.widgets.code.dead_keys import DeadKeys
from eli_ide.widgets.formatting import pluralize
from eli_ide.widgets.list_panel import add_notice, lay_out_browser
from eli_ide.widgets.rows_view import ColouredCell, Column, RowsView, SortableCell
from interp.analysis.documents import Document, Place, View, find_text, find_uses
from interp.analysis.words import search_pattern
from interp.syntax.lexer import is_name

MOST_ROWS = 1000
_PAUSE_MS = 250
_LONGEST_LINE = 300
_COLUMNS = (
    Column("Place"),
    Column("Function", code=True),
    Column("Kind"),
    Column("Line", code=True),
)


class _Found(NamedTuple):
    places: list[Place]
    summary: str
    tone: str


def _search(view: View, find: Callable[[list[Document]], list[Place]], noun: str) -> _Found:
    documents, unread = view.documents()
    places = find(documents)
    scripts = len({each.document.path for each in places} - {None})
    where = [pluralize(scripts, "script")] * bool(scripts)
    where += ["the workspace"] * any(not each.document.path for each in places)
    summary = (
        f"{pluralize(len(places), noun)} in {' and '.join(where)}"
        if places
        else "Nothing was found"
    )
    summary += f"; the first {MOST_ROWS:,} are shown" * (len(places) > MOST_ROWS)
    summary += "".join(f"; not searched: {each}" for each in unread)
    return _Found(places[:MOST_ROWS], summary, "warning" if unread else "muted")


class SearchPanel(QWidget):
    answered = Signal()

    def __init__(self, appearance: Appearance, project: Project) -> None:
        super().__init__()
        self._project = project
        self._places: list[Place] = []
        self._work = LatestWork(self, self._show, lambda report: self.notice.show_error(report))
        self.field = named(QLineEdit(clearButtonEnabled=True), "search_field", "Text to find")
        self.field.setPlaceholderText("Find in the workspace and its scripts")
        DeadKeys(self.field)
        self.match_case = self._option("Aa", "Match case")
        self.whole_words = self._option("Word", "Whole names")
        self.uses = self._option("Uses", "Only uses of the name in code")
        self.rows = RowsView(appearance, "Results", _COLUMNS, "Shift+F12 on a name finds its uses.")
        self.rows.sort_by(0)
        options = [self.match_case, self.whole_words, self.uses]
        self.notice = add_notice(lay_out_browser(self, self.field, options, self.rows))
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self.search)
        self.field.textEdited.connect(lambda: self._pause.start())
        project.changed.connect(self._search_again)
        self.field.returnPressed.connect(self.search)
        self.rows.opened.connect(lambda key: project.open_place(self._places[int(key)]))

    def _option(self, label: str, text: str) -> QAction:
        action = new_action(self, f"search_{label.lower()}", text, [], self.search)
        action.setIconText(label)
        action.setCheckable(True)
        return action

    def begin(self, text: str, *, uses: bool) -> None:
        self.uses.setChecked(uses)
        if text:
            self.field.setText(text)
        self.field.selectAll()
        self.search()

    def search(self) -> None:
        self._pause.stop()
        text, view, of_uses = self.field.text(), self._project.view(), self.uses.isChecked()
        for option in self.match_case, self.whole_words:
            option.setEnabled(not of_uses)
        pattern = search_pattern(text, self.match_case.isChecked(), self.whole_words.isChecked())
        if not text or (of_uses and not is_name(text.strip())):
            self._work.start(lambda: _Found([], "Only a name has uses" * bool(text), "warning"))
        elif of_uses:
            self._work.start(
                lambda: _search(view, lambda each: find_uses(each, text.strip()), "use")
            )
        else:
            self._work.start(lambda: _search(view, lambda each: find_text(each, pattern), "line"))

    def _search_again(self) -> None:
        if self.isVisible() and self.field.text():
            self._pause.start()

    def show_places(self, places: list[Place], summary: str) -> None:
        self.field.clear()
        self._show(_Found(places[:MOST_ROWS], summary, "muted"))

    def _show(self, found: _Found) -> None:
        if [each.label for each in found.places] != [each.label for each in self._places]:
            self.rows.set_rows({})
        self._places = found.places
        self.rows.set_rows(
            {
                str(at): (
                    SortableCell(each.label, at),
                    each.function,
                    ColouredCell(each.kind, "muted"),
                    each.text[:_LONGEST_LINE],
                )
                for at, each in enumerate(found.places)
            }
        )
        self.rows.setColumnHidden(2, not any(each.kind for each in found.places))
        self.notice.say(found.summary, found.tone)
        self.answered.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Down and self.field.hasFocus():
            self.rows.setFocus(Qt.FocusReason.TabFocusReason)
        else:
            super().keyPressEvent(event)
