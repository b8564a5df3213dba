"""The folders that hold recovery copies.

A window holds a lock on each folder that it uses. One that can be locked was therefore left by a
window that has ended.
"""

import contextlib
import os
import shutil
from pathlib import Path

from PySide6.QtCore import QLockFile

from interp.services.recovery import forget, has_copy
from interp.storage.folders import user_folder


def _home() -> Path:
    return user_folder("state") / "recovery"


class RecoveryFolder:
    def __init__(self, path: Path | None = None) -> None:
        self.path = path or _home() / os.urandom(8).hex()
        self._lock = QLockFile(f"{self.path}.lock")
        self._lock.setStaleLockTime(0)  # a lock is stale only when its process has gone

    def claim(self) -> bool:
        with contextlib.suppress(OSError):
            self.path.parent.mkdir(parents=True, exist_ok=True)
        return self._lock.isLocked() or self._lock.tryLock(0)

    def release(self) -> None:
        """Leave the copy for any window to offer."""
        self._lock.unlock()

    def remove(self) -> None:
        forget(self.path)
        shutil.rmtree(self.path, ignore_errors=True)
        self.release()


def claim_abandoned() -> list[RecoveryFolder]:
    """The copies that no living window has. What a kill left half made is removed."""
    try:
        paths = [path for path in _home().iterdir() if path.is_dir()]
    except OSError:
        return []
    whole = []
    for folder in filter(RecoveryFolder.claim, map(RecoveryFolder, paths)):
        if has_copy(folder.path):
            whole.append(folder)
        else:
            folder.remove()
    return whole
