"""Export Table: which table, in which format, to which file."""

import os
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QFileDialog, QFormLayout, QVBoxLayout, QWidget

from eli_ide.datafiles.table_dialog import TableDialog, label_for
from eli_ide.link.queries import Ask
from eli_ide.widgets.accessibility import named
from interp import Session, VariableInfo
from interp.services import datafiles

_FORMATS = {
    ".csv": "Comma-separated text",
    ".tsv": "Tab-separated text",
    ".xlsx": "Excel workbook",
    ".parquet": "Parquet",
    ".json": "JSON",
    ".jsonl": "JSON Lines",
    ".arrow": "Arrow",
    ".feather": "Feather",
    ".csv.gz": "Compressed comma-separated text",
    ".xml": "XML",
    ".txt": "Tab-separated text",
}


class ExportDialog(TableDialog):
    exported = Signal(object)  # the file's Path

    def __init__(self, ask: Ask, name: str = "", parent: QWidget | None = None) -> None:
        super().__init__(ask, "Export", parent)
        self._may_replace: Path | None = None
        self.tables = named(QComboBox(), "export_table", "Table")
        self.formats = named(QComboBox(), "export_format", "Format")
        for suffix in datafiles.WRITE_SUFFIXES:
            self.formats.addItem(f"{_FORMATS[suffix]} ({suffix})", suffix)
        form, column = QFormLayout(), QVBoxLayout(self)
        form.addRow("&Table", self.tables)
        form.addRow("F&ormat", self.formats)
        form.addRow(label_for("&File", self.file), self.file_row)
        column.setSpacing(10)
        column.addLayout(form)
        column.addWidget(self.notice)
        column.addWidget(self.progress)
        column.addStretch()
        column.addWidget(self.buttons)
        self.resize(560, 200)
        self.setTabOrder(self.tables, self.formats)
        self.setTabOrder(self.formats, self.file)
        self.tables.currentTextChanged.connect(self._suggest_file)
        self.formats.activated.connect(self._follow_format)
        self.file.textChanged.connect(self._file_changed)
        self.go.setEnabled(False)
        self.ask(
            lambda session: (session.folder, session.variables()),
            lambda about: self._begin(name, *about),
        )

    def _begin(self, name: str, folder: Path, variables: tuple[VariableInfo, ...]) -> None:
        self.folder = folder
        self.tables.addItems([v.name for v in variables if "table" in v.type or v.name == name])
        self.tables.setCurrentText(name)
        self.go.setEnabled(bool(self.tables.count()))
        (self.file if name else self.tables).setFocus()
        if not self.tables.count():
            self.notice.say("This workspace has no table to export.")

    def _suggest_file(self, name: str) -> None:
        if not self.file.isModified():
            self.file.setText(name + self.formats.currentData())

    def _follow_format(self) -> None:
        typed, modified = self.file.text().strip(), self.file.isModified()
        stem = typed[: len(typed) - len(datafiles.written_suffix(Path(typed)))]
        self.file.setText(stem + self.formats.currentData())
        self.file.setModified(modified)

    def _file_changed(self) -> None:
        self._may_replace = None
        self.go.setText("Export")
        if (known := self.formats.findData(datafiles.written_suffix(self.path))) >= 0:
            self.formats.setCurrentIndex(known)
        self.notice.say(f"In {self.path.parent}")

    def browse(self) -> None:
        def chosen(name: str) -> None:
            self.file.setText(name)
            self.file.setModified(True)
            self._may_replace = self.path  # the chooser has asked

        chooser = self.chooser()
        chooser.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        chooser.setDefaultSuffix(self.formats.currentData())
        chooser.fileSelected.connect(chosen)
        chooser.open()

    def proceed(self) -> None:
        if self.busy:
            return
        if not self.file.text().strip():
            self.notice.say("Enter a file name.", "error")
            return
        if not datafiles.written_suffix(self.path):
            self._follow_format()
        name, path, replace = self.tables.currentText(), self.path, self._may_replace == self.path

        def write(session: Session) -> bool:
            if not replace and os.path.exists(path):  # noqa: PTH110 - Path's raises on a bad name
                return False
            datafiles.export_table(session, name, path)
            return True

        def done(written: bool) -> None:
            if written:
                self.performed.emit(datafiles.export_line(name, path))
                self.exported.emit(path)
                self.accept()
            else:
                self._may_replace = path
                self.go.setText("Replace")
                self.notice.say(f"{path} already exists.", "error")

        self.work("Exporting…", write, done)
