"""The words of a text: the one at a caret, a search for one, and how a function is called."""

import functools
import re

from interp.errors import EliError
from interp.help.topics import topics, topics_on
from interp.syntax.definitions import read_definition
from interp.syntax.lexer import scan, scan_command, whole_word

_PUNCTUATION = {"comment": "//", "symbols": "`", "underscore": "_", "}": "{"}


def search_pattern(text: str, match_case: bool, whole: bool) -> re.Pattern[str]:
    return re.compile(whole_word(text) if whole else re.escape(text), 0 if match_case else re.I)


def name_at(line: str, column: int) -> str:
    """The name that touches a column, if one does."""
    names = (token for token in scan(line) if token.kind == "name")
    return next((token.text for token in names if token.start <= column <= token.end), "")


def word_at(line: str, column: int) -> str:
    """The symbol, name or command under the cursor, else the one just before it."""
    command = scan_command(line)
    if command and command.name[1:] and column <= command.span.end:
        return command.name
    known = {topic.spelling for topic in topics()}
    words: list[tuple[int, int, str]] = []
    for token in scan(line):
        word = _PUNCTUATION.get(token.kind, token.text)
        if token.kind == "number" and word.startswith("_"):
            word = "_"
        if words and words[-1][1:] == (token.start, "~") and word in ("^", "&"):
            words[-1] = words[-1][0], token.end, "~" + word
        elif word in known or token.kind in ("name", "system") or _is_glyph(word):
            words.append((token.start, token.end, word))
    under = [word for start, end, word in words if start <= column < end]
    before = [word for _, end, word in words if end <= column and not line[end:column].strip()]
    return (under or before or [command.name if command else ""])[-1]


def _is_glyph(word: str) -> bool:
    return len(word) == 1 and not word.isascii() and bool(topics_on(word))


@functools.lru_cache(256)
def signature(text: str, above: str = "") -> tuple[str, str]:
    """How a function is called, and its first comment."""
    lines, comment = text.split("\n"), ""
    short = text.startswith("{")
    for number, line in enumerate(lines):
        tokens = list(scan(line))
        if number and not short and tokens and tokens[0].kind != "comment":
            break
        comment += "".join(f" {t.text.lstrip('/').strip()}" for t in tokens if t.kind == "comment")
    try:
        definition = read_definition(text if short else lines[0])
    except EliError:
        return lines[0], comment.strip() or above
    right = definition.right
    parts = (
        definition.left,
        definition.name,
        f"({';'.join(right)})" if isinstance(right, tuple) else right,
    )
    call = f"{definition.result}<-" * bool(definition.result) + " ".join(filter(None, parts))
    return call, comment.strip() or above
