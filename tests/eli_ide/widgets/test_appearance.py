import itertools

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QColor, QFontInfo, QGuiApplication, QPalette, QTextDocument
from PySide6.QtWidgets import (
    QApplication,
    QDockWidget,
    QFileDialog,
    QLabel,
    QMenu,
    QToolTip,
    QTreeView,
)

from eli_ide.widgets.resources import RESOURCES, icon, read_theme

CODE = "text comment keyword builtin number string symbol primitive operator function global label"
PAIRS = [
    *itertools.product(
        f"{CODE} error".split(), ["base", "current_line", "failing_line", "paused_line", "bracket"]
    ),
    *itertools.product(
        ["text", "muted", "error", "warning", "success", "accent"], ["base", "window"]
    ),
    *itertools.product(
        ["text"], ["selection", "hover", "button", "alternate", "failing_span", "paused_span"]
    ),
    ("warning", "paused_line"),
    ("muted", "alternate"),
    ("on_accent", "accent"),
]


def contrast(*colours):
    """As WCAG 2 defines it."""

    def luminance(colour):
        parts = QColor(colour).getRgbF()[:3]
        linear = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in parts]
        return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]

    dark, light = sorted(map(luminance, colours))
    return (light + 0.05) / (dark + 0.05)


@pytest.mark.parametrize("name", ["light", "dark"])
def test_every_colour_of_text_stands_out_from_its_ground(name):
    theme = read_theme(name)
    assert [pair for pair in PAIRS if contrast(*map(theme.get, pair)) < 4.5] == []


def test_a_theme_reaches_open_text_and_popups(user):
    user.type("s\t")
    for name in "dark", "light":
        user.window.commands[f"theme_{name}"].trigger()
        QApplication.processEvents()
        theme = read_theme(name)
        for widget in user.console, user.console.suggestions, user.window.findChild(QMenu):
            picture = widget.grab().toImage()
            assert picture.pixelColor(3, picture.height() - 3).name() in (
                theme["base"],
                theme["selection"],
            )
        tips = QToolTip.palette()
        assert contrast(tips.toolTipText().color(), tips.toolTipBase().color()) >= 4.5
        assert user.console.palette().color(QPalette.ColorRole.Text).name() == theme["text"]


def test_the_theme_follows_the_system_until_one_is_chosen(user, monkeypatch):
    hints, appearance = QGuiApplication.styleHints(), user.window.appearance
    monkeypatch.setattr(type(hints), "colorScheme", lambda _: Qt.ColorScheme.Dark)
    hints.colorSchemeChanged.emit(Qt.ColorScheme.Dark)
    assert appearance.colour("base").name() == read_theme("dark")["base"]
    user.window.commands["theme_light"].trigger()
    assert appearance.colour("base").name() == read_theme("light")["base"]


def test_code_is_monospaced_and_every_icon_draws(user):
    assert QFontInfo(user.console.font()).fixedPitch()
    assert [p.name for p in RESOURCES.glob("icons/*") if icon(p.stem).pixmap(20).isNull()] == []
    icons = [action.icon() for action in user.window.actions() if not action.icon().isNull()]
    assert all(each.pixmap(20).width() for each in icons)


def test_every_dock_and_action_is_named_and_in_a_menu(user):
    user.window.editors.edit_script()
    user.window.editors.show_function()
    for window in user.window, *user.window.editors.windows:
        assert window.menuBar().actions()[-1].text() == "&Help"
        for action in window.actions():
            assert action.objectName()
            assert action.text()
            assert any(isinstance(each, QMenu) for each in action.associatedObjects())
        for menu in window.findChildren(QMenu):
            texts = [action.text().lower() for action in menu.actions()]
            letters = [text[text.index("&") + 1] for text in texts if "&" in text]
            assert len(letters) == len(set(letters)), texts
    for dock in user.window.findChildren(QDockWidget):
        assert dock.objectName()
        assert dock.accessibleName()
    assert user.window.findChild(QAction, "stop")


def test_the_users_text_is_never_markup(user):
    user.paste("v<-'<b>a long and bold text</b>'\n@.f\n->'<i>why</i>'\n@.\nf\n")
    view = user.panels.workspace.content.variables
    document = QTextDocument()
    document.setHtml(view.model().index(0, 4).data(Qt.ItemDataRole.ToolTipRole))
    assert "<b>a long" in document.toPlainText()
    for label in user.window.findChildren(QLabel):
        assert "<" not in label.text() or label.textFormat() == Qt.TextFormat.PlainText


def test_a_restored_window_lands_on_a_screen_that_exists(start):
    user = start()
    user.window.move(9000, -7000)
    user.window.leave()
    window = start().window
    assert QApplication.screenAt(window.geometry().center())
    assert window.screen().geometry().contains(window.geometry().topLeft())


def test_a_file_dialog_shows_sizes_and_dates_whole(user, folder):
    (folder / "work.eli").write_bytes(bytes(888_888))
    user.press("Ctrl+O")
    files = user.dialog(QFileDialog).findChild(QTreeView)
    user.wait(lambda: files.model().rowCount(files.rootIndex()))
    user.wait(lambda: all(files.columnWidth(n) >= files.sizeHintForColumn(n) for n in range(4)))
    assert files.model().index(0, 1, files.rootIndex()).data().endswith(" KiB")
