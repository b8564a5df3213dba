"""The table of system commands, and the reading of a command's line."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

from interp.errors import EliError, did_you_mean
from interp.syntax.lexer import scan_command

_B = TypeVar("_B", bound=Callable[..., None])


class Command(NamedTuple):
    name: str
    # As the help shows them: `[x]` is optional, `...` repeats, and `expr` or `header` is the rest.
    arguments: str
    help: str
    body: Callable[..., None]
    replaces: bool  # whether it discards the stack, and so cannot run from inside a function


COMMANDS: dict[str, Command] = {}
COPIES = (")fcopy", ")in", ")fload")  # those that run a script


def command(usage: str, help: str, *, replaces: bool = False) -> Callable[[_B], _B]:
    """Enter `body(ws, *words)` under the first word of `usage`."""

    def register(body: _B) -> _B:
        name, _, arguments = usage.partition(" ")
        COMMANDS[name] = Command(name, arguments, help, body, replaces)
        return body

    return register


def read_command(line: str) -> tuple[Command, list[str]]:
    """The command on a line, and the arguments that it is to be given."""
    typed = scan_command(line)
    assert typed
    found = COMMANDS.get(typed.name)
    if typed.name == ")copy":
        raise EliError(
            "syntax error", "a workspace cannot be copied; )out it, then )fcopy the script"
        )
    if found is None:
        hint = did_you_mean(typed.name, COMMANDS) or "; )help lists them"
        raise EliError("syntax error", f"there is no command {typed.name}{hint}")
    expected, rest = found.arguments.split(), line[typed.rest :]
    if expected in (["expr"], ["header"], ["[topic]"]):
        words = [rest.strip() if expected == ["[topic]"] else rest] * bool(rest)
    else:
        words = [word.text for word in typed.words if word.kind == "word"]
    least = sum(not word.startswith("[") for word in expected)
    if len(words) < least or (len(words) > len(expected) and "..." not in found.arguments):
        hint = (
            "; quote a name that holds blanks"
            if len(words) > least and "file" in found.arguments
            else ""
        )
        raise EliError("syntax error", f"write {found.name} {found.arguments}".rstrip() + hint)
    return found, words
