"""What the window and the interpreter's thread say to each other. All of it is immutable."""

from collections.abc import Callable, Mapping
from enum import Enum
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

from interp import FrameInfo, FunctionInfo, Progress, Report, Session, VariableInfo
from interp.analysis.documents import Function
from interp.analysis.line_map import Stops
from interp.errors import INDENT
from interp.services.debugging import Explanation, ProfileLine


class Origin(Enum):
    TYPED = "typed"  # `@.header` opens an editor, and the line may answer `[]`
    PASTED = "pasted"  # definitions come whole, and a line may answer `[]`
    COMMAND = "command"  # from a menu or an editor, so it never answers `[]`
    EXPLAINED = "explained"  # a command whose steps come back as an `Explanation`
    EXAMPLE = "example"  # from the manual, so it sees none of the user's files
    CONFIRMED = "confirmed"  # a command whose file a chooser has already asked about

    @property
    def is_input(self) -> bool:
        return self in (Origin.TYPED, Origin.PASTED)


class Run(NamedTuple):
    """Lines to run as if typed, up to the first that fails. `done` is told whether none did."""

    lines: tuple[str, ...]
    origin: Origin
    done: Callable[[bool], None] | None = None


class Query(NamedTuple):
    query: Callable[[Session], Any]
    reply: Callable[[Any], None]
    failed: Callable[[Report], None] | None


Request = Run | Query


class Mode(Enum):
    READY = "Ready"
    SUSPENDED = "Suspended"
    BUSY = "Running"
    INPUT = "Waiting for input"


class Prompt(NamedTuple):
    mode: Mode = Mode.READY
    text: str = INDENT  # empty for `[)`, whose prompt is the output's unfinished line


class Output(NamedTuple):
    text: str


class Hint(NamedTuple):
    """How a query or a join was read."""

    text: str


class Working(NamedTuple):
    """How far long work has come, or None at its end."""

    progress: Progress | None


class Echo(NamedTuple):
    """A line, at the moment that the interpreter takes it."""

    prompt: str
    line: str


class Finished(NamedTuple):
    """The end of a `Run`."""

    succeeded: bool
    seconds: float


class Snapshot(NamedTuple):
    """The workspace, as it was after the last request."""

    folder: Path
    name: str = ""
    path: Path | None = None
    modified: bool = False
    origin: int = 1
    variables: tuple[VariableInfo, ...] = ()
    functions: tuple[FunctionInfo, ...] = ()
    depth: int = 0
    stack: tuple[tuple[int, FrameInfo], ...] = ()  # with levels, since a deep one lacks its middle
    breakpoints: Mapping[str, Mapping[int, str]] = MappingProxyType({})  # with their conditions
    profile: tuple[ProfileLine, ...] = ()
    hints: bool = True
    undo: str = ""  # what `)undo` would take back
    redo: str = ""
    can_step_back: bool = False
    stops_at_caught: bool = False
    texts: Mapping[str, Function] = MappingProxyType({})  # of the functions, with their sources
    columns: Mapping[str, tuple[str, ...]] = MappingProxyType({})  # of tables and dictionaries
    script_breakpoints: Mapping[tuple[Path, str], Stops] = MappingProxyType({})
    scripts: tuple[Path, ...] = ()  # those that the user has loaded or copied
    revision: int = 0  # of the scripts, as undo would have them


class Edit(NamedTuple):
    name: str
    text: str


class Plot(NamedTuple):
    chart: Any  # an `interp.plotting.Chart`


class Reply(NamedTuple):
    callback: Callable[[Any], None]
    value: Any


class Off(NamedTuple):
    """`)off` was run."""


Message = (
    Prompt
    | Output
    | Hint
    | Working
    | Echo
    | Report
    | Finished
    | Snapshot
    | Edit
    | Plot
    | Explanation
    | Reply
    | Off
)
