"""The dialog that lists the copies, to restore or discard each."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QListWidget,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from eli_ide.recovery.folders import RecoveryFolder
from eli_ide.widgets import dialogs
from eli_ide.widgets.accessibility import named
from eli_ide.widgets.formatting import pluralize
from eli_ide.widgets.labels import Label
from interp.services.recovery import Summary, summary

_Role = QDialogButtonBox.ButtonRole
_NAMES_SHOWN = 12


def _describe(about: Summary | None) -> str:
    if about is None:
        return "A copy that cannot be read\nIt is damaged, or a newer ELI made it."
    names = " ".join(about.names[:_NAMES_SHOWN]) + " …" * (len(about.names) > _NAMES_SHOWN)
    heading = f"{about.name or 'Unnamed workspace'}, as it was at {about.time}"
    return f"{heading}\n{pluralize(len(about.names), 'name')}: {names}"


class RecoveryDialog(QDialog):
    discarded = Signal(object)  # RecoveryFolder

    def __init__(self, parent: QWidget, text: str, folders: list[RecoveryFolder]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Recover a Workspace")
        named(self, "recovery_offer", self.windowTitle())
        found = [(summary(folder.path), folder) for folder in folders]
        found.sort(key=lambda pair: pair[0].written if pair[0] else 0, reverse=True)
        self._folders = [folder for _, folder in found]
        self.copies = named(QListWidget(), "copies", "Copies, newest first")
        self.copies.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.copies.setStyleSheet("QListWidget::item { padding: 6px; }")
        self.copies.addItems([_describe(about) for about, _ in found])
        self.copies.setCurrentRow(0)
        self.copies.itemDoubleClicked.connect(self.accept)
        buttons, discard = QDialogButtonBox(), QPushButton("&Discard…", autoDefault=False)
        buttons.addButton("&Restore", _Role.AcceptRole).setDefault(True)
        buttons.addButton(discard, _Role.DestructiveRole)
        buttons.addButton("Decide &Later", _Role.RejectRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        discard.clicked.connect(self._ask_to_discard)
        heading, column = Label(text, overflow="wrap"), QVBoxLayout(self)
        for widget in heading, self.copies, buttons:
            column.addWidget(widget)
        self.resize(520, 280)

    @property
    def chosen(self) -> RecoveryFolder:
        return self._folders[self.copies.currentRow()]

    def _ask_to_discard(self) -> None:
        text = "Discard this copy? This cannot be undone."
        dialogs.question(self, text, ("&Discard", self._discard))

    def _discard(self) -> None:
        row = self.copies.currentRow()
        self.discarded.emit(self._folders.pop(row))
        self.copies.takeItem(row)
        self.copies.setFocus()
        if not self._folders:
            self.reject()
