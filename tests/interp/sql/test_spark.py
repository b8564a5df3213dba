"""These need a Spark Connect server on this machine; .ci/spark starts one and runs them."""

import collections
import math
import os
import re
import socket
import threading
import time
from random import Random

import pyarrow.parquet
import pytest

from interp.sql.spark import Spark
from interp.sql.to_spark.rules import RULES
from interp.tablefiles.arrow.engine import engine
from interp.values.attached import Attached
from interp.values.context import Context
from interp.values.progress import Meter
from tests.interp.sql.random_queries import JOINED, Queries, check, table_line
from tests.interp.sql.spark_cases import EDGES, MARKED, QUERIES, cases, placed, translated
from tests.support import stop_at_progress

URL = os.environ.get("ELI_TEST_SPARK", "")
pytestmark = [
    pytest.mark.skipif(not URL, reason="ELI_TEST_SPARK names no server"),
    pytest.mark.filterwarnings("ignore:::pyspark"),
]


needs_tables = pytest.mark.usefixtures("tables")


@pytest.fixture
def tables(eli):
    line = table_line(Random(1), 40, Queries(0, for_spark=True).names)
    output = eli(
        f"t<-{line}",
        "t []write 't.parquet'",
        "near<-[]attach 't.parquet'",
        f"far<-'{URL}' []attach 'parquet.`{eli.folder / 't.parquet'}`'",
        JOINED,
    )
    assert output == ""


@needs_tables
def test_random_queries_give_the_same_in_memory_on_duckdb_and_on_spark(eli):
    count = int(os.environ.get("ELI_EXAMPLES", "40"))
    queries = [Queries(seed, for_spark=True).query() for seed in range(count)]
    assert sum(check(eli, query, "near", "far") for query in queries) > 0.8 * count


@needs_tables
def test_count_columns_and_first_rows_after_loading(eli):
    eli(")save w", ")clear", ")load w")
    assert eli("(^far;(cols far)~cols t;(3^.far)~3^.t)") == eli("(40;1;1)")


@needs_tables
def test_sql_joins_it_with_a_table_in_memory(eli):
    eli("n<-([] h<-`a `c;w<-2 3)")
    query = (
        "select h, sum(i*w) as s, count(*) from {} join n using (h) where i>? group by h order by h"
    )
    assert eli(f"[]sql ('{query.format('far')}';0)") == eli(f"[]sql ('{query.format('t')}';0)")


@needs_tables
def test_explain_shows_sparks_sql(eli):
    assert "`g`" in eli(")explain r<-do 'SELECT SUM i BY g FROM far'")


@needs_tables
def test_errors_name_their_cause(eli):
    assert eli.error(f"'{URL}' []attach 'nothing'") == "value error"
    assert "different places" in eli("[]sql 'select * from far, near'")
    assert "above 0" in eli("do 'SELECT %.i FROM far'")
    with socket.socket() as silent:  # bound, so that it is nobody else's, and not listening
        silent.bind(("127.0.0.1", 0))
        output = eli(f"'sc://127.0.0.1:{silent.getsockname()[1]}' []attach 'sales'")
    assert output.endswith("does not answer")


@pytest.fixture(scope="module")
def both(tmp_path_factory):
    """Gives the rows of a query on DuckDB and on Spark, before ELI makes gaps of some values."""
    path = tmp_path_factory.mktemp("edges") / "e.parquet"
    pyarrow.parquet.write_table(EDGES, path)
    session = Spark(Context(), Attached(URL, "", (), 0, URL))._session
    session.read.parquet(str(path)).createOrReplaceTempView("edges")

    def answers(query, values=()):
        far = session.sql(translated(duck, query, values)).toArrow()
        near = duck.connection.execute(query, values).fetchall()
        return near, list(zip(*(column.to_pylist() for column in far.columns), strict=True))

    with engine(Context()) as duck:
        yield answers


def same(one, other):
    if type(one) is not type(other):
        return False
    if isinstance(one, list | tuple):
        return len(one) == len(other) and all(map(same, one, other))
    if isinstance(one, float):
        return math.isclose(one, other, rel_tol=1e-12, abs_tol=1e-13) or str(one) == str(other)
    return one == other


def batches():
    shapes = collections.defaultdict(list)
    for name in RULES:
        for parameters in RULES[name]:
            for case in cases(name, parameters):
                field, rest = placed(name, parameters, case)
                shapes[rest].append(field)
    return [(x[at : at + 40], rest) for rest, x in shapes.items() for at in range(0, len(x), 40)]


@pytest.mark.parametrize(("fields", "rest"), batches())
def test_each_rule_gives_what_duckdb_does(both, fields, rest):
    near, far = (zip(*x, strict=True) for x in both(f"select {', '.join(fields)} {rest}"))
    assert [x for x, *columns in zip(fields, near, far, strict=True) if not same(*columns)] == []


@pytest.mark.parametrize(("query", "values"), [(query, ()) for query in QUERIES] + MARKED)
def test_each_construct_gives_what_duckdb_does(both, query, values):
    near, far = both(query, values)
    outermost = query
    while "(" in outermost:
        outermost = re.sub(r"\([^()]*\)", "", outermost)
    if "order by" not in outermost:
        near, far = sorted(near, key=repr), sorted(far, key=repr)
    assert same(near, far)


@pytest.mark.parametrize(
    "field",
    [
        "try_cast('1_0' || id as int)",
        "try_cast(id || 'd' as double)",
        "try_cast('2024/01/1' || id % 9 as date)",
        "('2024-01-01 10:00:00+0' || id % 9)::timestamp",
        "(id * 1e20)::varchar",
        "upper('\ufb01' || id)",
        "reverse('e\u0301' || id)",
    ],
)
def test_a_value_that_they_would_treat_differently_is_an_error(both, field):
    with pytest.raises(Exception, match="not known to give the same"):
        both(f"select {field} from e")


@pytest.fixture(params=["EST5EDT,M3.2.0,M11.1.0", "IST-5:30"])
def zone(request, monkeypatch):
    monkeypatch.setenv("TZ", request.param)
    time.tzset()
    yield
    monkeypatch.undo()
    time.tzset()


def test_the_clients_time_zone_moves_nothing(eli, zone):
    moment = "2024.03.10T02:30:00.250"  # which the clocks of the first zone skip
    eli(f"t<-([] d<-2024.03.10 1500.01.01;z<-{moment} 1500.01.01T00:00:00.000)")
    eli("t []write 't.parquet'", "u<-([] z<-t.z;unused<-10:00 11:00)")
    eli(f"far<-'{URL}' []attach 'parquet.`{eli.folder / 't.parquet'}`'")
    fields = "d, z, u.z as sent, ? as a, ? as b, z = ? as c, d = ? as e, hour(z), z - d::timestamp"
    query = f"select {fields} from @ join u using (z) order by 1"
    line = f"[]sql ('{query}';{moment};2024.03.10;{moment};2024.03.10)"
    assert eli(line.replace("@", "far")) == eli(line.replace("@", "t"))
    assert eli(line.replace("@", "far")).count(moment) == 4
    assert eli("(do 'SELECT FROM far WHERE z=t.z[1]')~1^.t") == "1"


def test_empty_text_is_null_and_a_boolean_is_a_number(eli):
    rows = pyarrow.table({"s": ["a", "", None, ""], "p": [True, True, False, True]})
    pyarrow.parquet.write_table(rows, eli.folder / "t.parquet")
    eli(f"far<-'{URL}' []attach 'parquet.`{eli.folder / 't.parquet'}`'")
    assert eli("[]sql 'select count(s) as n from far'") == "n\n-\n1"
    assert eli("[]sql 'select avg(p) as a, sum(p*2) as b from far'") == "a    b\n------\n0.75 6"


@needs_tables
def test_stop_ends_a_long_query(eli):
    """It comes last, since the cancelled task can hold on to one of the server's cores."""
    before = set(threading.enumerate())
    stop_at_progress(eli)
    fields = " + ".join(f"sin({name}.i)" for name in "abcdefg")
    query = f"select max({fields}) from far {', far '.join('abcdefg')}"
    assert eli.error(f"[]sql '{query}'") == "interrupt"
    eli.session.workspace.meter = Meter(lambda progress: None)
    assert eli("^far") == "40"
    for thread in set(threading.enumerate()) - before:
        if thread.name.endswith(("(run)", "(cancel)")):
            thread.join()  # which ends only when the server has given the query up
