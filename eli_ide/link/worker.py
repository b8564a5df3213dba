"""The window's handle on the interpreter, which runs in a thread of its own."""

import threading
from collections import deque
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from interp import Report, Session
from interp.errors import INDENT
from interp.frontends.link.channel import Channel
from interp.frontends.link.engine import Engine
from interp.frontends.link.messages import (
    Echo,
    Edit,
    Finished,
    Hint,
    Message,
    Mode,
    Off,
    Origin,
    Output,
    Plot,
    Prompt,
    Query,
    Reply,
    Request,
    Run,
    Snapshot,
    Working,
)
from interp.services.debugging import Explanation

_T = TypeVar("_T")
_PAUSE_MS = 8  # after printing, so that a flood leaves time for keys and painting
_STACK_BYTES = 32 * 2**20  # some systems give a thread too little for Python's recursion limit


class Worker(QObject):
    """Every signal is emitted on the GUI thread, in the order in which things happened."""

    submitting = Signal()  # a request is about to go in
    interrupting = Signal()  # for work on its thread that is not in the session
    activity_changed = Signal()  # `prompt`, `idle`, `stopping` or `waiting_lines` may differ
    prompted = Signal(object)  # Prompt
    printed = Signal(str)
    hinted = Signal(str)
    progressed = Signal(object)  # Progress, or None at the end
    echoed = Signal(object)  # Echo
    reported = Signal(object)  # Report
    finished = Signal(object)  # Finished
    changed = Signal(object)  # Snapshot
    edit_requested = Signal(str, str)  # name, text
    plot_requested = Signal(object)  # Chart
    explained = Signal(object)  # Explanation
    off_requested = Signal()
    _woken = Signal()

    def __init__(
        self, folder: Path | None = None, parent: QObject | None = None, *, hints: bool = True
    ) -> None:
        super().__init__(parent)
        self._channel = Channel(self._woken.emit)
        self._engine = Engine(self._channel, folder, hints=hints)
        self._arrived: deque[Message] = deque()
        self.prompt = Prompt()
        self.snapshot = self._engine.snapshot
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._deliver)
        self._woken.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        self._thread = threading.Thread(target=self._engine.serve, name="ELI", daemon=True)
        usual = threading.stack_size(_STACK_BYTES)
        self._thread.start()
        threading.stack_size(usual)

    def run(
        self,
        lines: Iterable[str],
        origin: Origin = Origin.COMMAND,
        done: Callable[[bool], None] | None = None,
    ) -> None:
        """Run lines in the console, when their turn comes. `interrupt` drops those that wait."""
        self._submit(Run(tuple(lines), origin, done))

    def ask(
        self,
        query: Callable[[Session], _T],
        reply: Callable[[_T], None],
        failed: Callable[[Report], None] | None = None,
    ) -> None:
        """Run `query` on the interpreter's thread in its turn, and call back on this one.

        Without `failed`, an error is shown in the console. If the query changed the workspace,
        `changed` follows the reply.
        """
        self._submit(Query(query, reply, failed))

    def set_width(self, characters: int) -> None:
        """Of the console, to which a long table is fitted."""
        self._engine.width = characters

    def _submit(self, request: Request) -> None:
        self.submitting.emit()
        self._channel.submit(request)
        self.activity_changed.emit()

    def interrupt(self) -> None:
        """Stop what runs, drop the lines that wait, and abandon a half-typed definition."""
        self.interrupting.emit()
        self._channel.stop(self._engine.session.interrupt)
        if self.prompt.mode is not Mode.INPUT and self.prompt.text != INDENT:
            self.ask(Session.cancel_input, lambda _: None)
        self.activity_changed.emit()

    @property
    def idle(self) -> bool:
        """Whether every request has been served, and all that came of it has been delivered."""
        return self._channel.idle and not self._arrived

    @property
    def running(self) -> bool:
        """Whether lines, and not just queries, may have made `snapshot` out of date."""
        return self._channel.running

    @property
    def stopping(self) -> bool:
        return self._channel.stopping

    @property
    def waiting_lines(self) -> int:
        return self._channel.waiting_lines

    def close(self) -> None:
        """Tell the thread to end. Nothing more is delivered."""
        self.interrupting.emit()
        self._channel.close(self._engine.session.interrupt)
        self._channel.collect()
        self._arrived.clear()

    def ended(self, seconds: float) -> bool:
        """Wait for the thread to end. One that is inside a long NumPy call cannot."""
        self._thread.join(seconds)
        return not self._thread.is_alive()

    def _deliver(self) -> None:
        if self._pause.isActive():
            return
        # A receiver may open a modal dialog and so come here again: the order is kept in `self`.
        self._arrived.extend(self._channel.collect())
        try:
            while self._arrived:
                self._dispatch(self._arrived.popleft())
        finally:
            if self._arrived:
                self._pause.start()
            self.activity_changed.emit()

    def _dispatch(self, message: Message) -> None:
        match message:
            case Output(text):
                texts = [text]
                while self._arrived and isinstance(following := self._arrived[0], Output):
                    texts.append(following.text)
                    self._arrived.popleft()
                self.printed.emit("".join(texts))
                self._pause.start()
            case Prompt():
                self.prompt = message
                self.prompted.emit(message)
            case Snapshot():
                self.snapshot = message
                self.changed.emit(message)
            case Hint(text):
                self.hinted.emit(text)
            case Working(progress):
                self.progressed.emit(progress)
            case Echo():
                self.echoed.emit(message)
            case Report():
                self.reported.emit(message)
            case Finished():
                self.finished.emit(message)
            case Edit(name, text):
                self.edit_requested.emit(name, text)
            case Plot(chart):
                self.plot_requested.emit(chart)
                self._pause.start()
            case Explanation():
                self.explained.emit(message)
            case Reply(callback, value):
                callback(value)
            case Off():
                self.off_requested.emit()
