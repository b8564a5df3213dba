SIZE = 150000


class FundsError(Exception):
    pass


def transfer(balance, source, target, amount):
    if amount > balance[source]:
        raise FundsError("not enough money")
    balance[source] -= amount
    balance[target] += amount


def main():
    names = ["ann", "bo", "cy", "di", "ed", "flo", "gus"]
    balance = dict.fromkeys(names, 2000)
    seed, fees = 1, 0
    for _ in range(SIZE):
        seed = seed * 48271 % 2147483647
        try:
            transfer(balance, names[seed % 7], names[seed // 7 % 7], seed % 100)
        except FundsError:
            fees += 5
    return fees + max(balance.values())
