"""Runs a program with native code and without, and compares all that can be seen afterwards."""

import threading
from contextlib import contextmanager
from unittest import mock

import numpy as np

from interp.native import jobs
from interp.native.jit import POLICY
from interp.optimizer.hot.callouts import Apart
from interp.optimizer.hot.running import Native
from interp.primitives.scalar import short_vectors
from interp.values.model import Collection, List
from tests.support import Typist


class Tally:
    """How much native code has run."""

    def __init__(self):
        self.started = threading.Event()
        self.kernels = self.visits = self.statements = self.callouts = 0


@contextmanager
def eager(**thresholds):
    """Native code from the first pass on, and for arrays of two items."""
    tally, run_job, run_native = Tally(), jobs.Job.run, Native.run

    def counted_job(job, *arguments, **options):
        tally.started.set()
        finished = run_job(job, *arguments, **options)
        tally.kernels += finished
        return finished

    def counted_visit(native, frame):
        tally.started.set()
        visit = run_native(native, frame)
        tally.visits += 1
        tally.statements += visit.work
        return visit

    def counted_callout(apart, work):
        call = make_callout(apart, work)

        def counted(*values):
            tally.callouts += 1
            return call(*values)

        return counted

    make_callout = Apart.callout
    lowest = {"enabled": True, "large": 2, "worth_compiling": 0, "hot": 0, "strict": True}
    with (
        mock.patch.multiple(POLICY, **lowest | thresholds),
        mock.patch.object(short_vectors, "SHORT", 1),
        mock.patch.object(jobs.Job, "run", counted_job),
        mock.patch.object(Native, "run", counted_visit),
        mock.patch.object(Apart, "callout", counted_callout),
    ):
        yield tally


def outcome(lines, variables):
    eli = Typist("unused")
    for name, value in variables.items():
        eli.session[name] = value
    output, session = eli(*lines), eli.session
    assert "internal error" not in output
    scopes = [session.local_values(level) for level in range(min(session.depth, 3))]
    visible = {each.name: session.value(each.name) for each in session.variables()}
    return output, session.stack(0, 5), session.settings, [visible, *scopes]


def assert_same(mine, theirs, where):
    assert type(mine) is type(theirs) or (isinstance(mine, List) and isinstance(theirs, List)), (
        where
    )
    if isinstance(mine, Collection):
        for pair in zip(mine.parts(), theirs.parts(), strict=True):
            assert_same(*pair, where)
        return
    if isinstance(mine, List):
        assert mine.items.shape == theirs.items.shape, where
        for pair in zip(mine.items.flat, theirs.items.flat, strict=True):
            assert_same(*pair, where)
        return
    a, b = np.asarray(mine), np.asarray(theirs)
    assert (a.dtype, a.shape) == (b.dtype, b.shape), where
    np.testing.assert_array_equal(a, b, where)


def compare(*lines, thresholds=None, **variables):
    """Gives the tally."""
    with mock.patch.object(POLICY, "enabled", False):
        *expected, expected_scopes = outcome(lines, variables)
    with eager(**thresholds or {}) as tally:
        *found, found_scopes = outcome(lines, variables)
    assert found == expected
    for mine, theirs in zip(found_scopes, expected_scopes, strict=True):
        assert mine.keys() == theirs.keys()
        for name in mine:
            assert_same(mine[name], theirs[name], name)
    tally.output = found[0]
    return tally
