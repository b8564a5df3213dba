"""Shows a function as the workspace has it beside its text in a script."""

from pathlib import Path

from PySide6.QtCore import QSize, Signal
from PySide6.QtGui import QTextCharFormat, QTextCursor
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QGridLayout,
    QPlainTextEdit,
    QTextEdit,
    QWidget,
)

from eli_ide.widgets.accessibility import named
from eli_ide.widgets.appearance import Appearance
from eli_ide.widgets.code.highlighter import Highlighter
from eli_ide.widgets.labels import Label
from interp.storage.folders import is_shipped
from interp.storage.rewriting import differences


def _text(appearance: Appearance, title: str, text: str, lines: list[int]) -> QPlainTextEdit:
    edit = named(QPlainTextEdit(text, readOnly=True), "compared_text", title)
    edit.setFont(appearance.code_font())
    edit.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
    edit.setTabChangesFocus(True)
    Highlighter(edit.document(), appearance)
    style, marks = QTextCharFormat(), []
    style.setBackground(appearance.colour("paused_line"))
    style.setProperty(QTextCharFormat.Property.FullWidthSelection, True)
    for line in lines:
        mark = QTextEdit.ExtraSelection()
        mark.cursor, mark.format = QTextCursor(edit.document().findBlockByNumber(line)), style
        marks.append(mark)
    edit.setExtraSelections(marks)
    if marks:
        edit.setTextCursor(marks[0].cursor)
    return edit


class Comparison(QDialog):
    workspace_chosen = Signal()
    script_chosen = Signal()

    def __init__(
        self, parent: QWidget, appearance: Appearance, name: str, path: Path, ours: str, theirs: str
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Two Versions of {name}")
        grid = QGridLayout(self)
        grid.setSpacing(8)
        text = (
            f"{name} in the workspace differs from {name} in {path.name}. Which should both have?"
        )
        grid.addWidget(Label(text, overflow="wrap"), 0, 0, 1, 2)
        changes = list(differences(ours.split("\n"), theirs.split("\n")))
        self.texts = []
        for side, (title, each) in enumerate(
            [("In the workspace", ours), (f"In {path.name}", theirs)]
        ):
            self.texts.append(
                _text(appearance, title, each, [n for run in changes for n in run[side]])
            )
            grid.addWidget(Label(title, "muted"), 1, side)
            grid.addWidget(self.texts[-1], 2, side)
        buttons, roles = QDialogButtonBox(), QDialogButtonBox.ButtonRole
        for label, chosen in (
            ("Keep the &Workspace's", self.workspace_chosen),
            ("Keep the &Script's", self.script_chosen),
        ):
            button = buttons.addButton(label, roles.ActionRole)
            button.setAutoDefault(False)
            button.setEnabled("Script" in label or not is_shipped(path))
            button.clicked.connect(self.accept)
            button.clicked.connect(chosen)
        buttons.addButton("&Leave Both", roles.RejectRole).setDefault(True)
        buttons.rejected.connect(self.reject)
        grid.addWidget(buttons, 3, 0, 1, 2)
        self.resize(QSize(820, 420).boundedTo(parent.screen().availableSize()))
