"""The interactive terminal: history, colour and completion."""

import shutil
import signal
import sys
from collections import deque
from collections.abc import Iterable, Sequence

from prompt_toolkit import PromptSession, print_formatted_text
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.formatted_text import FormattedText
from prompt_toolkit.history import FileHistory, History, InMemoryHistory
from prompt_toolkit.lexers import PygmentsLexer, SimpleLexer
from prompt_toolkit.styles import Style

from interp import EliError, Interrupt, Report, Session, __version__
from interp.analysis.completion import completions
from interp.analysis.highlighting import EliLexer
from interp.errors import INDENT
from interp.frontends.progress_line import ShowsProgress
from interp.services.sources import known_to
from interp.storage.folders import user_folder
from interp.syntax.lexer import is_name
from interp.syntax.reader import opening_del

# The terminal's own colours, so that they suit a light background and a dark one.
_STYLE = Style.from_dict(
    {
        "pygments.comment": "ansibrightblack",
        "pygments.keyword": "ansimagenta bold",
        "pygments.literal": "ansicyan",
        "pygments.literal.string": "ansigreen",
        "pygments.name.builtin": "ansimagenta",
        "pygments.operator": "ansiblue",
        "pygments.operator.word": "ansiblue bold",
        "pygments.error": "ansired",
    }
)


def _prompter(history: History | None = None) -> PromptSession[str]:
    return PromptSession(
        history=history,
        lexer=PygmentsLexer(EliLexer),
        style=_STYLE,
        include_default_pygments_style=False,
        complete_while_typing=False,
        reserve_space_for_menu=0,
    )


def _history() -> History:
    try:
        path = user_folder("state") / "terminal-history"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    except OSError:
        return InMemoryHistory()
    return FileHistory(path)


class _Terminal(ShowsProgress, Completer):
    interactive = shows_hints = offers_reload = True

    @property
    def width(self) -> int:  # type: ignore[override]
        return shutil.get_terminal_size().columns

    def __init__(self, folder: str | None) -> None:
        self.session = Session(self, folder)
        self.waiting: deque[str] = deque()
        self.open_line = ""  # bare output that no new line has followed

    def write(self, text: str) -> None:
        sys.stdout.write(text)
        sys.stdout.flush()
        self.open_line = (self.open_line + text).rpartition("\n")[2][-200:]

    def end_line(self) -> None:
        if self.open_line:
            self.write("\n")

    def report(self, report: Report) -> None:
        self.end_line()
        print_formatted_text(FormattedText([("ansired", str(report))]))

    def show_hint(self, text: str) -> None:
        self.end_line()
        print_formatted_text(FormattedText([("ansibrightblack", f"hint: {text}")]))

    def read(self, *, evaluated: bool) -> str | None:
        if evaluated:
            self.end_line()
        prompt, self.open_line = "[]:   " if evaluated else self.open_line, ""
        if self.waiting:  # the rest of a paste
            self.write("\n" * (not evaluated))
            return self.waiting.popleft()
        sys.stdout.write("\r")
        try:
            return _prompter().prompt(prompt, lexer=None if evaluated else SimpleLexer())
        except (KeyboardInterrupt, EOFError):
            raise Interrupt from None

    def edit(self, name: str, text: str) -> None:
        self.write("Esc then Enter defines the function; Ctrl+C discards the changes.\n")
        while True:
            try:
                text = _prompter().prompt(
                    _number(0),
                    default=text,
                    multiline=True,
                    prompt_continuation=lambda width, line, wraps: (
                        " " * width if wraps else _number(line)
                    ),
                )
                self.session.define(text.rstrip().removesuffix("@."))
            except (KeyboardInterrupt, EOFError):
                return
            except EliError as error:
                self.report(error.report)
            else:
                return

    def get_completions(
        self, document: Document, complete_event: CompleteEvent
    ) -> Iterable[Completion]:
        start, end, words = completions(
            document.text, document.cursor_position, known_to(self.session)
        )
        return (Completion(word, start - end) for word in words)

    def prompt(self) -> str:
        pending = self.session.pending
        if pending is None:
            return INDENT
        return _number(len(pending)) if self.session.defining else "  ... "

    def run(self, line: str) -> bool:
        name = opening_del(line) if self.session.pending is None else None
        if name and is_name(name) and any(info.name == name for info in self.session.functions()):
            line = f")edit {name}"
        return self.session.feed(line)

    def interrupt(self, *signal_details: object) -> None:
        self.session.interrupt()


def _number(line: int) -> str:
    return f"[{line}]".ljust(len(INDENT))


def converse(folder: str | None, opening: Sequence[str]) -> int:
    terminal, prompter = _Terminal(folder), _prompter(_history())
    terminal.write(
        f"ELI {__version__}    )help explains, )off ends\n" + "CLEAR WS\n" * (not opening)
    )
    terminal.waiting += opening
    while True:
        signal.signal(signal.SIGINT, terminal.interrupt)
        if sys.platform == "win32":  # where Ctrl+Break would end the process, and the work with it
            signal.signal(signal.SIGBREAK, terminal.interrupt)
        terminal.session.clear_interrupt()
        while terminal.waiting:
            if not terminal.run(terminal.waiting.popleft()):
                terminal.waiting.clear()  # a paste stops at its first error
        terminal.end_line()
        try:
            terminal.waiting += prompter.prompt(terminal.prompt(), completer=terminal).split("\n")
        except KeyboardInterrupt:
            terminal.session.cancel_input()
        except EOFError:
            return 0
