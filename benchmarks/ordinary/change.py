SIZE = 150


def ways(amount, k, coins, known):
    if amount <= 0 or k == 0:
        return int(amount == 0)
    if (amount, k) not in known:
        known[amount, k] = ways(amount, k - 1, coins, known) + ways(
            amount - coins[k - 1], k, coins, known
        )
    return known[amount, k]


def main():
    total = 0
    for i in range(1, SIZE + 1):
        coins = [2, 3, 5, 10, 20, 25 + i % 20]
        total += ways(200 + i % 50, len(coins), coins, {})
    return total
