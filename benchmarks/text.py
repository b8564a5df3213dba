"""The text functions on a million strings, beside the Python comprehension that does the same.

python benchmarks/text.py [--strings N] [-k WORD]
"""

import argparse
import datetime
import random
import re
import time

from interp import Host, Session
from interp.values.packed import list_of_texts

PAIR, ENDING, AHEAD = (re.compile(each) for each in (r"(\w+)=(\d+)", r"[0-9]+$", r"\d+(?=,size)"))

PART = re.compile("size")

# A name, the ELI line, the strings that it has as s, and the same in Python.
CASES = [
    ("split", "',' split s", "rows", lambda s: [x.split(",") for x in s]),
    ("split words", "split s", "padded", lambda s: [x.split() for x in s]),
    ("join", "',' join s", "rows", ",".join),
    ("join each", "';' join s", "fields", lambda s: [";".join(x) for x in s]),
    (
        "search",
        "'size' search s",
        "rows",
        lambda s: [[m.start() + 1 for m in PART.finditer(x)] for x in s],
    ),
    (
        "replace",
        "('size';'length') replace s",
        "rows",
        lambda s: [x.replace("size", "length") for x in s],
    ),
    ("matches", "s matches '[0-9]+$'", "rows", lambda s: [bool(ENDING.search(x)) for x in s]),
    (
        "extract",
        r"'(\w+)=(\d+)' extract s",
        "rows",
        lambda s: [m.groups() if (m := PAIR.search(x)) else () for x in s],
    ),
    (
        "rewrite",
        r"('(\w+)=(\d+)';'\2:\1') rewrite s",
        "rows",
        lambda s: [PAIR.sub(r"\2:\1", x) for x in s],
    ),
    (
        "matches, accents",
        r"s matches '(\w+)=(\d+)'",
        "accents",
        lambda s: [bool(PAIR.search(x)) for x in s],
    ),
    (
        "matches, look-ahead",
        r"s matches '\d+(?=,size)'",
        "rows",
        lambda s: [bool(AHEAD.search(x)) for x in s],
    ),
    ("upper", "upper s", "rows", lambda s: [x.upper() for x in s]),
    ("lower, accents", "lower s", "accents", lambda s: [x.lower() for x in s]),
    ("trim", "trim s", "padded", lambda s: [x.strip() for x in s]),
    ("cast float", "`float cast s", "prices", lambda s: [float(x) for x in s]),
    ("cast integer", "`integer cast s", "counts", lambda s: [int(x) for x in s]),
    ("cast date", "`date cast s", "days", lambda s: [datetime.date.fromisoformat(x) for x in s]),
]


def strings(kind, count):
    pick = random.Random(1).randrange
    make = {
        "rows": lambda: f"id{pick(10**6)},size={pick(999)},ok",
        "accents": lambda: f"Łódź{pick(10**6)},size={pick(999)},ok",
        "padded": lambda: f"{' ' * pick(3)}item {pick(10**6)} sold{' ' * pick(3)}",
        "prices": lambda: f"{pick(10**6) / 100:.2f}",
        "counts": lambda: str(pick(10**7)),
        "days": lambda: f"{pick(1990, 2030)}-{pick(1, 13):02}-{pick(1, 29):02}",
    }["rows" if kind == "fields" else kind]
    return [make() for _ in range(count)]


def best(work, *arguments):
    """The least processor time of three runs, less the time to free the result."""
    times = []
    for _ in range(3):
        start = time.process_time()
        result = work(*arguments)
        times.append(time.process_time() - start)
        del result
        if times[-1] > 1.5:
            break
    return min(times)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--strings", type=int, default=1_000_000)
    parser.add_argument("-k", default="", help="only the rows with this in their name")
    options = parser.parse_args()
    session, made = Session(Host()), {}
    session.feed(")fcopy standard")

    def run(line):
        session.eval(f"r<-{line}")
        result = session.value("r")
        session.eval("r<-0")
        return result

    print("| Function | ELI, ms | Python, ms | ELI's time |\n|---|---|---|---|")
    for name, line, kind, python in (case for case in CASES if options.k in case[0]):
        texts = made[kind] = made.get(kind) or strings(kind, options.strings)
        session.workspace.assign("s", list_of_texts(texts))
        if kind == "fields":
            session.eval("s<-',' split s")
            texts = [text.split(",") for text in texts]
        ours, theirs = best(run, line), best(python, texts)
        print(
            f"| {name} | {ours * 1e3:,.0f} | {theirs * 1e3:,.0f} | {ours / theirs:.2f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
