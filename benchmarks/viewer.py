"""How the data viewer's opening time, and a plot's frame time, grow with the data.

Run `python -m benchmarks.viewer`. It exits with 1 if a large value takes over twice as long to open
as a small one, or if a plot pans at under 30 frames a second.
"""

import sys
import time

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication

from eli_ide.plots import PlotView
from eli_ide.viewer import DataViewer
from interp import Session
from interp.plotting import chart_of

TRIES = 7
FRAMES = 30
VALUES = [
    ("table", "([] a<-!n; b<-n#`x `y; c<-0.5*!n; d<-n#2024.01.01+!9)", 10**6),
    ("list", "n#(1 2;'abc';(3;4))", 10**6),
    ("vector", "!n", 50 * 10**6),
    ("matrix", "((n%50),50)#0.5", 50 * 10**6),
]
PLOTS = [
    ("line, random walk", "+\\_5.5+?.1000000#10", "line"),
    ("line, noise", "?.1000000#1000", "line"),
    ("scatter", "?.1000000 2#1000", "scatter"),
    ("heat map", "?.1000 1000#1000", "heat map"),
]


def asker(session):
    """Answers on the same thread, so that the time is the work's and not the scheduler's."""
    return lambda query, reply, failed=None: QTimer.singleShot(0, lambda: reply(query(session)))


def opening(session):
    """Seconds from making a viewer to its first picture with cells in it."""
    start, loop = time.perf_counter(), QEventLoop()
    viewer = DataViewer(asker(session), "v")
    viewer.refreshed.connect(loop.quit)
    viewer.resize(900, 500)
    viewer.show()
    loop.exec()
    viewer.grab()
    seconds = time.perf_counter() - start
    viewer.close()
    return seconds


def frame(plots):
    """The median seconds for one step of a pan, with nearly all the points in view."""
    canvas, times = plots.canvas, []
    step = canvas.view_box.viewRect().width() / 500
    for _ in range(FRAMES):
        start = time.perf_counter()
        canvas.view_box.translateBy(x=step)
        canvas.grab()
        times.append(time.perf_counter() - start)
    return sorted(times)[FRAMES // 2]


def main():
    application, session, passed = QApplication([]), Session(), True
    print(f"{'Opening':20}{'1,000':>10}{'large':>10}{'ratio':>8}  items")
    for name, expression, count in VALUES:
        sizes = Session(), Session()
        for each, n in zip(sizes, (1000, count), strict=True):
            each.eval(f"v<-{expression};0", n=n)
        turns = [[opening(each) for each in sizes] for _ in range(TRIES)]
        small, large = map(min, zip(*turns, strict=True))
        passed &= large <= 2 * small
        print(f"{name:20}{small * 1e3:7.1f} ms{large * 1e3:7.1f} ms{large / small:8.2f}  {count:,}")
    print("\nPanning a million points, 900 by 500 pixels")
    plots = PlotView(asker(session))
    plots.resize(900, 500)
    plots.show()
    for name, expression, style in PLOTS:
        session.eval(f"v<-{expression};0")
        plots.show_chart(chart_of(session.workspace, None, session.value("v"), style))
        seconds = frame(plots)
        passed &= seconds <= 1 / 30
        print(f"{name:20}{seconds * 1e3:7.1f} ms a frame")
    application.quit()
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
