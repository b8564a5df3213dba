"""What `eli --test` runs and prints."""

from pathlib import Path

import pytest

from interp import Interrupt
from interp.frontends.reports import report_tests
from interp.services.testing import Runner
from tests.support import ROOT


@pytest.fixture
def report(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(**scripts):
        for name, text in scripts.items():
            (tmp_path / f"{name}.esf").write_text(text, encoding="utf-8")
        printed = []
        return report_tests([Path()], None, printed.append), "".join(printed)

    return run


def test_the_standard_script():
    outcomes = list(Runner(ROOT / "tests" / "eli" / "test_standard.esf").outcomes())
    assert [str(each.failure) for each in outcomes if each.failure] == []
    assert len(outcomes) == 10


def test_each_test_has_a_fresh_workspace(report):
    change = "[]assert (v~!500)^[]IO=1\nv[1]<-9;[]IO<-0;[]EX 'f'\n@.\n"
    script = "v<-1+(!500)-1\n{f: x}\n" + "".join(f"@.test_{n}\nf 1\n{change}" for n in "ab")
    assert report(a=script, tool="[]exit 3") == (0, "2 passed, 0 failed\n")


def test_a_failure_names_the_test_and_where_it_arose(report):
    tests = ")fcopy lib\n@.test_a\n'so far'\nf 0\n@.\n{test_b: []assert 1}"
    assert report(lib="// a library\n{f: a<-1\n a%x}", main=tests) == (
        1,
        "main.esf:4: test_a failed\n"
        "  domain error\n"
        "  f[2] z<-a%x\n"
        "           ^\n"
        "  division by zero\n"
        "  lib.esf:3: in f\n"
        "  it printed:\n"
        "  so far\n"
        "\n"
        "1 passed, 1 failed\n",
    )


@pytest.mark.parametrize(
    ("script", "first", "reason"),
    [
        ("\n{test_a: 1=2}", "a.esf:2: test_a failed", "the test's result is 0"),
        ("{test_a: []exit 0}", "a.esf:1: test_a failed", "ended itself"),
        ("{test_a: x<-1}", "a.esf:1: test_a failed", "takes no arguments"),
        ("{test_a: 1}\n1%0", "a.esf:2: the script failed", "division by zero"),
        ("\n@.test_a\n1", "a.esf:2: the script failed", "never closed"),
    ],
)
def test_nothing_fails_quietly(report, script, first, reason):
    status, text = report(a=script)
    assert (status, text.splitlines()[0], text.splitlines()[-1]) == (1, first, "0 passed, 1 failed")
    assert reason in text


def test_a_run_can_be_stopped(tmp_path):
    (tmp_path / "a.esf").write_text("{test_a: 1}\n{test_b: while (1) n<-1}")
    runner = Runner(tmp_path / "a.esf")
    outcomes = runner.outcomes()
    assert next(outcomes).failure is None
    runner.interrupt()
    with pytest.raises(Interrupt):
        next(outcomes)
