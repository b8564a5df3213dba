"""Times `[]read` on clean CSV files beside DuckDB, and measures its peak memory.

    python benchmarks/reading.py [MEGABYTES]

Each reading runs in a process of its own, in turns, and the best of five counts. DuckDB reads the
file into NumPy arrays. Memory is the growth of the process at its peak, over the table's size.
The exit status is 1 if `[]read` takes over twice DuckDB's time, or three times the table's size.
"""

import contextlib
import io
import multiprocessing
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import duckdb
import psutil

from interp import Session
from interp.values.kinds import SYMBOL, Array
from interp.values.symbols import distinct

MOST_TIME, MOST_MEMORY = 2, 3
FILES = {
    "sales": """i AS id, 'city' || hash(i) % 1000 AS city, hash(i, 1) % 100000 / 100 AS price,
        hash(i, 2) % 500 AS quantity, DATE '2020-01-01' + (hash(i, 3) % 1500)::INT AS day""",
    "measurements": """TIMESTAMP '2024-01-01' + to_seconds(i) AS taken, hash(i) % 64 AS sensor,
        hash(i, 1) / 2 ** 64 AS x, hash(i, 2) / 2 ** 54 AS y""",
    "customers": """i AS id, 'user' || hash(i) || '@example.org' AS email, hash(i, 1) % 90 AS age,
        'city' || hash(i, 2) % 1000 AS city, hash(i, 3) % 100000 / 100 AS balance""",
    "trades": """TIME '09:00:00' + to_milliseconds(3 * i) AS time, 'S' || hash(i) % 500 AS stock,
        hash(i, 1) % 100000 / 100 AS price, hash(i, 2) % 2 = 0 AS buy,
        'Müller, ' || hash(i, 3) % 200000 AS trader""",
    "log": """(TIMESTAMP '2024-01-01' + to_microseconds(1234567 * i)) || '+01:00' AS at,
        nullif(hash(i) % 20, 0) * 100 AS status, '/shop/item/' || hash(i, 1) % 50000 AS path""",
    "integers": ", ".join(f"hash(i, {n}) % {10**n} AS n{n}" for n in range(1, 9)),
    "floats": ", ".join(f"round(hash(i, {n}) / 2 ** 56 - 128, 4) AS x{n}" for n in range(8)),
    "words": ", ".join(f"'word' || hash(i, {n}) % {10 ** (1 + n % 4)} AS w{n}" for n in range(8)),
    "survey": ", ".join(
        f"hash(i, {n}) % 1000 AS n{n}, hash(i, {n}, 1) % 100000 / 100 AS x{n}, "
        f"'choice' || hash(i, {n}, 2) % 20 AS w{n}, "
        f"DATE '2020-01-01' + (hash(i, {n}, 3) % 1500)::INT AS d{n}"
        for n in range(50)
    ),
}


def connect() -> duckdb.DuckDBPyConnection:
    return duckdb.connect().execute("SET enable_progress_bar = false")


def make_file(path: Path, fields: str, size: int) -> None:
    rows = 10_000
    for _ in range(3):  # each tells better how long a row is
        connect().execute(f"COPY (SELECT {fields} FROM range({rows}) AS t(i)) TO $1", [str(path)])
        rows = rows * size // path.stat().st_size


def with_duckdb(path: Path) -> list[Array]:
    return list(connect().execute("FROM read_csv($1)", [str(path)]).fetchnumpy().values())


def with_eli(path: Path) -> list[Array]:
    session = Session(folder=path.parent)
    with contextlib.redirect_stdout(io.StringIO()):  # its notes
        session.eval("t<-[]read name", name=path.name)
    return list(session.value("t").columns)


def size_of(column: Array) -> int:
    """The size of a column of symbols includes the UTF-8 of each spelling, once."""
    spellings = distinct(column)[0] if column.dtype == SYMBOL else []
    return column.nbytes + len("".join(spellings).encode())


def measure(read: Callable[[Path], list[Array]], path: Path) -> tuple[float, float, float]:
    """Elapsed and processor seconds, and the peak growth in memory over the table's size."""
    process, done = psutil.Process(), threading.Event()
    sizes = [process.memory_info().rss]

    def watch() -> None:
        while not done.wait(0.01):
            sizes.append(process.memory_info().rss)

    threading.Thread(target=watch, daemon=True).start()
    start, busy = time.perf_counter(), time.process_time()
    columns = read(path)
    seconds, busy = time.perf_counter() - start, time.process_time() - busy
    done.set()
    return seconds, busy, (max(sizes) - sizes[0]) / sum(map(size_of, columns))


def main() -> int:
    size, passed = int(sys.argv[1] if sys.argv[1:] else 200) * 10**6, True
    context = multiprocessing.get_context("spawn")
    print(f"{'file':14}{'MB':>5}{'DuckDB':>9}{'[]read':>9}{'ratio':>7}{'of CPU':>8}{'memory':>8}")
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool,
    ):
        for name, fields in FILES.items():
            path = Path(folder, "table.csv")
            make_file(path, fields, size)
            runs = [
                pool.submit(measure, read, path).result() for read in [with_duckdb, with_eli] * 5
            ]
            theirs, ours = min(runs[::2])[0], min(runs[1::2])[0]
            busy = min(run[1] for run in runs[1::2]) / min(run[1] for run in runs[::2])
            memory = max(run[2] for run in runs[1::2])
            passed &= ours <= MOST_TIME * theirs and memory <= MOST_MEMORY
            print(
                f"{name:14}{path.stat().st_size / 1e6:5.0f}{theirs:8.2f}s{ours:8.2f}s"
                f"{ours / theirs:7.2f}{busy:8.2f}{memory:7.2f}x"
            )
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
