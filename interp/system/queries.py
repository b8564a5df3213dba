"""`do`, which runs a statement of esql."""

from functools import partial

from interp.primitives.table import Task, monadic
from interp.runtime.frames import Kind
from interp.runtime.workspace import Workspace
from interp.syntax.resolve import TOP
from interp.values import coerce
from interp.values.model import Value


@monadic(
    "do",
    "query",
    "",
    "Runs an esql statement: SELECT, EXEC, UPDATE, DELETE, INSERT, CREATE or LOAD.",
    "t<-([] g<-`a `b `a;p<-1 2 3);do 'SELECT SUM p BY g FROM t'",
    direct=False,
)
def do(ws: Workspace, right: Value) -> Task:
    from interp.esql.scope import Surroundings
    from interp.esql.statements import run_statement

    lines = tuple("\n".join(coerce.texts(right, "the statement")).split("\n"))
    outside = Surroundings(
        ws,
        partial(ws.names.role, TOP),
        ws.function_named,
        ws.setting,
        ws.names.variables,
        ws.undefined,
    )
    outcome = yield from run_statement(outside, lines)
    for name, table in outcome.assignments.items():
        ws.assign(name, table)
    if not _is_displayed(ws):
        return outcome.value
    if not outcome.assignments:
        ws.show(outcome.value)
    ws.host.write(outcome.message + "\n")
    return None


def _is_displayed(ws: Workspace) -> bool:
    """Whether the result of the task on top is a whole statement's, which nothing else uses."""
    frames = ws.frames
    for depth in range(len(frames) - 2, -1, -1):
        caller = frames[depth]
        if caller.task is not None or caller.site is None or not caller.site.optional:
            return False
        code = caller.code
        if caller.step.statement.following is not code.exit:
            return True
        if code.kind is not Kind.EXECUTE:  # which hands its last value on to its own caller
            gives_it = code.definition and code.definition.short and code.definition.result
            return code.kind is not Kind.QUERY and not gives_it
    return False
