"""Compiles a statement when it first runs, under the roles that its names have then."""

from interp.runtime.expressions import Emitter
from interp.runtime.frames import CallSite, Code, Frame, Run, Statement, Step
from interp.runtime.hints import hint_at_joins
from interp.runtime.statements import last_step
from interp.runtime.workspace import Workspace
from interp.syntax import tree
from interp.syntax.parser import Role, UndefinedName, parse


def role_of(ws: Workspace, code: Code | None, name: str) -> Role:
    cell = ws.names[name]
    if cell.function:
        return Role.NILADIC if cell.function.niladic else Role.FUNCTION
    if cell.value is not None:
        return Role.VARIABLE
    return Role.BUILTIN if cell.builtin and not _is_declared(code, name) else Role.UNDEFINED


def _is_declared(code: Code | None, name: str) -> bool:
    definition = code.definition if code else None
    return definition is not None and not definition.short and name in definition.local_names


def roles_in(ws: Workspace, statement: Statement) -> dict[str, Role]:
    instruction = statement.instruction
    names = [
        token.text for tokens in instruction.expressions for token in tokens if token.kind == "name"
    ]
    roles = {name: role_of(ws, statement.code, name) for name in (*names, instruction.name) if name}
    for at, name in enumerate(names):
        if roles[name] is Role.BUILTIN and _may_assign(ws, names[at + 1 :], name):
            roles[name] = Role.UNDEFINED
    return roles


def _may_assign(ws: Workspace, callees: list[str], name: str) -> bool:
    """Whether calls that run first may hide a built-in, as `f` does in `split+f 1`."""
    waiting, seen = list(callees), set(callees)
    while waiting:
        function = ws.names[waiting.pop()].function
        if function and name not in function.definition.local_names:
            assigned, used = function.definition.outer_names
            if name in assigned:
                return True
            waiting += used - seen
            seen |= used
    return False


def trees_of(ws: Workspace, statement: Statement, roles: dict[str, Role]) -> list[tree.Node]:
    try:
        return [parse(tokens, roles.__getitem__) for tokens in statement.instruction.expressions]
    except UndefinedName as error:
        raise ws.undefined(error.name, error.span) from None


def build(emitter: Emitter) -> Run:
    trees = trees_of(emitter.ws, emitter.statement, emitter.roles)
    return emitter.finish(last_step(emitter, trees))


def call_sites(ws: Workspace, statement: Statement, roles: dict[str, Role]) -> list[CallSite]:
    """Where the statement goes on after each of its calls."""
    build(emitter := Emitter(ws, statement, roles))
    return emitter.sites


def compile_statement(ws: Workspace, statement: Statement, kind: type[Emitter] = Emitter) -> Run:
    roles = roles_in(ws, statement)
    run = build(emitter := kind(ws, statement, roles))
    hint_at_joins(ws, statement, roles)
    cells = [ws.names[name] for name in roles]
    for cell in cells:
        cell.used_by(statement)
    # Defining or hiding a function tells the statement at once. A plain assignment tells nobody,
    # yet it can hide a built-in, so a statement with such a name looks before each run.
    watched = [
        (cell, cell.value is None)
        for cell in cells
        if cell.builtin and not _is_declared(statement.code, cell.name)
    ]

    def checked(frame: Frame) -> Step | None:
        for cell, unset in watched:
            if (cell.value is None) is not unset:
                return compile_statement(ws, statement, kind)(frame)
        return run(frame)

    run = emitter.each_run(run)
    statement.run = emitter.entry(checked if watched else run)
    return run
