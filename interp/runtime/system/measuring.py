"""The commands that tell what a line did: `)time`, `)profile`, `)trace` and `)explain`."""

from time import perf_counter
from typing import NamedTuple

from interp.errors import EliError
from interp.runtime import machine
from interp.runtime.commands import command
from interp.runtime.frames import Kind, Statement
from interp.runtime.observation import Profile
from interp.runtime.workspace import Workspace
from interp.syntax.blocks import Op


class ProfileLine(NamedTuple):
    function: str
    line: int
    source: str
    runs: int
    seconds: float  # less the time of the functions it called
    share: float  # of the time of all lines


def duration(seconds: float) -> str:
    return (
        f"{seconds:.2f} s"
        if seconds >= 1
        else f"{seconds * 1000:.{3 if seconds < 0.01 else 1}f} ms"
    )


@command(")time expr", "Runs a line, and tells how long it took.")
def time(ws: Workspace, line: str) -> None:
    code = ws.code(Kind.PROMPT, [line])
    start = perf_counter()
    machine.run(ws, code)
    ws.host.write(duration(perf_counter() - start) + "\n")


def profile_lines(ws: Workspace) -> list[ProfileLine]:
    """The last profile, dearest line first, less the functions that have been changed since."""
    found = ws.last_profile
    times = {key: found.nanoseconds[key] / 1e9 for key in found.counts}
    total = sum(times.values()) or 1.0
    return [
        ProfileLine(
            f.spelling, line, f.code.lines[line].strip(), found.counts[f, line], time, time / total
        )
        for (f, line), time in sorted(times.items(), key=lambda item: -item[1])
        if ws.names[f.spelling].function is f
    ]


@command(")profile expr", "Runs a line, and gives each function line's time and count.")
def profile(ws: Workspace, line: str) -> None:
    code = ws.code(Kind.PROMPT, [line])
    outer, ws.profile = ws.profile, Profile()
    ws.last_profile = ws.profile
    try:
        machine.run(ws, code)
    finally:
        ws.profile = outer
        rows = [
            f"{each.share:5.0%} {duration(each.seconds):>10} {each.runs:>9}  "
            f"{each.function}[{each.line}] {each.source}\n"
            for each in profile_lines(ws)
        ]
        heading = "share       time     count  line\n" if rows else "no defined function ran\n"
        ws.host.write(heading + "".join(rows))


@command(
    ")trace [n]",
    "Lists the last n function lines, or 10, run before the latest error or stop.",
)
def trace(ws: Workspace, count: str = "10") -> None:
    if not count.isdecimal() or len(count) > 9:
        raise EliError("syntax error", "write )trace and a number of lines")
    lines: list[str] = []
    last: Statement | None = None
    for step in ws.trace_at_halt:
        if step is None:
            note, last = "... lines that ran as native code\n", None
            lines += [note] * (lines[-1:] != [note])
        elif (
            isinstance(step, Statement)
            and step.code.definition
            and step.instruction.op is not Op.LINK
        ):
            same_line = last and last.code is step.code and last.line == step.line
            if not (
                last and same_line and last.instruction.span.start < step.instruction.span.start
            ):
                source = step.code.lines[step.line].strip()
                lines.append(f"{step.code.definition.name}[{step.line}] {source}\n")
            last = step
    ws.host.write("".join(lines[max(0, len(lines) - int(count)) :]))


@command(")explain expr", "Runs a line, and shows each function's arguments and result in turn.")
def explain(ws: Workspace, line: str) -> None:
    from interp.runtime import explaining

    notes: list[explaining.Application] = []
    try:
        explaining.explain(ws, line, notes)
    finally:
        ws.host.write("".join(f"{text}\n" for text in explaining.as_text(notes)))
