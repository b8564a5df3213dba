"""A query typed as SQL agrees with DuckDB, is refused with the right spelling, or gets a hint.

`ELI_QUERIES=20000 pytest -s` tries more, and prints how each kind of outcome fared.
"""

import math
import os
from collections import Counter
from datetime import date
from random import Random

import duckdb
import numpy as np
import pytest

from interp import EliError, Session
from tests.interp.esql.sql_queries import NO_SPELLING, Queries
from tests.support import HintRecorder

COUNT = int(os.environ.get("ELI_QUERIES", "900"))
QUERIES_PER_TABLE = 50
WORDS = ["ant", "bee", "be", "cow", "a b", "b"]


class Both:
    """One random table, in ELI and in DuckDB."""

    def __init__(self, random, database):
        size = random.choice([1, 2, 3, 9, 9, 14, 14])

        def some(values):
            return [random.choice(values) for _ in range(size)]

        columns = {
            "id": list(range(size)),
            "a": some([-3, -2, -1, 0, 1, 2, 3, 10]),
            "b": some([-1, 0, 1, 2, 25]),
            "ok": some([0, 1]),
            "x": some([None, None, -1.5, -0.5, 0.0, 0.5, 2.0]),
            "s": some([None, *WORDS]),
            "l": some(WORDS),
            "d": some([date(2024, 1, 30), date(2024, 1, 31), date(2024, 2, 2)]),
        }
        self.database, self.host = database, HintRecorder()
        self.session = Session(self.host)
        self.session["start"] = {
            **{name: np.array(column) for name, column in columns.items()},
            "x": np.array(columns["x"], float),
            "s": np.array([word or "" for word in columns["s"]]),
            "d": np.array(columns["d"], "M8[D]"),
        }
        self.session.eval('start.l<-,"+."start.l')  # as strings
        database.execute(
            "CREATE OR REPLACE TABLE t"
            "(id BIGINT, a BIGINT, b BIGINT, ok BIGINT, x DOUBLE, s TEXT, l TEXT, d DATE)"
        )
        rows = list(zip(*columns.values(), strict=True))
        database.executemany("INSERT INTO t VALUES (?,?,?,?,?,?,?,?)", rows)

    def expected(self, sql):
        if sql.startswith("SELECT"):
            return self.database.execute(sql).fetchall()
        self.database.begin()
        try:
            return self.database.execute(f"{sql}\n; FROM t ORDER BY id").fetchall()
        finally:
            self.database.rollback()

    def found(self, esql):
        """The rows or the error, and the hints."""
        self.host.hints.clear()
        try:
            columns = self.session.eval("t<-start;do q", q=esql).values()
        except EliError as error:
            return error, self.host.hints
        cells = (each.tolist() if isinstance(each, np.ndarray) else each for each in columns)
        return list(zip(*cells, strict=True)), self.host.hints


def same_cell(ours, theirs):
    if not isinstance(ours, int | float | str | date):
        return False  # such as a vector for each group
    if theirs is None:
        return ours == "" or (isinstance(ours, float) and math.isnan(ours))
    if isinstance(ours, int | float):
        return math.isclose(ours, theirs, abs_tol=1e-9)
    return ours == theirs


def agree(ours, theirs):
    if isinstance(ours, EliError) or [*map(len, ours)] != [*map(len, theirs)]:
        return False
    return all(all(map(same_cell, *rows)) for rows in zip(ours, theirs, strict=True))


def outcome(query, ours, hints, theirs):
    if agree(ours, theirs):
        return "agreed, with a hint" if hints else "agreed"
    if isinstance(ours, EliError) and any(each in ours.message for each in query.spellings):
        return "refused with the spelling"
    return "hinted" if hints else "wrong"


@pytest.fixture(scope="module")
def database():
    settings = {"default_null_order": "nulls_first_on_asc_last_on_desc", "threads": 1}
    with duckdb.connect(config=settings) as connection:
        yield connection


def test_queries_as_a_user_of_sql_types_them(database):
    """The same query in careful esql must agree and get no hint, so hints cannot excuse all."""
    random, outcomes, failures = Random(1), Counter(), []
    queries = Queries(random)
    for number in range(COUNT):
        if number % QUERIES_PER_TABLE == 0:
            both = Both(random, database)
        query = queries.query()
        try:
            theirs = both.expected(query.sql)
        except (duckdb.ParserException, duckdb.BinderException):
            outcomes["not SQL"] += 1
            continue
        ours, hints = both.found(query.typed)
        outcomes[result := outcome(query, ours, hints, theirs)] += 1
        if result == "wrong":
            failures.append(f"typed: {query.typed}\n{ours}\n{theirs}")
        if NO_SPELLING not in query.careful:
            ours, hints = both.found(query.careful)
            outcomes["in careful esql"] += 1
            if hints or not agree(ours, theirs):
                failures.append(f"careful: {query.careful}\n{query.sql}\n{hints}\n{ours}\n{theirs}")
    print(dict(outcomes))
    assert not failures, f"{len(failures)} failed:\n" + "\n\n".join(sorted(failures, key=len)[:25])
    assert outcomes["not SQL"] < COUNT / 20
    assert min(outcomes[each] for each in ("agreed", "hinted", "refused with the spelling")) > 0
