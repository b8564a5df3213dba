"""What a user of SQL may write that ELI would refuse obscurely, or worse, read otherwise."""

import re
from itertools import pairwise

from interp.errors import EliError, Span
from interp.esql.words import CLAUSES, Roles, Tokens, fail, spelled, touches, word
from interp.syntax.lexer import Token
from interp.syntax.parser import UndefinedName
from interp.syntax.resolve import Role

_POINTER = "; or use SQL itself, with []sql"
_CHOICE = "choose by indexing, as in `low `high[[]IO+p>5]"
_JOIN = "write FROM t lj k or FROM t ij k, where k is a keyed table"
_WORDS = {
    "AS": "name a field with an arrow, as in total<-SUM p",
    "BETWEEN": "write two tests, as in p>=1,p<=5",
    "HAVING": "keep the grouped result in a variable, and query that",
    "IS": "a missing value equals itself, so write p=0n or p~=0n",
    "JOIN": _JOIN,
    "NOT": "not is ~, as in ~city IN `oslo `rome",
    "NULL": "the missing number is 0n, and the missing symbol is `",
    "SET": "write UPDATE p<-2*p FROM t",
    "TRUE": "write 1",
    "FALSE": "write 0",
    "WHEN": _CHOICE,
    "ILIKE": "write LIKE, which tells capitals from small letters",
    "NULLS": "missing values sort as the smallest; to put them last, write ORDER BY p=0n,p",
    "UNION": "catenate the tables, as in FROM (t,u)",
}
# These may well be a slip for a column's name, so they count only before a literal.
_BEFORE_LITERALS = {
    "DATE": "write a date with no quotes, as in 2024.01.31",
    "TIME": "write a time with no quotes, as in 09:30:00",
    "TIMESTAMP": "write a datetime with no quotes, as in 2024.01.31T09:30",
    "INTERVAL": "add a number of the column's own units, as in d+7",
    "OFFSET": "drop rows from the result, as in 10!.do 'SELECT FROM t LIMIT 15'",
    "TOP": "end the query with LIMIT, as in SELECT FROM t LIMIT 5",
}
_FUNCTIONS = {
    "ABS": "write (|p)",
    "SIGN": "write (*p)",
    "FLOOR": "write (_.p)",
    **dict.fromkeys(("CEIL", "CEILING"), "write (~.p)"),
    "ROUND": "for two decimals, write (_.0.5+100*p)%100",
    "SQRT": "write (p*.0.5)",
    **dict.fromkeys(("POW", "POWER"), "write (p*.2)"),
    "EXP": "write (*.p)",
    "LN": "write (%.p)",
    **dict.fromkeys(("LOG", "LOG10"), "write (10%.p)"),
    "MOD": "the remainder of p by 2 is (2|p)",
    "GREATEST": "write (p~.q)",
    "LEAST": "write (p_.q)",
    **dict.fromkeys(("COALESCE", "IFNULL"), "write (0 fill p)"),
    **dict.fromkeys(("IF", "IIF"), _CHOICE),
    **{part: f"write d.{part.lower()}" for part in ("YEAR", "MONTH", "DAY", "HOUR", "MINUTE")},
    "EXTRACT": "write d.year",
    "LAG": "write (prev p)",
    **dict.fromkeys(("STDDEV", "STDEV", "STDDEV_SAMP"), "write SDEV p"),
    "LENGTH": 'for a list of strings, write ^"s',
    "CONCAT": 'for lists of strings, write (s,"u)',
    "OVER": "UPDATE gives each row its group's value, as in UPDATE s<-SUM p BY g FROM t",
}
# Valid ELI for some arguments, so these are told only once the function has failed.
_SYMBOLS = {
    "==": "equal is written =",
    "**": "a power is written p*.2",
    "^": "^ is and, and a power is written p*.2",
    "/": "/ compresses, and divide is %",
    "||": '|| partitions; to join lists of strings, write (s,"u)',
    "&&": "write AND",
}


def refuse_sql(tokens: Tokens, roles: Roles) -> None:
    """`roles` must know the columns, once they are known."""
    assigned = {token.text for token, after in pairwise(tokens) if after.kind == "<-"}
    for at, (token, after) in enumerate(zip(tokens, [*tokens[1:], None], strict=True)):
        spelling = _spelling_for(token, after) if token.kind == "name" else None
        if spelling and token.text not in assigned and _is_sql(tokens, at, roles):
            raise fail(f"esql has no {word(token)}; {spelling}{_POINTER}", token.span)
    for token, after in pairwise(tokens):
        if token.text + after.text in ("!=", "<>") and token.end == after.start:
            raise fail("not equal is written ~=", token.span)
        if token.kind == "(" and word(after) == "SELECT" and roles(after.text) is Role.UNDEFINED:
            advice = "run an inner query with do, as in p IN do 'EXEC p FROM u'"
            raise fail(advice + _POINTER, after.span)


def _is_sql(tokens: Tokens, at: int, roles: Roles) -> bool:
    """`join` and `extract` are ELI's words too, but not among the tables or before `(year FROM`."""
    role = roles(tokens[at].text)
    if role is not Role.BUILTIN:
        return role is Role.UNDEFINED
    if word(tokens[at]) != "JOIN":
        return "FROM" in map(word, tokens[at + 3 : at + 4])
    clauses = [word(token) for token in tokens[:at] if word(token) in (*CLAUSES, "SELECT", "EXEC")]
    return clauses[-1:] in ([], ["FROM"]) and word(tokens[0]) not in ("UPDATE", "DELETE")


def _spelling_for(token: Token, after: Token | None) -> str | None:
    kind = after.kind if after else ""
    by_place = {"(": _FUNCTIONS, "string": _BEFORE_LITERALS, "number": _BEFORE_LITERALS}
    return _WORDS.get(word(token)) or by_place.get(kind, {}).get(word(token))


def add_spelling(error: EliError, tokens: Tokens) -> None:
    """If a statement failed over a symbol of SQL's, say how ELI writes it."""
    if error.span is None or error.source is not None:
        return
    if error.kind in ("syntax error", "value error"):
        spelling = _for_marks(error.span, tokens, is_undefined=isinstance(error, UndefinedName))
    else:
        spelling = _for_function(error.span, tokens)
    if spelling and "divide is %" not in error.message:
        error.message += f"; {spelling}"


def _for_marks(span: Span, tokens: Tokens, *, is_undefined: bool) -> str:
    """A comment, text in double quotes and a name after a field are not ELI."""
    whole = spelled([token for token in tokens if token.kind != "string"])
    if re.search(r"--|/\*.*\*/", whole):
        return "a comment starts with //"
    quotes = [token.span for token in tokens if token.text == '"']
    if any(opener <= span <= closer for opener, closer in pairwise(quotes)):
        return "text goes in single quotes, and a column's name in none"
    for (before, token), (_, after) in pairwise(pairwise(tokens)):
        is_alias = token.span == span and token.kind == "name" and before.kind in ("name", ")")
        if is_undefined and is_alias and (after.text == "," or word(after) == "FROM"):
            return f"to name a field, start it with {token.text}<-"
    return ""


def _for_function(span: Span, tokens: Tokens) -> str:
    for token, after in pairwise(tokens):
        pair = token.text + after.text
        if span in (token.span, after.span) and pair in _SYMBOLS and touches(token, after):
            return _SYMBOLS[pair]
        if span == token.span:
            return _SYMBOLS.get(token.text, "")
    return ""
