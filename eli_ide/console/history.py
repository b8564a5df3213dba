"""Past input. Its file has one entry to a line, and every open window appends to it."""

import contextlib
import itertools
from collections.abc import Iterator, Sequence

from PySide6.QtCore import QLockFile, QObject, Signal

from interp import EliError
from interp.storage.files import Text, write_text
from interp.storage.folders import user_folder

MOST_KEPT = 2000
_LONGEST_ENTRY = 2000
_LOCK_WAIT_MS = 50


class History(QObject):
    """It works from memory alone if its file cannot be used."""

    changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._path = user_folder("state") / "window-history-1.txt"
        self.uses: dict[str, int] = {}  # each line, oldest first, and the number of its last use
        self._clock = itertools.count()
        with self._locked() as alone:
            stored = self._path.read_text(encoding="utf-8", errors="replace").split("\n")
            self._remember(stored)
            if alone and len(stored) > 2 * MOST_KEPT:
                write_text(self._path, Text("".join(f"{line}\n" for line in self.uses)))

    @property
    def entries(self) -> list[str]:
        """Oldest first, and each line only where it was last used."""
        return list(self.uses)

    def add(self, lines: Sequence[str]) -> None:
        lines = [line.strip() for line in lines if line.strip() and len(line) <= _LONGEST_ENTRY]
        if lines:
            self._remember(lines)
            with self._locked(), self._path.open("a", encoding="utf-8", errors="replace") as file:
                file.write("".join(f"{line}\n" for line in lines))
            self.changed.emit()

    def _remember(self, lines: Sequence[str]) -> None:
        for line in filter(None, lines):
            self.uses.pop(line, None)
            self.uses[line] = next(self._clock)
        for line in self.entries[:-MOST_KEPT]:
            del self.uses[line]

    @contextlib.contextmanager
    def _locked(self) -> Iterator[bool]:
        with contextlib.suppress(OSError):
            self._path.parent.mkdir(parents=True, exist_ok=True)
        lock = QLockFile(f"{self._path}.lock")
        try:
            with contextlib.suppress(OSError, EliError):
                yield lock.tryLock(_LOCK_WAIT_MS)
        finally:
            lock.unlock()
