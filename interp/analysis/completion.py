"""What may be typed at a place in a line: names, commands, files, or the columns of a table."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from interp.primitives.table import FUNCTIONS, OPERATORS, SETTINGS
from interp.storage.library import is_workspace, library_files
from interp.syntax.commands import COMMANDS, COPIES
from interp.syntax.lexer import (
    KEYWORDS,
    SOFT_KEYWORDS,
    is_name,
    scan,
    scan_command,
    word_before,
    words_in,
)

_FILE_COMMANDS = (")load", *COPIES)
_QUERIES = ("select", "exec", "update", "delete", "insert")
_BEFORE_A_TABLE = ("from", "into", "update", "lj", "ij")
_QUERY_WORDS = "SELECT FROM WHERE BY GROUP ORDER LIMIT DESC SUM AVG COUNT MIN MAX LIKE AND"
_FARTHEST = 2000  # characters on each side of the caret


class Completions(NamedTuple):
    """Each of the texts may replace the columns from `start` to `end`."""

    start: int
    end: int
    texts: list[str]


class Known(NamedTuple):
    names: Callable[[], Iterable[str]]  # the user's
    columns: Mapping[str, Iterable[str]]  # of each table
    folder: Path


def builtin_words() -> list[str]:
    """All that can be completed apart from the user's names: keywords, built-ins and commands."""
    spellings = (word for word in (*FUNCTIONS, *OPERATORS) if word[-1].isalpha())
    return sorted({*KEYWORDS, *SOFT_KEYWORDS, *spellings, *SETTINGS, *COMMANDS})


def completions(line: str, end: int, known: Known) -> Completions:
    """Those that start with what was typed; failing that, those that do in another case."""
    start, command = word_before(line[:end]), scan_command(line[:end])
    before = line[: end - len(start)]
    if command and command.name in _FILE_COMMANDS and command.span.end < command.rest:
        return _files(command.name, line[command.rest : end], end, known.folder)
    if before.strip() == ")" == before[-1]:
        start = ")" + start
    owner = word_before(before[:-1]) if before.endswith(".") else ""
    if owner in known.columns and not before[: -len(owner) - 1].endswith("`"):
        words = list(filter(is_name, known.columns[owner]))
    elif query := _query_at(line, end):
        words = _in_query(query, before, start, known)
    else:
        words = sorted({*known.names(), *builtin_words()}, key=str.lower) if start else []
    exact = [word for word in words if word.startswith(start)]
    loose = [word for word in words if word.lower().startswith(start.lower())]
    return Completions(end - len(start), end, exact if exact and start[:1].isalpha() else loose)


def _files(command: str, start: str, end: int, folder: Path) -> Completions:
    names = {
        path.stem
        for path in library_files(folder)
        if is_workspace(path) == (command == ")load")
        and path.stem.lower().startswith(start.lower())
    }
    return Completions(end - len(start), end, sorted(f"'{n}'" if " " in n else n for n in names))


def _query_at(line: str, column: int) -> list[str]:
    """The words of the quoted query around a column. Its closing quote may be yet to come."""
    for token in scan(line[: column + _FARTHEST]) if column < _FARTHEST else ():
        is_open = token.kind == "error"
        if (is_open or token.kind == "string") and token.start < column < token.end + is_open:
            first, blank, _ = token.text[1:].lstrip().partition(" ")
            if blank and first.lower() in _QUERIES:
                return [word.text for word in words_in(token.text)]
    return []


def _in_query(query: list[str], before: str, start: str, known: Known) -> list[str]:
    """Until the query names a table, the columns of every table are offered."""
    columns = known.columns
    if before[-1:].isspace() and word_before(before.rstrip()).lower() in _BEFORE_A_TABLE:
        return sorted(columns)
    tables = [name for name in query if name in columns] or sorted(columns)
    own = list(dict.fromkeys(name for table in tables for name in columns[table]))
    if any(name.lower().startswith(start.lower()) for name in own):
        keywords = [word for word in _QUERY_WORDS.split() if start and word.startswith(start)]
        return list(filter(is_name, own)) + keywords
    return sorted({*_QUERY_WORDS.split(), *known.names(), *builtin_words()}, key=str.lower)
