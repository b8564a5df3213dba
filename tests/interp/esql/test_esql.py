"""esql against SQLite on random tables and queries, and on tables too long for one block."""

import math
import sqlite3
from contextlib import closing

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from interp import EliError, Session

WORDS = ["ant", "bee", "be", "cow", "a b"]
ROWS = st.lists(
    st.tuples(
        st.integers(-2, 3),
        st.sampled_from([-(10**12), 7, 10**15]),
        st.none() | st.integers(-8, 8).map(lambda quarters: quarters / 4),
        st.none() | st.sampled_from(WORDS),
    ),
    max_size=25,
)
NAMES = ["n", "wide", "x", "s"]

# Each piece of a query is a pair: as esql writes it, and as SQL does.
NUMBERS = st.sampled_from(
    [("n", "n"), ("x", "x"), ("wide", "wide"), ("(n*x)", "n*x"), ("(|n-1)", "abs(n-1)")]
)
COMPARISONS = st.builds(
    lambda value, test, bound: (
        f"{value[0]}{test}{bound}".replace(f"{test}-", f"{test}_"),
        f"{value[1]} {test} {bound}",
    ),
    NUMBERS,
    st.sampled_from(["<", "<=", "=", ">=", ">"]),
    st.integers(-2, 2),
)
TESTS = COMPARISONS | st.sampled_from(
    [
        ("s IN `ant `cow", "s IN ('ant', 'cow')"),
        ("s='a b'", "s = 'a b'"),
        ("s LIKE 'b_%'", "s LIKE 'b_%'"),
        ("s=`", "s IS NULL"),
        ("x~=0n", "x IS NOT NULL"),
        ("n IN 0 2", "n IN (0, 2)"),
    ]
)
CONSTRAINTS = st.lists(
    TESTS | st.builds(lambda a, b: (f"{a[0]} OR {b[0]}", f"({a[1]} OR {b[1]})"), TESTS, TESTS),
    max_size=2,
)
AGGREGATES = (
    st.builds(
        lambda name, value: (f"{name} {value[0]}", f"{name.replace('SUM', 'TOTAL')}({value[1]})"),
        st.sampled_from(["SUM", "AVG", "MIN", "MAX", "COUNT"]),
        NUMBERS,
    )
    | st.sampled_from([(f"{name} s", f"{name}(s)") for name in ("MIN", "MAX", "COUNT")])
    | st.sampled_from([("COUNT *", "COUNT(*)"), ("(MAX n)-MIN x", "MAX(n) - MIN(x)")])
)
many = settings(max_examples=max(200, settings().max_examples))


class Both:
    """One table, t, in ELI and in SQLite."""

    def __init__(self, rows):
        self.session, self.database = Session(), sqlite3.connect(":memory:")
        self.add("t", dict(zip(NAMES, [int, int, float, str], strict=True)), rows)

    def close(self):
        self.database.close()

    def add(self, name, types, rows):
        self.session[name] = {
            column: np.array([row[at] or "" if kind is str else row[at] for row in rows], kind)
            for at, (column, kind) in enumerate(types.items())
        }
        self.database.execute(f"CREATE TABLE {name} ({', '.join(types)})")
        self.database.executemany(f"INSERT INTO {name} VALUES ({','.join('?' * len(types))})", rows)

    def agree(self, esql, sql):
        columns = (column.tolist() for column in self.session.eval("do q", q=esql).values())
        ours = [tuple(map(with_nulls, row)) for row in zip(*columns, strict=True)]
        assert ours == [pytest.approx(row) for row in self.database.execute(sql)]


def with_nulls(item):
    return None if item == "" or (isinstance(item, float) and math.isnan(item)) else item


def where(constraints):
    esql, sql = zip(*constraints, strict=True) if constraints else ((), ())
    return "WHERE " * bool(esql) + ", ".join(esql), "WHERE " * bool(sql) + " AND ".join(sql)


@many
@given(
    ROWS,
    st.lists(NUMBERS, max_size=2),
    CONSTRAINTS,
    st.lists(st.tuples(st.sampled_from(NAMES), st.sampled_from(["", "ASC", "DESC"])), max_size=3),
    st.none() | st.integers(0, 30),
)
def test_rows(rows, fields, constraints, order, limit):
    keys = [" ".join(key) for key in order]
    cut, tests = "" if limit is None else f"LIMIT {limit}", where(constraints)
    ours, theirs = (",".join(["*", *(field[side] for field in fields)]) for side in (0, 1))
    with closing(Both(rows)) as both:
        both.agree(
            f"SELECT {ours} FROM t {tests[0]} {'ORDER BY ' * bool(keys)}{','.join(keys)} {cut}",
            f"SELECT {theirs} FROM t {tests[1]} ORDER BY {','.join([*keys, 'rowid'])} {cut}",
        )


@many
@given(
    ROWS,
    st.lists(AGGREGATES, min_size=1, max_size=3),
    st.lists(st.sampled_from(NAMES), max_size=3, unique=True),
    CONSTRAINTS,
)
def test_groups(rows, aggregates, keys, constraints):
    by, tests = ",".join(keys), where(constraints)
    ours, theirs = ([aggregate[side] for aggregate in aggregates] for side in (0, 1))
    with closing(Both(rows)) as both:
        both.agree(
            f"SELECT {','.join(ours)} {'BY ' * bool(by)}{by} FROM t {tests[0]}",
            f"SELECT {','.join(keys + theirs)} FROM t {tests[1]}"
            + f" GROUP BY {by} ORDER BY {by}" * bool(by),
        )


@given(ROWS, NUMBERS, CONSTRAINTS, CONSTRAINTS)
def test_update_and_delete(rows, value, changed, deleted):
    with closing(Both(rows)) as both:
        for (esql, sql), tests in [
            ((f"UPDATE x<-{value[0]},n<-n+1 FROM t", f"UPDATE t SET x={value[1]}, n=n+1"), changed),
            (("DELETE FROM t", "DELETE FROM t"), deleted),
        ]:
            both.database.execute(f"{sql} {where(tests)[1]}")
            both.agree(f"{esql} {where(tests)[0]}", "SELECT * FROM t ORDER BY rowid")


@given(
    ROWS,
    st.dictionaries(st.tuples(st.integers(-2, 3), st.sampled_from(WORDS)), st.integers(0, 99)),
    st.sampled_from([("lj", "LEFT JOIN"), ("ij", "JOIN")]),
)
def test_joins(rows, entries, join):
    with closing(Both(rows)) as both:
        both.add("k", {"n": int, "s": str, "v": int}, [(*key, v) for key, v in entries.items()])
        both.agree(
            f"SELECT FROM t {join[0]} `n `s xkey k",
            f"SELECT t.*, v FROM t {join[1]} k USING (n, s) ORDER BY t.rowid",
        )


def test_groups_that_span_blocks_or_start_late():
    count = 1_200_000
    keys, values = np.arange(count) % 3 * 2, np.arange(count, dtype=float)
    keys[-1], values[::7] = 1, np.nan
    found = Session().eval(
        "do 'SELECT s<-SUM v,c<-COUNT v,lo<-MIN v,z<-LAST v,n<-COUNT * BY k FROM t'",
        t={"k": keys, "v": values},
    )
    assert found["k"].tolist() == [0, 1, 2, 4]
    for at, key in enumerate(found["k"]):
        own = values[keys == key]
        known = own[~np.isnan(own)]
        expected = [known.sum(), known.size, known.min(), known[-1], own.size]
        assert [found[name][at] for name in ("s", "c", "lo", "z", "n")] == expected


def test_an_error_points_into_the_line_of_the_statement():
    with pytest.raises(EliError) as caught:
        Session().eval("do q", t={"a": [1]}, q="SELECT a\nFROM t\nWHERE b>1")
    assert str(caught.value).split("\n")[1:3] == ["      WHERE b>1", "            ^"]


def test_a_statement_saved_half_way_runs_once_when_resumed(eli):
    eli("t<-([] a<-1 2)", "@.z<-wait x", "z<-x", "@.", "1 []STOP 'wait'")
    eli("do 'INSERT INTO t (wait 3)'", ")save half", ")clear", ")load half")
    assert eli("t.a") == "1 2"
    eli("(!0) []STOP 'wait'", "->[]LC")
    assert eli("t.a") == "1 2 3"


@pytest.mark.parametrize("origin", [0, 1])
def test_the_store(tmp_path, origin):
    eli = Session(folder=tmp_path).eval
    eli(f"[]IO<-{origin}\n)fcopy store2")
    assert eli("fkeys sales") == {"cust": "customer", "stk": "stock", "empl": "employee"}
    assert eli("^/0=1|sales.amount%sales.stk.uni_prc")
    assert eli("do 'EXEC SUM amount BY cust.sex FROM sales WHERE 25>cust.age'") == {
        "f": 7.5 + 48,
        "m": 16.5 + 5 + 5.5,
    }
