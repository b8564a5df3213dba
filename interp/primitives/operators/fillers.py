"""Trying an operand on fillers, which is how an operator learns the form of an empty result.

A program must not notice the trial, so it is made only with a function that has no effects.
"""

from functools import singledispatch

from interp.errors import EliError
from interp.primitives.operators.derived import Derived, Steps
from interp.primitives.table import Call, Function, Primitive
from interp.values.context import Context
from interp.values.model import Value, zeroed

# Roll and deal move the seed, and `do` runs a query.
_WITH_EFFECTS = frozenset({"?.", "do"})
_PLAIN_SYSTEM_NAMES = frozenset({"[]UCS", "[]trim"})


@singledispatch
def is_harmless(function: Function, env: Context, valence: int) -> bool:
    """Whether a call surely does nothing but give a result. The runtime adds defined functions."""
    return False


@is_harmless.register
def _primitive(function: Primitive, env: Context, valence: int) -> bool:
    form, spelling = function.forms.get(valence), function.spelling
    if spelling.startswith("[]"):
        return spelling in _PLAIN_SYSTEM_NAMES
    return form is not None and form.direct and spelling not in _WITH_EFFECTS


@is_harmless.register
def _derived(function: Derived, env: Context, valence: int) -> bool:
    inner = valence if function.keeps_valence else 2
    return all(is_harmless(operand, env, inner) for operand in function.operands)


@singledispatch
def gives_result(function: Function) -> bool:
    """False for a function whose header has no result."""
    return True


def trial(env: Context, function: Function, left: Value | None, right: Value) -> Steps:
    """The function's result, or 0 if it fails or may not be tried."""
    if not is_harmless(function, env, 1 if left is None else 2):
        return 0
    try:
        if function.direct:
            return function.apply(env, left, right)
        result = yield Call(function, left, right, guarded=True)
    except (EliError, FloatingPointError):
        return 0
    return 0 if result is None else result


def filler_result(env: Context, function: Function, left: Value | None, right: Value) -> Steps:
    """The filler of an empty array whose items would have been made by this call."""
    return zeroed((yield from trial(env, function, left, right)))
