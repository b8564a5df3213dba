"""Arrow, NumPy, older workbooks and the shapes of JSON, as other programs write them.

The files in `samples` were written for these tests by pandas, pyarrow, Polars and xlwt.
"""

import random
import struct
import zipfile
from pathlib import Path

import duckdb
import numpy as np
import pytest
import xlsxwriter

from interp.tablefiles.workbooks import reader

SAMPLES = Path(__file__).with_name("samples")


def sample(files, name, left=""):
    return files.read(str(SAMPLES / name), left)


@pytest.mark.parametrize("name", ["pandas.parquet", "pandas.feather"])
def test_what_pandas_writes(files, name):
    assert sample(files, name) == {
        "week": ("integer", "10", "12"),
        "size": ("symbol", "S", "L"),
        "lap": ("time", "00:02:05.000", "0nt"),
        "shift": ("float", "30", "_0.5"),
        "month": ("month", "1969.12m", "2025.07m"),
        "at": ("datetime", "2025.03.01T11:00:00.000", "0nz"),
        "tags": ("list", ["a", "b"], []),
    }
    for note in "shift: durations were read as numbers of hours", "at: 1 value cut", "to UTC":
        assert note in files.output
    assert sample(files, name, "text:at")["at"][1] == "2025-03-01 11:00:00.000000007+00"


@pytest.mark.parametrize("name", ["polars.arrow", "polars-zstd.arrows"])
def test_what_polars_writes(files, name):
    assert sample(files, name) == {
        "word": ("symbol", "short", "", "longer than twelve bytes"),
        "kind": ("symbol", "a category with a long name", "b", ""),
        "parts": ("list", ["x", "another rather long string"], [], []),
    }


@pytest.mark.parametrize("name", ["wide.parquet", "wide.arrow"])
def test_wide_decimals_keep_their_digits(files, name):
    digits = "-987654321098765432109876543210987654321.125"
    assert sample(files, name) == {"big": ("symbol", digits, ""), "fine": ("float", "0.1", "2.5")}
    assert "no float holds" in files.output
    assert "column fine" in files.output
    assert sample(files, name, "text:fine")["fine"][1] == "0.1000000000000000000001"


def test_nested_parquet(files):
    duckdb.connect().execute(
        """COPY (FROM (VALUES
            ([{'k': 1, 'w': 'a'}, NULL], MAP {'x': 1.5}, [[1], [], [2, 3]], {'in': {'v': [true]}}),
            (NULL, NULL, [NULL], NULL)) AS t(items, m, deep, s)) TO $1""",
        [str(files.eli.folder / "p.parquet")],
    )
    assert files.read("p.parquet") == {
        "items_k": ("list", ["1", "0n"], []),
        "items_w": ("list", ["a", ""], []),
        "m_key": ("list", ["x"], []),
        "m_value": ("list", ["1.5"], []),
        "deep": ("list", [["1"], [], ["2", "3"]], [[]]),
        "s_in_v": ("list", ["1"], []),
    }


@pytest.mark.parametrize("name", ["pandas.parquet", "pandas.feather", "polars.arrow", "old.xls"])
def test_damage_is_a_file_error_that_shows_no_sql(files, name):
    data, chance = (SAMPLES / name).read_bytes(), random.Random(name)
    for cut in chance.sample(range(9, len(data) // 2), 4):
        for damaged in data[:cut], data[:cut] + data[-12:]:
            assert files.table(damaged, suffix=Path(name).suffix) is None
            assert files.output.startswith("file error")
            assert not any(word in files.output for word in ("SELECT", "read_parquet", "LINE"))


@pytest.mark.parametrize(
    ("name", "byte"), [("polars.arrow", 0), ("polars-zstd.arrows", 0), ("wide.arrow", 127)]
)
def test_one_wrong_byte_in_an_arrow_file_is_no_crash_and_no_fault(eli, name, byte):
    data, outcomes = (SAMPLES / name).read_bytes(), set()
    for at in range(8, len(data)):
        if data[at] != byte:
            (eli.folder / "a.arrow").write_bytes(data[:at] + bytes([byte]) + data[at + 1 :])
            said = eli("t<-[]read 'a.arrow'").split("\n")
            outcomes.add(next((line for line in said if line.endswith(" error")), "read"))
    assert outcomes - {"memory error"} == {"file error", "read"}


def test_single_floats_keep_their_shortest_digits(eli):
    bits = np.random.default_rng(1).integers(0, 0x7F000000, 20_000, np.uint32)
    singles = np.append(bits.view(np.float32), np.float32([0, 0.1, -16.7, 1e5, 1e-3]))
    np.save(eli.folder / "f.npy", singles)
    assert np.array_equal(eli.session.eval("[]read 'f.npy'"), singles.astype(str).astype(float))


@pytest.mark.parametrize(
    ("array", "expected"),
    [
        (np.arange(6, dtype=">i2").reshape(3, 2).T, "2 3#0 2 4 1 3 5"),
        (np.array(["ab", "é"]), "`ab`é"),
        (np.array(["2024-01-02", "NaT"], "M8[D]"), "2024.01.02 0nd"),
        (np.array([90], "m8[m]"), ",01:30"),
        (np.float16(1.5), "1.5"),
        (np.array([(1, 2.5)], [("a b", "i1"), ("c", "f4")]), "([]a_b<-,1;c<-,2.5)"),
    ],
)
def test_npy(eli, array, expected):
    np.save(eli.folder / "a.npy", array)
    assert eli(f"({expected})~a<-[]read 'a.npy'") == "1"
    if not array.dtype.names:
        assert eli("[]write 'a.npy'", "a~[]read 'a.npy'") == "1"


def test_npy_is_never_unpickled(files):
    np.save(files.eli.folder / "a.npy", np.array([{}]))
    assert files.read("a.npy") is None
    assert "Python objects" in files.output


def archive(files, name, parts):
    with zipfile.ZipFile(files.eli.folder / name, "w") as book:
        for part, content in parts.items():
            book.writestr(part, content)
    return name


def test_an_old_workbook(files):
    assert sample(files, "old.xls", "Two") == {
        "n": ("float", "1", "2.5"),
        "on": ("date", "2024.03.01", "0nd"),
    }


def test_errors_and_merged_cells_in_an_old_workbook(files):
    assert sample(files, "odd.xls", "Two") == {
        "k": ("symbol", "x", "x", "y"),
        "v": ("float", "1", "0n", "3"),
    }
    assert "1 cell with an error value read as missing, starting with C4" in files.output
    assert (list(sample(files, "odd.xls", "One")), files.output) == (["a", "b"], "")


def open_document(files, *rows):
    """Each cell is a word, or the attributes of an element and perhaps its text."""

    def cell(given):
        attributes, _, text = given.partition(">") if "=" in given else (STRING, "", given)
        text = text and f"<text:p>{text}</text:p>"
        return f"<table:table-cell {attributes}>{text}</table:table-cell>"

    body = "".join(f"<table:table-row>{''.join(map(cell, x))}</table:table-row>" for x in rows)
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": f'<d><table:table table:name="A">{body}</table:table></d>',
    }
    return files.read(archive(files, "b.ods", parts))


STRING, NUMBER = 'office:value-type="string"', 'office:value-type="float" office:value="{}"'


def test_an_opendocument_workbook(files):
    formula = 'table:formula="of:=1/0" '
    assert open_document(
        files,
        ["k", "id", "n"],
        [STRING + ' table:number-rows-spanned="2">x', "a", NUMBER.format(2.5)],
        ["", "b", f'{formula}{STRING} office:string-value="" calcext:value-type="error">#DIV/0!'],
        ["y", "c", f"{formula}{NUMBER.format(0)}>Err:502"],
        ["z", "d", formula],
    ) == {
        "k": ("symbol", *"xxyz"),
        "id": ("symbol", *"abcd"),
        "n": ("float", "2.5", "0n", "0n", "0n"),
    }
    assert "2 cells with an error value read as missing, starting with C3" in files.output
    assert "never calculated read as missing, starting with C5" in files.output


@pytest.mark.parametrize(
    "spans", [{"PT06H00M00S": 6, "PT36H00M00S": 36, "-PT1H30M": -1.5, "P2DT3H": 51}, {"PT90M": 1.5}]
)
def test_durations_in_opendocument_are_as_in_excel(files, spans):
    cells = ([f'office:value-type="time" office:time-value="{span}"'] for span in spans)
    found = open_document(files, ["x"], *cells), files.output
    name = formatted(files, "[h]:mm", [hours / 24 for hours in spans.values()])
    assert found == (files.read(name), files.output)


def test_a_binary_workbook(files):
    def record(kind, body=b""):
        return (
            (bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7]))
            + bytes([len(body)])
            + body
        )

    def text(word):
        return struct.pack("<I", len(word)) + word.encode("utf-16-le")

    cells = record(6, bytes(8) + text("n")), record(5, bytes(8) + struct.pack("<d", 2.5))
    cells += record(3, bytes(8) + b"\x07"), record(5, bytes(8) + struct.pack("<d", 4))
    rows = b"".join(record(0, struct.pack("<I13x", at)) + x for at, x in enumerate(cells))
    extent = record(148, struct.pack("<4I", 0, 3, 0, 0))
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    links = '<Relationships><Relationship Id="r1" Type="{}" Target="{}"/></Relationships>'
    parts = {
        "_rels/.rels": links.format(f"{kind}/officeDocument", "xl/workbook.bin"),
        "xl/_rels/workbook.bin.rels": links.format(f"{kind}/worksheet", "worksheets/s.bin"),
        "xl/workbook.bin": record(156, bytes(8) + text("r1") + text("A"))
        + record(144)
        + record(132),
        "xl/worksheets/s.bin": record(129) + extent + record(145) + rows + record(146),
    }
    assert files.read(archive(files, "b.xlsb", parts)) == {"n": ("float", "2.5", "0n", "4")}
    assert "1 cell with an error value read as missing, starting with A3" in files.output


def formatted(files, code, numbers, name="b.xlsx"):
    with xlsxwriter.Workbook(files.eli.folder / name) as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "x")
        sheet.write_column(1, 0, numbers, book.add_format({"num_format": code}))
    return name


@pytest.mark.parametrize(
    ("code", "numbers", "expected", "note"),
    [
        ("[h]:mm", [0.25, 1.5], ("float", "6", "36"), "hours"),
        ("[h]:mm", [0.25, -0.125], ("float", "6", "_3"), "hours"),
        ("h:mm", [0.25, 1.5], ("float", "6", "36"), "hours"),
        ("[h]:mm", [0.25, 0.5], ("second", "06:00:00", "12:00:00"), ""),
        (31, [45292], ("date", "2024.01.01"), ""),  # built in, for East Asia
        (57, [45292], ("date", "2024.01.01"), ""),
        ("[$-404]e/m/d", [45292], ("date", "2024.01.01"), ""),
        ("yyyy-mm-dd", [45292, -363], ("date", "2024.01.01", "1899.01.01"), ""),
        (
            "yyyy-mm-dd",
            [45292, 45293, -4e15],
            ("symbol", "2024-01-01", "2024-01-02", "-4000000000000000"),
            "not a date",
        ),
    ],
)
def test_durations_and_dates_out_of_the_usual_range(files, code, numbers, expected, note):
    assert files.read(formatted(files, code, numbers, "b.xlsm")) == {"x": expected}
    assert note in files.output if note else not files.output


def test_a_panic_is_a_file_error_that_names_the_row(files, monkeypatch):
    """Only in XML can such a cell be mended beforehand."""
    monkeypatch.setattr(reader.xlsx_parts, "sheet_part", lambda *_: None)
    name = formatted(files, "yyyy-mm-dd", [45292, -4e15, 45293])
    assert files.read(name) is None
    assert "'skip:3'" in files.output
    assert files.read(name, "skip:3")["x"][2] == "2024.01.02"


def test_a_workbook_with_no_folder_of_parts(files):
    with zipfile.ZipFile(files.eli.folder / formatted(files, "0", [4, "=A2"])) as book:
        parts = {x.removeprefix("xl/"): book.read(x).replace(b"xl/", b"") for x in book.namelist()}
    assert files.read(archive(files, "flat.xlsx", parts)) == {"x": ("float", "4", "0n")}
    assert "never calculated" in files.output


def test_a_workbook_whose_archive_is_sloppy(files):
    data = bytearray((files.eli.folder / formatted(files, "0", [4, 5])).read_bytes())
    for entry in zipfile.ZipFile(files.eli.folder / "b.xlsx").infolist():
        data[entry.header_offset + 10] ^= 1  # the time, which the directory has too
    assert files.table(bytes(data), suffix=".xlsx") == {"x": ("integer", "4", "5")}


@pytest.mark.parametrize(
    "text",
    [
        '{"p": {"0": 5, "1": 6}, "q": {"0": "u", "1": "v"}}',
        '{"0": {"p": 5, "q": "u"}, "1": {"p": 6, "q": "v"}}',
        '{"columns": ["p", "q"], "index": [0, 1], "data": [[5, "u"], [6, "v"]]}',
        '{"ok": 1, "r": {"page": {"hits": [{"p": 5, "q": "u"}, {"p": 6, "q": "v"}]}}}',
        '{"schema": {"fields": [{"name": "p"}]}, "data": [{"p": 5, "q": "u"}, {"p": 6, "q": "v"}]}',
        '{"lat": 1, "daily": {"p": [5, 6], "q": ["u", "v"]}}',
        '[{"page": 1}, [{"p": 5, "q": "u"}, {"p": 6, "q": "v"}]]',
    ],
)
def test_the_table_in_json_is_found(files, text):
    assert files.table(text, suffix=".json") == {
        "p": ("integer", "5", "6"),
        "q": ("symbol", "u", "v"),
    }


def test_json_with_a_key_for_each_row(files):
    text = '{"al": {"age": 30, "pet": "cat"}, "bo": {"age": 41, "pet": "dog"}}'
    assert files.table(text, suffix=".json")["key"] == ("symbol", "al", "bo")
    assert "'keys:columns'" in files.output
    assert list(files.read("sample.json", "keys:columns")) == ["index", "al", "bo"]


def test_one_of_several_tables_in_json(files):
    assert files.table('{"g": {"dots": [{"n": 1}], "lines": [{"m": 2}]}}', suffix=".json") is None
    assert "g.dots, g.lines; choose with 'sheet:g.dots'" in files.output
    assert files.read("sample.json", "sheet:lines") == {"m": ("integer", "2")}


@pytest.mark.parametrize("suffix", [".jsonl", ".ndjson"])
def test_one_line_of_json_lines_is_a_row(files, suffix):
    assert files.table('{"v": [1, 2], "in": [{"k": "a"}]}\n', suffix=suffix) == {
        "v": ("list", ["1", "2"]),
        "in_k": ("list", ["a"]),
    }


def test_strings_in_json_that_may_be_dates_stop_nothing(files):
    assert files.table('[{"d": "04/05/2010"}]', suffix=".json") == {"d": ("symbol", "04/05/2010")}
    assert files.read("sample.json", "dates:mdy") == {"d": ("date", "2010.04.05")}


def test_a_record_is_not_given_up_for_a_small_table_within_it(files):
    text = '{"a": 1, "b": 2, "c": 3, "d": 4, "more": {"links": [{"to": 5}]}}'
    assert list(files.table(text, suffix=".json")) == ["a", "b", "c", "d", "more_links_to"]
    assert "'sheet:more.links'" in files.output
