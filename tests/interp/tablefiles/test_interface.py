"""`interp.services.datafiles`, and the limits on a reading."""

import subprocess
import sys
import threading

import numpy as np
import pytest

from interp import EliError, Interrupt
from interp.services import datafiles
from interp.services.datafiles import Choices
from interp.tablefiles.arrow import engine
from interp.values import limits
from interp.values.context import Context
from tests.support import ROOT


def test_a_preview_shows_doubts_and_a_choice_settles_them(files):
    path = files.save("2024 sales.csv", "Sales\nday,Unit Price\n01/02/2024,-1.5\n03/04/2024,\n")
    unsure = datafiles.preview(path)
    assert (unsure.names, unsure.types) == (("day", "Unit_Price"), ("symbol", "float"))
    assert "above the header" in unsure.notes[0]
    assert "day-first" in unsure.doubts[0]
    settled = datafiles.preview(path, Choices(dates="mdy"), rows=1)
    assert (settled.rows, settled.doubts) == ((("2024.01.02", "_1.5"),), ())
    assert datafiles.suggested_name(path) == "c2024_sales"


def test_a_preview_reads_only_the_start(files):
    path = files.save("long.csv", "a,b\n" + "1,2\n" * 5000 + "ragged\n")
    assert len(datafiles.preview(path).rows) == 50


def test_the_lines_do_what_the_functions_do(files):
    eli, path = files.eli, files.save("it's.csv", "x\na;b\nno;no\n1,5;01/02/2024\n")
    choices = Choices(header=2, skip=(3,), dates="dmy", separator="semicolon", text=("a",))
    assert datafiles.import_table(eli.session, "t", path, choices) == ()
    assert eli(datafiles.import_line("u", path, choices), "t~u", "t.b") == "1\n2024.02.01"
    book = eli.folder / "out.xlsx"
    datafiles.export_table(eli.session, "t", book)
    assert datafiles.sheets(book) == ("Sheet1",)
    assert datafiles.sheets(path) == ()
    book.unlink()
    again = datafiles.import_line("v", book, Choices(sheet="Sheet1"))
    assert eli(datafiles.export_line("t", book), again, "t~v") == "1"


def test_failures_are_eli_errors(files):
    path = files.save("a.csv", "a\n1\n")
    with pytest.raises(EliError, match="cannot read"):
        datafiles.preview(files.eli.folder / "none.csv")
    with pytest.raises(EliError, match="is not a name"):
        datafiles.import_table(files.eli.session, "if", path)
    with pytest.raises(EliError, match="encoding: takes"):
        datafiles.preview(path, Choices(encoding="morse"))


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".parquet", ".json"])
def test_reading_and_writing_can_be_interrupted(eli, suffix):
    eli("t<-([]a<-1 2)", f"[]write 't{suffix}'")
    path = eli.folder / f"t{suffix}"
    old = path.read_bytes()
    for work in datafiles.import_table, datafiles.export_table:
        eli("t<-([]a<-3 4)")
        eli.session.interrupt()
        with pytest.raises(Interrupt):
            work(eli.session, "t", path)
        assert (eli("t.a"), path.read_bytes()) == ("3 4", old)


def test_an_interrupt_stops_duckdb_at_work():
    env = Context()
    with engine.engine(env) as duck, pytest.raises(Interrupt):
        threading.Timer(0.1, setattr, (env, "interrupted", True)).start()
        duck.run("SELECT max(hash(range)) FROM range(1000000000000000)")


def test_an_interrupt_stops_duckdb_between_batches():
    env, rows = Context(), 0
    query = "SELECT range AS n FROM range(1000000000000000) WHERE n < 30000000 OR hash(n) = 1"
    with engine.engine(env) as duck, pytest.raises(Interrupt):
        for batch in duck.batches(query):
            if not rows:
                threading.Timer(0.3, setattr, (env, "interrupted", True)).start()
            rows += batch.rows
    assert rows


def test_a_batch_outlives_the_next():
    with engine.engine(Context()) as duck:
        batches = list(duck.batches("SELECT range AS n, n::VARCHAR AS t FROM range(2000000)"))
    assert len(batches) > 1
    numbers = np.concatenate([batch.numbers["n"] for batch in batches])
    assert np.array_equal(numbers, np.arange(2_000_000))
    assert all(batch.texts["t"][5] == str(batch.numbers["n"][5]) for batch in batches)


def test_a_table_too_large_is_a_memory_error(files, monkeypatch):
    monkeypatch.setattr(limits, "free_memory", lambda: 100_000_000)
    assert files.table("a,b,c,d\n" + "1,2,3,4\n" * 2_500_000) is None
    assert files.output.startswith("memory error")


def test_work_too_large_for_duckdb_is_a_memory_error(monkeypatch):
    monkeypatch.setattr(engine, "free_memory", lambda: 30_000_000)
    with engine.engine(Context()) as duck, pytest.raises(EliError, match="there is room for"):
        duck.run("CREATE TABLE t AS SELECT hash(range) FROM range(5000000)")


def test_a_parquet_column_too_large_is_a_memory_error(eli, monkeypatch):
    eli("t<-([]a<-!5000000)", "[]write 't.parquet'")
    monkeypatch.setattr(limits, "free_memory", lambda: 30_000_000)
    assert eli("[]read 't.parquet'").startswith("memory error")


def test_duckdb_fetches_no_extension():
    with engine.engine(Context()) as duck:
        query = "SELECT value FROM duckdb_settings() WHERE name LIKE 'auto%_known_extensions'"
        assert duck.run(query)[0].tolist() == ["false", "false"]


def test_the_libraries_are_imported_on_first_use():
    code = "import sys, interp.services.datafiles; print({'duckdb', 'xlsxwriter'} & {*sys.modules})"
    root = ROOT
    assert subprocess.check_output([sys.executable, "-c", code], cwd=root).strip() == b"set()"
