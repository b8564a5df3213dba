"""The errors and hints of a statement that is not run, so that its table's columns are unknown."""

import contextlib
from collections.abc import Collection, Iterator
from typing import NamedTuple

from interp.errors import EliError, Span
from interp.esql.hints import query_hints, statement_hints
from interp.esql.parser import QUERIES, Statement
from interp.esql.sql_refusals import add_spelling, refuse_sql
from interp.esql.words import Roles, tokens_of, with_keywords, word
from interp.syntax.parser import UndefinedName
from interp.syntax.resolve import Role


class Remark(NamedTuple):
    span: Span
    message: str
    is_error: bool = False


def query_remarks(text: str, roles: Roles, known_columns: Collection[str]) -> Iterator[Remark]:
    """`known_columns` are those that some table is known to have."""
    try:
        statement = Statement([text], roles)
        if statement.verb in QUERIES:
            statement.source()
        else:
            statement.definition()
        yield from (Remark(*hint) for hint in statement_hints(statement))
        if statement.verb in QUERIES:
            yield from _query_remarks(statement, known_columns)
    except UndefinedName:
        return
    except EliError as error:
        add_spelling(error, tokens_of([text]))
        yield Remark(error.span or Span(0, 0, 1), error.message, is_error=True)


def _query_remarks(statement: Statement, known: Collection[str]) -> Iterator[Remark]:
    roles, source = statement.roles, {token.text for token in statement.source_tokens()}
    tokens = statement.tokens[1:]
    names = [token.text for token in with_keywords(tokens, roles) if token.kind == "name"]
    names += [token.text[1:] for token in tokens if token.kind == "attribute"]
    written = {token.text.lstrip(".") for token in tokens} - source
    columns = [
        name
        for name in dict.fromkeys(names)
        if name in written and (name in known or roles(name) is Role.UNDEFINED)
    ]
    try:
        query = statement.query(columns)
    except EliError as error:
        # A column may be named as a keyword or a function is.
        words = sorted({token.text for token in tokens if word(token)} - {*columns, *source})
        doubtful = [name for name in words if not name.isupper()]
        for more in doubtful, *([name] for name in doubtful):
            with contextlib.suppress(EliError):
                statement.query([*columns, *more])
                return
        refuse_sql(statement.tokens, roles)
        raise error from None
    yield from (Remark(*hint) for hint in query_hints(statement, query, columns))
