"""Floats are added up in one order, whatever does the work and on however many cores."""

import os
import subprocess
import sys
from functools import reduce
from operator import add
from unittest import mock

import numpy as np
import pytest

from interp import Session
from interp.native import blas, group_sums, jobs
from interp.native.jit import POLICY
from tests.interp.optimizer.both_ways import compare, eager
from tests.support import ROOT

LENGTHS = [2, 7, 8, 9, 16, 17, 127, 128, 129, 135, 136, 256, 1000, 4096]


def floats(*shape):
    """Of many sizes and both signs, so that another order nearly always gives other digits."""
    random = np.random.default_rng(shape)
    return random.normal(size=shape) * 10.0 ** random.integers(-3, 4, shape)


def in_order(items):
    """The order that the manual gives, on Python's floats."""
    if len(items) > 128:
        return in_order([in_order(items[at : at + 128]) for at in range(0, len(items), 128)])
    rounds = len(items) // 8 * 8
    a, b, c, d, e, f, g, h = (reduce(add, items[lane:rounds:8], 0.0) for lane in range(8))
    return reduce(add, items[rounds:], ((a + b) + (c + d)) + ((e + f) + (g + h)))


@pytest.fixture(params=["plain", "native"])
def evaluate(request):
    if request.param == "plain":
        with mock.patch.object(POLICY, "enabled", False):
            yield Session().eval
    else:
        with eager() as tally:
            yield Session().eval
        assert tally.kernels or tally.statements


@pytest.mark.parametrize("length", [*LENGTHS, 16385, 70001])
def test_vectors(evaluate, length):
    v = floats(length)
    for text, items in {
        "+/v": v,
        "+/$v": v[::-1],
        "+/v*v": v * v,
        "+/5$v": np.roll(v, -5),
        "+/v[2*!_.(^v)%2]": v[1::2],
        "+/(v>_0.5)/v": v[v > -0.5],
        "+/,&.(2,^v)#v": np.repeat(v, 2),
    }.items():
        assert evaluate(text, v=v) == in_order(items.tolist()), text


@pytest.mark.parametrize(
    "shape", [(3, 5), (9, 8), (130, 131), (300, 3), (17, 600), (5000, 7), (2, 33000), (17000, 9)]
)
def test_rows_and_columns(evaluate, shape):
    m = floats(*shape)
    rows, columns = ([in_order(each) for each in side.tolist()] for side in (m, m.T))
    for text, sums in {"+/m": rows, "+/.&.m": rows, "+/.m": columns, "+/&.m": columns}.items():
        assert evaluate(text, m=m).tolist() == sums, text
    assert evaluate("+/.1$m").tolist() == columns[1:] + columns[:1]
    assert evaluate("+/,(&.m)*1") == in_order(m.T.ravel().tolist())


@pytest.mark.parametrize("cores", [1, 2])
@pytest.mark.parametrize("spread", [1, 10**9])
@pytest.mark.parametrize(
    ("length", "groups"), [(50, 9), (3000, 12), (150_000, 5), (60_000, 30_000)]
)
def test_groups(length, groups, spread, cores):
    """A few groups are large, many are small, and one starts late."""
    random = np.random.default_rng(length)
    keys = (random.random(length) ** 6 * groups).astype(int)
    keys[random.integers(0, length, 30)] = groups + random.integers(0, 9, 30)
    keys[-3:], x, members = -1, floats(length), {}
    for key, item in zip(keys.tolist(), x.tolist(), strict=True):
        members.setdefault(key, []).append(item)
    with eager(), mock.patch.object(group_sums, "cores", lambda: cores):
        session = Session()
        sums = group_sums.group_sums(session.workspace, keys * spread, x)
        assert session.eval('+/"x[>.g]', x=x, g=keys * spread) == sums.tolist()
    assert sums.tolist() == [in_order(items) for items in members.values()]


@pytest.mark.parametrize(
    "expression",
    ["+/v", "+/(v>0)/v", "-/v", "v+:*v", "v+:-$v", "v-:*v", "v+:*!^v", "+/.(((^v),2)#v)[;1]"],
)
def test_loops(expression):
    lines = [f"v<-{n}^.x;for (i:1;2) z{n}<-{expression}" for n in LENGTHS]
    assert compare(*lines, thresholds={"large": 1 << 14}, x=floats(4096)).statements


@pytest.mark.parametrize("product", ["+:*", "+:-", "-:*", "%:+"])
@pytest.mark.parametrize("large", [2, 1 << 14])
def test_inner_products(product, large):
    sizes = [(1, 9, 1), (1, 40, 7), (7, 40, 1), (3, 1, 3), (3, 3, 3), (19, 20, 21), (3, 300, 9)]
    lines = [
        f"a<-{rows} {length}#x;b<-&.{columns} {length}#$x;for (i:1;2) z{n}<-a{product}b"
        for n, (rows, length, columns) in enumerate(sizes)
    ]
    assert compare(*lines, thresholds={"large": large}, x=floats(4096)).started.is_set()


@pytest.mark.parametrize(
    "expression",
    ["+/k", "+/v", "+/(k>0)/v", "+/.300 300#v", '+/"v[>.3|k]', '+/"(v,0n)[>.3|k,0]'],
)
def test_sums_that_overflow(expression):
    k = np.random.default_rng(0).integers(0, 2**48, 90_000)
    v = np.resize([1e308, 1e308, -1e308], k.size)
    assert compare(f"z<-{expression}", k=k, v=v).started.is_set()


@pytest.mark.parametrize(
    "shape", [(1, 900_000, 1), (30, 40_000, 20), (400, 300, 390), (5, 300, 1000), (900, 3000, 1)]
)
def test_matrix_products_are_right_and_the_same_on_any_cores_and_layout(shape):
    a, b, results = floats(*shape[:2]), floats(*shape[1:]), []
    for count in 1, 2, 7:
        with mock.patch.object(blas, "cores", lambda count=count: count):
            results.append(Session().eval("a+:*b", a=a, b=b))
    results.append(Session().eval("(&.a)+:*&.b", a=a.T.copy(), b=b.T.copy()))
    assert all(np.array_equal(each, results[0]) for each in results)
    np.testing.assert_allclose(results[0], np.einsum("ij,jk", a, b), atol=1e-3)


PROGRAM = """[]PP<-17
v<-(!20)%21;for (i:1;20000) {s<-+/v;v<-1|v*3.7+s};^.v
x<-1@!300000;for (i:1;9) x<-1@x*+/(x>0)/x;+/x
+/,.+/"x[>.7|!^x]
m<-400 400#x;(x+:*x),(+/,m+:*m),+/,#.m+(!400).:=!400
t<-([] g<-3|!1200000;x<-1200000#x);+/value do 'EXEC SUM x BY g FROM t'
"""


def test_a_program_prints_the_same_digits_in_every_setting():
    def run(prelude="", **environment):
        done = subprocess.run(
            [sys.executable, "-c", f"{prelude}from interp.frontends.cli import main;main()"],
            input=PROGRAM,
            env=os.environ | environment,
            cwd=ROOT,
            capture_output=True,
            text=True,
            check=True,
        )
        return done.stdout

    cores = f"from {jobs.__name__} import os;os.sched_getaffinity=lambda _:range({{}});".format
    plain = run(ELI_NATIVE="0")
    assert len(plain.splitlines()) == 5 and "error" not in plain
    assert run(cores(1), OPENBLAS_NUM_THREADS="1") == plain
    assert run(cores(5)) == plain
