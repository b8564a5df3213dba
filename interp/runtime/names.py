"""Names are bound shallowly: each has one cell, which holds whatever is visible now."""

from interp.runtime.frames import Cell, Defined
from interp.syntax.resolve import Role, Scope
from interp.values.model import Value


class Names(dict[str, Cell]):
    def __init__(self) -> None:
        self.modified = False
        self.localized: set[Cell] = set()  # by the frames that the last line left
        self._clock = 0

    def __missing__(self, name: str) -> Cell:
        cell = self[name] = Cell(name)
        return cell

    def role(self, scope: Scope, name: str, *, entered: bool = False) -> Role:
        return scope.bind(name, self[name].role, entered=entered).role

    def variables(self) -> dict[str, Value]:
        return {name: cell.value for name, cell in self.items() if cell.value is not None}

    def functions(self) -> dict[str, Defined]:
        return {name: cell.function for name, cell in self.items() if cell.function}

    def note_locals(self, localized: set[Cell]) -> None:
        """Assigning a local marks no change, so mark each name that a frame hides or has hidden."""
        for cell in localized | self.localized:
            cell.changed = True
        self.localized = localized

    def note_changes(self) -> None:
        """Give each name that has changed a new version number."""
        self._clock += 1
        for cell in self.values():
            if cell.changed:
                cell.changed, cell.version, self.modified = False, self._clock, True
