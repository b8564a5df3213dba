SIZE = 600


def hire(n):
    grade = ("junior", "senior", "lead")[n % 3]
    return {"grade": grade, "salary": 2000 + 37 * (n % 41), "hours": 150 + n % 23, "paid": 0}


def pay(person):
    gross = person["salary"] + 20 * max(0, person["hours"] - 160)
    if person["grade"] == "lead":
        gross += 300
    person["paid"] += gross - gross // 4
    person["hours"] = 150 + person["hours"] * 7 % 23


def main():
    staff = [hire(i) for i in range(1, 201)]
    for _ in range(SIZE):
        for person in staff:
            pay(person)
    return sum(person["paid"] for person in staff)
