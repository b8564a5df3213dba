SIZE = 50000


def root(parent, i):
    assert 0 <= i < len(parent)
    while parent[i] != i:
        parent[i] = parent[parent[i]]
        i = parent[i]
    return i


def main():
    parent = list(range(SIZE))
    weight = [1] * SIZE
    for i in range(1, SIZE + 1):
        a, b = root(parent, i * i % SIZE), root(parent, i * 7919 % SIZE)
        if a == b:
            continue
        if weight[a] < weight[b]:
            a, b = b, a
        parent[b] = a
        weight[a] += weight[b]
    return max(weight) + 1000 * sum(p == i for i, p in enumerate(parent))
