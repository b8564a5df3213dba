"""Times programs that were written from the manual alone, beside their twins in plain Python.

    python benchmarks/ordinary.py [--plain] [--scale FRACTION] [NAME ...]

Each program in `ordinary` runs in a new process, and the programs of one run share a new ELI_HOME.
A figure is ELI's time divided by Python's best. The answers must agree.
"""

import argparse
import json
import os
import runpy
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import geometric_mean

PROGRAMS = Path(__file__).resolve().parent / "ordinary"
PYTHON_ROUNDS = 5
WARM_ROUNDS = 3


def timed(run: Callable[[], object], rounds: int) -> list[tuple[object, float]]:
    """The answer and the seconds of each round."""
    results = []
    for _ in range(rounds):
        start = time.perf_counter()
        results.append((run(), time.perf_counter() - start))
    return results


def run_here(name: str, size: int, rounds: int) -> None:
    from interp import Session

    eli = Session()
    eli.eval((PROGRAMS / f"{name}.esf").read_text(encoding="utf-8"))
    eli["SIZE"] = size
    print(json.dumps(timed(lambda: eli.eval("main"), rounds)))


def run_apart(
    name: str, size: int, rounds: int, answer: object, settings: dict[str, str]
) -> list[float]:
    command = [sys.executable, __file__, name, "--here", str(size), str(rounds)]
    done = subprocess.run(
        command, env=os.environ | settings, capture_output=True, text=True, check=False
    )
    if done.returncode:
        sys.exit(f"{name} failed:\n{done.stderr}")
    results = json.loads(done.stdout)
    for given, _ in results:
        if given != answer:
            sys.exit(f"{name}: ELI gives {given} and Python gives {answer}")
    return [seconds for _, seconds in results]


def measure(name: str, scale: float, plain: bool, home: str) -> tuple[float, list[float]]:
    """Python's best time, and the ratios to it."""
    twin = runpy.run_path(str(PROGRAMS / f"{name}.py"))["main"]
    size = twin.__globals__["SIZE"] = max(1, round(scale * twin.__globals__["SIZE"]))
    answer, best = min(timed(twin, PYTHON_ROUNDS), key=lambda result: result[1])
    first, *warm = run_apart(name, size, 1 + WARM_ROUNDS, answer, {"ELI_HOME": home})
    times = [first, min(warm)]
    if plain:
        times += run_apart(name, size, 1, answer, {"ELI_HOME": home, "ELI_NATIVE": "0"})
    return best, [seconds / best for seconds in times]


def show(label: str, python: str, cells: list[str]) -> None:
    print(f"{label:16}{python:>10}" + "".join(f"{cell:>18}" for cell in cells), flush=True)


def main() -> None:
    known = sorted(path.stem for path in PROGRAMS.glob("*.esf"))
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(known)}")
    parser.add_argument("--plain", action="store_true", help="also run with native code off")
    parser.add_argument("--scale", type=float, default=1, help="multiplies each program's SIZE")
    parser.add_argument("--here", type=int, nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if unknown := set(options.names) - set(known):
        parser.error(f"there is no program {', '.join(sorted(unknown))}")
    if options.here:
        run_here(options.names[0], *options.here)
        return
    show("", "Python", ["first run", "warm", "native code off"][: 2 + options.plain])
    ratios = {}
    with tempfile.TemporaryDirectory() as home:
        for name in options.names or known:
            best, ratios[name] = measure(name, options.scale, options.plain, home)
            show(name, f"{best * 1000:.0f} ms", [f"{ratio:.2f}" for ratio in ratios[name]])
    columns = list(zip(*ratios.values(), strict=True))
    show("geometric mean", "", [f"{geometric_mean(column):.2f}" for column in columns])
    worst = [max(zip(column, ratios, strict=True)) for column in columns]
    show("worst", "", [f"{name} {ratio:.2f}" for ratio, name in worst])


if __name__ == "__main__":
    main()
