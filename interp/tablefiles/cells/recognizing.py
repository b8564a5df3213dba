"""What the text of one cell is."""

import re
import unicodedata

from interp.tablefiles.cells.dates import elapsed_hours, moment
from interp.tablefiles.cells.numbers import numeral

TRUTHS = {"true": True, "false": False}

# What stands for "no value" among numbers or dates. Among words it is a word: NA is Namibia.
PLACEHOLDER = re.compile(
    r"n/?a|n\.a\.|nan|nat|null|none|nil|missing|\\n|[-–—]+|\.{1,3}|\?|0n[fmdzuvt]?"
    r"|[-+]?(?:inf|infinity|∞)|#(?:n/a|[a-z/0]+[!?])",
    re.IGNORECASE,
)
_EDGE = re.compile(r"^[\s\0\ufeff\u200b]+|[\s\0\ufeff\u200b]+$")
# Text that has apostrophes there already gets one more, so that taking one off is always right.
_RISKY = re.compile(r"'*(?:[\t\r]|\s*[-=+@])")


def trimmed(text: str) -> str:
    if text.isascii() and text.isprintable():
        return text.strip()
    return unicodedata.normalize("NFC", _EDGE.sub("", text).replace("\r\n", "\n"))


def is_clean(text: str) -> bool:
    """Whether blanks are all that `trimmed` could take from it, or from any part of it."""
    return text.isprintable() and unicodedata.is_normalized("NFC", text)


def all_trimmed(texts: list[str]) -> list[str]:
    return list(map(str.strip if is_clean(" ".join(texts)) else trimmed, texts))


def is_data(text: str) -> bool:
    """Whether a cell is a number, a date or a truth value rather than a word."""
    found = numeral(text, codes=True)
    is_time = moment(text) or elapsed_hours(text) is not None
    return bool((found and not found.is_measure) or is_time or text.lower() in TRUTHS)


def is_placeholder(text: str) -> bool:
    return PLACEHOLDER.fullmatch(text) is not None


def guarded(text: str) -> str:
    """With the apostrophe that keeps a spreadsheet from running it as a formula."""
    return "'" + text if _RISKY.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _RISKY.match(text) else text
