SIZE = 2500


def formula(depth, n):
    if depth == 0:
        return ("var", n % 12)
    if n % 5 == 0:
        return ("not", formula(depth - 1, n + 3))
    return (
        ("and", "or", "xor")[n % 3],
        formula(depth - 1, 1 + 2 * n),
        formula(depth - 1, 2 + 3 * n),
    )


def holds(bits, node):
    kind = node[0]
    if kind == "var":
        return bits[node[1]]
    if kind == "not":
        return not holds(bits, node[1])
    if kind == "and":
        return holds(bits, node[1]) and holds(bits, node[2])
    if kind == "or":
        return holds(bits, node[1]) or holds(bits, node[2])
    return holds(bits, node[1]) != holds(bits, node[2])


def main():
    tree = formula(8, 2)
    return sum(holds([i >> k & 1 for k in range(11, -1, -1)], tree) for i in range(1, SIZE + 1))
