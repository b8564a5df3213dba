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
    program = "import sys, interp.frontends.cli as c; c.main(['-e', '1+1']); print(*sys.modules)"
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


def test_a_script_has_arguments_an_environment_and_a_status(eli, tmp_path, monkeypatch):
    monkeypatch.setenv("GREETING", "héj")
    script = "#!/usr/bin/env eli\n'|' join []ARGS\n[]ENV 'GREETING'\n[]exit 4\n'unseen'"
    (tmp_path / "job").write_text(script)
    printed = "a b|-x|--help||-e\nhéj\n"
    assert eli("job", "a b", "-x", "--ws", "w", "--help", "", "--", "-e") == (4, printed, "")


def test_a_line_still_runs_after_a_script(eli, tmp_path):
    (tmp_path / "a.esf").write_text("#!3")
    assert eli("a.esf", "-e", "^[]ARGS") == (0, "3\n0\n", "")


def test_a_file_named_on_the_command_line_is_in_the_current_folder(eli, tmp_path):
    (tmp_path / "w").mkdir()
    (tmp_path / "w" / "in.txt").write_text("wrong")
    (tmp_path / "in.txt").write_text("one\ntwo\n")
    (tmp_path / "tac.esf").write_text("($[]get []ARGS[1]) []write []ARGS[2]")
    assert eli("--ws", "w", "tac.esf", "in.txt", "out.txt") == (0, "", "")
    assert (tmp_path / "out.txt").read_text() == "two\none\n"


def test_the_word_count_is_a_filter(eli):
    text = "\ufeffIt's the end;\r\nthe 'End' of Łódź, the\n"
    counts = "3 the\n2 end\n1 it's\n1 of\n1 łódź\n"
    assert eli(str(ROOT / "ws" / "wordcount.esf"), typed=text) == (0, counts, "")


def test_the_log_parser_skips_and_reports_bad_rows(eli, tmp_path):
    rows = ["2025-01-01 10:00:00 INFO /a 5ms", "", "1%0", "2025-01-01 10:00:01 WARN /a 7.5ms"]
    (tmp_path / "x.log").write_text("\n".join(rows))
    status, output, _ = eli(str(ROOT / "ws" / "logs.esf"), "x.log")
    skipped, _, _, summary = output.splitlines()
    assert (status, skipped[:15], summary.split()) == (
        0,
        "skipped line 3:",
        ["/a", "|", "2", "7.5"],
    )


def test_the_tools_tell_by_their_status(eli, tmp_path):
    (tmp_path / "a.esf").write_text("{test_a: []assert nope}")
    assert eli("--check", "a.esf") == (1, "a.esf:1:19: nope is not defined anywhere\n", "")
    status, output, _ = eli("--test", ".")
    assert (status, output.splitlines()[-1]) == (1, "0 passed, 1 failed")
    assert eli("--test", "b.esf") == (2, "", "eli: there is no file or folder b.esf\n")
