"""What a user of SQL may write that ELI would refuse obscurely, or worse, read otherwise."""

from itertools import pairwise

from interp.esql.words import Roles, Tokens, fail, word
from interp.syntax import tree
from interp.syntax.parser import Role

_WORDS = {
    "AS": "name a field with an arrow, as in total<-SUM p",
    "BETWEEN": "write two tests, as in p>=1,p<=5",
    "DISTINCT": "unique is =, as in SELECT =city FROM t",
    "HAVING": "keep the grouped result in a variable, and query that",
    "IS": "a missing value equals itself, so write p=0n or p~=0n",
    "JOIN": "write FROM t lj k or FROM t ij k, where k is a keyed table",
    "NOT": "not is ~, as in ~city IN `oslo `rome",
    "NULL": "the missing number is 0n, and the missing symbol is `",
    "SET": "write UPDATE p<-2*p FROM t",
}


def refuse_sql(tokens: Tokens, roles: Roles) -> None:
    """`roles` must know the columns, once they are known."""
    assigned = {token.text for token, after in pairwise(tokens) if after.kind == "<-"}
    for token in tokens:
        unknown = token.text not in assigned and roles(token.text) is Role.UNDEFINED
        if word(token) in _WORDS and unknown:
            raise fail(f"esql has no {word(token)}; {_WORDS[word(token)]}", token.span)
    for token, after in pairwise(tokens):
        if token.text + after.text in ("!=", "<>") and token.end == after.start:
            raise fail("not equal is written ~=", token.span)


def as_constraint(node: tree.Node) -> tree.Node:
    """`p<-1` would be an assignment, whose value of 1 keeps every row."""
    if isinstance(node, tree.Assignment):
        raise fail("<- assigns; to compare with a negative number, write p<_1", node.span)
    return node


def with_text_lists(tokens: Tokens) -> Tokens:
    """`IN ('ab','cd')` as a list, since a comma would join the texts."""
    result = list(tokens)
    for at, (token, after) in enumerate(pairwise(tokens)):
        if word(token) == "IN" and after.kind == "(":
            end = next(n for n in range(at + 2, len(tokens)) if tokens[n].kind == ")")
            texts, commas = tokens[at + 2 : end : 2], tokens[at + 3 : end : 2]
            if all(t.kind == "string" for t in texts) and all(t.text == "," for t in commas):
                result[at + 3 : end : 2] = [t._replace(kind=";", text=";") for t in commas]
    return result
