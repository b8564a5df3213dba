"""Runs a notebook's cells in a session, and gives their output the forms that Jupyter shows."""

import base64
import contextlib
import signal
import sys
import tempfile
import threading
from collections import deque
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeAlias

from interp import EliError, Host, Report, Session
from interp.display.html import table_html
from interp.display.text import display
from interp.plotting import Chart, chart_of
from interp.plotting.saving import save_chart
from interp.syntax.reader import join_continued
from interp.values.model import Value
from interp.values.tables import Tabular

# Takes one output in several MIME types, and what Jupyter calls its metadata.
Publish: TypeAlias = Callable[[dict[str, Any], dict[str, Any]], None]
_WIDTH, _HEIGHT = 640, 400  # of a plot


@contextlib.contextmanager
def _on_interrupt(handler: Callable[..., object]) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():  # no other gets signals
        yield
        return
    usual = signal.signal(signal.SIGINT, handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


class Notebook(Host):
    """Jupyter has replaced the standard streams, and gathers what is written to them."""

    interactive = shows_hints = True

    def __init__(self, publish: Publish, prompt: Callable[[str], str]) -> None:
        self.session = Session(self, Path.cwd())
        self._publish, self._prompt = publish, prompt
        self._failure: Report | None = None
        self._open_line = ""  # bare output, which is the question if input follows

    def run(self, cell: str) -> Report | None:
        """Runs it up to its first error, and gives that.

        No function is left suspended by an error, since its locals would hide the globals from
        every later cell.
        """
        session, self._failure, self._open_line = self.session, None, ""
        lines = deque(join_continued(cell.replace("\r\n", "\n").split("\n")))
        depth, succeeded = session.depth, True
        session.clear_interrupt()
        try:
            with _on_interrupt(lambda *_: session.interrupt()):
                while lines and (succeeded := session.feed(lines.popleft())):
                    pass
                succeeded = succeeded and session.end_input()
        finally:
            session.cancel_input()
            session.clear_interrupt()
        failure = None if succeeded else self._failure
        if failure and not failure.is_pause and session.depth > depth:
            session.feed(")reset")
        _flush()
        return failure

    def write(self, text: str) -> None:
        sys.stdout.write(text := sendable(text))
        self._open_line = (self._open_line + text).rpartition("\n")[2][-200:]

    def report(self, report: Report) -> None:
        self._failure = report

    def note(self, text: str) -> None:
        _aside(f"note: {text}")

    def show_hint(self, text: str) -> None:
        _aside(f"hint: {text}")

    def show_value(self, value: Value) -> bool:
        if not isinstance(value, Tabular):
            return False
        ws = self.session.workspace
        text = "\n".join(display(ws, value, cut=True))
        _flush()
        self._publish(
            {"text/plain": sendable(text), "text/html": sendable(table_html(ws, value))}, {}
        )
        return True

    def plot(self, x: Value | None, y: Value) -> None:
        self.plot_chart(x, y, chart_of(self.session.workspace, x, y))

    def plot_chart(self, x: Value | None, y: Value, chart: Chart) -> None:
        ws = self.session.workspace
        with tempfile.TemporaryDirectory(prefix="eli-") as folder:
            path = Path(folder, "plot.png")
            try:
                save_chart(ws, chart, path, (_WIDTH, _HEIGHT))
            finally:
                ws.poll()  # Jupyter interrupts the painter too, and that is no failure of its own
            picture = base64.b64encode(path.read_bytes()).decode()
        _flush()
        forms = {"image/png": picture, "text/plain": f"<{chart.style} plot>"}
        self._publish(forms, {"image/png": {"width": _WIDTH, "height": _HEIGHT}})
        if chart.note:
            self.note(chart.note)

    def read(self, *, evaluated: bool) -> str | None:
        question, self._open_line = "[]: " if evaluated else self._open_line, ""
        try:
            with _on_interrupt(signal.default_int_handler):
                return self._prompt(question)
        except (NotImplementedError, EOFError):  # as when a notebook is run with nobody watching
            raise EliError("file error", "this notebook has nobody to ask for input") from None

    def confirm(self, question: str) -> bool:
        """A notebook has to run from top to bottom unattended."""
        return True


def sendable(text: str) -> str:
    """Jupyter's messages are UTF-8, which has no form for a lone surrogate."""
    return text.encode(errors="backslashreplace").decode()


def _flush() -> None:
    sys.stdout.flush()
    sys.stderr.flush()


def _aside(text: str) -> None:
    sys.stdout.flush()
    print(sendable(text), file=sys.stderr, flush=True)
