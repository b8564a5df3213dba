"""The shipped programs, checked against known figures, in both index origins."""

import math

import numpy as np
import pytest

from interp import Session


@pytest.fixture(params=[0, 1], ids=["origin 0", "origin 1"])
def load(request, tmp_path):
    def run(script):
        session = Session(folder=tmp_path)
        session.eval(f")fload {script}\n[]IO<-{request.param}")
        return session.eval

    return run


def test_life(load):
    eli = load("life")
    assert eli("b<-8 8 place glider;(4 evolve b)~_1$_1$.b")
    assert eli("period 5 5 place blinker") == 2
    assert eli("period 8 8 place glider") == 32
    assert ["".join(row) for row in eli("show life 3 3 place 1 1#'O'")] == ["..."] * 3
    board = eli("60 60 place acorn")
    for _ in range(100):
        around = sum(np.roll(board, (r, c), (0, 1)) for r in (-1, 0, 1) for c in (-1, 0, 1))
        board = (around == 3) | (board & (around == 4))
    assert eli("census 100 evolve 60 60 place acorn") == board.sum() > 7


def test_sieve(load):
    eli = load("sieve")
    assert [eli(f"^primes {n}") for n in (0, 1, 2, 25, 1_000_000)] == [0, 0, 1, 9, 78_498]
    assert eli("factors 600851475143").tolist() == [71, 839, 1471, 6857]
    assert eli("factors 360").tolist() == [2, 2, 2, 3, 3, 5]
    assert eli("twins 20").tolist() == [[3, 5], [5, 7], [11, 13], [17, 19]]
    assert eli("goldbach 98").tolist() == [19, 79]
    assert eli("gap 1000").tolist() == [20, 887]


def test_kmeans(load):
    eli = load("kmeans")
    centres, groups = eli("3 kmeans p<-2000 scatter 3 2#0 0 10 10 0 10")
    assert np.allclose(sorted(centres.round().tolist()), [[0, 0], [0, 10], [10, 10]])
    assert np.unique(groups, return_counts=True)[1].tolist() == [2000] * 3
    assert eli("(p spread c)%6000", c=centres) == pytest.approx(2, rel=0.05)


def test_option_prices(load):
    eli = load("options")
    for x in -3, -0.5, 0, 1.2:
        assert eli("cdf x", x=x) == pytest.approx(math.erfc(-x / math.sqrt(2)) / 2, abs=1e-7)
    eli("terms<-(100;100;1;0.05;0.2)")
    assert eli("call terms") == pytest.approx(10.45058, abs=1e-4)
    assert eli("put terms") == pytest.approx(5.57353, abs=1e-4)
    assert eli("1000 lattice terms") == pytest.approx(10.45058, abs=0.005)
    assert eli("200000 simulate terms") == pytest.approx(10.45058, abs=0.1)
    assert eli("10.45058 implied 4^.terms") == pytest.approx(0.2, abs=1e-5)


STANDARD = {
    "avg 2 3#1 2 3 5 5 8": [2, 6],
    "avg 7": 7,
    "median 9 1 4": 4,
    "median 9 1 4 2": 3,
    "gmean 1000#1e10": 1e10,
    "gmean 0 5": 0,
    "stddev 1 3": 1,
    "1 2 3 intersect 3 1": [1, 3],
    "5 union 1 2": [1, 2, 5],
    "1 2 3 less 2": [1, 3],
    "1 1 0 xor 1 0 0": [0, 1, 0],
    "last 4 5 6": 6,
    "diag 2 3#1 2 3 4 5 6": [[1, 0, 0], [0, 5, 0]],
    "triu 3 2#1": [[1, 1], [0, 1], [0, 0]],
    "tril 2 3#1": [[1, 0, 0], [1, 1, 0]],
    "eye 2": [[1, 0], [0, 1]],
    "_1 take 2 2#1 2 3 4": [[2], [4]],
    "3 take 1 2": [1, 2, 0],
    "_1 take1 2 2#1 2 3 4": [[3, 4]],
    "7 cat 1 2": [[7, 0], [1, 2]],
    "det 3 3#2 0 1 1 3 2 1 1 4": 18,
    "det 3 3#1 2 3 4 5 6 7 8 9": 0,
    "det 2 2#0.5 1 2 3": -0.5,
    "det 2 2#0j1 1 1 0j1": -2,
    "rand 2": [0.131538, 0.755606],
    "#randm 3": [3, 3],
    "2 0 1 replic 4 5 6": [4, 4, 6],
    "2 nwise_sum 1 5 2": [6, 7],
    "2 nwise_avg 1 5 2": [3, 3.5],
    "2 nwise_min 1 5 2": [1, 2],
    "2 nwise_max 1 5 2": [5, 5],
    "2 movin_sum 1 5 2": [1, 6, 7],
    "2 movin_avg 1 5 2": [1, 3, 3.5],
    "5 movin_min 4 5 2": [4, 4, 2],
    "2 movin_max 3 1 2": [3, 3, 2],
    "#2 movin_max !0": [0],
    "dt2ymd 2024.02.29T23:05:09.999+0 86400000": [[2024, 2, 29], [2024, 3, 1]],
    "dt2hms 2024.02.29T23:05:09.999": [23, 5, 9],
}
STANDARD_TEXT = {
    "triml ' a '": "a ",
    "trimr ' a '": " a",
    "trim '   '": "",
    "upper 'aZ é÷{'": "AZ É÷{",
    "lower 'Az É×@'": "az é×@",
    "lower ''": "",
    "'abcde' substr ([]IO+1),3": "bcd",
    "dt2d 1969.12.31T23:05:09.999": "1969.12.31",
    "dt2s 1969.12.31T23:05:09.999": "23:05:09",
    "dat2wdc 1999.12.31": "Fri",
}


def test_standard(load):
    eli = load("standard")
    for line, expected in STANDARD.items():
        result = np.asarray(eli(line))
        assert result.shape == np.shape(expected), line
        assert np.allclose(result, expected, rtol=1e-12), line
    assert {line: eli(line) for line in STANDARD_TEXT} == STANDARD_TEXT
