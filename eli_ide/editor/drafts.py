"""Unsaved editor text on disk, so that it outlives a crash.

Each editor has a file of its own, and holds a lock on it. A draft that can be locked was therefore
left by a window that has ended.
"""

import contextlib
import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QLockFile

from interp import EliError
from interp.storage.files import Text, write_text
from interp.storage.folders import user_folder

_VERSION = 1


class Draft(NamedTuple):
    kind: str  # "function" or "script"
    name: str  # a function's name or a script's path; empty if it has none yet
    text: str
    stamp: tuple[int, ...] | None = None  # the time and size of the file that it was made from


def _folder() -> Path:
    return user_folder("state") / "drafts"


class DraftFile:
    def __init__(self, path: Path | None = None) -> None:
        self._path = path or _folder() / f"{os.urandom(8).hex()}.json"
        self._lock = QLockFile(f"{self._path}.lock")
        self._lock.setStaleLockTime(0)  # a lock is stale only when its process has gone

    def claim(self) -> bool:
        return self._lock.isLocked() or self._lock.tryLock(0)

    def release(self) -> None:
        """Leave the draft for the next start."""
        self._lock.unlock()

    def read(self) -> Draft | None:
        """None if it is damaged, or of a later version."""
        try:
            stored = json.loads(self._path.read_bytes())
            draft = Draft(
                stored["kind"], stored["name"], stored["text"], tuple(stored.get("stamp") or ())
            )
            usable = stored["version"] == _VERSION and all(type(part) is str for part in draft[:3])
        except (OSError, ValueError, LookupError, TypeError):
            return None
        return draft if usable else None

    def write(self, draft: Draft) -> bool:
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            self.claim()
            write_text(self._path, Text(json.dumps({"version": _VERSION, **draft._asdict()})))
        except (OSError, EliError):
            return False
        return True

    def remove(self) -> None:
        with contextlib.suppress(OSError):
            self._path.unlink()
        self.release()


def abandoned_drafts() -> Iterator[tuple[DraftFile, Draft]]:
    for path in sorted(_folder().glob("*.json")):
        file = DraftFile(path)
        if file.claim() and (draft := file.read()):
            yield file, draft
        else:
            file.release()
