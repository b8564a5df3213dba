"""A workspace kept in a folder, for recovery. It has the members of a `.eli` file as loose files.

An array's file is named by a hash of its content, so one that has not changed is not written again.
"""

import contextlib
import hashlib
import re
import shutil
from pathlib import Path

import numpy as np

from interp.errors import EliError
from interp.storage import image
from interp.storage.files import atomic, file_errors
from interp.storage.image import MALFORMED, MANIFEST, Image, Json, Poll
from interp.values.kinds import Array

_ARRAY_FILE = re.compile(r"[0-9a-f]{64}\.npy")
_SHARE_OF_FREE_DISK = 0.5  # a copy that nobody asked for must leave room for the user's own save


def write_mirror(folder: Path, content: Json, poll: Poll) -> None:
    """The manifest is replaced last, so that the folder holds a whole copy at every moment."""
    names: list[str] = []

    def store(number: int, array: Array) -> None:
        poll()
        digest = hashlib.sha256(array.dtype.str.encode())
        digest.update(array.view(np.uint8).data)
        names.append(f"{digest.hexdigest()}.npy")
        if not (folder / names[-1]).exists():
            if array.nbytes > shutil.disk_usage(folder).free * _SHARE_OF_FREE_DISK:
                raise OSError(None, "the disk is too full")
            with atomic(folder / names[-1]) as file:
                image.write_array(file, array, poll)

    with file_errors("write", folder):
        folder.mkdir(parents=True, exist_ok=True)
        earlier = set(folder.glob("*.npy"))
        try:
            manifest = image.make_manifest(content, store) | {"arrays": names}
            with atomic(folder / MANIFEST) as file:
                file.writelines(image.manifest_pieces(manifest, poll))
        except (OSError, EliError):  # a copy that only gave up leaves its arrays for the next
            _remove({folder / name for name in names} - earlier)
            raise
        _remove(earlier - {folder / name for name in names})


def _remove(paths: set[Path]) -> None:
    for path in paths:
        with contextlib.suppress(OSError):  # on Windows, a virus scanner may have it open
            path.unlink()


def read_mirror(folder: Path, poll: Poll) -> Image:
    def member(number: int) -> Array:
        name = manifest["arrays"][number]
        if not _ARRAY_FILE.fullmatch(name):
            raise ValueError("an array's name is wrong")
        with (folder / name).open("rb") as file:
            return image.read_array(file, (folder / name).stat().st_size, poll)

    with file_errors("read", folder):
        try:
            manifest = image.parse_manifest(folder, (folder / MANIFEST).read_bytes())
            return image.image_of(manifest, member)
        except MALFORMED as error:
            raise image.damaged(folder, error) from None
