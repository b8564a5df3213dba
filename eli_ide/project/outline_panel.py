"""The Outline panel: the functions of the script that was last in use."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from eli_ide.editor.manager import EditorManager
from eli_ide.widgets.list_panel import lay_out_browser
from eli_ide.widgets.rows_view import ColouredCell, Column, FilterField, RowsView, SortableCell

if TYPE_CHECKING:
    from eli_ide.editor.script_window import ScriptWindow

_COLUMNS = (Column("Function", code=True), Column("Line", numeric=True), Column("Comment"))


class OutlinePanel(QWidget):
    def __init__(self, editors: EditorManager) -> None:
        super().__init__()
        self._editors = editors
        empty = "The functions of the script that you are editing appear here."
        self.rows = RowsView(editors.appearance, "Outline", _COLUMNS, empty)
        self.rows.sort_by(1)
        lay_out_browser(self, FilterField("Filter functions", self.rows), [], self.rows)
        self.rows.opened.connect(self._open)
        editors.script_chosen.connect(self._show)
        editors.script_opened.connect(self._follow)
        for window in editors.scripts:
            self._follow(window)
        self._show()

    def _follow(self, window: "ScriptWindow") -> None:
        window.editor.examined.connect(self._show)

    def _show(self) -> None:
        window = self._editors.current_script
        self.rows.set_rows(
            {
                name: (
                    name,
                    SortableCell(str(each.rows[0] + 1), each.rows[0]),
                    ColouredCell(each.comment, "muted"),
                )
                for name, each in (window.editor.functions.items() if window else ())
            }
        )

    def _open(self, name: str) -> None:
        if (window := self._editors.current_script) and name in window.editor.functions:
            window.present()
            window.editor.go_to(window.editor.functions[name].rows[0])
