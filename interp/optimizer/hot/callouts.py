"""The interpreter's own functions, made fit to be called from native code.

One raises an exception, or gives None, if it fails or needs the workspace's variables. Native
code then leaves, and the interpreter runs the whole statement.
"""

from collections.abc import Callable, Sequence
from functools import partial

from interp.errors import EliError
from interp.primitives import indexing
from interp.primitives.in_place import is_private
from interp.primitives.table import FUNCTIONS
from interp.runtime.workspace import Workspace
from interp.syntax import tree
from interp.values.context import Context
from interp.values.model import Value, shape_of

Callout = Callable[..., Value | None]
_MOST_COPIED = 256  # items of a value that is changed where the change may have to be undone


class Apart(Context):
    """The settings, with no way to the variables: native code has the current ones."""

    def __init__(self, ws: Workspace, origin: int) -> None:
        super().__init__()
        self._ws, self.io, self.ct = ws, origin, ws.ct

    def poll(self) -> None:
        self._ws.poll()

    def lookup(self, name: str) -> Value | None:
        raise EliError("value error", f"native code does not look up {name}")

    def hint(self, text: str) -> None:
        if self._ws.wants_hints:
            raise EliError("domain error", "native code gives no hints")

    def callout(self, work: Callable[..., Value | None]) -> Callout:
        """`work` takes this and the values."""
        return partial(work, self)

    def follow(self) -> None:
        """Take on the settings that native code is not written for."""
        self.pp, self.boxed = self._ws.pp, self._ws.boxed


def changing(work: Callable[..., Value]) -> Callable[..., Value | None]:
    """`work` takes the settings, a variable's value, other values, and whether that is owned."""

    def change(
        env: Context, is_alone: bool, is_logged: bool, old: Value, *others: Value
    ) -> Value | None:
        if is_logged and max(shape_of(old), default=0) > _MOST_COPIED:
            return None
        return work(env, old, *others, owned=is_alone and not is_logged and is_private(old))

    return change


def path_of(selectors: Sequence[tree.Selector], given: Sequence[Value]) -> list[indexing.Step]:
    """`given` has the subscripts that are not left out, from the left."""
    values = iter(given)
    return [
        step.name
        if isinstance(step, tree.Attribute)
        else [next(values) if part else None for part in step.subscripts]
        for step in selectors
    ]


def followed(env: Context, value: Value, path: Sequence[indexing.Step]) -> Value:
    for step in path:
        if isinstance(step, str):
            value = indexing.attribute(env, value, step)
        else:
            value = indexing.index(env, value, step)
    return value


def amending(selectors: Sequence[tree.Selector], *, joins: bool) -> Callable[..., Value | None]:
    """`v[i]<-new`, or with `joins`, `v[i]<-v[i],new`."""

    def amend(env: Context, old: Value, new: Value, *given: Value, owned: bool) -> Value:
        path = path_of(selectors, given)
        new = FUNCTIONS[","].dyadic(env, followed(env, old, path), new) if joins else new
        return indexing.amend_path(env, old, path, new, owned=owned)

    return changing(amend)
