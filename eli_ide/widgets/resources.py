"""The icons, theme colours and style sheet that are shipped as files."""

import functools
import json
from collections.abc import Mapping
from pathlib import Path
from string import Template

from PySide6.QtGui import QColor, QIcon, QPainter

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the resources inside the package; a checkout has them beside it.
RESOURCES = (_PACKAGE if (_PACKAGE / "resources").is_dir() else _PACKAGE.parent) / "resources"
_BUTTON_SIZES = (16, 18, 20)


@functools.cache
def icon(name: str) -> QIcon:
    """The icons are drawn in middle tones, which stand out in both themes."""
    return QIcon(str(RESOURCES / "icons" / f"{name}.svg"))


@functools.cache
def dimmable_icon(name: str) -> QIcon:
    """It fades when disabled. Qt would lighten it, which on a dark ground makes it stand out."""
    result = QIcon(icon(name))
    for size in _BUTTON_SIZES:
        picture = icon(name).pixmap(size)
        with QPainter(picture) as painter:
            painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_DestinationIn)
            painter.fillRect(picture.rect(), QColor(0, 0, 0, 90))
        result.addPixmap(picture, QIcon.Mode.Disabled)
    return result


def read_theme(name: str) -> dict[str, str]:
    colours: dict[str, str] = json.loads((RESOURCES / "themes" / f"{name}.json").read_bytes())
    return colours


def style_sheet(colours: Mapping[str, str]) -> str:
    template = Template((RESOURCES / "themes" / "widgets.qss").read_text(encoding="utf-8"))
    return template.substitute(colours, icons=(RESOURCES / "icons").as_posix())
