"""Not, and, or, nand and nor."""

import numpy as np

from interp.native.ir import Term
from interp.native.scalars import Scalars, machine_code
from interp.primitives.scalar.dispatch import ARGUMENTS, Shortcut, scalar_dyadic, scalar_monadic
from interp.values.coerce import booleans
from interp.values.context import Context
from interp.values.kinds import (
    Array,
)


@scalar_monadic(
    "~",
    "not",
    "~",
    "Turns 0 into 1 and 1 into 0.",
    "~1 0",
    lambda b, env: not b if b in (0, 1) else None,
)
def logical_not(env: Context, b: Array) -> Array:
    return ~booleans(env, b, "the argument")


@machine_code("~", 1)
def _not_code(s: Scalars, b: Term) -> Term:
    return ~s.truth(b)


def _truth_table(*results: bool) -> Shortcut:
    table = dict(zip([(0, 0), (0, 1), (1, 0), (1, 1)], results, strict=True))
    return lambda a, b, tolerance: table.get((a, b))


@scalar_dyadic(
    "^",
    "and",
    "∧",
    "1 where both arguments are 1.",
    "0 0 1 1^0 1 0 1",
    True,
    _truth_table(False, False, False, True),
)
def logical_and(env: Context, a: Array, b: Array) -> Array:
    return np.asarray(booleans(env, a, ARGUMENTS) & booleans(env, b, ARGUMENTS))


@machine_code("^", 2, checks=True)
def _and_code(s: Scalars, a: Term, b: Term) -> Term:
    return s.truth(a) & s.truth(b)


@scalar_dyadic(
    "&",
    "or",
    "∨",
    "1 where either argument is 1.",
    "0 0 1 1&0 1 0 1",
    False,
    _truth_table(False, True, True, True),
)
def logical_or(env: Context, a: Array, b: Array) -> Array:
    return np.asarray(booleans(env, a, ARGUMENTS) | booleans(env, b, ARGUMENTS))


@machine_code("&", 2, checks=True)
def _or_code(s: Scalars, a: Term, b: Term) -> Term:
    return s.truth(a) | s.truth(b)


@scalar_dyadic("~^", "nand", "⍲", "0 where both arguments are 1.", "0 0 1 1~^0 1 0 1")
def nand(env: Context, a: Array, b: Array) -> Array:
    return ~logical_and(env, a, b)


@machine_code("~^", 2, checks=True)
def _nand_code(s: Scalars, a: Term, b: Term) -> Term:
    return ~_and_code(s, a, b)


@scalar_dyadic("~&", "nor", "⍱", "0 where either argument is 1.", "0 0 1 1~&0 1 0 1")
def nor(env: Context, a: Array, b: Array) -> Array:
    return ~logical_or(env, a, b)


@machine_code("~&", 2, checks=True)
def _nor_code(s: Scalars, a: Term, b: Term) -> Term:
    return ~_or_code(s, a, b)
