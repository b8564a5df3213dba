"""Runs the real `eli-ide` in a process of its own, and plays one scene in it.

python -m tests.eli_ide.drive SCENE [ARGUMENT ...]
"""

import os
import signal
import subprocess
import sys

from PySide6.QtCore import QPoint, QRect, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QLabel, QLineEdit, QMenuBar

from eli_ide.app import main
from eli_ide.shell.main_window import MainWindow
from interp.storage.folders import user_folder

# A scene yields each condition that it waits for.


def enter(window, line):
    QTest.keyClicks(window.console, line)
    QTest.keyClick(window.console, Qt.Key.Key_Return)


def quit_during(window, line, answer):
    enter(window, ")wsid work")
    enter(window, f"a<-1;{line}")
    yield lambda: "\ngo\n" in window.console.text()
    window.commands["quit"].trigger()
    yield QApplication.activeModalWidget
    box = QApplication.activeModalWidget()
    print(box.text(), flush=True)
    next(button for button in box.buttons() if button.text() == answer).click()


def off(window):
    enter(window, ")off")
    yield lambda: True


def terminal_interrupt(window):
    signal.raise_signal(signal.SIGINT)
    yield lambda: True


def crash(window):
    enter(window, "@.z<-precious")
    yield lambda: window.editors.windows
    QTest.keyClicks(window.editors.windows[0].editor, "z<-42")
    yield lambda: any(b"42" in p.read_bytes() for p in user_folder("state").glob("*/[!.]*.json"))
    os._exit(9)


def finish_suspended(window, name):
    enter(window, f")load {name}")
    yield lambda: window.worker.idle and window.isActiveWindow()
    panel = window.panels.stack.content.panel
    counter = next(row[1] for row in panel.locals.texts() if row[0] == "i")
    print(*panel.calls.texts()[0], counter, panel.source.editor.breakpoints.condition_at(3))
    QTest.keyClick(window.console, Qt.Key.Key_F5)
    yield lambda: window.worker.idle
    print(window.console.text().split("\n")[-2], flush=True)
    window.leave()


def real_keys(window, *lines):
    """Prints what each run of keys types, when X11 delivers them."""
    window.activateWindow()
    yield window.isActiveWindow
    for count, keys in enumerate(lines, 1):
        subprocess.run(["xdotool", "key", *keys.split(), "Return"], check=True)
        yield lambda count=count: len(window.history.entries) == count
        print(window.history.entries[-1], flush=True)
    window.leave(keep_workspace=False)


def find_clipping(window):
    window.worker.run(["@.f x", "1%x", "@.", "f 0"])
    yield lambda: window.worker.idle
    window.editors.edit_script()
    window.editors.edit_function("f")
    yield lambda: window.worker.idle
    for top in window, *window.editors.windows:
        top.find_bar.open(replacing=top is not window)
        yield lambda: True
        if not top.screen().availableGeometry().contains(top.geometry()):
            print(top.objectName(), "is not wholly on the screen")
        for kind in QAbstractButton, QLabel, QLineEdit, QMenuBar:
            for widget in top.findChildren(kind):
                place = QRect(widget.mapTo(top, QPoint()), widget.size())
                shown = widget.isVisible() and top.rect().intersects(place)
                if shown and (_squeezed(widget) or not top.rect().contains(place)):
                    print(widget, widget.accessibleName(), "is clipped")
    window.leave(keep_drafts=False)


def _squeezed(widget):
    if isinstance(widget, QLabel) and widget.wordWrap():
        return widget.height() < widget.heightForWidth(widget.width())
    least = widget.minimumSizeHint()
    any_width = widget.sizePolicy().horizontalPolicy() == widget.sizePolicy().Policy.Ignored
    fixed = widget.minimumSize() == widget.maximumSize() or isinstance(widget.parent(), QLineEdit)
    narrow = widget.width() < least.width() and not any_width
    return not fixed and (narrow or widget.height() < least.height())


def play(scene, *arguments):
    window = next(w for w in QApplication.topLevelWidgets() if isinstance(w, MainWindow))
    steps = globals()[scene](window, *arguments)

    def proceed(condition):
        if condition():
            condition = next(steps, None)
        if condition:
            QTimer.singleShot(10, lambda: proceed(condition))

    proceed(lambda: True)


if __name__ == "__main__":
    application = QApplication([])
    QTimer.singleShot(0, lambda: play(*sys.argv[1:]))
    sys.exit(main([]))
