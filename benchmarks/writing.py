"""Times `[]write` of CSV beside DuckDB, on the tables of `reading.py`.

    python -m benchmarks.writing [ROWS] [TABLE ...]

DuckDB copies a table of its own to the file, which is then flushed to the disk as `[]write`
flushes its own. The best of three counts. The exit status is 1 if a ratio is over 2.
"""

import contextlib
import io
import os
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import duckdb

from benchmarks.reading import FILES, connect
from interp import Session

MOST_TIME = 2
USUAL_WIDTH = 8  # columns; a wider table gets fewer rows


def with_duckdb(connection: duckdb.DuckDBPyConnection, path: Path) -> None:
    connection.execute("COPY t TO $1", [str(path)])
    with path.open("r+b") as file:
        os.fsync(file.fileno())


def seconds(write: Callable[[], object], path: Path) -> float:
    path.unlink(missing_ok=True)
    start = time.perf_counter()
    write()
    return time.perf_counter() - start


def main() -> int:
    rows, passed = int(sys.argv[1]) if sys.argv[1:] else 3_300_000, True
    print(f"{'table':14}{'rows':>10}{'MB':>5}{'DuckDB':>9}{'[]write':>9}{'ratio':>7}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        for name in sys.argv[2:] or FILES:
            connection, session = connect(), Session(folder=Path(folder))
            query = f"SELECT {FILES[name]} FROM range($1) AS t(i)"
            width = len(connection.execute(query, [0]).description)
            count = min(rows, rows * USUAL_WIDTH // width)
            connection.execute(f"COPY ({query}) TO $2", [count, str(path)])
            connection.execute("CREATE TABLE t AS FROM read_csv($1)", [str(path)])
            with contextlib.redirect_stdout(io.StringIO()):  # its notes
                session.eval("t<-[]read 'table.csv'")
            writers = (
                partial(with_duckdb, connection, path),
                partial(session.eval, "t []write 'table.csv'"),
            )
            runs = [seconds(write, path) for write in writers * 3]
            theirs, ours = min(runs[::2]), min(runs[1::2])
            passed &= ours <= MOST_TIME * theirs
            print(
                f"{name:14}{count:10,}{path.stat().st_size / 1e6:5.0f}"
                f"{theirs:8.2f}s{ours:8.2f}s{ours / theirs:7.2f}"
            )
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
