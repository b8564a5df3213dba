"""A table as HTML, with the cells that the console would show."""

from html import escape

import numpy as np

from interp.display.tables import row_cells
from interp.display.text import TextLayout
from interp.values.context import Context
from interp.values.kinds import NUMBERS
from interp.values.tables import KeyedTable, Tabular, unkeyed

_MOST_ROWS, _ROWS_AT_AN_END = 60, 10
_LONGEST_CELL = 200


def table_html(env: Context, value: Tabular) -> str:
    """Of a long one, its first and last rows. Key columns are headings."""
    table, layout, count = unkeyed(value), TextLayout(env, cut=True), value.shape[0]
    keys = len(value.keys.names) if isinstance(value, KeyedTable) else 0
    is_long = count > _MOST_ROWS
    rows = np.r_[:_ROWS_AT_AN_END, count - _ROWS_AT_AN_END : count] if is_long else np.arange(count)
    columns = []
    for at, (name, column) in enumerate(zip(table.names, table.columns, strict=True)):
        env.poll()
        texts = row_cells(layout, column, rows)
        texts[_ROWS_AT_AN_END:_ROWS_AT_AN_END] = ["…"] * is_long
        side = "right" if isinstance(column, np.ndarray) and column.dtype in NUMBERS else "left"
        tag = "th" if at < keys else "td"
        columns.append([_cell("th", side, name), *(_cell(tag, side, text) for text in texts)])
    head, *body = [f"<tr>{''.join(row)}</tr>" for row in zip(*columns, strict=True)] or [""]
    # The classes keep MathJax from taking the text between two dollar signs for a formula.
    return (
        f'<table class="tex2jax_ignore mathjax_ignore"><thead>{head}</thead>'
        f"<tbody>{''.join(body)}</tbody></table>" + f"<p>{count:,} rows</p>" * is_long
    )


def _cell(tag: str, side: str, text: str) -> str:
    text = text if len(text) <= _LONGEST_CELL else text[: _LONGEST_CELL - 1] + "…"
    return f'<{tag} style="text-align:{side};white-space:pre">{escape(text)}</{tag}>'
