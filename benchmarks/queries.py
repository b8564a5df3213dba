"""Times esql beside DuckDB on one table, and checks that they give the same answers.

    python benchmarks/queries.py [ROWS]

Both hold the table in memory and may use every core. They take turns, and the best of five counts.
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

MOST_TIME, ROUNDS, GROUPS = 1.5, 5, 1000
QUERIES = {
    "filter, 1% kept": ("SELECT FROM t WHERE price>99", "FROM t WHERE price > 99"),
    "filter, 50% kept": ("SELECT FROM t WHERE price>50", "FROM t WHERE price > 50"),
    "filter, two constraints": (
        "SELECT shop,price FROM t WHERE price>50, units<10",
        "SELECT shop, price FROM t WHERE price > 50 AND units < 10",
    ),
}
# The kinds of question in db-benchmark's grouping task, on a table like its own
GROUPED = {
    "sum by a symbol": ("id1", "v1<-SUM v1", "sum(v1) AS v1"),
    "sum by two symbols": ("id1,id2", "v1<-SUM v1", "sum(v1) AS v1"),
    "sum and mean, 100,000 groups": ("id3", "SUM v1,AVG v3", "sum(v1) AS v1, avg(v3) AS v3"),
    "three means": ("id4", "AVG v1,AVG v2,AVG v3", "avg(v1) AS v1, avg(v2) AS v2, avg(v3) AS v3"),
    "three sums, 100,000 groups": (
        "id6",
        "SUM v1,SUM v2,SUM v3",
        "sum(v1) AS v1, sum(v2) AS v2, sum(v3) AS v3",
    ),
    "own median and deviation": (
        "id4,id5",
        "m<-middle v3,s<-spread v3",
        "median(v3) AS m, stddev(v3) AS s",
    ),
    "largest less least": ("id3", "r<-MAX(v1)-MIN(v2)", "max(v1)-min(v2) AS r"),
    "own top two": ("id6", "top<-best v3", "max(v3, 2) AS top"),
    "sum of the top two": ("id6", "r<-+/2^.v3[>v3]", "list_sum(max(v3, 2)) AS r"),
    "own correlation": ("id2,id4", "r<-v1 corr v2", "corr(v1, v2) AS r"),
    "count distinct": ("id4,id5", "n<-^=v2", "count(DISTINCT v2) AS n"),
    "count distinct, of many": ("id4", "n<-^=id6", "count(DISTINCT id6) AS n"),
    "sum by four keys": ("id1,id2,id4,v2", "SUM v3", "sum(v3) AS v3"),
}
QUERIES |= {
    title: (
        f"SELECT {ours} BY {keys} FROM x",
        f"SELECT {keys}, {theirs} FROM x GROUP BY ALL ORDER BY {keys}",
    )
    for title, (keys, ours, theirs) in GROUPED.items()
}
FUNCTIONS = """
{mean: (+/x)%^x}
{middle: s<-x[<x];n<-^x;0.5*s[_.(n+1)%2]+s[~.(n+1)%2]}
{spread: d<-x-mean x;((+/d*d)%_1+^x)*.0.5}
{best: 2^.x[>x]}
{corr: a<-x-mean x;b<-y-mean y;(+/a*b)%((+/a*a)*+/b*b)*.0.5}
"""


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
    session, database = Session(), duckdb.connect()
    session.eval(FUNCTIONS, t=columns)
    database.register("columns", columns)
    database.execute("CREATE TABLE t AS FROM columns")
    ranges = {f"id{n}": rows // 100 if n % 3 == 0 else 100 for n in range(1, 7)} | {
        "v1": 5,
        "v2": 15,
    }
    columns = {name: random.integers(1, most + 1, rows) for name, most in ranges.items()}
    columns["v3"] = np.round(random.random(rows) * 100, 6)
    names = np.array([f"id{number:010}" for number in range(1, max(rows // 100, 100) + 1)])
    session.eval(
        "x.id1<-names[x.id1];x.id2<-names[x.id2];x.id3<-names[x.id3]", x=columns, names=names
    )
    database.register("columns", columns)
    texts = ", ".join(f"printf('id%010d', id{n}) AS id{n}" for n in (1, 2, 3))
    database.execute(f"CREATE TABLE x AS SELECT * REPLACE ({texts}) FROM columns")
    return session, database


def main(rows: int = 10_000_000) -> int:
    session, database = load(rows)

    def ask_duckdb(sql: str) -> dict[str, np.ndarray]:
        return database.execute(sql).fetchnumpy()

    print(f"{rows:,} rows{'esql':>25}{'DuckDB':>10}{'ratio':>7}")
    worst = 0.0
    for title, (esql, sql) in QUERIES.items():
        works = partial(session.eval, f"answer<-do '{esql}'"), partial(ask_duckdb, sql)
        ours, theirs = np.min([[seconds(work) for work in works] for _ in range(ROUNDS)], axis=0)
        answer = session["answer"]
        for name, column in ask_duckdb(sql).items():
            mine, column = (
                np.array(list(side)) if name == "top" else side for side in (answer[name], column)
            )
            if not (np.allclose if column.dtype == float else np.array_equal)(mine, column):
                raise SystemExit(f"{title}: the answers differ in {name}")
        print(f"{title:30}{ours * 1e3:7.1f} ms{theirs * 1e3:7.1f} ms{ours / theirs:7.2f}")
        worst = max(worst, ours / theirs)
    return int(worst > MOST_TIME)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
