"""The folders that hold recovery copies.

A window holds a lock on each folder that it uses. One that can be locked was therefore left by a
window that has ended.
"""

import contextlib
import os
import shutil
from pathlib import Path

from PySide6.QtCore import QLockFile

from interp.language import user_folder
from interp.recovery import forget, has_copy


def _home() -> Path:
    return user_folder("state") / "recovery"


class Place:
    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder or _home() / os.urandom(8).hex()
        self._lock = QLockFile(f"{self.folder}.lock")
        self._lock.setStaleLockTime(0)  # a lock is stale only when its process has gone

    def claim(self) -> bool:
        with contextlib.suppress(OSError):
            self.folder.parent.mkdir(parents=True, exist_ok=True)
        return self._lock.isLocked() or self._lock.tryLock(0)

    def release(self) -> None:
        """Leave the copy for any window to offer."""
        self._lock.unlock()

    def remove(self) -> None:
        forget(self.folder)
        shutil.rmtree(self.folder, ignore_errors=True)
        self.release()


def claim_abandoned() -> list[Place]:
    """The copies that no living window has. What a kill left half made is removed."""
    try:
        folders = [path for path in _home().iterdir() if path.is_dir()]
    except OSError:
        return []
    whole = []
    for place in filter(Place.claim, map(Place, folders)):
        if has_copy(place.folder):
            whole.append(place)
        else:
            place.remove()
    return whole
