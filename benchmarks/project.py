"""Typing and searching in a folder of 200 scripts and 50,000 lines.

Run it as `python benchmarks/project.py`. `QT_QPA_PLATFORM=offscreen` does without a display.
"""

import os
import statistics
import tempfile
import time
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from eli_ide.app import share_the_interpreter_lock
from eli_ide.shell.main_window import MainWindow

SCRIPTS, FUNCTIONS = 200, 25  # of ten lines each
FUNCTION = """\
// step {n} of job {job}
@.z<-rate step{job}_{n} x;t;i
t<-clean x*rate  // the common helper
i<-+/t>{n}
if (i>0) t<-t%i
t<-step{callee}_{n} t,1 2 3
z<-(+/t)%^t
@.
{{show{job}_{n}: 'value ',+.x}}

"""


def fill(folder, scripts):
    for job in range(scripts):
        parts = (FUNCTION.format(job=job, n=n, callee=job // 2) for n in range(FUNCTIONS))
        (folder / f"job{job}.esf").write_text("".join(parts))


def pause(seconds):
    loop = QEventLoop()
    QTimer.singleShot(round(seconds * 1000), loop.quit)
    loop.exec()


def typing(editor, meanwhile=lambda: None):
    """The middle and the worst time of a key, with pauses in which the text is examined."""
    times = []
    editor.go_to(4, 99)
    for _ in range(4):
        meanwhile()
        for key in "+clean t+1 2 3":
            start = time.perf_counter()
            QTest.keyClick(editor, key)
            editor.viewport().repaint()
            times.append(time.perf_counter() - start)
            pause(0.02)
        pause(0.31)
    return f"{statistics.median(times) * 1000:.1f} ms, at worst {max(times) * 1000:.1f} ms"


def search(panel, text, uses):
    loop, start = QEventLoop(), time.perf_counter()
    panel.answered.connect(loop.quit)
    panel.begin(text, uses=uses)
    loop.exec()
    return f"{time.perf_counter() - start:.2f} s ({panel.notice.text()})"


def measure(folder, scripts):
    folder.mkdir()
    fill(folder, scripts)
    window = MainWindow(folder)
    window.start(folder / "job0.esf")
    window.worker.run([")fcopy job0"])
    pause(1)
    editor = window.editors.current_script.editor
    print(f"a key, with {scripts} in the folder: {typing(editor)}")
    if scripts > 1:
        panel = window.panels.search.content
        for label, text, uses in (
            ("uses of a name in every script, first search", "clean", True),
            ("the same again", "clean", True),
            ("uses of a rare name", "step7_3", True),
            ("uses of a local that is on half the lines", "t", True),
            ("text", "helper", False),
        ):
            print(f"{label}: {search(panel, text, uses)}")
        print(f"a key during a search: {typing(editor, lambda: panel.begin('t', uses=True))}")
    for script in window.editors.windows:
        script.discard()
    window.leave(keep_workspace=False)
    window.worker.ended(5)
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["ELI_HOME"] = home
        application = QApplication([])
        share_the_interpreter_lock()
        measure(Path(home, "one"), 1)
        measure(Path(home, "many"), SCRIPTS)
