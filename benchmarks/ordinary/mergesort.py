SIZE = 20000


def merge(a, b):
    merged = []
    i = j = 0
    while i < len(a) and j < len(b):
        if a[i] <= b[j]:
            merged.append(a[i])
            i += 1
        else:
            merged.append(b[j])
            j += 1
    return merged + a[i:] + b[j:]


def sort(v):
    half = len(v) // 2
    return merge(sort(v[:half]), sort(v[half:])) if half else v


def main():
    return sum(
        i % 7 * x for i, x in enumerate(sort([7919 * i % 10007 for i in range(1, SIZE + 1)]), 1)
    )
