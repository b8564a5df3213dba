"""What could be read in two ways is told or asked, and alike by both readers of text."""

import io
import random
import re
from unittest import mock

import numpy as np
import pytest

from interp.tablefiles.cells.headers import HEAD
from interp.tablefiles.delimited import reader

both = pytest.mark.usefixtures("either_reader")


@both
@pytest.mark.parametrize("end", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("cells", "separator"),
    [
        (['"A tale', 'disk 5"'], ","),
        (['"so', "plain", 'x"'], "\t"),
        (['"', '"'], ";"),
        (['"'] * 3, ","),
    ],
)
def test_stray_quotes_swallow_no_rows(files, cells, separator, end):
    rows = [("n", "what", "k"), *((str(n), x, "7") for n, x in enumerate(["a", *cells, "z"]))]
    text = "".join(separator.join(row) + end for row in rows)
    assert files.table(text)["what"] == ("symbol", "a", *cells, "z")
    assert "line 3 was read as text" in files.output
    assert files.table(text, "quotes:line")["what"] == ("symbol", "a", *cells, "z")
    assert files.output == ""


@both
def test_a_cell_of_lines_that_might_be_rows_is_told_and_can_be_chosen(files):
    text = 'n,say\n1,"Dear Al\nwell, then"\n2,x\n'
    assert files.table(text)["say"] == ("symbol", "Dear Al\nwell, then", "x")
    assert "'quotes:line'" in files.output
    assert files.table('n,say\n1,"a\n2,b"\n', "quotes:multiline")["say"] == ("symbol", "a\n2,b")
    assert files.output == ""


@both
@pytest.mark.parametrize("amount", ['"2,500"', "2.500"])
def test_a_list_of_answers_settles_no_decimal_mark(files, amount):
    text = "ticks,paid\n" + f"4,{amount}\n" * (HEAD + 1) + '"2,4",70\n'
    assert files.table(text) is None
    assert "'decimal:point' or 'decimal:comma'" in files.output
    assert files.table(text, "decimal:point")["paid"][1] == amount.strip('"').replace(
        ",", ""
    ).replace(".500", ".5")


@both
@pytest.mark.parametrize(
    ("texts", "expected", "note"),
    [
        (["2.9", "2.10"], ("float", "2.9", "2.1"), "'2.10' in row 2 lost its last 0"),
        (["1999-00"], ("symbol", "1999-00"), ""),
        (["2004-05", "2005-06"], ("month", "2004.05m", "2005.06m"), "keeps seasons"),
        (["2004-05", "2004-06"], ("month", "2004.05m", "2004.06m"), ""),
        (
            ["172.116.200.101", "10.200.100.150"],
            ("symbol", "172.116.200.101", "10.200.100.150"),
            "",
        ),
        (["404,500,503", "200"], ("integer", "404500503", "200"), "keeps codes"),
        (["2.50", "3.10"], ("float", "2.5", "3.1"), ""),
        (["21:10", "1:00:05"], ("second", "21:10:00", "01:00:05"), "'times:ms'"),
        (["48:10", "1:00:05"], ("symbol", "48:10", "1:00:05"), "'times:ms'"),
        (["25/12/20", "26/11/20"], ("date", "2020.12.25", "2020.11.26"), "'dates:ymd'"),
        (["98-03-01", "01-02-03"], ("date", "1998.03.01", "2001.02.03"), "two digits"),
        (["5/30/68"], ("date", "2068.05.30"), "in the future; 'century:1900'"),
    ],
)
def test_codes_and_times_in_disguise(files, texts, expected, note):
    assert files.column(*texts) == expected
    assert note in files.output if note else not files.output


@both
@pytest.mark.parametrize(
    ("texts", "left", "expected"),
    [
        (["21:10", "1:00:05"], "times:ms", ("second", "00:21:10", "01:00:05")),
        (["75:10.5"], "times:ms", ("time", "01:15:10.500")),
        (["21:10", "1:00:05"], "times:hm", ("second", "21:10:00", "01:00:05")),
        (["5/30/68", "1/13/05"], "century:1930", ("date", "1968.05.30", "2005.01.13")),
        (["23-11-05", "23-12-06"], "dates:ymd century:2000", ("date", "2023.11.05", "2023.12.06")),
    ],
)
def test_a_choice_settles_a_guess(files, texts, left, expected):
    assert (files.column(*texts, left=left), files.output) == (expected, "")


def test_long_spans_can_be_summed(files):
    assert files.column("37:30", "8:15", left="times:hm") == ("float", "37.5", "8.25")
    assert "hours" in files.output


@pytest.mark.parametrize("texts", [["23-11-05"], ["23/11/05", "23/12/06"]])
def test_a_year_that_may_come_first_is_asked_about(files, texts):
    assert files.column(*texts) is None
    assert "'dates:ymd'" in files.output


def test_an_order_from_another_column_is_told(files):
    assert files.table("a,b\n01/02/2024,01/13/2024\n")["a"] == ("date", "2024.01.02")
    assert "column a: '01/02/2024' in row 1 was read month-first" in files.output


@both
def test_blanks_between_numbers(files):
    text = io.StringIO()
    np.savetxt(text, [[1.5, -2], [3, 400]], header="x y")
    expected = {"x": ("float", "1.5", "3"), "y": ("float", "_2", "400")}
    assert files.table(text.getvalue(), suffix=".dat") == expected
    assert files.output == "note: the comment on line 1 gave the names; 'skip:1' leaves it out"
    assert files.table("  x    y \n 1.5  -2.\n 3   400\n", suffix=".txt") == expected
    assert files.table("Station 5, May\nx y\n1 2\n3 4\n5 6\n")["y"] == ("integer", "2", "4", "6")
    assert "left out 1 line" in files.output
    assert files.table("4 500\n6 700\n")["c2"] == ("integer", "500", "700")
    assert "'separator:tab'" in files.output


@pytest.mark.parametrize(
    ("text", "cell"),
    [
        ("sum\n4 500\n", "4500"),
        ("Full Name\nAl Ek\nBo Li\n", "Al Ek"),
        ("Day Time\n2024-01-02 10:00\n", "2024.01.02T10:00:00.000"),
    ],
)
def test_blanks_within_one_column(files, text, cell):
    assert [column[1] for column in files.table(text, suffix=".txt").values()] == [cell]


@both
@pytest.mark.parametrize("above", ["", "Stock on hand\n\n"])
@pytest.mark.parametrize("rule", ["", "--------- --------  --\n"])
def test_fixed_widths(files, above, rule):
    text = f"{above}item      colour     n\n{rule}tea, dry  sea blue   5\nhot dog   pale red  12\n"
    assert files.table(text, suffix=".txt") == {
        "item": ("symbol", "tea, dry", "hot dog"),
        "colour": ("symbol", "sea blue", "pale red"),
        "n": ("integer", "5", "12"),
    }
    assert "fixed widths" in files.output


def test_a_late_line_is_not_cut_within_a_word(files):
    text = "item      n\n" + "hot dog   5\ntea       6\n" * HEAD + "a very long name 7\n"
    assert files.table(text, suffix=".txt") is None
    assert f"line {2 * HEAD + 2} does not keep" in files.output


@both
@pytest.mark.parametrize(
    ("text", "names", "rows"),
    [
        ("pet,home,\ncat,Rome,old\ndog,Oslo,\n", "pet home c3", 2),
        ("pet,home,\ncat,Rome,\ndog,Oslo,old\nfox,Bern,7\n", "pet home c3", 3),
        ("no,Eats?,,Age\n,Fish,Egg,Years\n1,y,,3\n2,y,y,4\n", "no Eats_Fish Eats_Egg Age_Years", 2),
        (",Buy,,Sell,\nday,n,p,n,p\nMo,1,2,3,4\n", "day Buy_n Buy_p Sell_n Sell_p", 1),
        ("x\ty\nr1\t1\t2\nr2\t3\t4\n", "c1 x y", 2),
        ('"x" "y"\n"1" 5 "a b"\n"2" 6 "c"\n', "c1 x y", 2),
        ("u,v\nr1,p,q\nr2,r,s\n", "c1 u v", 2),
    ],
)
def test_headers_with_blank_cells_lose_no_row(files, text, names, rows):
    table = files.table(text)
    assert (" ".join(table), len(table[names.split()[0]]) - 1) == (names, rows)


def test_the_rows_of_a_header_can_be_chosen(files):
    assert list(files.table("a,b\nkg,m\n1,2\n", "levels:2")) == ["a_kg", "b_m"]


@pytest.mark.parametrize("extra", ["", ",7"])
def test_the_advice_on_a_short_header_works(files, extra):
    text = f"a,b\n1,2,3{extra}\n1,5,6{extra}\n"
    assert files.table(text) is None
    assert files.table(text, re.findall("'(.*?)'", files.output)[-1])["c3"] == ("integer", "3", "6")


@pytest.mark.parametrize("name", ["मूल्य", "น้ำหนัก", "விலை", "مُدَّة"])
def test_names_keep_their_vowel_signs(files, name):
    assert list(files.table(f"{name},{name} 2\n4,5\n")) == [name, f"{name}_2"]
    assert files.eli(f"+/t.{name}", f"`{name}=cols t") == "4\n1 0"


KINDS = [
    ["7", "12", "-3", "2020"],
    ["1.5", "2.25", "3.10", "0.125"],
    ["1.250", "12.500", "900", "-2.125"],
    ["1,250", "12,500", "900", "101,205"],
    ["1,2", "3", "0,125", "12,50"],
    ["19:45", "1:02:30", "10:00:00", "45:10"],
    ["2024-01-15", "24-01-15", "01/02/2024", "1/13/55"],
    ["2009-10", "2010-11", "2010-12", "192.168.100.200"],
    ["tea", '"big', 'pipe 12"', '"'],
    ["two\nlines", "a,1\n2,b", "x;y\n3;z", "1\t2\n3"],
]


def random_file(chance):
    """Its header and its rows. Some cells of a column turn up only below the rows first seen."""
    separator, width = chance.choice(",;\t"), chance.randint(1, 3)

    def written(cell):
        return f'"{cell}"' if "\n" in cell or separator in cell else cell

    columns = []
    for _ in range(width):
        kind = chance.choice(KINDS)
        usual, late = chance.sample(kind, chance.randint(1, 2)), [*kind, "", "NA"]
        columns.append([usual[at % len(usual)] for at in range(2)] + chance.choices(late, k=2))
    rows = [separator.join(map(written, row)) + "\n" for row in zip(*columns, strict=True)]
    return separator.join("abc"[:width]) + "\n", "".join(rows[:2]), "".join(rows[2:])


@pytest.mark.parametrize("seed", range(2))
def test_both_readers_give_one_table_and_the_same_notes(files, seed):
    chance = random.Random(seed)
    for _ in range(30):
        header, usual, late = random_file(chance)
        text = header + usual * (HEAD // 2 + 1) + late
        short = files.table(text), files.output
        with mock.patch.object(reader, "FEW_ROWS", 0):
            assert (files.table(text), files.output) == short, header + usual + late


@pytest.mark.parametrize("seed", range(1))
def test_a_long_file_is_read_as_a_short_one_of_its_kind(files, seed):
    def outcome(text):
        table = files.table(text) or {}
        cells = {name: (column[0], set(column[1:])) for name, column in table.items()}
        return cells, re.sub(r"(row|lines?|to) \d+", "", files.output)

    chance = random.Random(seed)
    for _ in range(25):
        header, usual, late = random_file(chance)
        if '"big' not in usual + late and '"' not in re.split("[,;\t\n]", usual + late):
            long = outcome(header + usual * reader.FEW_ROWS + late)
            assert long == outcome(header + usual * 5 + late), header + usual + late
