"""The `eli-ide` command."""

import ctypes
import gc
import io
import os
import sys
import threading
from collections.abc import Sequence
from pathlib import Path
from types import TracebackType

from eli_ide import preflight

# The window runs Python in many short calls, and each must wait this long for the interpreter's
# thread to give way. Python's usual 5 ms makes typing lag while a loop runs.
_SWITCH_SECONDS = 0.0002
_PATIENCE_SECONDS = 0.5


def main(arguments: Sequence[str] | None = None) -> int:
    words = sys.argv[1:] if arguments is None else arguments
    return _start_without_terminal(words) if sys.stderr is None else _start(words)


def _start_without_terminal(words: Sequence[str]) -> int:
    """Windows gives a program with windows no streams, so a failure to start would go unseen."""
    sys.stdout = sys.stderr = said = io.StringIO()
    try:
        return _start(words)
    except SystemExit as end:  # it has printed the help, or what is wrong with the arguments
        status = int(bool(end.code))
    except Exception as error:
        sys.__excepthook__(type(error), error, error.__traceback__)
        status = 1
    _show_without_qt(said.getvalue())
    return status


def _show_without_qt(text: str) -> None:
    if sys.platform == "win32":
        ctypes.windll.user32.MessageBoxW(None, text, "ELI", 0)


def _start(words: Sequence[str]) -> int:
    file, folder = _read_arguments(words) if words else (None, None)
    if complaint := preflight.complaint():
        print(complaint, file=sys.stderr)
        return 1
    return _run(file, folder)


def _read_arguments(words: Sequence[str]) -> tuple[Path | None, Path | None]:
    import argparse

    parser = argparse.ArgumentParser(prog="eli-ide", description="The ELI window.")
    parser.add_argument(
        "file", nargs="?", type=Path, help="a .eli workspace to load, or a .esf script to edit"
    )
    parser.add_argument("--ws", metavar="DIR", type=Path, help="the workspace folder")
    options = parser.parse_args(words)
    return options.file and options.file.expanduser().absolute(), options.ws


def share_the_interpreter_lock() -> None:
    sys.setswitchinterval(_SWITCH_SECONDS)


def _read_the_fonts_meanwhile() -> None:
    """Qt would wait for this later. It needs no Python, so another core can do it now."""
    if sys.platform == "linux":
        threading.Thread(target=ctypes.CDLL("libfontconfig.so.1").FcInit, daemon=True).start()


def _run(file: Path | None, folder: Path | None) -> int:
    gc.disable()  # starting makes many objects and little garbage
    _read_the_fonts_meanwhile()
    # PySide reads the source of each module that is imported after it, so the language goes first.
    from interp.storage.faults import log as log_fault

    # isort: split
    from PySide6.QtCore import Qt
    from PySide6.QtWidgets import QApplication

    from eli_ide.shell import desktop
    from eli_ide.shell.main_window import MainWindow
    from eli_ide.widgets.resources import icon

    # Fusion is the one style that obeys a palette on every system.
    application = QApplication.instance() or QApplication(["eli-ide", "-style", "fusion"])
    assert isinstance(application, QApplication)
    desktop.identify()
    if sys.platform == "win32":  # else the taskbar takes the window for Python's, icon and all
        ctypes.windll.shell32.SetCurrentProcessExplicitAppUserModelID("eli-ide")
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
