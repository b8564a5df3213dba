"""A process that draws one chart with no display, for `interp.plotting.saving`.

The chart comes on standard input, from its parent, and the picture goes to standard output.
"""

import os
import pickle
import sys


def main() -> None:
    if sys.platform not in ("win32", "darwin"):  # where only the native platform finds the fonts
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    try:
        from PySide6.QtCore import Qt
        from PySide6.QtGui import QFontDatabase
        from PySide6.QtWidgets import QApplication

        from eli_ide.plots.canvas import Canvas
        from eli_ide.widgets.appearance import Appearance
    except ImportError as error:
        sys.exit(f"Qt needs a system library ({error}); python3 run.py test names its packages")
    chart, suffix, size = pickle.load(sys.stdin.buffer)
    application = QApplication([])
    if not QFontDatabase.families():
        sys.exit("this system has no fonts; install some, such as fonts-dejavu-core")
    Appearance("light", 0, application)
    canvas = Canvas()
    canvas.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    canvas.resize(*size)
    canvas.show()
    canvas.draw(chart)
    for _ in range(3):  # an axis learns its width by being painted, and then asks for a new layout
        canvas.image()
        application.sendPostedEvents()
    sys.stdout.buffer.write(bytes((canvas.svg() if suffix == ".svg" else canvas.png()).data()))


if __name__ == "__main__":
    main()
