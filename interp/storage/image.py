"""`.eli` workspace files: a zip of a JSON manifest and `.npy` arrays. Reading one runs no code."""

import json
import time
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np

from interp.errors import EliError
from interp.storage.files import atomic, file_errors
from interp.storage.packing import Packer, unpack
from interp.values.kinds import KINDS, OBJECT, Array
from interp.values.limits import reserve
from interp.values.model import Value

FORMAT = "eli-workspace"
VERSION = 1
_MANIFEST = "manifest.json"
_CHUNK = 1 << 24
MALFORMED = (ValueError, TypeError, LookupError, AttributeError, OverflowError)


@dataclass
class Image:
    """A workspace as plain data. `content` is JSON in which a value is its number in `values`."""

    content: dict[str, Any]
    values: list[Value] = field(default_factory=list)
    saved: str = ""


def write_image(
    path: Path, content: dict[str, Any], packer: Packer, poll: Callable[[], None]
) -> str:
    """Gives the time of saving. The values that `content` refers to are in `packer`."""
    saved = time.strftime("%Y-%m-%d %H:%M:%S")
    with atomic(path) as file, zipfile.ZipFile(file, "w") as archive:
        for number, array in enumerate(packer.members()):
            with archive.open(f"arrays/{number}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array_header_1_0(
                    member, np.lib.format.header_data_from_array_1_0(array)
                )
                data = array.view(np.uint8)
                for start in range(0, data.size, _CHUNK):
                    poll()
                    member.write(data[start : start + _CHUNK].data)
        manifest = {"format": FORMAT, "version": VERSION, "saved": saved, **content}
        manifest |= {"symbols": list(packer.spellings), "values": packer.entries}
        archive.writestr(_MANIFEST, json.dumps(manifest), zipfile.ZIP_DEFLATED, 1)
    return saved


def damaged(path: Path, cause: object) -> EliError:
    detail = f"{cause} is missing" if isinstance(cause, KeyError) else cause
    return EliError("file error", f"{path} is corrupt: {detail}")


def read_image(path: Path, poll: Callable[[], None]) -> Image:
    with file_errors("read", path), path.open("rb") as file:
        start = file.read(4)
        if not b"PK\3\4".startswith(start):
            raise EliError(
                "file error",
                f"{path} is not a workspace of this ELI. If the original ELI saved it, "
                "load it there, )out it, and )fload the script here",
            )
        if not zipfile.is_zipfile(file):
            raise EliError("file error", f"{path} is cut short: its end is missing")
        try:
            with zipfile.ZipFile(file) as archive:
                manifest = _manifest(path, archive)
                values = unpack(
                    manifest["values"], manifest["symbols"], lambda n: _member(archive, n, poll)
                )
                return Image(manifest, values, str(manifest["saved"]))
        except (
            *MALFORMED,
            zipfile.BadZipFile,
            zlib.error,
            EOFError,
            RuntimeError,
            OSError,
        ) as error:
            raise damaged(path, error) from None


def _manifest(path: Path, archive: zipfile.ZipFile) -> dict[str, Any]:
    reserve((archive.getinfo(_MANIFEST).file_size,), 16)
    manifest: dict[str, Any] = json.loads(archive.read(_MANIFEST))
    if manifest["format"] != FORMAT:
        raise ValueError("its manifest is not that of a workspace")
    if manifest["version"] > VERSION:
        raise EliError(
            "file error",
            f"{path} was saved by a newer ELI, in format {manifest['version']}; "
            f"this one reads up to {VERSION}",
        )
    return manifest


def _member(archive: zipfile.ZipFile, number: int, poll: Callable[[], None]) -> Array:
    """The size that the header claims is checked against the zip's before anything is allocated."""
    info = archive.getinfo(f"arrays/{number}.npy")
    with archive.open(info) as member:
        if np.lib.format.read_magic(member) != (1, 0):
            raise ValueError("an array has an unknown header")
        try:
            (count,), _, dtype = np.lib.format.read_array_header_1_0(member)
        except (SyntaxError, TokenError):
            raise ValueError("an array has a broken header") from None
        if (
            dtype not in KINDS
            or dtype == OBJECT
            or count * dtype.itemsize != info.file_size - member.tell()
        ):
            raise ValueError("an array is not as its header says")
        reserve((count,), dtype.itemsize)
        array = np.empty(count, dtype)
        data = array.view(np.uint8)
        for start in range(0, data.size, _CHUNK):
            poll()
            data[start : start + _CHUNK] = np.frombuffer(member.read(_CHUNK), np.uint8)
    return array
