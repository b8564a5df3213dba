"""The text of a statement to its tree."""

import copy
from collections.abc import Sequence

from interp.errors import Span
from interp.esql.assignments import check_assignments, check_targets
from interp.esql.calls import with_calls
from interp.esql.lists import with_sql_lists
from interp.esql.sql_refusals import refuse_sql
from interp.esql.tree import (
    AGGREGATES,
    EVERY_ROW,
    Create,
    Definition,
    Field,
    Insert,
    Load,
    Passage,
    Query,
    SortKey,
    Target,
)
from interp.esql.words import (
    CLAUSES,
    Roles,
    Tokens,
    check_tokens,
    fail,
    is_distinct,
    outermost,
    split,
    tokens_of,
    with_keywords,
    with_logic,
    word,
)
from interp.syntax import tree
from interp.syntax.lexer import Token
from interp.syntax.parser import parse
from interp.syntax.resolve import Role

# What may follow the source of each kind of query, in this order.
QUERIES = {
    "SELECT": ("WHERE", "ORDER", "LIMIT"),
    "EXEC": ("WHERE", "ORDER", "LIMIT"),
    "UPDATE": ("WHERE",),
    "DELETE": ("WHERE",),
}
_DEFINITIONS = {
    "CREATE": "CREATE TABLE name (columns;types;widths)",
    "LOAD": "LOAD TABLE name (column<-values;column<-values)",
    "INSERT": "INSERT INTO name (values;values)",
}
_NOT_A_SOURCE = frozenset({"BY", "FROM", "IN", "LIKE"})


class Statement:
    """A statement's tokens. A query is read in two steps, since its columns are names in it."""

    def __init__(self, lines: Sequence[str], roles: Roles) -> None:
        self.lines = lines
        self.tokens = with_sql_lists(tokens_of(lines))
        check_tokens(self.tokens)
        self.roles = roles
        self.verb = word(self.tokens[0]) if self.tokens else ""
        self.span = self.tokens[0].span if self.tokens else Span(0, 0, 1)
        if self.verb not in QUERIES and self.verb not in _DEFINITIONS:
            raise fail(
                "a statement starts with SELECT, EXEC, UPDATE, DELETE, INSERT, CREATE or LOAD",
                self.span,
            )

    def under(self, roles: Roles) -> "Statement":
        """The same tokens, where names have other roles."""
        other = copy.copy(self)
        other.roles = roles
        return other

    def definition(self) -> Definition:
        form = _DEFINITIONS[self.verb]
        outline = [token for _, token in outermost(self.tokens)]
        wanted = [form.split()[1], "name", "(", ")"]
        for at, token in enumerate([*outline[1:], None]):
            found = None if token is None else token.kind if at else word(token)
            if found != (wanted[at] if at < len(wanted) else None):
                raise fail(f"write {form}", (token or outline[-1]).span)
        name, opener, *inside, closer = self.tokens[2:]
        target = Target(name.text, name.span)
        if not inside:
            raise fail(f"write {form}", closer.span)
        if self.verb == "INSERT":
            return Insert(target, [parse(run, self.roles) for run in split(inside, ";")])
        if self.verb == "LOAD":
            keys = [] if inside[0].kind in ("[", "[]") else [opener._replace(kind="[]")]
            return Load(target, parse([opener, *keys, *inside, closer], self.roles))
        names, *others = split(inside[:-1] if inside[-1].kind == ";" else inside, ";")
        if len(others) not in (1, 2) or any(token.kind != "name" for token in names):
            raise fail(f"write {form}, with blanks between the columns", opener.span)
        types, *widths = (parse(run, self.roles) for run in others)
        return Create(target, [token.text for token in names], types, next(iter(widths), None))

    def _from(self) -> int:
        """The place of the FROM that is followed by a source, and so is not a column."""
        places = [at for at, token in outermost(self.tokens) if word(token) == "FROM"]
        for at in places:
            after = self.tokens[at + 1 : at + 2]
            if after and after[0].kind in ("name", "(") and word(after[0]) not in _NOT_A_SOURCE:
                return at
        refuse_sql(self.tokens, self.roles)
        raise fail(f"{self.verb} needs FROM and a table", self.tokens[(places or [-1])[-1]].span)

    def source_tokens(self) -> Tokens:
        tokens = with_keywords(self.tokens[self._from() + 1 :], self.roles)
        end = next((at for at, token in outermost(tokens) if token.kind in CLAUSES), len(tokens))
        if end == 0 and len(tokens) > 1:
            raise fail("a table is missing after FROM", tokens[0].span)
        return tokens[:end] or self.tokens[-1:]

    def source(self) -> tree.Node:
        """What follows FROM: a table's name, or any expression that gives a table."""
        tokens = self.source_tokens()
        refuse_sql(tokens, self.roles)
        return _expression(tokens, self.roles)

    def query(self, columns: Sequence[str]) -> Query:
        roles, start = with_variables(self.roles, columns), self._from()
        refuse_sql(self.tokens, roles)
        distinct = start > 1 and is_distinct(self.tokens[1], self.tokens[2:start], roles)
        if distinct and self.verb in ("UPDATE", "DELETE"):
            raise fail("DISTINCT goes after SELECT or EXEC", self.tokens[1].span)
        head = with_keywords(self.tokens[1 + distinct : start], roles)
        by = next((at for at, token in outermost(head) if token.kind == "BY"), len(head))
        if by < len(head) and (by == len(head) - 1 or self.verb == "DELETE"):
            raise fail("BY needs the columns to group by, and DELETE takes none", head[by].span)
        reader = _Reader(columns)
        groups = reader.fields("BY", head[by + 1 :], roles, [])
        taken = [] if self.verb == "UPDATE" else [group.name for group in groups]
        fields = reader.fields(self.verb, head[:by], roles, taken)
        if self.verb == "UPDATE" and not fields:
            raise fail("UPDATE needs a field, as in UPDATE price<-2*price FROM t", self.span)
        results = with_variables(roles, [field.name for field in (*groups, *fields)])
        clauses = self._clauses(self.tokens[start + 1 + len(self.source_tokens()) :], results)
        tests, keys = (_runs(clauses.get(name, [])) for name in ("WHERE", "ORDER"))
        limit = clauses.get("LIMIT")
        return Query(
            fields,
            groups,
            [reader.expression(Passage("WHERE", run), roles) for run in tests],
            [reader.sort_key(run, results) for run in keys],
            reader.expression(Passage("LIMIT", limit), self.roles) if limit else None,
            reader.passages,
            distinct,
        )

    def _clauses(self, tokens: Tokens, roles: Roles) -> dict[str, Tokens]:
        """What follows each of WHERE, ORDER BY and LIMIT."""
        clauses, allowed = {}, QUERIES[self.verb]
        while tokens:
            opener, *tokens = tokens
            name = word(opener)
            if name in ("GROUP", "BY"):
                raise fail("groups come before FROM, as in SELECT SUM p BY g FROM t", opener.span)
            if name not in allowed:
                order = ", then ".join(QUERIES[self.verb]).replace("ORDER", "ORDER BY")
                raise fail(f"after its table, {self.verb} takes {order}", opener.span)
            allowed = allowed[allowed.index(name) + 1 :]
            if name == "ORDER" and (not tokens or word(tokens.pop(0)) != "BY"):
                raise fail("write ORDER BY and the columns to sort by", opener.span)
            marked = with_keywords(tokens, roles)
            end = next((at for at, t in outermost(marked) if t.kind in CLAUSES), len(marked))
            if end == 0:
                raise fail(f"something is missing after {name}", opener.span)
            clauses[name], tokens = marked[:end], tokens[end:]
        return clauses


def with_variables(roles: Roles, names: Sequence[str]) -> Roles:
    return lambda name: Role.VARIABLE if name in names else roles(name)


def _expression(tokens: Tokens, roles: Roles) -> tree.Node:
    def role_of(name: str) -> Role:
        if name in AGGREGATES.values():
            return Role.FUNCTION
        return Role.VARIABLE if name == EVERY_ROW else roles(name)

    return parse(with_logic(tokens), role_of)


def _runs(tokens: Tokens) -> list[Tokens]:
    return split(tokens, ",") if tokens else []


class _Reader:
    """Parses the expressions of one query, and keeps how each was written."""

    def __init__(self, columns: Sequence[str]) -> None:
        self.columns = columns
        self.passages: list[Passage] = []

    def expression(self, passage: Passage, roles: Roles) -> tree.Node:
        tokens, is_test = passage.tokens, passage.clause == "WHERE"
        check_targets(tokens)
        tokens = with_calls(tokens, self.columns, is_test=is_test)
        node = _expression(tokens, roles)
        if any(token.kind == "<-" for token in tokens):
            check_assignments(node, self.columns, is_test=is_test)
        self.passages.append(passage._replace(tokens=tokens))
        return node

    def sort_key(self, tokens: Tokens, roles: Roles) -> SortKey:
        direction = tokens[-1].kind if len(tokens) > 1 else ""
        key = tokens[:-1] if direction in ("ASC", "DESC") else tokens
        return SortKey(self.expression(Passage("ORDER", key), roles), direction == "DESC")

    def fields(self, clause: str, tokens: Tokens, roles: Roles, taken: list[str]) -> list[Field]:
        """No field gets a name that is `taken`."""
        runs = _runs(tokens)
        # A key of BY is in the result already, though SQL's habit is to list it as a field too.
        runs = [run for run in runs if len(run) > 1 or run[0].text not in taken] or runs
        given = [run[0] for run in runs if _is_named(run)]
        used = list(taken)
        for token in given:
            if token.text in used:
                raise fail(f"two columns are named {token.text}", token.span)
            used.append(token.text)
        fields = []
        for run in runs:
            span = run[0].span
            if _is_named(run):
                passage = Passage(clause, run[2:], run[0].text, is_named=True)
                fields.append(Field(passage.name, self.expression(passage, roles), span))
            elif clause == "UPDATE":
                raise fail("name the column to change, as in price<-2*price", span)
            elif [token.text for token in run] == ["*"]:
                rest = [name for name in self.columns if name not in used]
                fields += [Field(name, tree.Variable(span, name), span) for name in rest]
                used += rest
            else:
                stem = _implied_name(run, self.columns)
                numbered = (f"{stem}{number or ''}" for number in range(len(used) + 1))
                used.append(next(name for name in numbered if name not in used))
                passage = Passage(clause, run, used[-1])
                fields.append(Field(passage.name, self.expression(passage, roles), span))
        return fields


def _is_named(run: Tokens) -> bool:
    return len(run) > 2 and run[0].kind == "name" and run[1].kind == "<-"


def _implied_name(run: list[Token], columns: Sequence[str]) -> str:
    """The first column that a field mentions; for a virtual column, the last part of its name."""
    for at, token in enumerate(run):
        if token.kind == "name" and token.text in columns:
            while at + 1 < len(run) and run[at + 1].kind == "attribute":
                at += 1
            return run[at].text.lstrip(".")
    if any(token.text == EVERY_ROW for token in run):
        return "count"
    return run[0].text if len(run) == 1 and run[0].kind == "name" else "x"
