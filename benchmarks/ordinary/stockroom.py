from collections import Counter

SIZE = 500


def main():
    stock = [
        {"id": i, "shelf": "abcde"[i % 5], "units": 20 + i % 17, "price": 1 + 7 * i % 29}
        for i in range(1, 301)
    ]
    total = 0
    for day in range(1, SIZE + 1):
        aisle = "abcde"[day % 5]
        for row in stock:
            if row["shelf"] == aisle:
                row["units"] -= 1 + row["id"] % 3
        low = [row["id"] for row in stock if row["units"] < 5 and row["price"] > 3]
        for row in stock:
            if row["units"] < 5:
                row["units"] += 30
        worth = Counter()
        for row in stock:
            worth[row["shelf"]] += row["units"] * row["price"]
        total += len(low) + max(worth.values())
    return total
