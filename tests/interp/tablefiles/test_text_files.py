"""CSV and its kin, as people save them."""

import codecs

import pytest

from interp.storage.files import read_text

pytestmark = pytest.mark.usefixtures("either_reader")

CLEAN = 'Name,Unit Price,Sold\nZoë,1234.5,2024-01-15\n"Roy, J",-2,2024-02-03\n'
TABLE = {
    "Name": ("symbol", "Zoë", "Roy, J"),
    "Unit_Price": ("float", "1234.5", "_2"),
    "Sold": ("date", "2024.01.15", "2024.02.03"),
}
SEMICOLONS = "Name;Unit Price;Sold\nZoë;1.234,5;15.01.2024\nRoy, J;-2;03.02.2024\n"
SAME = {
    "clean": CLEAN,
    "mark": codecs.BOM_UTF8 + CLEAN.encode(),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "mixed line ends": CLEAN.replace("\n", "\r\n", 1),
    "no last line end": CLEAN.rstrip(),
    "tabs": SEMICOLONS.replace(";", "\t"),
    "bars": SEMICOLONS.replace(";", "|"),
    "semicolons": SEMICOLONS,
    "declared separator": "sep=;\n" + SEMICOLONS,
    "blanks": 'Name , Unit Price,  Sold\n Zoë , 1234.5, 2024-01-15\n  "Roy, J" , -2 , 2024-02-03',
    "all quoted": "".join('"' + x.replace(";", '";"') + '"\n' for x in SEMICOLONS.splitlines()),
    "empty rows": "\n" + CLEAN.replace("\n", "\n\n,,\n   \n"),
    "bare separators": CLEAN + ',,\n , ,\n"","",""\n',
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "empty first column": "".join(f",{line}\n" for line in CLEAN.splitlines()),
    "code fence": f"```csv\n{CLEAN}```\n",
}


@pytest.mark.parametrize("form", SAME)
def test_any_way_of_saving_gives_the_same_table(files, form):
    assert files.table(SAME[form]) == TABLE
    assert files.output == ""


@pytest.mark.parametrize(
    "above",
    ["Sales\n", "Sales,,\n,,\n", "# by Ann, May\n# draft\n", "Run,2024-03-01\n\n", "Who,,When\n"],
)
def test_lines_above_the_header_are_left_out_with_a_note(files, above):
    assert files.table(above + CLEAN) == TABLE
    assert "above the header" in files.output


def test_a_title_above_words_alone(files):
    assert files.table("Staff\nname,city\nAl,Rome\n") == {
        "name": ("symbol", "Al"),
        "city": ("symbol", "Rome"),
    }


@pytest.mark.parametrize(
    ("header", "names"),
    [
        (",a,b", ["c1", "a", "b"]),
        ("a,,b", ["a", "c2", "b"]),
        ("a,a,a_2", ["a", "a_3", "a_2"]),
        ("if,for,while", ["if_1", "for_1", "while_1"]),
        ("country,2020,2021", ["country", "c2020", "c2021"]),
        ("Price ($),Growth %,Größe_", ["Price", "Growth_pct", "Größe"]),
    ],
)
def test_names_are_usable_and_distinct(files, header, names):
    assert list(files.table(f"{header}\nx,1,2\ny,3,4\n")) == names
    assert files.eli(f"+/t.{names[2]}") == "6"


def test_a_file_with_no_header(files):
    assert files.table("1,2\n3,4\n") == {"c1": ("integer", "1", "3"), "c2": ("integer", "2", "4")}
    assert "holds no names" in files.output
    assert files.table("Al,2\nBo,4\n") == {"Al": ("symbol", "Bo"), "c2": ("integer", "4")}
    assert "'header:0' makes it data" in files.output
    assert files.table("Al,2\nBo,4\n", "header:0")["c1"] == ("symbol", "Al", "Bo")


def test_one_column(files):
    assert files.table("price\n1,5\n\n2,25\n") == {"price": ("float", "1.5", "2.25")}
    assert files.table("tag\na;b\nc\nd\n") == {"tag": ("symbol", "a;b", "c", "d")}


def test_units_and_totals_are_noted_and_can_be_skipped(files):
    text = "item,cost\n,EUR\na,1\nb,2\nTotal,3\n"
    assert len(files.table(text)["item"]) == 5
    assert "'skip:2'" in files.output
    assert "'skip:_1'" in files.output
    assert files.table(text, "skip:2,_1")["cost"] == ("integer", "1", "2")


def test_quotes(files):
    table = files.table('a,b\r\n"one\r\ntwo","say ""hi"""\r\n5" nail,"Tom" Jones\r\n')
    assert table == {
        "a": ("symbol", "one\ntwo", '5" nail'),
        "b": ("symbol", 'say "hi"', '"Tom" Jones'),
    }


@pytest.mark.parametrize("good_rows", [0, 3000])
@pytest.mark.parametrize(
    ("row", "complaint"),
    [
        ("1,2,3", "has 3 fields, but the header has 2"),
        ("1", "has 1 field"),
        ('"1,2', "never closed"),
    ],
)
def test_a_bad_row_is_reported_with_its_line(files, good_rows, row, complaint):
    assert files.table('a,b\n"x\ny",2\n\n' + "1,2\n" * good_rows + row + "\n5,6\n") is None
    assert files.output.startswith("file error")
    assert f"line {good_rows + 5} " in files.output
    assert complaint in files.output


def test_an_odd_quote_in_the_header_swallows_no_row(files):
    assert files.table('""a,size 5"\n1,2\n3,4\n')["size_5"] == ("integer", "2", "4")


def test_a_short_header_is_no_title(files):
    assert files.table("a,b\n1,2,3\n4,5,6\n") is None
    assert "line 2 has 3 fields" in files.output


def test_untidiness_far_down_a_file(files):
    start = b"a,b\n" + b"plain text,1\n" * 90_000
    assert files.table(start + "Zoë,2\n".encode("cp1252"))["a"][-1] == "Zoë"
    assert files.output.count("cp1252") == 1
    assert files.table(start[:13004] + b'   "x",2\n')["a"][-1] == "x"


@pytest.mark.parametrize("length", [1_400_000, 3_000_000, 9_000_000])
@pytest.mark.parametrize(("before", "after"), [(0, 0), (3000, 0), (3000, 1)])
def test_a_very_long_cell(files, length, before, after):
    cells = ["y"] * before + ["x" * length] + ["z"] * after
    table = files.table("a,b\n" + "".join(f"{cell},1\n" for cell in cells))
    assert table["a"] == ("symbol", *cells)


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("cp1252", "Größe “à” 5€"),
        ("cp1250", "Wrocław"),
        ("cp1251", "Иван Петров"),
        ("gbk", "北京 上海 张三"),
        ("cp932", "東京 やまだ"),
        ("cp949", "서울 부산"),
    ],
)
def test_code_pages(files, encoding, text):
    assert files.table(f"a,b\n{text},1\n".encode(encoding))["a"] == ("symbol", text)
    assert "'encoding:" in files.output


def test_an_encoding_can_be_chosen(files):
    data = "a,b\nDvořák,1\n".encode("cp1250")
    assert files.table(data, "encoding:cp1250")["a"] == ("symbol", "Dvořák")
    assert files.table(data, "encoding:ascii") is None
    assert "not all ascii text" in files.output


def test_a_stray_byte_does_not_spoil_utf8(files):
    data = "a,b\nZoë,".encode() + "José\n".encode("cp1252")
    assert files.table(data) == {"a": ("symbol", "Zoë"), "b": ("symbol", "José")}
    assert read_text(files.save("stray.txt", data)).text == "a,b\nZoë,José\n"


@pytest.mark.parametrize("name", ["s*.csv", "s[1].csv", "it's'); --.csv", "k=v.CSV", "表 é.csv"])
def test_a_name_is_only_a_name(files, name):
    files.save("s1.csv", "a\n1\n")
    try:
        files.save(name, "a\n2\n")
    except OSError:
        pytest.skip("this system has no such file names")
    assert files.read(name) == {"a": ("integer", "2")}
    other = name.replace("'", "''")[:-3] + "parquet"
    assert files.eli(f"t []write '{other}'", f"t~[]read '{other}'") == "1"


@pytest.mark.parametrize(
    ("content", "left", "suffix", "message"),
    [
        ("", "", ".csv", "it is empty"),
        (b"PK\x03\x04\x14\x00", "", ".csv", "not a text file"),
        ("a\n1\n", "", ".xlsx", "not a workbook"),
        ("a\n1\n", "", ".parquet", "not a Parquet file"),
        (b"%PDF-1.7\n", "", ".doc", "it is a PDF document"),
        ("a\n1\n", "Sheet2", ".csv", "has no sheets"),
        ("a\n1\n", "header:9", ".csv", "no header at line 9"),
        ("a\n1\n", "day:first", ".csv", "there is no choice day"),
        ("a\n1\n", "dates:us", ".csv", "takes dmy or mdy or ymd"),
        ("a\n1\n", "encoding:rot13", ".csv", "takes a name such as"),
    ],
)
def test_bad_input_names_its_cause(files, content, left, suffix, message):
    assert files.table(content, left, suffix) is None
    assert message in files.output
