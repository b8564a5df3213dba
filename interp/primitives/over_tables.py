"""Operators on dictionaries, tables and enumerations."""

from typing import TYPE_CHECKING

from interp.primitives.table import Task
from interp.values.context import Context
from interp.values.model import Value

if TYPE_CHECKING:
    from interp.primitives.derived import Derived


def over_collections(env: Context, function: "Derived", left: Value | None, right: Value) -> Task:
    return function.on_arrays(env, left, right)
