"""What `bundle.spec` needs: the modules that no import names, the icon, and the licences."""

import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path

_LICENCE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
# Python's own tools and demonstrations, which `[]py` has no use for.
_LEFT_OUT = {"antigravity", "distutils", "ensurepip", "idlelib", "lib2to3", "pydoc_data", "this"}
_LEFT_OUT |= {"readline", "tkinter", "turtle", "turtledemo", "venv"}


def own_modules(root: Path) -> Iterator[str]:
    """Primitives and commands are found by listing their packages."""
    for path in [*root.glob("interp/**/*.py"), *root.glob("eli_ide/**/*.py")]:
        parts = path.relative_to(root).with_suffix("").parts
        if "notebook" not in parts and parts[-1] != "__main__":
            yield ".".join(parts).removesuffix(".__init__")


def library_modules() -> list[str]:
    """The standard library, for `[]py`."""
    names = sys.stdlib_module_names - _LEFT_OUT
    return sorted(name for name in names if name[0] != "_" and find_spec(name))


def write_icon(root: Path, folder: Path) -> str:
    from PySide6.QtCore import QSize
    from PySide6.QtGui import QImageReader

    reader, path = QImageReader(str(root / "resources/icons/eli-ide.svg")), folder / "eli-ide.ico"
    reader.setScaledSize(QSize(256, 256))
    if not reader.read().save(str(path)):
        raise SystemExit(f"Qt could not make {path}: {reader.errorString()}")
    return str(path)


def write_licences(root: Path, folder: Path, held: Iterable[tuple[str, str | None, str]]) -> None:
    """`held` has the name, the source file and the kind of each thing in the bundle."""
    sources = {Path(source).resolve() for _, source, _ in held if source and source != "-"}
    index = ["ELI: MIT", f"Python {sys.version.split()[0]}: PSF-2.0"]
    _copy([root / "LICENSE"], folder / "ELI")
    homes = Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix)
    _copy([path for home in homes for path in home.glob("LICENSE.txt")], folder / "Python")
    for library in metadata.distributions():
        files = {Path(str(file.locate())).resolve(): file for file in library.files or ()}
        # PyInstaller's loader is in each program.
        if sources.isdisjoint(files) and library.name.lower() != "pyinstaller":
            continue
        sources -= files.keys()
        texts = [path for path, file in files.items() if _is_licence(file.as_posix())]
        _copy(texts, folder / library.name)
        index.append(f"{library.name} {library.version}: {_terms(library)}")
    for package in _debian_packages(sources):
        _copy(Path("/usr/share/doc", package).glob("copyright"), folder / package)
        index.append(f"{package}: see its folder")
    # Debian's notices only refer to these texts, and the wheels of Qt have none.
    texts = [*root.glob("tools/licences/*"), *Path("/usr/share/common-licenses").glob("*")]
    _copy({path.name: path for path in texts}.values(), folder / "common")
    index += [
        "",
        "The texts of shared licences are in common. Qt and PySide6 are used under the LGPL 3.0.",
        "They are separate files in _internal, which you may replace. Their source is at",
        "https://download.qt.io.",
    ]
    (folder / "README.txt").write_text("\n".join([*index, ""]), encoding="utf-8")


def _is_licence(name: str) -> bool:
    return bool(_LICENCE.search(name)) and not name.endswith((".py", ".pyc", ".pyi"))


def _terms(library: metadata.Distribution) -> str:
    fields = library.metadata.json
    stated = str(fields.get("license_expression") or fields.get("license") or "").strip()
    return stated if stated and "\n" not in stated else "see its folder"


def _copy(paths: Iterable[Path], folder: Path) -> None:
    for number, path in enumerate(paths):
        folder.mkdir(parents=True, exist_ok=True)
        is_taken = (folder / path.name).exists()
        shutil.copyfile(path, folder / (f"{number}-{path.name}" if is_taken else path.name))


def _debian_packages(sources: Iterable[Path]) -> list[str]:
    """Those of the system's libraries that were copied in."""
    patterns = [f"*/{path.name}" for path in sources if path.name.startswith("lib")]
    if not (patterns and shutil.which("dpkg-query")):
        return []
    command = ["dpkg-query", "--search", *(each for each in patterns if ".so" in each)]
    found = subprocess.run(command, capture_output=True, text=True, check=False).stdout
    return sorted(set(re.findall(r"^([\w.+-]+):", found, re.MULTILINE)))
