"""The programs of benchmarks/speed.py, in NumPy where it helps and in plain Python where not."""

import math

import numpy as np


def index_of(haystack, needles):
    keys, firsts = np.unique(haystack, return_index=True)
    slots = np.minimum(np.searchsorted(keys, needles), keys.size - 1)
    return np.where(keys[slots] == needles, firsts[slots], haystack.size)


def unique(items):
    return items[np.sort(np.unique(items, return_index=True)[1])]


def max_plus(a, b):
    return np.array([(row[:, None] + b).max(axis=0) for row in a])


def normal(d):
    k = 1 / (1 + 0.2316419 * np.abs(d))
    poly = k * (
        0.31938153 + k * (-0.356563782 + k * (1.781477937 + k * (-1.821255978 + k * 1.330274429)))
    )
    tail = 0.3989422804014327 * poly * np.exp(-0.5 * d * d)
    return np.where(d > 0, 1 - tail, tail)


def options(spot, strike, years):
    rate, vol = 0.02, 0.3
    spread = vol * np.sqrt(years)
    d1 = (np.log(spot / strike) + years * (rate + 0.5 * vol * vol)) / spread
    d2 = d1 - spread
    discount = np.exp(-rate * years)
    return spot * normal(d1) - strike * discount * normal(d2)


def heat(steps, u):
    u = u.copy()
    for _ in range(steps):
        centre = u[1:-1, 1:-1]
        north, south, west, east = u[:-2, 1:-1], u[2:, 1:-1], u[1:-1, :-2], u[1:-1, 2:]
        centre += 0.2 * (north + south + west + east - 4 * centre)
    return u


def kmeans(k, points):
    centres = points[:k]
    for _ in range(5):
        sums, counts = np.zeros_like(centres), np.zeros(k, int)
        for point in points:
            gaps = centres - point
            nearest = (gaps * gaps).sum(axis=1).argmin()
            sums[nearest] += point
            counts[nearest] += 1
        centres = sums / counts[:, None]
    return centres


def sieve(n):
    prime = np.ones(n + 1, bool)
    prime[:2] = False
    for p in range(2, math.isqrt(n) + 1):
        if prime[p]:
            prime[p * p :: p] = False
    return np.count_nonzero(prime)


def life(steps, board):
    for _ in range(steps):
        cells = board.view(np.uint8)
        rows = cells + np.roll(cells, 1, 0) + np.roll(cells, -1, 0)
        around = rows + np.roll(rows, 1, 1) + np.roll(rows, -1, 1)
        board = (around == 3) | (board & (around == 4))
    return board


def collatz(limit):
    total = 0
    for n in range(1, limit + 1):
        while n != 1:
            n = n // 2 if n % 2 == 0 else 1 + 3 * n
            total += 1
    return total


def fib(n):
    return n if n < 2 else fib(n - 1) + fib(n - 2)


def insertion(items):
    v = items.tolist()
    for i in range(1, len(v)):
        item, j = v[i], i - 1
        while j >= 0 and v[j] > item:
            v[j + 1] = v[j]
            j -= 1
        v[j + 1] = item
    return v
