SIZE = 20000
VALUES = [1000, 900, 500, 400, 100, 90, 50, 40, 10, 9, 5, 4, 1]
SIGNS = ["M", "CM", "D", "CD", "C", "XC", "L", "XL", "X", "IX", "V", "IV", "I"]
DIGITS = {"I": 1, "V": 5, "X": 10, "L": 50, "C": 100, "D": 500, "M": 1000}


def roman(n):
    text = ""
    for value, sign in zip(VALUES, SIGNS, strict=True):
        while n >= value:
            text += sign
            n -= value
    return text


def arabic(text):
    v = [DIGITS[c] for c in text]
    return sum(-a if a < b else a for a, b in zip(v, [*v[1:], 0], strict=True))


def main():
    total = 0
    for i in range(1, SIZE + 1):
        text = roman(1 + i * 37 % 3999)
        total += len(text) + arabic(text)
    return total
