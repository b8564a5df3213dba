"""Runs a program by the oracle and in each of the interpreter's ways, and compares what is seen."""

from collections import Counter, deque
from random import Random
from typing import NamedTuple
from unittest import mock

import numpy as np

from interp import Session
from interp.errors import EliError
from interp.native.jit import POLICY
from interp.runtime.expressions import Warmth
from interp.runtime.frames import Statement
from interp.values.model import Collection, List
from interp.values.packed import Packing
from tests.interp.optimizer.both_ways import eager
from tests.oracle.evaluator import Oracle, Undecided
from tests.support import Recorder


class Seen(NamedTuple):
    """After one line."""

    output: str
    error: tuple | None  # its class, its function, its source line and the caret's place
    message: str
    at_error: dict | None  # the variables and settings, locals included
    after: dict
    left_on_stack: tuple = ()  # the statements that started with operands waiting


def exactly(value):
    """Something that is equal just for values of the same kind, shape and items."""
    if isinstance(value, Collection):
        return value.noun, *map(exactly, value.parts())
    if isinstance(value, List):
        return "list", value.items.shape, *map(exactly, list(value.items.flat) or [value.filler])
    array = np.asarray(value)
    items = array + 0.0 if array.dtype.kind in "fc" else array  # ELI has one zero
    return type(value).__name__, str(array.dtype), repr(items.tolist()), array.shape


def _picture(variables, settings):
    return {name: exactly(value) for name, value in (variables | settings).items()}


def _place(report):
    return report.kind, report.function, report.source, report.span.start


def by_oracle(program):
    oracle, seen = Oracle(), []
    for text in program.functions:
        oracle.define(text)
    for line in program.lines:
        oracle.output, failure = "", (None, "", None)
        try:
            oracle.run(line)
        except EliError as error:
            failure = _place(error.report), error.message, _picture(*oracle.at_error)
        seen.append(Seen(oracle.output, *failure, _picture(oracle.variables, oracle.settings())))
    return seen


class _Host(Recorder):
    last = None

    def report(self, report):
        self.last = report


class _StackWatch(deque):
    """Stands in for the trace, to which the machine adds each step before it runs it."""

    def __init__(self, ws):
        super().__init__(maxlen=8)
        self.ws, self.faults = ws, []

    def append(self, step):
        if isinstance(step, Statement) and self.ws.frames[-1].stack:
            self.faults.append(step.code.lines[step.line])


def by_interpreter(program, counts, *, stepping=False):
    host, seen, random = _Host(), [], Random(0)
    session = Session(host, "unused")
    ws = session.workspace
    ws.monitor.trace = watch = _StackWatch(ws)
    for text in program.functions:
        session.define(text)
    for line in program.lines:
        host.text, host.last, watch.faults, failure = "", None, [], (None, "", None)
        session.feed(f")debug {line}" if stepping else line)
        while host.last and host.last.is_pause:
            host.last = None
            counts["steps"] += 1
            session.feed(random.choice([")step into"] * 6 + [")step", ")step out"]))
        if host.last:
            visible = _picture(ws.names.variables(), ws.settings())
            failure = _place(host.last), host.last.message, visible
            session.feed(")reset")
        after = _picture(ws.names.variables(), ws.settings())
        seen.append(Seen(host.text, *failure, after, tuple(watch.faults)))
    return seen


def disagreement(program, counts=None):
    """Where a way first differs from the oracle, in words; or None. `counts` tells what ran."""
    counts = Counter() if counts is None else counts
    with mock.patch.object(POLICY, "enabled", False):
        try:
            with mock.patch.object(Packing, "least", 10**9):
                expected = by_oracle(program)
        except Undecided:
            counts["undecided"] += 1
            return None
        with mock.patch.object(Warmth, "passes", 10**9):
            ways = {"plain": by_interpreter(program, counts)}
        with mock.patch.object(Warmth, "passes", 0):
            ways["generated"] = by_interpreter(program, counts, stepping=len(program.lines[0]) % 2)
    with eager(large=program.large) as tally, mock.patch.object(Warmth, "passes", 2):
        ways["native"] = by_interpreter(program, counts)
        counts["with kernels"] += tally.kernels > 0
        counts["with compiled statements"] += tally.statements > 0
        ways["stepping"] = by_interpreter(program, counts, stepping=True)
    counts["compared"] += 1
    counts["with caught errors"] += any("e" in seen.after for seen in expected)
    counts["with errors"] += any(seen.error for seen in expected)
    for way, found in ways.items():
        for line, mine, right, plain in zip(
            program.lines, found, expected, ways["plain"], strict=True
        ):
            right = right._replace(message=right.message or plain.message)
            for field, a, b in zip(Seen._fields, mine, right, strict=True):
                if a == b:
                    continue
                if isinstance(a, dict) and isinstance(b, dict):
                    a, b = dict(a.items() - b.items()), dict(b.items() - a.items())
                return f"{way}, {field} of {line}\n   found {a!r}\nexpected {b!r}"
    return None
