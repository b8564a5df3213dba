"""Has copies taken at the right moments, and offers them back."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QMessageBox, QWidget

from eli_ide import dialogs
from eli_ide.recovery.keeper import Keeper
from eli_ide.recovery.places import Place, claim_abandoned
from eli_ide.recovery.writer import Writer
from eli_ide.worker import Worker
from interp import Report
from interp.recovery import has_copy

MENU_ENTRY = "File > Recover a Workspace"

# Offers to save the workspace before what the text names, and then goes on, unless cancelled.
Guard = Callable[[str, Callable[[], object]], None]


class Recovery(QObject):
    told = Signal(str)  # something that the user should read
    dropped = Signal()  # unsaved work was replaced, and its copy is kept
    _written = Signal(str)

    def __init__(self, window: QWidget, worker: Worker) -> None:
        super().__init__(window)
        self._window = window
        self._worker = worker
        self._writer = Writer(self._written.emit)
        self._keeper = Keeper(self._writer)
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
        self._worker.ask(partial(self._keeper.follow, keep_dropped=keep_dropped), answered, failed)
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
        self._keeper.close(keep=keep)

    # Offering them

    def offer_abandoned(self, guard: Guard) -> None:
        if abandoned := claim_abandoned():
            self._offer("ELI ended with unsaved work. Restore it?", [], abandoned, guard)

    def offer_all(self, guard: Guard) -> None:
        if any(map(self._writer.is_behind, self._keeper.dropped)):
            self._once_written = partial(self.offer_all, guard)
            return
        dropped = [place for place in self._keeper.dropped if has_copy(place.folder)]
        if (abandoned := claim_abandoned()) or dropped:
            self._offer("These workspaces were not saved.", dropped, abandoned, guard)
        else:
            text = (
                "There is nothing to recover. Unsaved work appears here after a crash, "
                "or when )clear, )load or )fload drops it."
            )
            dialogs.tell(self._window, text, QMessageBox.Icon.Information)

    def _offer(self, text: str, own: list[Place], abandoned: list[Place], guard: Guard) -> None:
        from eli_ide.recovery.offer import Offer

        def discard(place: Place) -> None:
            self._keeper.discard(place)
            if place in abandoned:
                abandoned.remove(place)

        def decided(accepted: int) -> None:
            chosen = offer.chosen if accepted else None
            for place in abandoned:
                place.release()
            if chosen:
                guard("restoring the copy", lambda: self._restore(chosen))
            if not own and any(place is not chosen for place in abandoned):
                self.told.emit(f"Unsaved work is still kept under {MENU_ENTRY}.")

        offer = Offer(self._window, text, own + abandoned)
        offer.discarded.connect(discard)
        offer.finished.connect(decided)
        dialogs.show(offer)

    def _restore(self, place: Place) -> None:
        def failed(report: Report) -> None:
            if place not in self._keeper.dropped:
                place.release()
            dialogs.tell(self._window, f"Nothing was restored: {report.message or report.kind}.")

        if place.claim():
            self._worker.ask(
                lambda session: self._keeper.restore(session, place),
                lambda _: self.told.emit("The workspace is restored. It has not been saved."),
                failed,
            )
        else:
            dialogs.tell(self._window, "Another window has taken this copy.")
