"""What runs on the interpreter's thread. It knows the session and the channel, and no Qt."""

import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

from interp import EliError, Exit, Host, Interrupt, Progress, Report, Session
from interp.errors import INDENT
from interp.frontends.link.channel import Channel
from interp.frontends.link.messages import (
    Echo,
    Edit,
    Finished,
    Hint,
    Mode,
    Off,
    Origin,
    Output,
    Plot,
    Prompt,
    Query,
    Reply,
    Run,
    Snapshot,
    Working,
)
from interp.saving.scripts import Scripts
from interp.services.debugging import Debugger
from interp.services.sources import ScriptBreakpoints, column_names, functions_of
from interp.storage.faults import as_halt
from interp.syntax.reader import join_continued, opening_del
from interp.undo.checkpoints import Revision

LONGEST_LINE = 10_000
CUT_MARK = " … (the rest of this line is not shown)"
_LINES_PER_MESSAGE = 100
_FRAMES_AT_EACH_END = 100
_QUAD_PROMPT = "[]:".ljust(len(INDENT))


def _cut(line: str, room: int = LONGEST_LINE) -> str:
    if len(line) <= room:
        return line
    return line[:room] + CUT_MARK if room >= 0 else ""


class Engine(Host):
    interactive = shows_hints = offers_reload = True

    def __init__(self, channel: Channel, folder: Path | None, *, hints: bool = True) -> None:
        self._channel = channel
        self.session = Session(self, folder)
        self.session.hints = hints
        self._debugger = Debugger(self.session)
        self.snapshot = Snapshot(self.session.folder, hints=hints)
        self._off = False
        self._column = 0  # how much of an unfinished line of output has been written
        self._lines: deque[str] = deque()  # the rest of the `Run` being served
        self._confirmed = False

    def serve(self) -> None:
        while (request := self._channel.take()) is not None:
            self.session.clear_interrupt()
            if self._channel.stopping:
                self.session.interrupt()
            self._channel.post(Prompt(Mode.BUSY, self._prompt()))
            with self._surviving():
                if isinstance(request, Run):
                    self._run(request)
                else:
                    self._answer(request)
            del request  # it may hold a large value, which could then not be changed in place
            self._column = 0
            mode = Mode.SUSPENDED if self.snapshot.depth else Mode.READY
            self._channel.finish(Prompt(mode, self._prompt()))
            if self._off:  # only now, so that the window finds nothing running
                self._off = False
                self._channel.post(Off())

    @contextmanager
    def _surviving(self) -> Iterator[None]:
        """Nothing may end this thread, and a library's panic is no `Exception`."""
        try:
            yield
        except SystemExit:
            self._off = True
        except BaseException as error:
            self.report(as_halt(error).report)

    def _prompt(self) -> str:
        pending = self.session.pending
        if pending is None:
            return INDENT
        return f"[{len(pending)}] ".ljust(len(INDENT)) if self.session.defining else "  ... "

    def _run(self, run: Run) -> None:
        start, succeeded = time.perf_counter(), True
        if not run.origin.is_input:
            self.session.cancel_input()
        self._lines = deque(run.lines if run.origin is Origin.TYPED else join_continued(run.lines))
        self._confirmed = run.origin is Origin.CONFIRMED
        is_example = run.origin is Origin.EXAMPLE
        with self._surviving(), self.session.trying_out() if is_example else nullcontext():
            while self._lines and succeeded:
                succeeded = False  # unless the line comes to its end
                if not self._channel.stopping:
                    succeeded = self._feed(self._lines.popleft(), run.origin)
        self._lines.clear()
        finished = Finished(succeeded, time.perf_counter() - start)
        self._publish()
        self._channel.post(finished)
        if run.done:
            self._channel.post(Reply(run.done, succeeded))

    def _feed(self, line: str, origin: Origin) -> bool:
        self._echo(self._prompt(), line)
        typed = origin is Origin.TYPED and self.session.pending is None
        header = opening_del(line) if typed else None
        try:
            if origin is Origin.EXPLAINED:
                explanation = self._debugger.explain(line)
                self._channel.post(explanation)
                return explanation.failure is None
            if header is None:
                return self.session.feed(line)
        except Exit as ended:
            self.note(f"the program ended with exit status {ended.code}")
            self._lines.clear()
            return not ended.code
        self.edit(*(self.session.editable(header) if header else ("", "")))
        return True

    def _answer(self, query: Query) -> None:
        self.shows_hints = False  # they are for lines in the console, not for what a panel asks
        try:
            self._channel.post(Reply(query.reply, query.query(self.session)))
        except SystemExit as ended:
            self._off = not isinstance(ended, Exit)
        except BaseException as error:
            report = as_halt(error).report
            self._channel.post(Reply(query.failed, report) if query.failed else report)
        self.shows_hints = True
        self._publish()

    def _publish(self) -> None:
        self.session.clear_interrupt()
        try:
            snapshot = self._take_snapshot()
        except Interrupt:
            self._publish()
            return
        except BaseException as error:
            self.report(as_halt(error).report)
            return
        if snapshot != self.snapshot:
            self.snapshot = snapshot
            self._channel.post(snapshot)

    def _take_snapshot(self) -> Snapshot:
        session = self.session
        depth = session.depth
        oldest = max(_FRAMES_AT_EACH_END, depth - _FRAMES_AT_EACH_END)
        return Snapshot(
            session.folder,
            session.name,
            session.path,
            session.modified,
            session.settings["[]IO"],
            session.variables(),
            session.functions(),
            depth,
            (
                *enumerate(session.stack(0, _FRAMES_AT_EACH_END)),
                *enumerate(session.stack(oldest), oldest),
            ),
            self._debugger.all_breakpoints(),
            self._debugger.profile(),
            session.hints,
            session.undo_label,
            session.redo_label,
            self._debugger.can_step_back,
            self._debugger.stops_at_caught,
            functions_of(session),
            column_names(session),
            ScriptBreakpoints(session).all(),
            session.workspace.state(Scripts).loaded,
            session.workspace.state(Revision).number,
        )

    def _echo(self, prompt: str, line: str) -> None:
        self._column = 0
        self._channel.post(Echo(prompt, _cut(line)))

    # What the interpreter asks of its host

    def write(self, text: str) -> None:
        for piece in self._pieces(text):
            if self._channel.stopping:
                return
            if piece:
                self._channel.post(Output(piece))

    def _pieces(self, text: str) -> Iterator[str]:
        """The text in portions that are quick to draw, with each long line cut."""
        *whole, rest = text.split("\n")
        portion, size = [], 0
        for line in whole:
            portion.append(_cut(line, LONGEST_LINE - self._column) + "\n")
            size, self._column = size + len(line), 0
            if len(portion) == _LINES_PER_MESSAGE or size > LONGEST_LINE:
                yield "".join(portion)
                portion, size = [], 0
        portion.append(_cut(rest, LONGEST_LINE - self._column))
        self._column += len(rest)
        yield "".join(portion)

    def report(self, report: Report) -> None:
        self._column = 0
        self._channel.post(report._replace(kind=_cut(report.kind), message=_cut(report.message)))

    def echo(self, line: str) -> None:
        self._echo(INDENT, line)

    def confirm(self, question: str) -> bool:
        return self._confirmed or super().confirm(question)

    def show_hint(self, text: str) -> None:
        self._column = 0
        self._channel.post(Hint(_cut(text)))

    def show_progress(self, progress: Progress | None) -> None:
        self._channel.post(Working(progress))

    def standard_input(self) -> Iterator[bytes]:
        raise EliError("file error", "the window has no standard input; name a file")

    def read(self, *, evaluated: bool) -> str:
        prompt = _QUAD_PROMPT if evaluated else ""
        if not self._lines:
            self._await_lines(prompt)
        line = self._lines.popleft()
        if evaluated:
            self._echo(prompt, line)
        else:
            self.write(line + "\n")
        return line

    def _await_lines(self, prompt: str) -> None:
        """Queries are answered meanwhile, so that editors and viewers go on working."""
        prompted = False
        try:
            while not self._lines:
                request = self._channel.take_during_input(wait=prompted)
                if isinstance(request, Run):
                    self._lines.extend(request.lines)
                elif request:
                    self._answer(request)
                elif self._channel.stopping:
                    raise Interrupt
                else:
                    self._publish()
                    self._channel.post(Prompt(Mode.INPUT, prompt))
                    prompted = True
        finally:
            self._channel.post(Prompt(Mode.BUSY))
        if self._channel.stopping:
            raise Interrupt

    def edit(self, name: str, text: str) -> None:
        self._channel.post(Edit(name, text))

    def plot(self, x: Any, y: Any) -> None:
        from interp.plotting import chart_of

        self._channel.post(Plot(chart_of(self.session.workspace, x, y)))

    def plot_chart(self, x: Any, y: Any, chart: Any) -> None:
        self._channel.post(Plot(chart))
