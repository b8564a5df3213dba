"""Names are bound shallowly: each has one cell, which holds whatever is visible now."""

from interp.runtime.frames import Cell, Defined
from interp.values.model import Value


class Names(dict[str, Cell]):
    def __missing__(self, name: str) -> Cell:
        cell = self[name] = Cell(name)
        return cell

    def variables(self) -> dict[str, Value]:
        return {name: cell.value for name, cell in self.items() if cell.value is not None}

    def functions(self) -> dict[str, Defined]:
        return {name: cell.function for name, cell in self.items() if cell.function}
