"""Where an operator goes when an argument is a dictionary, a table or an enumeration."""

from functools import singledispatch
from typing import TYPE_CHECKING, Any

from interp.primitives.table import Task
from interp.values.context import Context
from interp.values.model import Collection, Value
from interp.values.tables import decoded

if TYPE_CHECKING:
    from interp.primitives.derived import Derived


def over_collections(env: Context, function: "Derived", left: Value | None, right: Value) -> Task:
    left, right = None if left is None else decoded(env, left), decoded(env, right)
    if isinstance(left, Collection) or isinstance(right, Collection):
        return operator_rule(function, env, left, right)
    return function.on_arrays(env, left, right)


@singledispatch
def operator_rule(function: Any, env: Context, left: Value | None, right: Value) -> Task:
    """The operators that give dictionaries and tables a meaning register it here, by class."""
    task: Task = function.on_arrays(env, left, right)
    return task
