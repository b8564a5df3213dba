"""The `eli-ide` command."""

import argparse
import gc
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from types import TracebackType

from eli_ide import preflight

# The window runs Python in many short calls, and each must wait this long for the interpreter's
# thread to give way. Python's usual 5 ms makes typing lag while a loop runs.
_SWITCH_SECONDS = 0.0002
_PATIENCE_SECONDS = 0.5


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="eli-ide", description="The ELI window.")
    parser.add_argument(
        "file", nargs="?", type=Path, help="a .eli workspace to load, or a .esf script to edit"
    )
    parser.add_argument("--ws", metavar="DIR", type=Path, help="the workspace folder")
    options = parser.parse_args(arguments)
    if complaint := preflight.complaint():
        print(complaint, file=sys.stderr)
        return 1
    return _run(options.file and options.file.expanduser().absolute(), options.ws)


def share_the_interpreter_lock() -> None:
    sys.setswitchinterval(_SWITCH_SECONDS)


def _run(file: Path | None, folder: Path | None) -> int:
    gc.disable()  # starting makes many objects and little garbage
    from PySide6.QtCore import Qt
    from PySide6.QtWidgets import QApplication

    from eli_ide import desktop
    from eli_ide.appearance import icon
    from eli_ide.main_window import MainWindow
    from interp.language import log_fault

    # Fusion is the one style that obeys a palette on every system.
    application = QApplication.instance() or QApplication(["eli-ide", "-style", "fusion"])
    assert isinstance(application, QApplication)
    application.setApplicationName("eli-ide")
    desktop.identify()
    application.setWindowIcon(icon("eli-ide"))
    application.setQuitOnLastWindowClosed(False)
    share_the_interpreter_lock()
    window = MainWindow(folder)

    def report_fault(
        _: type[BaseException], error: BaseException, __: TracebackType | None
    ) -> None:
        window.console.note(f"internal error in the window; details are in {log_fault(error)}")

    sys.excepthook = report_fault
    desktop.on_terminal_interrupt(window, window.close)
    window.closed.connect(lambda: application.exit(), Qt.ConnectionType.QueuedConnection)
    window.start(file)
    gc.freeze()
    gc.enable()
    application.exec()
    window.leave()
    if not window.worker.ended(_PATIENCE_SECONDS):
        os._exit(0)  # Python's own exit would pull memory from under the call that is running
    return 0
