"""Compares many random programs with the oracle, and prints those that disagree.

python -m tests.oracle.search --programs 200000
"""

import argparse
import gc
import multiprocessing
import sys
import traceback
from collections import Counter

from tests.oracle.comparison import disagreement
from tests.oracle.programs import program

BATCH = 1000  # programs for each process, since machine code is never freed


def search(seeds):
    gc.set_threshold(100_000)  # every session leaves cycles, and looking for them is slow
    counts, findings = Counter(), []
    for seed in seeds:
        try:
            found = disagreement(program(seed), counts)
        except Exception:
            found = traceback.format_exc()
        if found:
            findings.append(f"=== seed {seed}\n{program(seed)}\n--- {found}")
    counts["disagreed"] += len(findings)
    return counts, findings


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--programs", type=int, default=10_000)
    parser.add_argument("--first", type=int, default=0, help="the seed of the first program")
    parser.add_argument("--processes", type=int)
    options = parser.parse_args()
    seeds, total = range(options.first, options.first + options.programs), Counter()
    batches = [seeds[at : at + BATCH] for at in range(0, len(seeds), BATCH)]
    with multiprocessing.Pool(options.processes, maxtasksperchild=1) as pool:
        for counts, findings in pool.imap(search, batches):
            total.update(counts)
            print(*findings, dict(total), sep="\n", flush=True)
    return 1 if total["disagreed"] else 0


if __name__ == "__main__":
    sys.exit(main())
