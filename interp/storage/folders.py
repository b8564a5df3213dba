"""Where files are looked for, and where they are written."""

import contextlib
import functools
import os
import re
import sys
import weakref
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from interp.errors import EliError

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel carries the scripts inside the package; a checkout has them beside it.
SHIPPED = _PACKAGE / "ws" if (_PACKAGE / "ws").is_dir() else _PACKAGE.parent / "ws"

WORKSPACE_SUFFIXES = (".eli",)
SCRIPT_SUFFIXES = (".esf", ".txt")

# Windows takes the first for devices, whatever suffix follows, and a colon for a hidden stream.
_WINDOWS_REFUSES = re.compile(r'(?:con|prn|aux|nul|com[1-9]|lpt[1-9]) *(?:\.|$)|.*[<>:"|?*]', re.I)


def user_folder(purpose: Literal["config", "state", "log", "cache"]) -> Path:
    """Where ELI keeps its own files: under `$ELI_HOME`, else where the system wants them."""
    if home := os.environ.get("ELI_HOME"):
        return Path(home).expanduser().absolute() / purpose
    import platformdirs

    return Path(getattr(platformdirs.PlatformDirs("eli", appauthor=False), f"user_{purpose}_dir"))


def chosen_folder_file() -> Path:
    return user_folder("config") / "workspace-folder.txt"


def default_folder() -> Path:
    """`$ELI_WS`, else the folder chosen in the window, else `eli/ws` in the user's documents."""
    import platformdirs

    if given := os.environ.get("ELI_WS"):
        return Path(given).expanduser().absolute()
    try:
        chosen = chosen_folder_file().read_text(encoding="utf-8").strip("\n")
    except (OSError, ValueError):
        chosen = ""
    return Path(chosen) if chosen else platformdirs.user_documents_path() / "eli" / "ws"


Stamp = tuple[int, int] | None  # a file's time and size


class Identity(NamedTuple):
    """A workspace's name, and the files that are its own."""

    name: str = ""  # empty in a clear workspace
    path: Path | None = None  # where it was last loaded from or saved to
    stamp: Stamp = None  # that `path` had then
    origin: tuple[Path, Stamp] | None = None  # the workspace file or the script that it came from
    last_script: tuple[Path, Stamp] | None = None  # the one that `)out` last wrote


class Folders:
    def __init__(self, folder: Path | None = None) -> None:
        self._folder = folder.expanduser().absolute() if folder else None
        self.scripts: list[Path] = []  # those now running, the innermost last
        # Those of the command line. A file that is named there is where the shell would have it.
        self.arguments: Sequence[str] = ()
        self.is_confined = False
        self.confined_writes = 0

    @contextlib.contextmanager
    def confined(self) -> Iterator[None]:
        """Every name, even a path, means a file in a temporary folder or a shipped one."""
        was, self.is_confined = self.is_confined, True
        try:
            yield
        finally:
            self.is_confined = was

    @functools.cached_property
    def _scratch(self) -> Path:
        import shutil
        import tempfile

        path = tempfile.mkdtemp(prefix="eli-examples-")
        weakref.finalize(self, shutil.rmtree, path, ignore_errors=True)
        return Path(path)

    def _located(self, name: str) -> tuple[Path, Path]:
        """The folder that a name is relative to, and the name as a path."""
        given = _as_path(name).absolute() if name in self.arguments else _as_path(name)
        return (self._scratch, Path(given.name)) if self.is_confined else (self.folder, given)

    @property
    def folder(self) -> Path:
        """The workspace folder. It is made when something is first written there."""
        if self._folder is None:
            self._folder = default_folder()
        return self._folder

    @folder.setter
    def folder(self, folder: Path) -> None:
        self._folder = folder.expanduser().absolute()

    @property
    def places(self) -> list[Path]:
        """Where a relative name is looked for, in order."""
        return [self._located("-")[0], *(script.parent for script in self.scripts[-1:]), SHIPPED]

    def candidates(self, name: str) -> list[Path]:
        """The paths that a name may stand for, in order."""
        given = Path(os.path.expanduser(name))  # noqa: PTH111 - unlike Path's, it accepts any name
        return [place / (self._located(name)[1] if given.name else given) for place in self.places]

    def find(self, name: str, suffixes: Sequence[str] = ()) -> Path:
        """An existing file. Letter case counts only where two files differ in nothing else."""
        given = self._located(name)[1]
        has_suffix = given.suffix.lower() in suffixes
        names = [given.name] if has_suffix else [*(given.name + s for s in suffixes), given.name]
        for place in self.places:
            parent = (place / given).parent
            for wanted in names:
                if found := _entry(parent, wanted):
                    return found
        if os.sep == "/" and "\\" in name:  # a script that was written on Windows
            return self.find(name.replace("\\", "/"), suffixes)
        where = given.parent if given.is_absolute() else (self.places[0] / given).parent
        raise EliError("file error", f"there is no file {names[0]} in {where}")

    def place(self, name: str, suffixes: Sequence[str] = ()) -> Path:
        """Where a file is to be written. It gets the first suffix unless it has one of them."""
        folder, given = self._located(name)
        self.confined_writes += self.is_confined
        if sys.platform == "win32" and _WINDOWS_REFUSES.match(given.name):
            raise EliError("file error", f"Windows allows no file to be named {given.name}")
        if suffixes and given.suffix.lower() not in suffixes:
            given = given.with_name(given.name + suffixes[0])
        if not given.is_absolute():
            try:
                folder.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise EliError("file error", f"cannot make {folder}: {error.strerror}") from None
        return folder / given

    def listing(self) -> list[str]:
        """The workspaces and scripts in the workspace folder."""
        kinds = WORKSPACE_SUFFIXES + SCRIPT_SUFFIXES
        return [name for name in _file_names(self.folder) if name.lower().endswith(kinds)]


def _as_path(name: str) -> Path:
    path = Path(os.path.expanduser(name))  # noqa: PTH111 - unlike Path's, it accepts any name
    if not path.name or "\0" in name:
        raise EliError("file error", f"'{name}' is not the name of a file")
    return path


def _file_names(folder: Path) -> list[str]:
    try:
        return sorted(entry.name for entry in os.scandir(folder) if entry.is_file())
    except (OSError, ValueError):
        return []


def _entry(folder: Path, name: str) -> Path | None:
    """The file as the folder spells it, also where the system ignores letter case."""
    is_there = os.path.isfile(folder / name)  # noqa: PTH113 - unlike Path's, it never raises
    if is_there and not os.path.isfile(folder / name.swapcase()):  # noqa: PTH113
        return folder / name
    alike = [each for each in _file_names(folder) if each.casefold() == name.casefold()]
    if alike and name not in alike:
        return folder / alike[0]
    return folder / name if is_there else None


@functools.cache
def standard_names() -> frozenset[str]:
    """The functions of the standard script, for a hint when one is used before it is copied."""
    from interp.syntax.script_functions import functions_in

    text = (SHIPPED / "standard.esf").read_text(encoding="utf-8")
    return frozenset(function.name for function in functions_in(text))


def is_shipped(path: Path) -> bool:
    return path.resolve().parent == SHIPPED.resolve()
