"""A table too long to read at the prompt: its first and last rows, fitted to a width."""

import numpy as np

from interp.display.layout import Layout
from interp.display.tables import row_cells
from interp.errors import plural
from interp.values.attached import Attached
from interp.values.tables import KeyedTable, Table, Tabular, unkeyed

LONG_TABLE = 60  # rows
_AT_EACH_END = 10
_NARROWEST_CELL = 24  # characters; enough for any number or time, which is never cut
_GAP = "..."


def long_table_lines(layout: Layout, table: Tabular, width: int) -> list[str]:
    count, plain = table.shape[0], unkeyed(table)
    rows = np.r_[:_AT_EACH_END, count - _AT_EACH_END : count]
    keys = len(table.keys.names) if isinstance(table, KeyedTable) else 0
    lines, hidden = _fitted(layout, plain, rows, keys, width)
    lines.insert(2 + _AT_EACH_END, _GAP)
    return [*lines, f"{_size(count, plain, hidden)}; []<- prints all of it"]


def attached_lines(layout: Layout, table: Attached, width: int | None) -> list[str]:
    head = table.head(layout.env, _AT_EACH_END + 1)
    assert isinstance(head, Table)
    shown = min(head.shape[0], _AT_EACH_END)
    lines, hidden = _fitted(layout, head, np.arange(shown), 0, width)
    if head.shape[0] > shown:
        lines.append(_GAP)
    count = table.count(layout.env) if head.shape[0] > shown else shown
    return [*lines, f"{_size(count, head, hidden)}, attached from {table.origin}"]


def _size(count: int, table: Table, hidden: int) -> str:
    size = f"{count:,} row{'s' * (count != 1)}, {plural(len(table.names), 'column')}"
    return size + f" ({hidden} not shown)" * bool(hidden)


def _fitted(
    layout: Layout, table: Table, rows: np.ndarray, keys: int, width: int | None
) -> tuple[list[str], int]:
    """The lines, and how many columns on the right were left out. Long cells are cut first."""
    columns: list[list[str]] = []
    for name, column in list(zip(table.names, table.columns, strict=True))[:width]:
        layout.env.poll()
        columns.append([name, *row_cells(layout, column, rows)])
    widths = [max(map(len, words)) for words in columns]
    if width is not None:
        room = width - bool(keys)
        caps = range(min(max(widths), room), _NARROWEST_CELL, -1)
        cap = next(
            (c for c in caps if sum(min(w, c) + 1 for w in widths) <= room + 1), _NARROWEST_CELL
        )
        widths = [min(each, cap) for each in widths]
        if sum(widths) + len(widths) - 1 > room or len(widths) < len(table.names):
            fitting = np.searchsorted(np.cumsum(np.add(widths, 1)), room - len(_GAP), "right")
            widths = widths[: max(1, int(fitting))]
    hidden = len(table.names) - len(widths)
    cells = [
        [_cut(word, each) for word in words] for words, each in zip(columns, widths, strict=False)
    ]
    cells += [[_GAP] * (len(rows) + 1)] * bool(hidden)
    lines = [
        "| ".join(" ".join(part) for part in (row[:keys], row[keys:]) if part)
        for row in zip(*cells, strict=True)
    ]
    rule = "-" * len(lines[0])
    if 0 < keys < len(cells):
        bar = sum(widths[:keys]) + keys - 1
        rule = f"{rule[:bar]}|{rule[bar + 1 :]}"
    return [line.rstrip(" ") for line in (lines[0], rule, *lines[1:])], hidden


def _cut(word: str, width: int) -> str:
    return word.ljust(width) if len(word) <= width else word[: width - 1] + "…"
