"""Runs the real `eli-ide`, types standard input into it, and lives until it is killed."""

import sys

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from eli_ide.app import main
from eli_ide.shell.main_window import MainWindow
from tests.eli_ide.drive import enter


def type_ahead():
    window = next(w for w in QApplication.topLevelWidgets() if isinstance(w, MainWindow))
    if offer := QApplication.activeModalWidget():
        offer.reject()
    for line in sys.stdin.read().splitlines():
        enter(window, line)


if __name__ == "__main__":
    application = QApplication([])
    QTimer.singleShot(0, type_ahead)
    sys.exit(main([]))
