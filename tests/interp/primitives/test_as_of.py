import statistics

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from interp import Session

ROWS = st.lists(
    st.tuples(st.sampled_from("ab"), st.integers(2, 3), st.none() | st.integers(-3, 6)),
    min_size=1,
    max_size=12,
)


def table(rows):
    s, k, at = zip(*rows, strict=True)
    return {"s": list(s), "k": list(k), "at": np.array(at, float)}


@given(ROWS, ROWS, st.sampled_from([0, 1, 2]))
def test_aj_takes_the_row_that_a_search_finds(left, right, keys):
    session = Session()
    session["t"], session["u"] = table(left), table(right) | {"row": np.arange(len(right))}
    found = session.eval(f"r<-({'`s `k '[: 3 * keys]}`at) aj (t;u);_1 fill r.row")

    def latest(row):
        timed = [
            (x[2], n) for n, x in enumerate(right) if x[:keys] == row[:keys] and x[2] is not None
        ]
        return max((x for x in timed if row[2] is not None and x[0] <= row[2]), default=(0, -1))[1]

    assert found.tolist() == list(map(latest, left))


def test_median_and_sdev_agree_with_pythons_for_few_groups_and_for_many():
    session, random = Session(), np.random.default_rng(1)
    for count in 7, 2100:
        values = random.normal(1e6, 1, (4, count))
        session["t"] = {"g": np.tile(np.arange(count), 4), "v": values.ravel()}
        found = session.eval("do 'SELECT m<-MEDIAN v,s<-SDEV v BY g FROM t'")
        for name, plain in ("m", statistics.median), ("s", statistics.stdev):
            np.testing.assert_allclose(found[name], list(map(plain, values.T.tolist())), 1e-12)
