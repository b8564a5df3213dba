"""Names are bound shallowly: each has one cell, which holds whatever is visible now."""

from weakref import WeakSet

from interp.primitives.table import FUNCTIONS, OPERATORS
from interp.runtime.frames import Defined, Statement
from interp.values.model import Value


class Cell:
    __slots__ = ("builtin", "changed", "function", "name", "users", "value", "version")

    def __init__(self, name: str) -> None:
        self.name = name
        self.value: Value | None = None
        self.function: Defined | None = None
        self.builtin = name in FUNCTIONS or name in OPERATORS
        self.users: WeakSet[Statement] | None = None  # compiled with the role it has now
        self.changed = False  # since it was last looked at; a function's own locals never set this
        self.version = 0

    def bind(self, function: Defined | None) -> None:
        """Make the name a function, or no longer one."""
        self.function = function
        for statement in self.users or ():
            statement.forget()
        self.users = None

    def used_by(self, statement: Statement) -> None:
        if self.users is None:
            self.users = WeakSet()
        self.users.add(statement)


class Names(dict[str, Cell]):
    def __missing__(self, name: str) -> Cell:
        cell = self[name] = Cell(name)
        return cell

    def variables(self) -> dict[str, Value]:
        return {name: cell.value for name, cell in self.items() if cell.value is not None}

    def functions(self) -> dict[str, Defined]:
        return {name: cell.function for name, cell in self.items() if cell.function}
