"""The tool button of every panel and bar."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QToolButton

from eli_ide.widgets.accessibility import named


def tool_button(
    action: QAction, *, label: str = "", size: int = 18, focusable: bool = False
) -> QToolButton:
    """It shows the action's icon, else `label`, else the action's text.

    It need not be `focusable` if the keyboard reaches the action through a menu.
    """
    button = named(QToolButton(), f"{action.objectName()}_button", action.iconText())
    if label:
        action.setIconText(label)
    button.setDefaultAction(action)
    button.setIconSize(QSize(size, size))
    if not focusable:
        button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return button
