"""The colours that the views work out for themselves, against the window's two themes."""

import pytest
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QWidget

from eli_ide.widgets.colours import muted, shade
from eli_ide.widgets.labels import Label
from eli_ide.widgets.resources import read_theme, style_sheet


def luminance(colour):
    parts = (p / 12.92 if p <= 0.04045 else ((p + 0.055) / 1.055) ** 2.4 for p in colour.getRgbF())
    return sum(weight * part for weight, part in zip((0.2126, 0.7152, 0.0722), parts, strict=False))


def contrast(one, other):
    darker, lighter = sorted(map(luminance, (one, other)))
    return (lighter + 0.05) / (darker + 0.05)


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_muted_text_and_errors_can_be_read(qtbot, theme):
    colours, palette = read_theme(theme), QPalette()
    for role in "Base", "Text", "Window":
        palette.setColor(getattr(QPalette.ColorRole, role), QColor(colours[role.lower()]))
    assert contrast(muted(palette), shade(palette, 0.07)) >= 4.5
    holder, notice = QWidget(), Label()
    qtbot.addWidget(holder)
    notice.setParent(holder)
    notice.say("wrong", "error")
    holder.setStyleSheet(style_sheet(colours))
    notice.ensurePolished()
    assert contrast(notice.palette().windowText().color(), palette.window().color()) >= 4.5
