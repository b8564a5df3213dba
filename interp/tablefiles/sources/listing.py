"""Which files a name stands for: itself, those in a folder, or those that fit a pattern."""

import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePosixPath

from interp.errors import EliError
from interp.storage.folders import Folders
from interp.tablefiles.reading import Reading, listed
from interp.tablefiles.sources.sniffing import BY_SUFFIX

_WILD = re.compile(r"[*?]|\[.+\]")
_PROSE = re.compile(r"(?:read_?me|licen[cs]e|copying|changelog)\b", re.IGNORECASE)


def locate(folders: Folders, name: str) -> Path:
    """A file of that very name comes first, then a folder, and only then a pattern."""
    try:
        return folders.find(name)
    except EliError:
        if not name or "\0" in name:
            raise
        spellings = dict.fromkeys([name, name.replace("\\", "/")])
        paths = [path for each in spellings for path in folders.candidates(each)]
        for fits in os.path.isdir, lambda path: any(_matches(path)[1]):
            if found := next(filter(fits, paths), None):
                return found
        if _WILD.search(name):
            raise EliError("file error", f"no file matches {paths[0]}") from None
        raise


def is_several(path: Path) -> bool:
    return os.path.isdir(path) or (not os.path.exists(path) and bool(_WILD.search(str(path))))  # noqa: PTH110, PTH112


def _matches(pattern: Path) -> tuple[Path, Iterator[Path]]:
    """The folder in which the pattern starts, whose name means itself, and what fits there."""
    root = next(filter(os.path.isdir, pattern.parents), Path())
    rest = pattern.relative_to(root).as_posix()
    if not _WILD.search(rest):
        return root, iter(())
    parts = (part if part == "**" else re.sub(r"\*+", "*", part) for part in rest.split("/"))
    return root, root.glob("/".join(parts))


def is_hidden(name: str) -> bool:
    """Whether it is what systems and tools leave beside data, such as `_SUCCESS` or a lock."""
    return any(
        part.startswith((".", "~$", "__MACOSX")) or (part.startswith("_") and _is_marker(part))
        for part in PurePosixPath(name).parts
    )


def _is_marker(part: str) -> bool:
    return "=" not in part and PurePosixPath(part).suffix.lower() not in BY_SUFFIX


def natural_order(name: str) -> list[str | int]:
    """So that day=2 comes before day=10."""
    return [int(x) if at % 2 else x for at, x in enumerate(re.split(r"([0-9]{1,30})", name))]


def tables_among(names: Sequence[str]) -> list[str]:
    """Those that are likeliest to be tables, going by their names."""

    def rank(name: str) -> int:
        path = PurePosixPath(name)
        return 0 if _PROSE.match(path.name) else 1 + (path.suffix.lower() in BY_SUFFIX)

    best = max(map(rank, names), default=0)
    return [name for name in names if rank(name) == best]


def files_of(reading: Reading) -> list[tuple[str, Path]]:
    """The files of a folder or a pattern, each with its name from where that starts."""
    is_folder = reading.path.is_dir()
    root, found = (reading.path, iter([reading.path])) if is_folder else _matches(reading.path)
    if is_folder and (root / "_delta_log").is_dir():
        raise reading.error("it is a Delta table, whose files may hold rows that have been deleted")
    paths = {}
    for path in (file for match in found for file in _files_below(match)):
        reading.env.poll()
        reading.env.meter.tick()
        if not is_hidden(name := path.relative_to(root).as_posix()):
            paths[name] = path
    names = sorted(paths, key=natural_order)
    chosen = [x for x in (tables_among(names) if is_folder else names) if paths[x].stat().st_size]
    if not chosen:
        raise reading.error("it holds no file with a table")
    if others := sorted(set(names) - set(chosen)):
        reading.notes.append(f"left out {listed(others)}")
    return [(name, paths[name]) for name in chosen]


def _files_below(path: Path, above: tuple[Path, ...] = ()) -> Iterator[Path]:
    if path.is_file():
        yield path
    elif path.is_dir() and (real := path.resolve()) not in above:
        for entry in path.iterdir():
            if not is_hidden(entry.name):
                yield from _files_below(entry, (*above, real))
