"""The machine's own stack: its frames, the code that they run, and the cells that they hide."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias
from weakref import WeakSet

from interp.errors import Span
from interp.primitives.table import Function, Task
from interp.runtime.loops import Loop
from interp.syntax.blocks import Body, Instruction, Op
from interp.syntax.definitions import Definition
from interp.syntax.resolve import TOP, Role, is_builtin
from interp.values.model import Value

# Does one step, and gives the frame's next one, or None if another frame is now on top.
Run: TypeAlias = Callable[["Frame"], "Step | None"]
Evaluate: TypeAlias = Callable[["Frame"], Value]


class Step:
    """A piece of a statement that runs without calling any defined function."""

    __slots__ = ("run", "statement")

    def __init__(self, run: Run, statement: "Statement") -> None:
        self.run = run
        self.statement = statement


class Statement(Step):
    """The first step of an instruction. It compiles itself when it first runs."""

    __slots__ = ("__weakref__", "code", "following", "instruction", "notes", "passes")

    def __init__(self, code: "Code", instruction: Instruction) -> None:
        super().__init__(self._compile_and_run, self)
        self.code = code
        self.instruction = instruction
        self.following: Statement = self
        self.passes = 0  # counted until it is warm
        self.notes: Any = None  # the optimizer's

    @property
    def line(self) -> int:
        return self.instruction.span.line

    @property
    def target(self) -> "Statement":
        """Where it jumps to, if its instruction is one that jumps."""
        return self.code.at(self.instruction.target)

    def forget(self) -> None:
        """One of its names has changed its role, so it must be compiled again."""
        self.run = self._compile_and_run

    def _compile_and_run(self, frame: "Frame") -> Step | None:
        return self.code.compiler(self)(frame)


@dataclass(slots=True, eq=False)
class CallSite:
    """Where a half-evaluated statement goes on when the function it called returns."""

    span: Span
    number: int  # among the calls of its statement, in the order they run
    roles: dict[str, Role]  # under which the statement was parsed
    optional: bool  # whether the callee may give no result
    resume: Step


class Kind(Enum):
    FUNCTION = "function"
    PROMPT = "prompt"  # a typed line, or one of a script
    QUERY = "query"  # a line whose value goes to Python
    EXECUTE = "execute"  # the text given to `!.` or in reply to `[]`
    TASK = "task"  # an operator at work with a defined function


class Code:
    """The statements of a function or a line, linked to their successors."""

    def __init__(
        self,
        kind: Kind,
        lines: Sequence[str],
        body: Body,
        compiler: Callable[[Statement], Run],
        definition: Definition | None = None,
    ) -> None:
        self.kind = kind
        self.lines = tuple(lines)
        self.body = body
        self.compiler = compiler
        self.definition = definition
        self.scope = definition.scope if definition else TOP
        self.quiet = False  # a script's definitions do not echo their names
        self.script: tuple[Path, int] | None = None  # and the number of its first line there
        last = Instruction(Op.LINK, Span(len(lines) - 1, 0, 0))
        self.statements = [Statement(self, each) for each in (*body.instructions, last)]
        self.exit = self.statements[-1]
        self._starts: dict[int, Statement] = {}
        for at, statement in enumerate(self.statements[:-1]):
            statement.following = self.at(at + 1)
        self.entry = self.at(0)

    def at(self, index: int) -> Statement:
        """The statement that runs for an instruction, past the jumps that nobody wrote."""
        statement = self.statements[index]
        while statement.instruction.op is Op.LINK and statement is not self.exit:
            statement = self.statements[statement.instruction.target]
        return statement

    def start_of(self, line: int) -> Statement:
        """Where a branch to `line` goes on. Outside the function, that is its exit."""
        if not self._starts:
            firsts = {each.line: at for at, each in reversed(list(enumerate(self.statements[:-1])))}
            index = len(self.statements) - 1
            for number in range(len(self.lines) - 1, 0, -1):
                index = firsts.get(number, index)
                self._starts[number] = self.at(index)
        return self._starts.get(line, self.exit)


class Cell:
    """What a name means now."""

    __slots__ = ("builtin", "changed", "function", "name", "users", "value", "version")

    def __init__(self, name: str) -> None:
        self.name = name
        self.value: Value | None = None
        self.function: Defined | None = None
        self.builtin = is_builtin(name)
        self.users: WeakSet[Statement] | None = None  # compiled with the role it has now
        self.changed = False  # since it was last looked at; a function's own locals never set this
        self.version = 0

    @property
    def role(self) -> Role:
        """What it holds now, for `Scope.bind`."""
        if self.function:
            return Role.NILADIC if self.function.niladic else Role.FUNCTION
        return Role.UNDEFINED if self.value is None else Role.VARIABLE

    def bind(self, function: "Defined | None") -> None:
        """Make the name a function, or no longer one."""
        self.function = function
        for statement in self.users or ():
            statement.forget()
        self.users = None

    def used_by(self, statement: Statement) -> None:
        if self.users is None:
            self.users = WeakSet()
        self.users.add(statement)


class Defined(Function):
    """A user's function, bound to the cells of the names that it localizes."""

    direct = False

    def __init__(self, definition: Definition, code: Code, cell: Callable[[str], Cell]) -> None:
        self.spelling = definition.name
        self.definition = definition
        self.code = code
        self.own = [cell(name) for name in definition.scope.own]
        self.cells = [cell(name) for name in definition.hidden]
        self.result = cell(definition.result) if definition.result else None
        self.left = cell(definition.left) if definition.left else None
        right = definition.right
        self.right = cell(right) if isinstance(right, str) else None
        self.parts = [cell(name) for name in right] if isinstance(right, tuple) else []
        self.labels = [(cell(name), line) for name, line in definition.body.labels.items()]
        self.niladic = right is None
        self.valence = (self.left is not None) + (right is not None)
        self.stops: dict[int, str] = {}  # breakpoints: a condition or an empty text for each line


class Inline(Function):
    """Code that runs in its caller's scope, as the argument of execute does."""

    direct = False
    spelling = "the executed text"

    def __init__(self, code: Code) -> None:
        self.code = code


class Suspension(NamedTuple):
    """Why a function is stopped."""

    reason: str  # the class of the error, "interrupt", "stop", "breakpoint" or "step"
    message: str
    span: Span


class Frame:
    """One activation. Locals live in their cells; the frame keeps what those cells held before."""

    __slots__ = (
        "code",
        "function",
        "guarded",
        "hidden",
        "loops",
        "previous",
        "saved",
        "settings",
        "site",
        "stack",
        "step",
        "suspension",
        "task",
    )

    def __init__(self, code: Code, function: Defined | None = None) -> None:
        self.code = code
        self.function = function
        self.step: Step = code.entry
        self.stack: list[Value | None] = []  # the operands of a half-evaluated statement
        self.site: CallSite | None = None
        self.saved: list[Value | None] = []
        self.hidden: dict[Cell, Defined | None] | None = None  # functions that its locals hide
        self.settings: dict[str, Value] | None = None
        self.loops: dict[Statement, Loop] | None = None
        self.suspension: Suspension | None = None
        self.task: Task | None = None
        self.guarded = False
        self.previous: Statement | None = None  # the last that the debugger saw it run

    @property
    def line(self) -> int:
        return self.step.statement.line

    def go_to(self, statement: Statement) -> None:
        """Abandon what is half evaluated, and go on from the start of a statement."""
        self.step = statement
        self.stack.clear()
        self.site = self.suspension = None
