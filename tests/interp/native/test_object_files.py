"""Machine code on disk: what is used again, and what is passed over."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from interp.native import object_files
from interp.native.object_files import ObjectFiles
from tests.support import ROOT

posix = pytest.mark.skipif(os.name == "nt", reason="needs owners and modes")


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "native"


def get(folder, code, description="text"):
    return ObjectFiles(lambda: folder).get(description, lambda: code)


def test_code_is_compiled_once_for_each_description(folder):
    found = get(folder, b"first"), get(folder, b"again"), get(folder, b"other", "another text")
    assert found == (b"first", b"first", b"other")


@pytest.mark.parametrize("damage", [lambda b: b[:-1], lambda b: b[:-1] + b"?", lambda b: b""])
def test_a_damaged_file_is_replaced(folder, damage):
    get(folder, b"first")
    (path,) = folder.iterdir()
    path.write_bytes(damage(path.read_bytes()))
    assert (get(folder, b"second"), get(folder, b"third")) == (b"second", b"second")


def test_a_file_under_another_name_is_passed_over(folder):
    get(folder, b"one", "a"), get(folder, b"two", "b")
    one, two = sorted(folder.iterdir(), key=lambda path: path.read_bytes()[-3:])
    one.replace(two)
    assert get(folder, b"new", "b") == b"new"


@posix
@pytest.mark.parametrize("whole", [False, True])
def test_what_others_may_write_is_passed_over(folder, whole):
    get(folder, b"first")
    (folder if whole else next(folder.iterdir())).chmod(0o777)
    assert get(folder, b"second") == b"second"


@posix
def test_another_users_folder_is_neither_read_nor_written(folder, monkeypatch):
    get(folder, b"first")
    monkeypatch.setattr(os, "geteuid", lambda: folder.stat().st_uid + 1)
    assert (get(folder, b"second"), get(folder, b"new", "b")) == (b"second", b"new")
    assert len(list(folder.iterdir())) == 1


def test_a_folder_that_cannot_be_made_is_passed_over(folder):
    folder.write_text("a file")
    assert (get(folder, b"first"), get(folder / "in", b"second")) == (b"first", b"second")


def test_writers_at_once_leave_one_whole_file(folder):
    codes = [bytes([n]) * 100_000 for n in range(8)]
    with ThreadPoolExecutor(8) as pool:
        assert set(pool.map(lambda code: get(folder, code), codes)) <= set(codes)
    assert get(folder, b"late") in codes
    assert len(list(folder.iterdir())) == 1


def test_the_files_unused_for_longest_go(folder, monkeypatch):
    monkeypatch.setattr(object_files, "_MOST_BYTES", 3 * object_files._LEAST_BYTES)
    for age, name in enumerate("abc"):
        get(folder, name.encode(), name)
        os.utime(max(folder.iterdir(), key=os.path.getmtime), (age, age))
    get(folder, b"?", "a"), get(folder, b"d", "d")
    assert [get(folder, b"?", name) for name in "acdb"] == [b"a", b"c", b"d", b"?"]


PROGRAM = """
from interp import Session
from interp.native import jit

compiled, optimize = [], jit._optimize
jit._optimize = lambda *given: compiled.append(optimize(*given))
jit.POLICY.hot, jit.POLICY.strict = 0, True
session = Session()
session.define("z<-y note x;a;b;c\\na<-b<-c<-x\\nn<-n+y\\nm<-m+1\\nz<-a+b+c")
loop = "for (i:1;99) {d[9|i]<-d[9|i]+i note 1;L<-L,<.'n',+.i}"
print(session.eval(f"n<-m<-2;d<-(_1+!9):9#2;L<-();{loop};(+/value d)+n+m+^,.L"), bool(compiled))
"""


def test_a_later_process_compiles_nothing():
    command = [sys.executable, "-c", PROGRAM]
    runs = [subprocess.check_output(command, cwd=ROOT, text=True) for _ in range(2)]
    assert runs == ["5656 True\n", "5656 False\n"]
