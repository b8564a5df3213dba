"""A user of the window, who has only the keyboard."""

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeySequence, QTextCursor
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog, QMessageBox
from shiboken6 import isValid

from eli_ide.editor.window import EditorWindow
from eli_ide.shell.main_window import MainWindow
from interp.frontends.link.messages import Mode

PATIENCE = 30_000  # milliseconds; only a failing test waits that long


class User:
    def __init__(self, qtbot, file=None):
        self.qtbot = qtbot
        self.window = MainWindow()
        self.console, self.worker = self.window.console, self.window.worker
        self.panels = self.window.panels
        self.window.start(file)
        self.turn_to(self.window)

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE)

    def settle(self):
        self.wait(lambda: self.worker.idle)

    def wait_for_mode(self, mode: Mode):
        self.wait(lambda: self.worker.prompt.mode is mode)

    def turn_to(self, window):
        """What a window manager does when a dialog closes, and the offscreen platform does not."""
        QApplication.processEvents()
        window.activateWindow()
        self.wait(lambda: QApplication.activeWindow() is window.window())
        if not window.isWindow():
            window.present()

    @property
    def focus(self):
        QApplication.processEvents()
        return QApplication.focusWidget()

    def press(self, *keys):
        for key in keys:
            combination = QKeySequence(key)[0]
            target = QApplication.activePopupWidget() or self.focus
            QTest.keyClick(target, combination.key(), combination.keyboardModifiers())

    def type(self, text):
        for character in text:
            key = {"\n": Qt.Key.Key_Return, "\t": Qt.Key.Key_Tab}.get(character, character)
            QTest.keyClick(QApplication.focusWidget() or self.focus, key)

    def enter(self, *lines):
        """Type each line, and give what the last one printed."""
        for line in lines:
            before = len(self.log)
            self.type(line + "\n")
            self.settle()
        return "\n".join(self.log[before + 1 :])

    def paste(self, text):
        QApplication.clipboard().setText(text)
        self.press("Ctrl+V")
        self.settle()

    @property
    def log(self):
        """The console's lines, less the prompt's."""
        return self.console.text().split("\n")[:-1]

    @property
    def prompt_line(self):
        return self.console.log.input_block.text()

    def editor(self):
        """Wait for an editor to come to the front, as a window or as a tab."""

        def focused():
            widget = QApplication.focusWidget()
            while widget and not isinstance(widget, EditorWindow):
                widget = widget.parentWidget()
            return widget

        self.wait(focused)
        return focused()

    def edit(self, header):
        self.enter(f"@.{header}")
        return self.editor()

    def back_at_console(self):
        self.wait(lambda: self.worker.idle and QApplication.focusWidget() is self.console)

    def dialog(self, kind=QDialog):
        self.wait(lambda: isinstance(QApplication.activeModalWidget(), kind))
        dialog = QApplication.activeModalWidget()
        self.turn_to(dialog)
        return dialog

    def answer(self, key):
        """Press a key in the question that is open, and give its text."""
        box = self.dialog(QMessageBox)
        text, parent = box.text(), box.parentWidget().window()
        self.press(key)
        self.wait(lambda: QApplication.activeModalWidget() is not box)
        self._return_to(parent)
        return text

    def accept(self, key="Return"):
        """Press a key that closes the dialog that is open."""
        dialog = self.dialog()
        parent = dialog.parentWidget().window()
        self.press(key)
        self.wait(lambda: QApplication.activeModalWidget() is not dialog)
        self._return_to(parent)

    def fill_in(self, text, kind=QFileDialog):
        """Type a file's name, or any other text, in the dialog that is open."""
        dialog = self.dialog(kind)
        parent = dialog.parentWidget().window()
        self.press("Ctrl+A")
        field = self.focus
        QTest.keyClicks(field, str(text))
        if popup := QApplication.activePopupWidget():
            popup.hide()
        QTest.keyClick(field, Qt.Key.Key_Return)
        self.wait(lambda: QApplication.activeModalWidget() is not dialog)
        self._return_to(parent)

    def _return_to(self, window):
        self.settle()
        another = isinstance(QApplication.activeWindow(), EditorWindow)
        shown = isValid(window) and window.isVisible()
        QApplication.processEvents()
        if shown and not another and not QApplication.activeModalWidget():
            window.activateWindow()  # the next dialog may come at any moment, and be first
            self.wait(lambda: window.isActiveWindow() or QApplication.activeModalWidget())

    def names(self):
        return [row[0] for row in self.panels.workspace.content.variables.texts()]

    def leave(self):
        while dialog := QApplication.activeModalWidget():
            dialog.reject()
        self.window.leave()
        assert self.worker.ended(PATIENCE / 1000)
        self.window.close()
        self.window.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def colour_at(block, position):
    """The colour of a character, by Qt's count, or None if it is plain."""
    for run in block.layout().formats():
        if run.start <= position < run.start + run.length:
            return run.format.foreground().color()
    return None


def marked(edit):
    """The position in its line, and the text, of each part that is highlighted."""
    cursors = [QTextCursor(each.cursor) for each in edit.extraSelections()]
    return sorted(
        (cursor.selectionStart() - cursor.block().position(), cursor.selectedText())
        for cursor in cursors
        if cursor.hasSelection()
    )
