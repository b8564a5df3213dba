"""The main window's status bar."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QStatusBar

from eli_ide.link.worker import Worker
from eli_ide.widgets.buttons import tool_button
from eli_ide.widgets.formatting import pluralize
from eli_ide.widgets.labels import Label
from eli_ide.widgets.progress import ProgressBar
from interp import Progress
from interp.frontends.link.messages import Finished, Mode

_NOTICEABLE_MS = 100  # shorter work changes nothing here, so that the bar does not flicker
_LONG_MS = 500
_TONES = {
    Mode.READY: "success",
    Mode.SUSPENDED: "warning",
    Mode.BUSY: "accent",
    Mode.INPUT: "warning",
}


def duration_text(seconds: float) -> str:
    if seconds < 0.9995:
        return f"{max(seconds * 1000, 0.1):.{1 if seconds < 0.01 else 0}f} ms"
    return f"{seconds:.2f} s" if seconds < 60 else f"{seconds // 60:.0f} min {int(seconds % 60)} s"


class StatusBar(QStatusBar):
    def __init__(self, worker: Worker, stop: QAction) -> None:
        super().__init__(sizeGripEnabled=False)
        self.setAccessibleName("Status")
        self._worker = worker
        self._busy = False
        self.state, self.waiting = Label(tone=_TONES[Mode.READY]), Label()
        self.hint = Label(overflow="elide")
        self.origin, self.calls, self.time = Label(), Label(), Label()
        self.progress = ProgressBar()
        self.progress.setFixedWidth(120)
        self.stop_button = tool_button(stop)
        self.stop_button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.setMinimumHeight(self.stop_button.sizeHint().height() + 6)
        for widget in self.state, self.progress, self.stop_button, self.waiting:
            self.addWidget(widget)
        self.addWidget(self.hint, 1)
        for label, meaning in (
            (self.time, "How long the last line took"),
            (self.calls, "The depth of the stack"),
            (self.origin, "The index origin"),
        ):
            label.setToolTip(meaning)
            self.addPermanentWidget(label)
        self._noticeable = QTimer(self, singleShot=True, interval=_NOTICEABLE_MS)
        self._long = QTimer(self, singleShot=True, interval=_LONG_MS)
        for signal in self._noticeable.timeout, self._long.timeout, worker.activity_changed:
            signal.connect(self._show)
        worker.prompted.connect(self._note_mode)
        worker.finished.connect(self._show_time)
        worker.progressed.connect(self._show_progress)
        worker.echoed.connect(lambda: self.hint.say(""))
        self._show()

    def _note_mode(self) -> None:
        self._busy = self._worker.prompt.mode is Mode.BUSY
        for timer in self._noticeable, self._long:
            timer.start() if self._busy else timer.stop()

    def _show(self) -> None:
        worker, mode = self._worker, self._worker.prompt.mode
        if not self._noticeable.isActive():
            if worker.stopping:
                self.state.say("● Stopping when this step ends…", "warning")
            else:
                self.state.say(f"● {mode.value}", _TONES[mode])
            waiting = worker.waiting_lines if mode in (Mode.BUSY, Mode.INPUT) else 0
            self.waiting.say(f"{pluralize(waiting, 'line')} waiting" if waiting else "")
        long = self._busy and not self._long.isActive()
        self.progress.setVisible(long)
        self.stop_button.setVisible(long or mode is Mode.INPUT)
        self.origin.say(f"[]IO {worker.snapshot.origin}")
        self.calls.say(f")SI {worker.snapshot.depth:,}")

    def _show_progress(self, progress: Progress | None) -> None:
        self.progress.follow(progress)
        self.hint.say(str(progress) if progress else "")

    def _show_time(self, finished: Finished) -> None:
        self.time.say(duration_text(finished.seconds))
