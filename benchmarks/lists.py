"""Times work on lists, text, dictionaries and tables in ELI, in J and in plain Python.

    python benchmarks/lists.py [--only TEXT] [--scale N] [--jconsole PATH]

All three read the same inputs, and their answers must agree. The best of the warm runs counts.
"""

import argparse
import math
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from interp import Session

PROGRAMS = Path(__file__).resolve().parent / "programs"
ITEMS, WARM_RUNS, SETTLING = 200_000, 5, 2


class Workload(NamedTuple):
    eli: str
    j: str
    python: str
    title: str = ""


WORKLOADS = [
    Workload('^"words', "#@> words", "[len(w) for w in words]"),
    Workload('+/"nums', "+/@> nums", "[sum(v) for v in nums]"),
    Workload("1+2*nums", "1+&.>2*&.>nums", "[[1+2*n for n in v] for v in nums]"),
    Workload('$"words', "|.&.> words", "[w[::-1] for w in words]"),
    Workload('3^."words', "3{.&.> words", "[w[:3].ljust(3) for w in words]"),
    Workload('words,"others', "words,&.>others", "[a+b for a,b in zip(words,others)]"),
    Workload('+."ks', '":&.> ks', "[str(k) for k in ks]"),
    Workload(",.words", ";words", "''.join(words)"),
    Workload("words~copy", "words-:copy", "words==copy"),
    Workload("=words", "~.words", "list(dict.fromkeys(words))"),
    Workload("words[<words]", "/:~words", "sorted(words)"),
    Workload("_1+words!others", "words i.others", "index_of(words,others)"),
    Workload("others?words", "others e.words", "member(others,words)"),
    Workload('^">.words', "#@> words </. i.#words", "group_sizes(words)"),
    Workload('(3<^"words)/words', "(3<#@>words)#words", "[w for w in words if len(w)>3]"),
    Workload(
        'vowels"words', "vowels@> words", "[vowels(w) for w in words]", "a function, to numbers"
    ),
    Workload('initial"words', "initial&.> words", "[w[:1]+'.' for w in words]", "to strings"),
    Workload("lengths words", "lengths words", "lengths(words)", "for over a list"),
    Workload("revenue orders", "revenue orders", "revenue(orders)", "for over a table"),
    Workload("tally few", "tally few", "tally(few)", "20,000 keys into a dictionary"),
    Workload("walk grow 15", "walk grow 15", "walk(grow(15))", "a tree of 32,767 nodes"),
    Workload("orbit 200000", "orbit 200000", "orbit(200000)", "complex scalars"),
    Workload("fridays 200000", "fridays 200000", "fridays(200000)", "dates"),
    Workload("frequencies prose", "frequencies prose", "frequencies(prose)", "word frequencies"),
    Workload("traffic log", "traffic log", "traffic(log)", "parsing a log"),
    Workload("distances links", "distances links", "distances(links)", "a graph search"),
    Workload("postings prose", "postings prose", "postings(prose)", "an inverted index"),
    Workload("tokens source", "tokens source", "tokens(source)", "a tokenizer"),
    Workload("ledger orders", "ledger orders", "ledger(orders)", "tables, row by row"),
]
TEXTS = "words", "others", "copy", "prose", "log"


def make_inputs(count: int) -> dict[str, Any]:
    random = np.random.default_rng(0)

    def vectors(low: int, high: int, count: int) -> list[list[int]]:
        return [random.integers(low, high, n).tolist() for n in random.integers(1, 8, count)]

    def strings(count: int) -> list[str]:
        return [bytes(codes).decode() for codes in vectors(97, 123, count)]

    def skewed(pool: list[str], *shape: int) -> Any:
        return np.array(pool)[(len(pool) ** random.random(shape)).astype(int) - 1].tolist()

    words, vocabulary, lines = strings(count), strings(count // 10), count // 10
    requests = zip(
        random.integers(0, 256, 2 * lines),
        skewed(vocabulary[:2000], 2 * lines),
        random.choice([200, 200, 200, 304, 404], 2 * lines),
        random.integers(2, 99999, 2 * lines),
        strict=True,
    )
    pieces = [*vocabulary[:50], "12", "3.25", "700", *"+*()=" * 8]
    columns = (random.integers(1, most, count // 2).tolist() for most in (1001, 7, 100))
    return {
        "words": words,
        "copy": [word.encode().decode() for word in words],
        "others": strings(count),
        "prose": [" ".join(line) for line in skewed(vocabulary, lines, 10)],
        "log": ["10.0.0.{} GET /{} {} {}".format(*request) for request in requests],
        "source": " ".join(random.choice(pieces, count // 2)) + " ",
        "nums": vectors(2, 1000, count),
        "links": vectors(1, count // 2 + 1, count // 2),
        "ks": random.integers(0, 10**6, count).tolist(),
        "few": random.integers(0, count // 40, count // 10).tolist(),
        "orders": [{"item": a, "qty": b, "price": c} for a, b, c in zip(*columns, strict=True)],
    }


def digest(answer: Any) -> float:
    def scalars(value: Any) -> Iterator[float]:
        if isinstance(value, str):
            yield from map(ord, value)
        elif isinstance(value, list | np.ndarray):
            for each in value:
                yield from scalars(each)
        else:
            yield value

    flat = np.fromiter(scalars(answer), float)
    return float(flat @ (1.0 + np.arange(flat.size) % 7))


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return 1000 * (time.perf_counter() - start)


def start_eli(inputs: dict[str, Any], folder: Path) -> Session:
    session = Session(folder=folder)
    session.run_script(PROGRAMS / "lists.esf")
    for name in TEXTS:
        session.eval(f"{name}<-[]get '{name}'")
    for name in "nums", "links":
        counts, items = np.array(list(map(len, inputs[name]))), np.concatenate(inputs[name])
        session.eval(f"{name}<-counts||items", counts=counts, items=items)
    table = {
        name: np.array([row[name] for row in inputs["orders"]]) for name in inputs["orders"][0]
    }
    session.eval(
        "",
        orders=table,
        source=inputs["source"],
        ks=np.array(inputs["ks"]),
        few=np.array(inputs["few"]),
    )
    return session


def start_j(jconsole: str, inputs: dict[str, Any], folder: Path) -> Callable[[str], list[float]]:
    rows = [list(row.values()) for row in inputs["orders"]]
    numbers = {name: inputs[name] for name in ("nums", "links")}
    for name, lines in (
        numbers | {"orders": rows, "ks": [inputs["ks"]], "few": [inputs["few"]]}
    ).items():
        (folder / name).write_text("".join(" ".join(map(str, line)) + "\n" for line in lines))
    (folder / "source").write_text(inputs["source"] + "\n")
    child = subprocess.Popen([jconsole], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def ask(text: str) -> list[float]:
        assert child.stdin and child.stdout
        print(text, file=child.stdin, flush=True)
        return [float(word) for word in child.stdout.readline().replace("_", "-").split()]

    setup = [f"folder=: '{folder}/'", f"0!:0 <'{PROGRAMS / 'lists.ijs'}'", "0 0$9!:11]17"]
    setup += [f"{name}=: lines '{name}'" for name in TEXTS]
    setup += [f"{name}=: ,@(0&\".)&.> lines '{name}'" for name in numbers]
    setup += [f"{name}=: 0\". >{{. lines '{name}'" for name in ("ks", "few")]
    ask(
        "\n".join(
            [*setup, "orders=: 0\". > lines 'orders'", "source=: >{. lines 'source'", "echo 0"]
        )
    )
    return ask


def report(workloads: list[Workload], count: int, folder: Path, jconsole: str) -> None:
    sys.path.insert(0, str(PROGRAMS))
    import lists_peers

    inputs = make_inputs(count)
    for name in TEXTS:
        (folder / name).write_text("".join(line + "\n" for line in inputs[name]))
    session, ask_j, names = (
        start_eli(inputs, folder),
        start_j(jconsole, inputs, folder),
        inputs | vars(lists_peers),
    )
    print("| Workload | ELI | J | Python | Ratio | First run |\n|---|--:|--:|--:|--:|--:|")
    ratios, against_j = {}, {}
    for each in workloads:
        run_eli = partial(session.eval, f"answer<-{each.eli}")
        run_python = partial(exec, compile(f"answer={each.python}", "workload", "exec"), names)
        first = timed(run_eli)
        for _ in range(SETTLING):
            run_eli()
        rounds = [
            (timed(run_eli), 1000 * ask_j(f"echo 6!:2 'answer=: {each.j}'")[0], timed(run_python))
            for _ in range(WARM_RUNS)
        ]
        eli, j, python = np.min(rounds, axis=0)
        sums = digest(session["answer"]), ask_j("echo digest answer")[0], digest(names["answer"])
        if not all(math.isclose(one, sums[0], rel_tol=1e-11) for one in sums):
            sys.exit(f"the answers to {each.eli} differ: {sums}")
        ratios[each.eli], against_j[each.eli] = min(j, python) / eli, eli / j
        cells = " | ".join(f"{n:.1f}" for n in (eli, j, python, ratios[each.eli]))
        print(f"| {f'`{each.eli}` {each.title}'.strip()} | {cells} | {first:.0f} |", flush=True)
    mean, least, most = (
        statistics.geometric_mean(ratios.values()),
        min(ratios, key=ratios.get),
        max(against_j, key=against_j.get),
    )
    print(f"\nTimes are in milliseconds. Against the faster peer: geometric mean {mean:.1f},")
    print(f"least {ratios[least]:.2f} (`{least}`).")
    print(f"`{most}` takes {against_j[most]:.2f} times J's time, the most.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--only", default="", help="a pattern for the ELI text of the workloads")
    parser.add_argument(
        "--scale", type=float, default=1, help="multiplies the length of the inputs"
    )
    beside_python = shutil.which("jconsole", path=Path(sys.executable).parent)
    parser.add_argument("--jconsole", default=beside_python, help="J's console program")
    options = parser.parse_args()
    if not options.jconsole:
        parser.error("J is not installed; pip install jlanguage")
    workloads = [each for each in WORKLOADS if re.search(options.only, each.eli)]
    with tempfile.TemporaryDirectory() as folder:
        report(workloads, int(ITEMS * options.scale), Path(folder), options.jconsole)


if __name__ == "__main__":
    main()
