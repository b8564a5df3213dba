"""Random queries on a table with every kind of column and many gaps, and a way to compare them."""

from random import Random

import numpy as np

from interp import EliError
from interp.values import gaps
from interp.values.kinds import NUMBERS
from interp.values.model import List, as_array
from interp.values.tables import Dictionary, Tabular

_CELLS = {
    "i": ["_7", "_1", "0", "1", "2", "5", "12"],
    "j": ["_3", "0", "2", "4", "0n"],
    "x": ["_2.5", "0.1", "0.3", "0.30000000000000004", "0", "3", "7.25", "0n"],
    "y": ["_1.5", "0.5", "0", "2", "0n"],
    "b": ["0", "1"],
    "g": ["`a", "`b", "`B", "`'é z'", "`'a\\b'", "`'it''s'", "`'${x}'", "`''", "`'a '"],
    "h": ["`a", "`c", "`''"],
    "d": ["2024.02.29", "2023.12.31", "1969.07.20", "2024.03.01", "0nd"],
    "z": ["2024.02.29T13:07:09.250", "1969.12.31T23:59:59.999", "2024.03.01T00:00:00.000", "0nz"],
    "m": ["2024.02m", "1969.11m", "2023.12m", "0nm"],
    "u": ["09:30", "00:00", "23:59", "0nu"],
    "v": ["09:30:00", "17:45:31", "0nv"],
    "c": ["09:30:00.000", "23:59:59.999", "0nt"],
}
_FOR_SPARK = "ijxybghdz"  # it has no months, and no times of day
JOINED = (
    "k<-([h<-`a `'' `c `q] w<-10 20 30 40;y<-0.5 0n 4 1;at<-09:30 0nu 10:00 11:00;"
    "s<-('ab';'ab ';'';'three');p<-4 3#'ab a     abc';l<-'a bc')"
)
_ROWS = "(2 3#'ab a  ')"
_TEXTS = ["'ab'", "'ab '", "''", "'a'", "'a '", "' '", "(,'a')"]


def table_line(random, rows, names):
    columns = (f"{name}<-{' '.join(random.choices(_CELLS[name], k=rows))}" for name in names)
    return f"([] {';'.join(columns)})"


class Queries:
    def __init__(self, seed, *, for_spark=False):
        self.random = Random(seed)
        self.is_joined = False
        self.names = _FOR_SPARK if for_spark else "".join(_CELLS)

    def pick(self, *choices):
        choice = self.random.choice(choices)
        return choice() if callable(choice) else choice

    def column(self, names):
        return self.random.choice([name for name in names if name in self.names])

    def literal(self, name):
        return self.random.choice(_CELLS[name])

    def integer(self, depth=2):
        if depth <= 0:
            return self.pick("i", "j", "b", "i")

        def inner():
            return self.integer(depth - 1)

        return self.pick(
            inner,
            lambda: f"({inner()}{self.pick('+', '-', '*', '|', '~.', '_.')}{inner()})",
            lambda: f"({self.pick('3', '_2', '0')}{self.pick('+', '*', '|', '~.')}{inner()})",
            lambda: f"({self.pick('_.', '~.', '*')}{self.number(depth - 1)})",
            lambda: f"({self.pick('-', '|', '5 xbar ', '9 fill ')}{inner()})",
            lambda: f"({inner()}*.2)",
            lambda: f"{self.column('dz')}.{self.pick('year', 'month', 'day', 'weekday')}",
            lambda: f"{self.column('zuv')}.{self.pick('hour', 'minute', 'second', 'millisecond')}",
            lambda: f"({(name := self.column('dzmu'))}-{self.literal(name)})",
            lambda: f"(`integer cast {self.number(depth - 1)})",
            lambda: f"(10 20[1+{self.test(depth - 1)}])",
            lambda: f"(100000*{self.pick('', '|', '7 fill ', '3~.')}100000 200000[1+b])",
            lambda: f"(3000000000{self.pick('+', '-', '|', ' xbar ')}{inner()})",
        )

    def text(self):
        """Symbols, or strings, among which an empty one is not missing."""
        joined = ["s", "p", "l"] * self.is_joined
        return self.pick("g", "(('ab';'';'ab ')[1+b+i>0])", "((`a `'')[1+b])", *joined, *joined)

    def two_times(self):
        """Of any two kinds, though some do not go together."""
        a = self.column("dzzmuvc")
        b = self.pick(a, self.column("dzmuvc"), self.column("dzm" if a in "dzm" else "uvc"))
        sign = self.pick("+", "+", "-", "-", "~.", "_.", "=", "<", ">=")
        return f"({self.pick(a, a, self.literal(a))}{sign}{self.pick(b, self.literal(b))})"

    def number(self, depth=2):
        if depth <= 0:
            return self.pick("x", "y", "j")

        def inner():
            return self.number(depth - 1)

        return self.pick(
            inner,
            lambda: self.integer(depth),
            lambda: f"({inner()}{self.pick('+', '*', '%', '~.', '_.')}{inner()})",
            lambda: f"({self.pick('y', '0.5', '_2')}|{self.pick('x', 'y', 'i')})",
            lambda: f"({self.pick('-', '|', '0.5 xbar ', '1.5 fill ', '2%')}{inner()})",
            lambda: f"({self.pick('%.1+|', '*.', '1@')}{self.pick('x', 'y')})",
            lambda: f"((|{inner()})*.0.5)",
        )

    def moment(self):
        name = self.column("dzmuvc")
        span = "00:05 xbar " if name in "zuvc" else "7 xbar "
        return self.pick(
            name,
            f"({name}{self.pick('+', '-')}{self.pick('i', 'j', '40')})",
            f"({self.pick(span, '3 xbar ', self.literal(name) + ' fill ')}{name})",
            f"(z{self.pick('+', '-')}{self.pick('05:00', '00:00:01', 'z.time')})",
            self.pick("z.date", "z.time", "(00:15 xbar z.time)"),
            f"({self.pick('`month', '`date', '`datetime')} cast {self.column('dzm')})",
            f"({self.pick('`minute', '`second')} cast {self.column('zuv')})",
        )

    def test(self, depth=2):
        sign = self.pick("=", "~=", "<", "<=", ">", ">=")
        name = self.column("ijxydzmuv")
        strings = f"({self.pick(*_TEXTS)};{self.pick(*_TEXTS)})"
        tests = [
            f"({name}{sign}{self.literal(name)})",
            f"({self.literal(name)}{sign}{name})",
            f"({name}{sign}{name})",
            f"({name} IN {self.literal(name)} {self.literal(name)})",
            f"(g{self.pick('=', '~=')}{self.pick('h', self.literal('g'))})",
            f"(g IN {self.literal('g')} {self.literal('g')})",
            f"(g{sign}'b')",
            f"({self.text()}{self.pick('=', '~=', ' IN ', ' LIKE ')}{self.pick(*_TEXTS)})",
            f"({self.text()} IN {self.pick(strings, _ROWS)})",
            f"(g LIKE {self.pick(*map(quoted, ['%', 'a%', '_', '', 'a' + chr(92) + '%', '% _']))})",
            "(d IN ('2024-02-29','1969-07-20'))",
            "b",
        ]
        if depth > 0:
            tests += [
                lambda: f"({self.number(depth - 1)}{sign}{self.number(depth - 1)})",
                lambda: f"({self.test(depth - 1)} {self.pick('AND', 'OR')} {self.test(depth - 1)})",
                lambda: f"(~{self.test(depth - 1)})",
            ]
        return self.pick(*tests)

    def key(self):
        return self.pick(
            "g", "h", "y", "(`z fill h)", self.moment, self.test, lambda: self.integer(1)
        )

    def group(self):
        return self.pick(self.key, self.key, self.text)

    def aggregate(self):
        return self.pick(
            "COUNT *",
            lambda: f"{self.pick('SUM', 'COUNT', 'MAX')}({self.pick('1', '1+[]IO', '2 3')})",
            lambda: f"{self.pick('SUM', 'AVG', 'MEDIAN', 'SDEV')} {self.number(1)}",
            lambda: f"{self.pick('MIN', 'MAX', 'FIRST', 'LAST', 'COUNT')} {self.key()}",
            lambda: f"COUNT {self.text()}",
            lambda: f"COUNT(DISTINCT {self.pick(self.column('gjd'), self.text)})",
            lambda: f"SUM({self.number(1)})%COUNT(x)",
        )

    def some(self, make, prefix, most=3):
        return ",".join(f"{prefix}{n}<-{make()}" for n in range(self.random.randint(1, most)))

    def query(self):
        source = self.pick("{0}", "{0}", "{0}", "{0} lj k", "{0} ij k")
        self.is_joined = source != "{0}"
        extra = ",w,at,s" * self.is_joined
        shape, sorts = self.pick(
            lambda: (self.some(lambda: self.pick(self.number, self.key), "f") + extra, ["i", "g"]),
            lambda: ("DISTINCT " + self.some(self.key, "f", 2), ["f0", "j"]),
            lambda: (self.some(self.aggregate, "f"), []),
            lambda: (
                f"n<-COUNT *,{self.some(self.aggregate, 'f')} BY {self.some(self.group, 'k', 2)}",
                ["n", "k0", "SUM i"],
            ),
            lambda: (f"i,f0<-{self.two_times()}", ["i"]),
            lambda: (self.pick("", "BY h", "f0<-i-AVG j"), ["i"]),
        )
        tests = [
            self.pick(self.test, self.test, self.test, "i>=AVG i")
            for _ in range(self.random.randint(0, 2))
        ]
        text = f"{self.pick('SELECT', 'SELECT', 'EXEC')} {shape} FROM {source}"
        # With no rows left, memory would not refuse two times that do not go together.
        text += f" WHERE {','.join(tests)}" * (bool(tests) and not shape.startswith("i,"))
        if sorts and self.random.random() < 0.5:
            text += f" ORDER BY {self.pick(*sorts)}{self.pick('', ' DESC')}"
        return text + self.pick("", "", " LIMIT 4")


def quoted(text):
    return "'" + text.replace("'", "''") + "'"


def answer(eli, query, table):
    """A query's value, or the error that it gives."""
    try:
        eli.session.eval(f"answer<-do {quoted(query.replace('{0}', table))}")
    except EliError as error:
        return error
    return eli.session.value("answer")


def are_alike(a, b):
    """As match, but sums may differ in their last digits, with the order of adding."""
    if isinstance(a, Tabular | Dictionary):
        pairs = zip(a.parts(), b.parts(), strict=True)
        return type(a) is type(b) and all(are_alike(*pair) for pair in pairs)
    x, y = as_array(a), as_array(b)
    if x.shape != y.shape or not x.size:
        return x.shape == y.shape
    if isinstance(a, List):
        return isinstance(b, List) and all(map(are_alike, x.flat, y.flat))
    if x.dtype in NUMBERS and y.dtype in NUMBERS:
        return np.allclose(gaps.as_floats(x), gaps.as_floats(y), 1e-11, 1e-11, equal_nan=True)
    return x.dtype == y.dtype and x.tobytes() == y.tobytes()


def check(eli, query, *tables):
    """Whether the query runs in memory. If it does, it gives the same on these tables."""
    expected = answer(eli, query, "t")
    if isinstance(expected, EliError):
        return False
    shown = eli("answer")
    for table in tables:
        found = answer(eli, query, table)
        assert not isinstance(found, EliError), f"{query}\n{found}"
        assert are_alike(expected, found), f"{query}\n{shown}\non {table}:\n{eli('answer')}"
    return True
