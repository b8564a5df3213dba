"""The commands that tell what a line did: `)time`, `)profile`, `)trace` and `)explain`."""

from time import perf_counter

from interp.debugger.profiler import Profile
from interp.debugger.stepping import debugger_of
from interp.errors import EliError
from interp.runtime import machine
from interp.runtime.frames import Kind, Statement
from interp.runtime.workspace import Workspace
from interp.syntax.blocks import Op
from interp.syntax.commands import command


def duration(seconds: float) -> str:
    return (
        f"{seconds:.2f} s"
        if seconds >= 1
        else f"{seconds * 1000:.{3 if seconds < 0.01 else 1}f} ms"
    )


@command(")time expr", "Runs a line, and shows how long it took.")
def time(ws: Workspace, line: str) -> None:
    code = ws.code(Kind.PROMPT, [line])
    start = perf_counter()
    machine.run(ws, code)
    ws.host.write(duration(perf_counter() - start) + "\n")


@command(
    ")profile expr", "Runs a line, and shows the time and execution count of each function line."
)
def profile(ws: Workspace, line: str) -> None:
    code = ws.code(Kind.PROMPT, [line])
    debugger = debugger_of(ws)
    outer, debugger.profile = debugger.profile, Profile()
    debugger.last_profile = debugger.profile
    try:
        machine.run(ws, code)
    finally:
        debugger.profile = outer
        rows = [
            f"{each.share:5.0%} {duration(each.seconds):>10} {each.runs:>9}  "
            f"{each.function}[{each.line}] {each.source}\n"
            for each in debugger.last_profile.lines(ws)
        ]
        heading = "share       time     count  line\n" if rows else "no defined function ran\n"
        ws.host.write(heading + "".join(rows))


@command(
    ")trace [n]",
    "Lists the last n function lines that ran before the latest error or stop. The default is 10.",
)
def trace(ws: Workspace, count: str = "10") -> None:
    if not count.isdecimal() or len(count) > 9:
        raise EliError("syntax error", "write )trace and a number of lines")
    lines: list[str] = []
    last: Statement | None = None
    for step in debugger_of(ws).trace_at_halt:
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


@command(
    ")explain expr",
    "Runs a line, and shows each function's arguments and result in the order they ran.",
)
def explain_line(ws: Workspace, line: str) -> None:
    from interp.debugger import explain

    notes: list[explain.Application] = []
    try:
        explain.explain(ws, line, notes)
    finally:
        ws.host.write("".join(f"{text}\n" for text in explain.as_text(notes)))
