"""The `eli` command, in a process of its own."""

import os
import subprocess
import sys

import pytest

from tests.support import ROOT


@pytest.fixture
def eli(tmp_path):
    def run(*arguments, typed=""):
        done = subprocess.run(
            [sys.executable, "-m", "interp", *arguments],
            input=typed,
            capture_output=True,
            encoding="utf-8",
            cwd=tmp_path,
            env=os.environ | {"PYTHONPATH": str(ROOT)},
        )
        return done.returncode, done.stdout, done.stderr

    return run


def test_a_line(eli):
    assert eli("-e", "-1+1", "-e", "'é'") == (0, "_2\né\n", "")


def test_an_error_stops_a_script_and_goes_to_standard_error(eli, tmp_path):
    (tmp_path / "my script.esf").write_text("'before'\n1%0\n'after'\n")
    status, output, errors = eli("my script.esf")
    assert (status, output) == (1, "before\n")
    assert errors.startswith("domain error\n")
    assert errors.endswith("in my script.esf, line 2\n")


def test_a_script_finds_files_beside_itself(eli, tmp_path):
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub" / "a.esf").write_text(")fcopy b\nn+1\n)off\n'unseen'")
    (tmp_path / "sub" / "b.esf").write_text("n<-1")
    assert eli("sub/a.esf") == (0, "2\n", "")


def test_piped_input_goes_on_after_an_error(eli):
    status, output, errors = eli(typed="\ufeffq\r\n@.z<-f\nz<-1+[]\n@.\nf\n41\n{")
    lines = output.splitlines()
    assert (status, errors) == (0, "")
    assert (lines[0], lines[4], lines[5]) == ("value error", "42", "syntax error")


def test_a_suspension_resumes_in_a_new_process(eli, tmp_path):
    eli("--ws", "w", typed="@.z<-f x\nz<-x%k\n@.\nk<-0\n1+f 6\n)save s")
    assert eli("w/s.eli", typed="k<-2\n->[]LC")[1].endswith("\n4\n")


def test_it_imports_nothing_heavy(tmp_path):
    program = "import sys; from interp.cli import main; main(['-e', '1+1']); print(*sys.modules)"
    output = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True)
    heavy = {"PySide6", "duckdb", "llvmlite", "prompt_toolkit", "pygments", "psutil"}
    assert "numpy" in output.split()
    assert not heavy & set(output.split())


def test_notes_stay_out_of_a_program_s_output(eli, tmp_path):
    (tmp_path / "t.csv").write_text("a,b\n1,2\n3,n/a\n5,6\n")
    status, output, errors = eli("--ws", ".", "-e", "t<-[]read 't.csv';t.b")
    assert (status, output) == (0, "2 0n 6\n")
    assert errors.startswith("note: column b")


def test_it_ends_quietly_when_its_reader_leaves():
    command = [sys.executable, "-m", "interp", "-e", "while (1) !1000"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, cwd=ROOT) as eli:
        assert eli.stdout.read(5) == b"1 2 3"
        eli.stdout.close()
        assert (eli.wait(), eli.stderr.read()) == (1, b"")
