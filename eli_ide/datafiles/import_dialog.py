"""Import Table: a file, the choices about it, and a preview of the table that it gives."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import (
    QFileDialog,
    QGridLayout,
    QLineEdit,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from eli_ide.datafiles.import_options import ImportOptions
from eli_ide.datafiles.table_dialog import Job, TableDialog, label_for
from eli_ide.link.queries import Ask
from eli_ide.widgets.accessibility import named
from eli_ide.widgets.cell_style import style_cells
from eli_ide.widgets.fonts import code_font
from eli_ide.widgets.formatting import pluralize
from eli_ide.widgets.labels import Label
from interp import Report, VariableInfo
from interp.services import datafiles
from interp.services.datafiles import Preview, Survey
from interp.syntax.lexer import is_name

_TYPING_PAUSE = 300  # milliseconds
_MOST_COLUMNS = 100
_MOST_NOTES = 6
_WIDEST = 200  # characters shown in a cell
_NUMERIC = ("boolean", "integer", "float")


class ImportDialog(TableDialog):
    imported = Signal(str)  # the variable's name
    previewed = Signal()

    def __init__(self, ask: Ask, path: Path | None = None, parent: QWidget | None = None) -> None:
        super().__init__(ask, "Import", parent)
        self._variables: set[str] = set()
        self._notes: tuple[str, ...] = ()
        self._previewing: Job | None = None  # the newest preview; any other is called off
        self._imported = False
        self.name = named(QLineEdit(), "import_name", "Variable")
        self.table = named(QTableWidget(), "import_preview", "Preview")
        style_cells(self.table)
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.horizontalHeader().setMaximumSectionSize(280)
        self.notes = named(Label(overflow="wrap"), "import_notes", "Notes")
        self.line = named(Label(overflow="wrap"), "import_line", "Equivalent ELI code")
        self.line.setFont(code_font())
        self.line.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.file.setPlaceholderText("A file, a folder, or a pattern such as sales-*.csv")
        folder = named(QPushButton("F&older…", autoDefault=False), "import_folder", "Folder")
        folder.setToolTip("Read all the files in a folder as one table")
        folder.clicked.connect(self.browse_folders)
        self.file_row.addWidget(folder)
        self._lay_out()
        self._pause = QTimer(self, singleShot=True, interval=_TYPING_PAUSE)
        self._pause.timeout.connect(self._preview)
        self.options.changed.connect(self._pause.start)
        self.file.textEdited.connect(self._file_changed)
        self.name.textChanged.connect(self._show_line)
        self.file.setText(str(path.absolute()) if path else "")
        (self.name if path else self.file).setFocus()
        self.ask(lambda session: (session.folder, session.variables()), self._begin)

    def _lay_out(self) -> None:
        grid, column = QGridLayout(), QVBoxLayout(self)
        grid.setHorizontalSpacing(10)
        grid.addWidget(label_for("&File", self.file), 0, 0)
        grid.addLayout(self.file_row, 0, 1, 1, 5)
        grid.addWidget(label_for("&Variable", self.name), 1, 0)
        grid.addWidget(self.name, 1, 1)
        self.options = ImportOptions(grid, self)
        column.setSpacing(10)
        column.addLayout(grid)
        column.addWidget(self.table, 1)
        for widget in self.notice, self.progress, self.notes, self.line, self.buttons:
            column.addWidget(widget)
        self.resize(860, 660)

    def _begin(self, about: tuple[Path, tuple[VariableInfo, ...]]) -> None:
        self.folder, self._variables = about[0], {variable.name for variable in about[1]}
        if self.file.text():
            self._preview()
        else:
            self.browse()

    def browse(self) -> None:
        chooser = self.chooser()
        patterns = " ".join(f"*{suffix}" for suffix in datafiles.READ_SUFFIXES)
        chooser.setFileMode(QFileDialog.FileMode.ExistingFile)
        chooser.setOption(QFileDialog.Option.HideNameFilterDetails)
        chooser.setNameFilters([f"Data files ({patterns})", "All files (*)"])
        chooser.fileSelected.connect(self._chosen)
        chooser.open()

    def browse_folders(self) -> None:
        chooser = self.chooser()
        chooser.setFileMode(QFileDialog.FileMode.Directory)
        chooser.fileSelected.connect(self._chosen)
        chooser.open()

    def _chosen(self, name: str) -> None:
        self.file.setText(name)
        self._file_changed()
        self._preview()
        self.name.setFocus()

    def _file_changed(self) -> None:
        self.options.offer((), ())
        self._pause.start()

    def _stop_preview(self) -> None:
        self._pause.stop()
        if self._previewing:
            self._previewing.cancel()
        self._previewing = None

    def reject(self) -> None:
        self._stop_preview()
        super().reject()

    def _preview(self) -> None:
        self._stop_preview()
        if not self.file.text().strip():
            self.table.setColumnCount(0)
            self._show_notes(())
            self.notice.say("Choose a file.")
            return
        self._previewing = job = Job()
        path, choices = self.path, self.options.choices()
        if not self.name.isModified():
            self.name.setText(datafiles.suggested_name(path))
            self.name.selectAll()
        self._show_line()

        def show(survey: Survey) -> None:
            if job is self._previewing:
                self.options.offer(survey.members, survey.sheets)
                self._show_preview(survey.preview)
                self.previewed.emit()

        self.notice.say("Reading…")
        self.ask(
            lambda session: job.run(session, partial(datafiles.survey, path, choices)),
            show,
            lambda report: show(Survey((), (), report)),
        )

    def _show_preview(self, preview: Preview | Report) -> None:
        table = self.table
        table.setRowCount(0)
        table.setColumnCount(0)
        if isinstance(preview, Report):
            self.fail(preview)
            self._show_notes(())
            return
        table.setRowCount(len(preview.rows))
        table.setColumnCount(min(len(preview.names), _MOST_COLUMNS))
        for column in range(table.columnCount()):
            kind = preview.types[column]
            table.setHorizontalHeaderItem(column, _cell(f"{preview.names[column]}\n{kind}", kind))
            for number, row in enumerate(preview.rows):
                table.setItem(number, column, _cell(row[column][:_WIDEST], kind))
        table.resizeColumnsToContents()
        self._show_notes(preview.notes)
        summary = f"The first rows of {pluralize(len(preview.names), 'column')}."
        self.notice.say(self._listed(preview.doubts) or summary, "error" if preview.doubts else "")

    def _show_notes(self, notes: tuple[str, ...]) -> None:
        self._notes = notes
        self.notes.say(self._listed(notes))
        self.notes.setVisible(bool(notes))

    def _listed(self, notes: tuple[str, ...]) -> str:
        more = [f"… and {len(notes) - _MOST_NOTES} more"] * (len(notes) > _MOST_NOTES)
        said = map(self.options.reworded, notes[:_MOST_NOTES])
        return "\n".join([f"{note[:1].upper()}{note[1:]}." for note in said] + more)

    def fail(self, report: Report) -> None:
        self.notice.show_error(report._replace(message=self.options.reworded(report.message)))

    def _show_line(self) -> None:
        name = self.name.text().strip()
        self.go.setText("Replace" if name in self._variables else "Import")
        self.line.say(datafiles.import_line(name or "…", self.path, self.options.choices()))

    def proceed(self) -> None:
        name, path, choices = self.name.text().strip(), self.path, self.options.choices()
        if self._imported:
            self.accept()
        elif not self.file.text().strip():
            self.notice.say("Choose a file.", "error")
        elif not is_name(name):
            self.notice.say("A name is a letter, then letters, digits and _.", "error")
            self.name.setFocus()
        elif not self.busy:
            self._stop_preview()
            self.work(
                "Importing…",
                lambda session: datafiles.import_table(session, name, path, choices),
                lambda notes: self._done(name, notes, datafiles.import_line(name, path, choices)),
            )

    def _done(self, name: str, notes: tuple[str, ...], line: str) -> None:
        """The whole file may bring notes that the preview did not, and they must be seen."""
        self.performed.emit(line)
        self.imported.emit(name)
        news = tuple(note for note in notes if note not in self._notes)
        if not news:
            self.accept()
            return
        self._imported = True
        self.notice.say(f"{name} is imported. Notes on the rest of the file:")
        self._show_notes(news)
        for widget in *self.options.fields.values(), self.name, self.file:
            widget.setEnabled(False)
        self.go.setText("Close")
        self.cancel.hide()


def _cell(text: str, kind: str) -> QTableWidgetItem:
    item = QTableWidgetItem(text)
    side = Qt.AlignmentFlag.AlignRight if kind in _NUMERIC else Qt.AlignmentFlag.AlignLeft
    item.setTextAlignment(side | Qt.AlignmentFlag.AlignVCenter)
    return item
