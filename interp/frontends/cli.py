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
from itertools import chain, islice
from pathlib import Path

from interp import EliError, Interrupt, Report, Session, __version__
from interp.frontends.progress_line import ShowsProgress
from interp.storage.files import decode_text, file_errors
from interp.syntax.literals import quoted


class _Piped(ShowsProgress):
    def write(self, text: str) -> None:
        with _writing():
            sys.stdout.write(text)


class _Batch(_Piped):
    """Standard output holds the program's own output alone."""

    _has_read = False  # if so, some of the input waits in the text stream, decoded already

    def read(self, *, evaluated: bool) -> str | None:
        self._has_read = True
        return super().read(evaluated=evaluated)

    def read_lines(self) -> list[str]:
        if self._has_read or not isinstance(sys.stdin, io.TextIOWrapper):
            return super().read_lines() if sys.stdin else []
        _flush()
        with file_errors("read", "standard input"):
            return decode_text(sys.stdin.buffer.read(), "standard input").lines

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


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="eli",
        formatter_class=partial(argparse.HelpFormatter, width=80),  # asking for it costs 3 ms
        description="The ELI interpreter. With no arguments it reads lines as they are typed.",
    )
    parser.add_argument(
        "file", nargs="?", type=Path, help="a .esf script to run, or a .eli workspace to load"
    )
    parser.add_argument(
        "arguments",
        nargs="*",
        metavar="ARG",
        help="what the script has as []ARGS; after --, even -e and --ws are its own",
    )
    parser.add_argument(
        "-e", dest="lines", action="append", default=[], metavar="LINE", help="run a line and exit"
    )
    parser.add_argument("--ws", metavar="DIR", help="the workspace folder")
    tools = parser.add_mutually_exclusive_group()
    for flag, purpose in (
        ("--test", "run the test_ functions in these scripts or folders"),
        ("--check", "list the mistakes in these scripts or folders, and run nothing"),
    ):
        tools.add_argument(flag, nargs="*", type=Path, metavar="PATH", help=purpose)
    parser.add_argument("--version", action="version", version=f"ELI {__version__}")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _parser()
    own, passed = _divided(sys.argv[1:] if arguments is None else arguments)
    options = parser.parse_args(own)
    is_tool = options.test is not None or options.check is not None
    if is_tool and (options.file or options.lines):
        parser.error("--test and --check take paths alone, right after them")
    _use_utf8()
    gc.freeze()
    try:
        if is_tool:
            return _run_tool(options.test, options.check, options.ws)
        return _run(options.file, options.lines, options.ws, passed)
    except (KeyboardInterrupt, Interrupt):
        return 130
    finally:
        _flush()


def _divided(arguments: Sequence[str]) -> tuple[list[str], list[str]]:
    """Ours and the script's. After the script's name, only -e and --ws are still ours."""
    own, passed, words = list[str](), list[str](), iter(arguments)
    has_file = is_tool = False
    for word in words:
        if word == "-e":  # a line may start with a minus, which argparse would take for an option
            own.append(f"-e {next(words, '')}")
        elif word in ("--ws", "--w"):
            own += [word, *islice(words, 1)]
        elif word == "--" and not is_tool:
            own += [] if has_file or any(w[:2] == "-e" for w in own) else [word, *islice(words, 1)]
            passed += words
        elif has_file and not word.startswith("--ws="):
            passed.append(word)
        else:
            own.append(word)
            is_tool |= word.startswith(("--t", "--c"))
            has_file |= not is_tool and not word.startswith("-")
    return own, passed


def _run_tool(test: list[Path] | None, check: list[Path] | None, folder: str | None) -> int:
    from interp.frontends import reports

    report = reports.report_checks if test is None else reports.report_tests
    try:
        return report(test or check or [Path()], Path(folder) if folder else None, _Piped().write)
    except EliError as error:
        sys.stderr.write(f"eli: {error.message}\n")
        return 2


def _use_utf8() -> None:
    for stream in sys.stdin, sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(
                encoding="utf-8-sig" if stream is sys.stdin else "utf-8", errors="replace"
            )


def _run(file: Path | None, lines: list[str], folder: str | None, arguments: list[str]) -> int:
    is_workspace = file is not None and file.suffix.lower() == ".eli"
    # A file named on the command line is sought where the shell would seek it, first.
    name = str(file.absolute() if file.exists() else file) if file else ""
    opening = [f")load {quoted(name)}"] if is_workspace else []
    if lines or (file and not is_workspace):
        session = Session(_Batch(), folder, arguments)
        typed = [line for text in opening + lines for line in text.removeprefix(" ").splitlines()]
        done = is_workspace or not file or session.run_script(name)
        return 0 if done and all(map(session.feed, typed)) and session.end_input() else 1
    if sys.stdin.isatty():
        from interp.frontends.terminal import converse

        return converse(folder, opening)
    session = Session(_Piped(), folder, arguments)
    for line in chain(opening, sys.stdin):
        session.feed(line.rstrip("\r\n"))
        _flush()
    session.end_input()
    return 0
