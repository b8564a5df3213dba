"""Tables to and from Arrow's C stream. pandas and Polars are tested if they are installed."""

import datetime
import subprocess
import sys

import numpy as np
import pytest

from interp import EliError, Session
from tests.support import ROOT

na = pytest.importorskip("nanoarrow")
LONG = 2**60 + 1
TABLE = f"([] id<-{LONG} 0n 3; x<-1.5 2 0n; s<-`a ` `b; d<-2024.01.31 0nd 2024.03.01)"
COLUMNS = {
    "id": [LONG, None, 3],
    "x": [1.5, 2.0, None],
    "s": ["a", None, "b"],
    "d": [datetime.date(2024, 1, 31), None, datetime.date(2024, 3, 1)],
}


def stream_of(**arrays):
    schema = na.struct({name: array.schema for name, array in arrays.items()})
    children = list(arrays.values())
    return na.Array(na.c_array_from_buffers(schema, len(children[0]), [None], children=children))


def is_the_table(frame):
    return Session().eval(f"t~{TABLE}", t=frame)


def test_a_table_goes_out_with_its_gaps_and_comes_back():
    stream = Session().arrow(TABLE)
    rows = na.Array(stream).to_pylist()
    assert {name: [row[name] for row in rows] for name in rows[0]} == COLUMNS
    assert is_the_table(stream)


def test_kinds_that_arrow_lacks_come_back():
    session = Session()
    stream = session.arrow("t<-([] m<-2024.01m 2024.02m; u<-09:30 10:00; l<-(1 2;3 4 5));t")
    assert session.eval("t~back", back=stream)


def test_the_stream_shares_no_memory():
    session = Session()
    stream = session.arrow("v<-2*!3;([] v<-v)")
    ((column,),) = (batch.children for batch in na.c_array_stream(stream))
    assert not np.shares_memory(np.frombuffer(column.view().buffer(1), int), session.value("v"))


def test_string_views_as_polars_gives_them():
    words = ["short", None, "more than twelve bytes é", "twelve bytes", "another long string"]
    views, first, second = np.zeros((5, 4), np.int32), b"..." + words[2].encode(), words[4].encode()
    views[:, 0] = [len((word or "").encode()) for word in words]
    views[2, 2:] = 1, 3
    for row in 0, 3:
        views[row, 1:] = np.frombuffer(words[row].encode().ljust(12, b"\0"), np.int32)
    buffers = {1: views.tobytes(), 2: second, 3: first}
    reader = pytest.importorskip("interp.tablefiles.arrow.importing")

    class Views:
        schema, buffer = na.c_schema(na.string_view()), staticmethod(buffers.get)

        def view(self):
            return self

    missing = np.array([word is None for word in words])
    texts = reader._Cursor(Views(), slice(0, 5), missing).texts()
    assert list(texts) == [word or "" for word in words]


def test_what_is_changed_is_told(eli):
    eli.session["t"] = stream_of(x=na.c_array([np.inf, 1.0], na.float64()))
    assert eli.host.text == "note: column x: 1 value read as missing, for being infinite\n"


def test_a_lone_array_is_a_vector():
    given = na.Array([LONG, None], na.int64())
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


@pytest.mark.parametrize("has_pyarrow", [True, False])
def test_pandas(has_pyarrow, monkeypatch):
    pd = pytest.importorskip("pandas")
    if has_pyarrow:
        pytest.importorskip("pyarrow")
    else:
        module = "interp.tablefiles.arrow.data_frames"
        monkeypatch.setattr(f"{module}.find_spec", lambda name: None)
    frame = pd.DataFrame(
        COLUMNS | {"id": pd.array(COLUMNS["id"], "Int64"), "s": pd.Categorical(COLUMNS["s"])}
    )
    assert is_the_table(frame)
    assert is_the_table(frame.set_index("id"))
    assert is_the_table(frame.set_axis([7, 3, 5]))
    assert Session().eval(f"v~{LONG} 0n 3", v=frame.id)
    with pytest.raises(EliError, match="column m"):
        Session()["t"] = pd.DataFrame({"m": [1, "a"]})


def test_polars():
    pl = pytest.importorskip("polars")
    frame = pl.DataFrame(COLUMNS)
    assert is_the_table(frame)
    assert is_the_table(frame.cast({"s": pl.Categorical}))
    assert pl.DataFrame(Session().arrow(TABLE)).equals(frame)


def test_without_nanoarrow_text_files_work_and_parquet_names_the_cause(tmp_path):
    program = """if True:
        import sys; sys.modules["nanoarrow"] = None
        from interp import Session
        eli = Session(folder=sys.argv[1])
        eli.feed("t<-([] n<-!60000);t []write 't.csv'")
        eli.feed("t~[]read 't.csv'")
        eli.feed("t []write 't.parquet'")
    """
    command = [sys.executable, "-c", program, tmp_path]
    lines = subprocess.check_output(command, cwd=ROOT, text=True).splitlines()
    assert lines[-5:-3] == ["1", "limit error"]
    assert "needs nanoarrow" in lines[-1]
