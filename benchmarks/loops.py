"""Times scalar loops in ELI beside the same loops in Numba, and what stays interpreted.

    python benchmarks/loops.py

The best of seven warm runs counts, and the answers must agree.
"""

import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numba
import numpy as np

from interp import Session
from interp.native.jit import POLICY

PROGRAMS = Path(__file__).resolve().parent / "programs"
ROUNDS = 7
TINY = ["v+v", "2*v", "f*f", "w='l'", "+/v", "v,v", "2^.v", "$v", "v[2 3]", "v!4", "=v", "d[`a]"]


@numba.njit
def divisors(count):
    total = 0
    for i in range(1, count + 1):
        a, b = i, 1_000_003 - i // 2
        while b:
            a, b = b, a % b
        total += a
    return total


@numba.njit
def collatz(count):
    longest = 0
    for start in range(1, count + 1):
        n, steps = start, 0
        while n != 1:
            n = 3 * n + 1 if n % 2 else n // 2
            steps += 1
        longest = max(longest, steps)
    return longest


@numba.njit("int64(int64)")
def fibonacci(n):
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)


@numba.njit
def mandelbrot(size):
    total = 0
    for row in range(1, size + 1):
        for column in range(1, size + 1):
            a, b, x, y, steps = 3 * column / size - 2, 2 * row / size - 1, 0.0, 0.0, 0
            while steps < 100 and x * x + y * y < 4:
                x, y = a + (x * x - y * y), b + 2 * (x * y)
                steps += 1
            total += steps
    return total


@numba.njit
def insertion(cards):
    cards = cards.copy()
    for i in range(1, cards.size):
        card, j = cards[i], i - 1
        while j >= 0 and cards[j] > card:
            cards[j + 1] = cards[j]
            j -= 1
        cards[j + 1] = card
    return cards[cards.size // 2 - 1]


@numba.njit
def leibniz(count):
    total, sign = 0.0, 1
    for i in range(1, count + 1):
        total += sign / (2 * i - 1)
        sign = -sign
    return total


def best(work: Callable[[], object]) -> float:
    times = []
    for _ in range(ROUNDS + 2):
        start = time.perf_counter()
        work()
        times.append(1000 * (time.perf_counter() - start))
    return min(times)


def loops() -> None:
    session, cards = Session(), np.random.default_rng(0).integers(0, 10**6, 10_000)
    session.run_script(PROGRAMS / "loops.esf")
    print("| Loop | ELI | Numba | ELI ÷ Numba |\n|---|--:|--:|--:|")
    sizes = {divisors: 10**6, collatz: 10**5, fibonacci: 32, mandelbrot: 500, leibniz: 10**7}
    for function, size in (sizes | {insertion: cards}).items():
        session["size"], line = size, f"{function.__name__} size"
        ours, theirs = best(partial(session.eval, line)), best(partial(function, size))
        if session.eval(line) != function(size):
            sys.exit(f"the answers to {line} differ")
        print(f"| `{function.__name__}` | {ours:.1f} | {theirs:.1f} | {ours / theirs:.2f} |")


def interpreted() -> None:
    POLICY.hot, session, passes = np.inf, Session(), 2000
    session.eval("v<-3 1 4 1 5;f<-1.5 2 3 4 5;w<-'hello';d<-`a`b:1 2")
    costs = {
        each: best(partial(session.eval, f"for (i:1;{passes}) x<-{each}")) * 1000 / passes
        for each in ["i", *TINY]
    }
    print("\nInterpreted, in µs:", ", ".join(f"{e} {costs[e] - costs['i']:.1f}" for e in TINY))
    unit = "a{0}<-{0}+2*!5\nb{0}<-(+/a{0})%^a{0}\n{{f{0}: x+{0}*y}}\n"
    unit += "@.z<-g{0} x;t\nt<-x*{0}\nif (t>3) z<-t else z<-+/!t // a note\n@.\n"
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder) / "long.esf"
        script.write_text(text := "".join(map(unit.format, range(500))))
        seconds = best(lambda: Session().run_script(script)) / 1000
    print(f"A script loads at {text.count(chr(10)) / seconds:,.0f} lines a second.")


if __name__ == "__main__":
    loops()
    interpreted()
