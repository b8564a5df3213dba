"""What may be typed at a place in a line: names, or the columns of a table."""

import re
from collections.abc import Callable, Iterable, Mapping

from eli_ide.widgets.code.completion import Completions
from interp.language import IN_NAME, is_name, scan

_WORD_START = re.compile(rf"(?:(?<![^\s:])(?=\))\)|\[\])?{IN_NAME}*$")
_QUERY = re.compile(r"['‘’]\s*(?:select|exec|update|delete|insert)\s", re.IGNORECASE)
_QUERY_WORDS = "SELECT FROM WHERE BY GROUP ORDER LIMIT DESC SUM AVG COUNT MIN MAX LIKE AND"
_LONGEST_WORD = 200
_FARTHEST = 2000  # characters on each side of the caret


def candidates(
    line: str,
    end: int,
    columns: Mapping[str, Iterable[str]],
    vocabulary: Callable[[], set[str]],
) -> Completions:
    """Those that start with what was typed; failing that, those that do in another case."""
    before = line[max(end - _LONGEST_WORD, 0) : end]
    found = _WORD_START.search(before)
    start = found[0] if found else ""
    owner = re.search(rf"(?<![\w`])({IN_NAME}+)\.$", before[: len(before) - len(start)])
    query = _query_at(line, end)
    if owner and owner[1] in columns:
        words = list(filter(is_name, columns[owner[1]]))
    elif query:
        words = _in_query(query, line[: end - len(start)], start, columns, vocabulary)
    else:
        words = sorted(vocabulary(), key=str.lower) if start else []
    exact = [word for word in words if word.startswith(start)]
    loose = [word for word in words if word.lower().startswith(start.lower())]
    return Completions(end - len(start), end, exact if exact and start[:1].isalpha() else loose)


def _query_at(line: str, column: int) -> str:
    """The quoted query around a column. Its closing quote may be yet to come."""
    for token in scan(line[: column + _FARTHEST]) if column < _FARTHEST else ():
        inside = token.start < column < token.end + (token.kind == "error")
        if inside and _QUERY.match(token.text):
            return token.text
    return ""


def _in_query(
    query: str,
    before: str,
    start: str,
    columns: Mapping[str, Iterable[str]],
    vocabulary: Callable[[], set[str]],
) -> list[str]:
    """Until the query names a table, the columns of every table are offered."""
    if re.search(r"(?i)\b(?:from|into|update|lj|ij)\s+$", before):
        return sorted(columns)
    tables = [name for name in re.findall(f"{IN_NAME}+", query) if name in columns] or sorted(
        columns
    )
    own = list(dict.fromkeys(name for table in tables for name in columns[table]))
    if any(name.lower().startswith(start.lower()) for name in own):
        keywords = [word for word in _QUERY_WORDS.split() if start and word.startswith(start)]
        return list(filter(is_name, own)) + keywords
    return sorted({*_QUERY_WORDS.split(), *vocabulary()}, key=str.lower)
