"""The Preferences dialog. A choice takes effect at once."""

from collections.abc import Callable

from PySide6.QtCore import QSize
from PySide6.QtGui import QFontDatabase, QKeySequence
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QKeySequenceEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from eli_ide.shell.key_map import KeyMap
from eli_ide.shell.preferences import Preferences
from eli_ide.widgets.accessibility import named
from eli_ide.widgets.actions import key_text
from eli_ide.widgets.appearance import THEMES, Appearance
from eli_ide.widgets.labels import Label
from eli_ide.widgets.rows_view import ColouredCell, Column, FilterField, RowsView

_SIZES = range(8, 25)


def _choice(name: str, title: str, choices: list[str], current: str) -> QComboBox:
    box = named(QComboBox(), f"preferred_{name}", title)
    box.addItems(choices if current in choices else [current, *choices])
    box.setCurrentText(current)
    return box


def _option(name: str, text: str, checked: bool, apply: Callable[[bool], None]) -> QCheckBox:
    box = named(QCheckBox(text), f"preferred_{name}", text.replace("&", ""))
    box.setChecked(checked)
    box.toggled.connect(apply)
    return box


class PreferencesDialog(QDialog):
    def __init__(
        self, parent: QWidget, appearance: Appearance, preferences: Preferences, keys: KeyMap
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Preferences")
        self._keys = keys
        column = QVBoxLayout(self)
        column.setSpacing(8)
        column.addLayout(self._general(appearance, preferences))
        self._add_keys(column, appearance)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        reset = buttons.addButton("Reset &All Keys", QDialogButtonBox.ButtonRole.ResetRole)
        reset.setAutoDefault(False)
        reset.clicked.connect(self._reset)
        buttons.rejected.connect(self.reject)
        column.addWidget(buttons)
        self.resize(QSize(580, 600).boundedTo(parent.screen().availableSize()))

    def _general(self, appearance: Appearance, preferences: Preferences) -> QFormLayout:
        families = list(filter(QFontDatabase.isFixedPitch, QFontDatabase.families()))
        self.family = _choice("font", "Font", families, appearance.family)
        size = str(appearance.code_font().pointSize())
        self.points = _choice("size", "Font size", [str(each) for each in _SIZES], size)
        self.theme = _choice(
            "theme", "Theme", [each.title() for each in THEMES], appearance.theme.title()
        )
        for box in self.family, self.points:
            box.currentTextChanged.connect(
                lambda: preferences.set_font(
                    self.family.currentText(), int(self.points.currentText())
                )
            )
        self.theme.currentTextChanged.connect(lambda text: appearance.choose_theme(text.lower()))
        self.hints = _option(
            "hints", "On how a &query or a line was read", preferences.hints, preferences.set_hints
        )
        self.tips = _option(
            "call_tips",
            "The &header of the function being called",
            appearance.call_tips,
            preferences.set_call_tips,
        )
        font, form = QHBoxLayout(), QFormLayout()
        font.addWidget(self.family, 1)
        font.addWidget(self.points)
        form.addRow("Font", font)
        form.addRow("&Theme", self.theme)
        form.addRow("Hints", self.hints)
        form.addRow("", self.tips)
        return form

    def _add_keys(self, column: QVBoxLayout, appearance: Appearance) -> None:
        self.rows = RowsView(
            appearance, "Keys", [Column("Command"), Column("Key"), Column("Window")], ""
        )
        self.rows.setObjectName("bordered_list")
        self.rows.setColumnWidth(0, 250)
        self.rows.sort_by(0)
        self.filter = FilterField("Find a command, to change its key", self.rows)
        self.key = named(QKeySequenceEdit(maximumSequenceLength=1), "preferred_key", "New key")
        self.notice = Label(overflow="elide")
        row, label = QHBoxLayout(), Label("New &key")
        label.setBuddy(self.key)
        row.addWidget(label)
        row.addWidget(self.key, 1)
        self._for_a_command: list[QWidget] = [self.key]
        for text, key in ("&No Key", QKeySequence()), ("&Usual Key", None):
            button = QPushButton(text, autoDefault=False)
            button.clicked.connect(lambda _=False, key=key: self._choose(key))
            row.addWidget(button)
            self._for_a_command.append(button)
        column.addSpacing(6)
        column.addWidget(self.filter)
        column.addWidget(self.rows, 1)
        column.addLayout(row)
        column.addWidget(self.notice)
        self.key.keySequenceChanged.connect(
            lambda key: None if key.isEmpty() else self._choose(key)
        )
        self.rows.opened.connect(lambda: self.key.setFocus())
        self.rows.current_changed.connect(self._follow_row)
        self._show_keys()
        self._follow_row()

    def _show_keys(self) -> None:
        self.rows.set_rows(
            {
                name: (
                    command.title,
                    "".join(map(key_text, self._keys.keys(kind, name)[:1])),
                    ColouredCell(kind, "muted"),
                )
                for kind, name, command in self._keys.commands()
            }
        )

    def _follow_row(self) -> None:
        self.key.clear()
        self.notice.say("")
        for widget in self._for_a_command:
            widget.setEnabled(bool(self.rows.current_key()))

    def _choose(self, key: QKeySequence | None) -> None:
        self.notice.say(self._keys.choose(self.rows.current_key(), key), "error")
        self._show_keys()
        self.rows.setFocus()

    def _reset(self) -> None:
        self._keys.reset()
        self._show_keys()
