from random import Random

import pytest

from interp import EliError
from interp.viewing import Filter, Place, Sheet, Sort
from tests.interp.sql.random_queries import Queries, table_line


def shown(eli, sheet, column):
    rows = sheet.outline(eli.session).rows
    block = sheet.block(eli.session, range(rows), range(column, column + 1))
    return [cell.text for cell in block.columns[0]]


@pytest.mark.parametrize("column", range(15))
def test_ticked_values_keep_their_rows_and_so_does_the_line(eli, column):
    eli(
        f"t<-{table_line(Random(column), 20, Queries(0).names)}",
        "t.s<-20#('it''s';'';'a b');t.c<-20#'xy z';dom<-`p `q;t.e<-`dom:20#`q `p",
    )
    whole = Sheet(Place("t"))
    summary, texts = whole.summary(eli.session, column), shown(eli, whole, column)
    assert sum(choice.rows for choice in summary.choices) == 20
    for count, excludes in (1, False), (2, False), (2, True):
        ticked = summary.choices[:count]
        chosen = Filter(column, summary.name, tuple(c.literal for c in ticked), excludes)
        sheet = Sheet(Place("t"), (), Sort(0, True), (chosen,))
        wanted = {choice.text for choice in ticked}
        kept = [x for x in texts if (("" if x.startswith("0n") else x) in wanted) != excludes]
        assert sorted(shown(eli, sheet, column)) == sorted(kept)
        assert eli(f"r<-{sheet.outline(eli.session).query}") == ""
        assert shown(eli, Sheet(Place("r")), 2) == shown(eli, sheet, 2)


def test_an_edit_under_a_filter_reaches_the_row_that_is_shown(eli):
    eli("t<-([] n<-5 6 7 8)")
    sheet = Sheet(Place("t")).with_filter(eli.session, Filter(0, "n", low="7"))
    sheet.paste(eli.session, range(2), range(1), "0")
    assert eli("t.n") == "5 6 0 0"


def test_an_attached_table_is_filtered_beyond_the_rows_fetched(eli):
    eli("([] n<-!20000) []write 'n.parquet'", "big<-[]attach 'n.parquet'")
    sheet = Sheet(Place("big"))
    assert sheet.outline(eli.session).is_partial
    sheet = sheet.with_filter(eli.session, Filter(0, "n", low="19999"))
    assert shown(eli, sheet, 0) == ["19999", "20000"]
    with pytest.raises(EliError, match="attached"):
        sheet.edit(eli.session, 0, 0, "1")


def test_a_long_table_shows_its_ends_within_the_width(eli):
    eli.host.interactive, eli.host.width = True, 40
    lines = eli("([k<-!100] s<-100#<.99#'x';a<-1000+!100;b<-1e9;c<-5)").split("\n")
    assert lines[:3] == [
        "k  | s                        a    ...",
        "---|----------------------------------",
        "1  | xxxxxxxxxxxxxxxxxxxxxxx… 1001 ...",
    ]
    assert (lines[12], lines[-2][:3], len(lines)) == ("...", "100", 24)
    assert lines[-1] == "100 rows, 5 columns (2 not shown); []<- prints all of it"
