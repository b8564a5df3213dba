"""Keeps machine code on disk, for the user's later processes.

A file is a checksum, which covers its key too, and then the code. It appears whole or not at all.
One that cannot be read, trusted or written is passed over, and the code is compiled as usual.
"""

import contextlib
import itertools
import os
import stat
import threading
from collections.abc import Callable
from pathlib import Path

try:  # as `random` does, since `hashlib` loads some megabytes of OpenSSL
    from _blake2 import blake2b
except ImportError:
    from hashlib import blake2b

_MOST_BYTES = 16 << 20
_LEAST_BYTES = 16 << 10  # that a file counts as, so that their number is bounded too
_WRITES_BETWEEN_TRIMS = 32


def _is_private(status: os.stat_result) -> bool:
    """Whoever could have written the code could run anything as this user."""
    if not hasattr(os, "geteuid"):
        return True  # Windows keeps the user's folders private by itself
    return status.st_uid == os.geteuid() and not status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)


def digest(data: bytes) -> bytes:
    return blake2b(data, digest_size=32).digest()


class ObjectFiles:
    def __init__(self, folder: Callable[[], Path]) -> None:
        self._folder = folder
        self._writes = itertools.count()

    def find(self, description: str) -> bytes | None:
        """`description` has all that the code depends on."""
        with contextlib.suppress(OSError, RuntimeError):
            return self._read(digest(description.encode()).hex())
        return None

    def get(self, description: str, compile_: Callable[[], bytes]) -> bytes:
        if code := self.find(description):
            return code
        code = compile_()
        with contextlib.suppress(OSError, RuntimeError):
            self._write(digest(description.encode()).hex(), code)
        return code

    def _read(self, key: str) -> bytes | None:
        path = self._folder() / key
        if not (_is_private(path.parent.stat()) and path.is_file()):
            return None
        with path.open("rb") as file:
            if not _is_private(os.fstat(file.fileno())):
                return None
            checksum, code = file.read(32), file.read(_MOST_BYTES)
        with contextlib.suppress(OSError):
            os.utime(path)  # those unused for longest go first
        return code if checksum == digest(key.encode() + code) else None

    def _write(self, key: str, code: bytes) -> None:
        folder = self._folder()
        folder.mkdir(0o700, parents=True, exist_ok=True)
        if not _is_private(folder.stat()):
            return
        draft = folder / f"{key}.{os.getpid()}.{threading.get_ident()}"
        try:
            with open(draft, "xb", opener=lambda path, flags: os.open(path, flags, 0o600)) as file:
                file.write(digest(key.encode() + code) + code)
            draft.replace(folder / key)
        finally:
            draft.unlink(missing_ok=True)
        if next(self._writes) % _WRITES_BETWEEN_TRIMS == 0:
            _trim(folder)


def _trim(folder: Path) -> None:
    files = []
    for path in folder.iterdir():
        with contextlib.suppress(OSError):  # another process may be trimming too
            status = path.stat()
            files.append((status.st_mtime_ns, max(status.st_size, _LEAST_BYTES), path))
    total = 0
    for _, size, path in sorted(files, reverse=True):
        if (total := total + size) > _MOST_BYTES:
            with contextlib.suppress(OSError):
                path.unlink()
