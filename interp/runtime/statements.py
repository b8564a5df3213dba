"""The last step of each kind of instruction: what it does with the values of its expressions."""

from collections.abc import Callable

import numpy as np

from interp.primitives.table import FUNCTIONS
from interp.primitives.tabular.records import record_at
from interp.runtime.assignment import target_cell
from interp.runtime.branching import branch, drop_suspension
from interp.runtime.calls import finish, pop
from interp.runtime.cases import matching_label
from interp.runtime.commands import run_command
from interp.runtime.expressions import Emitter
from interp.runtime.frames import Evaluate, Frame, Kind, Run, Statement, Step
from interp.runtime.loops import Loop, PlainCounting
from interp.runtime.workspace import Workspace
from interp.syntax import tree
from interp.syntax.blocks import Op
from interp.syntax.definitions import read_definition, short_text
from interp.values import coerce
from interp.values.context import Context
from interp.values.kinds import BOOL, INT
from interp.values.model import Value, as_array, item_of, shape_of
from interp.values.tables import Dictionary, Table, Tabular, decoded, unkeyed

_RULE = 20


def last_step(emitter: Emitter, trees: list[tree.Node]) -> Run:
    ws, statement = emitter.ws, emitter.statement
    if step := emitter.last_step(trees):
        return step
    if statement.instruction.op is Op.EVALUATE:
        return _evaluate(emitter, trees[0])
    for root in trees:
        emitter.add(root)
    return _CONTROL[statement.instruction.op](ws, statement, emitter.closures(len(trees)))


def optional_call(statement: Statement, root: tree.Node) -> tree.Node:
    """Where a call may give no result. A short function's assignment to z is only implied."""
    is_last = statement.code.scope.is_sealed and statement.following is statement.code.exit
    is_implied = is_last and isinstance(root, tree.Assign) and type(root.target) is tree.Variable
    return root.operands()[0] if is_implied else root


def _evaluate(emitter: Emitter, root: tree.Node) -> Run:
    ws, following, code = emitter.ws, emitter.statement.following, emitter.statement.code
    shy = isinstance(root, tree.Assignment)
    emitter.add(root, optional=optional_call(emitter.statement, root))
    evaluate: Callable[[Frame], Value | None] = emitter.closures(1)[0]

    def silent(frame: Frame) -> Step:
        evaluate(frame)
        return following

    def show(frame: Frame) -> Step:
        value = evaluate(frame)
        if value is not None:
            ws.show(value)
        return following

    def give(frame: Frame) -> None:
        finish(ws, evaluate(frame), shy=shy)

    def answer(frame: Frame) -> Step:
        value = evaluate(frame)
        ws.answer = None if shy else value
        return following

    if following is code.exit and code.kind in (Kind.EXECUTE, Kind.QUERY):
        return give if code.kind is Kind.EXECUTE else answer
    return silent if shy else show


def _exit(ws: Workspace, statement: Statement, operands: list[Evaluate]) -> Run:
    def from_function(frame: Frame) -> None:
        cell = frame.function.result if frame.function else None
        finish(ws, cell.value if cell else None)

    def from_line(frame: Frame) -> None:
        pop(ws)

    return from_line if statement.code.kind in (Kind.PROMPT, Kind.QUERY) else from_function


def truth(ws: Workspace, value: Value) -> bool:
    if type(value) is np.ndarray and value.size == 1 and value.dtype == BOOL:
        return bool(value.item())
    if type(value) is int and value in (0, 1):
        return bool(value)
    return bool(coerce.single(coerce.booleans(ws, value, "a condition"), "a condition"))


def _test(ws: Workspace, statement: Statement, operands: list[Evaluate]) -> Run:
    (condition,), taken, untaken = operands, statement.following, statement.target

    def run(frame: Frame) -> Step:
        if ws.interrupted:
            ws.poll()
        value = condition(frame)
        return taken if value is True or (value is not False and truth(ws, value)) else untaken

    return run


def _case(ws: Workspace, statement: Statement, operands: list[Evaluate]) -> Run:
    arms = [statement.code.at(at) for at in statement.instruction.arms]
    otherwise = statement.target

    def run(frame: Frame) -> Step:
        value, *labels = [operand(frame) for operand in operands]
        at = matching_label(ws, value, labels)
        return otherwise if at is None else arms[at]

    return run


def items_to_visit(ws: Context, value: Value) -> Value:
    """As each does, a loop sees the records of a table and the values of a dictionary."""
    if isinstance(value, Tabular):
        return unkeyed(value)
    items = value.values if isinstance(value, Dictionary) else decoded(ws, value)
    return FUNCTIONS[","].monadic(ws, items)


def _for(ws: Workspace, statement: Statement, operands: list[Evaluate]) -> Run:
    head, counting = statement.following, PlainCounting(ws)

    def run(frame: Frame) -> Step:
        bounds = [operand(frame) for operand in operands]
        if len(bounds) == 1:
            items = items_to_visit(ws, bounds[0])
            loop = Loop(items, None, shape_of(items)[0])
        else:
            loop = counting.start(*bounds)
        if frame.loops is None:
            frame.loops = {}
        frame.loops[head] = loop
        return head

    return run


def _next(ws: Workspace, statement: Statement, operands: list[Evaluate]) -> Run:
    instruction, body, after = statement.instruction, statement.following, statement.target
    cell, lasting = target_cell(
        ws, statement.code, tree.Variable(instruction.span, instruction.name)
    )
    counting = PlainCounting(ws)

    def run(frame: Frame) -> Step:
        if ws.interrupted:
            ws.poll()
        loop = frame.loops.get(statement) if frame.loops else None
        if loop is None or loop.done >= loop.count:
            if frame.loops:
                frame.loops.pop(statement, None)
            return after
        source, step = loop.source, loop.step
        if type(source) is int and type(step) is int:
            cell.value = source + step * loop.done
        elif step is None:
            cell.value = (
                record_at(source, loop.done)
                if type(source) is Table
                else item_of(source, loop.done)
            )
        else:
            cell.value = counting.value(source, step, loop.done)
        loop.done += 1
        if lasting:
            cell.changed = True
        return body

    return run


def _leave(ws: Workspace, statement: Statement, operands: list[Evaluate]) -> Run:
    target = statement.target
    return lambda frame: target


def _catch(ws: Workspace, statement: Statement, operands: list[Evaluate]) -> Run:
    instruction, following = statement.instruction, statement.following
    target_cell(ws, statement.code, tree.Variable(instruction.span, instruction.name))  # may refuse
    return lambda frame: following


def _branch(ws: Workspace, statement: Statement, operands: list[Evaluate]) -> Run:
    if not operands:
        return lambda frame: drop_suspension(ws)
    (destination,), following = operands, statement.following
    start_of, in_function = statement.code.start_of, statement.code.kind is Kind.FUNCTION

    def run(frame: Frame) -> Step | None:
        if ws.interrupted:
            ws.poll()
        value = destination(frame)
        if in_function and type(value) is int:
            return start_of(value)
        array = as_array(value)
        if not array.size:
            return following
        if in_function and array.dtype == INT:
            return start_of(array.item(0))
        branch(ws, value)
        return None

    return run


def _action(act: Callable[[Workspace, Statement], None]) -> Callable[..., Run]:
    def compile_action(ws: Workspace, statement: Statement, operands: list[Evaluate]) -> Run:
        def run(frame: Frame) -> Step:
            act(ws, statement)
            return statement.following

        return run

    return compile_action


def _define(ws: Workspace, statement: Statement) -> None:
    typed = statement.code.kind is Kind.PROMPT
    definition = read_definition(short_text(statement.code.lines, statement.instruction))
    if script := statement.code.script:
        definition = definition.read_from(script[0], script[1] + statement.line)
    ws.define(definition, local=not typed)
    if typed and not statement.code.quiet:
        ws.host.write(statement.instruction.name + "\n")


def _list(ws: Workspace, statement: Statement) -> None:
    name = statement.instruction.name
    lines = [
        f"[{n}] {line}".rstrip() for n, line in enumerate(ws.function_named(name).definition.lines)
    ]
    title = ("-" * max(1, (_RULE + 1 - len(name)) // 2) + name + "-").ljust(_RULE, "-")
    ws.host.write("\n".join([title, *lines, "-" * len(title), ""]))


def _command(ws: Workspace, statement: Statement) -> None:
    run_command(ws, statement.code.lines[0])


def _untaken(ws: Workspace, statement: Statement) -> None:
    ws.else_runs = True


_CONTROL: dict[Op, Callable[[Workspace, Statement, list[Evaluate]], Run]] = {
    Op.LINK: _exit,  # the other links are jumped over
    Op.TEST: _test,
    Op.CASE: _case,
    Op.FOR: _for,
    Op.NEXT: _next,
    Op.LEAVE: _leave,
    Op.BRANCH: _branch,
    Op.CATCH: _catch,
    Op.DEFINE: _action(_define),
    Op.LIST: _action(_list),
    Op.COMMAND: _action(_command),
    Op.UNTAKEN: _action(_untaken),
}
