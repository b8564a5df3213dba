"""Single dates and times, as counts of their units. A missing one is left to the interpreter."""

from interp.native.ir import Term, Unsupported
from interp.optimizer.hot.values import Item, item, number
from interp.optimizer.hot.writer import Writer
from interp.values import temporal
from interp.values.kinds import DATE, DATETIME, MIN_INT, MONTH, TEMPORAL, TIME, DType

_COMPARISONS = frozenset({"=", "~=", "<", "<=", ">", ">="})
_DAY = temporal.PER_DAY[TIME]
_DAYS_IN_400_YEARS = 146_097
_FROM_MARCH_OF_YEAR_MINUS_400 = 719_468 + _DAYS_IN_400_YEARS  # days to the start of 1970


def _ticks(w: Writer, value: Item) -> Term:
    w.require(value.term.differs(MIN_INT))
    return value.term


def apply(w: Writer, spelling: str, *arguments: Item) -> Item:
    if len(arguments) != 2:
        raise Unsupported
    a, b = arguments[::-1] if spelling == "+" and arguments[0].kind not in TEMPORAL else arguments
    if a.kind == b.kind:
        mine, theirs = _ticks(w, a), _ticks(w, b)
        if spelling in _COMPARISONS or spelling == "-":
            return item(w.apply(spelling, mine, theirs))
        if spelling in ("_.", "~."):
            return item(w.apply(spelling, mine, theirs), a.kind)
        if spelling == "+" and a.kind in temporal.PER_DAY:
            return _shifted(w, mine + theirs, a.kind)
    elif spelling in ("+", "-") and a.kind in TEMPORAL:
        return _shifted(w, w.apply(spelling, _ticks(w, a), w.integer(number(b))), a.kind)
    raise Unsupported


def _shifted(w: Writer, ticks: Term, kind: DType) -> Item:
    if kind in temporal.PER_DAY:
        return item(w.apply("|", w.word(temporal.PER_DAY[kind]), ticks), kind)
    first, last = temporal.ends_of(kind).view("i8").tolist()
    w.require((ticks >= first) & (ticks <= last))
    return item(ticks, kind)


def field(w: Writer, value: Item, name: str) -> Item:
    """`d.year` and the like."""
    kind = value.kind
    if name not in temporal.FIELDS.get(kind, ()) or kind == MONTH:
        raise Unsupported
    days = clock = _ticks(w, value)
    if kind == DATETIME:
        clock = w.apply("|", w.word(_DAY), days)
        days = (days - clock) / _DAY
    elif kind != DATE:
        clock = clock * (_DAY // temporal.PER_DAY[kind])
    if name in ("date", "time"):
        return item(days, DATE) if name == "date" else item(clock, TIME)
    if name in temporal.CLOCK_FIELDS:
        unit, count = temporal.CLOCK_FIELDS[name]
        return item(clock / unit % count)
    if name == "weekday":
        return item(w.apply("|", w.word(7), days + 3) + 1)
    # In years that start in March, the leap day comes last and the months have a regular rhythm.
    quarters = (days + _FROM_MARCH_OF_YEAR_MINUS_400) * 4 + 3
    century, in_century = quarters / _DAYS_IN_400_YEARS, quarters % _DAYS_IN_400_YEARS | 3
    year, fifths = century * 100 + in_century / 1461 - 400, in_century % 1461 / 4 * 5 + 2
    month = fifths / 153 + 2
    parts = {"year": year + month / 12, "month": month % 12 + 1, "day": fifths % 153 / 5 + 1}
    return item(parts[name])
