"""Up to a limit all is well. Past it comes an ELI error, and the workspace is still there."""

import os
import subprocess
import sys
from unittest import mock

import pytest

from tests.support import ROOT


@pytest.mark.parametrize(
    ("before", "middle", "after"),
    [("(", "1", ")"), ("v[", "1", "]"), ("-(", "1", "+0)"), ("if (1) {", "1", "}")],
)
def test_nesting_in_a_line(eli, before, middle, after):
    depth = 48 if "if" in before else 100  # the if and its braces each count
    assert eli("v<-,1", before * depth + middle + after * depth) == "1"
    assert eli.error(before * 10_000 + middle + after * 10_000) == "limit error"


def test_a_long_line_is_not_a_deep_one(eli):
    assert eli("1+" * 5000 + "1") == "5001"
    assert eli("{f: x+1}", "f " * 3000 + "0") == "f\n3000"


USES = ["L", "L~K", "L+1", "(<.L)?<.K", "+.L", ",.L", "form L", ")out w", ")save w", ")box on\nL"]


@pytest.mark.parametrize("use", USES)
def test_nesting_of_lists(eli, use):
    eli("L<-K<-1 2", "for (i:1;100) {L<-<.L;K<-<.K}")
    assert "error" not in eli(use)
    eli("for (i:1;5000) {L<-<.L;K<-<.K}")
    outcome = eli.error(use)
    assert outcome == "limit error" or "error" not in outcome
    assert (len(eli.session.variables()), eli("#L")) == (3, "1")


def test_rank(eli):
    assert eli("##(32#1)#0") == "32"
    for line in "(33#1)#0", "a.:+a<-(20#1)#0", "m[a;a<-(20#1)#1]", "((32#1)#0),[0.5]1":
        assert eli.error("m<-2 2#0", line) == "limit error"


GREEDY = [
    "!100000000000",
    "v<-,1.5;while (1) v<-v,v",
    "(!1000000).:+!1000000",
    "1000000 1000000^.1",
    "1000000000000/1",
    "1000000000000?.1000000000000",
    "(1000000 1#2)+:*1 1000000#2",
    "m[k;k<-1000000#1]",
    "10000000000#<.1 2",
    "1000000000000 0+.1",
]


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on the address space")
def test_what_does_not_fit_is_a_memory_error():
    import resource

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2 * 2**30, 2 * 2**30))
        resource.setrlimit(resource.RLIMIT_CPU, (60, 60))

    done = subprocess.run(
        [sys.executable, "-m", "interp"],
        input="\n".join(["m<-2 2#7", *GREEDY, "+/,m"]),
        capture_output=True,
        text=True,
        cwd=ROOT,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        preexec_fn=cap,
    )
    classes = [line for line in done.stdout.splitlines() if line.endswith(" error")]
    assert classes == ["memory error"] * len(GREEDY)
    assert (done.stdout.splitlines()[-1], done.stderr) == ("28", "")


@pytest.mark.parametrize(
    "line", ["+.x", "8 2+.x", "`text cast x", '+."(100000#2)||x', "+.([] x)", "[]<-x"]
)
def test_formatting_many_numbers_looks_for_an_interrupt(eli, line):
    eli("x<-200000#1 1.5")
    spelled = []

    def spell(flat, *_):
        spelled.append(flat.size)
        eli.session.interrupt()
        return ["1"] * flat.size

    with (
        mock.patch("interp.display.cells._float_cells", spell),
        mock.patch("interp.primitives.text.formatting._fixed", lambda flat, places: spell(flat)),
    ):
        assert eli.error(line) == "interrupt"
    assert 0 < sum(spelled) < 50_000
