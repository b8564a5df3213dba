"""Numbers as people and spreadsheets write them."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from interp.tablefiles.choices import DecimalMark

FLOAT_DIGITS = 17
SURE_WHOLE = 1e13  # below it, a float holds a sum of money to the cent

_PLAIN_CHARACTERS = str.maketrans(
    "０１２３４５６７８９．，－＋−–\u00a0\u202f\u2009’", "0123456789.,-+--   '"
)
_CURRENCY = r"(?:[A-Z]{0,2}\$|[€£¥₹₩₽₺₪₫฿])"
_NUMBER = re.compile(
    rf"(?P<open>\()?(?P<sign>[-+_])?(?:(?P<before>{_CURRENCY}) ?(?P<inner>[-+])?)?"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?\.?)(?P<exponent>[eE][-+]?\d{1,3})?(?P<minus>-)?"
    rf"(?: ?(?P<after>{_CURRENCY}|%|(?:[^\W\d_]|[°/²³]){{1,5}}))?(?(open)\))",
    re.ASCII,
)


def _digits(point: str, group: str) -> re.Pattern[str]:
    # Groups of two before the last are Indian. A whole part with a leading zero is a code.
    grouped = rf"[1-9]\d{{0,2}}([{group}' ])(?:(?:\d{{3}}\1)*|(?:\d\d\1)+)\d{{3}}"
    return re.compile(rf"(?:0|[1-9]\d*|{grouped})(?:[{point}]\d*)?|[{point}]\d+")


_DIGITS: dict[DecimalMark, re.Pattern[str]] = {
    "point": _digits(".", ","),
    "comma": _digits(",", "."),
}
_TO_PYTHON = {"point": str.maketrans("", "", ",' "), "comma": str.maketrans(",", ".", ".' ")}
# Most numbers. Three decimals are left to the full rule, since they may be a group of thousands.
_PLAIN = re.compile(r"-?(?:0|[1-9]\d*)(\.(?:\d\d?|\d{4,}))?", re.ASCII)
_OCTET = r"(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)"
_ADDRESS = re.compile(rf"{_OCTET}(?:\.{_OCTET}){{3}}")
_TRIPLES = re.compile(r"\d{3}(?:[,. ]\d{3})*")
_TELEPHONE = re.compile(r"\+[\d ]{7,}")


class Numeral(NamedTuple):
    """A number as Python would spell it, if the decimal mark is a point and if it is a comma."""

    point: str | None
    comma: str | None
    unit: str

    def spelling(self, mark: DecimalMark) -> str | None:
        return self.point if mark == "point" else self.comma

    @property
    def is_measure(self) -> bool:
        """Whether its unit is a word, which might as well make it a name: 3M, 12a, 5 kg."""
        return bool(self.unit) and not re.fullmatch(f"{_CURRENCY}|%", self.unit)


def numeral(text: str, *, codes: bool = False) -> Numeral | None:
    """What the text may mean as a number. With `codes`, leading zeros do not prevent that."""
    if plain := _PLAIN.fullmatch(text):
        return Numeral(text, None if plain[1] else text, "")
    if not text.isascii():
        text = text.translate(_PLAIN_CHARACTERS)
    found = _NUMBER.fullmatch(text)
    if not found:
        return None
    bracket, sign, before, inner, digits, exponent, minus, after = found.groups("")
    signs = bracket + sign + inner + minus
    if len(signs) > 1 or (before and after):
        return None
    if codes:
        digits = re.sub(r"^0+(?=\d)", "", digits)
    elif signs == "+" and _TELEPHONE.fullmatch(text):
        return None
    if after == "%":
        exponent = f"e{int(exponent[1:] or 0) - 2}"
    sign = "-" if signs.strip("+") else ""
    point, comma = (
        sign + digits.translate(_TO_PYTHON[mark]) + exponent if form.fullmatch(digits) else None
        for mark, form in _DIGITS.items()
    )
    return Numeral(point, comma, before or after) if point or comma else None


def proven_marks(numerals: Iterable[Numeral | None]) -> set[DecimalMark]:
    """The decimal marks that some of these numbers cannot be read without."""
    return {"point" if n.point else "comma" for n in numerals if n and not (n.point and n.comma)}


def is_integer(spelling: str) -> bool:
    return spelling.lstrip("-").isdigit()


def is_spoiled(spelling: str, number: float) -> bool:
    """Whether a float would change digits that count: of an integer, or of a large exact sum."""
    if abs(number) < SURE_WHOLE:
        return False
    if abs(number) == float("inf"):
        return True
    if "e" in spelling.lower():
        return False
    if is_integer(spelling):
        return abs(number) > 2**53 or number != int(spelling)
    return f"{number:.{len(spelling.partition('.')[2])}f}" != spelling.rstrip(".")


def is_rounded(spelling: str) -> bool:
    """Whether it has more digits than any float."""
    if len(spelling) <= FLOAT_DIGITS:
        return False
    return len(re.sub(r"[eE].*|\D", "", spelling).strip("0")) > FLOAT_DIGITS


def may_be_codes(texts: Iterable[str]) -> bool:
    """Whether all are like `231E12`, as part numbers often are and measurements seldom."""
    return all(re.fullmatch(r"\d+E\d+", text) for text in texts)


def is_address(text: str) -> bool:
    """Whether it is an IP address, whose dots may look like those between thousands."""
    return _ADDRESS.fullmatch(text) is not None


def may_be_lists(texts: Iterable[str]) -> bool:
    """Whether all are like `101,205`, in which every part might be a code of its own."""
    return all(map(_TRIPLES.fullmatch, texts))


def has_tenths(text: str) -> bool:
    return text[-2:-1] == "."


def is_version(text: str) -> bool:
    """Whether it ends as `3.10` does. Beside a `3.9`, that 0 is hardly there to fill a place."""
    return text[-3:-2] == "." and text[-1] == "0" and text[-2] in "123456789"
