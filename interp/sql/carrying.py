"""Columns that a query only carries from a table to its answer.

In `select * from t where x>1`, nothing depends on what the other columns hold. So they go as the
bits that ELI has, or as the numbers of their rows, and need converting in neither direction.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from interp.primitives.tabular.filling import is_text_column
from interp.sql.parse_trees import nodes_of, words_of
from interp.values.kinds import FLOAT, SYMBOL, TEMPORAL, Array, typical
from interp.values.model import List, Value
from interp.values.tables import Enumeration, Table, rows_at

_CLAUSES = {"type", "modifiers", "cte_map", "select_list", "from_table", "where_clause"}
_CLAUSES |= {"aggregate_handling", "qualify", "sample"}
_UNPADDED = ("INNER", "SEMI", "ANTI")
_AS_BITS = {SYMBOL, FLOAT, *TEMPORAL}
_MAKE_COLUMNS = {"unnest", "unlist"}


class Selection:
    """A SELECT from tables and their joins, which makes no groups."""

    def __init__(self, select: dict[str, Any], sources: list[dict[str, Any]]) -> None:
        self.tables = [node["table_name"] for node in sources if "table_name" in node]
        self._is_padded = any(node.get("join_type", "INNER") not in _UNPADDED for node in sources)
        self._has_star = any(item["class"] == "STAR" for item in select["select_list"])
        self._words = words_of(select)
        self._titles: dict[str, str] = {}  # of the columns that are named once, as an item
        for item in select["select_list"]:
            if item["class"] == "COLUMN_REF":
                name, own = item["column_names"][-1].lower(), words_of(item)
                title = item.get("alias", name).lower()
                if all(self._words[word] == own[word] for word in (name, title)):
                    self._titles[name] = title

    def carried(self, tables: Mapping[str, Table]) -> dict[tuple[str, str], str]:
        """By table and column, the title in the answer, in lower case."""
        everywhere = Counter(name.lower() for table in self.tables for name in tables[table].names)
        found = {}
        for table in self.tables:
            for name, column in zip(tables[table].names, tables[table].columns, strict=True):
                lower = name.lower()
                if self._has_star:
                    title = None if self._words[lower] else lower
                else:
                    title = self._titles.get(lower)
                if not title or everywhere[lower] > 1:
                    continue
                if goes_as_bits(column) or (not self._is_padded and _goes_as_rows(column)):
                    found[table, name] = title
        return found


def selection_of(select: dict[str, Any]) -> Selection | None:
    """None for a query that may use a column without naming it, or is not known not to."""
    if select["type"] != "SELECT_NODE" or select.keys() - _CLAUSES or select.get("cte_map"):
        return None
    sources = list(_sources(select["from_table"]))
    stars = [node for node in nodes_of(select) if node.get("class") == "STAR"]
    is_plain = (
        select["aggregate_handling"] == "STANDARD_HANDLING"
        and all(map(_is_plain_source, sources))
        and all(map(_is_plain_modifier, select.get("modifiers", ())))
        and stars == [item for item in select["select_list"] if item["class"] == "STAR"]
        and len({star.get("relation_name", "").lower() for star in stars}) == len(stars)
        and (len(stars) < 2 or all("relation_name" in star for star in stars))
        and not any(star["columns"] or "alias" in star for star in stars)
        and not _MAKE_COLUMNS & words_of(select).keys()
    )
    return Selection(select, sources) if is_plain else None


def _sources(node: dict[str, Any]) -> Iterator[dict[str, Any]]:
    waiting = [node]
    for source in waiting:
        yield source
        waiting += [source["left"], source["right"]] if source["type"] == "JOIN" else []


def _is_plain_source(node: dict[str, Any]) -> bool:
    return node["type"] == "BASE_TABLE" or node.get("ref_type") in ("REGULAR", "CROSS", "ASOF")


def _is_plain_modifier(modifier: dict[str, Any]) -> bool:
    """DISTINCT compares every column, and `ORDER BY 2` one that it does not name."""
    return modifier["type"] == "LIMIT_MODIFIER" or (
        modifier["type"] == "ORDER_MODIFIER"
        and all(any("column_names" in node for node in nodes_of(key)) for key in modifier["orders"])
    )


def goes_as_bits(column: Value) -> bool:
    return isinstance(column, np.ndarray) and column.ndim == 1 and column.dtype in _AS_BITS


def _goes_as_rows(column: Value) -> bool:
    is_strings = isinstance(column, List) and is_text_column(column)
    return is_strings or isinstance(column, Enumeration)


def bits_of(vector: Array) -> Array:
    return vector.view(f"u{vector.itemsize}")


def gap_of(column: Value) -> int:
    """What is to stand for it where an outer join gives NULL."""
    if not isinstance(column, np.ndarray):
        return 0
    return int(bits_of(np.array(np.nan) if column.dtype == FLOAT else typical(column.dtype)))


def arrived(column: Value, numbers: Array) -> Value:
    """The part of a carried column that came back as these numbers."""
    if isinstance(column, np.ndarray):
        return numbers.view(column.dtype)
    return rows_at(column, numbers.view(np.int64))
