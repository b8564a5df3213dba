"""These need a Spark Connect server on this machine; .ci/spark starts one and runs them."""

import os
import socket
import threading
from random import Random

import pytest

from interp.values.progress import Meter
from tests.interp.sql.random_queries import JOINED, Queries, check, table_line
from tests.support import stop_at_progress

URL = os.environ.get("ELI_TEST_SPARK", "")
pytestmark = [
    pytest.mark.skipif(not URL, reason="ELI_TEST_SPARK names no server"),
    pytest.mark.filterwarnings("ignore:::pyspark"),
]


@pytest.fixture(autouse=True)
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


def test_random_queries_give_the_same_in_memory_on_duckdb_and_on_spark(eli):
    count = int(os.environ.get("ELI_EXAMPLES", "40"))
    queries = [Queries(seed, for_spark=True).query() for seed in range(count)]
    assert sum(check(eli, query, "near", "far") for query in queries) > 0.8 * count


def test_count_columns_and_first_rows_after_loading(eli):
    eli(")save w", ")clear", ")load w")
    assert eli("(^far;(cols far)~cols t;(3^.far)~3^.t)") == eli("(40;1;1)")


def test_sql_joins_it_with_a_table_in_memory(eli):
    eli("n<-([] h<-`a `c;w<-2 3)")
    query = (
        "select h, sum(i*w) as s, count(*) from {} join n using (h) where i>? group by h order by h"
    )
    assert eli(f"[]sql ('{query.format('far')}';0)") == eli(f"[]sql ('{query.format('t')}';0)")


def test_explain_shows_sparks_sql(eli):
    assert "`g`" in eli(")explain r<-do 'SELECT SUM i BY g FROM far'")


def test_errors_name_their_cause(eli):
    assert eli.error(f"'{URL}' []attach 'nothing'") == "value error"
    assert "different places" in eli("[]sql 'select * from far, near'")
    assert "above 0" in eli("do 'SELECT %.i FROM far'")
    with socket.socket() as silent:  # bound, so that it is nobody else's, and not listening
        silent.bind(("127.0.0.1", 0))
        output = eli(f"'sc://127.0.0.1:{silent.getsockname()[1]}' []attach 'sales'")
    assert output.endswith("does not answer")


def test_stop_ends_a_long_query(eli):
    before = set(threading.enumerate())
    stop_at_progress(eli)
    query = (
        f"select max(hash(a.i, b.i, c.i, d.i, e.i, f.i, g.i)) from far {', far '.join('abcdefg')}"
    )
    assert eli.error(f"[]sql '{query}'") == "interrupt"
    eli.session.workspace.meter = Meter(lambda progress: None)
    assert eli("^far") == "40"
    for thread in set(threading.enumerate()) - before:
        if thread.name.endswith(("(run)", "(cancel)")):
            thread.join()  # which ends only when the server has given the query up
