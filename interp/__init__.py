"""The ELI language. `Session` is the way in; the other names here are what it takes and gives."""

import gc

# Importing makes many objects and no garbage, so looking for some would only slow the start.
_collecting = gc.isenabled()
gc.disable()
try:
    from interp.debugger.inspection import FrameInfo, FunctionInfo, VariableInfo
    from interp.errors import EliError, Exit, Halt, Interrupt, Pause, Report, Span, Stop
    from interp.runtime.host import Host
    from interp.session import Session
    from interp.values.progress import Progress
finally:
    if not gc.get_freeze_count():  # this counts them all as old, or the next look would come now
        gc.freeze()
        gc.unfreeze()
    if _collecting:
        gc.enable()

__version__ = "1.0.0"

__all__ = [
    "EliError",
    "Exit",
    "FrameInfo",
    "FunctionInfo",
    "Halt",
    "Host",
    "Interrupt",
    "Pause",
    "Progress",
    "Report",
    "Session",
    "Span",
    "Stop",
    "VariableInfo",
    "__version__",
]


def load_ipython_extension(shell: object) -> None:
    """What `%load_ext interp` calls."""
    import importlib

    # By name, since that module imports this one, and IPython, which most users do not have.
    importlib.import_module("interp.notebook.magics").Magics(shell)
