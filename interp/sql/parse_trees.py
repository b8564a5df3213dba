"""Walking the tree that DuckDB's parser gives as JSON."""

from collections import Counter
from collections.abc import Iterator
from typing import Any


def _parts(tree: Any) -> list[Any]:
    parts = [tree]
    for part in parts:
        if isinstance(part, dict | list):
            parts += part.values() if isinstance(part, dict) else part
    return parts


def nodes_of(tree: Any) -> Iterator[dict[str, Any]]:
    for node in _parts(tree):
        if isinstance(node, dict):
            yield {k: v for k, v in node.items() if k != "type" or isinstance(v, str)}


def words_of(tree: Any) -> Counter[str]:
    """All its texts in lower case. A name is among them, in whatever way the query uses it."""
    return Counter(part.lower() for part in _parts(tree) if isinstance(part, str))
