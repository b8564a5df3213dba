"""The symbol bar: every primitive at a click, with what it means."""

import html
from collections.abc import Callable

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QFontMetrics, QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import (
    QComboBox,
    QFrame,
    QGridLayout,
    QLabel,
    QListView,
    QListWidget,
    QListWidgetItem,
    QSizePolicy,
    QWidget,
)

from eli_ide.widgets.accessibility import named
from eli_ide.widgets.actions import add_action
from eli_ide.widgets.fonts import code_font
from interp.help.topics import Topic, topics

_GROUPS: dict[str, Callable[[Topic], bool]] = {
    "Symbols": lambda t: t.group not in ("system", "command") and not t.spelling[0].isalpha(),
    "Words": lambda t: t.spelling[0].isalpha(),
    "System": lambda t: t.group == "system",
    "Commands": lambda t: t.group == "command",
}
_KEYS = """
QListView { background: transparent; outline: none; }
QListView::item {
    background: palette(base); border: 1px solid palette(mid); border-radius: 4px; margin: 1px;
}
QListView::item:hover { border-color: palette(highlight); color: palette(text); }
QListView::item:focus { background: palette(highlight); color: palette(highlighted-text); }
"""


def _is_typing(event: QKeyEvent) -> bool:
    keys = Qt.Key
    is_dead = keys.Key_Dead_Grave <= event.key() <= keys.Key_Dead_Longsolidusoverlay
    edits = event.key() in (keys.Key_Backspace, keys.Key_Delete, keys.Key_Multi_key)
    pastes = event.matches(QKeySequence.StandardKey.Paste)
    return is_dead or edits or pastes or (bool(event.text()) and event.text().isprintable())


class _Symbols(QListWidget):
    """Rows of symbols that wrap like text, in just the height that they need."""

    typed = Signal(object)  # a QKeyEvent that is meant for the text

    def __init__(self) -> None:
        super().__init__()
        named(self, "symbol_list", "Symbols")
        self.setFont(code_font())
        self.setFlow(QListView.Flow.LeftToRight)
        self.setWrapping(True)
        self.setResizeMode(QListView.ResizeMode.Adjust)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # a click leaves the focus in the editor
        self.setSelectionMode(QListView.SelectionMode.NoSelection)
        self.setMouseTracking(True)
        self.setStyleSheet(_KEYS)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_Hover)

    def fit(self) -> None:
        self.doItemsLayout()
        if self.count():
            first, last = (self.visualItemRect(self.item(n)) for n in (0, self.count() - 1))
            self.setFixedHeight(last.bottom() - first.top() + 1)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.fit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Left and Right go on over the end of a row."""
        step = {Qt.Key.Key_Left.value: -1, Qt.Key.Key_Right.value: 1}.get(event.key())
        if step:
            self.setCurrentRow((self.currentRow() + step) % self.count())
        elif _is_typing(event):
            self.typed.emit(event)
        else:
            super().keyPressEvent(event)


class SymbolBar(QWidget):
    inserted = Signal(str)
    help_requested = Signal(str)
    left = Signal()

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        named(self, "symbol_bar", "Symbol bar")
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Maximum)
        self._meanings: dict[str, list[Topic]] = {}
        self.symbols = _Symbols()
        self.symbols.itemClicked.connect(self._insert)
        self.symbols.itemEntered.connect(self._explain)
        self.symbols.currentItemChanged.connect(self._explain)
        self.groups = named(QComboBox(), "symbol_groups", "Symbol category")
        self.groups.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.groups.addItems(list(_GROUPS))
        self.groups.currentTextChanged.connect(self._show_group)
        self.meaning = named(QLabel(), "symbol_meaning", "Meaning")
        self.meaning.setTextFormat(Qt.TextFormat.RichText)
        self.meaning.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.meaning.setFixedHeight(self.groups.sizeHint().height())
        for name, text, keys, run in (
            ("insert", "Insert", "Return; Enter", self._insert_current),
            ("help", "Help", "F1", lambda: self.help_requested.emit(self._current().text())),
            ("leave", "Leave", "Esc", self.left.emit),
        ):
            add_action(self.symbols, f"symbol_{name}", text, keys, run)
        grid = QGridLayout(self)
        grid.setContentsMargins(6, 2, 6, 2)
        grid.setHorizontalSpacing(10)
        grid.setVerticalSpacing(2)
        grid.addWidget(self.symbols, 0, 0, 1, 2)
        grid.addWidget(self.groups, 1, 0)
        grid.addWidget(self.meaning, 1, 1)
        grid.setColumnStretch(1, 1)
        self.setFocusProxy(self.symbols)
        self._show_group(self.groups.currentText())

    def _show_group(self, group: str) -> None:
        self._meanings = {}
        for topic in filter(_GROUPS[group], topics()):
            self._meanings.setdefault(topic.spelling, []).append(topic)
        metrics = QFontMetrics(self.symbols.font())
        self.symbols.clear()
        for spelling in self._meanings if group == "Symbols" else sorted(self._meanings):
            item, meanings = QListWidgetItem(spelling, self.symbols), self._meanings[spelling]
            item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
            width = metrics.horizontalAdvance(spelling.ljust(2, "0")) + 14
            item.setSizeHint(QSize(width, metrics.height() + 10))
            item.setToolTip("".join(map(_in_full, meanings)))
            names = ", ".join(topic.entry.name for topic in meanings)
            item.setData(Qt.ItemDataRole.AccessibleTextRole, f"{spelling} {names}")
        self.symbols.fit()
        self.meaning.setText("Hover over a symbol to see what it means, and click to insert it.")

    def _current(self) -> QListWidgetItem:
        return self.symbols.currentItem() or self.symbols.item(0)

    def _explain(self, item: QListWidgetItem | None) -> None:
        if item and item.text() in self._meanings:
            gap = "&nbsp;" * 3
            self.meaning.setText(f"{gap}│{gap}".join(map(_in_brief, self._meanings[item.text()])))

    def _insert_current(self) -> None:
        self._insert(self._current())

    def _insert(self, item: QListWidgetItem) -> None:
        """A word gets a space after it, or it would join what is typed next."""
        spelling = item.text()
        self.inserted.emit(spelling + " " * spelling[-1].isalpha())


def _code(text: str) -> str:
    family = html.escape(code_font().family(), quote=True)
    return f"<span style=\"font-family:'{family}'; white-space:pre\">{html.escape(text)}</span>"


def _title(topic: Topic) -> str:
    glyph = f" (APL {html.escape(topic.entry.glyph)})" if topic.entry.glyph else ""
    return f"<b>{html.escape(topic.entry.name)}</b>{glyph}"


def _in_brief(topic: Topic) -> str:
    return f"{_title(topic)}&nbsp; {_code(topic.entry.example or topic.usage)}"


def _in_full(topic: Topic) -> str:
    example = f"<br>{_code(topic.entry.example)}" if topic.entry.example else ""
    heading = f"{_code(topic.usage)}&nbsp; {_title(topic)}"
    return f"<p>{heading}<br>{html.escape(topic.entry.help)}{example}</p>"
