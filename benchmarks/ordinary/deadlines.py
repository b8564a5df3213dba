from datetime import date, timedelta

SIZE = 9000
HOLIDAYS = {
    date(2025, 1, 1),
    date(2025, 4, 18),
    date(2025, 5, 1),
    date(2025, 12, 25),
    date(2025, 12, 26),
    date(2026, 1, 1),
}


def working(day):
    return day.isoweekday() < 6 and day not in HOLIDAYS


def after(days, day):
    while days > 0:
        day += timedelta(1)
        if working(day):
            days -= 1
    return day


def main():
    total = 0
    for i in range(1, SIZE + 1):
        ordered = date(2025, 1, 1) + timedelta(i * 17 % 365)
        due = after(1 + i % 15, ordered)
        total += (due - ordered).days + 100 * (due.month != ordered.month)
    return total
