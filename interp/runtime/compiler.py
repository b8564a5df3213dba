"""Compiles a statement when it first runs, under the roles that its names have then."""

from interp.runtime.expressions import Emitter, Warmth
from interp.runtime.frames import CallSite, Frame, Run, Statement, Step
from interp.runtime.generated.steps import SourceEmitter
from interp.runtime.hints import hint_at_joins
from interp.runtime.statements import last_step
from interp.runtime.workspace import Workspace
from interp.syntax import tree
from interp.syntax.parser import UndefinedName, parse
from interp.syntax.resolve import Home, Role

_MOST_TOKENS = 300


def roles_in(ws: Workspace, statement: Statement) -> dict[str, Role]:
    scope, instruction = statement.code.scope, statement.instruction
    names = [each.token.text for each in instruction.mentions()]
    roles = {name: ws.names.role(scope, name, entered=True) for name in names}
    for at, name in enumerate(names):
        if roles[name] is Role.BUILTIN and _may_assign(ws, names[at + 1 :], name):
            roles[name] = Role.UNDEFINED
    return roles


def _may_assign(ws: Workspace, callees: list[str], name: str) -> bool:
    """Whether calls that run first may hide a built-in, as `f` does in `split+f 1`."""
    waiting, seen = list(callees), set(callees)
    while waiting:
        function = ws.names[waiting.pop()].function
        if function and function.definition.scope.home(name) is Home.GLOBAL:
            if name in function.definition.outer_targets:
                return True
            waiting += set(function.definition.outer_names) - seen
            seen.update(waiting)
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


def is_warm(statement: Statement) -> bool:
    """Whether it has run often enough to be written as source, and is short enough."""
    tokens = sum(map(len, statement.instruction.expressions))
    return statement.passes >= Warmth.passes and tokens <= _MOST_TOKENS


def compile_statement(ws: Workspace, statement: Statement) -> Run:
    return compile_with(SourceEmitter if is_warm(statement) else Emitter, ws, statement)


def compile_with(kind: type[Emitter], ws: Workspace, statement: Statement) -> Run:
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
        if statement.code.scope.bind(cell.name, Role.UNDEFINED, entered=True).home is Home.BUILTIN
    ]

    def checked(frame: Frame) -> Step | None:
        for cell, unset in watched:
            if (cell.value is None) is not unset:
                return compile_with(kind, ws, statement)(frame)
        return run(frame)

    run = emitter.each_run(run)
    statement.run = emitter.entry(checked if watched else run)
    return run
