"""Draws a plot for a notebook: a pickled chart and size on standard input, a PNG on the output."""

import pickle
import sys

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from eli_ide.plots.canvas import Canvas
from eli_ide.widgets.appearance import Appearance


def main() -> None:
    chart, width, height = pickle.load(sys.stdin.buffer)
    # Elsewhere there is always a desktop, and the offscreen platform does not find its fonts.
    platform = ["-platform", "offscreen"] if sys.platform == "linux" else []
    application = QApplication(["eli-ide", "-style", "fusion", *platform])
    Appearance("light", 0, application)
    canvas = Canvas()
    canvas.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    canvas.resize(width, height)
    canvas.show()
    canvas.draw(chart)
    canvas.grab()  # axes find out how much room their labels need as they are first painted
    application.sendPostedEvents()
    sys.stdout.buffer.write(canvas.png().data())


main()
