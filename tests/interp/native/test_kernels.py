"""Kernels on arrays that are large enough to be cut into pieces and shared among threads."""

import os
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest

from interp import Session
from interp.native import buffers
from interp.primitives.structural import locating
from interp.values.context import Context
from tests.interp.optimizer.both_ways import compare, eager
from tests.support import ROOT

COUNT = 200_003
RANDOM = np.random.default_rng(7)
VECTORS = {
    "x": RANDOM.random(COUNT),
    "k": RANDOM.integers(-50, 50, COUNT),
    "wide": RANDOM.integers(-(2**63), 2**63 - 1, COUNT),
    "some": RANDOM.integers(0, 20_000, COUNT) * 10**9,
}


@pytest.mark.parametrize(
    "expression",
    [
        "(x*k)+*.-x",
        "+/(x*x)-%.x",
        "+\\k*k",
        "(x>0.3)/k+1",
        "?x<0.5",
        "+/(k>0)/x",
        "+/(x>2)/x",
        "+/.(700 280#x)*1$.700 280#k",
        "~./(3 60000#x)+_7$3 60000#k",
        "+/,(&.400 500#x)*500 400#k",
        "+/(600^.x).:*500^.k",
        "(70 90#x)~.:+90 75#k",
        "(70 90#k)&:=90 75#k",
        "x[1+|k]",
        "7|wide",
        "(50000?.50000),(20000?.600000),?.9",
        "(<50000 4#k),>50000 4#k",
        "+/(1e5#0.5)*!1e5",
        "(3+/x)*2",
        "+/wide",
        "wide*k",
        "(wide!$wide),(k!60-!120),some!k",
        "(k?!10),some?2*some",
        "(=wide),(=k),=some",
        ">.some",
        '+/"x[>.some]',
        '+/"wide[>.k]',
        '~./"x[>.k]',
        '+/"x[>.(1!.k),5000]',
        "=`a`b`c[1+3|k]",
    ],
)
def test_kernels_agree_with_the_primitives(expression):
    assert compare(f"z<-{expression}", **VECTORS).started.is_set()


@pytest.mark.parametrize("expression", ["x%k", "(%k)+x[0]", "x[0]+%k", "(t<-1)+%k", "(?.9)+%k"])
def test_the_first_error_is_the_one_reported(expression):
    assert "error" in compare(expression, **VECTORS).output


@pytest.mark.parametrize(
    "keys",
    [
        *VECTORS.values(),
        VECTORS["k"] > 0,
        RANDOM.normal(size=COUNT) ** 9,
        RANDOM.choice([0.0, -0.0, 1e308, -1e308, 5e-324, -1.5], COUNT),
        np.append(VECTORS["k"], [2**62, -(2**40)]),
        np.arange(COUNT) ** 3,
    ],
)
def test_grades_are_stable(keys):
    with eager() as tally:
        up, down = Session().eval("(<k;>k)", k=keys)
    assert tally.kernels
    assert np.array_equal(up - 1, np.argsort(keys, kind="stable"))
    assert np.array_equal(keys.size - down, np.argsort(keys[::-1], kind="stable")[::-1])


def test_many_floats_are_found_within_the_tolerance():
    values = np.append(RANDOM.normal(size=150), [0.0, -0.0, np.nan, -np.nan])
    haystack, needles = (
        RANDOM.choice(values, 300) * (1 + RANDOM.choice([0, 0, 6e-14, -6e-14], 300)) for _ in "ab"
    )
    env = Context()
    hits = locating.close(needles[:, None], haystack, env.ct)
    expected = np.where(hits.any(axis=1), hits.argmax(axis=1), haystack.size)
    assert np.array_equal(locating.locate(env, haystack, needles), expected)


def test_evenly_spaced_indices_select_and_assign():
    session = Session()
    session.eval("v<-w<-!1000;v[1001-3*!200]<-0;u<-m<-50 50#!2500;i<-2*!20;m[i;i]<-u[i+1;i]")
    vector, matrix = np.arange(1, 1001), np.arange(1, 2501).reshape(50, 50)
    assert np.array_equal(session["w"], vector)
    assert np.array_equal(session["u"], matrix)
    vector[997:397:-3], matrix[1:40:2, 1:40:2] = 0, matrix[2:41:2, 1:40:2]
    assert np.array_equal(session["v"], vector)
    assert np.array_equal(session["m"], matrix)


def test_memory_is_used_again_only_when_nothing_sees_it():
    session = Session()
    with eager():
        session.eval("a<-x+1;part<-5!.a;a<-0;b<-x+2;c<-b;c[1]<-9.5;d<-x+3", x=VECTORS["x"])
    assert np.array_equal(session["part"], VECTORS["x"][5:] + 1)
    assert np.array_equal(session["b"], VECTORS["x"] + 2)


@pytest.mark.parametrize(
    "expression", ["+/(x*x)+(x-1)*x+2.5", "+/(x>0.5)/x", "+/v.:*v", "m~.:+m", "named x"]
)
def test_no_intermediate_is_built(expression):
    session = Session()
    session.eval("x<-3000000#x;v<-2000^.x;m<-200 200#x", x=VECTORS["x"])
    session.define("{named: a<-x*x;b<-a+1$a;+/b*b}")
    with eager():
        session.eval(expression)
        buffers._pool.clear()
        tracemalloc.start()
        session.eval(f"z<-{expression}")
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert peak < 1_000_000


@pytest.mark.parametrize(
    ("prelude", "switch", "program", "answer"),
    [
        ("", "1", "1+1", 2),
        ("", "0", "s<-0;for (i:1;20000) s<-s+i;s++/2*!1000000", 1000201010000),
        (
            "sys.modules['llvmlite']=None",
            "1",
            "s<-0;for (i:1;20000) s<-s+i;s++/2*!1000000",
            1000201010000,
        ),
    ],
)
def test_running_without_the_compiler(prelude, switch, program, answer):
    script = f"""import sys
{prelude}
from interp import Session
print(Session().eval({program!r}), "llvmlite.binding" in sys.modules)"""
    done = subprocess.run(
        [sys.executable, "-c", script],
        env=os.environ | {"ELI_NATIVE": switch},
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert (done.stdout, done.stderr) == (f"{answer} False\n", "")


@pytest.mark.parametrize("last", [7, 50, -1, 2**63 - 1])
def test_unique_of_small_integers_notices_a_late_one(last):
    keys = np.append(np.arange(200_001) * 7 % 50, last)
    session = Session()
    with eager():
        assert session.eval("=k", k=keys).tolist() == list(dict.fromkeys(keys.tolist()))
