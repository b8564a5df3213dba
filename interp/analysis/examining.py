"""What an editor shows of a text: remarks, the colours of names, and its functions."""

import contextlib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from interp.analysis.outline import outline_of
from interp.analysis.program import Program
from interp.analysis.words import signature
from interp.errors import EliError, Span
from interp.syntax.definitions import read_definition
from interp.syntax.lexer import code_tokens
from interp.syntax.reader import is_closing_del, opening_del
from interp.syntax.resolve import Home, Role, mentions
from interp.syntax.script_functions import Written, functions_in

if TYPE_CHECKING:
    from interp.analysis.checking import Finding

_TONES = {"hint": "muted"}


class Remark(NamedTuple):
    span: Span
    message: str
    tone: str = "error"  # or "warning", or "muted" for a hint


class Placed(NamedTuple):
    """A function of a script."""

    written: Written
    rows: list[int]  # the script's line for each line of it, as `)SI` numbers them
    call: str
    comment: str


class Analysis(NamedTuple):
    remarks: list[Remark]
    colours: dict[str, str] | None  # of names; None while the text is too broken to tell
    functions: tuple[Placed, ...] = ()
    words: frozenset[str] = frozenset()  # for completion


def strip_dels(text: str) -> str:
    """A function may be pasted with the `@.` that stand around it in a script."""
    first, *rest = text.split("\n")
    if opening_del(first) is not None:
        mark = code_tokens(first)[0]
        first = " " * mark.end + first[mark.end :]  # the columns stay where they are
    while rest and (not rest[-1].strip() or is_closing_del(rest[-1])):
        rest.pop()
    return "\n".join([first, *rest])


def origins_in(text: str) -> tuple[int, ...]:
    """For each line of a function as it runs, the line of its text. Empty if the text is broken."""
    text = strip_dels(text)
    skipped = text[: len(text) - len(text.lstrip())].count("\n")
    try:
        definition = read_definition(text.lstrip())
    except EliError:
        return ()
    return tuple(skipped + line for line in definition.origins or range(len(definition.lines)))


def names_in(text: str) -> frozenset[str]:
    """Those of variables, functions and columns, for completion. The text may be broken."""
    runs = [code_tokens(line) for line in text.split("\n")]
    names = {each.token.text for run in runs for each in mentions(run)}
    return frozenset(names | {t.text[1:] for run in runs for t in run if t.kind == "attribute"})


def _remarks(findings: "list[Finding]", shift: int = 0) -> list[Remark]:
    return [
        Remark(span._replace(line=span.line - shift), message, _TONES.get(tone, tone))
        for span, message, tone in findings
    ]


def examine_function(
    text: str, functions: Mapping[str, bool], variables: Collection[str] = ()
) -> Analysis:
    """An unknown name is let be: it may be a caller's local, or be written next."""
    from interp.analysis.checking import check_program, known_roles  # it brings in all of esql

    text = strip_dels(text)
    if not text.strip():
        return Analysis([], {})
    try:
        definition = read_definition(text)
    except EliError as error:
        return Analysis([Remark(error.span or Span(0, 0, 1), error.message)], None)
    script = text if definition.short else f"@.\n{text}\n@."
    program = Program([script], known_roles(functions, variables))
    remarks = _remarks(check_program(program, outline_of(script), is_whole=False), script != text)
    colours = dict.fromkeys([*functions, definition.name], "function")
    for name in *definition.scope.own, *definition.outer_names:
        home, role = definition.scope.bind(name, program.found(name))
        if home is not Home.BUILTIN and role not in (Role.FUNCTION, Role.NILADIC):
            colours[name] = "text" if home is Home.LOCAL else home.value
    return Analysis(remarks, colours, words=names_in(text))


def examine_script(
    text: str,
    functions: Mapping[str, bool],
    variables: Collection[str] = (),
    path: Path | None = None,
    folder: Path | None = None,
) -> Analysis:
    from interp.analysis.checking import check_script

    placed = []
    for each in functions_in(text):
        with contextlib.suppress(EliError):
            placed.append(Placed(each, each.rows(), *signature(each.text, each.above)))
    colours = dict.fromkeys([*functions, *(each.written.name for each in placed)], "function")
    remarks = _remarks(check_script(text, path, folder, functions, variables))
    return Analysis(remarks, colours, tuple(placed), names_in(text))


def with_local(header: str, name: str) -> str:
    """The header with the name among its locals; if it is there already, without it."""
    tokens = code_tokens(header)
    outside = max((at for at, token in enumerate(tokens) if token.kind == ")"), default=0)
    for before, token in zip(tokens[outside:], tokens[outside + 1 :], strict=False):
        if before.kind == ";" and token.text == name:
            return header[: before.start] + header[token.end :]
    end = tokens[-1].end
    return header[:end] + ";" * (tokens[-1].kind != ";") + name + header[end:]
