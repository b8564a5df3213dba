"""Makes the files that a query names those that `[]read` would find.

DuckDB looks in the process's folder first, and joins the files that it finds in several others.

This works on tokens, since DuckDB gives no parse tree for a PIVOT.
"""

import contextlib
import itertools
import os
import re
from collections.abc import Container, Iterator
from functools import cached_property

from interp.errors import EliError
from interp.sql.database import literal, quoted
from interp.sql.tokens import Edit, Tokens, around, edited, parses
from interp.storage.folders import Folders
from interp.tablefiles.arrow.engine import Engine
from interp.tablefiles.sources.listing import locate

_TAKES_FILES = re.compile(r"(?:read|parquet)_\w+|sniff_csv|glob")
_FILE_NAME = re.compile(
    r"(?is).*\.(?:[ct]sv|parquet|(?:nd)?jsonl?|geojson|d?db|duckdb)(?:\.gz|\.zst)?"
)
_BEFORE_TABLE = {"from", "join", ",", "(", "table", "describe", "desc", "show", "summarize"}
_BEFORE_TABLE |= {"pivot", "unpivot", "pivot_wider", "pivot_longer"}
_numbers = itertools.count()


class NamedFiles:
    """`closing` is to end before the connection does. `tables` are names that hide a file's."""

    def __init__(
        self, duck: Engine, folders: Folders, closing: contextlib.ExitStack, tables: Container[str]
    ) -> None:
        self._duck, self._folders, self._closing = duck, folders, closing
        self._tables, self.are_any = tables, False

    def edits(self, tokens: Tokens) -> list[Edit]:
        return [*self._in_calls(tokens), *self._as_tables(tokens)]

    def _in_calls(self, tokens: Tokens) -> Iterator[Edit]:
        for at, name in tokens.calls():
            first, stop = tokens[at + 2], tokens.end_of(at + 2, ",")
            is_string = first.text[0] == "'" and stop == at + 3
            if _TAKES_FILES.fullmatch(name) and self._is_table_function(tokens, at):
                self.are_any = True
                yield from around(tokens, at + 2, stop, f"{self._macro}(", ")")
            elif is_string and name == "query":
                text = edited(first.unquoted, self.edits(Tokens(first.unquoted)))
                yield Edit(first.start, first.end, literal(text))
            elif is_string and name == "query_table" and _FILE_NAME.fullmatch(first.unquoted):
                self.are_any = True
                yield Edit(first.start, first.end, literal(quoted(self._path(first.unquoted))))

    def _as_tables(self, tokens: Tokens) -> Iterator[Edit]:
        own = {
            x.word
            for at, x in enumerate(tokens)
            if tokens.word(at + 1) == "as" and tokens.word(at + 2) == "("
        }
        for at, token in enumerate(tokens):
            if tokens.word(at - 1) in _BEFORE_TABLE:
                stop = at + 1
                while tokens.word(stop) == ".":  # a name needs no quotes
                    stop += 2
                name = "".join(part.unquoted for part in tokens[at:stop])
                if (
                    not _FILE_NAME.fullmatch(name)
                    or token.word in own
                    or name.lower() in self._tables
                ):
                    continue
                if self._is_anywhere(name) and self._is_no_value(tokens, at, stop):
                    self.are_any = True
                    yield Edit(token.start, tokens[stop - 1].end, literal(self._path(name)))

    def _is_anywhere(self, name: str) -> bool:
        with contextlib.suppress(EliError):
            return bool(locate(self._folders, name))
        return os.path.exists(name)  # noqa: PTH110 - unlike Path's, it never raises

    def _is_table_function(self, tokens: Tokens, at: int) -> bool:
        """Not the operator GLOB, a scalar macro, or an alias with the names of its columns."""
        stop = tokens.end_of(at + 2) + 1
        tried = edited(tokens.query, [Edit(tokens[at].start, tokens[stop - 1].end, " range(0) ")])
        return parses(self._duck.connection, tried) and self._is_no_value(tokens, at, stop)

    def _is_no_value(self, tokens: Tokens, first: int, stop: int) -> bool:
        """A number can stand wherever a string or a column can, but not for a table."""
        tried = edited(tokens.query, [Edit(tokens[first].start, tokens[stop - 1].end, " 0 ")])
        return not parses(self._duck.connection, tried)

    @cached_property
    def _macro(self) -> str:
        """An argument may be a list, a parameter or an expression, so DuckDB asks for each name."""
        connection, name = self._duck.connection, f"eli_file{next(_numbers)}"
        connection.create_function(name, lambda x: self._path(x), ["VARCHAR"], "VARCHAR")
        self._closing.callback(connection.remove_function, name)
        self._duck.run(
            f"CREATE TEMP MACRO eli_files(given VARCHAR) AS {name}(given), "
            f"(given VARCHAR[]) AS list_transform(given, lambda x: {name}(x))"
        )
        return "eli_files"

    def _path(self, name: str) -> str:
        if "://" in name or "\0" in name or not name:
            return name
        try:
            path = locate(self._folders, name)
        except EliError:  # DuckDB will say so
            path = self._folders.candidates(name)[0]
        if os.path.isfile(path):  # noqa: PTH113 - unlike Path's, it never raises
            return self._duck.scratch_name(path)
        for place in self._folders.places:
            if path.is_relative_to(place):
                return f"{self._duck.scratch_name(place)}/{path.relative_to(place).as_posix()}"
        return path.as_posix()
