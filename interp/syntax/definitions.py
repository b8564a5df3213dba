"""The text of a defined function, long or short, to its header and instructions."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from interp.errors import EliError, Span
from interp.primitives.table import SETTINGS
from interp.syntax.blocks import Body, Instruction, Op, lower, split
from interp.syntax.lexer import Token, tokenize
from interp.syntax.resolve import IMPLIED, Act, Home, Scope

_HEADER_FORMS = "a header is name, name x or y name x, after z<- if there is a result"


class Source(NamedTuple):
    """Where a function was read from. It stays with the name when the function is edited."""

    path: Path
    line: int  # of its header, from 1
    text: str  # as the script had it then


@dataclass(frozen=True)
class Definition:
    name: str
    text: str  # as it was entered
    lines: tuple[str, ...]  # as it is listed and numbered; the header is line 0
    body: Body
    result: str | None
    left: str | None
    right: str | tuple[str, ...] | None
    scope: Scope = field(compare=False)
    settings: tuple[str, ...]  # the system variables it localizes
    # These three have their places in `text`. A short function's `body` has its own in `lines`.
    title: Token
    declared: tuple[Token, ...]  # the other names in the header, and the labels
    written: Body
    origins: tuple[int, ...] = ()  # of a short function: the line of `text` for each of `lines`
    source: Source | None = field(default=None, compare=False)

    def read_from(self, path: Path, line: int) -> "Definition":
        return replace(self, source=Source(path, line, self.text))

    @property
    def short(self) -> bool:
        return self.scope.is_sealed

    @cached_property
    def outer_names(self) -> tuple[str, ...]:
        """Those that it mentions, and that are not its own."""
        names = self.body.names(Act.READS, Act.ASSIGNS)
        return tuple(name for name in names if self.scope.home(name) is Home.GLOBAL)

    @cached_property
    def outer_targets(self) -> frozenset[str]:
        return frozenset(self.body.names(Act.ASSIGNS)).intersection(self.outer_names)

    @property
    def hidden(self) -> tuple[str, ...]:
        """The variables that a call hides: a short function's are all that it mentions."""
        return self.scope.own + (self.outer_names if self.short else ())


def read_definition(text: str) -> Definition:
    """`text` is a header and its lines, without the `@.`, or `{name: ...}`."""
    lines = text.strip("\n").split("\n")
    try:
        tokens = tokenize(lines)
        first = next((token for token in tokens if token.kind != "newline"), tokens[0])
        for token in tokens[1:]:
            if token.kind == "@.":
                raise _fail("@. closes a definition, and cannot stand inside one", token.span)
        return _short(lines, tokens) if first.kind == "{" else _long(lines, tokens)
    except EliError as error:
        error.quote(lines)
        raise


def short_text(lines: Sequence[str], instruction: Instruction) -> str:
    """The text of the short function that a DEFINE instruction stands for."""
    start, end = instruction.span, instruction.end
    assert end
    own = list(lines[start.line : end.line + 1])
    if not own[-1][end.end :].lstrip().startswith("//"):
        own[-1] = own[-1][: end.end]
    return "\n".join(own)[start.start :].rstrip()


def _fail(message: str, span: Span) -> EliError:
    return EliError("syntax error", message, span)


def _long(lines: Sequence[str], tokens: list[Token], *, labels: bool = True) -> Definition:
    end = next(at for at, token in enumerate(tokens) if token.kind == "newline")
    signature, *declared = split(tokens[:end], ";")
    result, left, name, right = _signature(signature, tokens[0].span)
    names, settings = [], []
    for token in (token for run in declared for token in run):
        if token.text.upper() in SETTINGS:
            settings.append(token.text.upper())
        elif token.kind == "name":
            names.append(token.text)
        else:
            raise _fail("only names, []IO, []RL, []PP and []CT can be made local", token.span)
    body = lower(tokens[end + 1 :], labels=labels)
    arguments = [*filter(None, [left]), *([right] if isinstance(right, str) else right or ())]
    if len(set(arguments)) < len(arguments):
        raise _fail("two arguments have the same name", tokens[0].span)
    for label, line in body.labels.items():
        if label in (result, *arguments):
            raise _fail(f"the label {label} is also an argument or the result", Span(line, 0, 1))
    lines = [lines[0].strip(), *lines[1:]]
    own = dict.fromkeys([*filter(None, [result]), *arguments, *names, *body.labels])
    marks = [next(t for t in tokens[end:] if t.line == line) for line in body.labels.values()]
    named = [token for token in (*tokens[:end], *marks) if token.kind == "name"]
    return Definition(
        name.text,
        "\n".join(lines),
        tuple(lines),
        body,
        result,
        left,
        right,
        Scope(tuple(own), body.labels),
        tuple(set(settings)),
        name,
        tuple(token for token in named if token is not name),
        body,
    )


def _signature(
    tokens: list[Token], start: Span
) -> tuple[str | None, str | None, Token, str | tuple[str, ...] | None]:
    """The result, left argument, name and right argument in a header."""
    result = None
    if len(tokens) > 1 and tokens[0].kind == "name" and tokens[1].kind == "<-":
        result, tokens = tokens[0].text, tokens[2:]
    kinds = [token.kind for token in tokens]
    several: list[Token] = []
    if "(" in kinds and kinds[-1] == ")":
        at = kinds.index("(")
        tokens, several = tokens[:at], [token for token in tokens[at + 1 : -1] if token.kind != ";"]
    for token in tokens + several:
        if token.kind != "name":
            raise _fail(_HEADER_FORMS, token.span)
    words, parts = [token.text for token in tokens], tuple(token.text for token in several)
    right = parts[0] if len(parts) == 1 else parts or (words.pop() if len(words) > 1 else None)
    if not 1 <= len(words) <= 2:
        raise _fail(_HEADER_FORMS, start)
    return result, words[0] if len(words) == 2 else None, tokens[len(words) - 1], right


def _short(lines: Sequence[str], tokens: list[Token]) -> Definition:
    """A short function is listed and run as the long one that its rules imply."""
    code = [at for at, token in enumerate(tokens) if token.kind != "newline"]
    outline = lower(tokens).instructions
    if [instruction.op for instruction in outline] != [Op.DEFINE]:
        raise _fail("a short function is written {name: statements}", tokens[code[0]].span)
    name, inside = outline[0].name, tokens[code[2] + 1 : code[-1]]
    body = lower(inside)
    words = [token.text for token in inside if token.kind == "name"]
    last = next((token for token in reversed(inside) if token.kind != "newline"), None)
    results = [] if last is None or last.kind == ";" else _tails(body, "z" in words)
    header = " ".join(["y"] * ("y" in words) + [name] + ["x"] * ("x" in words or "y" in words))
    header = "z<-" * bool(results or "z" in words) + header
    header += "".join(f";{each}" for each in body.names(Act.ASSIGNS) if each not in IMPLIED)
    statements = _statement_lines(lines, inside, {result.span for result in results})
    listing = [header, *(text for _, text in statements)]
    origins = (tokens[code[0]].line, *(line for line, _ in statements))
    definition = _long(listing, tokenize(listing), labels=False)
    return replace(
        definition,
        text="\n".join(lines),
        scope=Scope(definition.scope.own, is_sealed=True),
        title=tokens[code[1]],
        declared=(),
        written=body,
        origins=origins,
    )


def _tails(body: Body, has_z: bool) -> list[Instruction]:
    """The expressions that run last, and so give the result unless they assign and z is in use."""
    code, tails = body.instructions, []
    for at, instruction in enumerate(code):
        after = at + 1
        while after < len(code) and code[after].op is Op.LINK:
            after = code[after].target
        if instruction.op is Op.EVALUATE and after == len(code):
            target, *assigned = split(instruction.expressions[0], "<-")
            if not (has_z and assigned and _is_target(target)):
                tails.append(instruction)
    return tails


def _is_target(tokens: list[Token]) -> bool:
    """Whether no function stands outside brackets, so that an arrow after them is the last step."""
    depth, values = 0, 0
    for token in tokens:
        values += depth == 0 and token.kind not in ("[", "attribute")
        depth += (token.kind in ("(", "[")) - (token.kind in (")", "]"))
    return values == 1


def _statement_lines(
    lines: Sequence[str], tokens: list[Token], results: set[Span]
) -> list[tuple[int, str]]:
    """One line for each statement, with `z<-` put before the results, and its origin."""
    listing, origins, depth = [""], [], 0
    previous: Token | None = None
    for token in tokens:
        depth += (token.kind in ("(", "[", "{")) - (token.kind in (")", "]", "}"))
        if token.kind == "newline" or (token.kind == ";" and depth == 0):
            listing.append("")
            continue
        if previous and listing[-1]:
            listing[-1] += (
                lines[token.line][previous.end : token.start]
                if previous.line == token.line
                else " "
            )
        if not listing[-1]:
            origins.append(token.line)
        listing[-1] += "z<-" * (token.span in results) + token.text
        previous = token
    return list(zip(origins, filter(None, listing), strict=True))
