"""Workbooks, JSON and Parquet, as other programs write them."""

import datetime

import duckdb
import pytest
import xlsxwriter


def workbook(files, sheets, corner=(0, 0)):
    options = {"default_date_format": "yyyy-mm-dd"}
    with xlsxwriter.Workbook(files.eli.folder / "book.xlsx", options) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows, corner[0]):
                for place, cell in enumerate(row, corner[1]):
                    if cell == "#N/A":
                        sheet.write_formula(number, place, "=NA()", None, cell)
                    else:
                        sheet.write(number, place, cell)
    return "book.xlsx"


def test_a_sheet_with_a_title_gaps_and_an_offset(files):
    rows = [
        ["Report"],
        [],
        ["id", "Unit Price", "day", "code", "paid"],
        [1, 2.5, datetime.date(2024, 1, 2), "007", True],
        [],
        [2, None, "2024-03-04", 12, False],
    ]
    assert files.read(workbook(files, {"A": rows}, (2, 1))) == {
        "id": ("integer", "1", "2"),
        "Unit_Price": ("float", "2.5", "0n"),
        "day": ("date", "2024.01.02", "2024.03.04"),
        "code": ("symbol", "007", "12"),
        "paid": ("boolean", "1", "0"),
    }
    assert "'header:3' keeps them" in files.output


def test_sheets(files):
    sheets = {"Notes": [["Read me"]], "dates=dmy": [["a"], [1], [2]], "Q 2": [["b"], ["1/2/2024"]]}
    name = workbook(files, sheets)
    assert files.read(name) == {"a": ("integer", "1", "2")}
    assert "read the sheet dates=dmy" in files.output
    assert files.read(name, "dates=dmy") == {"a": ("integer", "1", "2")}
    assert files.read(name, "sheet:q 2 dates:mdy") == {"b": ("date", "2024.01.02")}
    assert files.read(name, "Q3") is None
    assert "there are Notes, dates=dmy, Q 2" in files.output


def test_error_cells_and_numbers_stored_as_text_are_noted(files):
    name = workbook(files, {"A": [["a", "b", "c"], [1, "10", 1.234], ["#N/A", "20", "2,5"]]})
    assert files.read(name) == {
        "a": ("float", "1", "0n"),
        "b": ("symbol", "10", "20"),
        "c": ("float", "1.234", "2.5"),
    }
    assert "an error value read as missing, starting with A3" in files.output
    assert "'number:b' converts them" in files.output
    assert files.read(name, "number:b")["b"] == ("integer", "10", "20")


def test_formulas_that_were_never_calculated_are_gaps(files):
    with xlsxwriter.Workbook(files.eli.folder / "book.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row("B1", ["n", "bare", "given", "array"])
        for row in 1, 2:
            sheet.write_row(row, 1, [row - 1, "=" + "B2+" * 900 + "1"])
            sheet.write_formula(row, 3, "=B2", None, row - 1)
        sheet.write_array_formula("E2:E3", "{=B2:B3}")
    known, gaps = ("integer", "0", "1"), ("float", "0n", "0n")
    assert files.read("book.xlsx") == {"n": known, "bare": gaps, "given": known, "array": gaps}
    assert "4 cells with a formula that was never calculated" in files.output


def test_a_merged_cell_gives_its_value_to_each_of_its_rows(files):
    with xlsxwriter.Workbook(files.eli.folder / "book.xlsx") as book:
        sheet = book.add_worksheet()
        for cells, text in ("B1:B2", "team"), ("C1:D1", "Goals"), ("B3:B5", "red"):
            sheet.merge_range(cells, text)
        for row, cells in enumerate([["won", "lost"], [1, 2], [3, 4], [5, 6], [7, 8]], 1):
            sheet.write_row(row, 2, cells)
    table = files.read("book.xlsx")
    assert list(table) == ["team", "Goals_won", "Goals_lost"]
    assert table["team"] == ("symbol", "red", "red", "red", "")
    assert "repeated in 2 cells below it, starting with that of B3" in files.output
    assert files.read("book.xlsx", "skip:3")["team"] == ("symbol", "red", "red", "")


def test_a_vast_sparse_sheet_is_a_memory_error(files):
    with xlsxwriter.Workbook(files.eli.folder / "vast.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "a")
        sheet.write("XFD1048576", 1)
    assert files.read("vast.xlsx") is None
    assert files.output.startswith("memory error")


@pytest.mark.parametrize(
    "text",
    [
        '[{"a": 1, "b": "x"}, {"b": null, "a": 2}]',
        '{"a": 1, "b": "x"}\n{"a": 2}\n',
        '{"a": [1, 2], "b": ["x", ""]}',
        '{"rows": [{"a": 1, "b": "x"}, {"a": 2}]}',
        '[["a", "b"], [1, "x"], [2, null]]',
    ],
)
def test_the_shapes_of_json(files, text):
    expected = {"a": ("integer", "1", "2"), "b": ("symbol", "x", "")}
    assert files.table(text, suffix=".json") == expected


def test_json_loses_nothing(files):
    text = '[{"n": 12345678901234567890123, "at": {"x": 1.5}, "l": [1, "a"]}, {"n": 1, "at": null}]'
    assert files.table(text, suffix=".json") == {
        "n": ("symbol", "12345678901234567890123", "1"),
        "at_x": ("float", "1.5", "0n"),
        "l": ("list", ["1", "a"], []),
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[{"a": 1},\n]', "no comma may follow the last item"),
        ('// x\n[{"a": 1}]', "line 1, column 1"),
        ('[{"a": 1', "ends too soon"),
        ('[{"a": 1, "a": 2}]', "the key 'a' twice"),
        ('{"a": [1], "b": []}', "differ in length"),
        ("5", "holds no table"),
    ],
)
def test_bad_json(files, text, message):
    assert files.table(text, suffix=".json") is None
    assert message in files.output


def test_parquet_types(files):
    duckdb.connect().execute(
        """COPY (FROM (VALUES
            (1::TINYINT, 9007199254740993, 0.1::FLOAT, 1.25::DECIMAL(9, 3), '12', true,
             TIMESTAMP '1969-12-31 23:59:59.9995', TIME '01:02:03', [1, 2], {'k': 1},
             'inf'::DOUBLE),
            (2, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 1)
        ) AS t("Small One", big, f, d, s, b, z, t, l, r, i)) TO $1""",
        [str(files.eli.folder / "p.parquet")],
    )
    assert files.read("p.parquet") == {
        "Small_One": ("integer", "1", "2"),
        "big": ("integer", "9007199254740993", "0n"),
        "f": ("float", "0.1", "0n"),
        "d": ("float", "1.25", "0n"),
        "s": ("symbol", "12", ""),
        "b": ("float", "1", "0n"),
        "z": ("datetime", "1969.12.31T23:59:59.999", "0nz"),
        "t": ("time", "01:02:03.000", "0nt"),
        "l": ("list", ["1", "2"], []),
        "r_k": ("float", "1", "0n"),
        "i": ("float", "0n", "1"),
    }
    assert [line.split(":")[1] for line in files.output.split("\n")] == [
        " column z",
        " column i",
    ]
