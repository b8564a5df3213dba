"""Hosts one view without the main window."""

from concurrent.futures import ThreadPoolExecutor

from PySide6.QtCore import QObject, Qt, Signal

from interp import Halt


class Desk(QObject):
    """A session on a thread of its own, as the window has it."""

    _answered = Signal(object)
    idle = Signal()

    def __init__(self, eli, qtbot):
        super().__init__()
        self.eli, self.qtbot = eli, qtbot
        self.thread_pool = ThreadPoolExecutor(1)
        self.pending = self.asked = 0
        self.is_closed = False
        self.shown = []
        self._answered.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def ask(self, query, reply, failed=None):
        if self.is_closed:  # a view's timer can outlive its test
            return
        self.pending += 1
        self.asked += 1
        self.thread_pool.submit(self._answer, query, reply, failed)

    def _answer(self, query, reply, failed):
        try:
            answer = query(self.eli.session)
        except Halt as halt:
            answer, reply = halt.report, failed
        except Exception as fault:
            answer, reply = fault, _throw
        self._answered.emit(lambda: reply(answer))

    def _deliver(self, callback):
        try:
            callback()
        finally:
            self.pending -= 1
            if not self.pending:
                self.idle.emit()

    def close(self):
        self.is_closed = True
        self.thread_pool.shutdown()

    def settle(self):
        while self.pending:
            with self.qtbot.waitSignal(self.idle, timeout=30_000):
                pass

    def __call__(self, *lines):
        self.settle()
        return self.eli(*lines)

    def show(self, widget, width=640, height=420):
        self.qtbot.addWidget(widget)
        self.shown.append(widget)  # as garbage, it might be destroyed on the other thread
        widget.resize(width, height)
        with self.qtbot.waitActive(widget):
            widget.show()
            widget.activateWindow()
        self.settle()
        widget.setFocus()
        return widget


def _throw(fault):
    raise fault
