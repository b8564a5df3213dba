"""What can be told about a text without running it. No Qt is used, so any thread may look."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from interp import EliError, Span
from interp.language import (
    assigned_names,
    code_tokens,
    function_problems,
    is_closing_del,
    opening_del,
    read_definition,
    script_problems,
)


class Remark(NamedTuple):
    span: Span
    message: str
    tone: str = "error"  # or "warning"


class Analysis(NamedTuple):
    remarks: list[Remark]
    colours: dict[str, str] | None  # of names; None while the text is too broken to tell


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


def examine_function(
    text: str, functions: Mapping[str, bool], variables: Collection[str] = ()
) -> Analysis:
    text = strip_dels(text)
    if not text.strip():
        return Analysis([], {})
    remarks = [Remark(*problem) for problem in function_problems(text, functions, variables)]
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
        if token.text not in definition.local_names:
            message = f"{token.text} is assigned here but is not local"
            remarks.append(Remark(token.span, message, "warning"))
    return Analysis(remarks, colours)


def examine_script(
    text: str, functions: Mapping[str, bool], variables: Collection[str] = ()
) -> Analysis:
    remarks = [Remark(*problem) for problem in script_problems(text, functions, variables)]
    return Analysis(remarks, dict.fromkeys(functions, "function"))


def with_local(header: str, name: str) -> str:
    """The header with the name among its locals; if it is there already, without it."""
    tokens = code_tokens(header)
    outside = max((at for at, token in enumerate(tokens) if token.kind == ")"), default=0)
    for before, token in zip(tokens[outside:], tokens[outside + 1 :], strict=False):
        if before.kind == ";" and token.text == name:
            return header[: before.start] + header[token.end :]
    end = tokens[-1].end
    return header[:end] + ";" * (tokens[-1].kind != ";") + name + header[end:]
