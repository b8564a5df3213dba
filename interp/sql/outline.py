"""What DuckDB's parse of a query tells: which columns it can read, and where its own come from."""

import json
from typing import Any

from interp.sql.tokens import Tokens
from interp.tablefiles.arrow.engine import Engine

_OF_ALL_COLUMNS = ("POSITIONAL_REFERENCE", "PIVOT", "SHOW_REF", "TABLE_FUNCTION", "NATURAL")
_KEEPS_KIND = ("min", "max", "first", "last", "any_value", "lag", "lead", "arg_min", "arg_max")
_QUALIFIED = {"table_name", "schema_name"}
_MOST_KEPT = 64


class Outline:
    def __init__(self, duck: Engine, query: str) -> None:
        statements = duck.call(lambda: duck.connection.extract_statements(query))
        # The kind of each, and its number of places for a value.
        self.statements = [(each.type.name, len(each.named_parameters)) for each in statements]
        self.tokens = Tokens(query)
        serialize = "SELECT json_serialize_sql($1, skip_empty := true, skip_null := true)"
        tree = json.loads(duck.connection.execute(serialize, [query]).fetchall()[0][0])
        nodes = _nodes(tree)
        self.tables = {node["table_name"] for node in nodes if "table_name" in node}
        own = {x["key"].lower() for n in nodes for x in n.get("cte_map", {}).get("map", ())}
        own |= {node["cte_name"].lower() for node in nodes if "cte_name" in node}
        own |= {node["table_name"].lower() for node in nodes if node.keys() >= _QUALIFIED}
        self.plain_tables = {name for name in self.tables if name.lower() not in own}
        references = [node["column_names"] for node in nodes if "column_names" in node]
        calls = (n.get("qualified_name", {}).get("path", ()) for n in nodes if "function_name" in n)
        references += [path[:-1] for path in calls if path[1:]]  # `name.upper()` is `upper(name)`
        self._words = {part.lower() for part in _parts(tree) if isinstance(part, str)}
        rows = self.tables | {n["alias"] for n in nodes if "alias" in n and "class" not in n}
        uses_all = (
            tree["error"]
            or any(n.get(key) in _OF_ALL_COLUMNS for n in nodes for key in ("type", "ref_type"))
            or any("column_name_alias" in node for node in nodes)
            or bool({names[-1].lower() for names in references} & {name.lower() for name in rows})
        )
        self._reads_all = uses_all or any(node.get("type") == "STAR" for node in nodes)
        self._origins: dict[str, set[str]] = {}
        for node in nodes:
            if "alias" in node and "class" in node:
                self._origins.setdefault(node["alias"].lower(), set()).add(_origin(node))

    def may_read(self, column: str) -> bool:
        return self._reads_all or column.lower() in self._words

    def origin(self, column: str) -> str:
        """In lower case, the column whose values one of the answer has. Empty if it is computed."""
        name = column.lower()
        for _ in range(len(self._origins)):
            origins = self._origins.get(name, {name})
            name = next(iter(origins)) if len(origins) == 1 else ""
        return name


_outlines: dict[str, Outline] = {}


def outline_of(duck: Engine, query: str) -> Outline:
    """A query in a loop is parsed here once."""
    if (outline := _outlines.get(query)) is None:
        if len(_outlines) >= _MOST_KEPT:
            _outlines.clear()
        outline = _outlines[query] = Outline(duck, query)
    return outline


def _parts(tree: Any) -> list[Any]:
    parts = [tree]
    for part in parts:
        if isinstance(part, dict | list):
            parts += part.values() if isinstance(part, dict) else part
    return parts


def _nodes(tree: Any) -> list[dict[str, Any]]:
    nodes = (part for part in _parts(tree) if isinstance(part, dict))
    return [{k: v for k, v in x.items() if k != "type" or isinstance(v, str)} for x in nodes]


def _origin(node: dict[str, Any]) -> str:
    while node.get("function_name") in _KEEPS_KIND and node.get("arguments"):
        node = node["arguments"][0]["expression"]
    return str(node["column_names"][-1]).lower() if "column_names" in node else ""
