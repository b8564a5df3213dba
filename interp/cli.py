"""The `eli` command."""

import argparse
import contextlib
import errno
import gc
import io
import os
import sys
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain
from pathlib import Path

from interp import Report, Session, __version__
from interp.progress_line import ShowsProgress
from interp.syntax.literals import quoted


class _Piped(ShowsProgress):
    def write(self, text: str) -> None:
        with _writing():
            sys.stdout.write(text)


class _Batch(_Piped):
    """Standard output holds the program's own output alone."""

    def report(self, report: Report) -> None:
        _flush()
        sys.stderr.write(f"{report}\n")

    def note(self, text: str) -> None:
        _flush()
        sys.stderr.write(f"note: {text}\n")


@contextlib.contextmanager
def _writing() -> Iterator[None]:
    """Ends the run if the output has nowhere to go: quietly if its reader left, as `head` does."""
    try:
        yield
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes at exit
        gone = error.errno in (errno.EPIPE, errno.EINVAL)  # the second is Windows's
        raise SystemExit(1 if gone else f"eli: cannot write: {error.strerror}") from None


def _flush() -> None:
    with _writing():
        sys.stdout.flush()


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="eli",
        formatter_class=partial(argparse.HelpFormatter, width=80),  # asking for it costs 3 ms
        description="The ELI interpreter. With no arguments it reads lines as they are typed.",
    )
    parser.add_argument(
        "file", nargs="?", type=Path, help="a .esf script to run, or a .eli workspace to load"
    )
    parser.add_argument(
        "-e", dest="lines", action="append", default=[], metavar="LINE", help="run a line and exit"
    )
    parser.add_argument("--ws", metavar="DIR", help="the workspace folder")
    parser.add_argument("--version", action="version", version=f"ELI {__version__}")
    options = parser.parse_args(
        _with_lines_attached(sys.argv[1:] if arguments is None else arguments)
    )
    _use_utf8()
    gc.freeze()
    try:
        return _run(options.file, options.lines, options.ws)
    except KeyboardInterrupt:
        return 130
    finally:
        _flush()


def _with_lines_attached(arguments: Sequence[str]) -> list[str]:
    """A line may start with a minus, which argparse would take for an option."""
    words = iter(arguments)
    return [f"-e {next(words, '')}" if word == "-e" else word for word in words]


def _use_utf8() -> None:
    for stream in sys.stdin, sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(
                encoding="utf-8-sig" if stream is sys.stdin else "utf-8", errors="replace"
            )


def _run(file: Path | None, lines: list[str], folder: str | None) -> int:
    is_workspace = file is not None and file.suffix.lower() == ".eli"
    # A file named on the command line is sought where the shell would seek it, first.
    name = str(file.absolute() if file.exists() else file) if file else ""
    opening = [f")load {quoted(name)}"] if is_workspace else []
    if lines or (file and not is_workspace):
        session = Session(_Batch(), folder)
        typed = [line for text in opening + lines for line in text.removeprefix(" ").splitlines()]
        done = is_workspace or not file or session.run_script(name)
        return 0 if done and all(map(session.feed, typed)) and session.end_input() else 1
    if sys.stdin.isatty():
        from interp.terminal import converse

        return converse(folder, opening)
    session = Session(_Piped(), folder)
    for line in chain(opening, sys.stdin):
        session.feed(line.rstrip("\r\n"))
        _flush()
    session.end_input()
    return 0
