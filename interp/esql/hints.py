"""Valid ELI that a user of SQL would misread. This finds it in the tokens, and shows nothing."""

from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

from interp.esql.excerpts import Hint, excerpt, extent
from interp.esql.parser import Statement, with_variables
from interp.esql.phrases import phrases
from interp.esql.precedence_hints import grouping_hints, join_hints
from interp.esql.symbol_hints import comment_hints, lookalike_hints, remainder_hints
from interp.esql.tree import Passage, Query
from interp.esql.words import Roles, Tokens, is_aggregate, outermost
from interp.syntax.lexer import Token


def statement_hints(statement: Statement) -> Iterator[Hint]:
    """Those that need no knowledge of the table's columns."""
    lines, roles = statement.lines, statement.roles
    yield from comment_hints(lines)
    if statement.verb == "INSERT":
        yield from _expression_hints(lines, statement.tokens[3:], roles)
    elif statement.verb not in ("CREATE", "LOAD"):
        source = statement.source_tokens()
        yield from join_hints(lines, source, roles)
        for _, token in outermost(source):
            if token.text == ",":
                yield Hint(token.span, "a comma after FROM appends rows; to join, write t ij k")


def query_hints(statement: Statement, query: Query, columns: Sequence[str]) -> Iterator[Hint]:
    lines, roles = statement.lines, with_variables(statement.roles, columns)
    for passage in query.passages:
        yield from _expression_hints(lines, passage.tokens, roles)
        yield from _arrow_hints(passage, columns)
        yield from _list_hints(lines, passage, columns)
        if passage.clause == "BY":
            yield from remainder_hints(lines, passage.tokens)
    yield from _qualified_name_hints(statement, query, columns)
    yield from _sort_key_hints(query, columns)


def _expression_hints(lines: Sequence[str], tokens: Tokens, roles: Roles) -> Iterator[Hint]:
    for phrase in phrases(tokens):
        yield from grouping_hints(lines, phrase, roles)
        yield from lookalike_hints(lines, phrase, roles)
    yield from join_hints(lines, tokens, roles)


def _arrow_hints(passage: Passage, columns: Collection[str]) -> Iterator[Hint]:
    """`SELECT p<-1` and `SUM(p<-q)` compare nothing."""
    tokens = passage.tokens
    is_number = [token.kind for token in tokens] == ["number"] and tokens[0].text[0] != "_"
    if passage.is_named and passage.name in columns and is_number and passage.clause != "UPDATE":
        yield _arrow_hint(passage.name, tokens[0], "names a result column")
    for at, (name, arrow) in enumerate(pairwise(tokens[:-1])):
        value = tokens[at + 2]
        is_negated = value.kind == "number" or value.text in columns
        is_in_table = at > 0 and tokens[at - 1].kind in ("[]", "[", "]", ";")
        is_reused = at > 1 and tokens[at - 2].text == name.text == value.text  # as in p*p<-p+1
        is_meant = is_in_table or (is_reused and tokens[at - 1].kind == "glyph")
        if arrow.kind == "<-" and name.text in columns and is_negated and not is_meant:
            yield _arrow_hint(name.text, value, "is an assignment")


def _arrow_hint(name: str, value: Token, effect: str) -> Hint:
    return Hint(
        value.span, f"{name}<-{value.text} {effect}; to compare, write {name}< -{value.text}"
    )


def _list_hints(lines: Sequence[str], passage: Passage, columns: Collection[str]) -> Iterator[Hint]:
    """A comma in parentheses catenates, so `IN (p,q)` and `MAX(p,q)` take in all the rows."""
    for phrase in phrases(passage.tokens):
        texts = {token.text for _, token in outermost(phrase.tokens)}
        is_listed = phrase.is_list or (phrase.is_argument and not phrase.is_enclosed)
        if is_listed and "," in texts and not texts.isdisjoint(columns):
            text = f"({excerpt(lines, phrase.tokens)}) is read as one vector made of all the rows"
            yield Hint(extent(phrase.tokens), text)


def _qualified_name_hints(
    statement: Statement, query: Query, columns: Collection[str]
) -> Iterator[Hint]:
    """`t.p` is a variable's column, which WHERE, BY and joins leave as it is."""
    source = statement.source_tokens()
    tables = {token.text for token in source if token.kind == "name"}.difference(columns)
    first_test = next((each for each in query.passages if each.clause == "WHERE"), None)
    for passage in query.passages:
        is_whole = passage is first_test or not (
            first_test or passage.clause == "ORDER" or (query.groups and passage.clause != "BY")
        )
        if passage.clause == "LIMIT" or (is_whole and len(source) == 1):
            continue
        for table, column in _qualified_names(passage):
            if table.text in tables and column.text[1:] in columns:
                yield Hint(
                    table.span._replace(end=column.end),
                    f"{table.text}{column.text} is read as the whole column, ignoring filters, "
                    f"groups and joins; to use the query's rows, write {column.text[1:]}",
                )


def _qualified_names(passage: Passage) -> Iterator[tuple[Token, Token]]:
    for phrase in phrases(passage.tokens):
        tokens = phrase.tokens
        for at, token in outermost(tokens) if len(tokens) > 2 or not phrase.is_enclosed else ():
            is_lookup = any(each.text == "?" for each in tokens[max(at - 2, 0) : max(at - 1, 0)])
            is_indexed = any(each.kind == "[" for each in tokens[at + 1 : at + 2])
            if token.kind == "attribute" and at and not is_lookup and not is_indexed:
                yield tokens[at - 1], token


def _sort_key_hints(query: Query, columns: Collection[str]) -> Iterator[Hint]:
    """A field with no name takes that of its first column, and hides the column from ORDER BY."""
    hidden = {
        passage.name
        for passage in query.passages
        if passage.name in columns
        and not passage.is_named
        and any(token.kind not in ("name", "(", ")") for token in passage.tokens)
        and not any(map(is_aggregate, passage.tokens))
        and not query.groups
    }
    for passage in query.passages:
        for token in passage.tokens if passage.clause == "ORDER" else ():
            if token.kind == "name" and token.text in hidden:
                yield Hint(
                    token.span,
                    f"ORDER BY reads {token.text} as the result column with that name; "
                    "to sort by the table's column, give the result column another name",
                )
