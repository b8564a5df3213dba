"""The frame of a panel: a field and some buttons over what is listed."""

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from eli_ide.widgets.buttons import tool_button
from eli_ide.widgets.labels import Label


def lay_out_browser(
    panel: QWidget, field: QWidget, buttons: list[QAction], body: QWidget
) -> QVBoxLayout:
    top = QHBoxLayout()
    top.setContentsMargins(6, 5, 6, 5)
    top.setSpacing(2)
    top.addWidget(field, 1)
    top.addSpacing(4)
    for action in buttons:
        top.addWidget(tool_button(action))
    column = QVBoxLayout(panel)
    column.setContentsMargins(0, 0, 0, 0)
    column.setSpacing(0)
    column.addLayout(top)
    column.addWidget(body, 1)
    panel.setFocusProxy(field)
    return column


def add_notice(column: QVBoxLayout) -> Label:
    """A line of text under the list."""
    notice = Label(overflow="elide")
    notice.setObjectName("panel_notice")
    column.addWidget(notice)
    return notice
