"""Counts the passes through loops and functions, and hands the hot ones to native code.

Each place keeps one account. A visit to native code adds the time that it saved, and takes away
what going in and out and any abandoned work cost. A place that is in debt is left to the
interpreter, a small share of whose time pays it off. So native code loses no more than that share.

Code is written once the interpreter has spent `POLICY.hot` on a place, and is written again, if
there is something to learn, after twice as long each time.
"""

import time
from collections.abc import Callable
from itertools import chain
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary, ref

from interp.native import jit
from interp.optimizer.hot.feedback import notes_on
from interp.runtime.frames import Cell, Code, Frame, Kind, Run, Statement, Step
from interp.runtime.workspace import Workspace
from interp.storage.faults import log
from interp.syntax.blocks import Instruction, Op
from interp.syntax.tree import Node

if TYPE_CHECKING:
    from interp.optimizer.hot.running import Native

_BATCH = 16  # passes between two looks at the clock, and a quarter of those in debt
_LONGEST_PASS = 100e-6  # seconds; any more is likely to have gone to other code
_STATEMENT_SECONDS = 4e-7  # that the interpreter takes, at least
_MISS_SECONDS = 16 * _STATEMENT_SECONDS  # to find that a program cannot be run
_SHARE = 1 / 32
_MOST_PROGRAMS = 12  # that are written for one place
LEAST_STATEMENTS = 8  # that are worth going into native code for, if they hold no loop or call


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
    return calls or len(instructions) >= LEAST_STATEMENTS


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


class _Round:
    """The time from one program's writing to the next. A program may cool any other place."""

    native_seconds = 0.0  # in native code or on it, in all rounds
    present: "_Round"

    def __init__(self, written: "Native | None") -> None:
        self.written = ref(written) if written else None  # its first program, until that is ready
        self.outermost: Callable[[], HotSpot | None] = lambda: None  # of those getting hot

    def has_begun(self) -> bool:
        native = self.written() if self.written else None
        if native and native.is_on_its_way:
            return False
        self.written = None
        return True


_Round.present = _Round(None)


def _clock() -> float:
    """It runs only while the interpreter does."""
    return time.perf_counter() - _Round.native_seconds


class HotSpot:
    """A statement where native code may start. With `whole`, it runs on to the end of the code."""

    def __init__(self, ws: Workspace, statement: Statement, *, whole: bool) -> None:
        self.ws = ws
        self.statement = statement
        self.whole = whole
        self.trees: list[Node] | None = None  # for a statement that has no text
        self.private: dict[str, Cell] = {}
        self._programs: list[Native] = []
        self._written = 0
        self._heat = self._balance = 0.0  # seconds
        self._round = _Round.present
        self._depth = 0
        self._leave(_BATCH)

    def _leave(self, passes: int) -> None:
        """To the interpreter, whose time for them is counted on the next visit."""
        self.rest = self._left = passes if jit.POLICY.hot else 0
        self._since, self._kernels = _clock(), jit.kernels_wanted()

    def warm(self, seconds: float) -> None:
        """Count time that the interpreter spends here."""
        if self._round is not _Round.present:
            self._round, self._heat = _Round.present, 0.0
        if self._round.written is None or self._round.has_begun():
            self._heat += seconds
        if self._balance < 0:
            self._balance += seconds * _SHARE

    @property
    def _is_hot(self) -> bool:
        return self._heat >= jit.POLICY.hot * (1 << self._written)

    def visit(self, frame: Frame) -> Statement | None:
        """Run native code if that is to be had, and give the statement that it stopped before."""
        if self._left:
            passes, self._left = self._left, 0
            # A loop that works on large arrays in most passes has nothing to gain.
            if self._programs or 2 * (jit.kernels_wanted() - self._kernels) < passes:
                self.warm(min(max(_clock() - self._since, 0), passes * _LONGEST_PASS))
                if not self._written:
                    self._defer_to_the_outermost()
        if self._balance < 0:
            self._leave(4 * _BATCH)
            return None
        if self.ws.interrupted:
            return None
        native = self._loaded_program(frame)
        if native is None:
            # Types often settle within a pass or two.
            self._leave(1 if self._programs else _BATCH)
            self._account(-_MISS_SECONDS * len(self._programs))
            return None
        visit = native.run(frame)
        _Round.native_seconds += visit.seconds
        wasted = visit.wasted and visit.seconds * visit.wasted / (visit.work + visit.wasted)
        self._account((visit.work - visit.cost) * _STATEMENT_SECONDS - wasted)
        if visit.work > 100 * visit.cost:
            jit.spend(-visit.work * _STATEMENT_SECONDS)
        if visit.wasted:
            self._leave(1)
            self._heat += wasted
            if not jit.POLICY.hot:
                self.rest = visit.wasted >> 6  # there is no account, and no clock to vary a test
            if self._is_hot:
                if native.can_be_bettered():
                    self._programs.remove(native)
                    self._balance = 0.0
                else:
                    self._heat = 0.0
        return visit.next

    def _account(self, seconds: float) -> None:
        """Of a large gain only a share is kept, so that it cannot pay for a long loss."""
        if hot := jit.POLICY.hot:
            most = max(self._balance, hot) + seconds * _SHARE
            self._balance = min(self._balance + seconds, most)

    def _defer_to_the_outermost(self) -> None:
        """The program of a place that keeps calling this one would have a copy of this one's."""
        self._depth = 2 * len(self.ws.frames) - self.whole
        outer = self._round.outermost()
        if outer is None or outer.ws is not self.ws or outer._depth >= self._depth:
            self._round.outermost = ref(self)
        elif self._is_hot and outer is not self and not outer._written:
            self._round.outermost = ref(self)
            if self.ws.frames[(outer._depth - 1) // 2].code is outer.statement.code:
                outer._heat, outer.rest, self._heat = self._heat, 0, self._heat / 2

    def _loaded_program(self, frame: Frame) -> "Native | None":
        for native in self._programs:
            if not native.is_current():
                self._programs, self._written = [], self._written // 2
                break
            if native.load(frame):
                if native.entry and not native.may_be_optimized:
                    return native
                native.unload()
                return self._made_ready(native, frame)
        if self._is_hot and self._written < _MOST_PROGRAMS and jit.POLICY.enabled:
            return self._made_ready(None, frame)
        return None

    def _made_ready(self, native: "Native | None", frame: Frame) -> "Native | None":
        start = time.perf_counter()
        try:
            if native is None:
                self._programs.insert(0, native := self._write(frame))
                self._written, self._balance = self._written + 1, jit.POLICY.hot * _SHARE
                _Round.present = _Round(native)
            return native if native.is_ready() and native.load(frame) else None
        except Exception as fault:  # a fault in the compiler is no reason for a program to fail
            if jit.POLICY.strict:
                raise
            log(fault)
            self._programs, self._written = [], _MOST_PROGRAMS
            return None
        finally:
            _Round.native_seconds += time.perf_counter() - start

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
            native = Native(analysis, start, live, variables, known, LEAST_STATEMENTS)
            if not native.too_large:
                break
        return native
