"""Every writer, when the disk fills early, late, or in the last buffer.

The size limit holds for a whole process, so the cases run in a child: this file as a program.
"""

import gc
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import pytest

from interp.errors import EliError
from interp.services.recovery import Copy
from interp.storage.files import Text
from interp.storage.rewriting import rewrite_text
from interp.tablefiles.formats import WRITE_SUFFIXES
from tests.support import ROOT, Typist

resource = pytest.importorskip("resource")

LINES = [
    *(f"short []write 'a{suffix}'" for suffix in (*WRITE_SUFFIXES, ".json.gz")),
    *(f"long []write 'b{suffix}'" for suffix in (".csv", ".csv.gz", ".parquet", ".arrow")),
    "(!300) []write 'a.npy'",
    "long.x []write 'b.npy'",
    "(900#<'a line') []write 'lines.txt'",
    ")save space",
    ")out script",
]


def content(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def limited(size, write):
    """What it says."""
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, usual[1]))
    try:
        return write()
    except EliError as error:
        return f"{error.kind}\n{error.message}"
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)


def check(folder, write, limits=lambda size: (0, 100, size // 2, size - 9)):
    """It is written once to learn its size, and that is then the old file."""
    before = content(folder)
    assert "error" not in (write() or "")
    old = content(folder)
    for limit in limits(max(len(old[path]) for path in old if old[path] != before.get(path))):
        said = limited(limit, write) or ""
        assert said.startswith("file error"), (write, limit, said)
        assert "too large" in said, (write, limit, said)
        assert content(folder) == old, (write, limit)


def main(folder):
    (folder / "temporary").mkdir()
    tempfile.tempdir = str(folder / "temporary")
    eli = Typist(folder)
    eli("short<-([]n<-!300;x<-(!300)%7)", "long<-([]n<-!30000;x<-(!30000)%7)")
    for line in LINES:
        check(folder, partial(eli, line))
    check(folder, partial(eli, "'file:a.png' []plot 1 2"), lambda size: (0, size - 9))

    script = folder / "mixed.esf"
    script.write_bytes(b"a<-1\r\nb<-2\n")
    check(folder, partial(rewrite_text, script, Text("a<-1\n" * 900, newline="\r\n")))

    Copy(eli.session).write(folder / "copy")
    eli("h<-[]open 'log.txt'", "h []put 'first'", "a<-!900", "b<-!9000")
    old = content(folder)
    for write in partial(eli, "h []put b"), partial(Copy(eli.session).write, folder / "copy"):
        for limit in 0, 100, 10_000, 43_890:
            assert limited(limit, write).startswith("file error")
            assert content(folder) == old, (write, limit)
    assert eli("h []put 'last'", "[]close h") == "0\n0"
    assert (folder / "log.txt").read_text() == "first\nlast\n"
    gc.collect()
    assert not list((folder / "temporary").iterdir())


def test_a_full_disk_is_a_file_error_and_changes_nothing(tmp_path):
    # Under the limit, Python would leave its compiled modules cut.
    env = {**os.environ, "PYTHONPATH": str(ROOT), "PYTHONDONTWRITEBYTECODE": "1"}
    command = [sys.executable, "-W", "error", __file__, tmp_path]
    child = subprocess.run(command, env=env, capture_output=True, text=True, check=False)
    assert not child.returncode and not child.stderr, child.stderr


if __name__ == "__main__":
    main(Path(sys.argv[1]))
