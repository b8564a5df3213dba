"""Times each workload in ELI, in J and in NumPy or Python, and checks that the answers agree.

    python benchmarks/speed.py [--only TEXT] [--scale N] [--jconsole PATH]

Each contender gets a new process for each workload and the same inputs, and times itself. J comes
from the PyPI package `jlanguage`. Memory is the growth of the resident set at its peak, which only
Linux tells.
"""

import argparse
import math
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

HERE = Path(__file__).resolve().parent
PROGRAMS = HERE / "programs"
WARM_RUNS = 7
ARRAYS, LOOPS = "arrays", "loops"

Maker = Callable[[np.random.Generator, int], np.ndarray]
INPUTS: dict[str, Maker] = {
    "x": lambda random, scale: random.random(10**7 * scale),
    "y": lambda random, scale: random.random(10**7 * scale),
    "f": lambda random, scale: random.random(10**6 * scale),
    "k": lambda random, scale: random.integers(0, 10**9, 10**6 * scale),
    "q": lambda random, scale: random.integers(0, 10**9, 10**6 * scale),
    "g": lambda random, scale: random.integers(0, 1000, 10**7 * scale),
    "v": lambda random, scale: random.random(3000 * scale),
    "w": lambda random, scale: random.random(3000),
    "m": lambda random, scale: random.random((700, 700)),
    "d": lambda random, scale: random.random((300, 300)),
    "spot": lambda random, scale: random.uniform(5, 30, 10**6 * scale),
    "strike": lambda random, scale: random.uniform(1, 100, 10**6 * scale),
    "years": lambda random, scale: random.uniform(0.25, 10, 10**6 * scale),
    "plate": lambda random, scale: random.random((1024, 1024)),
    "points": lambda random, scale: random.random((10**4 * scale, 4)),
    "board": lambda random, scale: random.random((1024 * scale, 1024)) < 0.3,
    "cards": lambda random, scale: random.integers(0, 10**6, 2000),
}


class Workload(NamedTuple):
    title: str
    eli: str
    j: str
    python: str
    group: str = ARRAYS
    indices: bool = False  # whether the answer counts from the index origin
    ordered: bool = True

    @property
    def inputs(self) -> list[str]:
        return sorted(INPUTS.keys() & set(re.findall(r"\w+", self.eli)))


WORKLOADS = [
    Workload("1e7 floats", "+/x", "+/x", "x.sum()"),
    Workload("", "+/(x*y)+(x-y)*x+2.5", "+/(x*y)+(x-y)*x+2.5", "(x*y+(x-y)*(x+2.5)).sum()"),
    Workload("", "+/*.-x*y", "+/^-x*y", "np.exp(-(x*y)).sum()"),
    Workload("", "+/(x>0.5)/x", "+/(x>0.5)#x", "x[x>0.5].sum()"),
    Workload("", "+\\x", "+/\\x", "x.cumsum()"),
    Workload("1e6 floats", "<f", "/:f", "f.argsort(kind='stable')", indices=True),
    Workload("1e6 integers", "<k", "/:k", "k.argsort(kind='stable')", indices=True),
    Workload("1e6 in 1e6", "k!q", "k i.q", "index_of(k,q)", indices=True),
    Workload("", "q?k", "q e.k", "np.isin(q,k)"),
    Workload("1e7 of 1,000 values", "=g", "~.g", "unique(g)"),
    Workload("sums by group", '+/"x[>.g]', "g+//.x", "np.bincount(g,x)", ordered=False),
    Workload("700×700", "m+:*m", "m+/ .*m", "m@m"),
    Workload("300×300", "d~.:+d", "d>./ .+d", "max_plus(d,d)"),
    Workload("3,000 by 3,000", "+/v.:*w", '+/"1 v*/w', "np.outer(v,w).sum(axis=1)"),
    Workload(
        "Black-Scholes, 1e6",
        "options(spot;strike;years)",
        "options spot;strike;years",
        "options(spot,strike,years)",
    ),
    Workload("1024×1024", "20 heat plate", "20 heat plate", "heat(20,plate)"),
    Workload("point by point, 1e4", "8 kmeans points", "8 kmeans points", "kmeans(8,points)"),
    Workload("", "sieve 10000000", "sieve 10000000", "sieve(10**7)"),
    Workload("1024×1024", "20 life board", "20 life board", "life(20,board)"),
    Workload("while and if", "collatz 10000", "collatz 10000", "collatz(10000)", LOOPS),
    Workload("recursive", "fib 25", "fib 25", "fib(25)", LOOPS),
    Workload("labels, 2,000", "insertion cards", "insertion cards", "insertion(cards)", LOOPS),
]


class Outcome(NamedTuple):
    first: float  # milliseconds
    warm: float
    checksum: float
    megabytes: float


def write_inputs(folder: Path, names: set[str], scale: int) -> None:
    for seed, (name, make) in enumerate(INPUTS.items()):
        if name in names:
            array = make(np.random.default_rng(seed), scale)
            if name == "q":  # half of the needles are in the haystack
                array[::2] = np.load(folder / "k.npy")[::-2]
            np.save(folder / f"{name}.npy", array)


def serve(contender: str, workload: Workload, folder: Path, runs: int) -> None:
    """The child's side of `measure`, for ELI and for Python."""
    inputs = {name: np.load(folder / f"{name}.npy") for name in workload.inputs}
    if contender == "eli":
        sys.path.insert(0, str(HERE.parent))
        from interp import Session

        session = Session()
        session.run_script(PROGRAMS / "speed.esf")
        for name in workload.inputs:
            session[name] = inputs.pop(name)

        session.define(f"z<-timed\nz<-[]AI 2\nanswer<-{workload.eli}\nz<-(([]AI 2)-z)%1e6")

        def run() -> float:
            return float(session.eval("timed"))
    else:
        sys.path.insert(0, str(PROGRAMS))
        import speed_peers

        inputs |= vars(speed_peers)
        code = compile("answer=" + workload.python, "<workload>", "exec")

        def run() -> float:
            start = time.perf_counter()
            exec(code, inputs)
            return time.perf_counter() - start

    input("ready\n")
    print(*(run() for _ in range(1 + runs)))
    input()
    answer = np.ravel(session["answer"] if contender == "eli" else inputs["answer"]).astype(float)
    answer -= workload.indices and contender == "eli"
    answer = answer if workload.ordered else np.sort(answer)
    print(answer @ (1.0 + np.arange(answer.size) % 7))


def j_script(workload: Workload, folder: Path, runs: int) -> list[str]:
    """What is typed to J at each of the three stages of `measure`."""
    setup = [f"0!:0 <'{PROGRAMS / 'speed.ijs'}'", "0 0$9!:11]17"]
    for name in workload.inputs:
        path = folder / f"{name}.npy"
        array = np.load(path, mmap_mode="r")
        decode = {"f": "_2(3!:5)", "i": "_3(3!:4)", "b": "(1{a.)="}[array.dtype.kind]
        shape = " ".join(map(str, array.shape))
        setup.append(f"{name}=:({shape})${decode}(-{array.nbytes}){{.1!:1<'{path}'")
    answer = ",answer" if workload.ordered else "/:~,answer"
    return [
        "\n".join([*setup, "echo 'ready'"]),
        f"echo 6!:2\"1]{1 + runs}#,:'answer=:{workload.j}'",
        f"echo +/(*1+7|i.@#){answer}",
    ]


def resident(pid: int, field: str) -> float:
    """Megabytes. Asking for the present size, VmRSS, starts the peak, VmHWM, anew."""
    try:
        if field == "VmRSS":
            Path(f"/proc/{pid}/clear_refs").write_text("5")
        status = Path(f"/proc/{pid}/status").read_text()
    except OSError:
        return math.nan
    return int(status.partition(field + ":")[2].split()[0]) / 1024


def measure(command: list[str], prompts: list[str], native: bool = True) -> Outcome:
    """The child answers three prompts: when it is ready, with its times, and with a checksum."""
    environment = os.environ | {"ELI_NATIVE": str(int(native))}
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=environment, **pipes) as child:

        def ask(prompt: str) -> str:
            assert child.stdin and child.stdout
            child.stdin.write(prompt)
            child.stdin.flush()
            return str(child.stdout.readline()).replace("_", "-")

        ask(prompts[0])
        before = resident(child.pid, "VmRSS")
        first, *warm = (1000 * float(word) for word in ask(prompts[1]).split())
        growth = resident(child.pid, "VmHWM") - before
        return Outcome(first, min(warm, default=first), float(ask(prompts[2])), growth)


def contest(workload: Workload, folder: Path, jconsole: str) -> list[Outcome]:
    """ELI, ELI with native code off, J and Python."""

    def child(contender: str, runs: int, native: bool = True) -> Outcome:
        arguments = [contender, WORKLOADS.index(workload), folder, runs]
        command = [sys.executable, __file__, "--serve", *map(str, arguments)]
        return measure(command, ["", "\n", "\n"], native)

    outcomes = [
        child("eli", WARM_RUNS),
        child("eli", 0, native=False),
        measure([jconsole], [text + "\n" for text in j_script(workload, folder, WARM_RUNS)]),
        child("python", WARM_RUNS),
    ]
    sums = [outcome.checksum for outcome in outcomes]
    if not all(math.isclose(each, sums[0], rel_tol=1e-11) for each in sums):
        sys.exit(f"the answers to {workload.eli} differ: {sums}")
    return outcomes


def report(workloads: list[Workload], folder: Path, jconsole: str) -> None:
    print("| Workload | ELI | J | Python | Ratio | First run | Native off | MB: ELI, J, Python |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    ratios: dict[str, list[float]] = {ARRAYS: [], LOOPS: []}
    delays = []
    for workload in workloads:
        eli, plain, j, python = contest(workload, folder, jconsole)
        ratio = (j.warm if workload.group == LOOPS else min(j.warm, python.warm)) / eli.warm
        ratios[workload.group].append(ratio)
        delays.append(eli.first - plain.first)
        cells = [
            f"`{workload.eli}` {workload.title}".strip(),
            *(f"{number:.1f}" for number in (eli.warm, j.warm, python.warm, ratio)),
            *(f"{outcome.first:.0f}" for outcome in (eli, plain)),
            ", ".join(f"{outcome.megabytes:.0f}" for outcome in (eli, j, python)),
        ]
        print("|", " | ".join(cells), "|", flush=True)
    print("\nTimes are in milliseconds.")
    for group, peer in (ARRAYS, "the faster peer"), (LOOPS, "J"):
        if found := ratios[group]:
            mean = statistics.geometric_mean(found)
            print(f"On {group}, against {peer}: geometric mean {mean:.1f}, least {min(found):.2f}.")
    print(f"Native code delays a first run by at most {max(0, *delays):.0f} ms.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--only", default="", help="a pattern for the ELI text of the workloads")
    parser.add_argument("--scale", type=int, default=1, help="multiplies the length of the inputs")
    beside_python = shutil.which("jconsole", path=Path(sys.executable).parent)
    parser.add_argument("--jconsole", default=beside_python, help="J's console program")
    parser.add_argument("--serve", nargs=4, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.serve:
        contender, number, folder, runs = options.serve
        serve(contender, WORKLOADS[int(number)], Path(folder), int(runs))
        return
    if not options.jconsole:
        parser.error("J is not installed; pip install jlanguage")
    workloads = [each for each in WORKLOADS if re.search(options.only, each.eli)]
    with tempfile.TemporaryDirectory() as folder:
        names = {name for workload in workloads for name in workload.inputs}
        write_inputs(Path(folder), names, options.scale)
        report(workloads, Path(folder), options.jconsole)


if __name__ == "__main__":
    main()
