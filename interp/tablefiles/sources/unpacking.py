"""Compressed files, archives and standard input, as plain files in the scratch folder."""

import bz2
import contextlib
import fnmatch
import gzip
import io
import lzma
import struct
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path, PurePosixPath
from typing import IO, Any, cast

from interp.errors import EliError
from interp.tablefiles.reading import OBJECT_BYTES, Reading, listed
from interp.tablefiles.sources.listing import is_hidden, natural_order, tables_among
from interp.tablefiles.sources.sniffing import BY_SUFFIX, COMPRESSIONS
from interp.values.limits import free_memory, in_units

_BLOCK = 1 << 22
_TELLING = 1 << 27  # bytes, after which the rest is expected to swell as they did
_ENOUGH_FOR_A_PREVIEW = 1 << 24
_SHARE_OF_FREE_MEMORY = 0.5
_OPENERS: dict[str, Callable[[Any], Any]] = {"gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open}
_DAMAGE = (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError, struct.error)
_GLANCE = 1 << 16
_LEAST_CELL_BYTES = 4


class _Sips(io.FileIO):
    """Gives a file in small pieces, so that `tell` shows how much of it has been unpacked."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._most = max(16, path.stat().st_size // 1000)

    def read(self, size: int | None = -1) -> bytes:
        return super().read(min(size or 0, self._most))


def _check_room(reading: Reading, size: int, growth: float = 1) -> None:
    if reading.spool:
        return
    if size > _BLOCK and size * growth > (room := int(free_memory() * _SHARE_OF_FREE_MEMORY)):
        raise EliError(
            "memory error",
            f"{reading.name} needs about {in_units(int(size * growth))} when it is unpacked, "
            f"and there is room for {in_units(room)}",
        )


def _growth(reading: Reading, start: bytes) -> float:
    """The least memory that a byte of such a file takes, once it is read."""
    if BY_SUFFIX.get(reading.suffix) in ("json", "xml"):
        return OBJECT_BYTES
    cells = sum(map(start.count, b",;\t\n"))
    return max(1, _LEAST_CELL_BYTES * cells / (len(start) or 1))


def _saved(reading: Reading, blocks: Iterable[Any], fraction: Callable[[int], float]) -> Path:
    """`fraction` tells, from the bytes so far, how much of the whole those are; or 0."""
    path, size, growth = reading.scratch.new_path(), 0, 0.0
    with path.open("wb") as file:
        for block in blocks:
            reading.env.poll()
            size += len(block)
            share = fraction(size)
            growth = growth or _growth(reading, bytes(block[:_GLANCE]))
            _check_room(reading, int(size / share) if share and size >= _TELLING else size, growth)
            if share:
                reading.env.meter.advance(share, 1)
            reading.env.meter.tick()
            if (
                reading.limit
                and size > _ENOUGH_FOR_A_PREVIEW
                and reading.suffix in (".csv", ".tsv")
            ):
                file.write(bytes(block).rpartition(b"\n")[0])
                break
            file.write(block)
    return path


def _blocks(file: IO[bytes]) -> Iterator[bytes]:
    return iter(lambda: file.read(_BLOCK), b"")


@contextlib.contextmanager
def _unpacking(reading: Reading, kind: str) -> Iterator[None]:
    try:
        with reading.env.meter.task(f"Unpacking {reading.name}"):
            yield
    except (*_DAMAGE, OSError) as error:
        if isinstance(error, OSError) and error.errno:
            raise
        raise reading.error(f"it starts as {kind} data, but is cut short or damaged") from None


def save_input(reading: Reading, blocks: Iterable[bytes]) -> None:
    reading.path = _saved(reading, blocks, lambda size: 0)


def decompress(reading: Reading, kind: str) -> None:
    """Point the reading at what the file holds."""
    name = PurePosixPath(reading.name)
    while BY_SUFFIX.get(name.suffix.lower()) in COMPRESSIONS:
        name = name.with_suffix("")
    reading.suffix, size = name.suffix.lower(), reading.path.stat().st_size
    opener: Callable[[Any], Any] = _OPENERS.get(kind, _open_zstd)
    with _unpacking(reading, kind), _Sips(reading.path) as packed, opener(packed) as file:
        reading.path = _saved(reading, _blocks(file), lambda _: packed.tell() / size)


def _open_zstd(packed: _Sips) -> Any:
    """By pyarrow, since Python has no Zstandard before 3.14, and DuckDB's gives only text."""
    import pyarrow

    return pyarrow.CompressedInputStream(packed, "zstd")


def members(reading: Reading, kind: str) -> list[tuple[str, Path]]:
    """The tables of an archive that are to be read, each with its name."""
    with _unpacking(reading, kind), contextlib.ExitStack() as stack:
        opened: Callable[[str], Any]
        if kind == "zip":
            archive = stack.enter_context(zipfile.ZipFile(reading.path))
            sizes = {x.filename: x.file_size for x in archive.infolist() if not x.is_dir()}
            opened = archive.open
        else:
            tar = stack.enter_context(tarfile.open(reading.path, "r:"))
            sizes = {x.name: x.size for x in tar if x.isfile()}
            opened = cast(Callable[[str], Any], tar.extractfile)
        chosen = _chosen(reading, sorted((x for x in sizes if not is_hidden(x)), key=natural_order))
        _check_room(reading, sum(sizes[name] for name in chosen))
        found = []
        for name in chosen:
            part, total = reading.of_part(reading.path, name), sizes[name] or 1
            try:
                with opened(name) as file:
                    found.append((name, _saved(part, _blocks(file), total.__rtruediv__)))
            except NotImplementedError:
                raise reading.error(f"{name} is packed in a way that ELI cannot unpack") from None
            except RuntimeError:
                raise reading.error(f"{name} has a password") from None
        return found


def _chosen(reading: Reading, names: list[str]) -> list[str]:
    wanted, tables = reading.choices.member, tables_among(names)
    reading.offers["member"] = names
    if not names:
        raise reading.error("it is empty")
    if wanted is not None:
        for fits in (
            lambda name: name == wanted,
            lambda name: PurePosixPath(name).name.casefold() == wanted.casefold(),
            lambda name: fnmatch.fnmatchcase(name, wanted),
        ):
            if found := list(filter(fits, names)):
                return found
        raise reading.error(f"there is no member {wanted}; there are {listed(names)}")
    if len(tables) > 1:
        raise reading.error(
            f"it holds several files: {listed(tables)}; choose with 'member:{tables[0]}', "
            "or with a pattern for files that have the same columns"
        )
    if others := [name for name in names if name not in tables]:
        reading.notes.append(
            f"read {tables[0]}, and not {listed(others)}; 'member:{others[0]}' chooses another"
        )
    return tables
