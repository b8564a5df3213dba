"""Start-up time, and how time grows with size. Run it as `python benchmarks/growth.py`.

Each row does one job at a full size and at a tenth of it, in one run. Linear growth gives 10.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from interp import Host, Session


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


# The loops use complex numbers, which keep them in the interpreter.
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
    (
        "`v[i]<-x` for 200,000 items",
        200_000,
        lambda n: ("", f"v<-{n}#0j1", f"for (i:1;{n}) v[i]<-1j1"),
    ),
    ("`v<-v,x` for 200,000 items", 200_000, lambda n: ("", "", f"v<-!0;for (i:1;{n}) v<-v,1j1")),
]


def timed(text, prepare, line):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "s.esf").write_text(text)
        session = Session(Quiet(), folder)
        session.feed(prepare)
        return best(lambda: session.feed(line))


def main():
    ours, numpy = (
        best(lambda words=words: subprocess.run([sys.executable, *words], capture_output=True), 15)
        for words in (["-m", "interp", "-e", "1+1"], ["-c", "import numpy"])
    )
    print(f"eli -e 1+1: {ours * 1000:.0f} ms, {ours / numpy:.2f} times the import of NumPy\n")
    print("| Job | Seconds | Times a tenth of it |\n|---|---|---|")
    for name, size, make in JOBS:
        tenth, full = timed(*make(size // 10)), timed(*make(size))
        print(f"| {name} | {full:.2f} | {full / tenth:.1f} |", flush=True)


if __name__ == "__main__":
    main()
