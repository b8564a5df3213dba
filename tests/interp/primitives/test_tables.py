"""Dictionaries and tables: against Python's own, to and from Python, and when they are huge."""

import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from interp import Session
from interp.display.text import display, preview
from interp.values.context import Context
from interp.values.tables import Dictionary, Enumeration, KeyedTable, Table

ENTRIES = st.dictionaries(st.sampled_from("abcdef"), st.integers(-9, 9), min_size=1)
ROWS = st.lists(st.tuples(st.integers(0, 2), st.sampled_from(["x", "y", "xy"])), min_size=1)


@given(ENTRIES, ENTRIES)
def test_dictionaries_pair_by_key(left, right):
    eli = Session().eval
    assert list(eli("a,b", a=left, b=right).items()) == list((left | right).items())
    assert eli("a+b") == {key: left.get(key, 0) + right.get(key, 0) for key in left | right}
    assert eli("(key b)!.a") == {key: left[key] for key in left if key not in right}


@given(ROWS)
def test_rows_sort_and_repeat_as_tuples_do(rows):
    session = Session()
    session["t"] = dict(zip("ns", map(list, zip(*rows, strict=True)), strict=True))

    def rows_of(line):
        return list(zip(*session.eval(line).values(), strict=True))

    assert rows_of("t[<t]") == sorted(rows)
    assert rows_of("t[>t]") == sorted(rows, reverse=True)
    assert rows_of("=t") == list(dict.fromkeys(rows))
    assert session.eval("t!$t").tolist() == [rows.index(row) + 1 for row in reversed(rows)]


def test_a_table_goes_to_eli_and_back_as_copies():
    columns = {
        "n": np.array([1, 2]),
        "x": np.array([0.5, np.nan]),
        "s": np.array(["São Paulo", ""]),
        "d": np.array(["2020-02-29", "NaT"], "M8[D]"),
    }
    session = Session()
    assert session.eval(":t", t=columns) == 16
    np.testing.assert_equal(session["t"], columns)
    columns["n"][0] = session["t"]["n"][1] = 9
    assert session.eval("t.n").tolist() == [1, 2]


def test_gaps_in_python_columns_are_missing_values(eli):
    eli.session["t"] = {
        "n": [1, None],
        "s": np.array(["a", np.nan], object),
        "d": [None, datetime.date(2020, 1, 2)],
        "m": np.ma.array([5, 6], mask=[True, False]),
    }
    assert eli("t.n", "t.s", "t.d", "t.m").split("\n") == ["1 0n", "`a `", "0nd 2020.01.02", "0n 6"]


def test_keys_foreign_keys_and_text_come_out_as_plain_columns():
    table = Session().eval("u<-`p `q;([k<-7 8] f<-`u:`q `p;m<-2 3#'abcd  ';c<-'x ';l<-(1 2;3 4))")
    assert {name: column.shape for name, column in table.items()} == dict.fromkeys("kfmcl", (2,))
    assert [table[name][1] for name in "kfmc"] == [8, "p", "d", " "]
    assert table["l"][1].tolist() == [3, 4]


def test_other_mappings_are_dictionaries():
    session = Session()
    assert session.eval("d.a+d[`b]", d={"a": 1, "b": 2}) == 3
    assert session.eval("d[20]", d={10: "ten", 20: "twenty"}) == "twenty"
    assert session.eval(":d", d={"a": [1], "b": [1, 2]}) == 14
    assert session.eval("d", d={(1, 2): 3}) == {(1, 2): 3}
    assert session.eval("d", d={}) == {}


ENDLESS = np.broadcast_to(np.int64(0), 10**13)  # whatever looks at all of it never ends


@pytest.mark.parametrize(
    "value",
    [
        Table(("a", "f"), (ENDLESS, Enumeration("u", ENDLESS))),
        KeyedTable(Table(("k",), (ENDLESS,)), Table(("v",), (ENDLESS,))),
        Dictionary(ENDLESS, ENDLESS),
        Enumeration("u", ENDLESS),
    ],
    ids=lambda value: value.noun,
)
def test_only_the_start_of_a_huge_value_is_looked_at(value):
    env = Context()
    env.lookup = {"u": np.array([5])}.get
    lines = display(env, value, cut=True)
    assert len(lines) <= 1001
    is_table = isinstance(value, Table | KeyedTable)
    assert (f"{10**13:,} rows" if is_table else f"the shape is {10**13},") in lines[-1]
    assert 0 < len(preview(env, value)) <= 60
