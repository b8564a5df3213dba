import contextlib
import sqlite3
import time
import weakref

import duckdb
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from interp.undo.kept import are_same
from interp.values import spare
from interp.values.model import kind_of
from interp.values.symbols import symbols
from tests.support import Typist, stop_at_progress

VECTORS = {
    "boolean": ["0", "1"],
    "integer": ["_9223372036854775807", "0", "9223372036854775807", "5"],
    "long with gaps": ["9007199254740993", "0n", "_4"],
    "float": ["0.1", "_1e300", "5e_324", "0n"],
    "complex": ["1j2", "0.1j_3"],
    "symbol": ["`a", "`''", "`' é😀 '", "`'007'", "`NA"],
    "month": ["0001.01m", "2024.02m", "0nm"],
    "date": ["9999.12.31", "1969.12.31", "0nd"],
    "datetime": ["1969.12.31T23:59:59.999", "2024.02.29T00:00:00.000", "0nz"],
    "minute": ["00:00", "23:59", "0nu"],
    "second": ["23:59:59", "0nv"],
    "time": ["00:00:00.001", "0nt"],
}
LISTS = {
    "strings": ["'ab'", "''", "' é😀 '", ",'x'"],
    "vectors": ["1 2", "!0", ",3"],
    "vectors of minutes": ["09:30 0nu", ",10:00"],
    "lists of strings": ["('ab';'cd')", "('é';'';'xyz')".replace("'é'", "'éé'")],
    "mixed": ["1", "`a", "'1'", "2 2#!4", "(1;`b)", ",1", "`a `b:1 2"],
}


def columns(rows):
    def some(cells):
        return st.lists(st.sampled_from(cells), min_size=rows, max_size=rows)

    return st.one_of(
        *(some(cells).map(" ".join) for cells in VECTORS.values()),
        *(some(cells).map(lambda items: f"({';'.join(items)})") for cells in LISTS.values()),
        some(list("a é")).map(lambda letters: f"'{''.join(letters)}'"),
        some(["ab  ", "    ", " é x"]).map(lambda lines: f"{rows} 4#'{''.join(lines)}'"),
        some(["`p", "`q"]).map(lambda items: f"`domain:{' '.join(items)}"),
    )


@settings(max_examples=40)
@given(st.sampled_from([2, 5, 14]).flatmap(lambda n: st.lists(columns(n), min_size=4, max_size=8)))
def test_every_kind_of_column_goes_there_and_back(tmp_path_factory, made):
    eli = Typist(tmp_path_factory.getbasetemp())
    fields = ";".join(f"c{at}<-{column}" for at, column in enumerate(made))
    assert eli("domain<-`q `p", f"t<-([] {fields})", "r<-[]sql 'from t'", "r~t") == "1"
    assert eli("meta r") == eli("meta t")
    for sent, back in zip(*(eli.session.value(name).columns for name in "tr"), strict=True):
        assert are_same(sent, back) or kind_of(sent) == kind_of(back)


def test_a_long_column_of_symbols_goes_as_a_dictionary(eli):
    eli("t<-([] g<-300000#`b `'' `a;v<-!300000)")
    assert eli("t~[]sql 'from t'") == "1"
    assert eli("[]sql 'select count(g) as n, min(g) as g from t'") == "n      g\n--------\n200000 a"


@pytest.mark.parametrize("rows", [122_881, 2_100_003])
def test_a_long_table_keeps_its_rows_and_gaps_across_batches(eli, rows):
    eli(f"n<-!{rows};t<-([] n<-n;x<-(0.5*n)+0 0 0n 0 0 0 0[1+7|n];s<-`a``c[1+3|n];u<-n)")
    assert eli("t~[]sql 'from t'") == "1"
    kept = "do 'SELECT x,s FROM t WHERE 0=1001|n'"
    assert eli(f"k<-{kept};k~[]sql 'select x, s from t where n%1001=0'") == "1"
    assert eli("r<-[]sql 'select count(x) as c from t';r.c=+/2~=7|n") == "1"


def test_a_filter_that_leaves_few_rows_of_each_batch(eli):
    eli("n<-!1500000;k<-1+5|_.n%7")
    eli("t<-([] n<-n;x<-0.5 0n 2 3 4[k];s<-`a``'é😀'`abcdefghi`e[k];d<-2024.01.31 0nd[1+2|k])")
    for test, kept in {
        "n%97=0": "0=97|n",
        "n%97=0 and n<200000 or n>1400000": "((0=97|n)^n<200000)&n>1400000",
        "n%97=0 and n>=300000": "(0=97|n)^n>=300000",
    }.items():
        assert eli(f"t[({kept})/n]~[]sql 'from t where {test}'") == "1"


@pytest.mark.parametrize(
    ("chained", "plain"),
    [
        ("select g.upper() as a from t", "select upper(g) as a from t"),
        ("select t.G.upper().reverse() as a from t", "select reverse(upper(g)) as a from t"),
        ("select x.round(0) as a from t", "select round(x, 0) as a from t"),
        ("select x.sum() as a from t", "select sum(x) as a from t"),
        ("select x from t where g.length() = 3", "select x from t where length(g) = 3"),
        ("select x from t order by g.upper() desc", "select x from t order by g desc"),
        ("select t.to_json() as a from t", "select to_json(t) as a from t"),
        ("select s.to_json() as a from t s", "select to_json(t) as a from t"),
    ],
)
def test_a_column_before_a_dot_and_a_function_is_read(eli, chained, plain):
    eli("t<-([] g<-`ab `cde;x<-1.25 2.75)")
    assert eli(f"([]sql '{chained}')~[]sql '{plain}'") == "1"


SUMMARY = "[]sql 'select count(x) as n, sum(x) as x, max(d) as d, min(e) as e from t'"


@pytest.mark.parametrize("query", [SUMMARY, "[]sql 'select x, d, e from t'"])
@pytest.mark.parametrize("key", ["", "k<-1 2 3"])
@pytest.mark.parametrize(
    "change",
    [
        "t[2;`x]<-0n",
        "t[2;`d]<-2030.01.01",
        "t.x[1]<-0n",
        "do 'UPDATE x<-0n,d<-d+9 FROM t WHERE x>2'",
        "do 'DELETE FROM t WHERE x>2'",
        "t<-([] d<-`p `q;e<-1 2;x<-7 8)",
        "domain[1]<-`a",
        "spin 40000",
    ],
)
def test_a_query_sees_a_change_since_the_last(eli, query, key, change):
    eli("@.spin n;i", "for (i:!n) t[1+3|i;`x]<-0n 5.5[1+i<n]", "@.", "domain<-`p `q")
    eli(f"t<-([{key}] x<-0.5+1 2 3;d<-2024.01.01+1 2 3;e<-`domain:`p `q `p)")
    before = eli(query)
    assert "error" not in eli(change)
    after = eli(query)
    eli(")save copy", ")clear", ")load copy")
    assert before != after == eli(query)


def test_a_query_leaves_no_table_behind(eli):
    eli("t<-([] x<-0.5+!9)", "u<-([] y<-1 2)", "[]sql 'from t'")
    assert eli("[]sql 'with t as (select 7 as x) from t'") == "x\n-\n7"
    eli("[]sql 'from t'")
    column = weakref.ref(eli.session.value("t").columns[0])
    eli(")erase t")
    assert column() is None
    assert eli.error("[]sql 'from t'") == "value error"
    eli("[]sql 'from u'", "U<-([] y<-3 4)")
    assert eli("[]sql 'from U'") == "y\n-\n3\n4"
    assert "cannot tell the tables" in eli("[]sql 'from u, U'")
    eli("[]sql 'from u'")
    assert eli("^[]sql 'show tables'") == "0"
    eli("[]sql 'from u'")
    assert Typist(eli.folder).error("[]sql 'from u'") == "value error"


def test_a_cell_is_set_in_place_after_a_query(eli):
    eli("t<-([] x<-0.5+!9)", "t[1;`x]<-1.25", "[]sql 'from t'")
    column = weakref.ref(eli.session.value("t").columns[0])
    eli("t[2;`x]<-7.5")
    assert column() is eli.session.value("t").columns[0]


@pytest.mark.parametrize("column", ["2024.01.01+!200000", "200000#`a `b"])
def test_converted_columns_are_given_back_for_other_work(eli, column):
    symbols(f"one of many {n}" for n in range(10_000))  # so that a column's codes do not serve
    eli(f"t<-([] d<-{column})")
    while spare.release(1):  # what earlier tests left could be freed at any moment
        pass
    before = spare.spare_bytes()
    eli("[]sql 'select max(d) from t'")
    assert spare.spare_bytes() - before >= 800_000
    while spare.release(1):
        pass
    assert spare.spare_bytes() == 0


def test_stop_ends_a_query(eli):
    stop_at_progress(eli)
    assert eli.error("[]sql 'select max(hash(range)) from range(1000000000000)'") == "interrupt"


def test_no_extension_is_fetched(eli):
    settings = "current_setting(''autoinstall_known_extensions'')"
    assert eli(f"[]sql 'select {settings} as a'") == "a\n-\n0"
    assert "ELI loads no extensions" in eli("[]sql 'select * from sqlite_scan(''a'', ''b'')'")


@pytest.mark.parametrize("connect", [sqlite3.connect, duckdb.connect])
def test_a_database_file_is_only_read(eli, connect):
    path = eli.folder / "it's #1.db"
    with contextlib.closing(connect(str(path))) as connection:
        connection.execute("create table s (name text, n bigint)")
        connection.execute("insert into s values ('a', 9007199254740993), (null, null), ('c', 0)")
        connection.commit()
    before, file = path.read_bytes(), "'it''s #1.db' []sql "
    query = "('select * from s where n is null or n>?';0)"
    assert eli(file + query) == "name n\n---------------------\na    9007199254740993\n     0n"
    for change in "delete from s", f"attach ''{eli.folder / 'new.db'}'' as other":
        assert "only reads" in eli(f"{file}'{change}'")
    assert eli(file + "'select nope from s'").split("\n")[:3:2] == ["value error", " " * 13 + "^"]
    assert (path.read_bytes(), list(eli.folder.iterdir())) == (before, [path])


def ask(eli, query, left=""):
    eli.session["q"] = query
    return eli(f"r<-{left} []sql q")


COPY = "with c as (copy (select 0) to '{0}/keep.csv') "
LOGGING = "enable_logging(storage = 'file', storage_path = '{0}/logs')"
PROFILING = "system.main.enable_profiling(save_location = '{0}/keep.csv')"


@pytest.mark.parametrize(
    "query",
    [
        COPY + "select 1",
        COPY + "from 'keep.csv'",
        COPY + "pivot t on a",
        "explain analyze " + COPY + "select 1",
        "explain (analyze, format json) copy t to '{0}/keep.csv'",
        "/* é /* a */ */ with c as\xa0materialized -- )\n(COPY t to '{0}/keep.csv') select 1",
        "with c as (with d as (select 1) delete from t) select 1",
        "with c as (insert into t values (1) returning *) from c",
        "copy (pivot t on a) to '{0}/keep.csv'",
        "create table u as pivot t on a",
        "export database '{0}/out'",
        "checkpoint",
        "pragma enable_profiling",
        "from " + LOGGING,
        "from t, " + PROFILING,
        'from "Force_Checkpoint" /**/ ()',
        "pivot (from " + LOGGING + ") on success",
        "from query('from checkpoint()')",
        "from query('from check' || 'point()')",
        "from json_execute_serialized_sql(json_serialize_sql($$" + COPY + "select 1$$))",
    ],
)
@pytest.mark.parametrize("left", ["", "'f.duckdb'"])
def test_no_query_writes(eli, query, left):
    eli("t<-([] a<-1 2)", "t []write 'keep.csv'")
    with duckdb.connect(str(eli.folder / "f.duckdb")) as file:
        file.execute("create table t as select 1 as a")
    before = {path: path.read_bytes() for path in eli.folder.iterdir()}
    assert "only reads" in ask(eli, query.format(eli.folder.as_posix()), left)
    assert {path: path.read_bytes() for path in eli.folder.iterdir()} == before


def test_views_and_macros_of_a_file_only_read(eli):
    with duckdb.connect(str(eli.folder / "f.duckdb")) as file:
        file.execute(
            f"create macro m() as table from {PROFILING.format(eli.folder.as_posix())};"
            'create view "it\'s" as from m(); create macro n() as (select count(*) from m());'
            "create view fine as select 7 as a"
        )
    for query in (
        "from M()",
        "select n()",
        'from "it\'s"',
        "from query('from \"it''s\"')",
        "from query_table('\"it' || chr(39) || 's\"')",
    ):
        assert "in the file's m" in ask(eli, query, "'f.duckdb'")
    assert ask(eli, "from fine", "'f.duckdb'") + eli("r.a") == "7"


@pytest.mark.parametrize(
    "query",
    [
        "/* é€😀 */ pivot t on copy using sum(checkpoint); -- é",
        "with c as (pivot t on copy), d as materialized ((values (1))) from c, d",
        "select max(checkpoint) over v, 'as (copy' from t window w as (order by copy), v as (w)",
        "explain (format json) select (copy) from t",
        "explain (select 1) union select 2",
        "explain analyze with c as (select 1) from c",
        "from query('select ''é''')",
        "with read_x(a) as (select 'a') select a glob ('*') from read_x",
        "; summarize t;",
        "show all tables",
        "describe t",
    ],
)
def test_what_only_reads_is_allowed(eli, query):
    eli("t<-([] copy<-`a `b;checkpoint<-2 3)")
    assert ask(eli, query) == ""


def test_a_query_leaves_no_seed_behind(eli):
    draws = {eli("r<-[]sql 'select setseed(0.5)'", "[]sql 'select random()'") for _ in range(3)}
    assert len(draws) == 3


@pytest.mark.parametrize(
    "query",
    [
        "from 'f.csv'",
        "select a from f.csv where 'f.csv' is not distinct from 'f' || '.csv'",
        "select a from (select 1), \"f.csv\" where length(trim('x' from 'f.csv')) = 5",
        "from read_csv('f' || '.csv', header = true)",
        "from read_csv(['F.csv'])",
        "from '*.csv'",
        "from query('from ''f.csv''')",
        "from query_table('f.csv')",
        "/* é */ select \"2\" as a from (pivot 'f.csv' on a using sum(a))",
    ],
)
def test_a_file_is_sought_as_eli_seeks_it(tmp_path, monkeypatch, query):
    for number, folder in enumerate(["process", "w[s], é", "script"], 1):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "f.csv").write_text(f"a\n{number}\n")
    monkeypatch.chdir(tmp_path / "process")
    eli = Typist(tmp_path / "w[s], é")
    eli.session.workspace.folders.scripts.append(tmp_path / "script" / "s.esf")
    assert ask(eli, query) + eli("r.a") == "2"
    assert eli("r<-[]sql ('from read_csv(?)';'f.csv')", "r.a") == "2"


def test_a_name_may_only_look_like_a_files(eli):
    eli("([] a<-1 2) []write 'f.csv'")
    with duckdb.connect(str(eli.folder / "f.duckdb")) as file:
        file.execute('create table "f.csv" as select 7 as a')
    for query, left in [
        ('from "f.csv"', "'f.duckdb'"),
        ('with "f.csv" as (select 7 as a) from "f.csv"', ""),
        ('select * exclude ("x.csv") from (select 1 as "x.csv", 7 as a)', ""),
    ]:
        assert ask(eli, query, left) + eli("r.a") == "7"


def test_an_error_points_into_the_query_as_it_was_typed(eli):
    eli("([] a<-1 2) []write 'f.csv'")
    query = "/* é */ select f.a from 'f.csv', read_csv('f.csv') where nope"
    line, caret = ask(eli, query).split("\n")[1:3]
    assert line[caret.index("^") :] == "nope"
    assert ask(eli, "from 'none.csv'").startswith("file error")


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="the zone cannot be changed")
@pytest.mark.parametrize(("zone", "minutes"), [("AAA-13:45", 825), ("BBB+11", -660)])
def test_the_clock_is_the_users_and_stored_times_stay(eli, monkeypatch, zone, minutes):
    path = (eli.folder / "z.parquet").as_posix()
    duckdb.connect().execute(f"copy (select timestamptz '2025-03-01 11:00:00+00' as z) to '{path}'")
    try:
        monkeypatch.setenv("TZ", zone)
        time.tzset()
        query = "select now() n, localtimestamp l, epoch_ms(now()) e, today() t, current_date d"
        assert "UTC" not in ask(eli, query)
        row = {name: column[0] for name, column in eli.session.eval("r").items()}
        assert row["n"] == row["l"] and row["t"] == row["d"] == row["n"].astype("M8[D]")
        assert round((row["n"].astype(int) - row["e"]) / 60_000) == minutes
        eli("big<-[]attach 'z.parquet'")
        for query in (
            "from 'z.parquet'",
            "select z::timestamp as z from 'z.parquet'",
            "select z, current_date from 'z.parquet' where z < now()",
            "select z, now() from big",
        ):
            ask(eli, query)
            assert eli("r.z") == "2025.03.01T11:00:00.000"
    finally:
        monkeypatch.undo()
        time.tzset()


@pytest.mark.parametrize("table", ["t", "big"])
@pytest.mark.parametrize(
    ("query", "value"),
    [
        ("select sum(b * x) as a from {}", "6.5"),
        ("select avg(b) as a from {} where b or not b", "0.5"),
        ("select median(b) as a from {}", "0.5"),
        ("select sum(b + b) + count_if(b) + bool_or(b)::int as a from {} where b = true", "7"),
        ("select count(*) as a from {} where b > 0.5", "2"),
        ("select max(b::text) as a from {}", "`true"),
    ],
)
def test_booleans_are_numbers_and_conditions(eli, table, query, value):
    eli("t<-([] b<-1 0 1 0;x<-2.5 3 4 5)", "[]write 't.parquet'", "big<-[]attach 't.parquet'")
    assert ask(eli, query.format(table)) + eli("r.a") == value
    assert ask(eli, f"select b, b * 2 as a from {table}") + eli(":r.b") == "0"


def test_whole_floats_with_gaps_are_integers(eli):
    eli("t<-([] n<-1259 0n 4e15;x<-1259.5 0n 1)")
    assert ask(eli, "select n // 100 as n, x // 1 as x from t limit 2") == ""
    assert eli("r.n", "r.x") == "12 0n\n1259.5 0n"
    assert ask(eli, "from t") + eli("r~t", ":r.n") == "1\n2"
    assert "n served as floats" in ask(eli, "select n * n as a from t")
    assert eli("r.a") == "1585081 0n 1.6e31"
    assert "error" not in ask(eli, "select n % 0 as a from t")
