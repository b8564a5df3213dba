"""`%` as it works in a query's own text, where dividing by zero gives a missing value."""

import numpy as np

from interp.primitives.scalar.arithmetic import divide, numeric
from interp.primitives.scalar.dispatch import paired_items
from interp.primitives.table import FUNCTIONS, Form, Primitive
from interp.values.coerce import conform
from interp.values.context import Context
from interp.values.kinds import Array
from interp.values.model import List, Value, as_array, from_array, make_list

_USUAL = FUNCTIONS["%"]


def _zeros_missing(divisors: Array) -> Array:
    divisors = numeric(divisors)
    if np.count_nonzero(divisors) == divisors.size:
        return divisors
    return np.where(divisors == 0, np.nan, divisors)


def _quotient(env: Context, left: Value, right: Value) -> Value:
    if isinstance(left, List) or isinstance(right, List):
        a, b, shape = conform(as_array(left), as_array(right))
        if a.size and b.size:
            env.poll()
            pairs = paired_items(left, right, shape)
            return make_list([DIVIDE.dyadic(env, *pair) for pair in pairs], shape)
    elif as_array(right).size and as_array(left).size:
        right = from_array(_zeros_missing(as_array(right)))
    return _USUAL.dyadic(env, left, right)


DIVIDE = Primitive("%")
DIVIDE.forms = {
    1: Form(
        _USUAL.form(1).entry,
        lambda env, right: _quotient(env, 1, right),
        kernel=lambda env, b: divide(env, np.array(1), _zeros_missing(b)),
    ),
    2: Form(
        _USUAL.form(2).entry,
        _quotient,
        identity=_USUAL.form(2).identity,
        kernel=lambda env, a, b: divide(env, a, _zeros_missing(b)),
    ),
}
# An inner product is compiled from the spellings of its functions, so there `%` goes by another.
DIVIDE_IN_PRODUCTS = Primitive("(%)")
DIVIDE_IN_PRODUCTS.forms = DIVIDE.forms
