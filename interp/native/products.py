"""The inner product of any two scalar functions, with a strip of the result held in registers."""

import numpy as np

from interp.native import jit
from interp.native.buffers import fresh
from interp.native.formulas import Runs
from interp.native.ir import BIT, DOUBLE, NUMBERS, POINTER, TYPES, Term, module
from interp.native.jobs import PIECE, Job, Kernel
from interp.native.scalars import Argument, outcome
from interp.native.sums import LONGEST_SUM, sum_of
from interp.values.context import Context
from interp.values.kinds import REAL, Array


def _write(reducer: str, pairer: str, left: str, right: str, kind: str, tolerance: float) -> str:
    code = Kernel()
    a, b, result = (code.parameter(POINTER) for _ in range(3))
    rows, length, columns, height = (code.parameter() for _ in range(4))
    scalars = Runs(code, tolerance, [], columns)
    is_float_sum = reducer == "+" and kind == DOUBLE

    def strip(row: Term, column: Term, lanes: int) -> None:
        def pair(at: Term) -> Term:
            mine = a.load(left, row * length + at).spread(lanes)
            return scalars.apply(pairer, mine, b.load(right, at * columns + column, lanes))

        if is_float_sum:
            result.store(row * columns + column, sum_of(scalars, length, pair, lanes))
            return
        last = pair(length - 1)
        total = code.variable(scalars.truth(last) if kind == BIT else last.to(kind))
        scalars.check()
        with code.loop(2, length + 1) as back:  # from the right, as reduce goes
            total.set(scalars.apply(reducer, pair(length - back), total.get()))
            scalars.check()
        result.store(row * columns + column, total.get())

    with code.pieces() as piece:
        top, start = piece * height, code.constant(columns.type, 0)
        for lanes in (8, 1) if is_float_sum else (32, 8, 1):
            stop = columns & -lanes
            with (
                code.loop(start, stop, lanes) as column,
                code.loop(top, (top + height).min(rows)) as row,
            ):
                strip(row, column, lanes)
            start = stop
    return module(code)


def inner(env: Context, reducer: str, pairer: str, a: Array, b: Array) -> Array | None:
    """The product of two matrices, or None if it is left to NumPy."""
    (rows, length), columns = a.shape, b.shape[1]
    work = a.size * columns
    if work < jit.POLICY.large or length < 2 or not {a.dtype, b.dtype} <= REAL:
        return None
    paired = outcome(pairer, Argument(TYPES[a.dtype]), Argument(TYPES[b.dtype]))
    folded = paired and outcome(reducer, Argument(paired.type), Argument(paired.type))
    # The last pair starts the total, so the total's type must hold it exactly.
    if not (paired and folded) or (folded.type != paired.type and paired.type != BIT):
        return None
    if folded != outcome(reducer, Argument(paired.type), Argument(folded.type)):
        return None
    if b.size > 1 << 26:  # one row would be too long between two looks for Stop
        return None
    if reducer == "+" and folded.type == DOUBLE and length > LONGEST_SUM:
        return None
    key = reducer, pairer, TYPES[a.dtype], TYPES[b.dtype], folded.type, env.ct
    address = jit.kernel(env, (_write, key), lambda: _write(*key), work)
    if not address:
        return None
    result = fresh((rows, columns), NUMBERS[folded.type])
    height = max(1, 32 * PIECE // b.size)
    matrices = np.ascontiguousarray(a), np.ascontiguousarray(b), result
    job = Job(address, -(-rows // height), *matrices, rows, length, columns, height)
    return result if job.run(env, work) else None
