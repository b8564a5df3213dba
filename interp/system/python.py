"""`[]py`, which calls a Python function."""

from collections.abc import Iterator, Set, ValuesView
from functools import partial
from typing import Any

import numpy as np

from interp.errors import EliError
from interp.primitives.table import Task, dyadic
from interp.runtime.workspace import Workspace
from interp.values import coerce
from interp.values.foreign import from_python, to_python
from interp.values.model import List, Value, items_of, shape_of
from interp.values.tables import Dictionary

# `statistics` rounds the mean of NumPy's integers to an integer, and `json` refuses them.
_WANT_LISTS = ("statistics.", "json.")


@dyadic(
    "[]py",
    "call python",
    "",
    "Calls the Python function named on the left. A list gives one argument for each item. For "
    "keyword arguments, the left side is (name;dictionary).",
    "'math.gcd' []py (12;18)",
    direct=False,  # a function that returns None gives no result
)
def call_python(ws: Workspace, left: Value, right: Value) -> Task:
    from interp.runtime.python_calls import call_by_name

    name, keywords = _target(ws, left)
    is_several = isinstance(right, List) and len(shape_of(right)) == 1
    passed = partial(_passed, as_lists=name.startswith(_WANT_LISTS))
    arguments = [passed(to_python(ws, x)) for x in (items_of(right) if is_several else [right])]
    folders = [*(script.parent for script in ws.folders.scripts[-1:]), ws.folders.folder]
    result = call_by_name(ws, name, arguments, passed(keywords), folders, _gathered)
    yield from ()
    if result is None:
        return None
    try:
        return from_python(ws, result)
    except EliError as error:
        raise EliError(
            "domain error", f"the result of {name} cannot be used: {error.message}"
        ) from None
    except (TypeError, ValueError, OverflowError, RuntimeError):  # NumPy makes no array of it
        kind = type(result).__name__
        raise EliError("domain error", f"ELI has no value like the {kind} from {name}") from None


def _target(ws: Workspace, left: Value) -> tuple[str, dict[str, Any]]:
    keywords: Any = {}
    if isinstance(left, List):
        items = items_of(left)
        if len(items) == 2 and isinstance(items[1], Dictionary):
            left, keywords = items[0], to_python(ws, items[1])
        else:
            keywords = None
    if keywords is None or not all(isinstance(key, str) for key in keywords):
        raise EliError(
            "domain error", "the left side is a name, or (name;keywords) with a dictionary of names"
        )
    name = coerce.text(left, "the name of a Python function").strip()
    if not all(part.isidentifier() for part in name.split(".")):
        raise EliError("domain error", f"'{name}' is not a dotted name, such as math.sqrt")
    return name, keywords


def _passed(given: Any, *, as_lists: bool) -> Any:
    """A typed 0 or 1 is a boolean in ELI, and NumPy would not count with it as with a number."""
    if isinstance(given, bool):
        return int(given)
    if isinstance(given, list):
        return [_passed(item, as_lists=as_lists) for item in given]
    if isinstance(given, dict):
        return {
            int(key) if isinstance(key, bool) else key: _passed(item, as_lists=as_lists)
            for key, item in given.items()
        }
    if isinstance(given, np.ndarray):
        array = given.astype(np.int64) if given.dtype == bool else given
        return _passed(array.tolist(), as_lists=True) if as_lists else array
    return given


def _gathered(result: object) -> object:
    """Taking an iterator's items runs Python code too, so it is done as part of the call."""
    if isinstance(result, Iterator | Set | ValuesView):
        return [item for item in result]  # noqa: C416 - unlike list(), it can be stopped
    return result
