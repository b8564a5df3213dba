"""Declaring the routines and calling them. Each is compiled once, when a program first needs it."""

import ctypes
import re
from collections.abc import Callable
from functools import cached_property, partial
from typing import TypeAlias

from interp.native import cpython, jit
from interp.native.ir import POINTER, VOID, Operand, Routine, Term, Unsupported, module
from interp.values.context import Context

_Write: TypeAlias = Callable[..., "Operand | None"]
_MOST_ROUTINES = 128
_ADDRESSES = (ctypes.c_void_p * _MOST_ROUTINES)()  # of those that have been compiled


class _Inside(Routine):
    """One of the library's own, which calls the others by name."""

    def __init__(self, name: str, result: str, kinds: tuple[str, ...], traits: str) -> None:
        super().__init__(name, result, kinds, traits)
        self.callees: set[Helper] = set()


class Helper:
    def __init__(self, write: _Write, result: str, kinds: tuple[str, ...], is_inline: bool) -> None:
        self.is_inline = is_inline
        self.number = len(_HELPERS)
        self.name = f"{write.__name__}.{self.number}"
        self._write, self._result, self._kinds = write, result, kinds

    def __call__(self, code: Routine, *arguments: Operand) -> Term:
        terms = [code.term(each, kind) for each, kind in zip(arguments, self._kinds, strict=True)]
        if isinstance(code, _Inside):
            code.callees.add(self)
            return code.call(self._result, self.name, *terms)
        if not cpython.is_as_expected():
            raise Unsupported
        entry = code.constant(POINTER, ctypes.addressof(_ADDRESSES) + 8 * self.number)
        target = code.value(POINTER, f"load ptr, {entry} ; routine {self.number}")
        return code.call(self._result, target, *terms)

    @cached_property
    def routine(self) -> _Inside:
        code = _Inside(
            self.name, self._result, self._kinds, "alwaysinline" if self.is_inline else "noinline"
        )
        code.give(self._write(code, *code.parameters))
        code.do("unreachable")
        return code


_HELPERS: list[Helper] = []


def helper(result: str, *kinds: str, inline: bool = False) -> Callable[[_Write], Helper]:
    """A decorator for what writes a routine. It takes the code, and gives the last result."""

    def register(write: _Write) -> Helper:
        _HELPERS.append(Helper(write, result, kinds, inline))
        return _HELPERS[-1]

    return register


class Needs:
    """The routines that a program calls."""

    def __init__(self, text: str) -> None:
        used = set(map(int, re.findall(r" ; routine (\d+)", text)))
        self._missing = tuple(sorted(number for number in used if not _ADDRESSES[number]))

    def are_met(self, env: Context) -> bool:
        if self._missing:
            address = jit.address(
                env, (_write, self._missing), partial(_write, self._missing), 1, permanent=True
            )
            if not address:
                return False
            ctypes.CFUNCTYPE(None, ctypes.c_void_p)(address)(_ADDRESSES)
            self._missing = ()
        return True

    @property
    def are_on_their_way(self) -> bool:
        return jit.is_compiling((_write, self._missing))


def _write(numbers: tuple[int, ...]) -> str:
    """A module whose entry puts the addresses of these routines in a table."""
    waiting, routines = [_HELPERS[each] for each in numbers], dict[Helper, Routine]()
    compiled = {}
    while waiting:
        if _ADDRESSES[(each := waiting.pop()).number]:
            compiled[each.name] = f"inttoptr (i64 {_ADDRESSES[each.number]} to ptr)"
        elif each not in routines:
            routines[each] = each.routine
            waiting += each.routine.callees
    entry = Routine(jit.ENTRY, VOID, [POINTER])
    for each in routines:
        if each.number in numbers or not each.is_inline:
            entry.parameters[0].field(each.number, POINTER).set(
                Term(entry, POINTER, f"@{each.name}")
            )
    entry.do("ret void")
    text = re.sub(
        r"@([\w.]+)", lambda name: compiled.get(name[1], name[0]), module(entry, *routines.values())
    )
    return re.sub(r", !tbaa !\d", "", text)  # here one word may be both an item and in a record
