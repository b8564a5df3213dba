"""Small parts that views share. None needs the worker or the theme, only `Ask` and a palette."""

from collections.abc import Callable
from typing import Protocol, TypeVar

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QAction, QColor, QFont, QFontDatabase, QKeyEvent, QKeySequence, QPalette
from PySide6.QtWidgets import (
    QApplication,
    QLabel,
    QSizePolicy,
    QTableView,
    QToolButton,
    QTreeView,
    QWidget,
)
from shiboken6 import isValid

from interp import Report, Session

T = TypeVar("T")
W = TypeVar("W", bound=QWidget)

_CODE_FAMILIES = ("Cascadia Mono", "Menlo", "Consolas", "DejaVu Sans Mono", "Noto Sans Mono")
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


class Ask(Protocol):
    """Runs `query` on the interpreter's thread, and later calls back on the window's."""

    def __call__(
        self,
        query: Callable[[Session], T],
        reply: Callable[[T], None],
        failed: Callable[[Report], None] | None = None,
        /,
    ) -> None: ...


def while_alive(owner: QObject, ask: Ask) -> Ask:
    """An `ask` whose answers are dropped if the owner has been deleted meanwhile."""

    def guarded(
        query: Callable[[Session], T],
        reply: Callable[[T], None],
        failed: Callable[[Report], None] | None = None,
    ) -> None:
        ask(
            query,
            lambda answer: reply(answer) if isValid(owner) else None,
            lambda report: failed(report) if failed and isValid(owner) else None,
        )

    return guarded


def named(widget: W, object_name: str, accessible_name: str) -> W:
    widget.setObjectName(object_name)
    widget.setAccessibleName(accessible_name)
    return widget


def key_text(keys: QKeySequence | str) -> str:
    """As this system writes it."""
    return QKeySequence(keys).toString(QKeySequence.SequenceFormat.NativeText)


def new_action(
    owner: QWidget, name: str, text: str, keys: list[QKeySequence], run: Callable[[], object]
) -> QAction:
    """Its tooltip names the first of its keys."""
    action = QAction(text, owner)
    action.setObjectName(name)
    action.setShortcuts(keys)
    key = key_text(action.shortcut())
    action.setToolTip(action.iconText() + (f" ({key})" if key else ""))
    action.triggered.connect(lambda: run())
    return action


def add_action(
    widget: QWidget, name: str, text: str, keys: str, run: Callable[[], object]
) -> QAction:
    """An action of a widget's own. `keys` are parted by semicolons."""
    action = new_action(widget, name, text, QKeySequence.listFromString(keys) if keys else [], run)
    action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
    share_action(widget, action)
    return action


def share_action(widget: QWidget, action: QAction) -> None:
    widget.addAction(action)
    if not widget.findChild(_OwnKeys, options=Qt.FindChildOption.FindDirectChildrenOnly):
        widget.installEventFilter(_OwnKeys(widget))


class _OwnKeys(QObject):
    """Gives a focused widget's actions their keys. Qt would find one ambiguous with a menu's."""

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent) or event.type() == QEvent.Type.KeyRelease:
            return False
        assert isinstance(watched, QWidget)
        modifiers = event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
        if not Qt.Key.Key_A <= event.key() <= Qt.Key.Key_Z and event.key() < Qt.Key.Key_Escape:
            modifiers &= ~Qt.KeyboardModifier.ShiftModifier  # some keyboards need it for + or 0
        pressed = QKeySequence(modifiers.value | event.key())
        for action in watched.actions():
            if action.isEnabled() and pressed in action.shortcuts():
                event.accept()
                if event.type() == QEvent.Type.KeyPress:
                    action.trigger()
                return True
        return False


def button_for(action: QAction) -> QToolButton:
    button = named(QToolButton(), f"{action.objectName()}_button", action.iconText())
    button.setDefaultAction(action)
    button.setAutoRaise(True)
    return button


def code_font() -> QFont:
    """The system's own fixed font is the last resort: on Windows it is Courier."""
    fallback = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont).family()
    family = next(filter(QFontDatabase.hasFamily, _CODE_FAMILIES), fallback)
    return QFont(family, QApplication.font().pointSize())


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


def as_tooltip(text: str) -> str:
    """A tooltip has no plain-text mode: Qt takes whatever looks like markup for it."""
    import html

    return f"<p style='white-space:pre-wrap'>{html.escape(text)}</p>"


def is_dark(palette: QPalette) -> bool:
    return palette.base().color().lightness() < 128


def shade(palette: QPalette, share: float) -> QColor:
    """The colour that lies this share of the way from the background to the text."""
    base, text = palette.base().color(), palette.text().color()
    return QColor.fromRgbF(
        base.redF() + (text.redF() - base.redF()) * share,
        base.greenF() + (text.greenF() - base.greenF()) * share,
        base.blueF() + (text.blueF() - base.blueF()) * share,
    )


def muted(palette: QPalette) -> QColor:
    return shade(palette, 0.72)


def sentence(report: Report) -> str:
    return f"{report.kind}: {report.message}" if report.message else report.kind


class Notice(QLabel):
    """A line of plain text that tells what happened, in red if it went wrong."""

    def __init__(self, object_name: str, accessible_name: str) -> None:
        super().__init__()
        named(self, object_name, accessible_name)
        self.is_error = False
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        policy = QSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)

    def say(self, text: str, *, error: bool = False) -> None:
        self.is_error = error
        self.setText(text)
        self.setAccessibleDescription(text)
        self._colour()

    def fail(self, report: Report) -> None:
        self.say(sentence(report), error=True)

    def _colour(self) -> None:
        palette = QPalette()
        if self.is_error:
            red = QColor("#ff9c94" if is_dark(self.palette()) else "#b3261e")
            palette.setColor(QPalette.ColorRole.WindowText, red)
        self.setPalette(palette)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self.is_error:
            self._colour()


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
