import os
import tempfile
import zipfile
from random import Random

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from interp.primitives.table import FUNCTIONS
from interp.values import limits
from interp.values.attached import Attached
from interp.values.context import Context
from interp.values.symbols import symbol_count
from tests.interp.sql.random_queries import JOINED, Queries, check, table_line
from tests.support import SAMPLES

QUERIES = int(os.environ.get("ELI_EXAMPLES", "60"))


@pytest.fixture
def big(eli):
    assert eli("([] g<-`a `b `a;v<-1 2 3) []write 'p1.parquet'", "big<-[]attach 'p*.parquet'") == ""
    return eli.session.value("big")


@pytest.mark.parametrize(("suffix", "count"), [("parquet", QUERIES), ("csv", QUERIES // 5)])
def test_random_queries_give_what_they_give_in_memory(eli, suffix, count):
    (eli.folder / "parts").mkdir()
    names = Queries(0).names
    for part in 1, 2, 10:
        eli(f"{table_line(Random(part), 14, names)} []write 'parts/{part}.{suffix}'")
    assert eli("t<-[]read 'parts'", "big<-[]attach 'parts'", JOINED) == ""
    ran = sum(check(eli, Queries(f"{suffix}{seed}").query(), "big") for seed in range(count))
    assert ran > 0.7 * count


def test_the_count_follows_the_files_with_no_workspace(eli, big):
    eli("([] g<-`c `c;v<-1.5 5) []write 'p2.parquet'")
    assert FUNCTIONS["^"].monadic(Context(), big) == 5
    assert eli("do 'EXEC SUM v FROM big'") == "12.5\nEXEC successful."


def test_a_loop_sees_new_files(eli, big):
    eli("@.r<-f n;i\nr<-0\nfor (i:1;n) r<-r+^big\n@.")
    eli("([] g<-,`c;v<-,1) []write 'p2.parquet'")
    assert eli("f 5") == "20"


def test_loading_opens_nothing(eli, big):
    eli(")save w", ")out w")
    (eli.folder / "p1.parquet").rename(eli.folder / "away")
    for command in ")load w", ")fload w":
        assert "error" not in eli(")clear", command)
        (info,) = eli.session.variables()
        assert (info.type, info.shape, info.preview) == ("attached table", (3,), "3 rows: g v")
    assert eli.error("^big") == "file error"
    (eli.folder / "away").rename(eli.folder / "p1.parquet")
    assert eli("^big") == "3"


def test_no_secret_is_saved(eli):
    from interp.sql.spark import public_address

    url = "sc://me:hush@127.0.0.1:1/;token=hush;use_ssl=true;x-api-key=hush"
    eli.session.workspace.assign("big", Attached(public_address(url), "sales", ("g",), 7, url))
    eli(")save w", ")out w")
    with zipfile.ZipFile(eli.folder / "w.eli") as saved:
        content = b"".join(map(saved.read, saved.namelist())).replace(b"\0", b"")
    assert b"sc://127.0.0.1:1/;use_ssl=true" in content
    assert b"hush" not in content + (eli.folder / "w.esf").read_bytes()


def test_the_sample_workspace_opens(eli):
    eli(f")load '{SAMPLES / 'attached-3.eli'}'")
    assert eli.session.value("big").origin == "sales on sc://127.0.0.1:15002"


def test_undo_brings_an_attached_table_back(eli, big):
    eli.host.interactive = True
    assert eli("big<-0", ")undo", "^big").endswith("\n3")


def test_every_primitive_answers_or_refuses(eli, big):
    glyphs = [each for each in FUNCTIONS if not each.startswith("[]")]
    forms = "{0} big", "1 {0} big", "big {0} 1", "{0} (big;1)", '{0}"big', "{0}/big"
    lines = [form.format(glyph) for glyph in glyphs for form in forms]
    lines += ["big[1]", "big.v", "big.v<-1", "big[1]<-1", "for (r:big) r", "([] a<-big)"]
    assert [line for line in lines if "internal error" in eli(f"x<-{line}", line)] == []


def test_an_answer_that_is_too_large_is_a_memory_error(eli, monkeypatch):
    duckdb.sql("SELECT range AS n FROM range(6000000)").write_parquet(str(eli.folder / "n.parquet"))
    eli("big<-[]attach 'n.parquet'")
    monkeypatch.setattr(limits, "free_memory", lambda: 50_000_000)
    assert eli.error("do 'SELECT FROM big'") == "memory error"
    assert eli("+do 'EXEC MAX n FROM big'") == "5999999"


def test_what_other_programs_write_reads_as_it_does_in_memory(eli):
    (eli.folder / "o[1]").mkdir()
    duckdb.sql(
        "COPY (FROM (VALUES ('nan'::double, 0.1::float, '', 1.25::decimal(5,2), {'a': 1}, [1, 2], "
        "TIMESTAMP '1969-12-31 23:59:59.9995', 7), (2, NULL, NULL, NULL, NULL, [3], NULL, 8)) "
        f"v(x, \"unit price\", s, d, o, l, z, day)) TO '{eli.folder / 'hive'}' "
        "(FORMAT parquet, PARTITION_BY day)"
    )
    (eli.folder / "hive").rename(eli.folder / "o[1]" / "hive")
    eli("t<-[]read 'o[1]/hive'", "big<-[]attach 'o[1]/hive'")
    for query in "SELECT FROM {0}", "SELECT SUM x,n<-COUNT x BY s FROM {0} WHERE day>6":
        assert check(eli, query, "big")


@pytest.mark.parametrize(
    "text",
    [
        "id;price;day\n007;1,5;31.01.2024\n012;1.234,25;01.02.2024\n",
        "\ufeffa b,when\r\n1,01/31/2024 09:30\r\nNA,02/01/2024 10:00\r\n",
        'name\tok\n" x ""y"" "\tTRUE\nNA\tfalse\n',
        "n,d\n" + "1,2024-01-01\n" * 6000 + "1.5,2024-01-01 09:30\n",
    ],
    ids=["German", "American", "tabs", "late fraction"],
)
def test_a_text_file_has_the_values_that_read_gives(eli, text):
    (eli.folder / "f.csv").write_text(text, encoding="utf-8", newline="")
    assert "error" not in eli("t<-[]read 'f.csv'", "big<-[]attach 'f.csv'")
    assert check(eli, "SELECT FROM {0}", "big")


def test_what_read_would_tell_is_told(eli):
    (eli.folder / "f.csv").write_text("shop,n\na,1\nb,2\nc,4\nTotal,7\n")
    assert eli("big<-[]attach 'f.csv'") == "note: a row with 'Total' looks like totals, and is kept"


@pytest.mark.parametrize(
    "content", ["a,b\né,1\n".encode("cp1252"), "a,b\nx,1\n".encode("utf-16"), b"a,b\n1,2\n \n3,4\n"]
)
def test_a_text_file_is_attached_however_it_was_saved(eli, content):
    (eli.folder / "f.csv").write_bytes(content)
    assert "error" not in eli("t<-[]read 'f.csv'", "big<-[]attach 'f.csv'")
    assert check(eli, "SELECT FROM {0}", "big")


def test_a_late_row_of_totals_is_told(eli):
    rows = "shop,n\n" + "a,1\nb,2\n" * 3000
    (eli.folder / "f.csv").write_text(rows + "Grand total,9000\n")
    (eli.folder / "g.csv").write_text(rows + "total,1\na,2\ntotal,3\n")
    told = "note: a row with 'Grand total' looks like totals, and is kept"
    assert eli("f<-[]attach 'f.csv'", "g<-[]attach 'g.csv'") == told


@pytest.mark.parametrize(
    ("cell", "note"),
    [
        ("NA", "8255 cells read as missing, starting with 'NA' in row 6001"),
        ("oops", "kept as symbols, since 'oops' in row 6001 is not a number"),
    ],
)
def test_late_odd_cells_are_told(eli, cell, note):
    rows = [*range(6000), *[cell, 1, 2] * 8255]
    (eli.folder / "f.csv").write_text("n,m\n" + "".join(f"{n},2\n" for n in rows))
    assert eli("big<-[]attach 'f.csv'") == f"note: column n: {note}"


def test_words_for_gaps_are_counted_in_all_rows(eli):
    (eli.folder / "f.csv").write_text("s,n\n" + "".join(f"w{n},1\nNA,2\n" for n in range(3000)))
    assert eli("big<-[]attach 'f.csv'") == "note: column s: NA stays text in 3000 cells"


def test_empty_text_is_null_in_sql(eli):
    pq.write_table(pa.table({"s": ["a", "", None]}), eli.folder / "s.parquet")
    assert eli("big<-[]attach 's.parquet'", "r<-[]sql 'select count(s) n from big'", "r.n") == "1"


def test_columns_that_sql_would_confuse_are_refused(eli):
    (eli.folder / "f.csv").write_text("id,ID\n1,2\n")
    assert "cannot tell its columns that are named id apart" in eli("big<-[]attach 'f.csv'")


def test_a_text_file_need_not_fit_in_memory(eli, monkeypatch):
    rows = "SELECT range AS n, 'only here ' || range AS s FROM range(400000)"
    duckdb.sql(rows).write_csv(str(eli.folder / "n.csv"))
    monkeypatch.setattr(limits, "free_memory", lambda: 3_000_000)
    known = symbol_count()
    assert eli("big<-[]attach 'n.csv'", "+do 'EXEC COUNT(DISTINCT s) FROM big'") == "400000"
    assert symbol_count() < known + 1000


def test_only_what_needs_a_copy_has_one(eli, big, monkeypatch):
    (temporary := eli.folder / "temporary").mkdir()
    monkeypatch.setenv("TMPDIR", str(temporary))
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    eli("([] g<-`c `;v<-1.5 0n) []write 'p2.parquet'", "^big")
    assert not any(temporary.iterdir())
    for rows in "a\n1\n", "a\n1\n2\n":
        (eli.folder / "f.csv").write_text(rows)
        eli("small<-[]attach 'f.csv'")
        assert len(list(temporary.iterdir())) == 1
