"""Keeps the variables of a session and of a Python namespace the same."""

import contextlib
import io
import sys
from typing import Any, NamedTuple

import numpy as np

from interp import EliError, Session
from interp.syntax.lexer import is_name, words_in
from interp.values.foreign import to_python
from interp.values.model import Value


class _Shared(NamedTuple):
    value: Value  # holding it keeps ELI from changing it in place, so identity tells of a change
    is_ours: bool  # whether it was made in ELI


class SharedVariables:
    def __init__(self, session: Session, namespace: dict[str, Any]) -> None:
        self._session, self._namespace = session, namespace
        self._shared: dict[str, _Shared] = {}
        self.refused: dict[str, str] = {}  # why a name that was wanted has no value in ELI

    def take(self, code: str) -> None:
        """Copy from Python what the code may use. All is read anew, as Python changes in place."""
        session, self.refused = self._session, {}
        functions = {info.name for info in session.functions()}
        wanted, unread = set[str](), [code]
        while unread:  # words in quotes count too, since queries and executed text are there
            words = {word.text for word in words_in(unread.pop())} - wanted
            wanted |= words
            unread += map(session.source, words & functions)
        # One that is shared already can be reached without its name, as by a foreign key.
        for name in sorted((wanted | self._shared.keys()) - functions):
            if name in self._namespace and is_name(name):
                with contextlib.redirect_stderr(sys.stderr if name in wanted else io.StringIO()):
                    self._take(name, self._namespace[name])  # with notes, if the cell names it
            elif name in self._shared:
                self._forget(name)

    def _take(self, name: str, given: object) -> None:
        shared, ws = self._shared.get(name), self._session.workspace
        # Python has no keyed tables or single symbols, so the way back would lose them.
        with contextlib.suppress(EliError), self._session.running():
            if shared and shared.is_ours and _same(given, to_python(ws, shared.value)):
                return
        try:
            self._session[name] = given
        except EliError as error:
            self.refused[name] = error.message
            self._forget(name)
        else:
            self._shared[name] = _Shared(self._session.value(name), is_ours=False)

    def _forget(self, name: str) -> None:
        if self._shared.pop(name, None):
            with self._session.action(f"Erasure of {name}"):
                self._session.workspace.erase(name)

    def give(self) -> None:
        """Copy to Python what ELI has assigned, and delete there what it made and has erased."""
        session = self._session
        values = session.workspace.names.variables()
        for name in self._shared.keys() - values.keys():
            if self._shared.pop(name).is_ours:
                self._namespace.pop(name, None)
        for name, value in values.items():
            if name in self._shared and self._shared[name].value is value:
                continue
            try:
                self._namespace[name] = session[name]
            except EliError as error:
                self._namespace.pop(name, None)  # or its old value would pass for the new one
                self._shared.pop(name, None)
                session.workspace.host.note(f"Python does not get {name}: {error.message}")
            else:
                self._shared[name] = _Shared(value, is_ours=True)


def _same(a: Any, b: Any) -> bool:
    """`b` has come from ELI."""
    if type(a) is not type(b):
        return False
    if isinstance(b, dict):
        return list(a) == list(b) and all(map(_same, a.values(), b.values()))
    if isinstance(b, list):
        return len(a) == len(b) and all(map(_same, a, b))
    if isinstance(b, np.ndarray) and b.dtype == object:
        return bool(a.shape == b.shape) and all(map(_same, a.flat, b.flat))
    if isinstance(b, np.ndarray | np.generic):  # by their bits, so that a gap equals a gap
        return bool((a.dtype, a.shape, a.tobytes()) == (b.dtype, b.shape, b.tobytes()))
    return bool(a == b or (a != a and b != b))
