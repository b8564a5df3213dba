"""The current theme and zoom, which it applies to the whole application."""

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QFont, QPalette
from PySide6.QtWidgets import QApplication, QToolTip

from eli_ide.widgets import fonts
from eli_ide.widgets.resources import read_theme, style_sheet

THEMES = {
    "system": Qt.ColorScheme.Unknown,
    "light": Qt.ColorScheme.Light,
    "dark": Qt.ColorScheme.Dark,
}
_ZOOM_RANGE = range(-4, 25)
_Role = QPalette.ColorRole
_PALETTE = {
    "window": (_Role.Window,),
    "base": (_Role.Base, _Role.ToolTipBase),
    "alternate": (_Role.AlternateBase,),
    "button": (_Role.Button, _Role.Light, _Role.Midlight),
    "text": (_Role.WindowText, _Role.Text, _Role.ButtonText, _Role.ToolTipText),
    "muted": (_Role.PlaceholderText,),
    "border": (_Role.Mid, _Role.Dark, _Role.Shadow),
    "accent": (_Role.Highlight, _Role.Accent, _Role.Link, _Role.LinkVisited),
    "on_accent": (_Role.HighlightedText,),
    "error": (_Role.BrightText,),
}


class Appearance(QObject):
    changed = Signal()
    theme_chosen = Signal(str)
    zoomed = Signal(int)  # the steps from the usual size

    def __init__(self, theme: str, zoom: int, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._colours: dict[str, str] = {}
        self._zoom = zoom
        self.theme = theme if theme in THEMES else "system"
        self.family = fonts.code_font().family()
        self.call_tips = True  # whether a call that is being typed shows its header
        QApplication.setAttribute(Qt.ApplicationAttribute.AA_UseStyleSheetPropagationInWidgetStyles)
        self._apply_choice()
        QApplication.styleHints().colorSchemeChanged.connect(self._apply_colours)

    def colour(self, name: str) -> QColor:
        return QColor(self._colours[name])

    def code_font(self, *, zoomed: bool = True) -> QFont:
        font = QFont(self.family)
        font.setStyleHint(QFont.StyleHint.Monospace)
        usual = max(QApplication.font().pointSize(), 9)
        font.setPointSize(max(usual + 1 + self._zoom, 5) if zoomed else usual)
        return font

    def choose_theme(self, theme: str) -> None:
        self.theme = theme
        self.theme_chosen.emit(theme)
        self._apply_choice()

    def choose_font(self, family: str, size: int) -> None:
        self.family = family
        self._zoom = min(
            max(self._zoom + size - self.code_font().pointSize(), _ZOOM_RANGE[0]), _ZOOM_RANGE[-1]
        )
        self.zoomed.emit(self._zoom)
        self.changed.emit()

    def zoom(self, steps: int) -> None:
        """No steps means back to the usual size."""
        zoom = self._zoom + steps if steps else 0
        if zoom in _ZOOM_RANGE:
            self._zoom = zoom
            self.zoomed.emit(zoom)
            self.changed.emit()

    def _apply_choice(self) -> None:
        QApplication.styleHints().setColorScheme(THEMES[self.theme])  # for the title bars
        self._apply_colours()

    def _apply_colours(self) -> None:
        dark_system = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        name = ("dark" if dark_system else "light") if self.theme == "system" else self.theme
        self._colours = read_theme(name)
        palette = QPalette()
        for colour, roles in _PALETTE.items():
            for role in roles:
                palette.setColor(role, self.colour(colour))
        for role in _PALETTE["text"]:
            palette.setColor(QPalette.ColorGroup.Disabled, role, self.colour("disabled"))
        sheet = style_sheet(self._colours)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        if application.styleSheet() != sheet:
            application.setPalette(palette)
            QToolTip.setPalette(palette)
            application.setStyleSheet(sheet)
        self.changed.emit()
