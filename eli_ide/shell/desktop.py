"""The window's dealings with the desktop, and with the terminal that started it."""

import os
import re
import signal
import sys
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, QSocketNotifier, QStandardPaths
from PySide6.QtGui import QGuiApplication

from eli_ide.widgets.resources import RESOURCES

_NAME = "eli-ide"


def _entry() -> Path:
    folder = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.ApplicationsLocation)
    return Path(folder) / f"{_NAME}.desktop"


def identify() -> None:
    """Some desktops complain of a program that names an entry which they do not have."""
    QGuiApplication.setApplicationName(_NAME)
    if _entry().exists():
        QGuiApplication.setDesktopFileName(_NAME)


def install() -> str:
    """Write a desktop entry that starts this very installation, and say what came of it."""
    python = re.sub(r'(["`$\\])', r"\\\1", sys.executable).replace("\\", "\\\\").replace("%", "%%")
    text = (RESOURCES / _entry().name).read_text(encoding="utf-8")
    module = "" if getattr(sys, "frozen", False) else " -P -m eli_ide"
    text = text.replace(f"Exec={_NAME}", f'Exec="{python}"{module}')
    text = text.replace(f"Icon={_NAME}", f"Icon={RESOURCES / 'icons' / _NAME}.svg")
    try:
        _entry().parent.mkdir(parents=True, exist_ok=True)
        _entry().write_text(text, encoding="utf-8")
    except OSError as error:
        return f"{_entry()} could not be written: {error.strerror}."
    return f"ELI is now in the applications menu. Delete {_entry()} to remove it."


def on_terminal_interrupt(owner: QObject, act: Callable[[], object]) -> None:
    """Python sees a signal only while it runs, so a pipe wakes it from inside Qt's loop."""
    if sys.platform == "win32":  # where a program with windows has no terminal
        return
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    signal.set_wakeup_fd(writer)
    signal.signal(signal.SIGINT, lambda *_: None)
    notifier = QSocketNotifier(reader, QSocketNotifier.Type.Read, owner)
    notifier.activated.connect(lambda: os.read(reader, 1)[0] == signal.SIGINT and act())
