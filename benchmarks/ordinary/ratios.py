from functools import reduce

SIZE = 10000


def gcd(a, b):
    return gcd(b, a % b) if b else a


def plus(a, b):
    top, bottom = a[0] * b[1] + b[0] * a[1], a[1] * b[1]
    common = gcd(top, bottom)
    return top // common, bottom // common


def main():
    total = 0
    for i in range(1, SIZE + 1):
        total += sum(reduce(plus, [(1 + (i + k) % 5, 1 + i * k % 12) for k in range(1, 9)]))
    return total
