"""What is wrong or doubtful in a script, found without running it. Any thread may ask."""

import re
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Literal, NamedTuple

from interp.errors import EliError, Span, did_you_mean
from interp.esql.checking import query_remarks
from interp.esql.precedence_hints import join_hints
from interp.outline import Outline, Piece, copied_script, family, outline_of
from interp.primitives.table import FUNCTIONS, OPERATORS
from interp.storage.folders import standard_names
from interp.syntax import tree
from interp.syntax.blocks import Op
from interp.syntax.definitions import assigned_names
from interp.syntax.lexer import NAME, Token
from interp.syntax.literals import items_in
from interp.syntax.parser import Role, UndefinedName, parse
from interp.syntax.tree import post_order, spelling_of
from interp.values.model import text_of

# In quoted text, which execute, `[]FX` or `do` may run
_MADE_BY_TEXT = re.compile(rf"({NAME})\s*<-|\{{\s*({NAME})\s*:|(?i:table)\s+({NAME})")


class Finding(NamedTuple):
    span: Span
    message: str
    tone: Literal["error", "warning", "hint"]


class _Names:
    """All that a script and the scripts it copies may define."""

    def __init__(self, functions: Mapping[str, bool], variables: Collection[str]) -> None:
        self.functions = dict(functions)  # with whether each is niladic
        self.globals = set(variables)
        self.possible: set[str] = set()  # locals, which callees see, and what quoted text may make
        self.columns: set[str] = set()
        self.is_whole = True

    def learn(self, outline: Outline, only: Collection[str] = ()) -> None:
        found = set(outline.blocks)
        self.is_whole &= not outline.loads
        for piece in outline.pieces:
            definition, assigned = piece.definition, {t.text for t in assigned_names(piece.body)}
            if definition and (not only or definition.name in only):
                self.functions[definition.name] = definition.right is None
            own = definition.local_names if definition else ()
            found |= assigned.difference(own)
            self.possible.update(own if definition and not definition.short else ())
            self.columns |= {t.text for t in assigned_names(piece.body, columns=True)} - assigned
            for tokens in _expressions(piece):
                self._learn_text(tokens)
        self.globals |= found.intersection(only) if only else found

    def _learn_text(self, tokens: list[Token]) -> None:
        strings = [token.text for token in tokens if token.kind == "string"]
        for text in strings:
            self.possible.update(name for each in _MADE_BY_TEXT.findall(text) for name in each)
        if any(token.text.upper() == "[]FX" for token in tokens):
            self.is_whole = False

    def role(self, piece: Piece, name: str) -> Role:
        definition = piece.definition
        if definition and name in definition.local_names:
            return Role.VARIABLE
        if name in self.functions:
            return Role.NILADIC if self.functions[name] else Role.FUNCTION
        if name in self.globals and not (definition and definition.short):
            return Role.VARIABLE
        return Role.BUILTIN if name in FUNCTIONS or name in OPERATORS else Role.UNDEFINED


def _expressions(piece: Piece) -> Iterator[list[Token]]:
    return (tokens for each in piece.body.instructions for tokens in each.expressions)


def check_script(
    text: str,
    path: Path | None = None,
    folder: Path | None = None,
    functions: Mapping[str, bool] | None = None,
    variables: Collection[str] = (),
) -> list[Finding]:
    """The findings in the order of the text, whose lines and columns count from 0.

    `path` and the workspace `folder` tell where the scripts are that it copies. `functions` maps
    those that exist already to whether each is niladic.
    """
    outline, names = outline_of(text), _Names(functions or {}, variables)
    findings = [Finding(span, message, "error") for span, message in outline.errors]
    for copy in outline.copies:
        try:
            for _, other in family(copied_script(copy, path, folder), folder):
                names.learn(other, copy.names)
                names.is_whole &= not other.errors
        except EliError as error:
            names.is_whole = False
            findings.append(Finding(copy.span, error.message, "warning"))
    names.learn(outline)
    names.is_whole &= not outline.errors  # what could not be read may define anything
    for piece in outline.pieces:
        findings += (each._replace(span=piece.placed(each.span)) for each in _check(piece, names))
    return sorted(set(findings))


def _check(piece: Piece, names: _Names) -> Iterator[Finding]:
    for instruction in piece.body.instructions:
        if instruction.op in (Op.NEXT, Op.CATCH):
            yield from _unless_local(piece, tree.Variable(instruction.span, instruction.name))
    for tokens in _expressions(piece):
        try:
            root = _parsed(piece, names, tokens)
        except UndefinedName as error:
            assert error.span
            yield from _unless_defined(piece, names, tree.Variable(error.span, error.name))
        except EliError as error:
            yield Finding(error.span or tokens[0].span, error.message, "error")
        else:
            for hint in join_hints(piece.lines, tokens, lambda name: names.role(piece, name)):
                yield Finding(*hint, "hint")
            for node, _ in post_order(root):
                yield from _check_node(piece, names, node, tokens)


def _parsed(piece: Piece, names: _Names, tokens: list[Token]) -> tree.Node:
    """A built-in's name may be a variable at one time, or in one caller, and not at another."""

    def other_role(name: str) -> Role:
        role = names.role(piece, name)
        if role is Role.BUILTIN and name in names.possible:
            return Role.VARIABLE
        return Role.BUILTIN if role is Role.VARIABLE and name in FUNCTIONS else role

    try:
        return parse(tokens, lambda name: names.role(piece, name))
    except EliError as error:
        try:
            return parse(tokens, other_role)
        except EliError:
            raise error from None


def _check_node(
    piece: Piece, names: _Names, node: tree.Node, tokens: list[Token]
) -> Iterator[Finding]:
    match node:
        case tree.Variable():
            yield from _unless_defined(piece, names, node)
        case tree.Assign(target=tree.Variable() as target) | tree.Append(variable=target):
            yield from _unless_local(piece, target)
        case tree.Assign(target=list(targets)):
            for target in targets:
                yield from _unless_local(piece, target)
        case tree.Amend(variable=variable) | tree.Select(variable=variable):
            yield from _unless_defined(piece, names, variable)
        case tree.Apply(verb=verb, left=None, right=tree.Constant(span=span)):
            token = next((each for each in tokens if each.span == span), None)
            if spelling_of(verb) == "do" and token and token.kind == "string":
                yield from _check_query(piece, names, token)


def _unless_local(piece: Piece, variable: tree.Variable) -> Iterator[Finding]:
    if piece.definition and variable.name not in piece.definition.local_names:
        message = f"{variable.name} is assigned here but is not local"
        yield Finding(variable.span, message, "warning")


def _unless_defined(piece: Piece, names: _Names, variable: tree.Variable) -> Iterator[Finding]:
    name, is_short = variable.name, piece.definition and piece.definition.short
    if names.role(piece, name) is not Role.UNDEFINED or not names.is_whole:
        return
    if is_short and name in names.globals:
        message = f"{name} has no value here; a short function sees no variables but its own"
        yield Finding(variable.span, message, "warning")
    elif name not in names.possible:
        own = piece.definition.local_names if piece.definition else ()
        hint = did_you_mean(name, [*own, *names.functions, *sorted(names.globals)])
        if name in standard_names():
            hint = "; it is in the standard script, which )fcopy standard brings in"
        yield Finding(variable.span, f"{name} is not defined anywhere{hint}", "warning")


def _check_query(piece: Piece, names: _Names, token: Token) -> Iterator[Finding]:
    text = text_of(items_in(token))

    def column(offset: int) -> int:
        return token.start + 1 + offset + text.count("'", 0, offset)  # a quote is written twice

    remarks = query_remarks(text, lambda name: names.role(piece, name), names.columns)
    for span, message, is_error in remarks:
        place = Span(token.line, column(span.start), column(span.end))
        yield Finding(place, message, "error" if is_error else "hint")
