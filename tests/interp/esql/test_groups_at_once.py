"""A chain of primitives gives the same on all the groups at once as on one group after another."""

import os
import re
from collections import Counter
from random import Random
from unittest import mock

import numpy as np
import pytest

from interp import EliError, Session
from interp.esql import evaluator, statistics
from interp.primitives.operators import packed_sides
from interp.primitives.operators.each import Each
from interp.values import temporal
from interp.values.kinds import DATE
from interp.values.model import chars, make_list
from interp.values.packed import Packing
from interp.values.symbols import symbols
from interp.values.tables import Enumeration, Table
from tests.oracle.comparison import exactly

ROUNDS = int(os.environ.get("ELI_EXAMPLES", "60")) * 10
NUMBERS = [
    np.array([False, True]),
    np.array([1, 2, 3]),
    np.arange(-20, 20),
    np.array([0, 3, -(2**63), 2**62, 2**63 - 1, 10**13, 10**13 + 1]),
    np.array([0.0, 1.0, 2.0, 0.1, -2.5, 1 + 1e-14, 1 + 2**-52, -1 - 2**-52, -1.0]),
    np.array([0.5, np.nan, 1e300, -1.0, 3.0]),
    np.arange(-50, 50) / 7,
    np.arange(1, 500) / 7,
]
DAYS = temporal.parse(["2024.01.31", "1999.12.01", "2024.02.29", "0nd"], DATE)
OTHERS = [DAYS, DAYS[:3], symbols(["", "b", "a"]), chars("abc"), np.array([1j, 2])]
STEPS = [
    *["(X)[{< >}X]", "(X)[{1 2 (^X) (1,1) (,1) (!0) (!^X) (2^.<X) (X!^.X) (0.5*2) Y}]"] * 2,
    "{name site u}[{1 (^X) (^.>X) (2^.<X) X}]",
    "{_2 0 1 2 3}{^. !. $ #}X",
    "{= $ < > ^ ^. , - | prev fills}X",
    "{+ * _. ~. - & = ~= <}{/ \\}X",
    "{1 2 _2 3}{+ * ~. - = <}/X",
    *["{SUM COUNT AVG MIN MAX FIRST LAST MEDIAN SDEV} {_1 0 1 2 9}{^. !.}X"] * 2,
    "{SUM COUNT AVG MIN MAX FIRST LAST MEDIAN SDEV} X",
    *["({X Y 2 0.5 (1^.Y) (^.Y) (,2) 10000000000000000}){+ - * % ~. = < | *. fill xbar}X"] * 2,
    "(2^.X){+ % > fill}{(1,2) (2^.Y) (,3) (^Y)}",
    *["({X Y 0 2 0.5 (2^.Y) (^.Y) (1,2)}){, ? ! less ~}X", "(X){, ? ! less}{Y 0 2 (^.X) (2!.X)}"],
    "({X 1 (,1) (1^.Y)}){*. @ %.}{X 2 (,2) (,0.5) (1^.Y)}",
    "((X){> = ~=}^.X)/X",
    "({1!. 1^. =}d).{year weekday hour}",
    "({X ^.X};{Y ^Y 1})",
]


def _chain(random, depth):
    if not depth:
        return random.choice("aaaabbc")
    sides = {"X": _chain(random, depth - 1), "Y": _chain(random, random.randrange(depth))}
    step = re.sub(r"\{(.*?)\}", lambda m: f" {random.choice(m[1].split())} ", random.choice(STEPS))
    step = re.sub(r" ([/\\])", r"\1", re.sub(r" +", " ", step))
    step = re.sub(r"\)\. ", ").", step)
    return re.sub(r"\b[XY]\b", lambda side: f"({sides[side[0]]})", step)


def _table(random):
    count = random.choice([2, 3, 14])
    shortest, longest = random.choice([(1, 1), (1, 3), (2, 4), (3, 12), (5, 40), (120, 150)])
    keys = [k for k in range(count) for _ in range(random.randint(shortest, longest))]
    random.shuffle(keys)

    def column(pool):
        return pool[random.choices(range(pool.size), k=len(keys))]

    columns = {
        "k": np.array(keys),
        "a": column(random.choice(NUMBERS)),
        "b": column(random.choice(NUMBERS)),
        "c": column(random.choice(OTHERS)),
        "d": column(random.choice(OTHERS[:2])),
        "name": make_list([chars(random.choice(["", "x", "yz"])) for _ in keys]),
        "site": Enumeration("u", column(np.arange(3))),
    }
    return Table(tuple(columns), tuple(columns.values()))


def _outcome(session, query, least):
    with mock.patch.object(Packing, "least", least):
        try:
            session.eval(f"r<-do '{query}'")
        except EliError as error:
            assert error.kind != "internal error", query
            return error.kind, error.message, error.span
    return [exactly(session.value("r"))]


def test_random_chains():
    session, seen = Session(), Counter()
    session.eval("u<-10*!150")
    for seed in range(ROUNDS):
        random = Random(seed)
        session.workspace.assign("t", _table(random))
        session.eval(f"[]IO<-{int(random.random() < 0.8)}")
        query = f"SELECT r<-({_chain(random, random.randint(1, 3))}) BY k FROM t"
        expected = _outcome(session, query, 10**9)
        seen[type(expected)] += 1
        with (
            mock.patch.object(packed_sides, "_BLOCK", random.choice([7, 50, 10**6])),
            mock.patch.object(statistics, "_FEW_GROUPS", random.choice([1, 2000])),
        ):
            assert _outcome(session, query, 2) == expected, (seed, query)
    assert seen[list] > ROUNDS / 2 and seen[tuple] > ROUNDS / 20


@pytest.mark.parametrize(
    "field",
    [
        "+/2^.w[>w]",
        "v[w!~./w]",
        "name[^.>w]",
        "w[1 2]",
        "u[2^.v]",
        "(2^.d).year",
        "(~./d)-_./d",
        "AVG (v>3)/w",
        "MEDIAN 1!.w",
        "COUNT(DISTINCT w)",
        "(2^.w)%1 2",
        "w-1^.w",
        "~./2-/0,w",
        "0 fill w-prev fills w",
        "(v less 2^.v)?$v",
    ],
)
def test_no_group_is_done_alone(field):
    session = Session()
    session.eval(
        'i<-!200;u<-!9;t<-([] k<-20|i;v<-1+7|i*i;w<-(31|i*i)%7;d<-2024.01.01+i;name<-+."i)'
    )
    with (
        mock.patch.object(evaluator, "pieces", side_effect=AssertionError),
        mock.patch.object(Each, "_in_turns", side_effect=AssertionError),
        mock.patch("interp.primitives.scalar.dispatch._pervade", side_effect=AssertionError),
    ):
        assert session.eval(f"^do 'SELECT r<-({field}) BY k FROM t'") == 20


@pytest.mark.parametrize("step", [2.0**-52, 1.0, 1, 2**55])
def test_grades_of_keys_that_differ_in_their_last_bits(step):
    random = np.random.default_rng(0)
    keys, values = random.integers(0, 20, 3000), 1 + step * random.integers(-99, 99, 3000)
    found = Session().eval("do 'SELECT up<-<w,down<->w BY k FROM t'", t={"k": keys, "w": values})
    for key, up, down in zip(found["k"], found["up"], found["down"], strict=True):
        own = dict(enumerate(values[keys == key].tolist(), 1))
        assert list(up) == sorted(own, key=own.get)
        assert list(down) == sorted(own, key=own.get, reverse=True)
