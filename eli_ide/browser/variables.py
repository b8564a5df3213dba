"""A list of variables, as the workspace browser shows it."""

import math
from collections.abc import Iterable

from eli_ide.widgets.appearance import Appearance
from eli_ide.widgets.rows_view import Column, RowsView, SortableCell
from interp import VariableInfo


def size_text(size: float) -> str:
    for unit in "B", "kB", "MB", "GB":
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:.3g} TB"


class VariablesView(RowsView):
    def __init__(self, appearance: Appearance, empty: str) -> None:
        columns = [Column("Variable", code=True), Column("Type"), Column("Shape")]
        columns += [Column("Size", numeric=True), Column("Value", code=True)]
        super().__init__(appearance, "Variables", columns, empty)
        self.sort_by(0)

    def show_variables(self, variables: Iterable[VariableInfo]) -> None:
        self.set_rows(
            {
                info.name: (
                    info.name,
                    info.type,
                    SortableCell(" ".join(map(str, info.shape)), math.prod(info.shape)),
                    SortableCell(size_text(info.size), info.size),
                    info.preview,
                )
                for info in variables
            }
        )
