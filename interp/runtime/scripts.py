"""Running units of input, and reading and writing `.esf` scripts."""

import contextlib
import gc
from collections.abc import Iterator, Sequence
from pathlib import Path

from interp.display.cells import EXACT, cells
from interp.errors import EliError, Halt, Span
from interp.runtime import machine
from interp.runtime.commands import run_command
from interp.runtime.frames import Kind
from interp.runtime.host import Silent
from interp.runtime.scopes import global_scope
from interp.runtime.workspace import Workspace
from interp.storage.blocks import block_lines, block_name, read_block
from interp.storage.files import atomic, read_text
from interp.syntax.blocks import Op
from interp.syntax.definitions import read_definition
from interp.syntax.reader import Reader, Unit, UnitKind
from interp.values.model import as_array

_MAX_NESTED_SCRIPTS = 50


def run_unit(ws: Workspace, unit: Unit, *, script: bool = False) -> None:
    """In a script, a name that is taken by the other class is skipped with a note."""
    try:
        _run_unit(ws, unit, script)
    finally:
        follow_edits(ws)


def follow_edits(ws: Workspace) -> None:
    """Bring the breakpoints and unfinished calls of redefined functions along."""
    if ws.redefined and not ws.running:
        from interp.runtime import mending

        mending.follow_edits(ws)


def _run_unit(ws: Workspace, unit: Unit, script: bool) -> None:
    if unit.kind is UnitKind.CODE:
        _run_code(ws, unit.lines, script)
        return
    ws.else_runs = None
    if unit.kind is UnitKind.COMMAND:
        run_command(ws, unit.lines[0])
    elif unit.kind is UnitKind.BLOCK:
        name, value = block_name(unit.lines), read_block(unit.lines)
        if not (script and _skipped(ws, name, function=False)):
            ws.assign(name, value)
    elif unit.lines:
        definition = read_definition("\n".join(unit.lines))
        if not (script and _skipped(ws, definition.name, function=True)):
            ws.define(definition)


def _skipped(ws: Workspace, name: str, *, function: bool) -> bool:
    cell = ws.names[name]
    taken = (
        (cell.value is not None or ws.owner(cell) is not None) if function else bool(cell.function)
    )
    if taken:
        ws.host.write(f"not copied: {name} is a {'variable' if function else 'function'} here\n")
    return taken


def _run_code(ws: Workspace, lines: Sequence[str], script: bool) -> None:
    code = ws.code(Kind.PROMPT, lines)
    body, code.quiet = code.body, script
    if not body.instructions and not body.starts_with_else:
        return
    else_runs, ws.else_runs = ws.else_runs, None
    if body.starts_with_else and else_runs is None:
        error = EliError("syntax error", "this else follows no if", Span(0, 0, 4))
        error.quote(lines)
        raise error
    only = body.instructions[0] if len(body.instructions) == 1 else None
    if script and only and only.op is Op.DEFINE and _skipped(ws, only.name, function=True):
        return
    if else_runs or not body.starts_with_else:
        machine.run(ws, code)
    ws.else_runs = bool(ws.else_runs) if body.ends_with_if else None


def read_script(path: Path) -> list[Unit]:
    """All of it is read before any of it runs, so that a broken script changes nothing."""
    reader = Reader(script=True)
    units = [unit for line in read_text(path).lines if (unit := reader.feed(line))]
    try:
        reader.finish()
    except EliError as error:
        error.file = path.name
        raise
    return units


@contextlib.contextmanager
def _collecting_seldom() -> Iterator[None]:
    """Definitions stay alive, so at Python's usual pace half the time goes to looking at them."""
    usual = gc.get_threshold()
    gc.set_threshold(usual[0] and 100_000, *usual[1:])
    try:
        yield
    finally:
        gc.set_threshold(*usual)


@_collecting_seldom()
def run_script(ws: Workspace, path: Path, units: Sequence[Unit]) -> None:
    if len(ws.folders.scripts) >= _MAX_NESTED_SCRIPTS:
        raise EliError(
            "limit error",
            f"scripts nest at most {_MAX_NESTED_SCRIPTS} deep; does {path.name} copy itself?",
        )
    ws.folders.scripts.append(path)
    try:
        for unit in units:
            try:
                ws.poll()
                run_unit(ws, unit, script=True)
            except Halt as halt:
                if halt.file is None:
                    here = halt.span and not halt.function and halt.source in unit.lines
                    halt.file = path.name
                    halt.file_line = unit.first_line + (halt.span.line if here and halt.span else 0)
                raise
    finally:
        ws.folders.scripts.pop()


def copy_names(ws: Workspace, path: Path, names: Sequence[str]) -> None:
    """Copy some names from a script. Its statements run, apart, only if a name needs them."""
    units = read_script(path)
    declarations = [unit for unit in units if _is_declaration(unit)]
    for chosen in declarations, units:
        apart = Workspace(Silent(), ws.folders, ws.compiler)
        run_script(apart, path, chosen)
        variables, functions = apart.names.variables(), apart.names.functions()
        missing = [name for name in names if name not in variables and name not in functions]
        if not missing:
            break
    else:
        raise EliError(
            "value error", f"{path.name} has no {', '.join(missing)}; nothing was copied"
        )
    for name in names:
        if _skipped(ws, name, function=name in functions):
            continue
        if name in functions:
            ws.define(functions[name].definition)
        else:
            ws.assign(name, variables[name])


def _is_declaration(unit: Unit) -> bool:
    if unit.kind is UnitKind.CODE:
        return unit.lines[0].lstrip().startswith("{")
    return unit.kind is not UnitKind.COMMAND


def write_script(ws: Workspace, path: Path, names: Sequence[str]) -> None:
    """Write the global names, or just those given. Suspended calls and locals are left out."""
    scope = global_scope(ws)
    for name in names:
        if name not in scope.variables and name not in scope.functions:
            raise EliError("value error", f"there is no global {name}; nothing was written")

    def lines() -> Iterator[str]:
        for name, setting in () if names else scope.settings.items():
            yield f"{name}<-{cells(as_array(setting), EXACT)[0]}"
        for name in dict.fromkeys(names) or [*sorted(scope.functions), *sorted(scope.variables)]:
            if name in scope.variables:
                yield from block_lines(name, scope.variables[name])
            else:
                definition = scope.functions[name].definition
                yield definition.text if definition.short else f"@.{definition.text}\n@."

    with atomic(path) as file:
        for line in lines():
            ws.poll()
            file.write(line.encode() + b"\n")
