"""Has copies taken at the right moments, and offers them back."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QMessageBox, QWidget

from eli_ide.link.worker import Worker
from eli_ide.recovery.folders import RecoveryFolder, claim_abandoned
from eli_ide.recovery.retention import RetentionPolicy
from eli_ide.recovery.writer import CopyWriter
from eli_ide.widgets import dialogs
from interp import Report
from interp.services.recovery import has_copy

MENU_ENTRY = "File > Recover a Workspace"

# Offers to save the workspace before what the text names, and then goes on, unless cancelled.
Guard = Callable[[str, Callable[[], object]], None]


class RecoveryManager(QObject):
    told = Signal(str)  # something that the user should read
    dropped = Signal()  # unsaved work was replaced, and its copy is kept
    _written = Signal(str)

    def __init__(self, parent: QWidget, worker: Worker) -> None:
        super().__init__(parent)
        self._parent = parent
        self._worker = worker
        self._writer = CopyWriter(self._written.emit)
        self._retention = RetentionPolicy(self._writer)
        self._last_request: object = None  # stands for ours, while none has been made after it
        self._asking = self._failing = False
        self._once_written: Callable[[], None] | None = None
        self._written.connect(self._note_outcome)
        worker.changed.connect(self._catch_up)
        worker.finished.connect(self._catch_up)
        worker.submitting.connect(self._go_first)

    # Taking copies

    def _catch_up(self) -> None:
        if self._last_request is None:
            self._ask()

    def _go_first(self) -> None:
        """The request may never return, and those ahead of it may change the workspace."""
        if not self._asking:
            if not self._worker.idle:
                self._catch_up()
            self._last_request = None

    def _ask(self, *, keep_dropped: bool = True) -> None:
        request = self._last_request = object()

        def answered(kept: bool) -> None:
            if self._last_request is request:
                self._last_request = None
            if kept:
                self.dropped.emit()

        def failed(report: Report) -> None:
            answered(False)
            self._note_outcome(report.message)

        self._asking = True
        self._worker.ask(
            partial(self._retention.follow, keep_dropped=keep_dropped), answered, failed
        )
        self._asking = False

    def run_discarding(self, line: str) -> None:
        """Run a command that replaces the workspace, which the user has agreed to lose."""
        self._worker.run([line])
        self._ask(keep_dropped=False)

    def _note_outcome(self, failure: str) -> None:
        if failure and not self._failing:
            self.told.emit(f"No recovery copy is being kept, so save often: {failure}.")
        self._failing = bool(failure)
        if waiting := self._once_written:
            self._once_written = None
            waiting()

    def close(self, *, keep: bool) -> None:
        self._once_written = None
        self._retention.close(keep=keep)

    # Offering them

    def offer_abandoned(self, guard: Guard) -> None:
        if abandoned := claim_abandoned():
            self._offer("ELI closed with unsaved work. Restore it?", [], abandoned, guard)

    def offer_all(self, guard: Guard) -> None:
        if any(map(self._writer.is_behind, self._retention.dropped)):
            self._once_written = partial(self.offer_all, guard)
            return
        dropped = [folder for folder in self._retention.dropped if has_copy(folder.path)]
        if (abandoned := claim_abandoned()) or dropped:
            self._offer("These workspaces were not saved.", dropped, abandoned, guard)
        else:
            text = (
                "There is nothing to recover. Unsaved work appears here after a crash, "
                "or when )clear, )load or )fload discards it."
            )
            dialogs.show_message(self._parent, text, QMessageBox.Icon.Information)

    def _offer(
        self, text: str, own: list[RecoveryFolder], abandoned: list[RecoveryFolder], guard: Guard
    ) -> None:
        from eli_ide.recovery.dialog import RecoveryDialog

        def discard(folder: RecoveryFolder) -> None:
            self._retention.discard(folder)
            if folder in abandoned:
                abandoned.remove(folder)

        def decided(accepted: int) -> None:
            chosen = dialog.chosen if accepted else None
            for folder in abandoned:
                folder.release()
            if chosen:
                guard("restoring the copy", lambda: self._restore(chosen))
            if not own and any(folder is not chosen for folder in abandoned):
                self.told.emit(f"Unsaved work is still kept under {MENU_ENTRY}.")

        dialog = RecoveryDialog(self._parent, text, own + abandoned)
        dialog.discarded.connect(discard)
        dialog.finished.connect(decided)
        dialogs.show(dialog)

    def _restore(self, folder: RecoveryFolder) -> None:
        def failed(report: Report) -> None:
            if folder not in self._retention.dropped:
                folder.release()
            dialogs.show_message(
                self._parent, f"Nothing was restored: {report.message or report.kind}."
            )

        if folder.claim():
            self._worker.ask(
                lambda session: self._retention.restore(session, folder),
                lambda _: self.told.emit("The workspace is restored. It has not been saved."),
                failed,
            )
        else:
            dialogs.show_message(self._parent, "Another window is using this copy.")
