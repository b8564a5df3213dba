"""Reading, running and writing `.esf` scripts."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple
from weakref import WeakKeyDictionary

from interp.display.cells import EXACT, cells
from interp.errors import EliError, Halt, Pause
from interp.runtime.collecting import collecting_seldom
from interp.runtime.frames import Code
from interp.runtime.host import Silent
from interp.runtime.scopes import global_scope
from interp.runtime.units import is_skipped, run_unit
from interp.runtime.workspace import State, Workspace
from interp.storage.blocks import block_lines
from interp.storage.files import atomic, read_text
from interp.syntax.reader import Unit, UnitKind, read_units
from interp.values.model import as_array

_MAX_NESTED_SCRIPTS = 50


@collecting_seldom()
def read_script(path: Path) -> list[Unit]:
    """All of it is read before any of it runs, so that a broken script changes nothing."""
    units, error = read_units(read_text(path).lines)
    if error:
        error.file = path.name
        raise error
    return units


@collecting_seldom()
def run_script(ws: Workspace, path: Path, units: Sequence[Unit]) -> None:
    if len(ws.folders.scripts) >= _MAX_NESTED_SCRIPTS:
        raise EliError(
            "limit error",
            f"scripts nest at most {_MAX_NESTED_SCRIPTS} deep; does {path.name} copy itself?",
        )
    if not (ws.folders.scripts or ws.folders.is_confined or path in ws.state(Scripts).loaded):
        ws.state(Scripts).loaded += (path,)
    # The files of the manual's examples do not last, so they are no function's source.
    file = None if ws.folders.is_confined else path.resolve()
    ws.folders.scripts.append(path)
    try:
        for at, unit in enumerate(units):
            depth = len(ws.frames)
            try:
                ws.poll()
                run_unit(ws, unit, script=True, file=file)
            except Halt as halt:
                if isinstance(halt, Pause) and len(ws.frames) > depth and ws.host.interactive:
                    rest = Remainder(depth, path, units[at + 1 :])
                    ws.state(Scripts).remainders.setdefault(ws.frames[depth].code, []).append(rest)
                if halt.file is None:
                    here = halt.span and not halt.function and halt.source in unit.lines
                    halt.file = path.name
                    halt.file_line = unit.first_line + (halt.span.line if here and halt.span else 0)
                raise
    finally:
        ws.folders.scripts.pop()


class Remainder(NamedTuple):
    """What a script has yet to run, once the line that is paused at `depth` has ended."""

    depth: int
    path: Path
    units: Sequence[Unit]


class Scripts(State):
    def clear(self) -> None:
        self.loaded: tuple[Path, ...] = ()  # by the user, and not by other scripts
        self.remainders: WeakKeyDictionary[Code, list[Remainder]] = WeakKeyDictionary()


def paused_scripts(ws: Workspace) -> list[Remainder]:
    """The scripts that wait at a breakpoint, the innermost first."""
    found = [
        rest
        for code, remainders in ws.state(Scripts).remainders.items()
        for rest in remainders
        if rest.depth < len(ws.frames) and ws.frames[rest.depth].code is code
    ]
    return sorted(found, key=lambda rest: -rest.depth)


def finish_scripts(ws: Workspace, paused: Sequence[Remainder]) -> None:
    """Run the rest of each script whose paused line has now come to its end."""
    ended = [rest for rest in paused if rest.depth == len(ws.frames)]
    for at, rest in enumerate(ended):
        loaded = ws.state(Scripts).loaded
        try:
            run_script(ws, rest.path, rest.units)
        except Pause:
            ws.state(Scripts).remainders.setdefault(ws.frames[rest.depth].code, []).extend(
                ended[at + 1 :]
            )
            raise
        finally:
            ws.state(Scripts).loaded = loaded


def copy_names(ws: Workspace, path: Path, names: Sequence[str]) -> None:
    """Copy some names from a script. Its statements run, apart, only if a name needs them."""
    units = read_script(path)
    declarations = [unit for unit in units if _is_declaration(unit)]
    for chosen in declarations, units:
        apart = ws.sibling(Silent())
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
        if is_skipped(ws, name, function=name in functions):
            continue
        if name in functions:
            ws.define(functions[name].definition)
        else:
            ws.assign(name, variables[name])


def link_functions(ws: Workspace, path: Path, text: str, lines: range | None = None) -> None:
    """Make a script the source of the functions that are just as it has them, on those lines."""
    from interp.syntax.script_functions import functions_in

    functions = ws.names.functions()
    for written in functions_in(text):
        function = functions.get(written.name)
        wanted = function and (written.first in lines if lines else not function.definition.source)
        if function and wanted and written.reads(function.definition.text):
            function.definition = function.definition.read_from(path.resolve(), written.first + 1)
            ws.redefined.setdefault(written.name, None)
    ws.follow_edits()


def link_written(ws: Workspace, path: Path) -> None:
    """After `)out`, a function that had no file has this one."""
    unlinked = any(not each.definition.source for each in ws.names.functions().values())
    if unlinked and ws.host.interactive and not ws.folders.is_confined:
        link_functions(ws, path, read_text(path).text)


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
