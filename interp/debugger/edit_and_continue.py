"""Edit and continue: moves the unfinished calls of a redefined function into its new text."""

from pathlib import Path
from typing import NamedTuple

from interp.analysis.line_map import Stops, carried, line_map
from interp.errors import EliError
from interp.runtime import compiler
from interp.runtime.frames import CallSite, Code, Defined, Frame, Statement
from interp.runtime.scopes import swap
from interp.runtime.workspace import Workspace
from interp.syntax import tree
from interp.syntax.blocks import Op
from interp.syntax.resolve import Role
from interp.syntax.tree import post_order


class _Stuck(Exception):
    """Why a call cannot go on in the new text."""


class _Move(NamedTuple):
    function: Defined
    statement: Statement
    site: CallSite | None
    loops: dict[Statement, Statement]


def follow_edits(
    ws: Workspace, edits: dict[str, Defined | None], script_stops: dict[tuple[Path, str], Stops]
) -> None:
    """After functions have been defined, bring their breakpoints and unfinished calls along."""
    for name, old in edits.items():
        new = ws.names[name].function
        if new is None:
            continue
        source = new.definition.source
        known = script_stops.get((source.path, name)) if source else None
        if old and old.stops and not (known and known.lines == new.code.lines):
            known = Stops(old.code.lines, old.stops)
        if known and known.conditions:
            ws.monitor.set_stops(new, carried(known, new.code.lines) | new.stops)
        frames = [
            f
            for f in ws.frames
            if f.function and f.function.spelling == name and f.function is not new
        ]
        if frames:
            _move_calls(ws, new, frames)


def _move_calls(ws: Workspace, new: Defined, frames: list[Frame]) -> None:
    moves: dict[Frame, _Move] = {}
    known: dict[object, _Move | str] = {}  # deep recursion has many frames at one place
    for frame in frames:
        key = frame.step.statement, frame.site, *(frame.loops or ())
        if key not in known:
            try:
                known[key] = _plan(ws, frame, new)
            except _Stuck as stuck:
                known[key] = str(stuck)
        if isinstance(move := known[key], _Move):
            moves[frame] = move
    for frame in reversed(ws.frames):
        swap(ws, frame)
    for frame in ws.frames:
        if frame in moves:
            _apply(ws, frame, moves[frame])
        swap(ws, frame)
    if reason := next((each for each in known.values() if isinstance(each, str)), None):
        ws.host.write(
            f"{new.spelling} is defined, but its unfinished call keeps the old text, because "
            f"{reason}.\nType )restart to make the call again.\n"
        )


def _plan(ws: Workspace, frame: Frame, new: Defined) -> _Move:
    assert frame.function
    before, after = frame.function.definition, new.definition
    if (before.result, before.left, before.right) != (after.result, after.left, after.right):
        raise _Stuck("its header has changed")
    for name in {*before.scope.own} & {*after.outer_names} - {*after.hidden}:
        raise _Stuck(f"{name} is no longer local")
    moved = line_map(frame.code.lines, new.code.lines)
    old, site = frame.step.statement, None
    statement = _counterpart(old, new.code, moved[old.line], waiting=frame.site is not None)
    if frame.site:
        site = _same_call(ws, old, frame.site, statement)
    loops = {}
    for head in _loops_around(statement):
        for running in frame.loops or ():
            if running.instruction.name == head.instruction.name and running in _loops_around(old):
                loops[running] = head
        if head not in loops.values():
            raise _Stuck(f"line {statement.line} is now inside a loop that has not started")
    return _Move(new, statement, site, loops)


def _written(code: Code, line: int) -> list[Statement]:
    return [s for s in code.statements if s.line == line and s.instruction.op is not Op.LINK]


def _words(statement: Statement) -> object:
    instruction = statement.instruction
    return (
        instruction.op,
        instruction.name,
        [[t.text for t in run] for run in instruction.expressions],
    )


def _counterpart(old: Statement, code: Code, line: int, *, waiting: bool) -> Statement:
    """The same statement of the new line, or an earlier one of it that has changed."""
    before, after = _written(old.code, old.line), _written(code, line)
    if waiting and (same := [each for each in after if _words(each) == _words(old)]):
        twins = [each for each in before if _words(each) == _words(old)]
        return same[min(twins.index(old), len(same) - 1)]
    for was, now in zip(before, after, strict=False):
        # A loop that is under way keeps its bounds, so a change in them is no reason to go back.
        if was is old or not (
            waiting
            or _words(was) == _words(now)
            or was.instruction.op is now.instruction.op is Op.FOR
        ):
            return now
    return after[-1].following if after else code.start_of(line)


def _loops_around(statement: Statement) -> list[Statement]:
    statements = statement.code.statements
    at = statements.index(statement)
    return [
        s for s in statements[: at + 1] if s.instruction.op is Op.NEXT and at < s.instruction.target
    ]


def _same_call(ws: Workspace, old: Statement, site: CallSite, new: Statement) -> CallSite:
    """The call in the new statement, if all that ran before it is as it was."""
    stuck = _Stuck(f"line {old.line} is waiting for a call, and the part that has run was changed")
    roles = compiler.roles_in(ws, new) | site.roles
    for name in new.code.scope.own:
        roles[name] = Role.VARIABLE
    try:
        sites = compiler.call_sites(ws, new, roles)
    except EliError:
        raise stuck from None
    if len(sites) <= site.number or _done(ws, old, site) != _done(ws, new, sites[site.number]):
        raise stuck
    return sites[site.number]


def _done(ws: Workspace, statement: Statement, site: CallSite) -> list[object]:
    """What has been evaluated when a call is made, in order."""
    done: list[object] = []
    roots = compiler.trees_of(ws, statement, site.roles)
    for node, count in (each for root in roots for each in post_order(root)):
        line, start, end = node.span
        target = getattr(node, "target", None) or getattr(node, "variable", None)
        name = target.name if isinstance(target, tree.Variable) else ""
        done.append((type(node), statement.code.lines[line][start:end], name, count))
        if node.span == site.span and isinstance(node, tree.Apply | tree.Quad):
            break
    return done


def _apply(ws: Workspace, frame: Frame, move: _Move) -> None:
    """The frame is swapped out, so `saved` holds its own values and the cells its caller's."""
    assert frame.function
    old, new = frame.function, move.function
    own = dict(zip(old.cells, frame.saved, strict=True))
    own |= {cell: None for cell, _ in old.labels} | dict(new.labels)
    # A name that has just been made local starts with the value that the call has seen so far.
    frame.saved = [own.get(cell, cell.value if cell in new.own else None) for cell in new.cells]
    for cell in new.own:
        if cell.function and cell not in (frame.hidden or ()):
            frame.hidden = {cell: None, **(frame.hidden or {})}
    frame.settings = {n: ws.setting(n) for n in new.definition.settings} | (frame.settings or {})
    frame.loops = {
        move.loops[h]: loop for h, loop in (frame.loops or {}).items() if h in move.loops
    }
    if frame.suspension:
        unchanged = old.code.lines[frame.line] == new.code.lines[move.statement.line]
        span = frame.suspension.span._replace(line=move.statement.line)
        start = move.site.span if move.site else move.statement.instruction.span
        frame.suspension = frame.suspension._replace(span=span if unchanged else start)
    frame.function, frame.code, frame.site, frame.previous = (
        new,
        new.code,
        move.site,
        move.statement,
    )
    frame.step = move.site.resume if move.site and frame.suspension else move.statement
