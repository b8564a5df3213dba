"""Runs one unit of input: a line of code, a command, a definition or a block of data."""

from pathlib import Path

from interp.errors import EliError, Span
from interp.runtime import machine
from interp.runtime.commands import run_command
from interp.runtime.frames import Kind
from interp.runtime.workspace import Workspace
from interp.storage.blocks import block_name, read_block
from interp.syntax.blocks import Op
from interp.syntax.definitions import read_definition
from interp.syntax.reader import Unit, UnitKind


def run_unit(ws: Workspace, unit: Unit, *, script: bool = False, file: Path | None = None) -> None:
    """In a script, a name that is taken by the other class is skipped with a note.

    `file` is the resolved path that the functions it defines remember as their source.
    """
    try:
        _run_unit(ws, unit, script, (file, unit.first_line) if file else None)
    finally:
        ws.follow_edits()


def _run_unit(ws: Workspace, unit: Unit, script: bool, place: tuple[Path, int] | None) -> None:
    if unit.kind is UnitKind.CODE:
        _run_code(ws, unit, script, place)
        return
    ws.else_runs = None
    if unit.kind is UnitKind.COMMAND:
        run_command(ws, unit.lines[0])
    elif unit.kind is UnitKind.BLOCK:
        name, value = block_name(unit.lines), read_block(unit.lines)
        if not (script and is_skipped(ws, name, function=False)):
            ws.assign(name, value)
    elif unit.lines:
        definition = read_definition("\n".join(unit.lines))
        if place:
            definition = definition.read_from(*place)
        if not (script and is_skipped(ws, definition.name, function=True)):
            ws.define(definition)


def is_skipped(ws: Workspace, name: str, *, function: bool) -> bool:
    """Whether a name that is to be copied is taken by the other class. If so, the user is told."""
    cell = ws.names[name]
    taken = (
        (cell.value is not None or ws.owner(cell) is not None) if function else bool(cell.function)
    )
    if taken:
        ws.host.write(f"not copied: {name} is a {'variable' if function else 'function'} here\n")
    return taken


def _run_code(ws: Workspace, unit: Unit, script: bool, place: tuple[Path, int] | None) -> None:
    lines = unit.lines
    code = ws.code(Kind.PROMPT, lines)
    body, code.quiet = code.body, script
    if script:
        code.script = place
    if not body.instructions and not body.starts_with_else:
        return
    else_runs, ws.else_runs = ws.else_runs, None
    if body.starts_with_else and else_runs is None:
        error = EliError("syntax error", "this else follows no if", Span(0, 0, 4))
        error.quote(lines)
        raise error
    only = body.instructions[0] if len(body.instructions) == 1 else None
    if script and only and only.op is Op.DEFINE and is_skipped(ws, only.name, function=True):
        return
    if else_runs or not body.starts_with_else:
        machine.run(ws, code)
    ws.else_runs = bool(ws.else_runs) if body.ends_with_if else None
