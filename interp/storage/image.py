"""`.eli` workspace files: a zip of a JSON manifest and `.npy` arrays. Reading one runs no code."""

import json
import time
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from tokenize import TokenError
from typing import IO, Any, TypeAlias

import numpy as np

from interp.errors import EliError
from interp.storage.files import atomic, file_errors
from interp.storage.packing import Packer, unpack
from interp.values.kinds import KINDS, OBJECT, Array
from interp.values.limits import reserve
from interp.values.model import Value

FORMAT = "eli-workspace"
VERSION = 3  # the newest; a workspace is written in the oldest version that can hold it
_WITH_SOURCES = 3
MANIFEST = "manifest.json"
MALFORMED = (ValueError, TypeError, LookupError, AttributeError, OverflowError)
_CHUNK = 1 << 24
_ITEMS_AT_ONCE = 2000

Json: TypeAlias = dict[str, Any]
Poll: TypeAlias = Callable[[], None]


@dataclass(slots=True)
class Held:
    """Marks a value inside what is otherwise JSON."""

    value: Value


@dataclass
class Image:
    """A workspace as plain data. In the manifest, a value is its number in `values`."""

    manifest: Json
    values: list[Value]


def make_manifest(content: Json, store: Callable[[int, Array], None]) -> Json:
    """Hand each array of the held values to `store` with its number, and describe the whole."""
    packer = Packer()
    numbered = json.loads(json.dumps(content, default=lambda held: packer.add(held.value)))
    for number, array in enumerate(packer.members()):
        store(number, array)
    head = {
        "format": FORMAT,
        "version": max(packer.version, _WITH_SOURCES if "sources" in content else 1),
        "saved": time.strftime("%Y-%m-%d %H:%M:%S"),
    }
    return {**head, **numbered, "symbols": packer.spellings, "values": packer.entries}


def manifest_pieces(manifest: Json, poll: Poll) -> Iterator[bytes]:
    """No other thread runs during one call of `json.dumps`, and a list may have a million items."""
    lists = "symbols", "values"
    yield json.dumps({key: manifest[key] for key in manifest if key not in lists})[:-1].encode()
    for key in lists:
        yield f', "{key}": ['.encode()
        for start in range(0, len(manifest[key]), _ITEMS_AT_ONCE):
            poll()
            items = json.dumps(manifest[key][start : start + _ITEMS_AT_ONCE])[1:-1]
            yield (", " * bool(start) + items).encode()
        yield b"]"
    yield b"}"


def write_array(file: IO[bytes], array: Array, poll: Poll) -> None:
    np.lib.format.write_array_header_1_0(file, np.lib.format.header_data_from_array_1_0(array))
    data = array.view(np.uint8)
    for start in range(0, data.size, _CHUNK):
        poll()
        file.write(data[start : start + _CHUNK].data)


def write_image(path: Path, content: Json, poll: Poll) -> str:
    """Gives the time of saving."""
    with atomic(path) as file, zipfile.ZipFile(file, "w") as archive:

        def store(number: int, array: Array) -> None:
            with archive.open(f"arrays/{number}.npy", "w", force_zip64=True) as member:
                write_array(member, array, poll)

        manifest = make_manifest(content, store)
        archive.writestr(
            MANIFEST, b"".join(manifest_pieces(manifest, poll)), zipfile.ZIP_DEFLATED, 1
        )
    return str(manifest["saved"])


def damaged(path: Path, cause: object) -> EliError:
    detail = f"{cause} is missing" if isinstance(cause, KeyError) else cause
    return EliError("file error", f"{path} is corrupt: {detail}")


def read_image(path: Path, poll: Poll) -> Image:
    with file_errors("read", path), path.open("rb") as file:
        if not b"PK\3\4".startswith(file.read(4)):
            raise EliError(
                "file error",
                f"{path} is not a workspace of this ELI. If the original ELI saved it, "
                "load it there, )out it, and )fload the script here",
            )
        if not zipfile.is_zipfile(file):
            raise EliError("file error", f"{path} is cut short: its end is missing")
        broken = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError)
        try:
            with zipfile.ZipFile(file) as archive:

                def member(number: int) -> Array:
                    info = archive.getinfo(f"arrays/{number}.npy")
                    with archive.open(info) as stream:
                        return read_array(stream, info.file_size, poll)

                reserve((archive.getinfo(MANIFEST).file_size,), 16)
                return image_of(parse_manifest(path, archive.read(MANIFEST)), member)
        except (*MALFORMED, *broken) as error:
            raise damaged(path, error) from None


def parse_manifest(path: Path, data: bytes) -> Json:
    manifest: Json = json.loads(data)
    if manifest["format"] != FORMAT or not isinstance(manifest["saved"], str):
        raise ValueError("its manifest is not that of a workspace")
    if manifest["version"] > VERSION:
        raise EliError(
            "file error",
            f"{path} was saved by a newer ELI, in format {manifest['version']}; "
            f"this one reads up to {VERSION}",
        )
    return manifest


def image_of(manifest: Json, member: Callable[[int], Array]) -> Image:
    return Image(manifest, unpack(manifest["values"], manifest["symbols"], member))


def read_array(file: IO[bytes], size: int, poll: Poll) -> Array:
    """What the header claims is checked against the file's `size` before anything is allocated."""
    if np.lib.format.read_magic(file) != (1, 0):
        raise ValueError("an array has an unknown header")
    try:
        (count,), _, dtype = np.lib.format.read_array_header_1_0(file)
    except (SyntaxError, TokenError):
        raise ValueError("an array has a broken header") from None
    if dtype not in KINDS or dtype == OBJECT or count * dtype.itemsize != size - file.tell():
        raise ValueError("an array is not as its header says")
    reserve((count,), dtype.itemsize)
    array = np.empty(count, dtype)
    data = array.view(np.uint8)
    for start in range(0, data.size, _CHUNK):
        poll()
        data[start : start + _CHUNK] = np.frombuffer(file.read(_CHUNK), np.uint8)
    return array
