"""What can be told about a text without running it. No Qt is used, so any thread may look."""

import contextlib
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import NamedTuple

from interp import EliError, Span
from interp.language import (
    assigned_names,
    code_tokens,
    is_closing_del,
    opening_del,
    read_definition,
)
from interp.sources import Written, functions_in, signature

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


def words_in(text: str) -> frozenset[str]:
    return frozenset(re.findall(r"(?<![\w`])[^\W\d_]\w*", re.sub(r"//.*|'[^'\n]*'", "", text)))


def _remarks(
    text: str,
    functions: Mapping[str, bool],
    variables: Collection[str],
    path: Path | None = None,
    folder: Path | None = None,
) -> list[Remark]:
    from interp.checking import check_script  # it brings in all of esql

    findings = check_script(text, path, folder, functions, variables)
    return [Remark(span, message, _TONES.get(tone, tone)) for span, message, tone in findings]


def _function_remarks(
    text: str, functions: Mapping[str, bool], variables: Collection[str]
) -> list[Remark]:
    """An unknown name is let be: it may be a caller's local, or be written next."""
    try:
        is_short = read_definition(text).short
    except EliError as error:
        return [Remark(error.span or Span(0, 0, 1), error.message)]
    return [
        each._replace(span=each.span._replace(line=each.span.line - (not is_short)))
        for each in _remarks(text if is_short else f"@.\n{text}\n@.", functions, variables)
        if each.tone != "warning"
    ]


def examine_function(
    text: str, functions: Mapping[str, bool], variables: Collection[str] = ()
) -> Analysis:
    text = strip_dels(text)
    if not text.strip():
        return Analysis([], {})
    remarks = _function_remarks(text, functions, variables)
    try:
        definition = read_definition(text)
    except EliError:
        return Analysis(remarks, None)
    words = (token for line in definition.lines for token in code_tokens(line))
    colours = {token.text: "global" for token in words if token.kind == "name"}
    colours |= dict.fromkeys([*functions, definition.name], "function")
    colours |= dict.fromkeys(definition.local_names, "text")
    colours |= dict.fromkeys(definition.body.labels, "label")
    for token in () if definition.short else assigned_names(definition.body):
        if token.text not in definition.local_names:  # even on a line that cannot be parsed yet
            message = f"{token.text} is assigned here but is not local"
            remarks.append(Remark(token.span, message, "warning"))
    return Analysis(remarks, colours, words=words_in(text))


def examine_script(
    text: str,
    functions: Mapping[str, bool],
    variables: Collection[str] = (),
    path: Path | None = None,
    folder: Path | None = None,
) -> Analysis:
    placed = []
    for each in functions_in(text):
        with contextlib.suppress(EliError):
            placed.append(Placed(each, each.rows(), *signature(each.text, each.above)))
    colours = dict.fromkeys([*functions, *(each.written.name for each in placed)], "function")
    remarks = _remarks(text, functions, variables, path, folder)
    return Analysis(remarks, colours, tuple(placed), words_in(text))


def with_local(header: str, name: str) -> str:
    """The header with the name among its locals; if it is there already, without it."""
    tokens = code_tokens(header)
    outside = max((at for at, token in enumerate(tokens) if token.kind == ")"), default=0)
    for before, token in zip(tokens[outside:], tokens[outside + 1 :], strict=False):
        if before.kind == ";" and token.text == name:
            return header[: before.start] + header[token.end :]
    end = tokens[-1].end
    return header[:end] + ";" * (tokens[-1].kind != ";") + name + header[end:]
