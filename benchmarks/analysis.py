"""Times `[]sql`, `aj` and a query on an attached table beside DuckDB, and checks the answers.

    python benchmarks/analysis.py [sql] [aj] [attached] [ROWS_ATTACHED]

The two take turns, and the best round counts.
`attached` writes about 1 GB to the temporary folder. The exit status is 1 if a limit is passed.
"""

import sys
import tempfile
import threading
import time
from pathlib import Path

import duckdb
import numpy as np
import psutil
import pyarrow

from interp import Host, Session

SQL = {
    "one sum": "select sum(x) as s from t",
    "sum by a symbol": "select g, sum(x) as s from t group by g order by g",
    "sum by 100,000 integers": "select k, sum(x) as s from t group by k order by k",
    "sum by year and symbol": "select year(d) as y, g, sum(x) as s from t group by all",
    "window function": "select max(c) as s from (select x - lag(x) over () as c from t)",
    "join, then sum": "select z, sum(x * w) as s from t join u using (k) group by z",
    "join, 10% kept": "select g, z, x as s from t join u using (k) where x > 90",
    "sort, 10% kept": "select g, x as s from t where x > 90 order by x",
    "filter, 1% kept": "select g, k, x as s from t where x > 99",
    "filter by a symbol": "select g, k, x as s from t where g = 'shop7'",
    "filter, half kept": "select g, k, d, x as s from t where x > 50",
    "the same, a date and a float": "select d, x as s from t where x > 50",
    "a new number for each row": "select k, x * 2 as s from t",
    "a new text for 10%": "select upper(g) as h, x as s from t where x > 90",
    "a new text for each row": "select if(x > 50, 'high', 'low') as b, k as s from t",
}
MOST_BYTES = 1.5e9


def compared(name, ours, theirs, most, rounds=5, columns=(lambda given: given,) * 2):
    """`columns` make a column of numbers of what each gives, once the clock has stopped."""
    times, work = [[], []], [[], []]
    for _ in range(rounds):
        answers = []
        for taken, used, run, column in zip(times, work, (ours, theirs), columns, strict=True):
            start, before = time.perf_counter(), time.process_time()
            given = run()
            taken.append(time.perf_counter() - start)
            used.append(time.process_time() - before)
            answers.append(column(given))
            del given
    a, b = (np.sort(np.ma.filled(np.ma.asarray(each, float), np.nan)) for each in answers)
    assert np.allclose(a, b, equal_nan=True), name
    mine, other = map(min, times)
    ratios = f"{mine / other:.2f} | {min(work[0]) / min(work[1]):.2f} | {times[0][0] / other:.2f}"
    print(f"| {name} | {mine * 1000:,.0f} | {other * 1000:,.0f} | {ratios} |", flush=True)
    return mine <= most * other


def sql():
    session, duck, random, rows = Session(), duckdb.connect(), np.random.default_rng(1), 10**7
    words, codes = [f"shop{n}" for n in range(100)], random.integers(0, 100, rows)
    numbers = {
        "k": random.integers(0, 100_000, rows),
        "x": random.random(rows) * 100,
        "d": np.datetime64("2020-01-01") + random.integers(0, 2000, rows),
    }
    session["t"] = {"g": np.array(words)[codes], **numbers}
    coded = pyarrow.DictionaryArray.from_arrays(codes.astype(np.int32), words)
    duck.register("t", pyarrow.table({"g": coded, **numbers}))
    keys = np.arange(100_000)
    session["u"] = small = {"k": keys, "w": keys / 7, "z": np.array(words)[codes[keys]]}
    duck.register("u", pyarrow.table(small))
    duck.execute("set enable_progress_bar = false").fetchall()
    session.eval("[]sql 'select 1'")  # loads the libraries
    met = []
    for name, text in SQL.items():
        session.eval("t<-([] g<-t.g;k<-t.k;x<-t.x;d<-t.d);0")  # with no column prepared
        session["query"] = text
        met.append(
            compared(
                f"`[]sql`, {name}",
                lambda: session.eval("r<-[]sql query;0"),
                lambda text=text: duck.sql(text).to_arrow_table(),
                2,
                15,
                (lambda _: session.eval("s<-r.s+0;r<-0;s"), lambda table: table["s"].to_numpy()),
            )
        )
    return all(met)


def aj():
    session, duck, random, met = Session(), duckdb.connect(), np.random.default_rng(1), []
    words = np.array([f"s{n}" for n in range(1000)])
    for name, arranged in ("in order of time", np.sort), ("shuffled", np.asarray):
        for table, rows in ("t", 10**6), ("q", 5 * 10**6):
            times = arranged(random.permutation(rows) * (10**7 // rows))
            columns = {
                "s": random.integers(0, 1000, rows),
                "ms": times,
                table + "v": random.random(rows),
            }
            session[table] = columns | {"s": words[columns["s"]]}
            duck.register("given", columns)
            duck.execute(f"create or replace table {table} as from given").fetchall()
        query = "select t.*, qv from t asof left join q on t.s = q.s and t.ms >= q.ms"
        met.append(
            compared(
                f"`aj`, {name}",
                lambda: session.eval("r<-`s `ms aj (t;q);r.qv"),
                lambda query=query: duck.sql(query).fetchnumpy()["qv"],
                1.5,
                2,
            )
        )
    return all(met)


class Watcher(Host):
    fractions = 0

    def show_progress(self, progress):
        self.fractions += bool(progress and progress.fraction)


def attached(rows):
    peak, done, host = [0], threading.Event(), Watcher()

    def watch():
        while not done.wait(0.05):
            peak[0] = max(peak[0], psutil.Process().memory_info().rss)

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "big.parquet").as_posix()
        duckdb.sql(
            "select 'shop' || hash(range) % 100 as g, (range * 7919 % 10000)::bigint as k, "
            f"(range * 31 % 9973) / 100 as x from range({rows})"
        ).write_parquet(path)
        session, duck = Session(host, folder), duckdb.connect()
        duck.execute("set enable_progress_bar = false").fetchall()
        session.eval("big<-[]attach 'big.parquet'")
        threading.Thread(target=watch, daemon=True).start()
        met = [
            compared(
                f"attached, sum by {name}",
                lambda key=key: session.eval(f"r<-do 'SELECT SUM x BY {key} FROM big';r.x"),
                lambda key=key: duck.sql(
                    f"select {key}, sum(x) as x from '{path}' group by 1 order by 1"
                ).fetchnumpy()["x"],
                1.2,
                2,
            )
            for name, key in (("a symbol", "g"), ("10,000 integers", "k"))
        ]
    done.set()
    print(f"Peak memory {peak[0] / 1e6:,.0f} MB; progress was shown {host.fractions} times.")
    return all(met) and peak[0] < MOST_BYTES


def main(arguments):
    rows = next((int(each) for each in arguments if each.isdecimal()), 200_000_000)
    parts = {"attached": lambda: attached(rows), "sql": sql, "aj": aj}
    print("| Query | ELI, ms | DuckDB, ms | Ratio | Ratio of CPU time | Ratio of the first round |")
    print("|---|--:|--:|--:|--:|--:|")
    met = [parts[name]() for name in [each for each in parts if each in arguments] or parts]
    return not all(met)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
