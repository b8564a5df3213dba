"""What a partly typed word may become, for the terminal and for notebooks."""

import re

from interp.language import SHIPPED, builtin_words
from interp.session import Session

_WORD = re.compile(r"(?:^\s*(?=\))\)|\[\])?\w*$")
_FILE_COMMAND = re.compile(r"\s*\)(?:load|fload|fcopy|in)\s+\w+", re.IGNORECASE)


def completions(session: Session, line: str) -> tuple[str, list[str]]:
    """The word that the line ends in, and the words that start with it."""
    found = _WORD.search(line)
    start = found[0].lstrip() if found else ""
    if not start:
        return "", []
    if _FILE_COMMAND.fullmatch(line):
        places = session.folder, SHIPPED
        words = {path.stem for place in places for path in place.glob("*.e[sl][fi]")}
    else:
        words = {info.name for info in session.variables()}
        words |= {info.name for info in session.functions()} | {*builtin_words()}
    if start[0] in ")[":
        return start, sorted(word for word in words if word.lower().startswith(start.lower()))
    return start, sorted(word for word in words if word.startswith(start))
