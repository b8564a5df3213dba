"""Roll and deal, on the original ELI's generator, so that old programs give their old numbers."""

import numpy as np

from interp.errors import EliError
from interp.native import dealing
from interp.primitives.scalar.dispatch import scalar_monadic
from interp.primitives.table import dyadic
from interp.values.coerce import integer, integers
from interp.values.context import Context
from interp.values.kinds import INT, Array
from interp.values.limits import reserve
from interp.values.model import Value

MODULUS = 2**31 - 1
MULTIPLIER = 16807
_BLOCK = 1 << 15
_BETWEEN_POLLS = 1 << 18  # rolls


def _links(seed: int, count: int) -> Array:
    """The next `count` values of `[]RL`. A run times a power of the multiplier is another."""
    links = np.empty(count, INT)
    links[:1] = seed * MULTIPLIER % MODULUS
    done = 1
    while done < count:
        gap = min(done, _BLOCK)
        size = min(gap, count - done)
        earlier = links[done - gap : done - gap + size]
        products = earlier * pow(MULTIPLIER, gap, MODULUS)
        links[done : done + size] = products - products // MODULUS * MODULUS  # faster than %
        done += size
    return links


def _scaled(links: Array, limits: Array | int) -> Array:
    """The floor of limit*link%MODULUS, in two parts so that nothing overflows."""
    if np.max(limits, initial=0) <= MODULUS:
        return np.asarray(links * limits // MODULUS)
    return np.asarray(limits // MODULUS * links + limits % MODULUS * links // MODULUS)


def _roll_one(b: float, env: Context) -> int | None:
    if type(b) is not int or b < 1:
        return None
    env.rl = env.rl * MULTIPLIER % MODULUS
    return env.rl * b // MODULUS + env.io


@scalar_monadic(
    "?.", "roll", "?", "A random integer from the first n indices.", "?.6 6 6", _roll_one
)
def roll(env: Context, b: Array) -> Array:
    limits = integers(env, b, "the argument")
    if not limits.size:
        return limits
    if limits.min() < 1:
        raise EliError("domain error", "the argument must be at least 1")
    flat, rolled, seed = limits.reshape(-1), np.empty(limits.size, INT), env.rl
    for start in range(0, flat.size, _BETWEEN_POLLS):
        env.poll()
        block = flat[start : start + _BETWEEN_POLLS]
        links = _links(seed, block.size)
        np.add(_scaled(links, block), env.io, out=rolled[start : start + block.size])
        seed = int(links[-1])
    env.rl = seed
    return rolled.reshape(limits.shape)


@dyadic("?.", "deal", "?", "Picks y distinct random integers from the first x indices.", "3?.10")
def deal(env: Context, left: Value, right: Value) -> Value:
    count, limit = integer(env, left, "the left side"), integer(env, right, "the right side")
    if not 0 <= count <= limit:
        raise EliError("domain error", "the left side must lie between 0 and the right side")
    reserve((count,), 48)
    dealt = np.empty(count, INT)
    dense = limit <= 32 * count
    if dense and (last := dealing.deal(env, dealt, limit, MULTIPLIER, MODULUS)):
        env.rl = last
        return dealt + env.io
    # In a sparse deal repeats are rare, so a look through the dealt numbers is cheap enough.
    seen = np.zeros(limit, bool) if dense else None
    done, seed = 0, env.rl
    while done < count:
        env.poll()
        links = _links(seed, min(1 << 20, (count - done) * limit // (limit - done) + 16))
        draws = _scaled(links, limit)
        fresh = np.flatnonzero(~(np.isin(draws, dealt[:done]) if seen is None else seen[draws]))
        fresh = fresh[np.sort(np.unique(draws[fresh], return_index=True)[1])][: count - done]
        dealt[done : done + fresh.size] = draws[fresh]
        if seen is not None:
            seen[draws[fresh]] = True
        done += fresh.size
        seed = int(links[fresh[-1] if done == count else -1])
    env.rl = seed
    return dealt + env.io
