"""What the two dialogs share: a file field, a notice, and work that Cancel stops."""

import os
import threading
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QPushButton,
    QWidget,
)

from eli_ide.link.queries import Ask, while_alive
from eli_ide.widgets.accessibility import named
from eli_ide.widgets.dialogs import ensure_folder, file_dialog
from eli_ide.widgets.labels import Label
from eli_ide.widgets.progress import ProgressBar
from interp import Interrupt, Progress, Report, Session

T = TypeVar("T")


class Job:
    """A query that can be called off without interrupting anything but itself."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._cancelled = False
        self._running_in: Session | None = None

    def run(self, session: Session, query: Callable[[Session], T]) -> T:
        with self._lock:
            if self._cancelled:
                raise Interrupt
            self._running_in = session
        try:
            return query(session)
        finally:
            with self._lock:
                self._running_in = None
                if self._cancelled:
                    session.clear_interrupt()

    def cancel(self) -> None:
        with self._lock:
            self._cancelled = True
            if self._running_in:
                self._running_in.interrupt()


class TableDialog(QDialog):
    performed = Signal(str)  # the ELI line that would do the same again

    def __init__(self, ask: Ask, verb: str, parent: QWidget | None) -> None:
        super().__init__(parent)
        self.prefix = verb.lower()
        named(self, f"{self.prefix}_dialog", f"{verb} table")
        self.setWindowTitle(f"{verb} Table")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.ask = while_alive(self, ask)
        self.folder = Path()  # the workspace folder, once the session has told it
        self._job: Job | None = None
        self.notice = named(Label(overflow="wrap"), f"{self.prefix}_notice", "Status")
        self.progress = named(ProgressBar(), f"{self.prefix}_progress", "Progress")
        self.progress.hide()
        self.file = named(QLineEdit(), f"{self.prefix}_file", "File")
        browse = named(QPushButton("&Browse…"), f"{self.prefix}_browse", "Browse")
        browse.setAutoDefault(False)
        browse.clicked.connect(self.browse)
        self.file_row = QHBoxLayout()
        self.file_row.addWidget(self.file, 1)
        self.file_row.addWidget(browse)
        self.buttons = named(QDialogButtonBox(), f"{self.prefix}_buttons", "Buttons")
        self.go = self.buttons.addButton(verb, QDialogButtonBox.ButtonRole.AcceptRole)
        self.cancel = self.buttons.addButton("Cancel", QDialogButtonBox.ButtonRole.RejectRole)
        named(self.go, f"{self.prefix}_go", verb).setDefault(True)
        named(self.cancel, f"{self.prefix}_cancel", "Cancel")
        self.buttons.accepted.connect(self.proceed)
        self.buttons.rejected.connect(self.reject)

    @property
    def path(self) -> Path:
        name = self.file.text().strip()
        if name.startswith('"') and name.endswith('"'):  # as Copy as Path gives it on Windows
            name = name[1:-1]
        return self.folder / os.path.expanduser(name)  # noqa: PTH111

    @property
    def busy(self) -> bool:
        return self._job is not None

    def browse(self) -> None:
        raise NotImplementedError

    def proceed(self) -> None:
        raise NotImplementedError

    def chooser(self) -> QFileDialog:
        folder = ensure_folder(self.folder)
        start = self.path if self.file.text().strip() else folder
        chooser = file_dialog(self, self.windowTitle(), str(start))
        chooser.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        return named(chooser, f"{self.prefix}_chooser", "Choose a file")

    def work(self, doing: str, query: Callable[[Session], T], done: Callable[[T], None]) -> None:
        """A failure is shown, and the dialog stays open for another try."""
        self._job = job = Job()

        def succeeded(answer: T) -> None:
            self._job = None
            done(answer)

        def failed(report: Report) -> None:
            self._job = None
            self.fail(report)

        self.notice.say(doing)
        self.ask(lambda session: job.run(session, query), succeeded, failed)

    def show_progress(self, progress: Progress | None) -> None:
        self.progress.follow(progress)
        self.progress.setVisible(progress is not None)
        if progress:
            self.notice.say(str(progress))

    def fail(self, report: Report) -> None:
        self.notice.show_error(report)

    def reject(self) -> None:
        if self._job:
            self._job.cancel()
        super().reject()


def label_for(text: str, field: QWidget) -> QLabel:
    label = QLabel(text)
    label.setBuddy(field)
    return label
