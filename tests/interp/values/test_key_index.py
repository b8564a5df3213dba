"""The index of a dictionary or a keyed table finds what a scan of its keys finds."""

from unittest import mock

from hypothesis import given
from hypothesis import strategies as st

from interp.values import key_index
from interp.values.key_index import KeyIndex
from tests.oracle.comparison import exactly
from tests.support import Typist

FAMILIES = [
    ["0", "1", "2", "2.0", "_7", "2*.53", "1+2*.53", "2.5"],
    ["0.1", "0.1+1e_15", "0.3", "0.1*3", "_0.3", "0", "0n", "1e300", "1-1e_15", "1"],
    ["`a", "`b", "`", "'a'"],
    ["'ab'", "'a'", "(,'a')", "''", "(!0)", "`ab", "'ab '"],
    ["(1 0)", "(1 2-0 2)", "(2 3)", "(2 3.0)", "(2 3.5)", "2"],
    ["2024.01.01", "2024.01.02", "0nd", "2024.01m", "19723"],
]
ACTS = [
    "d[KEY]<-^d",
    "d[KEY]",
    "(<.KEY)?key d",
    "(key d)!<.KEY",
    "e<-d",
    "(d;e)<-(e;d)",
    "d<-d*2",
    "d<-d,(<.KEY):,9",
    "k<-k,(KEY;^k)",
    "k[KEY]",
    "k[KEY;`v]<-^k",
    "KEY?key k",
    "j<-k",
    "(j;k)<-(k;j)",
    "[]CT<-0",
    "[]CT<-1e_13",
]


@st.composite
def _programs(draw):
    keys = st.sampled_from(draw(st.sampled_from(FAMILIES))).map("({})".format)
    start = f"e<-d<-(<.{draw(keys)}):,5;j<-k<-([n<-<.{draw(keys)}] v<-,5)"
    acts = draw(st.lists(st.sampled_from(ACTS), min_size=10, max_size=30))
    return [start, *(act.replace("KEY", draw(keys)) for act in acts)]


def _outcome(lines):
    eli = Typist("unused")
    output = eli(*lines)
    assert "internal error" not in output
    return output, [exactly(eli.session.value(name)) for name in "dejk"]


@given(_programs())
def test_it_agrees_with_a_scan(lines):
    with (
        mock.patch.object(KeyIndex, "find", lambda *arguments: None),
        mock.patch.object(key_index, "MOST_TOLERANCE", -1),
    ):
        expected = _outcome(lines)
    assert _outcome(lines) == expected


def test_a_loop_of_changes_copies_nothing(eli):
    eli("d<-(2*!999):0.5;t<-([] a<-!999;b<-0.5);k<-([n<-2*!999] v<-0.5)")
    lines = "d[I]<-1;d[1+2*I]<-2;t[I;`a]<-7;t.b[I]<-2;t<-t,(1;2);k[2*I;`v]<-3;k[1+2*I]<-4"

    def places():
        d, t, k = map(eli.session.value, "dtk")
        arrays = d.keys, d.values, *t.columns, *k.keys.columns, *k.values.columns
        return [array.ctypes.data for array in arrays]

    assert eli(lines.replace("I", "2")) == ""
    before = places()
    assert eli(*(lines.replace("I", str(n)) for n in range(3, 20))) == ""
    assert places() == before
