"""Declaring the routines and calling them. A program calls them through a table."""

import ctypes
import re
from collections.abc import Callable
from typing import TypeAlias

from interp.native import cpython, jit
from interp.native.ir import POINTER, VOID, Operand, Routine, Term, Unsupported, module

_Write: TypeAlias = Callable[..., "Operand | None"]
_MOST_ROUTINES = 128
ADDRESSES = (ctypes.c_void_p * _MOST_ROUTINES)()  # once they have been loaded
_MARK = " ; a routine of the library"


class _Inside(Routine):
    """One of the library's own, which calls the others by name."""


class Helper:
    def __init__(self, write: _Write, result: str, kinds: tuple[str, ...], is_inline: bool) -> None:
        self.is_inline = is_inline
        self.number = len(_HELPERS)
        self.name = f"{write.__name__}.{self.number}"
        self._write, self._result, self._kinds = write, result, kinds

    def __call__(self, code: Routine, *arguments: Operand) -> Term:
        terms = [code.term(each, kind) for each, kind in zip(arguments, self._kinds, strict=True)]
        if isinstance(code, _Inside):
            return code.call(self._result, self.name, *terms)
        if not cpython.is_as_expected():
            raise Unsupported
        entry = code.constant(POINTER, ctypes.addressof(ADDRESSES)).at(self.number, POINTER)
        target = code.value(POINTER, f"load ptr, {entry}{_MARK}")
        return code.call(self._result, target, *terms)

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


def is_used_in(text: str) -> bool:
    return _MARK in text


def names() -> list[str]:
    return [each.name for each in _HELPERS]


def write() -> str:
    """A module whose entry puts the addresses of the routines in a table."""
    entry = Routine(jit.ENTRY, VOID, [POINTER])
    for each in _HELPERS:
        entry.parameters[0].field(each.number, POINTER).set(Term(entry, POINTER, f"@{each.name}"))
    entry.do("ret void")
    text = module(entry, *(each.routine() for each in _HELPERS))
    return re.sub(r", !tbaa !\d", "", text)  # here one word may be both an item and in a record
