SIZE = 50000


def entry(i):
    pages = ["Home", "About", "Shop", "Cart", "Help"]
    return f"GET /{pages[i * i % 5]}/{i % 13} {404 if i % 11 == 0 else 200} {i * 31 % 997}"


def main():
    sent = {"none": 0}
    for i in range(1, SIZE + 1):
        fields = entry(i).split()
        if fields[2] == "404":
            continue
        page = fields[1].lower()
        sent[page] = sent.get(page, 0) + int(fields[3])
    return len(sent) + max(sent.values())
