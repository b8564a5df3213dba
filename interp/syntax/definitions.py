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
    local_names: tuple[str, ...]  # every name it hides, the header's and the labels included
    settings: tuple[str, ...]  # the system variables it localizes
    short: bool = False
    origins: tuple[int, ...] = ()  # of a short function: the line of `text` for each of `lines`
    # A short function sees no variable of its callers, but may call functions of these names.
    borrowed: tuple[str, ...] = ()
    source: Source | None = field(default=None, compare=False)

    def read_from(self, path: Path, line: int) -> "Definition":
        return replace(self, source=Source(path, line, self.text))

    @cached_property
    def outer_names(self) -> tuple[set[str], set[str]]:
        """Of the names that are not its own: those that it assigns, and all that it mentions."""
        runs = [tokens for each in self.body.instructions for tokens in each.expressions]
        used = {token.text for tokens in runs for token in tokens if token.kind == "name"}
        assigned = {token.text for token in assigned_names(self.body)}
        return assigned.difference(self.local_names), used.difference(self.local_names)


def read_definition(text: str) -> Definition:
    """`text` is a header and its lines, without the `@.`, or `{name: ...}`."""
    lines = text.strip("\n").split("\n")
    try:
        tokens = tokenize(lines)
        first = next((token for token in tokens if token.kind != "newline"), tokens[0])
        return _short(lines, tokens) if first.kind == "{" else _long(lines, tokens)
    except EliError as error:
        error.quote(lines)
        raise


def written_body(definition: Definition, lines: Sequence[str]) -> Body:
    """With its spans in the text's `lines`. A short function's own are in its listing."""
    if not definition.short:
        return definition.body
    tokens = tokenize(lines)
    code = [at for at, token in enumerate(tokens) if token.kind != "newline"]
    return lower(tokens[code[2] + 1 : code[-1]])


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
    for token in tokens:
        if token.kind == "@.":
            raise _fail("@. closes a definition, and cannot stand inside one", token.span)
    body = lower(tokens[end + 1 :], labels=labels)
    arguments = [*filter(None, [left]), *([right] if isinstance(right, str) else right or ())]
    if len(set(arguments)) < len(arguments):
        raise _fail("two arguments have the same name", tokens[0].span)
    for label, line in body.labels.items():
        if label in (result, *arguments):
            raise _fail(f"the label {label} is also an argument or the result", Span(line, 0, 1))
    lines = [lines[0].strip(), *lines[1:]]
    hidden = dict.fromkeys([*filter(None, [result]), *arguments, *names, *body.labels])
    return Definition(
        name,
        "\n".join(lines),
        tuple(lines),
        body,
        result,
        left,
        right,
        tuple(hidden),
        tuple(set(settings)),
    )


def _signature(
    tokens: list[Token], start: Span
) -> tuple[str | None, str | None, str, str | tuple[str, ...] | None]:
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
    return result, words[0] if len(words) == 2 else None, words[-1], right


def assigned_names(body: Body, *, columns: bool = False) -> list[Token]:
    """The names that a body gives a whole new value; with `columns`, those in `([] a<-1)` too."""
    found = []
    for instruction in body.instructions:
        if instruction.op in (Op.NEXT, Op.CATCH):
            found.append(Token("name", instruction.name, *instruction.span))
        for tokens in instruction.expressions:
            found += _targets(tokens, columns)
    return found


def column_labels(tokens: list[Token]) -> set[Token]:
    """The names that head the columns in `([] a<-1)`, and so are no variables."""
    return set(_targets(tokens, True)) - set(_targets(tokens, False))


def _opens_table(start: list[Token]) -> bool:
    kinds = [token.kind for token in start]
    is_joined = kinds == ["system", "<-"] and start[0].text.upper() not in SETTINGS
    return is_joined or kinds in (["[", "name"], ["[", "]"], ["[]", "name"])


def _targets(tokens: list[Token], columns: bool) -> list[Token]:
    found: list[Token] = []
    in_table = [False]  # for each open parenthesis
    for at, token in enumerate(tokens):
        if token.kind == "(":
            in_table.append(_opens_table(tokens[at + 1 : at + 3]))
        elif token.kind == ")" and len(in_table) > 1:
            in_table.pop()
        elif token.kind == "<-" and at and tokens[at - 1].kind == "name":
            is_column = in_table[-1] and tokens[at - 2].kind in ("[]", "[", "]", ";")
            found += [tokens[at - 1]] * (columns or not is_column)
        elif token.kind == "<-" and at and tokens[at - 1].kind == ")":
            start = at - 2
            while start >= 0 and tokens[start].kind in ("name", ";"):
                start -= 1
            if start >= 0 and tokens[start].kind == "(":
                found += [name for name in tokens[start:at] if name.kind == "name"]
    return found


def _short(lines: Sequence[str], tokens: list[Token]) -> Definition:
    """A short function is listed and run as the long one that its rules imply."""
    code = [at for at, token in enumerate(tokens) if token.kind != "newline"]
    outline = lower(tokens).instructions
    if [instruction.op for instruction in outline] != [Op.DEFINE]:
        raise _fail("a short function is written {name: statements}", tokens[code[0]].span)
    name, inside = outline[0].name, tokens[code[2] + 1 : code[-1]]
    body = lower(inside)
    targets = [token.text for token in assigned_names(body, columns=True)]
    words = [token.text for token in inside if token.kind == "name"]
    last = next((token for token in reversed(inside) if token.kind != "newline"), None)
    results = [] if last is None or last.kind == ";" else _tails(body, "z" in words)
    header = " ".join(["y"] * ("y" in words) + [name] + ["x"] * ("x" in words or "y" in words))
    header = "z<-" * bool(results or "z" in words) + header
    header += "".join(
        f";{local}" for local in dict.fromkeys(targets) if local not in ("x", "y", "z")
    )
    statements = _statement_lines(lines, inside, {result.span for result in results})
    listing = [header, *(text for _, text in statements)]
    origins = (tokens[code[0]].line, *(line for line, _ in statements))
    definition = _long(listing, tokenize(listing), labels=False)
    borrowed = tuple(word for word in dict.fromkeys(words) if word not in definition.local_names)
    return replace(
        definition, text="\n".join(lines), short=True, origins=origins, borrowed=borrowed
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


def renamed(definition: Definition, name: str) -> Definition:
    """The same function under another name, which its calls of itself use too."""
    lines = definition.text.split("\n")
    for token in reversed(tokenize(lines)):
        if token.kind == "name" and token.text == definition.name:
            line = lines[token.line]
            lines[token.line] = line[: token.start] + name + line[token.end :]
    return read_definition("\n".join(lines))
