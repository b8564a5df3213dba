"""No program can tell a packed list from one that holds each item by itself."""

import os
import re
from collections import Counter
from random import Random
from unittest import mock

import numpy as np
import pytest

from interp import EliError, Session
from interp.native.jit import POLICY
from interp.runtime import machine
from interp.values import temporal
from interp.values.kinds import DATE
from interp.values.model import List, Packed, chars, make_list
from interp.values.packed import Packing, packed_items
from interp.values.symbols import symbols
from tests.interp.optimizer.both_ways import eager
from tests.oracle.comparison import exactly

ROUNDS = int(os.environ.get("ELI_EXAMPLES", "60")) * 10
POOLS = [
    np.array([False, True]),
    np.array([0, 1, 2, 3, -2]),
    np.array([0, 1, 2, 5, 11, 250]),
    np.array([0, 3, -(2**63), 2**62, 2**63 - 1, 10**13, 10**13 + 1]),
    np.array([0.0, -0.0, 1.0, 2.0, 0.1, -2.5, 1 + 1e-14]),
    np.array([0.5, np.nan, 1e300, -1.0, 3.0]),
    np.array([1j, 2, 1 + 1j]),
    chars("ab"),
    chars("ab c\n\0😀"),
    symbols(["", "b", "a", "a b"]),
    temporal.parse(["2024.01.31", "1999.12.01", "0nd"], DATE),
]
SCALAR = "+ - * % | _. ~. *. %. @ |. = ~= < <= > >= ^ & ~^"
MONADIC = "^ # : , ,. ^. $ ! ? = < > +. >. <. prev fills"
DYADIC = "^. !. # $ , ,. / ~ ? ! less"
TEMPLATES = [
    *[f"<x>{{{SCALAR}}}<x>"] * 4,
    "{+ - * % | _. ~. *. %. @ ~}<x>",
    *[f'{{{MONADIC}}}"<x>'] * 3,
    *[f'<x>{{{DYADIC}}}"<x>'] * 4,
    *['{+ * _. ~. ^ & - = ~= < >=}{/ \\}"<x>'] * 3,
    '{1 2 _2 3 0 n}{+ * _. ~. & - = <}/"<x>',
    *[f"{{{MONADIC} model form}} <x>"] * 2,
    *[f"<x>{{{DYADIC} ||}}<x>"] * 3,
    '(L{= < >}<x>)/"L',
    "{+ , _. ~. ^ &}{/ \\}<x>",
    "<x>[<x>]",
    "L[{<L >L 1 (^L) (,1) (!0) (2,1,2)}]",
    "L{~ ? !}{L $L 1!.L (<.^.L) +L}",
    "{_1 0 1 2 99}{^. !. $ #}<x>",
    "<x> like '{a% %b _}'",
    "L[{1 2}]<-<x>",
    "L[1][1]<-{7 'x'}",
    "L<-L,<x>;L<-L,<.^.M;L",
    "K<-L;L<-L,1^.L;K<-K,_1^.K;(K;L)",
    "K<-_1!.L;K<-K,1^.L;(K;L)",
    "z<-();for (i:L) z<-z,<.i;z",
    "d<-(=L):!^=L;d[<x>]",
    "d<-(=L):=L;for (i:M) d[i]<-i;d",
    "d<-(=L):0;for (i:L) d[i]<-d[i]+1;(d;(<.^.M)?key d;(key d)!<.^.M)",
    "t<-([] k<-L;v<-M);(t[<t];=t;t,t;t[1];`k!.t;t lj ([k<-=L] w<-=L))",
    "t<-([k<-=L] v<-0);for (i:M) t<-t,(i;5);t",
    "t<-([] k<-L;v<-M);do 'SELECT v,n<-COUNT * BY k FROM t'",
]


def _random_list(random, count, pool, lengths):
    def vector(length):
        return pool[[random.randrange(pool.size) for _ in range(length)]]

    items = [vector(length) for length in lengths[:count]]
    if random.random() < 0.25:
        items = Packed(vector(count)).items.tolist()
    if random.random() < 0.15:  # one of another kind
        items[random.randrange(count)] = random.choice([True, np.array([True]), 2.5, chars("")])
    return items


def _case(seed):
    random = Random(seed)
    count, pool = random.choice([1, 2, 5, 20, 70]), random.choice(POOLS)
    longest, shortest = random.choice([(1, 1), (3, 0), (3, 2), (4, 1), (40, 30), (0, 0), (140, 9)])
    lengths = [random.randint(shortest, longest) for _ in range(count)]
    lists = {"L": _random_list(random, count, pool, lengths)}
    if random.random() < 0.3:
        random.shuffle(lengths)
    lists["M"] = _random_list(random, count, random.choice([pool, pool, *POOLS[:2]]), lengths)
    counts = np.array([random.randint(random.choice([-2, 1, 1]), 3) for _ in range(count)])

    def fill(hole):
        leaves = "L L L L M M n 2 _1 1 0.5 'a' (<.^.L) (<.^.M) (^.^.L) (1$L) (L,M) (,.L)"
        leaves += " 9223372036854775807 _9223372036854775808"
        return random.choice((hole[1] or leaves).split())

    line = re.sub(r"<x>|\{([^{}]*)\}", fill, random.choice(TEMPLATES))
    return random.choice(["", "[]IO<-0;"] if "[" not in line else [""]) + line, lists, counts


def _outcome(line, lists, counts, make):
    session = Session()
    ws = session.workspace
    for name, items in lists.items():
        ws.assign(name, make([each.copy() if type(each) is np.ndarray else each for each in items]))
    ws.assign("n", counts)
    try:
        with session.running():
            ws.assign("r", machine.query(ws, [line]))
    except EliError as error:
        assert error.kind != "internal error", line
        return error.kind, error.message
    return {name: exactly(value) for name, value in ws.names.variables().items()}


@pytest.mark.parametrize("native", [False, True])
def test_both_forms_give_the_same(native):
    seen = Counter()
    for seed in range(native * ROUNDS, (native + 1) * ROUNDS):
        case = _case(seed)
        with (
            mock.patch.object(Packing, "least", 10**9),
            mock.patch.object(POLICY, "enabled", False),
        ):
            expected = _outcome(*case, make_list)
        seen[type(expected)] += 1
        with mock.patch.object(Packing, "least", 1), eager(enabled=native, hot=1e9):
            for make in make_list, lambda items: packed_items(items) or make_list(items):
                assert _outcome(*case, make) == expected, (seed, case)
    assert seen[dict] > ROUNDS / 2 and seen[tuple] > ROUNDS / 20


@pytest.mark.parametrize(
    "line",
    [
        "(99#1 2 3)||!198",
        ">.!99",
        '!"!99',
        '+."!99',
        "W[<W]",
        "W,W",
        "W,<.'ab'",
        "=W",
        "1!.W",
        "(99#1 0)/W",
        '^"W',
        '1+[]UCS"W',
    ],
)
def test_long_lists_come_out_packed(line):
    session = Session()
    session.eval(f'W<-+."!99;r<-{line}')
    assert type(session.value("r")) is Packed
    assert not session.value("W").has_items


def test_long_items_are_shared_and_not_copied():
    session = Session()
    session.eval("L<-(20#1000000)||!20000000;r<-L[100000#1 2]")
    assert type(session.value("r")) is List


@pytest.mark.parametrize("function", SCALAR.split())
def test_one_item_that_overflows_leaves_the_others_their_kind(function):
    items = [np.array([0]), np.array([1, 3]), np.array([-1]), np.array([2**62])]
    for number in "9223372036854775807", "_9223372036854775808", "4611686018427387904", "64", "_1":
        for line in f"{number} {function} L", f"L {function} {number}":
            for chosen in items, items[:2], items[::2]:
                case = line, {"L": chosen}, 0
                with mock.patch.object(Packing, "least", 10**9):
                    expected = _outcome(*case, make_list)
                with mock.patch.object(Packing, "least", 1):
                    assert _outcome(*case, packed_items) == expected, case
