"""What the names in a statement can mean: the columns of the chosen rows, then the workspace's."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from interp.errors import EliError
from interp.esql.words import Roles
from interp.primitives.table import Function
from interp.primitives.tabular.columns import column_hint
from interp.values.context import Context
from interp.values.kinds import Array
from interp.values.limits import reserve
from interp.values.model import Value
from interp.values.tables import Table, rows_at


class Surroundings(NamedTuple):
    """What a statement may read of the workspace."""

    env: Context
    roles: Roles
    function: Callable[[str], Function]
    setting: Callable[[str], Value]
    variables: Callable[[], Mapping[str, Value]]
    undefined: Callable[[str], EliError]


class Rows:
    """Some rows of a table. A column is gathered only when it is first asked for."""

    def __init__(self, title: str, table: Table, chosen: Array | None = None) -> None:
        self.title = title
        self.table = table
        self.chosen = chosen  # None is all of them
        self.size = table.shape[0] if chosen is None else chosen.size
        self._gathered: dict[str, Value] = {}

    def column(self, name: str) -> Value:
        if name not in self._gathered:
            column = self.table.columns[self.table.names.index(name)]
            if self.chosen is not None:
                reserve((self.size,))
                column = rows_at(column, self.chosen)
            self._gathered[name] = column
        return self._gathered[name]

    def narrowed(self, rows: Array) -> "Rows":
        return Rows(self.title, self.table, rows if self.chosen is None else self.chosen.take(rows))

    def unknown(self, name: str) -> EliError:
        hint = column_hint(self.table, name)
        return EliError("value error", f"{self.title} has no column {name}{hint}")
