"""Statements that run as generated source give what their closures give."""

import itertools
from unittest import mock

import numpy as np
import pytest

from interp import EliError, Session
from interp.native.jit import POLICY
from interp.primitives.table import FUNCTIONS
from interp.runtime import machine
from interp.runtime.expressions import Warmth
from interp.runtime.generated.scalars import CASES
from interp.values.symbols import symbol
from tests.oracle.comparison import exactly
from tests.support import Typist
from tests.test_transcripts import cases, replay

ITEMS = [False, True, 0, 1, -1, 7, -7, 2**53 + 1, 2**62, 2**63 - 1, -(2**63), 1 - 2**63]
ITEMS += [0.0, -0.0, 1.0, 1 + 1e-14, 1 + 2e-13, 2.5, -7.0, 2.0**53, 2.0**63, 1e308, -1e308, 5e-324]
ITEMS += [float("nan"), 1j, np.uint32(97), np.uint32(7), symbol("a"), symbol("b")]


@pytest.fixture
def always():
    with mock.patch.object(Warmth, "passes", 0), mock.patch.object(POLICY, "enabled", False):
        yield


def _outcome(work, *arguments):
    try:
        return exactly(work(*arguments))
    except (EliError, FloatingPointError) as error:
        return getattr(error, "kind", "domain error")


@pytest.mark.parametrize(("spelling", "valence"), CASES)
@pytest.mark.parametrize("tolerance", [0.0, 1e-13, 0.6])
def test_each_inline_case_is_the_primitives_own(always, spelling, valence, tolerance):
    session, function = Session(), FUNCTIONS[spelling]
    session.define(f"z<-f\nz<-{'a' * (valence - 1)} {spelling} b")
    with session.running() as ws:
        ws.ct = tolerance
        for a, b in itertools.product(ITEMS if valence == 2 else [None], ITEMS):
            ws.names["a"].value, ws.names["b"].value = a, b
            expected = _outcome(function.apply, ws, a, b)
            assert _outcome(machine.query, ws, ["f"]) == expected, (a, b)


def test_every_transcript_comes_out_the_same(always, tmp_path_factory):
    for case in cases():
        if case.id.startswith(("catching", "debugging", "functions", "syntax", "errors", "tables")):
            (text,) = case.values
            found = replay(Typist(tmp_path_factory.mktemp("case")), text)
            assert found.rstrip("\n") == text.rstrip("\n"), case.id


def test_a_warm_amend_is_in_place_and_spares_a_copy(always, eli):
    eli("v<-0+!9", "v[1]<-v[2]")
    before = id(eli.session.value("v"))
    assert eli("for (i:2;8) v[i]<-v[i+1]+^v", "w<-v;v[1]<-0;w[1]") == "2"
    assert id(eli.session.value("w")) == before


@pytest.mark.skipif(not POLICY.enabled, reason="nothing is fused")
def test_a_statement_that_meets_large_arrays_goes_back_to_fusing(eli):
    eli("{f: +/x*x}", "for (i:1;300) r<-f 1 2", "v<-!99999", "r<-f v")
    with mock.patch("interp.optimizer.fusion.plan._apply", return_value=7):
        assert eli("f v") == "7"
