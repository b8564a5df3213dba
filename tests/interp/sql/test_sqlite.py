import contextlib
import os
import shutil
import sqlite3

import pytest

FILE = "'s.db' []sql "


@contextlib.contextmanager
def database(eli, journal="delete", name="s.db"):
    with contextlib.closing(sqlite3.connect(eli.folder / name)) as connection:
        connection.executescript(
            f"pragma journal_mode={journal}; create table s (n); insert into s values (1), (2);"
            "create index i on s (n); create virtual table words using fts5(w);"
            "insert into words values ('a b')"
        )
        yield connection


def files(eli):
    return {path.name: path.read_bytes() for path in eli.folder.iterdir()}


@pytest.mark.parametrize(
    ("value", "own"),
    [
        ("2024.03.05", "date('2024-03-05 10:00')"),
        ("0987.03.05", "date('0987-03-05')"),
        ("2024.03m", "date('2024-03-05', 'start of month')"),
        ("09:30", "time('09:30')"),
        ("09:30:05", "time('09:30:05')"),
        ("09:30:05.000", "time('09:30:05')"),
        ("09:30:05.250", "strftime('%H:%M:%f', '09:30:05.25')"),
        ("2024.03.05T00:00:00.000", "datetime('2024-03-05')"),
        ("2024.03.05T09:30:05.000", "datetime('2024-03-05T09:30:05')"),
        ("2024.03.05T09:30:05.100", "strftime('%Y-%m-%d %H:%M:%f', '2024-03-05 09:30:05.1')"),
        ("1969.12.31T23:59:59.001", "strftime('%Y-%m-%d %H:%M:%f', '1969-12-31 23:59:59.001')"),
    ],
)
def test_a_date_or_time_is_spelled_as_sqlite_spells_it(eli, value, own):
    with database(eli):
        query = f"select {own}=? as same".replace("'", "''")
        assert eli(f"{FILE}('{query}';{value})") == "same\n----\n1"


@pytest.mark.parametrize("journal", ["delete", "wal"])
def test_nothing_is_written(eli, journal):
    with database(eli, journal):
        pass
    before, other = files(eli), f"''{eli.folder / 'new.db'}''"
    changes = [f"vacuum into {other}", f"attach {other} as new", "vacuum", "analyze", "reindex"]
    changes += ["pragma journal_mode=wal", "pragma journal_mode=persist", "pragma user_version=3"]
    changes += [f"pragma temp_store_directory=''{eli.folder}''", "create temp table u (n)"]
    changes += ["with c as (select 3) insert into s select * from c returning n", "drop table s"]
    for change in changes:
        assert "only reads" in eli(f"{FILE}'{change}'"), change
    for pragma in "wal_checkpoint", "optimize", "incremental_vacuum":
        eli(f"{FILE}'pragma {pragma}'")
    for query in "pragma TABLE_INFO(s)", "pragma user_version", "select * from words(''a'')":
        assert eli(f"^{FILE}'{query}'") == "1"
    assert files(eli) == before


def test_rows_in_the_log_of_an_open_database_are_seen(eli):
    with database(eli, "wal"):
        assert eli(f"^{FILE}'select * from s'") == "2"


def test_a_change_during_a_query_without_a_lock_is_an_error(eli, monkeypatch):
    with database(eli, "wal"):
        pass
    monkeypatch.setattr(
        "interp.sql.sqlite_files.reserve", lambda *_: os.utime(eli.folder / "s.db", (0, 0))
    )
    assert eli(f"{FILE}'select * from s'").endswith("changed during the query; try again")


def test_a_journal_left_by_a_crash_is_not_played_back(eli):
    with database(eli, name="live.db") as connection:
        connection.execute("pragma cache_size=1")
        connection.executemany("insert into s values (?)", [("x" * 999,)] * 200)
        for end in "", "-journal":
            shutil.copy(eli.folder / f"live.db{end}", eli.folder / f"s.db{end}")
    before = files(eli)
    assert "unfinished change" in eli(f"{FILE}'select * from s'")
    assert files(eli) == before
