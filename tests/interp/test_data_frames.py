"""Tables to and from Arrow's C stream. pandas and Polars are tested if they are installed."""

import datetime
import subprocess
import sys

import numpy as np
import pytest

from interp import EliError, Session
from tests.support import ROOT

pa = pytest.importorskip("pyarrow")
LONG = 2**60 + 1
TABLE = f"([] id<-{LONG} 0n 3; x<-1.5 2 0n; s<-`a ` `b; d<-2024.01.31 0nd 2024.03.01)"
COLUMNS = {
    "id": [LONG, None, 3],
    "x": [1.5, 2.0, None],
    "s": ["a", None, "b"],
    "d": [datetime.date(2024, 1, 31), None, datetime.date(2024, 3, 1)],
}


def is_the_table(frame):
    return Session().eval(f"t~{TABLE}", t=frame)


def test_a_table_goes_out_with_its_gaps_and_comes_back():
    stream = Session().arrow(TABLE)
    rows = pa.table(stream).to_pylist()
    assert {name: [row[name] for row in rows] for name in rows[0]} == COLUMNS
    assert is_the_table(stream)


def test_kinds_that_arrow_lacks_come_back():
    session = Session()
    stream = session.arrow("t<-([] m<-2024.01m 2024.02m; u<-09:30 10:00; l<-(1 2;3 4 5));t")
    assert session.eval("t~back", back=stream)


def test_the_stream_shares_no_memory():
    session = Session()
    stream = session.arrow("v<-2*!3;([] v<-v)")
    (column,) = pa.table(stream)["v"].chunks
    assert not np.shares_memory(np.frombuffer(column.buffers()[1], int), session.value("v"))


WORDS = ["short", None, "more than twelve bytes é", "twelve bytes", "short"]
PAIRS = [[("a", 1)], None, [("b", 2), ("c", 3)], [], [("a", 4)]]
RUNS = [[1, 2], None, [3, 4], [5, 6], [7, 8]]


@pytest.mark.parametrize(
    ("given", "plain"),
    [
        (pa.array(WORDS, pa.string_view()), WORDS),
        (pa.array(WORDS).dictionary_encode(), WORDS),
        (pa.array(WORDS).dictionary_encode(null_encoding="encode"), WORDS),
        (pa.array([5, None, 7, 5, 9]).dictionary_encode(), [5, None, 7, 5, 9]),
        (pa.array(RUNS, pa.list_(pa.int8(), 2)), RUNS),
        (pa.array(RUNS, pa.list_view(pa.int64())), RUNS),
        (
            pa.array(PAIRS, pa.map_(pa.string(), pa.int64())),
            [x and [{"key": key, "value": value} for key, value in x] for x in PAIRS],
        ),
        (pa.array([bytes(16)] * 5, pa.uuid()), ["00000000-0000-0000-0000-000000000000"] * 5),
    ],
)
@pytest.mark.parametrize("start", [0, 1, 3])
def test_a_layout_changes_no_value(given, plain, start):
    cut = pa.table({"c": pa.chunked_array([given[start:4], given[4:]])})
    assert Session().eval("a~b", a=cut, b=pa.table({"c": plain[start:]}))


def test_what_is_changed_is_told(eli):
    eli.session["t"] = pa.table({"x": [np.inf, 1.0]})
    assert eli.host.text == "note: column x: 1 value read as missing, for being infinite\n"


def test_a_lone_array_is_a_vector():
    for given in pa.array([LONG, None]), pa.chunked_array([[LONG], [None]], pa.int64()):
        assert Session().eval(f"v~{LONG} 0n", v=given)


@pytest.mark.parametrize(("text", "cause"), [("a<-1", "no value"), ("`a `b:1 2", "dictionary")])
def test_what_is_no_table_is_refused(text, cause):
    with pytest.raises(EliError, match=cause):
        Session().arrow(text)


@pytest.mark.parametrize(
    ("given", "same"),
    [
        ([1, None, LONG], f"1 0n {LONG}"),
        ([[None, None], [2, 3]], "(0n 0n;2 3)"),
        ((1.5, None), "(1.5;0n)"),
        ({"a": None, "b": 2}, "`a `b:0n 2"),
    ],
)
def test_none_among_numbers_is_missing(given, same):
    assert Session().eval(f"v~{same}", v=given)


def test_pandas():
    pd = pytest.importorskip("pandas")
    frame = pd.DataFrame(
        COLUMNS | {"id": pd.array(COLUMNS["id"], "Int64"), "s": pd.Categorical(COLUMNS["s"])}
    )
    assert is_the_table(frame)
    assert is_the_table(frame.set_index("id"))
    assert is_the_table(frame.set_axis([7, 3, 5]))
    assert Session().eval(f"v~{LONG} 0n 3", v=frame.id)
    with pytest.raises(EliError, match="column m"):
        Session()["t"] = pd.DataFrame({"m": [1, "a"]})


@pytest.mark.parametrize(
    ("given", "same"),
    [
        ("np.datetime64('NaT')", "0nz"),
        ("np.timedelta64('NaT')", "0nt"),
        ("[np.datetime64('NaT'), date(2024, 1, 31), None]", "0nd 2024.01.31 0nd"),
        ("[np.timedelta64(5, 's'), None]", "00:00:05 0nv"),
        ("[timedelta(seconds=5), time(9, 30), None]", "00:00:05.000 09:30:00.000 0nt"),
        ("datetime(2024, 1, 1, tzinfo=timezone(timedelta(hours=1)))", "2023.12.31T23:00:00.000"),
        ("pd.NaT", "0nz"),
        ("pd.NA", "0n"),
        ("[pd.NaT, None]", "0nz 0nz"),
        (f"[{LONG}, pd.NA]", f"{LONG} 0n"),
        ("('ab', pd.NA, pd.NaT)", "('ab';0n;0nz)"),
        ("[date(2024, 1, 31), pd.NaT, pd.NA]", "2024.01.31 0nd 0nd"),
        ("[pd.NaT, pd.Timestamp('2024-01-31 01:00:00.001999999')]", "0nz 2024.01.31T01:00:00.001"),
        ("pd.Timestamp('2024-01-31 01:00+02:00')", "2024.01.30T23:00:00.000"),
        ("[pd.Timedelta('90min'), pd.NaT]", "01:30:00.000 0nt"),
        ("{'s': ['a', pd.NA], 'z': [pd.NaT, pd.NaT]}", "([] s<-`a `;z<-0nz 0nz)"),
    ],
)
def test_times_and_gaps_from_python(given, same):
    names = {**vars(datetime), "np": np, "pd": "pd." in given and pytest.importorskip("pandas")}
    assert Session().eval(f"w<-{same};(v~w)^(:v)~:w", v=eval(given, names))


def test_a_duration_of_days_is_refused():
    with pytest.raises(EliError, match="out of range"):
        Session()["v"] = datetime.timedelta(days=2)


def test_polars():
    pl = pytest.importorskip("polars")
    frame = pl.DataFrame(COLUMNS)
    assert is_the_table(frame)
    assert is_the_table(frame.cast({"s": pl.Categorical}))
    assert pl.DataFrame(Session().arrow(TABLE)).equals(frame)


def test_without_pyarrow_text_files_work_and_parquet_names_the_cause(tmp_path):
    program = """if True:
        import sys; sys.modules["pyarrow"] = None
        from interp import Session
        eli = Session(folder=sys.argv[1])
        eli.feed("t<-([] n<-!60000);t []write 't.csv'")
        eli.feed("t~[]read 't.csv'")
        eli.feed("t []write 't.parquet'")
    """
    command = [sys.executable, "-c", program, tmp_path]
    lines = subprocess.check_output(command, cwd=ROOT, text=True).splitlines()
    assert lines[-5:-3] == ["1", "limit error"]
    assert "needs pyarrow" in lines[-1]


def test_a_short_file_loads_no_pyarrow_and_nothing_loads_pandas(tmp_path):
    (tmp_path / "pandas.py").write_text("print('pandas was imported')")
    program = """if True:
        import sys; sys.path.insert(0, sys.argv[1])
        from interp import Session
        eli = Session(folder=sys.argv[1])
        eli.eval("([] n<-!5) []write 't.csv';[]read 't.csv'")
        assert "pyarrow" not in sys.modules
        eli.eval("t<-([] n<-!130000;s<-130000#`a`b);u<-([] l<-(1 2;3 4 5);s<-`a`b)")
        for name in "t.csv", "t.parquet", "u.parquet", "u.arrow":
            assert eli.eval(f"[]write '{name}';{name[0]}~[]read '{name}'")
        eli.eval("[]sql 'select map{n: s} as m, s::enum(''a'', ''b'') as e from t limit 2'")
        assert eli.eval("u~v", v=eli.arrow("u"))
    """
    command = [sys.executable, "-c", program, tmp_path]
    assert subprocess.check_output(command, cwd=ROOT, text=True) == ""
