"""Progress in a terminal: one line on standard error, which leaves no trace."""

import os
import sys
import unicodedata

from interp import Host, Progress

_BAR = 20


class ShowsProgress(Host):
    _drawn = 0  # columns

    def show_progress(self, progress: Progress | None) -> None:
        if not sys.stderr.isatty():
            return
        room = (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 1
        text = _line(progress) if progress else ""
        while _width(text) > room:
            text = text[:-1]
        text += " " * (self._drawn - _width(text))
        self._drawn = _width(text) if progress else 0
        sys.stdout.flush()
        # Going back, rather than to the margin, spares a line of output that is not finished.
        sys.stderr.write(text + "\b" * _width(text))
        sys.stderr.flush()


def _line(progress: Progress) -> str:
    if progress.fraction is None:
        return f"{progress}  Ctrl+C stops"
    bar = ("#" * round(_BAR * progress.fraction)).ljust(_BAR, ".")
    return f"[{bar}] {progress}  Ctrl+C stops"


def _width(text: str) -> int:
    letters = (each for each in text if unicodedata.category(each) != "Mn")
    return sum(1 + (unicodedata.east_asian_width(each) in "WF") for each in letters)
