"""`[]write`: what other programs see, and what `[]read` gets back."""

import csv
import json
import random
import zipfile
from unittest import mock
from xml.etree import ElementTree

import duckdb
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from interp.tablefiles.delimited import writer
from interp.tablefiles.writing import spelling
from interp.values import gaps, kinds
from interp.values.symbols import symbols
from interp.values.tables import Table
from tests.support import SAMPLES

READABLE = [".csv", ".tsv", ".txt", ".xlsx", ".parquet", ".json", ".arrow", ".csv.gz"]
WITH_NULLS = ["json", "parquet", "xml"]
EVERY_KIND = (
    "([]b<-1 0;i<-5 _9223372036854775807;f<-1.0 0n;s<-`'Zoë & co'`;m<-2024.01m 0nm;"
    "d<-1850.03.04 2024.02.29;z<-2024.01.02T00:00:00.000 0nz;u<-09:30 0nu;v<-09:30:00 0nv;"
    "t<-09:30:00.000 23:59:59.999)"
)
RISKY = ["=1+1", "+x", "-2", "@a", "'=b", "<r>&</r>", 'say "hi",\n;ok', "http://a.example"]


def assert_same(table, expected):
    assert table.names == expected.names
    for column, wanted in zip(table.columns, expected.columns, strict=True):
        np.testing.assert_array_equal(column, wanted, strict=True)


def written(eli, table, name):
    eli.session.workspace.assign("t", table)
    assert eli(f"t []write '{name}'") == ""
    return eli.folder / name


def read_back(eli, path):
    assert "error" not in eli(f"u<-[]read '{path}'")
    return eli.session.value("u")


@pytest.mark.parametrize("suffix", READABLE)
def test_every_kind_reads_back(eli, suffix):
    assert eli(f"t<-{EVERY_KIND}", f"[]write 't{suffix}'", f"u<-[]read 't{suffix}'") == ""
    assert_same(eli.session.value("u"), eli.session.value("t"))


@pytest.mark.parametrize("suffix", [".xlsx", ".parquet"])
def test_a_stored_record_of_kinds_is_understood(eli, suffix):
    eli(f"t<-{EVERY_KIND}")
    assert_same(read_back(eli, SAMPLES / f"kinds-1{suffix}"), eli.session.value("t"))


def _stays_float(floats):
    return gaps.as_integers(floats) is floats or not (abs(floats) >= gaps.LONG).any()


def vectors(length):
    def some(items, make):
        return st.lists(items, min_size=length, max_size=length).map(make)

    def temporal(dtype, low, high):
        ticks = st.integers(low, high) | st.just(kinds.MIN_INT)
        return some(ticks, lambda items: np.array(items, kinds.INT).view(dtype))

    words = st.sampled_from([*RISKY, "", "12", "1,5", " a ", "NA", "true", "01/02/2024", "a\r\nb"])
    return st.one_of(
        some(st.booleans(), np.array),
        some(st.integers(kinds.MIN_INT, kinds.MAX_INT), np.array),
        some(st.floats(allow_infinity=False), np.array).filter(_stays_float),
        some(words | st.text(st.characters(codec="utf-8"), max_size=4), symbols),
        temporal(kinds.DATE, -719_528, 2_932_896),
        temporal(kinds.DATETIME, -(10**13), 10**14),
        temporal(kinds.TIME, 0, 86_399_999),
    )


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx", ".parquet", ".arrow", ".json"])
@settings(max_examples=settings().max_examples // 3)
@given(columns=st.integers(1, 4).flatmap(lambda n: st.lists(vectors(n), min_size=1, max_size=4)))
def test_any_table_reads_back(eli, suffix, columns):
    if suffix in (".csv", ".tsv", ".json"):  # plain text cannot tell the kind of a column of gaps
        columns = [c for c in columns if c.dtype not in kinds.TEMPORAL or not np.isnat(c).all()]
        columns.append(np.arange(len(columns[0]) if columns else 1))
    table = Table(tuple("abcde"[: len(columns)]), tuple(columns))
    assert_same(read_back(eli, written(eli, table, "any" + suffix)), table)


@pytest.mark.parametrize("suffix", READABLE)
@pytest.mark.parametrize(
    "columns",
    [
        (symbols(RISKY),),
        (np.array([np.nan, 0.1 + 0.2, np.nan]),),
        (np.array([np.nan, 1.5, np.nan]), symbols(["", "007", ""])),
    ],
)
def test_risky_text_and_rows_of_gaps_read_back(eli, either_reader, suffix, columns):
    table = Table(tuple("ab"[: len(columns)]), columns)
    assert_same(read_back(eli, written(eli, table, "t" + suffix)), table)


@pytest.mark.parametrize("suffix", READABLE)
def test_integers_with_gaps_read_back(eli, either_reader, suffix):
    chance, columns = random.Random(suffix), {}
    for digits in 2, 13, 14, 15, 16, 17, 19:
        most = min(10**digits - 1, kinds.MAX_INT)
        for sign in 1, -1:
            items = [sign * most, None, 7, *(chance.randint(-most, most) for _ in range(9))]
            columns[f"c{len(columns)}"] = chance.sample(items, len(items))
    columns["whole"] = [2.0**53 - 1, None, 1e14 + 1] * 4
    columns["floats"] = [2.0**53, None, 7.0] * 4
    eli.session["t"] = columns
    assert eli(f"[]write 't{suffix}'", f"u<-[]read 't{suffix}'", "(meta u).t") == f"EEEE{'I' * 11}E"
    for name, column in eli.session["u"].items():
        assert [x if x == x else None for x in column.tolist()] == columns[name]


def test_other_programs_see_every_digit_and_the_gap(eli):
    eli("t<-([] n<-7000000000000000001 0n _3)", *(f"[]write 't.{s}'" for s in WITH_NULLS))
    expected = [7000000000000000001, None, -3]
    assert [row["n"] for row in json.loads((eli.folder / "t.json").read_bytes())] == expected
    assert duckdb.read_parquet(str(eli.folder / "t.parquet")).fetchall() == [*zip(expected)]
    texts = [element.text for element in ElementTree.parse(eli.folder / "t.xml").iter("n")]
    assert texts == [number and str(number) for number in expected]


@pytest.mark.parametrize("cells", [0, 10**9])
def test_whole_floats_with_gaps_are_written_as_integers(eli, monkeypatch, cells):
    monkeypatch.setattr(writer, "FEW_CELLS", cells)
    eli(
        "t<-([]n<-12.0 0n;x<-1.5 0n;y<-1.0 2.0)",
        *(f"[]write 't.{s}'" for s in ["csv", *WITH_NULLS]),
    )
    assert (eli.folder / "t.csv").read_text() == "n,x,y\n12,1.5,1.0\n,,2.0\n"
    assert '{"n": 12, "x": 1.5, "y": 1.0}' in (eli.folder / "t.json").read_text()
    assert "<n>12</n>" in (eli.folder / "t.xml").read_text()
    assert duckdb.read_parquet(str(eli.folder / "t.parquet")).types == ["BIGINT", *["DOUBLE"] * 2]


def test_the_least_integer_beside_a_null_is_not_taken_for_one(files):
    rows = duckdb.sql(f"SELECT unnest([{kinds.MIN_INT}, NULL])::BIGINT AS n")
    rows.write_parquet(str(files.eli.folder / "t.parquet"))
    assert files.read("t.parquet") == {"n": ("symbol", str(kinds.MIN_INT), "")}
    assert "kept as symbols" in files.output


@pytest.mark.parametrize("suffix", READABLE)
def test_a_table_with_no_rows_keeps_its_names(eli, suffix):
    table = Table(("a", "b"), (np.zeros(0, int), symbols([])))
    back = read_back(eli, written(eli, table, "t" + suffix))
    assert (back.names, back.shape) == (("a", "b"), (0,))


def test_text_stays_text_for_other_programs(eli):
    table = Table(("s", "n"), (symbols(RISKY), -np.arange(1, len(RISKY) + 1)))
    with written(eli, table, "t.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.reader(file))[1:]
    assert [row[0] for row in rows] == ["'" + text for text in RISKY[:5]] + RISKY[5:]
    assert rows[0][1] == "-1"
    with zipfile.ZipFile(written(eli, table, "t.xlsx")) as book:
        sheet = ElementTree.fromstring(book.read("xl/worksheets/sheet1.xml"))
    assert not sheet.findall(".//{*}f") + sheet.findall(".//{*}hyperlink")
    assert [row["s"] for row in json.loads(written(eli, table, "t.json").read_bytes())] == RISKY
    assert [x.text for x in ElementTree.parse(written(eli, table, "t.xml")).iter("s")] == RISKY


def test_keys_foreign_keys_and_strings_are_written_as_plain_columns(eli):
    eli(
        "city<-([name<-`Rome`Oslo] size<-3 1)",
        "t<-([id<-7 8] at<-`city:`Oslo`Rome;note<-('to do';'ok');tag<-2 3#'ab cde')",
        "[]write 't.csv'",
    )
    assert (eli.folder / "t.csv").read_text() == "id,at,note,tag\n7,Oslo,to do,ab\n8,Rome,ok,cde\n"


@pytest.mark.parametrize(
    ("line", "name", "error"),
    [
        ("t<-`a`b:1 2", "t.csv", "domain error"),
        ("t<-2 2 2#1", "t.csv", "rank error"),
        ("t<-([]a<-((1;(2;3));4))", "t.csv", "domain error"),
        ("t<-([]a<-('ok';'x',[]UCS 1))", "t.xml", "domain error"),
        ("t<-([]a<-('ok';40000#'x'))", "t.xlsx", "limit error"),
        ("t<-([]a<-!1048576)", "t.xlsx", "limit error"),
        ("t<-([]a<-('ok';'x',[]UCS 55296))", "t.json", "file error"),
        ("t<-([]a<-1 2)", "t.doc", "file error"),
        ("u<-1", "t.csv", "value error"),
    ],
)
def test_a_failed_write_leaves_the_old_file(eli, line, name, error):
    (eli.folder / name).write_text("old")
    assert eli.error(line, f"[]write '{name}'") == error
    assert {path.name: path.read_text() for path in eli.folder.iterdir()} == {name: "old"}


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".parquet"])
def test_a_missing_folder_is_a_file_error(eli, suffix):
    assert eli.error("t<-([]a<-1 2)", f"t []write 'no/such{suffix}'") == "file error"


@settings(max_examples=settings().max_examples // 3)
@given(columns=st.integers(1, 5).flatmap(lambda n: st.lists(vectors(n), min_size=1, max_size=4)))
def test_duckdb_spells_rows_as_python_does(eli, columns):
    table = Table(tuple("abcd"[: len(columns)]), tuple(columns))
    expected = written(eli, table, "t.csv").read_bytes()
    with mock.patch.object(writer, "FEW_CELLS", 0):
        assert written(eli, table, "t.csv").read_bytes() == expected
        with mock.patch.object(writer, "_FEW_WORDS", 0):
            assert written(eli, table, "t.csv").read_bytes() == expected


def test_duckdb_spells_every_kind_as_python_does(eli, monkeypatch):
    eli(f"t<-{EVERY_KIND}", "t []write 'short.tsv'")
    monkeypatch.setattr(writer, "FEW_CELLS", 0)
    assert eli("t []write 'long.tsv'", "([]get 'short.tsv')~[]get 'long.tsv'") == "1"


@pytest.mark.parametrize("suffix", [*READABLE, ".jsonl", ".xml"])
@pytest.mark.parametrize("alone", [False, True])
@pytest.mark.parametrize(
    "words",
    [
        ["03/01/09", "04/02/10"],
        ["24-01-15", "24-01-16"],
        ["a,1\n2,b", "c\t1\n2\td"],
        ["1 2", "3 4"],
    ],
)
def test_symbols_that_look_like_something_else_read_back(eli, suffix, alone, words):
    table = (
        Table(("s",), (symbols(words),))
        if alone
        else Table(("n", "s"), (np.arange(2), symbols(words)))
    )
    assert_same(read_back(eli, written(eli, table, "t" + suffix)), table)


@pytest.mark.parametrize("stem", ["{}", "w{} ", "word {}"])
def test_many_symbols_read_back(eli, monkeypatch, stem):
    monkeypatch.setattr(spelling, "_MANY_SYMBOLS", 2000)
    table = Table(("n", "s"), (np.arange(30_000), symbols(map(stem.format, range(30_000)))))
    assert_same(read_back(eli, written(eli, table, "t.csv")), table)


@pytest.mark.parametrize("suffix", [".parquet", ".arrow", ".json", ".jsonl"])
@pytest.mark.parametrize("copies", [1, 10])
def test_lists_go_out_and_come_in(eli, suffix, copies):
    columns = {
        "i": "(1 2;!0;,3)",
        "f": "(1.5 0n;,2.5;0#0.5)",
        "s": "(`a`b;,`'03/01/09';0#`a)",
        "d": "(2024.01.01 0nd;,2024.01.03;,2024.01.04)",
        "deep": "((1 2;,3);(,4;,5);(6 7;!0))",
    }
    table = ";".join(f"{name}<-{3 * copies}#{items}" for name, items in columns.items())
    assert eli(f"t<-([]{table})", f"[]write 't{suffix}'", f"t~[]read 't{suffix}'") == "1"


def test_other_programs_see_lists(eli):
    eli(
        "t<-([]v<-(1 2;,3);w<-(('ab';'c d');('ef';'gh')))",
        "[]write 't.parquet'",
        "[]write 't.jsonl'",
    )
    rows = [([1, 2], ["ab", "c d"]), ([3], ["ef", "gh"])]
    assert duckdb.read_parquet(str(eli.folder / "t.parquet")).fetchall() == rows
    assert duckdb.read_json(str(eli.folder / "t.jsonl")).fetchall() == rows


def test_json_of_mixed_values_goes_out_as_it_came(files):
    rows = [{"v": [1, "a", [2.5, None]]}, {"v": 7}, {"v": [{"k": [1, 2]}, 3]}]
    files.save("t.json", json.dumps(rows))
    assert files.eli("t<-[]read 't.json'", "t []write 'u.json'") == ""
    assert json.loads((files.eli.folder / "u.json").read_bytes()) == rows


@pytest.mark.parametrize("suffix", [*READABLE, ".jsonl", ".xml"])
def test_a_matrix_and_a_vector_are_written_as_tables(eli, suffix):
    write = f"[]write 'm{suffix}'"
    assert (
        eli("m<-2 2#2020 2021 3 4", write, f"([]c1<-2020 3;c2<-2021 4)~[]read 'm{suffix}'") == "1"
    )
    assert eli("m<-`x`y", write, f"([]c1<-`x`y)~[]read 'm{suffix}'") == "1"


@pytest.mark.parametrize("suffix", [".jsonl", ".xml"])
def test_a_table_with_no_rows_is_read(eli, suffix):
    assert eli("t<-([]a<-!0)", f"[]write 't{suffix}'", f"#[]read 't{suffix}'") == "0"
