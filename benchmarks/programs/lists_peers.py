"""The programs of benchmarks/lists.py, in plain Python."""

import datetime
from collections import deque


def vowels(word):
    return sum(c in "aeiou" for c in word)


def lengths(words):
    total = 0
    for word in words:
        if word[0] == "a":
            total += len(word)
    return total


def tally(keys):
    counts = {}
    for key in keys:
        counts[key] = counts.get(key, 0) + 1
    return list(counts.values())


def index_of(haystack, needles):
    firsts = {}
    for at, word in enumerate(haystack):
        firsts.setdefault(word, at)
    return [firsts.get(word, len(haystack)) for word in needles]


def member(needles, haystack):
    known = set(haystack)
    return [word in known for word in needles]


def group_sizes(words):
    groups = {}
    for at, word in enumerate(words):
        groups.setdefault(word, []).append(at)
    return [len(group) for group in groups.values()]


def grow(depth):
    return (grow(depth - 1), depth, grow(depth - 1)) if depth else ()


def walk(tree):
    return walk(tree[0]) + tree[1] + walk(tree[2]) if tree else 0


def orbit(count):
    w, c, total = 0.1j, -0.4 + 0.3j, 0
    for _ in range(count):
        w = c + w * w
        if abs(w) > 0.4:
            total += 1
    return total


def fridays(count):
    day, step, total = datetime.date(2000, 1, 1), datetime.timedelta(1), 0
    for _ in range(count):
        if day.weekday() == 4 and day.day == 13:
            total += 1
        day += step
    return total


def revenue(rows):
    total = 0
    for row in rows:
        if row["qty"] > 2:
            total += row["qty"] * row["price"]
    return total


def frequencies(lines):
    counts = {}
    for line in lines:
        for word in line.split(" "):
            counts[word] = counts.get(word, 0) + 1
    return sorted(counts.values(), reverse=True)[:20]


def traffic(lines):
    sent = {}
    for line in lines:
        fields = line.split(" ")
        if fields[3] == "200":
            sent[fields[2]] = sent.get(fields[2], 0) + int(fields[4])
    return list(sent.values())


def distances(links):
    steps = [-1] * len(links)
    steps[0], queue = 0, deque([1])
    while queue:
        u = queue.popleft()
        for v in links[u - 1]:
            if steps[v - 1] < 0:
                steps[v - 1] = steps[u - 1] + 1
                queue.append(v)
    return steps


def postings(lines):
    index = {}
    for number, line in enumerate(lines, 1):
        for word in dict.fromkeys(line.split(" ")):
            index.setdefault(word, []).append(number)
    return list(index.values())


def tokens(text):
    found, i = [], 0
    while i < len(text):
        c, j = text[i], i + 1
        if c in "0123456789":
            while text[j] in "0123456789.":
                j += 1
        elif "a" <= c <= "z":
            while "a" <= text[j] <= "z":
                j += 1
        if c != " ":
            found.append(text[i:j])
        i = j
    return found


def ledger(orders):
    held, sold, refused, short = [300] * 1000, [0] * 1000, [], []
    for number, order in enumerate(orders, 1):
        at, qty = order["item"] - 1, order["qty"]
        if qty <= held[at]:
            held[at] -= qty
            sold[at] += qty * order["price"]
        else:
            refused.append(number)
            short.append(qty - held[at])
    return [sold, refused, short]
