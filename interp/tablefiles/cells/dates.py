"""Dates and times as people and spreadsheets write them."""

import calendar
import re
from collections import Counter
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from interp.tablefiles.choices import Choices, DateOrder
from interp.values.kinds import DATE, DATETIME, MINUTE, MONTH, SECOND, TIME, DType

_DAY_MS = 86_400_000
_EPOCH = date(1970, 1, 1).toordinal()
_CYCLE_DAYS = 146_097  # in four centuries, after which the calendar repeats
_CENTURY = 1969  # as in POSIX, a year of two digits lies in the hundred from this one
_UNCHOSEN = Choices()

CUT_REMARK = "times were cut to whole milliseconds"
OFFSET_REMARK = "times with an offset were changed to UTC"
HOURS_REMARK = "durations were read as numbers of hours, since some do not fit in a day"
CENTURY_REMARK = f"years of two digits were taken to lie from {_CENTURY} to {_CENTURY + 99}"
ORDERS: dict[DateOrder, str] = {"dmy": "day-first", "mdy": "month-first", "ymd": "year-first"}

_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "januar februar märz april mai juni juli august september oktober november dezember",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
)
_MONTHS = {
    name[:length]: number
    for names in _MONTH_NAMES
    for number, name in enumerate(names.split(), 1)
    for length in (3, 4, None)
    if name[:length] != "jui"
}
_CLOCK = (
    r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?"
    r"(?:\s?(?P<half>[ap])\.?m\.?)?"
)
_ZONE = r"(?:\s?(?:z|utc|gmt)?(?:(?P<east>[-+])(?P<hours>\d\d)(?::?(?P<minutes>\d\d))?)?)"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_WORD = r"(?P<month>[^\W\d_]{3,10})\.?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_TIME = re.compile(_CLOCK)
_ELAPSED = re.compile(r"(-?)(\d{1,9}):([0-5]\d)(?::([0-5]\d))?(?:[.,](\d+))?", re.ASCII)
_MONTH_FORMS = [
    re.compile(r"(?P<year>\d{4})-(?P<month>\d\d)"),
    re.compile(rf"{_WORD}[- ](?P<year>\d{{4}})"),
]
_DATE_FORMS = [
    re.compile(rf"{form}(?:(?:t|,? +){_CLOCK}{_ZONE})?")
    for form in (
        r"(?P<year>\d{4})(?P<mark>[-/.])(?P<month>\d\d?)(?P=mark)(?P<day>\d\d?)",
        r"(?P<year>\d{4})[年년] ?(?P<month>\d\d?)[月월] ?(?P<day>\d\d?)[日일]",
        # 1.2.10 is a version.
        r"(?!\d\.\d+\.\d\d$|\d+\.\d\.\d\d$)"
        r"(?P<first>\d\d?)(?P<mark>[-/.])(?P<next>\d\d?)(?P=mark)(?P<year>\d{4}|\d\d)",
        rf"{_WEEKDAY}{_DAY}\.?[-/ ]?{_WORD},?[-/ ]?(?P<year>\d{{4}}|\d\d)",
        rf"{_WEEKDAY}{_WORD}[-/ ]{_DAY}(?:, ?|[-/ ])(?P<year>\d{{4}})",
    )
]


class Moment(NamedTuple):
    """A date, a time or both. `ticks` has what it is in each order of day and month that fits."""

    kind: DType
    ticks: dict[DateOrder, int]  # months for a month, else milliseconds
    mark: str = ""  # between the parts, if it takes an order to tell them apart
    remarks: tuple[str, ...] = ()  # what the value does not keep of the text

    @property
    def family(self) -> DType:
        """The finest kind that it can share a column with."""
        return {DATE: DATETIME, MINUTE: TIME, SECOND: TIME}.get(self.kind, self.kind)


def moment(text: str, choices: Choices = _UNCHOSEN) -> Moment | None:
    text = text.lower()
    try:
        for form in _DATE_FORMS:
            if found := form.fullmatch(text):
                return _date(found.groupdict(""), choices.century)
        if choices.times == "ms" and (span := _ELAPSED.fullmatch(text)) and not span[4]:
            hours, minutes = divmod(int(span[2]), 60)
            text = f"{span[1]}{hours}:{minutes:02}:{span[3]}" + f".{span[5]}" * bool(span[5])
        if found := _TIME.fullmatch(text):
            kind = TIME if found["fraction"] else SECOND if found["second"] else MINUTE
            ticks, remarks = _clock(found.groupdict(""))
            return Moment(kind, _in_any_order(ticks), remarks=remarks)
        for form in _MONTH_FORMS:
            if found := form.fullmatch(text):
                months = (int(found["year"]) - 1970) * 12 + _month(found["month"]) - 1
                return Moment(MONTH, _in_any_order(months))
    except ValueError:
        pass
    return None


def elapsed_hours(text: str, choices: Choices = _UNCHOSEN) -> float | None:
    """The length of a span such as 37:30:00, which may be too long for a time of day."""
    if not (found := _ELAPSED.fullmatch(text)):
        return None
    sign, *parts, fraction = found.groups("")
    if not parts[2] and (choices.times == "ms" or fraction):
        parts = ["0", *parts[:2]]
    seconds = int(parts[0]) * 3600 + int(parts[1]) * 60 + float(f"{parts[2] or 0}.{fraction}")
    return (-seconds if sign else seconds) / 3600


def is_season(text: str) -> bool:
    """Whether it may as well be two years as a month: 2009-10."""
    found = _MONTH_FORMS[0].fullmatch(text)
    return found is not None and (int(found["year"]) + 1) % 100 == int(found["month"])


def fitting_orders(moments: Iterable[Moment]) -> list[DateOrder]:
    """The orders in which all of them can be read, or else those that fit the most."""
    counts = Counter(order for each in moments for order in each.ticks)
    return [order for order in ORDERS if counts[order] == max(counts.values(), default=0)]


def _in_any_order(ticks: int) -> dict[DateOrder, int]:
    return {"dmy": ticks, "mdy": ticks, "ymd": ticks}


def _month(word: str) -> int:
    number = int(word) if word.isdigit() else _MONTHS.get(word, 0)
    if not 1 <= number <= 12:
        raise ValueError
    return number


def _date(parts: dict[str, str], century: int | None) -> Moment | None:
    clock, remarks = _clock(parts) if parts["hour"] else (0, ())
    if parts["east"] and (offset := int(parts["hours"]) * 60 + int(parts["minutes"] or 0)):
        clock -= int(parts["east"] + "60000") * offset
        remarks += (OFFSET_REMARK,)
    year = parts["year"]
    if len(year) == 2 and not century:
        remarks += (CENTURY_REMARK,)
    kind, start = DATETIME if parts["hour"] else DATE, century or _CENTURY
    if "first" not in parts:
        day = _day(year, _month(parts["month"]), int(parts["day"]), start)
        return None if day is None else Moment(kind, _in_any_order(day + clock), remarks=remarks)
    first, second = int(parts["first"]), int(parts["next"])
    days: dict[DateOrder, int | None] = {
        "dmy": _day(year, second, first, start),
        "mdy": _day(year, first, second, start),
    }
    if len(parts["first"]) == len(year) == 2:
        days["ymd"] = _day(parts["first"], second, int(year), start)
    ticks = {order: day + clock for order, day in days.items() if day is not None}
    return Moment(kind, ticks, parts["mark"], remarks) if ticks else None


def _day(digits: str, month: int, day: int, century: int) -> int | None:
    """Milliseconds from 1970 to the start of the day, if there is such a day."""
    year = int(digits)
    if len(digits) == 2:
        year = century + (year - century) % 100
    cycles, year = divmod(year - 1, 400)  # Python has no year 0
    if not (1 <= month <= 12 and 1 <= day <= calendar.monthrange(year + 1, month)[1]):
        return None
    return (date(year + 1, month, day).toordinal() + cycles * _CYCLE_DAYS - _EPOCH) * _DAY_MS


def _clock(parts: dict[str, str]) -> tuple[int, tuple[str, ...]]:
    hour, minute, second = int(parts["hour"]), int(parts["minute"]), int(parts["second"] or 0)
    is_day_end = "year" in parts and (hour, minute, second) == (24, 0, 0)  # as ISO 8601 allows
    if hour > (12 if parts["half"] else 23 + is_day_end) or minute > 59 or second > 59:
        raise ValueError
    if parts["half"]:
        hour = hour % 12 + 12 * (parts["half"] == "p")
    fraction = parts["fraction"].ljust(3, "0")
    remarks = (CUT_REMARK,) if fraction[3:].strip("0") else ()
    return ((hour * 60 + minute) * 60 + second) * 1000 + int(fraction[:3]), remarks
