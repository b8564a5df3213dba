"""Counts the passes through loops and functions, and hands the hot ones to native code."""

import time
from itertools import chain
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from interp.native import jit
from interp.optimizer.hot.feedback import notes_on
from interp.runtime.frames import Cell, Code, Frame, Kind, Run, Statement, Step
from interp.runtime.workspace import Workspace
from interp.storage.faults import log
from interp.syntax.blocks import Instruction, Op
from interp.syntax.tree import Node

if TYPE_CHECKING:
    from interp.optimizer.hot.running import Native, Visit

_BATCH = 32  # passes between two looks at the clock
_LONGEST_PASS = 100e-6  # seconds; any more is likely to have gone to other code
_URGENT = 20  # times the usual heat, at which code is written even with no budget left
_SECONDS_SAVED = 5e-7  # on each statement, at least
_MOST_PROGRAMS = 12  # that are written for one place
_LONGEST_REST = 1 << 16  # passes
_MOST_BALANCE = 1000  # statements gained, which later visits that do not pay may use up
# Types often settle within the first passes, so a new program is written only after this many.
_MOST_MISSES = 64
_MISSES_WITHOUT_BUDGET = 12
_LEAST_BODY = 5  # instructions in a function that calls none, for it to gain by itself


_HEADS: WeakKeyDictionary[Code, set[Instruction]] = WeakKeyDictionary()


def _loop_heads(code: Code) -> set[Instruction]:
    """The instructions that a later one is likely to jump back to."""
    if code not in _HEADS:
        heads = _HEADS[code] = set()
        for at, instruction in enumerate(code.body.instructions):
            if instruction.op is Op.LINK and instruction.target < at:
                heads.add(code.at(instruction.target).instruction)
            elif instruction.op is Op.BRANCH and code.kind is Kind.FUNCTION:
                words = [word for t in chain(*instruction.expressions) for word in t.text.split()]
                lines = [code.body.labels.get(word, 0) for word in words]
                lines += [int(word) for word in words if word.isdecimal() and len(word) < 9]
                earlier = (line for line in lines if 0 < line <= instruction.span.line)
                heads.update(code.start_of(line).instruction for line in earlier)
    return _HEADS[code]


def may_get_hot(code: Code) -> bool:
    return jit.POLICY.enabled and (code.kind is Kind.FUNCTION or bool(_loop_heads(code)))


def _is_worth_entering(ws: Workspace, code: Code) -> bool:
    instructions = code.body.instructions
    tokens = (token for each in instructions for tokens in each.expressions for token in tokens)
    calls = any(token.kind == "name" and ws.names[token.text].function for token in tokens)
    return calls or len(instructions) >= _LEAST_BODY


def counting_passes(ws: Workspace, statement: Statement, plain: Run) -> Run:
    """The statement's step, which counts its passes if native code could start there."""
    code = statement.code
    if not jit.POLICY.enabled or statement is code.exit:
        return plain
    whole = code.kind is Kind.FUNCTION and statement is code.entry and _is_worth_entering(ws, code)
    if not (whole or statement.instruction in _loop_heads(code)):
        return plain
    notes = notes_on(statement)
    spot = notes.spot = notes.spot or HotSpot(ws, statement, whole=whole)

    def run(frame: Frame) -> Step | None:
        spot.rest -= 1
        if spot.rest > 0 or ws.observed:
            return plain(frame)
        following = spot.visit(frame)
        return plain(frame) if following is None or following is statement else following

    return run


class HotSpot:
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
        self._kernels = jit.kernels_wanted()
        self._programs: list[Native] = []
        self._written = 0
        self._penalty = 1
        self._balance = _MOST_BALANCE
        self._misses = 0

    def visit(self, frame: Frame) -> Statement | None:
        """Run native code if that is to be had, and give the statement that it stopped before."""
        if not self._programs and self.heat < jit.POLICY.hot * (1 if jit.has_budget() else _URGENT):
            now, self.rest = time.perf_counter(), _BATCH
            # A loop that works on large arrays in most passes has nothing to gain.
            if jit.kernels_wanted() - self._kernels < _BATCH // 2:
                self.heat += min(now - self._clock, _BATCH * _LONGEST_PASS)
            self._clock, self._kernels = now, jit.kernels_wanted()
            return None
        if self.ws.interrupted:
            return None
        native = self._ready_program(frame)
        if native is None:
            self._misses += 1
            if any(native.is_on_its_way for native in self._programs):
                self.rest = _BATCH
            elif self._misses > _MOST_MISSES:
                self._back_off()
            return None
        self._misses = max(0, self._misses - 8)
        outcome: Visit = native.run(frame)
        if native.has_learned(outcome, is_losing=self._balance + outcome.work < outcome.cost):
            self._programs.remove(native)
            self._misses, self._balance = _MOST_MISSES + _MISSES_WITHOUT_BUDGET, 0
            return outcome.next
        if outcome.work > _MOST_BALANCE:
            jit.spend(-outcome.work * _SECONDS_SAVED)
        self._balance = min(self._balance + outcome.work - outcome.cost, _MOST_BALANCE)
        if outcome.abandoned_call or (self._balance < 0 and jit.POLICY.hot):
            self._balance = 0
            self._back_off()
        elif outcome.work > outcome.cost:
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
        # Past the usual number, each miss is followed by twice the rest.
        misses = _MOST_MISSES + (0 if jit.has_budget() else _MISSES_WITHOUT_BUDGET)
        if self._programs and self._misses < misses and jit.POLICY.hot:
            return None
        if self._written >= _MOST_PROGRAMS or not jit.POLICY.enabled:
            return None
        self._written, self._misses, self._penalty = self._written + 1, 0, 1
        start = time.perf_counter()
        self._programs.insert(0, self._write(frame))
        jit.spend(time.perf_counter() - start)
        return self._programs[0]

    def _write(self, frame: Frame) -> "Native":
        """For the widest stretch of code around here that is not too large."""
        from interp.optimizer.hot.analysis import Analysis
        from interp.optimizer.hot.running import Native, Variables

        analysis, start = Analysis(self.ws), self.statement
        if self.trees:
            analysis.study(start, self.trees)
        variables = Variables(self.ws, start, self.private)
        regions = [analysis.loop_around(start, outer=outer) for outer in (True, False)]
        regions[:0] = [analysis.reachable(start)] if self.whole else []
        for region in dict.fromkeys(map(frozenset, regions)):
            live = analysis.live(region, set())
            known = variables.forms(frame, live[start], [each.known for each in self._programs])
            native = Native(analysis, start, live, variables, known)
            if not native.too_large:
                break
        return native
