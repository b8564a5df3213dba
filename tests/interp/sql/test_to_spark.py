"""What needs no server. test_spark.py runs the same cases on one."""

import re

import pytest

from interp.errors import EliError
from interp.sql.to_spark import calls
from interp.sql.to_spark.rules import RULES
from interp.tablefiles.arrow.engine import engine
from interp.values.context import Context
from tests.interp.sql.spark_cases import cases, placed, translated


@pytest.fixture(scope="module")
def duck():
    with engine(Context()) as duck:
        yield duck


def test_each_rule_is_reached_by_its_cases(duck, monkeypatch):
    marked = {
        name: {
            parameters: f"{sql} /*{id(rules)} {parameters}*/" for parameters, sql in rules.items()
        }
        for name, rules in RULES.items()
    }
    monkeypatch.setattr(calls, "RULES", marked)
    for name, rules in RULES.items():
        for parameters in rules:
            queries = (
                "select {} {}".format(*placed(name, parameters, case))
                for case in cases(name, parameters)
            )
            mark = f"/*{id(rules)} {parameters}*/"
            assert any(mark in translated(duck, query) for query in queries), (name, parameters)


@pytest.mark.parametrize(
    ("query", "named"),
    [
        ("select hash(i) from e", "hash"),
        ("select l[1:2] from e", "array_slice"),
        ("select s[1] from e", "array_extract of VARCHAR, 1"),
        ("select t::time from e", "the type TIME"),
        ("select l::varchar from e", "a cast of BIGINT[] to VARCHAR"),
        ("select s collate nocase from e", "collate"),
        (r"select regexp_matches(s, '\bx') from e", r"regexp_matches of VARCHAR, '\bx'"),
        ("select regexp_matches(s, '[[:alpha:]]') from e", "regexp_matches of"),
        ("select regexp_replace(s, 'a*', '-', 'g') from e", "regexp_replace of"),
        ("select strftime(t, '%U') from e", "strftime of"),
        ("select date_trunc('decade', t) from e", "date_trunc of"),
        ("select t + interval '1 month 1 day' from e", "an interval of both"),
        ("select first(i order by f) from e", "first with ORDER BY"),
        ("select median(distinct i) from e", "median with DISTINCT"),
        ("select sum(i) over (order by i groups 1 preceding) from e", "a window with GROUPS"),
        ("select i > all (select 1) from e", "ANY or ALL"),
        ("select columns('i.') from e", "COLUMNS"),
        ("from e using sample 3", "SAMPLE"),
        ("from e limit 3%", "LIMIT with a percentage"),
        ("from e asof join e b on e.t > b.t", "ASOF JOIN"),
        ("from e, range(3)", "range"),
        ("select i from e union by name select f from e", "UNION BY NAME"),
        ("with recursive r as (select 1 union select 1 from r) from r", "RECURSIVE CTE"),
        ("pivot e on p using sum(i)", "a statement other than SELECT"),
    ],
)
def test_the_rest_is_refused_by_name(duck, query, named):
    with pytest.raises(EliError, match=f"\n{re.escape(named)}.* is not translated for Spark"):
        translated(duck, query)


@pytest.mark.parametrize(
    "query",
    [
        "insert into e from e",
        "create table u as from e",
        "copy e to '{}'",
        "with c as (copy e to '{}') from e",
        "with c as (from e) insert into e from c",
        "explain analyze copy e to '{}'",
        "from e; drop table e",
    ],
)
def test_nothing_that_writes_is_translated(duck, query, tmp_path):
    with pytest.raises(EliError, match="is not translated for Spark"):
        translated(duck, query.format(tmp_path / "out.csv"))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("marked", "values"),
    [
        ("select strpos(s || ?, ?) from e", ["a", "b"]),
        ("select i from e offset ? limit ?", [2, 1]),
        ("select i from e qualify rank() over (order by i) > ? order by i + ? limit ?", [1, 2, 3]),
        ("from (select i + ? as j from e) select '?', j - ? /* ? */", [1, 2]),
    ],
)
def test_each_mark_keeps_its_value(duck, marked, values):
    plain = re.sub(r"\?(?! \*|')", "{!r}", marked).format(*values)
    sqls = translated(duck, marked, values), translated(duck, plain)
    assert sqls[0].rpartition(" AS t(")[0] == sqls[1].rpartition(" AS t(")[0]
