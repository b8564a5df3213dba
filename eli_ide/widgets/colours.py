"""Colours worked out from a palette, for what is painted by hand."""

from PySide6.QtGui import QColor, QPalette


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
