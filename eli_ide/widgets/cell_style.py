"""The look of the tables and trees that show data."""

from PySide6.QtWidgets import QTableView, QTreeView

from eli_ide.widgets.fonts import code_font

_CELLS = """
QTableView, QTreeView { border: 1px solid palette(mid); gridline-color: palette(mid); outline: 0; }
QTableView::item { padding: 0 4px; }
QTreeView::item { padding: 2px 3px; }
QAbstractItemView::item:selected {
    background: palette(highlight); color: palette(highlighted-text);
}
QHeaderView { background: palette(base); }
QHeaderView::section, QTableCornerButton::section {
    background: palette(window); border: 0 solid palette(mid); border-width: 0 1px 1px 0;
    padding: 3px 6px;
}
QHeaderView::section:vertical { padding: 0 4px; }
"""


def style_cells(view: QTableView | QTreeView) -> None:
    """The code font, room around each cell, and flat headings."""
    view.setFont(code_font())
    view.setStyleSheet(_CELLS)
    if isinstance(view, QTableView):
        view.setWordWrap(False)
        view.setTabKeyNavigation(False)
        view.horizontalHeader().setHighlightSections(False)
        view.verticalHeader().setHighlightSections(False)
        view.verticalHeader().setDefaultSectionSize(view.fontMetrics().height() + 8)
