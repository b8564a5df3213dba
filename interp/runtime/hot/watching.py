"""Counts the passes through loops and functions, and hands the hot ones to native code."""

import time
from typing import TYPE_CHECKING

from interp.native import jit
from interp.runtime.faults import log
from interp.runtime.frames import Code, Frame, Kind, Run, Statement, Step
from interp.runtime.names import Cell
from interp.runtime.workspace import Workspace
from interp.syntax.blocks import Op
from interp.syntax.tree import Node
from interp.values.kinds import BOOL

if TYPE_CHECKING:
    from interp.runtime.hot.running import Native, Visit

_BATCH = 32  # passes between two looks at the clock
_LONGEST_PASS = 100e-6  # seconds; any more goes to large arrays or to other code, and is no gain
_MOST_PROGRAMS = 8  # that are written for one place
_LONGEST_REST = 1 << 16  # passes
_LEAST_BODY = 5  # instructions in a function that calls none, for it to gain by itself


def _is_loop_head(statement: Statement) -> bool:
    code = statement.code
    at = code.statements.index(statement)
    later = code.body.instructions[at:]
    if any(each.op is Op.LINK and each.target == at for each in later):
        return True
    if code.kind is not Kind.FUNCTION or code.start_of(statement.line) is not statement:
        return False
    # A label may stand on a line of its own, and so before the line of its statement.
    names = {name for name, line in code.body.labels.items() if code.start_of(line) is statement}
    return any(
        token.text in names
        or (token.kind == "number" and str(statement.line) in token.text.split())
        for each in later
        if each.op is Op.BRANCH
        for tokens in each.expressions
        for token in tokens
    )


def _is_worth_entering(ws: Workspace, code: Code) -> bool:
    instructions = code.body.instructions
    tokens = (token for each in instructions for tokens in each.expressions for token in tokens)
    calls = any(token.kind == "name" and ws.names[token.text].function for token in tokens)
    return calls or len(instructions) >= _LEAST_BODY


def watched(ws: Workspace, statement: Statement, plain: Run) -> Run:
    """The statement's step, which counts its passes if native code could start there."""
    code = statement.code
    if not jit.POLICY.enabled or statement is code.exit:
        return plain
    whole = code.kind is Kind.FUNCTION and statement is code.entry and _is_worth_entering(ws, code)
    if not (whole or _is_loop_head(statement)):
        return plain
    place = Place(ws, statement, whole=whole)

    def run(frame: Frame) -> Step | None:
        place.rest -= 1
        if place.rest > 0 or ws.observed:
            return plain(frame)
        following = place.visit(frame)
        return plain(frame) if following is None or following is statement else following

    return run


class Place:
    """A statement where native code may start. With `whole`, it runs on to the end of the code."""

    def __init__(self, ws: Workspace, statement: Statement, *, whole: bool) -> None:
        self.ws = ws
        self.statement = statement
        self.whole = whole
        self.trees: list[Node] | None = None  # for a statement that has no text
        self.private: dict[str, Cell] = {}
        self.rest = _BATCH if jit.POLICY.hot else 0  # passes that are left to the interpreter
        self.heat = 0.0
        self._clock = time.perf_counter()
        self._programs: list[Native] = []
        self._written = 0
        self._penalty = 1

    def visit(self, frame: Frame) -> Statement | None:
        """Run native code if that is to be had, and give the statement that it stopped before."""
        if self.heat < jit.POLICY.hot:
            now, self.rest = time.perf_counter(), _BATCH
            self.heat += min(now - self._clock, _BATCH * _LONGEST_PASS)
            self._clock = now
            return None
        if self.ws.interrupted:
            return None
        native = self._ready_program(frame)
        if native is None:
            self._back_off()
            return None
        outcome: Visit = native.run(frame)
        if outcome.abandoned_call or (outcome.work < outcome.cost and jit.POLICY.hot):
            self._back_off()
        else:
            self._penalty = max(1, self._penalty // 2)
        return outcome.next

    def _ready_program(self, frame: Frame) -> "Native | None":
        try:
            native = self._program(frame)
            return native if native and native.is_ready() else None
        except Exception as fault:  # a fault in the compiler is no reason for a program to fail
            if jit.POLICY.strict:
                raise
            log(fault)
            self._programs, self._written = [], _MOST_PROGRAMS
            return None

    def _back_off(self) -> None:
        self.rest = self._penalty
        self._penalty = min(2 * self._penalty, _LONGEST_REST)

    def _program(self, frame: Frame) -> "Native | None":
        for native in self._programs:
            if native.fits(frame) and native.is_current():
                return native
        if self._programs and not self._programs[0].is_current():
            self._programs, self._written = [], self._written // 2
        if self._written >= _MOST_PROGRAMS or not (jit.POLICY.enabled and jit.has_patience()):
            return None
        self._written += 1
        start = time.perf_counter()
        self._programs.insert(0, self._write(frame))
        jit.spend(time.perf_counter() - start)
        return self._programs[0]

    def _write(self, frame: Frame) -> "Native":
        from interp.runtime.hot.analysis import Analysis
        from interp.runtime.hot.forms import form_of
        from interp.runtime.hot.running import Native, Variables

        analysis, start = Analysis(self.ws), self.statement
        if self.trees:
            analysis.study(start, self.trees)
        region = analysis.reachable(start) if self.whole else analysis.loop_around(start)
        live = analysis.live(region, set())
        variables, known = Variables(self.ws, start, self.private), {}
        for name in live[start]:
            if form := form_of(variables.reader(name)(frame)):
                # What has been seen here before may well be seen again.
                for earlier in (native.known.get(name) for native in self._programs):
                    form = form.join(earlier) if earlier and earlier.family == form.family else form
                known[name] = form if " " in name or form.kinds == {BOOL} else form.loosened()
        return Native(analysis, start, live, variables, known)
