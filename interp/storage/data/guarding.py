"""The apostrophe that keeps a spreadsheet from running a cell of a text file as a formula."""

import re

# Text that has apostrophes there already gets one more, so that taking one off is always right.
_RISKY = re.compile(r"'*(?:[\t\r]|\s*[-=+@])")


def guarded(text: str) -> str:
    return "'" + text if _RISKY.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _RISKY.match(text) else text
