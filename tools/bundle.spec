# PyInstaller's recipe for dist/eli. `python3 run.py bundle` runs it.

import shutil
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_submodules

ROOT = Path(SPECPATH).parent
sys.path.insert(0, str(ROOT))

from tools.bundling import library_modules, own_modules, write_icon, write_licences

analysis = Analysis(
    [str(ROOT / "tools" / "launch.py")],
    pathex=[str(ROOT)],
    datas=[
        (str(ROOT / "ws"), "interp/ws"),
        (str(ROOT / "resources"), "eli_ide/resources"),
        (str(ROOT / "docs" / "*.md"), "eli_ide/docs"),
        (str(ROOT / "docs" / "*.png"), "eli_ide/docs"),
    ],
    hiddenimports=[
        *own_modules(ROOT),
        *library_modules(),
        # These load their parts by name, or from compiled code.
        "pyarrow.compute",
        *collect_submodules("sqlglot"),
    ],
    # What a library would use if it were there. The bundle is the same whatever else is installed.
    excludes=[
        *("IPython", "ipykernel", "jupyter_rfb", "hypothesis", "mypy", "pytest", "_pytest", "rich"),
        *("matplotlib", "numba", "pandas", "polars", "pyspark", "scipy", "setuptools"),
        *("tkinter", "readline"),  # the second is under the GPL
    ],
)
archive = PYZ(analysis.pure)
icon = write_icon(ROOT, Path(workpath)) if sys.platform == "win32" else None
programs = [
    EXE(archive, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=icon)
    for name, console in (("eli", True), ("eli-ide", False))
]
folder = Path(COLLECT(*programs, analysis.binaries, analysis.datas, name="eli").name)
shutil.copy(ROOT / "resources" / "icons" / "eli-ide.svg", folder)
write_licences(ROOT, folder / "licences", [*analysis.pure, *analysis.binaries])
