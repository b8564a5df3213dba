"""Start-up time, and how time grows with size. Run it as `python benchmarks/growth.py`.

Each row does one job at a full size and at a tenth of it, in one run. Linear growth gives 10.
"""

import math
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from interp import Host, Session
from interp.native.jit import POLICY


class Quiet(Host):
    def write(self, text):
        pass

    def report(self, report):
        raise SystemExit(str(report))


def best(work, tries=3):
    times = []
    for _ in range(tries):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def numbers(count):
    return " ".join(str(n * 0.25) for n in range(count))


def script(count):
    pieces = ("a{0}<-{0}+!3", "@.z<-f{0} x", "if (x>{0}) z<-x else z<-0", "@.")
    return "".join(pieces[n % 4].format(n) + "\n" for n in range(count))


def strings(count):
    return f"w<-5||'abcdefghijklmnopqrstuvwxyz'[?.{5 * count}#26]"


# The job, its full size, and for a size: the script to write, a line to prepare, the line to time.
JOBS = [
    ("load a script of 100,000 lines", 10**5, lambda n: (script(n), "", ")fload s")),
    ("parse a line of a million numbers", 10**6, lambda n: ("", "", f"v<-{numbers(n)}")),
    ("parse a line of 100,000 functions", 10**5, lambda n: ("", "", "v<-" + "1+" * n + "1")),
    (
        "read a block of a million numbers",
        10**6,
        lambda n: (f"&v E 1 {n}\n{numbers(n)}\n&", "", ")fcopy s"),
    ),
    ("display a million numbers", 10**6, lambda n: ("", f"v<-%!{n}", "[]<-v")),
    ("`)out` a million numbers", 10**6, lambda n: ("", f"v<-%!{n}", ")out w")),
    ("`)save` 1 GB", 125 * 10**6, lambda n: ("", f"v<-!{n}", ")save w")),
    ("`)load` 1 GB", 125 * 10**6, lambda n: ("", f"v<-!{n};!.')save w';v<-0", ")load w")),
    ("`)save` 20 million strings", 2 * 10**7, lambda n: ("", strings(n), ")save w")),
    ("unique of 20 million strings", 2 * 10**7, lambda n: ("", strings(n), "u<-=w")),
    ("sort 20 million strings", 2 * 10**7, lambda n: ("", strings(n), "u<-w[<w]")),
]
# These are timed in the interpreter too.
LOOPS = [
    ("`v[i]<-x`", "v<-N#2;for (i:1;N) v[i]<-3"),
    ("`v<-v,x`", "v<-!0;for (i:1;N) v<-v,i"),
    ("adding a key", "d<-(!0):!0;for (i:1;N) if (~i?key d) d[i]<-i"),
    ("setting a cell", "t<-([] a<-!N;b<-0.5);for (i:1;N) t[i;`b]<-i"),
    ("adding a row", "t<-([] a<-!0;b<-!0);for (i:1;N) t<-t,(i;0.5)"),
    ("adding a keyed row", "t<-([k<-,0] a<-,2;b<-,0.5);for (i:1;N) t[i]<-(i;0.5)"),
]


def timed(text, prepare, line):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "s.esf").write_text(text)
        session = Session(Quiet(), folder)
        session.feed(prepare)
        return best(lambda: session.feed(line))


def short_strings():
    """Their memory in a new process, and the time beside that for one vector of as many bytes."""
    probe = "import psutil,sys;from interp import Session;s=Session(None,sys.argv[1]);"
    probe += "s.feed(sys.argv[2]);print(psutil.Process().memory_info().rss)"
    with tempfile.TemporaryDirectory() as folder:
        times = {}
        for name, line in ("strings", strings(2 * 10**6)), ("vector", "w<-!7000000"):
            session = Session(Quiet(), folder)
            session.feed(line)
            times[name] = [
                best(partial(session.feed, f"){verb} {name}"), 5) for verb in ("save", "load")
            ]
        empty, full = (
            int(subprocess.check_output([sys.executable, "-c", probe, folder, line]).split()[-1])
            for line in (")clear", ")load strings")
        )
    save, load = (ours / theirs for ours, theirs in zip(*times.values(), strict=True))
    print(f"Two million five-letter strings take {(full - empty) / 1e6:.0f} MB. They are saved in")
    print(f"{save:.2f} and loaded in {load:.2f} times the time for a vector of as many bytes.\n")


def main():
    ours, numpy = (
        best(lambda words=words: subprocess.run([sys.executable, *words], capture_output=True), 15)
        for words in (["-m", "interp", "-e", "1+1"], ["-c", "import numpy"])
    )
    print(f"eli -e 1+1: {ours * 1000:.0f} ms, {ours / numpy:.2f} times the import of NumPy\n")
    short_strings()
    print("| Job | Seconds | Times a tenth of it |\n|---|---|---|")
    for name, size, make in JOBS:
        tenth, full = timed(*make(size // 10)), timed(*make(size))
        print(f"| {name} | {full:.2f} | {full / tenth:.1f} |", flush=True)
    for way, size, heat in ("native", 2 * 10**6, POLICY.hot), ("interpreted", 30_000, math.inf):
        POLICY.hot = heat
        for name, line in LOOPS:
            tenth, full = (timed("", "", line.replace("N", str(n))) for n in (size // 10, size))
            print(
                f"| {name}, {size:,} times, {way} | {full:.2f} | {full / tenth:.1f} |", flush=True
            )


if __name__ == "__main__":
    main()
