"""The workspace browser: the variables and the functions."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QApplication, QSplitter, QWidget

from eli_ide.browser.variables import VariablesView
from eli_ide.project.project import Project
from eli_ide.widgets import dialogs
from eli_ide.widgets.actions import add_menu, share_action
from eli_ide.widgets.appearance import Appearance
from eli_ide.widgets.list_panel import lay_out_browser
from eli_ide.widgets.rows_view import ColouredCell, Column, FilterField, RowsView, SortableCell
from interp import EliError, Report, Session
from interp.frontends.link.messages import Snapshot
from interp.storage.blocks import block_lines
from interp.syntax.definitions import Source
from interp.syntax.script_functions import as_in_script

_PLOT_STYLES = ("&Line", "&Bars", "&Scatter", "&Histogram", "Heat &Map")
# The height and the width that each layout needs, in heights of a line of text.
_LEAST_STACKED, _LEAST_BESIDE = 22, 16
_LOWEST_LINE = 14  # pixels; with a smaller font the rows get no lower
_MOST_BYTES_COPIED = 10_000_000


def _script_text(session: Session, name: str) -> str:
    """What defines the name again when it is pasted into a console or a script."""
    size = next((info.size for info in session.variables() if info.name == name), None)
    if size is None:
        return as_in_script(session.source(name)) + "\n"
    if size > _MOST_BYTES_COPIED:
        raise EliError("limit error", f"{name} is too large for the clipboard; export it instead")
    with session.running():
        return "".join(f"{line}\n" for line in block_lines(name, session.value(name)))


class WorkspaceBrowser(QWidget):
    open_requested = Signal(str)
    plot_requested = Signal(str, object)  # a name, and a style or None
    table_export_requested = Signal(str)
    script_export_requested = Signal(str)
    rename_requested = Signal(str)
    uses_requested = Signal(str)
    comparison_requested = Signal(str)

    def __init__(self, appearance: Appearance, project: Project) -> None:
        super().__init__()
        self._project = project
        worker = self._worker = project.worker
        self._shown = Snapshot(worker.snapshot.folder)
        self.variables = VariablesView(appearance, "Variables appear here.\nTry  v<-!10")
        self.functions = RowsView(
            appearance,
            "Functions",
            [
                Column("Function", code=True),
                Column("Lines", numeric=True),
                Column("File"),
                Column("Header", True),
            ],
            "Functions appear here.\nType  @.name  to write one.",
        )
        self.functions.sort_by(0)
        self.field = FilterField("Filter names", self.variables, self.functions)
        lists = self._lists = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        for view in self.variables, self.functions:
            self._add_actions(view)
            view.opened.connect(self.open_requested)
            lists.addWidget(view)
        lists.setSizes([3000, 3000])
        buttons = [
            self.variables.commands[f"variable_{verb}"] for verb in ("open", "plot", "table")
        ]
        lay_out_browser(self, self.field, buttons, lists)
        self.setTabOrder(self.field, self.variables)
        self.setTabOrder(self.variables, self.functions)
        worker.changed.connect(self._show)
        project.states_changed.connect(self._show_functions)
        self._show(worker.snapshot)

    def _add_actions(self, view: RowsView) -> None:
        name, is_variable = view.current_key, view is self.variables
        kind = "variable" if is_variable else "function"
        add = partial(view.commands.add, view.menu, enabled=name)
        add(
            f"{kind}_open",
            "&Open\tEnter",
            view.open_current,
            icon="table" if is_variable else "edit",
        )
        if is_variable:
            plot = add("variable_plot", "&Plot", partial(self._plot, None), "Ctrl+P", icon="plot")
            share_action(view, plot)
            styles = add_menu(view.menu, "Plot &As")
            for text in _PLOT_STYLES:
                style = text.replace("&", "").lower()
                identity = "variable_plot_" + style.replace(" ", "_")
                view.commands.add(styles, identity, text, partial(self._plot, style))
        view.menu.addSeparator()
        if not is_variable:

            def has_file() -> bool:
                return bool(self._source_of(name()))

            add(
                "function_source",
                "Show in Its Scrip&t",
                lambda: self._project.open_line(name()),
                enabled=has_file,
            )
            compare = self.comparison_requested.emit
            add(
                "function_compare",
                "Co&mpare with Its Script…",
                lambda: compare(name()),
                enabled=has_file,
            )
        for action in (
            add(
                f"{kind}_uses", "Find &Uses", lambda: self.uses_requested.emit(name()), "Shift+F12"
            ),
            add(f"{kind}_rename", "&Rename…", lambda: self.rename_requested.emit(name()), "F2"),
        ):
            share_action(view, action)
        add(
            f"{kind}_erase",
            "&Erase…",
            lambda: self._erase(name()),
            "Del",
            "Ctrl+Backspace",
            icon="erase",
        )
        view.menu.addSeparator()
        add(f"{kind}_copy_name", "&Copy Name", view.copy)
        add(
            f"{kind}_copy_text",
            "Copy as E&LI Text",
            lambda: self._copy_text(name()),
            "Ctrl+Shift+C",
        )
        add(
            f"{kind}_script",
            "Export as a &Script…",
            lambda: self.script_export_requested.emit(name()),
        )
        if is_variable:
            export = self.table_export_requested.emit
            add("variable_table", "Export as a &Table…", lambda: export(name()), icon="export")
        view.commands.refresh()

    def _show(self, snapshot: Snapshot) -> None:
        if snapshot.variables != self._shown.variables:
            self.variables.show_variables(snapshot.variables)
        changed = (snapshot.functions, snapshot.texts) != (self._shown.functions, self._shown.texts)
        self._shown = snapshot
        if changed:
            self._show_functions()

    def _show_functions(self) -> None:
        states = self._project.states
        self.functions.set_rows(
            {
                info.name: (
                    ColouredCell(info.name, "warning" if info.name in states else "text"),
                    SortableCell(str(info.line_count), info.line_count),
                    self._file_of(info.name),
                    info.header,
                )
                for info in self._shown.functions
            }
        )

    def _source_of(self, name: str) -> Source | None:
        function = self._shown.texts.get(name)
        return function and function.source

    def _file_of(self, name: str) -> ColouredCell:
        source, state = self._source_of(name), self._project.states.get(name)
        if source and state:
            return ColouredCell(f"{state} {source.path.name}", "warning")
        return (
            ColouredCell(source.path.name, "text") if source else ColouredCell("no file", "muted")
        )

    def resizeEvent(self, event: QResizeEvent) -> None:
        """In a low panel the lists stand side by side, so that each still shows several rows."""
        super().resizeEvent(event)
        line = max(self.fontMetrics().height(), _LOWEST_LINE)
        is_low = self.height() < _LEAST_STACKED * line and self.width() > _LEAST_BESIDE * line
        wanted = Qt.Orientation.Horizontal if is_low else Qt.Orientation.Vertical
        if wanted != self._lists.orientation():
            self._lists.setOrientation(wanted)
            self._lists.setSizes([3000, 3000])

    def _plot(self, style: str | None) -> None:
        self.plot_requested.emit(self.variables.current_key(), style)

    def _refuse(self, report: Report) -> None:
        dialogs.show_message(self, f"Nothing was done: {report.message or report.kind}.")

    def _erase(self, name: str) -> None:
        erase = ("&Erase", lambda: self._worker.run([f")erase {name}"]))
        dialogs.question(self, f"Erase {name}? Edit > Undo brings it back.", erase)

    def _copy_text(self, name: str) -> None:
        self._worker.ask(
            lambda s: _script_text(s, name), QApplication.clipboard().setText, self._refuse
        )
