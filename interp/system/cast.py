"""`cast`. What does the work is imported on first use."""

from functools import cache
from types import ModuleType

from interp.primitives.table import dyadic
from interp.values.context import Context
from interp.values.model import Value


@cache
def _casting() -> ModuleType:
    from interp.tablefiles.cells import casting

    return casting


@dyadic(
    "cast",
    "convert or parse",
    "",
    "Converts to the type on the left: `integer `float `symbol `text `month `date `datetime "
    "`minute `second or `time. Text that does not parse gives a missing value, and is never run.",
    "`float cast ('2.5';'1,200';'none')",
)
def cast(env: Context, left: Value, right: Value) -> Value:
    result: Value = _casting().cast(env, left, right)
    return result
