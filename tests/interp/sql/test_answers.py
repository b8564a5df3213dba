"""Long answers, which arrive in many batches."""

import numpy as np
import pytest

from interp.sql import exchange
from interp.values import limits, spare

ROWS = 400_000


def column(eli, expression, rows=ROWS):
    said = eli(f"r<-[]sql 'select {expression} as c from range({rows}) t(n)'")
    return eli.session.eval("r.c"), said


def test_each_usual_kind_keeps_its_values_and_gaps(eli):
    n = np.arange(ROWS)
    start = np.datetime64("1969-12-01")
    for expression, expected, gap in [
        ("n - 5", n - 5.0, np.nan),
        ("n::int", n * 1.0, np.nan),
        ("n / 4", n / 4, np.nan),
        ("date ''1969-12-01'' + n::int", start + n, "NaT"),
        ("timestamp ''1969-12-01'' + to_milliseconds(n)", start + n.astype("m8[ms]"), "NaT"),
        ("time ''00:00'' + to_milliseconds(n)", n.astype("m8[ms]"), "NaT"),
        ("''é'' || n % 9", np.strings.add("é", (n % 9).astype(str)), ""),
    ]:
        np.testing.assert_array_equal(column(eli, expression)[0], expected)
        expected[(n > 130_000) & (n % 7 == 3)] = gap
        found, said = column(eli, f"if(n > 130000 and n % 7 = 3, null, {expression})")
        np.testing.assert_array_equal(found, expected)
        assert said == ""


@pytest.mark.parametrize("row", [0, 200_000, ROWS - 1])
def test_a_value_that_does_not_fit_changes_no_other(eli, row):
    n, start = np.arange(ROWS), np.datetime64("2020-01-01T00:00:00.000")
    moments = start + n.astype("m8[ms]")
    moments[5] = "NaT"
    stamp = f"timestamp ''2020-01-01'' + to_microseconds(1000 * nullif(n, 5) + (n = {row})::int)"
    found, said = column(eli, stamp)
    np.testing.assert_array_equal(found, moments)
    assert said == "note: column c: 1 value cut to whole milliseconds"

    floats, days = n / 2, np.datetime64("2020-01-01") + n
    floats[[5, row]], days[[5, row]] = np.nan, "NaT"
    for usual, endless, expected in [
        ("nullif(n, 5) / 2", "''-inf''::double", floats),
        ("date ''2020-01-01'' + nullif(n, 5)::int", "date ''infinity''", days),
    ]:
        found, said = column(eli, f"if(n = {row}, {endless}, {usual})")
        np.testing.assert_array_equal(found, expected)
        assert said == "note: column c: 1 value read as missing, for being infinite"


@pytest.mark.parametrize(
    ("expression", "same"),
    [
        ("'0101'::bit", ",`'0101'"),
        ("-12::bignum", ",_12"),
        ("('1' || repeat('0', 40) || '1')::bignum", ",`'1" + "0" * 40 + "1'"),
        (f"{2**128 - 1}::uhugeint", f",`'{2**128 - 1}'"),
        ("'ab'::variant", ",`ab"),
        ("'POINT (1 2)'::geometry", ",`'POINT (1 2)'"),
        ("union_value(k := 'ab')", ",`ab"),
        ("get_type(1)", ",`INTEGER"),
        ("{}", ",`'{}'"),
        ("['01'::bit, null]", "1#(`'01' `'';0)"),
        ("[5::bignum, 6::bignum]::bignum[2]", "1#(5 6;0)"),
    ],
)
def test_types_that_arrow_lacks(eli, expression, same):
    eli.session["q"] = f"select {expression} as c, {{'a': null, 'b': ({expression}, 1)}} as s"
    eli("r<-[]sql q")
    assert eli("r.c") == eli("r.s_b_element1") == eli(same)


def test_each_of_duckdbs_types_is_read(eli):
    assert "error" not in eli("r<-[]sql 'from test_all_types()'")
    assert eli("r.bit[2]", "r.union[1]", "r.uhugeint[1]") == "`10101\n`Frank\n`0"


def test_an_interval_of_centuries(eli):
    assert eli("r<-[]sql 'select to_hours(-3000000) as c'", "r.c").endswith("\n_3000000")


def test_an_answer_outlives_those_after_it_whatever_its_length(eli):
    eli("n<-!1000000;t<-([] n<-n;x<-0.5+n;s<-`a`b`c[1+3|n])")
    lengths = [140_000, 399_000, 401_000, 1_000_000, 600_000]
    for at, length in enumerate(lengths):
        eli(f"r{at}<-[]sql 'select n+{at} as n, x, s||'''' as s from t where n<={length}'")
    eli("twice<-[]sql 'from t union all from t'")
    for at, length in enumerate(lengths):
        assert eli(f"k<-!{length};r{at}~([] n<-k+{at};x<-t.x[k];s<-t.s[k])") == "1"
    assert eli("twice.x~t.x,t.x") == "1"


def test_a_join_is_planned_from_the_lengths_of_its_tables(eli):
    eli("t<-([] k<-!54321)", "u<-([] k<-!789)")
    plan = "".join(eli.session.eval("r<-[]sql 'explain from t join u using (k)';r.explain_value"))
    assert "~54,321 rows" in plan and "~789 rows" in plan


def test_stop_ends_the_reading_of_an_answer(eli, monkeypatch):
    def endless(reading, *arguments, **options):
        eli.session.interrupt()
        while True:
            reading.env.poll()

    with monkeypatch.context() as patch:
        patch.setattr(exchange, "arrow_columns", endless)
        assert eli.error("[]sql 'select 1 as a'") == "interrupt"
    assert eli("[]sql 'select 1 as a'") == "a\n-\n1"


def test_spare_memory_is_given_back_for_an_answer(eli, monkeypatch):
    class Keeper:
        size = 10**9

        def spare_bytes(self):
            return self.size

        def release(self, size):
            had, self.size = self.size, 0
            return had > 0

    spare.KEEPERS.all.add(keeper := Keeper())
    monkeypatch.setattr(limits, "free_memory", lambda: 10**9 + 1000 - keeper.size)
    assert column(eli, "n", 5_000_000)[0][-1] == 4_999_999
    assert keeper.size == 0
