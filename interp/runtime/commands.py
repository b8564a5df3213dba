"""The table of system commands, and the reading of a command's line."""

import re
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from interp.errors import EliError, Halt, Span, did_you_mean
from interp.runtime.workspace import Workspace

_LINE = re.compile(r"\s*\)\s*(\S*)\s*(.*)", re.DOTALL)
_WORD = re.compile(r"""(//.*)|['‘’]((?:[^'‘’]|'')*)['‘’]|["“”]([^"“”]*)["“”]|(\S+)""")
_B = TypeVar("_B", bound=Callable[..., None])


class Command(NamedTuple):
    name: str
    # As the help shows them: `[x]` is optional, `...` repeats, and `expr` or `header` is the rest.
    arguments: str
    help: str
    body: Callable[..., None]
    replaces: bool  # whether it discards the stack, and so cannot run from inside a function


COMMANDS: dict[str, Command] = {}


def command(usage: str, help: str, *, replaces: bool = False) -> Callable[[_B], _B]:
    """Enter `body(ws, *words)` under the first word of `usage`."""

    def register(body: _B) -> _B:
        name, _, arguments = usage.partition(" ")
        COMMANDS[name] = Command(name, arguments, help, body, replaces)
        return body

    return register


def run_command(ws: Workspace, line: str) -> None:
    match = _LINE.fullmatch(line)
    assert match
    try:
        _dispatch(ws, ")" + match[1].lower(), match[2])
    except Halt as halt:
        if halt.file is None and halt.source is None:
            halt.point_at(
                Span(0, *match.span(2 if match[2] and ")" + match[1].lower() in COMMANDS else 1))
            )
            halt.quote([line])
        raise


def command_words(line: str) -> tuple[str, list[str]]:
    """The name of the command on a line, and the arguments that it would be given."""
    match = _LINE.fullmatch(line)
    assert match
    found = _command(")" + match[1].lower())
    return found.name, _words(found, match[2])


def _command(name: str) -> Command:
    found = COMMANDS.get(name)
    if name == ")copy":
        raise EliError(
            "syntax error", "a workspace cannot be copied; )out it, then )fcopy the script"
        )
    if found is None:
        hint = did_you_mean(name, COMMANDS) or "; )help lists them"
        raise EliError("syntax error", f"there is no command {name}{hint}")
    return found


def _dispatch(ws: Workspace, name: str, rest: str) -> None:
    found = _command(name)
    if found.replaces and ws.running:
        raise EliError(
            "domain error", f"{name} cannot be given to execute; type it, or put it in a script"
        )
    found.body(ws, *_words(found, rest))


def _words(found: Command, rest: str) -> list[str]:
    expected = found.arguments.split()
    if expected in (["expr"], ["header"]):
        words = [rest] if rest.strip() else []
    elif expected == ["[topic]"]:
        words = [rest.strip()] if rest.strip() else []
    else:
        words = [
            a.replace("''", "'") or b or c
            for comment, a, b, c in _WORD.findall(rest)
            if not comment
        ]
    least = sum(not word.startswith("[") for word in expected)
    if len(words) < least or (len(words) > len(expected) and "..." not in found.arguments):
        hint = (
            "; quote a name that holds blanks"
            if len(words) > least and "file" in found.arguments
            else ""
        )
        raise EliError("syntax error", f"write {found.name} {found.arguments}".rstrip() + hint)
    return words
