"""The monospaced font for code and data."""

from PySide6.QtGui import QFont, QFontDatabase
from PySide6.QtWidgets import QApplication

_CODE_FAMILIES = ("Cascadia Mono", "Menlo", "Consolas", "DejaVu Sans Mono", "Noto Sans Mono")


def code_font() -> QFont:
    """The system's own fixed font is the last resort: on Windows it is Courier."""
    fallback = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont).family()
    family = next(filter(QFontDatabase.hasFamily, _CODE_FAMILIES), fallback)
    return QFont(family, QApplication.font().pointSize())
