"""What undo costs a line at an interactive prompt. Run it as `python benchmarks/undo.py`."""

import statistics
import time

from interp import Host, Session

BIG = "v<-0.5+!50000000"
MANY = ";".join(f"n{number}<-!{number}" for number in range(1000))
LOOP = "for (i:1;5000000) v[i]<-i"
CASES = [
    ("a<-1 beside 50 million items", BIG, "a<-{}", 300),
    ("a<-1 beside 1,000 variables", MANY, "a<-{}", 300),
    ("v[1]<-0 in 1 million items", "v<-0.5+!1000000", "v[1]<-{}", 50),
    ("v[1]<-0 in 50 million items", BIG, "v[1]<-{}", 5),
    ("5 million passes of v[i]<-x", "v<-0.5+!5000000", LOOP, 9),
]


class Quiet(Host):
    def write(self, text):
        pass


def milliseconds(start, line, runs, *, interactive):
    host = Quiet()
    host.interactive = interactive
    session, times = Session(host), []
    assert session.feed(start)
    for number in range(runs):
        before = time.perf_counter()
        assert session.feed(line.format(number))
        times.append(time.perf_counter() - before)
    return 1000 * statistics.median(times)


if __name__ == "__main__":
    print("| Line | In a pipe, ms | With undo, ms |\n|---|---|---|")
    for title, *case in CASES:
        pair = (milliseconds(*case, interactive=each) for each in (False, True))
        print(f"| {title} | {' | '.join(f'{ms:.3g}' for ms in pair)} |", flush=True)
