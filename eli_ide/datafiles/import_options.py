"""The fields that settle how a file is read. Each starts at "Detect"."""

import re
from collections import Counter
from collections.abc import Mapping
from pathlib import PurePosixPath

from PySide6.QtCore import QObject, QRegularExpression, Signal
from PySide6.QtGui import QRegularExpressionValidator
from PySide6.QtWidgets import QComboBox, QGridLayout, QLineEdit, QSpinBox, QWidget

from eli_ide.datafiles.table_dialog import label_for
from eli_ide.widgets.accessibility import named
from interp.services.datafiles import SEPARATORS, Choices

_DATES = {"Day first": "dmy", "Month first": "mdy", "Year first": "ymd"}
_DECIMALS = {"Point: 1,234.5": "point", "Comma: 1.234,5": "comma"}
_ENCODINGS = {
    "UTF-8": "utf-8",
    "UTF-16": "utf-16",
    "Western (1252)": "cp1252",
    "Central European (1250)": "cp1250",
    "Cyrillic (1251)": "cp1251",
    "Greek (1253)": "cp1253",
    "Turkish (1254)": "cp1254",
    "Mac Roman": "mac-roman",
    "Japanese (932)": "cp932",
    "Chinese (GB 18030)": "gb18030",
    "Korean (949)": "cp949",
}
_SEPARATORS = {"blank": "Blanks", "fixed": "Fixed widths"}
_LEVELS = {"One": 1, "Two": 2, "Three": 3}
_QUOTES = {"May span lines": "multiline", "End with the line": "line"}
_CENTURIES = {f"{year} to {year + 99}": year for year in (1900, 1930, 1950, 2000)}
_TIMES = {"Hours:minutes": "hm", "Minutes:seconds": "ms"}
_KEYS = {"Name the rows": "rows", "Name the columns": "columns"}
_UNTITLED = {"First column": "first", "Last column": "last"}
_ACROSS = 3


class _HeaderRow(QSpinBox):
    def __init__(self) -> None:
        super().__init__(minimum=-1, maximum=10**6, value=-1)
        self.setSpecialValueText("Detect")
        self.setKeyboardTracking(False)
        self.setToolTip("The line with the column names, or 0 if there is none")


class ImportOptions(QObject):
    """Its fields go into the dialog's grid, so that all the labels line up."""

    changed = Signal()

    def __init__(self, grid: QGridLayout, parent: QObject) -> None:
        super().__init__(parent)
        self._grid, self._first_row = grid, grid.rowCount()
        self.fields: dict[str, QWidget] = {}
        self.member = self._choice("member", "&Archive file", {}, "The file to read in an archive")
        self.sheet = self._choice("sheet", "&Sheet", {}, "Of a workbook, or a table in JSON or XML")
        self.member.activated.connect(lambda: self.sheet.setCurrentIndex(0))
        self.encoding = self._choice("encoding", "&Encoding", _ENCODINGS)
        self.header = _HeaderRow()
        self.header.setMinimumHeight(self.encoding.sizeHint().height())
        self._add("header", "&Header line", self.header)
        self.header.valueChanged.connect(self.changed)
        self.levels = self._choice("levels", "Header &rows", _LEVELS)
        self.skip = self._words("skip", "S&kip lines", "such as 2 -1", "-1 is the last line")
        numbers = QRegularExpression(r"[ ,]*([-_]?[0-9]{1,9}([ ,]+|$))*")
        self.skip.setValidator(QRegularExpressionValidator(numbers, self))
        separators = {_SEPARATORS.get(name, name.capitalize()): name for name in SEPARATORS}
        self.separator = self._choice("separator", "Se&parator", separators)
        self.quotes = self._choice("quotes", "&Quotes", _QUOTES)
        self.decimal = self._choice("decimal", "Deci&mals", _DECIMALS)
        self.dates = self._choice("dates", "&Dates", _DATES)
        self.century = self._choice("century", "&Century", _CENTURIES, "For years of two digits")
        self.times = self._choice("times", "T&imes", _TIMES, "What the parts of 19:45 are")
        self.text = self._words("text", "As &text", "column names", "* is every column")
        hint = "A cell that is not a number becomes missing"
        self.number = self._words("number", "As n&umbers", "column names", hint)
        self.keys = self._choice("keys", "&JSON keys", _KEYS, "The outer ones, of nested objects")
        hint = "Words or numbers that stand for a missing value"
        self.missing = self._words("missing", "Missin&g", "such as NA, -999", hint)
        hint = "Which column has no title, if the header is one short"
        self.untitled = self._choice("untitled", "U&ntitled", _UNTITLED, hint)

    def _add(self, key: str, label: str, field: QWidget) -> None:
        named(field, f"import_{key}", label.replace("&", ""))
        row, column = divmod(self._first_row * _ACROSS + len(self.fields), _ACROSS)
        self._grid.addWidget(label_for(label, field), row, 2 * column)
        self._grid.addWidget(field, row, 2 * column + 1)
        self._grid.setColumnStretch(2 * column + 1, 1)
        self.fields[key] = field

    def _choice(
        self, key: str, label: str, choices: Mapping[str, object], hint: str = ""
    ) -> QComboBox:
        box = QComboBox()
        box.setToolTip(hint)
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        box.setMinimumContentsLength(10)
        for text, choice in {"Detect": None, **choices}.items():
            box.addItem(text, choice)
        box.activated.connect(self.changed)
        box.setEnabled(bool(choices))
        self._add(key, label, box)
        return box

    def _words(self, key: str, label: str, example: str, hint: str) -> QLineEdit:
        field = QLineEdit(placeholderText=example)
        field.setToolTip(hint)
        field.textEdited.connect(self.changed)
        self._add(key, label, field)
        return field

    def offer(self, members: tuple[str, ...], sheets: tuple[str, ...]) -> None:
        """What this file has to choose from. A choice that it still has stays chosen."""
        endings = Counter(PurePosixPath(name).suffix for name in members)
        groups = {f"All {end} files": f"*{end}" for end, n in endings.items() if end and n > 1}
        _fill(self.member, groups | dict(zip(members, members, strict=True)))
        _fill(self.sheet, {"The whole document" if x == "." else x: x for x in sheets})

    def reworded(self, message: str) -> str:
        """A message that names a choice as `[]read` spells it, naming the field instead."""

        def field_for(found: re.Match[str]) -> str:
            field = self.fields.get(found[1])
            if field is None:
                return found[0]
            choice = int(found[2]) if found[1] in ("century", "levels") else found[2]
            at = field.findData(choice) if isinstance(field, QComboBox) else -1
            value = field.itemText(at) if isinstance(field, QComboBox) and at >= 0 else found[2]
            return f"{field.accessibleName()} “{value}”"

        message = message.replace(" on the left of []read", "")
        return re.sub(r"'([a-z]+):([^']+)'", field_for, message)

    def choices(self) -> Choices:
        lines = re.findall("-?[0-9]+", self.skip.text().replace("_", "-"))
        return Choices(
            sheet=self.sheet.currentData(),
            header=None if self.header.value() < 0 else self.header.value(),
            skip=tuple(map(int, lines)),
            dates=self.dates.currentData(),
            decimal=self.decimal.currentData(),
            encoding=self.encoding.currentData(),
            separator=self.separator.currentData(),
            text=tuple(self.text.text().replace(",", " ").split()),
            number=tuple(self.number.text().replace(",", " ").split()),
            member=self.member.currentData(),
            levels=self.levels.currentData(),
            quotes=self.quotes.currentData(),
            century=self.century.currentData(),
            times=self.times.currentData(),
            keys=self.keys.currentData(),
            missing=tuple(filter(None, map(str.strip, self.missing.text().split(",")))),
            untitled=self.untitled.currentData(),
        )


def _fill(box: QComboBox, choices: dict[str, str]) -> None:
    if list(choices.values()) != list(map(box.itemData, range(1, box.count()))):
        chosen = box.currentData()
        while box.count() > 1:
            box.removeItem(1)
        for text, choice in choices.items():
            box.addItem(text, choice)
        box.setCurrentIndex(max(0, box.findData(chosen)))
    box.setEnabled(bool(choices))
