"""Times esql beside DuckDB on one table, and checks that they give the same answers.

    python benchmarks/queries.py [ROWS]

Both hold the table in memory and may use every core. They take turns, and the best of seven counts.
DuckDB fetches its answer as NumPy arrays. The exit status is 1 if a query takes esql over 1.5 times
DuckDB's time.
"""

import sys
import time
from collections.abc import Callable
from functools import partial

import duckdb
import numpy as np

from interp import Session

MOST_TIME, ROUNDS, GROUPS = 1.5, 7, 1000
QUERIES = {
    "filter, 1% kept": ("SELECT FROM t WHERE price>99", "FROM t WHERE price > 99"),
    "filter, 50% kept": ("SELECT FROM t WHERE price>50", "FROM t WHERE price > 50"),
    "filter, two constraints": (
        "SELECT shop,price FROM t WHERE price>50, units<10",
        "SELECT shop, price FROM t WHERE price > 50 AND units < 10",
    ),
    "sum of floats by integer": (
        "SELECT SUM price BY shop FROM t",
        "SELECT shop, sum(price) AS price FROM t GROUP BY shop ORDER BY shop",
    ),
    "sum of integers by integer": (
        "SELECT SUM units BY shop FROM t",
        "SELECT shop, sum(units) AS units FROM t GROUP BY shop ORDER BY shop",
    ),
    "sum of floats by symbol": (
        "SELECT SUM price BY town FROM named",
        "SELECT town, sum(price) AS price FROM named GROUP BY town ORDER BY town",
    ),
}


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def load(rows: int) -> tuple[Session, duckdb.DuckDBPyConnection]:
    random = np.random.default_rng(0)
    columns = {
        "shop": random.integers(0, GROUPS, rows),
        "units": random.integers(0, 100, rows),
        "price": random.random(rows) * 100,
    }
    towns = np.array([f"town{number}" for number in range(GROUPS)])
    session, database = Session(), duckdb.connect()
    session.eval("named<-([] town<-towns[t.shop+[]IO];price<-t.price)", t=columns, towns=towns)
    database.register("columns", columns)
    database.execute("CREATE TABLE t AS FROM columns")
    database.execute("CREATE TABLE named AS SELECT 'town' || shop AS town, price FROM t")
    return session, database


def main(rows: int = 10_000_000) -> int:
    session, database = load(rows)

    def ask_duckdb(sql: str) -> dict[str, np.ndarray]:
        return database.execute(sql).fetchnumpy()

    print(f"{rows:,} rows{'esql':>23}{'DuckDB':>10}{'ratio':>7}")
    worst = 0.0
    for title, (esql, sql) in QUERIES.items():
        works = partial(session.eval, f"answer<-do '{esql}'"), partial(ask_duckdb, sql)
        ours, theirs = np.min([[seconds(work) for work in works] for _ in range(ROUNDS)], axis=0)
        answer = session["answer"]
        for name, column in ask_duckdb(sql).items():
            same = np.allclose if column.dtype == float else np.array_equal
            if not same(answer[name], column):
                raise SystemExit(f"{title}: the answers differ in {name}")
        print(f"{title:28}{ours * 1e3:7.1f} ms{theirs * 1e3:7.1f} ms{ours / theirs:7.2f}")
        worst = max(worst, ours / theirs)
    return int(worst > MOST_TIME)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
