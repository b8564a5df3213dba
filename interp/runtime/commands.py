"""Runs a system command."""

from interp.errors import EliError, Halt, Span
from interp.runtime.workspace import Workspace
from interp.syntax.commands import COMMANDS, read_command
from interp.syntax.lexer import scan_command


def run_command(ws: Workspace, line: str) -> None:
    typed = scan_command(line)
    assert typed
    try:
        if typed.name in COMMANDS and COMMANDS[typed.name].replaces and ws.running:
            raise EliError(
                "domain error",
                f"{typed.name} cannot be given to execute; type it, or put it in a script",
            )
        found, words = read_command(line)
        found.body(ws, *words)
    except Halt as halt:
        if halt.file is None and halt.source is None:
            blames_rest = typed.name in COMMANDS and typed.words
            halt.point_at(Span(0, typed.rest, len(line)) if blames_rest else typed.span)
            halt.quote([line])
        raise
