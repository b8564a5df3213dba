"""Several texts as one program: where each name stands, and which of those are one variable.

Scope is dynamic, so a name that a function does not make local may be a local of its callers.
"""

import functools
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from interp.analysis.uses import Kind, UnitNames, Use, names_of
from interp.errors import EliError
from interp.syntax.lexer import Token
from interp.syntax.parser import parse
from interp.syntax.reader import Unit, read_units
from interp.syntax.resolve import IMPLIED, Home, Role, Scope, is_builtin
from interp.syntax.script_functions import Cached
from interp.syntax.tree import Node
from interp.values.graphs import closure

# A function, by its text's number, its first line and its scope. None is all that is outside any.
Owner = tuple[int, int, Scope] | None


class Variable(NamedTuple):
    """The uses that must all have the same name. It may as well be a function or a label."""

    uses: list[Use]
    owners: set[Owner]

    @property
    def is_global(self) -> bool:
        return None in self.owners


@Cached
def _units_of(script: str) -> list[Unit]:
    return read_units(script.split("\n"), with_open=True)[0]


class Program:
    """A part of a text is read only once a name is asked for that it may hold."""

    def __init__(
        self,
        texts: Sequence[str],
        known: Mapping[str, Role] | None = None,
        only: Mapping[int, Collection[str]] | None = None,
    ) -> None:
        """`known` names exist already. Of a text in `only`, just those names are copied."""
        self.texts, self._known, self._only = texts, known or {}, only or {}
        self._unread: dict[int, list[Unit] | None] = dict.fromkeys(range(len(texts)))
        self._read: dict[str, list[tuple[int, int, UnitNames]]] = defaultdict(list)
        self.is_local_somewhere = functools.cache(self._is_local_somewhere)
        self.found = functools.cache(self._found)
        self.uses = functools.cache(self._uses)
        self._hiders = functools.cache(self._hiders_of)

    def _read_units(self, number: int, name: str) -> None:
        """Those of one text in which a name may stand."""
        units, self._unread[number] = self._unread[number], (left := list[Unit]())
        for unit in _units_of(self.texts[number]) if units is None else units:
            if name not in "\n".join(unit.lines):
                left.append(unit)
                continue
            part = number, unit.first_line - 1, names_of(unit)
            for each in part[2].by_name:
                self._read[each].append(part)

    def _written(self, name: str) -> Iterator[Use]:
        for number, text in enumerate(self.texts):
            if self._unread[number] != [] and name in text:
                self._read_units(number, name)
        for number, first, names in sorted(self._read[name], key=lambda each: each[:2]):
            yield from names.uses(name, number, first)

    def _found(self, name: str) -> Role:
        """What the global is, or may come to be."""
        role = self._known.get(name, Role.UNDEFINED)
        for use in self._written(name):
            if use.scope.home(name) is Home.GLOBAL and name in self._only.get(use.text, [name]):
                if use.kind is Kind.DEFINITION:
                    role = Role.NILADIC if use.is_niladic else Role.FUNCTION
                elif use.kind is Kind.ASSIGNMENT and role is Role.UNDEFINED:
                    role = Role.VARIABLE
        return role

    def names_in(self, text: int) -> set[str]:
        self._read_units(text, "")
        return {name for name, found in self._read.items() if any(x[0] == text for x in found)}

    @functools.cached_property
    def globals(self) -> list[str]:
        for number in range(len(self.texts)):
            self._read_units(number, "")
        names = {*self._known, *self._read}
        return sorted(name for name in names if self.found(name) is not Role.UNDEFINED)

    def role(self, scope: Scope, name: str) -> Role:
        return scope.bind(name, self.found(name)).role

    def _uses(self, name: str, *, with_locals: bool = True) -> list[Use]:
        """In the order of the texts, each with its home."""
        found, scopes = self.found(name), self._scopes(name)
        if found is Role.UNDEFINED and any(each.home(name) is Home.LOCAL for each in scopes):
            found = Role.VARIABLE  # to a callee, perhaps

        def home(use: Use) -> Home:
            if use.kind is Kind.COLUMN:
                return Home.COLUMN
            home = use.scope.bind(name, found).home
            is_doubtful = home is Home.GLOBAL and found is Role.VARIABLE and use.tokens
            return Home.BUILTIN if is_doubtful and not self._parses(use, name) else home

        return [
            tuple.__new__(Use, (*use[:-1], home(use)))
            for use in self._written(name)
            if with_locals or use.kind is Kind.QUOTED or name not in use.scope.own
        ]

    def _scopes(self, name: str) -> Iterator[Scope]:
        return (use.scope for use in self._written(name))

    def _parses(self, use: Use, name: str) -> bool:
        """Whether a built-in's name can be a variable here."""
        try:
            self.parsed(use.scope, use.tokens, name)
        except EliError:
            return False
        return True

    def parsed(self, scope: Scope, tokens: Sequence[Token], variable: str = "") -> Node:
        """A built-in's name may be a variable at one time, or in one caller, and not at another."""

        def usual(name: str) -> Role:
            return Role.VARIABLE if name == variable else self.role(scope, name)

        def other(name: str) -> Role:
            role = usual(name)
            if role is Role.BUILTIN and self.is_local_somewhere(name):
                return Role.VARIABLE
            is_hidden = role is Role.VARIABLE and is_builtin(name) and name != variable
            return Role.BUILTIN if is_hidden else role

        try:
            return parse(tokens, usual)
        except EliError as error:
            try:
                return parse(tokens, other)
            except EliError:
                raise error from None

    def _is_local_somewhere(self, name: str) -> bool:
        """Whether a callee may see a local of that name."""
        return any(name in scope.own and not scope.is_sealed for scope in self._scopes(name))

    # Dynamic scope

    def _hiders_of(self, name: str) -> set[Owner]:
        uses = self.uses(name)
        return {use.owner for use in uses if use.is_code and use.home in (Home.LOCAL, Home.LABEL)}

    def hides(self, owner: Owner, name: str) -> bool:
        """A short function has its x, y and z even where it does not write them."""
        return owner is not None and (name in owner[2].own or owner in self._hiders(name))

    def way_up(self, user: Use, name: str) -> tuple[set[Owner], set[Owner]]:
        """The calls that may be under way at a use, up to those that give a name its meaning there.

        Gives the functions between, and those at the top, among which None is the global.
        """
        titles = {user.owner: user.function}
        callers: dict[Owner, set[Owner]] = defaultdict(set)
        callees: dict[Owner, set[Owner]] = defaultdict(set)

        def called_from(owner: Owner) -> set[Owner]:
            for use in self.uses(titles[owner]) if owner and not self.hides(owner, name) else ():
                if use.kind in (Kind.USE, Kind.QUOTED):
                    titles[use.owner] = use.function
                    callers[owner].add(use.owner)
                    callees[use.owner].add(owner)
            return callers[owner]

        passed = closure([user.owner], called_from)
        tops = {owner for owner in passed if owner is None or self.hides(owner, name)}
        if passed - closure(tops, callees.__getitem__):  # only the user calls some of them
            tops.add(None)
        return passed - tops, tops

    def variable(self, name: str, *starts: Use) -> Variable:
        """The one that these uses belong to, or with none the global."""
        uses = [use for use in self.uses(name) if use.is_code]
        links: dict[Owner, set[Owner]] = defaultdict(set)
        may_be_local = self._hiders(name) or name in IMPLIED
        for user in {use.owner: use for use in uses if use.home is Home.GLOBAL}.values():
            for top in self.way_up(user, name)[1] if may_be_local else [None]:
                links[top].add(user.owner)
                links[user.owner].add(top)
        owners = closure([use.owner for use in starts] or [None], links.__getitem__)
        return Variable([use for use in uses if use.owner in owners], owners)
