"""Prints the modules that `eli-ide` has imported when it shows its window, in their order."""

import os
import sys

from eli_ide import app


def watch(frame, event, _):
    if event == "return" and frame.f_code.co_qualname == "MainWindow.start":
        print(*sys.modules, flush=True)
        os._exit(0)


if __name__ == "__main__":
    sys.setprofile(watch)
    app.main([])
