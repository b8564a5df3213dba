"""Lists what a rename will change, and lets the user leave scripts out."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from eli_ide.widgets.accessibility import named
from eli_ide.widgets.appearance import Appearance
from eli_ide.widgets.formatting import pluralize, tooltip
from eli_ide.widgets.labels import Label
from interp.analysis.documents import Place
from interp.analysis.rename_plan import Part, Plan

_MOST_LINES = 200  # for each script
_MOST_WARNINGS = 4
_MOST_UNFOLDED = 30  # scripts


class RenamePreview(QDialog):
    def __init__(self, parent: QWidget, appearance: Appearance, plan: Plan) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Rename {plan.old} to {plan.new}")
        self._font = appearance.code_font(zoomed=False)
        self._muted = appearance.colour("muted")
        self.tree = named(QTreeWidget(columnCount=2), "bordered_list", "Changes")
        self.tree.setHeaderHidden(True)
        self.tree.setUniformRowHeights(True)
        self.tree.setSelectionMode(QTreeWidget.SelectionMode.NoSelection)
        self._parts = [(self._add_part(plan, part), part) for part in plan.parts]
        if plan.quoted:
            group = self._group("In quotes", "not changed; check these yourself")
            self._add_lines(group, plan.quoted)
            group.setExpanded(True)
        self.tree.resizeColumnToContents(0)
        self.tree.setColumnWidth(0, self.tree.columnWidth(0) + 16)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        buttons.addButton("&Rename", QDialogButtonBox.ButtonRole.AcceptRole).setDefault(True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        column = QVBoxLayout(self)
        text = "Open scripts change in their editors, and others on disk. One Undo takes it back."
        column.addWidget(Label(text, overflow="wrap"))
        column.addWidget(self.tree, 1)
        more = len(plan.warnings) - _MOST_WARNINGS
        shown = [
            *plan.warnings[:_MOST_WARNINGS],
            *[f"There are {more} more like these."] * (more > 0),
        ]
        self.warnings = Label("\n".join(shown), "warning", overflow="wrap")
        column.addWidget(self.warnings)
        self.warnings.setVisible(bool(shown))
        column.addWidget(buttons)
        self.resize(QSize(720, 440).boundedTo(parent.screen().availableSize()))

    def chosen(self) -> list[Part]:
        return [part for item, part in self._parts if item.checkState(0) == Qt.CheckState.Checked]

    def _group(self, title: str, remark: str) -> QTreeWidgetItem:
        item = QTreeWidgetItem(self.tree, [title, remark])
        item.setForeground(1, self._muted)
        return item

    def _add_part(self, plan: Plan, part: Part) -> QTreeWidgetItem:
        count = pluralize(len(part.places), "change") if part.places else "what is loaded"
        item = self._group(
            part.path.name if part.path else "The workspace",
            f"left out: {part.reason}" if part.reason else count,
        )
        item.setToolTip(0, tooltip(str(part.path or "")))
        item.setCheckState(0, Qt.CheckState.Unchecked if part.reason else Qt.CheckState.Checked)
        self._add_lines(item, part.places)
        item.setExpanded(not part.reason and len(plan.parts) <= _MOST_UNFOLDED)
        return item

    def _add_lines(self, group: QTreeWidgetItem, places: list[Place]) -> None:
        for label, text in {place.label: place.text for place in places[:_MOST_LINES]}.items():
            QTreeWidgetItem(group, [label, text]).setFont(1, self._font)
