"""How quickly the window starts, answers and stops. Run it as `python benchmarks/window.py`.

It needs a display; `QT_QPA_PLATFORM=offscreen` does without one. Apart from launching, each figure
is the best of several tries, since other programs can only make one worse.
"""

import os
import subprocess
import sys
import tempfile
import time
from itertools import pairwise

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from eli_ide.app import share_the_interpreter_lock
from eli_ide.shell.main_window import MainWindow

# Each prints a line when it has been painted and takes input.
BARE = """
import os, numpy
from PySide6.QtWidgets import QApplication, QMainWindow, QPlainTextEdit
class Text(QPlainTextEdit):
    def paintEvent(self, event):
        print(flush=True), os._exit(0)
application, window = QApplication([]), QMainWindow()
window.setCentralWidget(Text()), window.resize(1280, 800), window.show(), application.exec()
"""
# The console is patched once `main` has imported it, so that the start goes as a user's does.
# A line is entered as soon as the prompt is painted, and a second mark tells of its answer.
OURS = """
import os
from eli_ide import app
share = app.share_the_interpreter_lock
def patch():
    from eli_ide.console.console import Console
    paint, marks = Console.paintEvent, ["ready", "answered"]
    def paint_and_tell(self, event):
        paint(self, event)
        if len(marks) == 2:
            print(marks.pop(0), flush=True), self.run(["6*7"])
        elif "\\n42\\n" in self.text():
            print(marks.pop(0), flush=True), os._exit(0)
    Console.paintEvent = paint_and_tell
    share()
app.share_the_interpreter_lock = patch
app.main([])
"""
WORK = {
    "a tight loop": "while (1) i<-!.'1'",
    "a flood of short lines": "while (1) []<-'a line of output'",
    "a flood of long lines": "while (1) []<-9000#'ab '",
    "50 million items": "while (1) s<-+/big*2",
}


def launch(program):
    """The seconds until each line that the program prints."""
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE) as process:
        return [time.perf_counter() - start for _ in process.stdout]


def wait_until_idle(worker):
    loop = QEventLoop()
    worker.activity_changed.connect(loop.quit)
    while not worker.idle:
        loop.exec()


def type_and_erase(console):
    QTest.keyClick(console, Qt.Key.Key_Backspace if console.input() else Qt.Key.Key_1)


def lateness_and_stop(window, line, seconds=2):
    """The worst delay of a 10 ms timer while the line runs and the user types; then Stop's time."""
    ticks, loop = [], QEventLoop()
    timer, typist = QTimer(interval=10, timerType=Qt.TimerType.PreciseTimer), QTimer(interval=100)
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    typist.timeout.connect(lambda: type_and_erase(window.console))
    window.worker.run([line])
    timer.start(), typist.start(), QTimer.singleShot(seconds * 1000, loop.quit)
    loop.exec()
    timer.stop(), typist.stop()
    assert not window.worker.idle, window.console.text()[-300:]
    start = time.perf_counter()
    window.worker.interrupt()
    wait_until_idle(window.worker)
    stop = time.perf_counter() - start
    return max(after - before for before, after in pairwise(ticks)) - 0.01, stop


def key_time(window, keys=100):
    start = time.perf_counter()
    for _ in range(keys):
        type_and_erase(window.console)
        QApplication.processEvents()
    return (time.perf_counter() - start) / keys


def line_time(window, line):
    start = time.perf_counter()
    window.worker.run([line])
    wait_until_idle(window.worker)
    return time.perf_counter() - start


def compare(name, measured, baseline, against):
    times = f"{measured * 1000:.1f} ms, against {baseline * 1000:.1f} ms {against}"
    print(f"{name}: {measured / baseline:.2f} times ({times})")


def main():
    # Launches that follow each other meet the same load, so the middle pair of them counts.
    runs = [launch(BARE) + launch(OURS) for _ in range(25)]
    for name, mark in ("launch", 1), ("launch and a first answer", 2):
        middle = sorted(runs, key=lambda run: run[mark] / run[0])[len(runs) // 2]
        compare(name, middle[mark], middle[0], "for a bare window that imports NumPy")

    application = QApplication([])
    share_the_interpreter_lock()
    window = MainWindow()
    window.start()
    QTest.qWaitForWindowExposed(window)

    line_time(window, "[]<-100 1#!100")
    early = min(key_time(window) for _ in range(3))
    line_time(window, "[]<-100000 1#!100000")
    compare("a key after 100,000 lines", min(key_time(window) for _ in range(3)), early, "at first")

    small = min(line_time(window, "a<-1+1") for _ in range(20))
    line_time(window, "big<-!50000000")
    large = min(line_time(window, "a<-1+1") for _ in range(20))
    compare("a line beside 50 million items", large, small, "without them")

    for name, line in WORK.items():
        late, stop = map(
            min, zip(*(lateness_and_stop(window, line) for _ in range(3)), strict=True)
        )
        print(
            f"{name}: a timer is at most {late * 1000:.0f} ms late; Stop takes {stop * 1000:.0f} ms"
        )
    window.leave()
    window.worker.ended(5)
    application.quit()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["ELI_HOME"] = os.environ["ELI_WS"] = home
        main()
