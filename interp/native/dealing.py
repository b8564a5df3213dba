"""A dense deal, which throws away most of its draws and so is best done one draw at a time."""

import numpy as np

from interp.native import jit
from interp.native.ir import BIT, POINTER, module
from interp.native.jobs import PIECE, Job, Kernel
from interp.values.context import Context
from interp.values.kinds import Array

_SEED = 0  # the parameter that the kernel reports in


def _write(multiplier: int, modulus: int) -> str:
    """Draws until the hand is full, and then ends the job by failing."""
    code = Kernel()
    seed, done = code.cell(), code.cell()
    dealt, seen = code.parameter(POINTER), code.parameter(POINTER)
    count, limit = code.parameter(), code.parameter()
    with code.pieces(), code.loop(0, PIECE):
        code.unless(done.get() < count, code.failure)
        seed.set(link := (seed.get() * multiplier).binary("urem", modulus))
        draw = (link * limit).binary("udiv", modulus)
        dealt.store(done.get(), draw)
        done.set(done.get() + (~seen.load(BIT, draw)).to(draw.type))
        seen.store(draw, code.constant(BIT, 1))
    return module(code)


def deal(env: Context, dealt: Array, limit: int, multiplier: int, modulus: int) -> int | None:
    """Fill `dealt` with distinct offsets below `limit`, and give the generator's next seed."""
    if not jit.POLICY.large <= dealt.size <= limit < modulus:
        return None
    key = _write, multiplier, modulus
    address = jit.kernel(env, key, lambda: _write(multiplier, modulus), 8 * dealt.size)
    if not address:
        return None
    pieces = modulus // PIECE + 2  # the generator's whole cycle, which draws every offset
    job = Job(address, pieces, env.rl, 0, dealt, np.zeros(limit, bool), dealt.size, limit)
    job.run(env, 8 * PIECE * pieces, shared=False)
    return job[_SEED]
