"""Kernels that compute a formula in one pass, and store, reduce, scan or compress it.

The items are a matrix that is cut into tiles, which are the pieces of the job. Each function here
gives None if there is no kernel yet, or if some item needs the interpreter.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeAlias

import numpy as np

from interp.native import jit
from interp.native.buffers import fresh
from interp.native.formulas import RUN, Formula, Runs, Step
from interp.native.ir import BIT, DOUBLE, NUMBERS, POINTER, SIZES, WORD, Term, Variable, module
from interp.native.jobs import PIECE, Job, Kernel
from interp.native.scalars import Argument, identity, outcome
from interp.native.sums import Blocks, addend, in_pairs
from interp.values.context import Context
from interp.values.kinds import FLOAT, INT, Array, DType
from interp.values.summation import BLOCK, LANES, float_sum

_RUN_AND_BLOCK = RUN + BLOCK + 8  # items; a compress writes whole groups of lanes


class _Tiles:
    """The code that every fused kernel shares."""

    def __init__(self, steps: Sequence[Step], tolerance: float) -> None:
        code = self.code = Kernel()
        self.rows, self.columns, self.height, self.width, self.across = (
            code.parameter() for _ in range(5)
        )
        self.target, self.counts = code.parameter(POINTER), code.parameter(POINTER)
        self.runs = Runs(code, tolerance, steps, self.columns)

    @contextmanager
    def each_row(self) -> Iterator[Term]:
        """Each row of each tile."""
        with self.code.pieces() as piece:
            self.band, self.strip = piece / self.across, piece % self.across
            self.top, self.start = self.band * self.height, self.strip * self.width
            self.stop = (self.start + self.width).min(self.columns)
            with self.code.loop(self.top, (self.top + self.height).min(self.rows)) as row:
                yield row

    @contextmanager
    def each_run(self, row: Term, *roots: int) -> Iterator[Term]:
        with self.runs.over(self.rows, row, self.start, self.stop, roots) as column:
            yield column

    def folded_type(self, spelling: str, root: int) -> str:
        return _folded(spelling, self.runs.steps[root].type)


def _folded(spelling: str, kind: str) -> str:
    result = outcome(spelling, Argument(kind), Argument(kind))
    assert result
    return result.type


def _write_store(tiles: _Tiles, root: int) -> None:
    runs = tiles.runs
    with tiles.each_row() as row, tiles.each_run(row, root) as column:
        target = tiles.target.at(row * tiles.columns + column, runs.steps[root].type)
        runs.cover(lambda at, lanes: target.store(at, runs.value(root)))


def _write_reduce(tiles: _Tiles, root: int, spelling: str, mask: int | None) -> None:
    code, runs = tiles.code, tiles.runs
    nothing = identity(code, spelling, tiles.folded_type(spelling, root))
    folds = [spelling] if mask is None else [spelling, "+"]
    zeros = [nothing, code.constant(WORD, 0)][: len(folds)]

    def take_in(totals: list[Variable]) -> None:
        item = runs.value(root)
        item = runs.truth(item) if nothing.type == BIT else item
        if mask is not None:
            item = runs.value(mask).choose(item.to(nothing.type), nothing)
            totals[1].set(totals[1].get() + runs.value(mask).to(WORD))
        counts = spelling == "+" and runs.steps[root].type == BIT  # which cannot overflow
        total = totals[0].get()
        totals[0].set(total + item.to(WORD) if counts else runs.apply(spelling, item, total))

    with tiles.each_row() as row:
        totals = [code.variable(zero) for zero in zeros]
        with tiles.each_run(row, root, *([] if mask is None else [mask])):
            whole = runs.length & -runs.lanes
            with code.when(whole > 0):
                wide = [code.variable(zero, runs.lanes) for zero in zeros]
                runs.sweep(lambda at, lanes: take_in(wide), 0, whole, runs.lanes)
                for fold, total, lanes in zip(folds, totals, wide, strict=True):
                    part = lanes.get()
                    while part.lanes > 1:
                        part = runs.apply(fold, *part.halves())
                    total.set(runs.apply(fold, part, total.get()))
                runs.check()
            runs.sweep(lambda at, lanes: take_in(totals), whole, runs.length, 1)
        for target, total in zip((tiles.target, tiles.counts), totals, strict=False):
            target.store(row * tiles.across + tiles.strip, total.get())


def _write_sum(tiles: _Tiles, root: int, wraps: bool) -> None:
    """The sums of each row's blocks of floats."""
    code, runs = tiles.code, tiles.runs
    held, done = code.variable(0), code.variable(0)
    runs.is_buffered |= wraps
    blocks = Blocks(runs, code.room(8 * _RUN_AND_BLOCK), held, tiles.target, done)
    in_a_row = (tiles.columns + (BLOCK - 1)) / BLOCK
    with tiles.each_row() as row:
        done.set(row * in_a_row + tiles.start / BLOCK)
        with tiles.each_run(row, root) as column:
            if wraps:
                end = blocks.end
                runs.each(lambda at, lanes: end.store(at, runs.value(root)))
                blocks.take(runs.length, last=(column + runs.length).equals(tiles.stop))
            else:  # every run starts where a block does
                with code.loop(0, runs.length, BLOCK) as start:
                    count = (runs.length - start).min(BLOCK)
                    blocks.put(lambda at, lanes: runs.value_at(root, start + at, lanes), count)


def _write_sum_of_all(tiles: _Tiles, root: int, mask: int | None) -> None:
    """The sums of the full blocks of all the chosen floats. The tiles must come in order."""
    runs = tiles.runs
    held, done, runs.is_buffered = tiles.counts.field(0), tiles.counts.field(1), True
    blocks = Blocks(runs, tiles.counts.at(LANES, WORD), held, tiles.target, done)
    with tiles.each_row() as row, tiles.each_run(row, root, *([] if mask is None else [mask])):
        end = blocks.end
        if mask is None:
            runs.each(lambda at, lanes: end.store(at, runs.value(root)))
        blocks.take(runs.length if mask is None else _keep(runs, root, mask, end))


def _write_sum_down(tiles: _Tiles, root: int) -> None:
    """The sums of each column's blocks of floats. A tile is at most a run wide."""
    code, runs = tiles.code, tiles.runs
    scratch, zero = code.room(8 * LANES * RUN), code.constant(DOUBLE, 0)
    with tiles.each_row() as row:
        number, rounds = row & (BLOCK - 1), (tiles.rows - (row & -BLOCK)).min(BLOCK) & -LANES
        sums = tiles.target.at(row / BLOCK * tiles.columns + tiles.start, DOUBLE)
        in_a_lane = number < rounds
        totals = in_a_lane.choose(scratch.at((number & (LANES - 1)) * RUN, DOUBLE), sums)
        is_first = number < in_a_lane.choose(LANES, 1)
        with tiles.each_run(row, root) as column:
            part = totals.at(column - tiles.start, DOUBLE)

            def take_in(at: Term, lanes: int) -> None:
                total = is_first.choose(zero, part.load(DOUBLE, at, lanes))
                part.store(at, total + addend(runs, runs.value(root)))

            runs.each(take_in)
        with code.when((number + 1).equals(rounds)), code.loop(0, tiles.stop - tiles.start) as at:
            sums.store(at, in_pairs([scratch.load(DOUBLE, at + n * RUN) for n in range(LANES)]))


def _write_reduce_down(tiles: _Tiles, root: int, spelling: str) -> None:
    runs, kind = tiles.runs, tiles.folded_type(spelling, root)
    nothing = identity(tiles.code, spelling, kind)
    with tiles.each_row() as row, tiles.each_run(row, root) as column:
        totals = tiles.target.at(tiles.band * tiles.columns + column, kind)

        def take_in(at: Term, lanes: int) -> None:
            total = row.equals(tiles.top).choose(nothing, totals.load(kind, at, lanes))
            totals.store(at, runs.apply(spelling, runs.value(root), total))

        runs.each(take_in)


def _write_scan(tiles: _Tiles, root: int, spelling: str) -> None:
    code, runs, kind = tiles.code, tiles.runs, tiles.folded_type(spelling, root)
    with tiles.each_row() as row:
        total = code.variable(identity(code, spelling, kind))
        results = tiles.target.at(row * tiles.columns, kind)
        with code.when(tiles.start > 0):
            total.set(results.load(kind, tiles.start - 1))
        with tiles.each_run(row, root) as column:

            def take_in(at: Term, lanes: int) -> None:
                total.set(runs.apply(spelling, total.get(), runs.value(root)))
                results.store(column + at, total.get())

            runs.each(take_in, 1)


def _keep(runs: Runs, root: int, mask: int, buffer: Term) -> Term:
    """Put a run's chosen items in the buffer, and give their number."""
    code = runs.code
    kept = code.variable(0)

    def keep(at: Term, lanes: int) -> None:
        items, wanted = runs.value(root), runs.value(mask)
        if lanes > 1:
            items = code.intrinsic("experimental.vector.compress", items, wanted, items)
        buffer.store(kept.get(), items)
        kept.set(kept.get() + code.intrinsic("ctpop", wanted.packed().to(WORD)))

    runs.each(keep, 1 if runs.steps[root].type == BIT else 8)
    return kept.get()


def _write_compress(tiles: _Tiles, root: int, mask: int) -> None:
    code, runs = tiles.code, tiles.runs
    kind = runs.steps[root].type
    # Whole groups of lanes are written, so they go to a buffer and not over another tile's items.
    buffer, runs.is_buffered = code.room(8 * (RUN + 8)), True
    with tiles.each_row() as row:
        written = code.variable(tiles.counts.load(WORD, tiles.strip))
        with tiles.each_run(row, root, mask):
            kept = _keep(runs, root, mask, buffer)
            code.copy(tiles.target.at(written.get(), kind), buffer, kept * SIZES[kind])
            written.set(written.get() + kept)


_Write: TypeAlias = Callable[..., None]


class _Launch:
    """A kernel, and the way that the formula's items are cut into tiles for it."""

    def __init__(
        self, env: Context, formula: Formula, write: _Write, *details: object, height: int = 0
    ) -> None:
        """`height` is the least number of rows in a tile; without it, the layout decides."""
        steps, tolerance = tuple(formula.steps), env.ct

        def text() -> str:
            tiles = _Tiles(steps, tolerance)
            write(tiles, *details)
            return module(tiles.code)

        self.env, self.formula = env, formula
        self.items = formula.rows * formula.columns
        self.address = jit.kernel(env, (write, steps, tolerance, details), text, self.items)
        if not height:  # rows that share lines of the cache stay in one tile
            height = 16 if formula.rows > 1 and any(s.kind == "strided" for s in steps) else 1
        self.width = min(formula.columns, max(RUN, PIECE // height))
        self.height = max(height, PIECE // self.width // height * height)
        self.across = -(-formula.columns // self.width)
        self.bands = -(-formula.rows // self.height)

    def run(self, target: Array, counts: Array | int = 0, *, shared: bool = True) -> bool:
        formula = self.formula
        sizes = formula.rows, formula.columns, self.height, self.width, self.across
        pieces = self.bands * self.across
        job = Job(self.address, pieces, *sizes, target, counts, *formula.parameters)
        cost = sum(8 if step.ufunc or step.kind == "pick" else 1 for step in formula.steps)
        return job.run(self.env, self.items * cost, shared=shared)


def _dtype(formula: Formula, root: int, spelling: str = "") -> DType:
    kind = formula.steps[root].type
    return NUMBERS[_folded(spelling, kind) if spelling else kind]


def store(env: Context, formula: Formula, root: int) -> Array | None:
    launch = _Launch(env, formula, _write_store, root)
    if not launch.address:
        return None
    result = fresh((formula.rows, formula.columns), _dtype(formula, root))
    return result if launch.run(result) else None


def _is_float_sum(formula: Formula, root: int, spelling: str) -> bool:
    return spelling == "+" and formula.steps[root].type == DOUBLE


def reduce(env: Context, formula: Formula, root: int, spelling: str) -> Array | None:
    """For each row, the reductions of its successive parts. Those of a float sum are its blocks."""
    # Fewer items than there are lanes are simply added from the left.
    if _is_float_sum(formula, root, spelling) and formula.columns >= LANES:
        launch = _Launch(env, formula, _write_sum, root, formula.wraps)
        across = -(-formula.columns // BLOCK)
    else:
        launch = _Launch(env, formula, _write_reduce, root, spelling, None)
        across = launch.across
    if not launch.address:
        return None
    parts = fresh((formula.rows, across), _dtype(formula, root, spelling))
    return parts if launch.run(parts) else None


def reduce_all(
    env: Context, formula: Formula, root: int, spelling: str, mask: int | None = None
) -> Array | None:
    """As `reduce` on all the rows as one; with `mask`, on the chosen items of them.

    Fewer than two chosen items are left to the interpreter, as no function is applied to them.
    """
    if _is_float_sum(formula, root, spelling) and (mask is not None or formula.rows > 1):
        return _sum_of_all(env, formula, root, mask)
    if mask is None:
        return reduce(env, formula, root, spelling)
    launch = _Launch(env, formula, _write_reduce, root, spelling, mask)
    if not launch.address:
        return None
    parts = fresh((formula.rows, launch.across), _dtype(formula, root, spelling))
    counts = fresh(parts.shape, INT)
    return parts if launch.run(parts, counts) and counts.sum() > 1 else None


def _sum_of_all(env: Context, formula: Formula, root: int, mask: int | None) -> Array | None:
    """On one core, since where a block starts depends on all that came before it."""
    launch = _Launch(env, formula, _write_sum_of_all, root, mask, height=1)
    if not launch.address:
        return None
    sums, state = fresh((launch.items // BLOCK + 1,), FLOAT), np.zeros(LANES + _RUN_AND_BLOCK, INT)
    if not launch.run(sums, state, shared=False):
        return None
    held, done = state[:2].tolist()
    if not done and held < 2:
        return None
    sums[done] = float_sum(state[LANES : LANES + held].view(FLOAT))
    return sums[: done + (held > 0)]


def reduce_down(env: Context, formula: Formula, root: int, spelling: str) -> Array | None:
    """For each column, the reductions of its successive parts."""
    if _is_float_sum(formula, root, spelling):
        launch = _Launch(env, formula, _write_sum_down, root, height=BLOCK)
        bands = -(-formula.rows // BLOCK)
    else:
        launch = _Launch(env, formula, _write_reduce_down, root, spelling, height=2 * BLOCK)
        bands = launch.bands
    if not launch.address:
        return None
    parts = fresh((bands, formula.columns), _dtype(formula, root, spelling))
    return parts.T if launch.run(parts) else None


def scan(env: Context, formula: Formula, root: int, spelling: str) -> Array | None:
    launch = _Launch(env, formula, _write_scan, root, spelling)
    if not launch.address:
        return None
    result = fresh((formula.rows, formula.columns), _dtype(formula, root, spelling))
    return result if launch.run(result, shared=launch.across == 1) else None


def compress(env: Context, formula: Formula, root: int, mask: int) -> Array | None:
    """The chosen items of a formula of one row. A first pass counts them."""
    launch = _Launch(env, formula, _write_compress, root, mask)
    counts = reduce(env, formula, mask, "+")
    if counts is None or not launch.address:
        return None
    ends = np.cumsum(counts)
    result = fresh((int(ends[-1]),), _dtype(formula, root))
    return result if launch.run(result, ends - counts[0]) else None
