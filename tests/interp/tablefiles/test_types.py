"""The type that a column gets from its cells."""

from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from interp.tablefiles.cells import text_column
from interp.tablefiles.cells.headers import HEAD
from interp.tablefiles.delimited import bulk, reader


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (["1", "-20", "+3"], ("integer", "1", "_20", "3")),
        (["9223372036854775807", "1"], ("integer", "9223372036854775807", "1")),
        (["1", "", "3"], ("float", "1", "0n", "3")),
        (["9007199254740993", ""], ("integer", "9007199254740993", "0n")),
        (["9999999999999", ""], ("float", "9999999999999", "0n")),
        (["1", "", "-10000000000000"], ("integer", "1", "0n", "_10000000000000")),
        (["5,500,000,000,000,001", ""], ("integer", "5500000000000001", "0n")),
        (["1.5", ".25", "2e3", "1E-7"], ("float", "1.5", "0.25", "2000", "1e_7")),
        (["1,234.5", "12,34,567"], ("float", "1234.5", "1234567")),
        (["1.234,5", "2"], ("float", "1234.5", "2")),
        (["1\xa0234,5", "1'000"], ("float", "1234.5", "1000")),
        (["1,200,000", "4,500"], ("integer", "1200000", "4500")),
        (["(2.5)", "3-", "−4", "１２"], ("float", "_2.5", "_3", "_4", "12")),
        (["TRUE", "false"], ("boolean", "1", "0")),
        (["true", ""], ("float", "1", "0n")),
        (["007", "12"], ("symbol", "007", "12")),
        (["+4915112345678"], ("symbol", "+4915112345678")),
        (["0x1F", "1_000", "1.2.10"], ("symbol", "0x1F", "1_000", "1.2.10")),
        (["None", "US", ""], ("symbol", "None", "US", "")),
        (["=1+1", "@sum", "-x"], ("symbol", "=1+1", "@sum", "-x")),
        ([" a b ", "Zoe\u0308"], ("symbol", "a b", "Zoë")),
        (["2024-02-29", ""], ("date", "2024.02.29", "0nd")),
        (["2024/1/5", "2024.01.06"], ("date", "2024.01.05", "2024.01.06")),
        (["31/01/2024", "01/02/2024"], ("date", "2024.01.31", "2024.02.01")),
        (["1/31/2024", "1/2/2024"], ("date", "2024.01.31", "2024.01.02")),
        (["01.02.2024"], ("date", "2024.02.01")),
        (["03/03/2024"], ("date", "2024.03.03")),
        (["5 Jan 2024", '"March 3rd, 2024"'], ("date", "2024.01.05", "2024.03.03")),
        (["2024-03", "Apr 2024"], ("month", "2024.03m", "2024.04m")),
        (["9:05", "1:30 PM", "12:00 am"], ("minute", "09:05", "13:30", "00:00")),
        (["09:05:07", "10:00"], ("second", "09:05:07", "10:00:00")),
        (["09:05:07.25", ""], ("time", "09:05:07.250", "0nt")),
        (
            ["2024-01-05T10:00:00Z", "2024-01-06"],
            ("datetime", "2024.01.05T10:00:00.000", "2024.01.06T00:00:00.000"),
        ),
    ],
)
def test_natural_types_need_no_note(files, either_reader, texts, expected):
    assert files.column(*texts) == expected
    assert files.output == ""


@pytest.mark.parametrize(
    ("texts", "expected", "note"),
    [
        (["1", "n/a", "#DIV/0!"], ("float", "1", "0n", "0n"), "2 cells read as missing"),
        (["1.5", "inf"], ("float", "1.5", "0n"), "'inf' in row 2"),
        (["1", "2", "about 3"], ("symbol", "1", "2", "about 3"), "'about 3' in row 3 is not a"),
        (["2024-01-31", "2024-02-30"], ("symbol", "2024-01-31", "2024-02-30"), "is not a date"),
        (["13/01/2024", "01/13/2024"], ("symbol", "13/01/2024", "01/13/2024"), "is not a date"),
        (["9223372036854775808"], ("symbol", "9223372036854775808"), "no float holds"),
        (["-9223372036854775808", ""], ("symbol", "-9223372036854775808", ""), "no float holds"),
        (["9007199254740993", "n/a"], ("integer", "9007199254740993", "0n"), "read as missing"),
        (["1234567890123456.78"], ("symbol", "1234567890123456.78"), "no float holds"),
        (
            ["5500000000000001.0", "", "5500000000000002.0"],
            ("float", "5500000000000001", "0n", "5500000000000002"),
            "equal within []CT",
        ),
        (["1e999"], ("symbol", "1e999"), "no float holds"),
        (["0.12345678901234567891"], ("float", "0.12345678901234568"), "was rounded"),
        (["$1,200.50", "-$3"], ("float", "1200.5", "_3"), "the unit $ was left out"),
        (["$1", "€2"], ("symbol", "$1", "€2"), "different units"),
        (["12.5%", "7%"], ("float", "0.125", "0.07"), "percentages"),
        (["3 kg", "4 kg"], ("symbol", "3 kg", "4 kg"), "'number:x' leaves the unit out"),
        (["31-Jan-24", "1-Feb-99"], ("date", "2024.01.31", "1999.02.01"), "two digits"),
        (["2024-01-05 00:30:00+02:00"], ("datetime", "2024.01.04T22:30:00.000"), "UTC"),
        (["2024-01-05 00:30:00.0001-01"], ("datetime", "2024.01.05T01:30:00.000"), "were cut"),
        (["10:00:00.123456"], ("time", "10:00:00.123"), "cut to whole milliseconds"),
    ],
)
def test_a_change_is_never_silent(files, either_reader, texts, expected, note):
    assert files.column(*texts) == expected
    assert files.output.startswith("note: column x: ")
    assert note in files.output


@pytest.mark.parametrize(
    ("text", "left", "expected"),
    [
        ("01/02/2024", "dates:dmy", ("date", "2024.02.01")),
        ("01/02/2024", "dates:mdy", ("date", "2024.01.02")),
        ("1,234", "decimal:point", ("integer", "1234")),
        ("1,234", "decimal:comma", ("float", "1.234")),
    ],
)
def test_an_ambiguous_cell_is_refused_until_a_choice_settles_it(files, text, left, expected):
    assert files.column(text) is None
    assert files.output.startswith("file error")
    assert f"'{text}' in row 1" in files.output
    assert f"'{left}'" in files.output
    assert files.column(text, left=left) == expected


def test_one_column_settles_another(files):
    table = files.table("a;b;c;d\n01/02/2024;01/13/2024;1.500;2,5\n")
    assert (table["a"], table["c"]) == (("date", "2024.01.02"), ("integer", "1500"))


def test_the_separator_tells_the_usual_decimal_mark(files):
    assert files.table('a,b\n1.500,"1,500"\n') == {"a": ("float", "1.5"), "b": ("integer", "1500")}
    assert files.table("a;b\n1.500;x\n") is None


def test_a_type_can_be_chosen(files):
    assert files.column("1.50", "2", left="text:x") == ("symbol", "1.50", "2")
    assert files.column("007", "3 kg", "few", left="number:x") == ("float", "7", "3", "0n")
    assert files.column("24/01/02", left="dates:ymd") == ("date", "2024.01.02")
    assert files.column("1", left="text:y") is None
    assert "there is no column y; there are n, x" in files.output


def test_a_choice_that_does_not_fit_is_noted(files):
    assert files.column("01/13/2024", left="dates:dmy") == ("symbol", "01/13/2024")
    assert "is not a date" in files.output


def test_serial_dates_are_pointed_out(files):
    assert files.table("Order Date,n\n45306,45306\n")["Order_Date"] == ("integer", "45306")
    assert files.output.count("note") == 1
    assert files.eli("1899.12.30+t.Order_Date") == "2024.01.15"


@pytest.mark.parametrize(
    ("last", "kind", "shown"),
    [("2.5", "float", "2.5"), ("007", "symbol", "007"), ("", "float", "0n"), ("x", "symbol", "x")],
)
def test_the_last_cell_of_a_long_column_counts(files, last, kind, shown):
    column = files.column(*map(str, range(5000)), last)
    assert (column[0], column[4000], column[-1]) == (kind, "3999", shown)


def test_numbers_below_many_gaps(files):
    column = files.column(*["", "NA"] * 200, *map(str, range(5000)))
    assert (column[0], column[1], column[-1]) == ("float", "0n", "4999")


def spelled(pattern):
    return st.from_regex(pattern, fullmatch=True)


CLOCK = r"[0-2][0-9]:[0-6]0(:[0-6][0-9 ](\.[019]{1,9})?)?"
ODD_CELLS = {
    "12": st.text("0123456789-+._ ex/", max_size=5) | st.integers().map(str),
    "1.5": st.text("0123456789-+._ eE/,", max_size=6) | st.floats().map(repr),
    "0.25": spelled(r"-?(0|[19][09]{0,15})(\.0{0,3}[019]{10,22})?([eE]-?[019]{1,4})?"),
    "1,5": st.text("0123456789-+.,_ e", max_size=6) | spelled(r"[01],[019]{15,20}"),
    "2024-01-15": spelled(r"[012 -]0[0-9 ][04]-[01 ][0-9]-[0-3][0-9 ]"),
    "9:30": spelled(CLOCK) | spelled(r"[0-9]:[0-6][0-9]( PM|Z)?"),
    "2024-01-15 10:00:00": spelled(rf"(2024|1969)-01-1[0-9][T _]{CLOCK}(Z|\+01)?"),
    "2024-01-15T10:00:00.000000+00:00": spelled(
        rf"(2024|0000|9999)-(01-01|12-31)[T ]{CLOCK}(Z|[-+][019]{{2}}(:?[036]0)?)?"
    ),
}
GAPS = st.sampled_from(["", "NA", "-", "nan", "#DIV/0!", "inf"])


@settings(max_examples=settings().max_examples // 2)
@given(
    st.tuples(*(st.lists(odd | odd | GAPS, min_size=2, max_size=2) for odd in ODD_CELLS.values()))
)
def test_duckdb_converts_no_cell_against_the_rules(files, odd):
    """The odd cells lie below the rows that decide which conversion is tried."""
    rows = ["abcdefgh", *[ODD_CELLS] * HEAD, *zip(*odd, strict=True)]
    files.save("odd.tsv", "\n".join(map("\t".join, rows)))
    by_the_rules = files.read("odd.tsv"), files.output
    with mock.patch.object(reader, "FEW_ROWS", 0):
        assert (files.read("odd.tsv"), files.output) == by_the_rules


@pytest.mark.parametrize("cell", [*ODD_CELLS, "1.5e-07", "1e20", "09:30:15.25", "2024-01-15T10:00"])
def test_a_long_plain_column_is_not_typed_cell_by_cell(files, monkeypatch, cell):
    expected = files.column(cell, "", "NA")
    monkeypatch.delattr(bulk, "TextColumn")
    assert files.column(*[cell, "", "NA"] * 2000) == (expected[0], *expected[1:] * 2000)


def test_notes_count_rows_across_batches(eli):
    rows = ["1.5,12,10:00,some padding to fill the batches"] * 200_000
    rows[150_000] = "0.12345678901234567891,n/a,10:00:00.0001,x"
    rows[-1] = "0.99999999999999999999,NULL,23:59,x"
    (eli.folder / "t.csv").write_text("\n".join(["a,b,c,d", *rows]))
    assert eli("t<-[]read 't.csv'", "t.b[1 150001 200000]", "t.c[1 200000]").splitlines() == [
        "note: column a: '0.12345678901234567891' in row 150001 was rounded to a float; "
        "'text:a' keeps every digit",
        "note: column b: 2 cells read as missing, starting with 'n/a' in row 150001",
        "note: column c: times were cut to whole milliseconds",
        "12 0n 0n",
        "10:00:00.000 23:59:00.000",
    ]


@pytest.mark.parametrize("left", ["", "text:x", "number:x"])
@pytest.mark.parametrize("stem", ["w{}", "00{}", "{} kg", "${}", "é{}"])
@pytest.mark.parametrize("last", ["w1", " w1 ", "Zoe\u0308", "'=1", "12", "", '"a\r\nb"', "\xa0b"])
def test_many_words_become_symbols_by_the_same_rules(files, monkeypatch, left, stem, last):
    cells = [*map(stem.format, range(300)), last]
    by_the_rules = files.column(*cells, left=left), files.output
    monkeypatch.setattr(reader, "FEW_ROWS", 0)
    monkeypatch.setattr(text_column, "MANY_TEXTS", 200)
    assert (files.column(*cells, left=left), files.output) == by_the_rules


@pytest.mark.parametrize("suffix", [".csv", ".parquet"])
def test_a_different_word_in_each_row(eli, suffix):
    words = [f"a fairly long word with the number {n}" for n in range(200_000)]
    words[150_000], words[-1] = words[7], "=late"
    eli.session.eval("t<-x", x={"n": np.arange(len(words)), "word": np.array(words)})
    assert eli(f"[]write 't{suffix}'", f"u<-[]read 't{suffix}'", "u~t", "^=u.word") == "1\n199999"


@pytest.mark.parametrize("rows", [1, 3000])
def test_part_numbers_that_look_like_exponents_are_noted(eli, rows):
    (eli.folder / "t.csv").write_text("part,n\n" + "1E5,1\n231E12,2\n" * rows)
    assert "'text:part' keeps codes" in eli("t<-[]read 't.csv'")
    assert eli("t<-'text:part' []read 't.csv'", "2^.t.part") == "`1E5 `231E12"
