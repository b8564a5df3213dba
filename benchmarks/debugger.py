"""What the debugger costs a scalar loop. Run it as `python benchmarks/debugger.py`.

The idle debugger is timed against a machine loop with the debugger's two lines taken out: the look
at whether anything is being observed, and the record that `)trace` reads. Then the loop is timed
with a breakpoint in a function that it does not call, against the same with none.
"""

import operator
import os
import statistics
import subprocess
import sys
import time

from interp import Session
from interp.runtime import machine

COLLATZ = """z<-steps n;i;k
z<-0
for (i:1;n) {
  k<-i
  while (k>1) {
    if (2|k) k<-1+3*k else k<-_.k%2
    z<-z+1
  }
}"""


def bare_loop(ws):
    frames = ws.frames
    while len(frames) > ws.floor:
        frame = frames[-1]
        step = frame.step
        while step is not None:
            frame.step = step
            step = step.run(frame)


def measure(count):
    session = Session()
    session.define(COLLATZ)
    times = {machine.run_frames: [], bare_loop: []}
    for _ in range(400):
        for loop, taken in times.items():
            machine.run_frames = loop
            start = time.perf_counter()
            session.eval(f"steps {count}")
            taken.append(time.perf_counter() - start)
    ratio = statistics.median(map(operator.truediv, *times.values()))
    print(f"  idle: {ratio - 1:+.1%}, the median of 400 pairs of runs")


def measure_breakpoint(count):
    times = {}
    for lines in "!0", "1":
        session = Session()
        session.define(COLLATZ)
        session.define("z<-other x\nz<-x")
        session.feed(f"({lines}) []STOP 'other'")
        times[session] = []
    for _ in range(40):
        for session, taken in times.items():
            start = time.perf_counter()
            session.feed(f"n<-steps {count}")
            taken.append(time.perf_counter() - start)
    ratio = statistics.median(map(operator.truediv, *reversed(times.values())))
    print(f"  with a breakpoint elsewhere: {ratio - 1:+.1%}, the median of 40 pairs of runs")


if __name__ == "__main__":
    if sys.argv[1:]:
        measure_breakpoint(int(sys.argv[1]))
        measure(int(sys.argv[1]))
    else:
        for native, count in ("1", "20000"), ("0", "100"):
            print(f"ELI_NATIVE={native}", flush=True)
            subprocess.run(
                [sys.executable, __file__, count], env=os.environ | {"ELI_NATIVE": native}
            )
