"""The viewer's rules, without a window."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from interp import EliError, Session
from interp.plotting.data import data_of
from interp.viewing import Place, Sheet, Sort, Step, Twig, branch

TABLE = "t<-([k<-`b `c `a] n<-20 _3 7; p<-1.5 0n 2.25; d<-2024.03.01 0nd 1999.12.31)"


def opened(eli, *lines, name="v", plane=(), sort=None, level=None, path=()):
    assert eli(*lines) == "" or level is not None
    sheet = Sheet(Place(name, level, path), plane, sort)
    sheet.outline(eli.session)
    return sheet


def texts(eli, sheet):
    sheet.outline(eli.session)
    block = sheet.block(eli.session, range(50), range(50))
    return [[cell.text for cell in row] for row in zip(*block.columns, strict=True)]


def paste(eli, sheet, text, row=0, column=0):
    return sheet.paste(eli.session, range(row, row + 1), range(column, column + 1), text)


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        ("_2.5", [["_2.5"]]),
        ("1 0", [["1"], ["0"]]),
        ("'ab'", [["a", "b"]]),
        ("2 2#`a `b `c `'d e'", [["a", "b"], ["c", "d e"]]),
        ("!0", []),
        ("0 2 3#0", []),
        ("(1;'ab';`c;2 3)", [["1"], ["ab"], ["`c"], ["2 3"]]),
        ("`a `b:(1 2;'x y')", [["a", "1 2"], ["b", "x y"]]),
        ("([] s<-2 3#'ab cde'; w<-09:30 0nu)", [["ab", "09:30"], ["cde", "0nu"]]),
    ],
)
def test_cells(eli, value, shown):
    assert texts(eli, opened(eli, f"v<-{value}")) == shown


def test_long_integers_with_gaps_are_edited_copied_and_drawn(eli):
    sheet = opened(eli, "v<-([] id<-9007199254740993 2 3 4)")
    sheet.edit(eli.session, 1, 0, "")
    paste(eli, sheet, "0n\n-9007199254740995\n", row=2)
    assert texts(eli, sheet) == [["9007199254740993"], ["0n"], ["0n"], ["_9007199254740995"]]
    sheet.edit(eli.session, 2, 0, "v.id[1]+1")
    copied = sheet.copy(eli.session, [range(2, 4)], [range(1)], headings=False)
    assert copied == "9007199254740994\n-9007199254740995\n"
    (heading,) = sheet.block(eli.session, range(4), range(1)).headings
    assert tuple(heading) == ("id", "integer", True)
    drawn = data_of(eli.session.workspace, None, eli.session.value("v")).y
    assert np.isnan(drawn).tolist() == [[False, True, False, False]]


@pytest.mark.parametrize("origin", [0, 1])
def test_an_edit_of_a_sorted_plane_is_the_indexed_assignment(eli, origin):
    lines = f"[]IO<-{origin}", "v<-2 3 2#5 1 9 2 7 3 40 4 60 5 50 6", "w<-v"
    sheet = opened(eli, *lines, plane=(1,), sort=Sort(0, True))
    assert texts(eli, sheet) == [["60", "5"], ["50", "6"], ["40", "4"]]
    target = sheet.edit(eli.session, 1, 1, "-8")
    assert target == ("v[2;3;2]" if origin else "v[1;2;1]")
    assert eli("v~w", f"w{target[1:]}<-_8", "v~w") == "0\n1"


def test_an_edited_row_stays_until_the_variable_changes(eli):
    sheet = opened(eli, "v<-3 1 2", sort=Sort(0, False))
    sheet.edit(eli.session, 0, 0, "9")
    assert texts(eli, sheet) == [["9"], ["2"], ["3"]]
    eli("v<-v,0")
    assert texts(eli, sheet) == [["0"], ["2"], ["3"], ["9"]]


def test_neither_looking_nor_editing_copies_the_array(eli):
    sheet = opened(eli, "v<-1000#3 1 2", "v[1]<-4", sort=Sort(0, False))
    address = eli.session.value("v").ctypes.data
    texts(eli, sheet)
    sheet.edit(eli.session, 5, 0, "7")
    paste(eli, sheet, "8\n9")
    eli("v[2]<-5")
    assert eli.session.value("v").ctypes.data == address


@pytest.mark.parametrize(
    ("before", "typed", "after"),
    [
        ("5 6", "1.5", "1.5 6"),
        ("5 6", "", "0n 6"),
        ("5 6", "2*+/v", "22 6"),
        ("5 6", "-.5", "_0.5 6"),
        ("5", "7", "7"),
        ("`a `b", "New York", "`'New York' `b"),
        ("`a `b", "`c", "`c `b"),
        ("'ab'", "é", "'éb'"),
        ("2020.01.01 0nd", "2024-02-29", "2024.02.29 0nd"),
        ("10:00:00 0nv", "9:30", "09:30:00 0nv"),
        ("('ab';1)", "1+1", "('1+1';1)"),
        ("(1;'ab')", "!3", "(1 2 3;'ab')"),
    ],
)
def test_typing(eli, before, typed, after):
    opened(eli, f"v<-{before}").edit(eli.session, 0, 0, typed)
    assert eli(f"v~{after}") == "1"


@pytest.mark.parametrize(
    ("before", "typed", "message"),
    [
        ("5 6", "1 2", "not one number"),
        ("5 6", "'a'", "cannot share"),
        ("5 6", "nothing", "nothing has no value"),
        ("'ab'", "xy", "not one character"),
        ("2020.01.01 0nd", "2023-02-29", "not a date such as"),
        ("2020.01.01 0nd", "2023.02.01T10:30", "not a date such as"),
        ("`a `b:1 2", "b", "distinct"),
        ("([k<-1 2] n<-3 4)", "2", "distinct"),
    ],
)
def test_a_bad_entry_changes_nothing(eli, before, typed, message):
    sheet = opened(eli, f"v<-{before}")
    with pytest.raises(EliError, match=message):
        sheet.edit(eli.session, 0, 0, typed)
    assert eli(f"v~{before}") == "1"


def test_a_foreign_key_shows_and_takes_the_keys(eli):
    sheet = opened(eli, TABLE, "v<-([] f<-`t:`c `a `b)", sort=Sort(0, False))
    assert texts(eli, sheet) == [["a"], ["b"], ["c"]]
    sheet.edit(eli.session, 0, 0, "b")
    assert eli("v.f.n") == "_3 20 20"
    with pytest.raises(EliError, match="not in t"):
        sheet.edit(eli.session, 0, 0, "z")


def test_an_enumeration_follows_its_domain(eli):
    sheet = opened(eli, "d<-`x `y", "v<-`d:`y `x `y", sort=Sort(0, False))
    sheet.edit(eli.session, 2, 0, "x")
    eli("d[1]<-`z")
    assert texts(eli, sheet) == [["y"], ["z"], ["z"]]


def test_a_longer_text_widens_its_column(eli):
    sheet = opened(eli, "v<-([] s<-2 2#'abcd')")
    sheet.edit(eli.session, 1, 0, "longer")
    assert eli("v.s") == "ab    \nlonger"


def test_copy_speaks_as_a_spreadsheet_does(eli):
    sheet = opened(eli, TABLE, "t.k<-`'=1+1' `'a\"b' `c", name="t", sort=Sort(1, False))
    assert sheet.copy(eli.session, [range(3)], [range(4)], headings=True).split("\n") == [
        "k\tn\tp\td",
        '"a""b"\t-3\t\t',
        "c\t7\t2.25\t1999-12-31",
        "'=1+1\t20\t1.5\t2024-03-01",
        "",
    ]


def test_paste_takes_what_spreadsheets_write(eli):
    sheet = opened(eli, TABLE, name="t")
    assert paste(eli, sheet, "n\tp\r\nTRUE\t1,234.50\r\n-1E+3\t0,5\r\n", 1, 1) == 4
    assert eli("t.n", "t.p") == "20 1 _1000\n1.5 1234.5 0.5"


def test_one_cell_fills_the_selection(eli):
    opened(eli, "v<-2 3#0").paste(eli.session, range(2), range(1, 3), "7\n")
    assert eli(",v") == "0 7 7 0 7 7"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1\t2\n3\tx<-9", "not one number"),
        ("1\t1,234", "not one number"),
        ("1 2\n+", "not one number"),
        ("1\n2\n3", "3 rows, and from here there is room for 2"),
        ("1\t2\t3", "3 columns"),
        ("1\t2\n3", "line 2 has 1 cell"),
        ("", "no text"),
    ],
)
def test_a_bad_paste_runs_and_changes_nothing(eli, text, message):
    sheet = opened(eli, "v<-2 2#5 6 7 8")
    with pytest.raises(EliError, match=message):
        paste(eli, sheet, text)
    assert eli(",v", ")vars") == "5 6 7 8\nv"


@given(
    st.lists(st.floats(allow_infinity=False), min_size=2, max_size=2).map(np.array)
    | st.lists(st.integers(-(2**63), 2**63 - 1), min_size=2, max_size=2).map(np.array)
    | st.lists(st.text("'=+-\t\n\r\" aé`"), min_size=2, max_size=2).map(np.array)
    | st.lists(st.datetimes(), min_size=2, max_size=2).map(lambda d: np.array(d, "M8[ms]"))
)
def test_pasting_a_copy_gives_the_same_items(items):
    session = Session()
    session.eval("w<-$v", v=items)
    text = Sheet(Place("v")).copy(session, [range(2)], [range(1)], headings=False)
    Sheet(Place("w")).paste(session, range(1), range(1), text)
    np.testing.assert_array_equal(session["w"], items)


def test_an_item_of_an_item_is_assigned_in_the_variable(eli):
    path = Step((), 1, 1), Step((), 0, 0)
    sheet = opened(eli, "v<-`a `b:(0;(2 2#!4;'x'))", "w<-v", path=path)
    assert sheet.edit(eli.session, 1, 0, "30") == "v[`b][1][2;1]"
    assert eli(",^.v[`b]", ",^.w[`b]") == "1 2 30 4\n1 2 3 4"
    eli("v<-1")
    with pytest.raises(EliError, match="no longer there"):
        sheet.outline(eli.session)


def test_each_level_has_its_own_local_and_only_the_newest_is_assigned(eli):
    lines = "@.f v", "if (v[1]=0) 1%0", "f v-1", "@.", "f 2 7"
    outer = opened(eli, *lines, level=2)
    assert texts(eli, outer) == [["2"], ["7"]]
    with pytest.raises(EliError, match="hidden"):
        outer.edit(eli.session, 0, 0, "9")
    Sheet(Place("v", 0)).edit(eli.session, 1, 0, "9")
    assert eli("v") == "0 9"


def test_a_long_list_is_a_tree_of_runs(eli):
    eli("v<-1000000#(1 2;('a';3))")
    runs = branch(eli.session, Twig(Place("v")))
    assert (len(runs), runs[-1].label) == (100, "[990001] … [1000000]")
    last = branch(eli.session, branch(eli.session, runs[-1].below)[-1].below)[-1]
    assert (last.label, last.type, last.cell.text) == ("[1000000]", "list", "('a';3)")
    assert [node.cell.entry for node in branch(eli.session, last.below)] == ["a", "3"]


def test_a_list_of_rank_three_is_labelled_by_all_its_axes(eli):
    eli("[]IO<-0", "v<-2 2 2#(1;2 3;'abc')")
    node = branch(eli.session, Twig(Place("v")))[4]
    assert node.label == "[1;0;0]"
    assert texts(eli, Sheet(node.place)) == [["2"], ["3"]]


def test_ids_with_a_gap_keep_their_digits_until_one_is_a_fraction(eli):
    sheet = opened(eli, "v<-([] id<-440000000017 440000000018 0n)")
    assert texts(eli, sheet) == [["440000000017"], ["440000000018"], ["0n"]]
    assert sheet.block(eli.session, range(1), range(1)).headings[0].type == "integer"
    assert sheet.find(eli.session, "018", (0, 0), 0) == (1, 0)
    summary = sheet.summary(eli.session, 0)
    assert [each.text for each in summary.choices] == ["", "440000000017", "440000000018"]
    assert summary.totals.sum == "880000000035"
    sheet.edit(eli.session, 1, 0, "2.5")
    assert texts(eli, sheet) == [["4.4e11"], ["2.5"], ["0n"]]
