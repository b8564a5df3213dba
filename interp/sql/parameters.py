"""ELI values as the parameters of a query."""

import datetime
import math

import numpy as np

from interp.errors import EliError
from interp.values.context import Context
from interp.values.kinds import CHAR, NUMBERS, SYMBOL, TEMPORAL
from interp.values.model import (
    Collection,
    List,
    Value,
    as_array,
    items_of,
    shape_of,
    text_of,
    type_name,
)
from interp.values.symbols import spelling_of
from interp.values.tables import decoded


def parameter(env: Context, value: Value) -> object:
    """A missing value is NULL, and a vector is a list, as for `x IN ?`."""
    value = decoded(env, value)
    if isinstance(value, Collection | complex) or len(shape_of(value)) > 1:
        raise EliError(
            "domain error",
            f"a value for ? is a real number, a text, a date, a time or a vector of them, "
            f"not this {type_name(value)}",
        )
    array = as_array(value)
    if array.dtype == CHAR:
        return checked_text(text_of(array))
    if isinstance(value, List) or array.ndim:
        return [parameter(env, item) for item in items_of(value)]
    if array.dtype == SYMBOL:
        return checked_text(spelling_of(array.item())) or None
    if array.dtype in NUMBERS:
        # 0 and 1 are booleans in ELI, and Spark would not compare those with a number.
        return None if math.isnan(array.item()) else array.item() + 0
    if array.dtype not in TEMPORAL or np.isnat(array):
        return None
    moment = array.item()
    if isinstance(moment, int):
        raise EliError("domain error", "a date for ? must lie after the year 0000")
    is_time = isinstance(moment, datetime.timedelta)
    return (datetime.datetime.min + moment).time() if is_time else moment


def checked_text(text: str) -> str:
    try:
        text.encode()
    except UnicodeError:
        raise EliError("domain error", "SQL cannot hold text with half a surrogate pair") from None
    return text
