"""Turns whatever Python raised into an ELI error. A fault of ours also goes to a log file."""

import contextlib
from pathlib import Path

from interp.errors import EliError, Halt, Interrupt, Span
from interp.storage.folders import user_folder
from interp.values import spare


def as_halt(error: BaseException, span: Span | None = None) -> Halt:
    halt = error if isinstance(error, Halt) else _translate(error)
    if span:
        halt.point_at(span)
    return halt


def _translate(error: BaseException) -> Halt:
    if isinstance(error, KeyboardInterrupt):
        return Interrupt()
    if isinstance(error, FloatingPointError):
        if "by zero" in str(error):
            return EliError("domain error", "the result would be infinite")
        return EliError("domain error", "the result is beyond the largest number, about 1.8e308")
    if isinstance(error, MemoryError):
        spare.release(spare.spare_bytes())  # the system refused unforeseen; a second try may fit
        return EliError("memory error", "there is not enough memory for this result")
    if isinstance(error, ModuleNotFoundError) and (error.name or "").startswith("pyarrow"):
        return EliError(
            "limit error",
            "this needs pyarrow, which had no wheel for this system; try pip install pyarrow",
        )
    if isinstance(error, RecursionError):
        return EliError("limit error", "a list or an expression is nested too deeply")
    return EliError("internal error", f"this is a fault in ELI itself; details are in {log(error)}")


def log(error: BaseException) -> Path:
    """Append the traceback to the log file, and say where that is."""
    import time
    import traceback

    path = user_folder("log") / "faults.log"
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("a", encoding="utf-8") as file:
            file.write(time.strftime("\n%Y-%m-%d %H:%M:%S\n"))
            traceback.print_exception(error, file=file)
    return path
