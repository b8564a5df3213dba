"""What is wrong or doubtful in a script, found without running it."""

from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Literal, NamedTuple

from interp.analysis.outline import Outline, Piece, copied_script, family, outline_of, partners
from interp.analysis.program import Program
from interp.analysis.uses import Kind
from interp.errors import EliError, Span, did_you_mean
from interp.esql.checking import query_remarks
from interp.esql.precedence_hints import join_hints
from interp.storage.folders import standard_names
from interp.syntax import tree
from interp.syntax.lexer import Token, words_in
from interp.syntax.literals import items_in
from interp.syntax.parser import UndefinedName
from interp.syntax.resolve import Home, Role
from interp.syntax.tree import post_order, spelling_of
from interp.values.model import text_of


class Finding(NamedTuple):
    span: Span
    message: str
    tone: Literal["error", "warning", "hint"]


def known_roles(functions: Mapping[str, bool], variables: Collection[str]) -> dict[str, Role]:
    """`functions` maps each to whether it is niladic."""
    roles = {
        name: Role.NILADIC if niladic else Role.FUNCTION for name, niladic in functions.items()
    }
    return dict.fromkeys(variables, Role.VARIABLE) | roles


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
    outline, texts, only, findings = outline_of(text), [text], dict[int, list[str]](), []
    outlines = [outline]
    for copy in outline.copies:
        try:
            for _, copied, other in family(copied_script(copy, path, folder), folder):
                only |= {len(texts): copy.names} if copy.names else {}
                texts.append(copied)
                outlines.append(other)
        except EliError as error:
            findings.append(Finding(copy.span, error.message, "warning"))
    known = known_roles(functions or {}, variables)
    is_whole = not findings and not any(map(_may_define_anything, outlines))
    found = check_program(Program(texts, known, only), outline, is_whole=is_whole)
    if path and any(each.tone == "warning" for each in found):
        # The callers that make a name local may be in a script that copies this one.
        callers = [each for each in partners(path, folder) if each not in texts]
        only |= {at: [] for at in range(len(texts), len(texts) + len(callers))}
        if callers:
            found = check_program(Program(texts + callers, known, only), outline, is_whole=is_whole)
    return sorted({*findings, *found})


def _may_define_anything(outline: Outline) -> bool:
    runs = (run for piece in outline.pieces for run in _expressions(piece))
    fixes = any(token.text.upper() == "[]FX" for run in runs for token in run)
    return outline.loads or fixes or bool(outline.errors)


def _expressions(piece: Piece) -> Iterator[list[Token]]:
    return (tokens for each in piece.body.instructions for tokens in each.expressions)


def check_program(program: Program, outline: Outline, *, is_whole: bool) -> list[Finding]:
    """Of its first text. Only if it `is_whole` can a name be known to be defined nowhere."""
    findings = [Finding(span, message, "error") for span, message in outline.errors]
    for name, use in ((n, u) for n in program.names_in(0) for u in program.uses(n) if not u.text):
        is_outer = use.kind is Kind.ASSIGNMENT and use.home is Home.GLOBAL and use.owner
        if is_outer and None in program.way_up(use, name)[1]:
            span = Span(use.line, use.column, use.column + len(name))
            findings.append(Finding(span, f"{name} is assigned here but is not local", "warning"))
    for piece in outline.pieces:
        found = _Checker(program, piece, is_whole).findings()
        findings += (each._replace(span=piece.placed(each.span)) for each in found)
    return sorted(set(findings))


class _Checker(NamedTuple):
    program: Program
    piece: Piece
    is_whole: bool

    def role(self, name: str) -> Role:
        return self.program.role(self.piece.scope, name)

    def findings(self) -> Iterator[Finding]:
        for tokens in _expressions(self.piece):
            try:
                root = self.program.parsed(self.piece.scope, tokens)
            except UndefinedName as error:
                yield from self.unless_defined(
                    tree.Variable(error.span or tokens[0].span, error.name)
                )
            except EliError as error:
                yield Finding(error.span or tokens[0].span, error.message, "error")
            else:
                for hint in join_hints(self.piece.lines, tokens, self.role):
                    yield Finding(*hint, "hint")
                for node, _ in post_order(root):
                    yield from self.in_node(node, tokens)

    def in_node(self, node: tree.Node, tokens: list[Token]) -> Iterator[Finding]:
        match node:
            case tree.Variable():
                yield from self.unless_defined(node)
            case tree.Amend(variable=variable) | tree.Select(variable=variable):
                yield from self.unless_defined(variable)
            case tree.Apply(verb=verb, left=None, right=tree.Constant(span=span)):
                token = next((each for each in tokens if each.span == span), None)
                if spelling_of(verb) == "do" and token and token.kind == "string":
                    yield from self.in_query(token)

    def unless_defined(self, variable: tree.Variable) -> Iterator[Finding]:
        name, program = variable.name, self.program
        if self.role(name) is not Role.UNDEFINED or not self.is_whole:
            return
        if program.found(name) is Role.VARIABLE:
            message = f"{name} has no value here; a short function sees no variables but its own"
            yield Finding(variable.span, message, "warning")
        elif not (program.is_local_somewhere(name) or _is_made_by_text(program, name)):
            hint = did_you_mean(name, [*self.piece.scope.own, *program.globals])
            if name in standard_names():
                hint = "; it is in the standard script, which )fcopy standard brings in"
            yield Finding(variable.span, f"{name} is not defined anywhere{hint}", "warning")

    def in_query(self, token: Token) -> Iterator[Finding]:
        text = text_of(items_in(token))

        def column(offset: int) -> int:
            return token.start + 1 + offset + text.count("'", 0, offset)  # a quote is written twice

        uses = {word.text: self.program.uses(word.text) for word in words_in(text)}
        columns = [name for name in uses if any(use.kind is Kind.COLUMN for use in uses[name])]
        for span, message, is_error in query_remarks(text, self.role, columns):
            place = Span(token.line, column(span.start), column(span.end))
            yield Finding(place, message, "error" if is_error else "hint")


def _is_made_by_text(program: Program, name: str) -> bool:
    """Whether quoted text, which execute or `do` may run, seems to define it."""
    for use in (use for use in program.uses(name) if use.kind is Kind.QUOTED):
        line = program.texts[use.text].split("\n", use.line + 1)[use.line]
        before, after = line[: use.column].rstrip().lower(), line[use.column + len(name) :].lstrip()
        if after.startswith("<-") or before.endswith(("{", "table")):
            return True
    return False
