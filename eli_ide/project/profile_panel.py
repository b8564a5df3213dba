"""The Profile panel: what the last `)profile` found, by function and by line."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter

from eli_ide.project.project import Project
from eli_ide.widgets.appearance import Appearance
from eli_ide.widgets.rows_view import Column, Row, RowsView, SortableCell
from interp.frontends.link.messages import Snapshot
from interp.services.debugging import ProfileLine

_TIMES = (Column("Share", numeric=True), Column("ms", numeric=True))


def _cells(lines: Sequence[ProfileLine]) -> Row:
    share, seconds = sum(each.share for each in lines), sum(each.seconds for each in lines)
    runs = sum(each.runs for each in lines)
    return (
        SortableCell(f"{share:.1%}", share),
        SortableCell(f"{seconds * 1000:,.2f}", seconds),
        SortableCell(f"{runs:,}", runs),
    )


class ProfilePanel(QSplitter):
    def __init__(self, appearance: Appearance, project: Project) -> None:
        super().__init__(childrenCollapsible=False)
        self._project = project
        self._shown: tuple[ProfileLine, ...] = ()
        by_function = [Column("Function", code=True), *_TIMES, Column("Lines run", numeric=True)]
        by_line = [
            Column("Line", True),
            *_TIMES,
            Column("Runs", numeric=True),
            Column("Source", True),
        ]
        empty = "Type a line in the console, and choose Debug > Profile the Line."
        self.functions = RowsView(appearance, "Profile by function", by_function, "")
        self.lines = RowsView(appearance, "Profile by line", by_line, empty)
        for view in self.functions, self.lines:
            self.addWidget(view)
            view.sort_by(1, Qt.SortOrder.DescendingOrder)
            view.link_first_column()
            view.opened.connect(self._open)
        self.setSizes([4200, 5800])
        self.setFocusProxy(self.lines)
        project.worker.changed.connect(self._show)
        self._show(project.worker.snapshot)

    def _show(self, snapshot: Snapshot) -> None:
        if snapshot.profile == self._shown:
            return
        self._shown, grouped = snapshot.profile, dict[str, list[ProfileLine]]()
        for each in snapshot.profile:
            grouped.setdefault(each.function, []).append(each)
        self.functions.set_rows(
            {f"{name} 0": (name, *_cells(own)) for name, own in grouped.items()}
        )
        self.lines.set_rows(
            {
                f"{each.function} {each.line}": (
                    SortableCell(f"{each.function}[{each.line}]", at),
                    *_cells([each]),
                    each.source,
                )
                for at, each in enumerate(sorted(snapshot.profile))
            }
        )

    def _open(self, key: str) -> None:
        name, line = key.split()
        self._project.open_line(name, int(line))
