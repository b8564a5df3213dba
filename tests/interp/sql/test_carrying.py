"""A column that a query only carries gives what it gives when it is converted."""

from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from interp.sql import carrying
from tests.support import Typist

# The symbols are first made against the order of their spelling, so their codes sort otherwise.
TABLES = """
domain<-`zq `yq;x<-_1.5 2.5 0n _7 2.5;d<-2024.01.31 0nd 1960.01.01 2024.01.31 2000.01.01
t<-([] g<-`zc `yc `'' `xc `yc;k<-1 2 3 4 5;x<-x;d<-d;w<-('ab';'';'é😀';'ab';'c d'))
u<-([k<-2 3 9] h<-`wc `vc `uc;y<-0.5 0n _2;m<-09:30 0nu 23:59;e<-`domain:`yq `zq `yq)
v<-([] j<-1 2;G<-`yc `tc;n<-2024.02m 0nm)
"""


@pytest.fixture(scope="module")
def eli(tmp_path_factory):
    typist = Typist(tmp_path_factory.mktemp("carrying"))
    assert typist(TABLES) == ""
    return typist


def carried_by(eli, query):
    """The titles that were carried, once the answer is seen to be the same without that."""
    line, titles = "r<-[]sql '" + query.replace("'", "''") + "'", set()
    original = carrying.Selection.carried

    def watched(selection, tables):
        titles.update((found := original(selection, tables)).values())
        return found

    with mock.patch.object(carrying.Selection, "carried", return_value={}):
        expected = eli("r<-([] none<-!0)", line, "r", "meta r", "plain<-r")
    with mock.patch.object(carrying.Selection, "carried", watched):
        assert eli("r<-([] none<-!0)", line, "r", "meta r") == expected
    assert eli("r~plain") == "1"
    return " ".join(sorted(titles))


@pytest.mark.parametrize(
    ("query", "titles"),
    [
        ("from t", "d g w x"),
        ("from t where k>9", "d g w x"),
        ("from t where x>0", "d g w"),
        ("select t.G as b, w from t order by x, k limit 3", "b w"),
        ("select * exclude (d) replace (x*2 as x) from t", "g w"),
        ("select * rename (g as b) from t", "d w x"),
        ("from t join u using (k) order by k", "d e g h m w x y"),
        ("from t full join u using (k) order by k", "d g h m x y"),
        ("select t.*, u.* from t join u on t.k=u.k order by t.k", "d e g h m w x y"),
        ("from t anti join u using (k) order by k", "d e g h m w x y"),
        ("from t join v on k=j order by k", "d n w x"),
        ("from t a join t b using (k) order by k", ""),
        ("select g, x from t where k in (select k from u where y>0) order by k", "g x"),
        ("select g, x from t where exists (select 1 from v where j<x) order by k", "g"),
        ("select g, rank() over (order by x) as r from t order by k", "g"),
        ("select g, 7::uinteger as x, 8::ubigint as d from t", "g"),
        ("select g as x, x as g from t", ""),
        ("select g as b, upper(b) as c from t", ""),
        ("select g as b, b from t", ""),
        ("select g as b from t order by b", ""),
        ("select g, g.upper() as c from t", ""),
        ("select g, g from t", ""),
        ("select *, g as b from t", "d w x"),
        ("select *, * from t", ""),
        ("select g, x from t order by 1, 2", ""),
        ("select g, x from t order by all", ""),
        ("select g, x from t order by #1, k", ""),
        ("select g, x from t order by columns('g|x')", ""),
        ("select g, to_json(t) as j from t", ""),
        ("select g, t.to_json() as j from t", ""),
        ("select g, concat(*columns(*)) as j from t", ""),
        ("select g, unnest({'b': 7::uinteger}) from t", ""),
        ("select distinct x from t order by 1", ""),
        ("select g, count(*) as c from t group by all order by c, min(k)", ""),
        ("select g from t union all select h from u", ""),
        ("with t as (select 7::uinteger as g) from t", ""),
        ("select g from t as a(k, g)", ""),
        ("select g from t natural join v", ""),
        ("select g from (select 'a' || g as g from t)", ""),
    ],
)
def test_which_columns_are_carried(eli, query, titles):
    assert carried_by(eli, query) == titles
    assert eli.session.value("r").names != ("none",)


NAMES = st.sampled_from([*"gxdwhyme", "t.g", "u.h", "b", "c"])
ITEMS = st.one_of(
    NAMES,
    st.sampled_from(["*", "t.*", "u.*", "* exclude (x)"]),
    st.builds("{} as {}".format, NAMES, st.sampled_from("bcgx")),
    st.builds("{}::text".format, NAMES),
)


@settings(max_examples=120)
@given(
    st.lists(ITEMS, min_size=1, max_size=4),
    st.sampled_from(["join", "left join", "right join", "full join"]),
    st.just("") | st.builds("where {}::text < 'x'".format, NAMES),
    st.sampled_from(["", "1,", "2 desc,"]) | st.builds("{},".format, NAMES),
)
def test_random_selections(eli, items, join, where, order):
    carried_by(
        eli, f"select {', '.join(items)} from t {join} u using (k) {where} order by {order} k"
    )
