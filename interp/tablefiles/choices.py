"""What a user may settle about a file, and its spelling as the left argument of `[]read`."""

import codecs
import re
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any, Literal, TypeAlias

from interp.errors import EliError

DateOrder: TypeAlias = Literal["dmy", "mdy", "ymd"]
DecimalMark: TypeAlias = Literal["point", "comma"]

FIXED = "  "  # as a separator, it means that each column has its own stretch of the line
SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "blank": " ", "fixed": FIXED}


@dataclass(frozen=True, slots=True)
class Choices:
    """How to read a file. Whatever is None or empty is worked out from the file."""

    sheet: str | None = None  # of a workbook, or one of the tables in JSON
    header: int | None = None  # the line or sheet row with the names, from 1; 0 if there is none
    skip: tuple[int, ...] = ()  # lines or sheet rows to leave out; -1 is the last that is not empty
    dates: DateOrder | None = None
    decimal: DecimalMark | None = None
    encoding: str | None = None
    separator: str | None = None  # a key of SEPARATORS
    text: tuple[str, ...] = ()  # columns to keep as symbols; "*" is all of them
    number: tuple[str, ...] = ()  # columns to make numbers; any other cell there becomes missing
    member: str | None = None  # of an archive; it may be a pattern
    levels: int | None = None  # how many rows the header takes
    quotes: Literal["multiline", "line"] | None = None  # whether a quoted cell may span lines
    century: int | None = None  # the first of the hundred years that two digits can mean
    times: Literal["hm", "ms"] | None = None  # what the parts of 19:45 are
    keys: Literal["rows", "columns"] | None = None  # what the outer keys name, in JSON
    missing: tuple[str, ...] = ()  # words or numbers that stand for a missing value
    untitled: Literal["first", "last"] | None = None  # the column that a short header leaves out

    def keeps_text(self, column: str) -> bool:
        return column not in self.number and (column in self.text or "*" in self.text)

    def __str__(self) -> str:
        """The text that `parse_choices` reads back."""
        given = {field.name: getattr(self, field.name) for field in fields(self)}
        words = {
            key: ",".join(map(str, value)) if isinstance(value, tuple) else str(value)
            for key, value in given.items()
            if value not in (None, ())
        }
        if words.keys() == {"sheet"} and ":" not in words["sheet"]:
            return words["sheet"]
        return " ".join(f"{key}:{word}" for key, word in words.items())


def parse_choices(text: str) -> Choices:
    """A sheet's name, or `key:value` pairs. They cannot clash: no sheet's name holds a colon."""
    if ":" not in text:
        return Choices(sheet=text or None)
    before, *words = re.split(r"(?:^|\s)(\w+):", text)
    if before.strip():
        raise EliError("domain error", f"'{before}' is not of the form key:value, as in dates:dmy")
    given = {}
    for key, word in zip(map(str.lower, words[::2]), words[1::2], strict=True):
        if key not in _PARSERS:
            raise EliError("domain error", f"there is no choice {key}; use {', '.join(_PARSERS)}")
        parse, wanted = _PARSERS[key]
        try:
            given[key] = parse(word.strip())
        except (ValueError, LookupError):
            raise EliError("domain error", f"{key}: takes {wanted}, not '{word}'") from None
    return Choices(**given)


def _one_of(*words: str) -> tuple[Callable[[str], str], str]:
    return lambda word: words[words.index(word.lower())], " or ".join(words)


def _line(word: str) -> int:
    if not word.isdigit():
        raise ValueError
    return int(word)


def _within(least: int, most: int) -> Callable[[str], int]:
    def parse(word: str) -> int:
        if not least <= _line(word) <= most:
            raise ValueError
        return int(word)

    return parse


def _list(word: str) -> tuple[str, ...]:
    return tuple(re.split(r"[\s,]+", word))


def _words(text: str) -> tuple[str, ...]:
    return tuple(filter(None, map(str.strip, text.split(","))))


def _lines(word: str) -> tuple[int, ...]:
    return tuple(int(number.replace("_", "-")) for number in _list(word))


def _encoding(word: str) -> str:
    " ".encode(word)  # refuses the codecs that are not for text
    return codecs.lookup(word).name


_PARSERS: dict[str, tuple[Callable[[str], Any], str]] = {
    "sheet": (str, "a name"),
    "header": (_line, "a line number, or 0 for none"),
    "skip": (_lines, "line numbers, as in skip:2,_1"),
    "dates": _one_of("dmy", "mdy", "ymd"),
    "decimal": _one_of("point", "comma"),
    "encoding": (_encoding, "a name such as utf-8 or cp1250"),
    "separator": _one_of(*SEPARATORS),
    "text": (_list, "column names"),
    "number": (_list, "column names"),
    "member": (str, "a name"),
    "levels": (_within(1, 9), "the number of header rows, from 1 to 9"),
    "quotes": _one_of("multiline", "line"),
    "century": (_within(100, 9900), "the earliest year, such as 1900 or 1930"),
    "times": _one_of("hm", "ms"),
    "keys": _one_of("rows", "columns"),
    "missing": (_words, "words or numbers, as in missing:NA,-999"),
    "untitled": _one_of("first", "last"),
}
