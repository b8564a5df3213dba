"""What stands above and below a table, and words for missing values, in short and long files."""

import pytest

pytestmark = pytest.mark.usefixtures("either_reader")


def outline(table):
    """The names, and the number of rows."""
    return " ".join(table), len(next(iter(table.values()))) - 1


@pytest.mark.parametrize(
    ("text", "names", "rows", "note"),
    [
        ("7,1999\n8,1200\n", "c1 c2", 2, "holds no names"),
        ("1990,2015\n1.5,2.5\n", "c1 c2", 2, "holds no names"),
        ("1990,1991\n1985,1999\n", "c1 c2", 2, "holds no names"),
        ("1990\n1991\n", "c1", 2, "holds no names"),
        ("1990,1995\n1.5,2.5\n", "c1990 c1995", 1, "'header:0'"),
        ("Al,1990\nBo,1200\n", "Al c1990", 1, "'header:0'"),
        ("# tides, daily\n4,5,6\n7,8,9\n", "c1 c2 c3", 2, "left out 1 line"),
        ("# tides, daily\nday,cm\n1,80\n", "day cm", 1, "left out 1 line"),
        ("# tides\n# day,cm\n1,80\n2,90\n", "day cm", 2, "comment on line 2"),
        ("# tides\n" * 300 + "# day cm\n1 80\n2 90\n3 70\n", "day cm", 3, "comment on line 301"),
        ("#,who\n#1,Al\n#2,Bo\n3,Cy\n", "c1 who", 3, ""),
        ("a,b\n---,---\n1,2\n", "a b", 1, "the dashes on line 2"),
        ("| a | b |\n|:--|--:|\n| 1 | x |\n| 2 | y |\n", "a b", 2, "the dashes on line 2"),
        (
            "at                n\n2024-05-01 10:00  4\n2024-05-02 11:00  5\n2024-05-03 11:00  6\n",
            "at n",
            3,
            "fixed",
        ),
        (
            "id Start time (UTC)\n-- ----------------\n1  2024-05-01 10:00\n2  2024-05-02 11:00\n",
            "id Start_time_UTC",
            2,
            "fixed",
        ),
        ("a,b,c\n1,2,3\n4,5", "a b c", 2, "only 2 of 3 fields"),
        ("Gate name\nNorth 1\nSouth 2\n", "Gate_name", 2, "'separator:blank'"),
        ("phone model\nAce 12 Pro\nAce 13 Max\n", "phone_model", 2, "kept whole"),
        ("#tides by day, in cm\n4,5,6\n7,8,9\n", "c1 c2 c3", 2, "left out 1 line"),
        ("a b c\n1 2 3\n4 5 6\n7 8\n", "a b c", 3, "only 2 of 3 fields"),
        ("firm,n\nAxe,1\nBow and Sons Ltd.,\n", "firm n", 2, ""),
        ("as many words\n" * 20 + "\nwho x y\nAl 1 2\nBo 3 4\n", "who x y", 2, "20 lines"),
        ("who x y\nAl 1 2\nBo 3 4\n", "who x y", 2, "blanks"),
    ],
)
def test_the_header_and_the_rows_are_found(files, text, names, rows, note):
    assert outline(files.table(text)) == (names, rows)
    assert note in files.output if note else not files.output


@pytest.mark.parametrize("separator", [",", ";", "\t", " ", "   "])
@pytest.mark.parametrize("length", [4, 300])
@pytest.mark.parametrize("prose", ["Remark {} on the method", "Taken at dawn, by hand", "key{}: 7"])
def test_a_preamble_of_any_length(files, separator, length, prose):
    rows = ["well n cm", *(f"w{n:03} {n} {n}.5" for n in range(4))]
    text = "\n".join(
        [*map(prose.format, range(length)), *(x.replace(" ", separator) for x in rows)]
    )
    assert outline(files.table(text, suffix=".dat")) == ("well n cm", 4)
    assert f"left out {length} lines" in files.output
    assert outline(files.table(text, f"header:{length + 1}", ".dat")) == ("well n cm", 4)


def test_one_column_is_no_preamble_to_its_last_lines(files):
    text = "place\n" + "the old mill\nbarn\n" * 5 + "Big hall\nRoom 1\nRoom 2\n"
    assert outline(files.table(text, suffix=".txt")) == ("place", 13)


@pytest.mark.parametrize("copies", [1, 1500])
@pytest.mark.parametrize(
    "below",
    [
        "Source: the port, 2020\n",
        "* not yet final,,\n",
        '"Figures are rounded, and may change.",,\nAsk us,,\n',
        '"Notes:\nfirst, second",,\n',
        "\nMade by the port office\n",
        "(2 rows)\n",
    ],
)
def test_footnotes_are_left_out(files, copies, below):
    text = "ship,t,n\n" + "Ada,1.5,2\nBea,2.5,3\n" * copies + below
    table = files.table(text)
    assert (outline(table), table["n"][0]) == (("ship t n", 2 * copies), "integer")
    assert "below the table" in files.output
    assert len(files.table(text, "skip:0")["n"]) > len(table["n"])


@pytest.mark.parametrize("text", ["a b\n1 2\n3 4\n", "a       b\nx y     2\nz       4\n"])
def test_a_footnote_below_aligned_text(files, text):
    assert outline(files.table(text + "Note: both were counted twice\n", suffix=".txt")) == (
        "a b",
        2,
    )


@pytest.mark.parametrize(
    "rows", ["Chad,4\nSaint Kitts and Nevis,\n", "It was very good.,4\nWe will not come back.,\n"]
)
def test_a_last_row_with_gaps_is_no_footnote(files, rows):
    assert (outline(files.table("a,b\n" + rows)), files.output) == (("a b", 2), "")


def test_the_advice_on_totals_works_above_a_footnote(files):
    text = "a,b\nx,1\ny,2\nTotal,3\nSource: us,\n"
    files.table(text)
    assert "'skip:_2'" in files.output
    assert files.table(text, "skip:_2")["b"] == ("integer", "1", "2")


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".json"])
def test_a_written_row_is_never_a_footnote(eli, suffix):
    eli("t<-([]a<-`x`y`'Note: see above';b<-1.5 2 0n)", f"[]write 't{suffix}'")
    assert eli(f"t~[]read 't{suffix}'") == "1"


def test_the_untitled_column_can_be_chosen(files):
    text = "id,kg\n1,70,a\n2,80,b\n"
    assert list(files.table(text)) == ["c1", "id", "kg"]
    assert "'untitled:last'" in files.output
    assert files.table(text, "untitled:last")["id"] == ("integer", "1", "2")


def test_words_and_numbers_for_missing_values(files):
    text = "s,n,x,d\nNA,-99,-99.0,9999-12-31\nred,4,not known,2024-01-02\nblue,5,2.5,2024-01-03\n"
    assert files.table(text)["s"] == ("symbol", "NA", "red", "blue")
    assert "'missing:NA'" in files.output
    assert files.table(text, "missing:NA, -99,not known,9999-12-31") == {
        "s": ("symbol", "", "red", "blue"),
        "n": ("float", "0n", "4", "5"),
        "x": ("float", "0n", "0n", "2.5"),
        "d": ("date", "0nd", "2024.01.02", "2024.01.03"),
    }
    assert files.output == ""


@pytest.mark.parametrize("suffix", [".csv", ".parquet", ".xlsx", ".json"])
def test_missing_holds_in_any_format(files, suffix):
    files.eli("t<-([]s<-`NA`b;n<-_1 9007199254740993)", f"[]write 't{suffix}'")
    assert files.read(f"t{suffix}", "missing:NA,_1") == {
        "s": ("symbol", "", "b"),
        "n": ("integer", "0n", "9007199254740993"),
    }
