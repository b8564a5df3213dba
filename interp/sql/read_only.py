"""Sees to it that a query only reads.

DuckDB has no such mode: a read-only transaction allows COPY, and a file that may be read may be
written. But a query can act only through a statement in a WITH or through a table function, and
either must be spelled out in its text, or in a view or a macro that it names.
"""

import re
from collections.abc import Iterator, Mapping

import duckdb

from interp.errors import EliError
from interp.sql.failures import point
from interp.sql.tokens import Tokens, parses

# Any other table function is refused, and so also whatever a later DuckDB adds.
_READERS = re.compile(
    r"(?:read|parquet|duckdb|pragma|test|histogram)(?:_\w+)?|json_each|json_tree|sniff_csv|glob"
    r"|range|generate_series|unnest|repeat|repeat_row|summary|query|query_table|which_secret"
    r"|icu_calendar_names|pg_timezone_names"
)
_BY_ANY_NAME = {"query_table", "histogram", "histogram_values"}  # they can compute a view's name
_IN_WINDOW = ("partition", "order", "rows", "range", "groups")
_ADVICE = "to change a table, assign a query's answer, or use do"
_refused: set[str] = set()


def check_reads(connection: duckdb.DuckDBPyConnection, tokens: Tokens) -> None:
    """Of one statement that parses."""
    if fault := next(_faults(connection, tokens), None):
        error = EliError("domain error", f"[]sql only reads; {fault[1]}")
        raise point(error, tokens.query, tokens[fault[0]].start)


def checked_definitions(
    connection: duckdb.DuckDBPyConnection, tokens: Tokens, definitions: Mapping[str, list[str]]
) -> list[Tokens]:
    """The views and macros that a query may reach. `definitions` has them by lower-case name."""
    reached, waiting = [tokens], dict(definitions)
    for user in reached:
        text, words = user.query.lower(), {name for _, name in user.calls()}
        for name in list(waiting):
            # It may be in a string, for `query`, where its quotes would be doubled.
            spelling = re.sub("[\"']", r"\g<0>+", re.escape(name))
            if words & _BY_ANY_NAME or re.search(rf"(?<!\w){spelling}(?!\w)", text, re.ASCII):
                for each in map(Tokens, waiting.pop(name)):
                    if fault := next(_hidden_faults(connection, each), None):
                        message = f"[]sql only reads; in the file's {name}, {fault[1]}"
                        raise EliError("domain error", message)
                    reached.append(each)
    return reached[1:]


def _is_query(connection: duckdb.DuckDBPyConnection, text: str) -> bool:
    return parses(connection, f"SELECT EXISTS ({text})")


def _faults(connection: duckdb.DuckDBPyConnection, tokens: Tokens) -> Iterator[tuple[int, str]]:
    first = 0
    if tokens.word(0) == "explain":
        first = 1 + (tokens.word(1) in ("analyze", "analyse"))
        if tokens.word(first) == "(" and not _is_query(
            connection, tokens.between(first, len(tokens))
        ):
            first = tokens.end_of(first + 1) + 1  # past its options
    if not _is_query(connection, tokens.between(first, len(tokens))):
        yield 0, _ADVICE
    yield from _hidden_faults(connection, tokens)


def _hidden_faults(
    connection: duckdb.DuckDBPyConnection, tokens: Tokens
) -> Iterator[tuple[int, str]]:
    for at, name in tokens.calls():
        first = tokens[at + 2]
        if name in ("as", "materialized"):
            is_statement = first.kind == "keyword" and first.word not in _IN_WINDOW
            body = tokens.between(at + 2, tokens.end_of(at + 2))
            if is_statement and not _is_query(connection, body):
                yield at + 2, _ADVICE
        elif name == "query":
            if first.text[0] != "'" or tokens.word(at + 3) != ")":
                yield at, "query needs its text as one plain string, so that it can be checked"
            elif parses(connection, first.unquoted):
                yield from ((at, why) for _, why in _faults(connection, Tokens(first.unquoted)))
        elif name in _acting_functions(connection):
            yield at, f"{name} is not known to do no more"


def _acting_functions(connection: duckdb.DuckDBPyConnection) -> set[str]:
    if not _refused:
        names = connection.execute(
            "SELECT function_name FROM system.main.duckdb_functions() "
            "WHERE database_name = 'system' AND function_type IN ('table', 'table_macro')"
        ).fetchall()
        _refused.update([name for (name,) in names if not _READERS.fullmatch(name)])
    return _refused
