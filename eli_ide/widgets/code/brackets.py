"""Finds the partner of the bracket at the cursor. Those in strings and comments do not count."""

from collections.abc import Iterator
from itertools import islice

from PySide6.QtGui import QTextBlock, QTextCursor

from eli_ide.widgets.code.highlighter import LONGEST_COLOURED
from eli_ide.widgets.code.positions import column_of, select
from interp.syntax.lexer import Token, scan

_PARTNERS = {"(": ")", "[": "]", "{": "}", ")": "(", "]": "[", "}": "{"}
_FARTHEST = 300  # lines


def _brackets(block: QTextBlock) -> list[Token]:
    return [token for token in scan(block.text()[:LONGEST_COLOURED]) if token.kind in _PARTNERS]


def _blocks_from(block: QTextBlock, forward: bool) -> Iterator[QTextBlock]:
    while block.isValid():
        yield block
        block = block.next() if forward else block.previous()


def bracket_pair(cursor: QTextCursor, *, across_lines: bool) -> list[QTextCursor]:
    """Selections of the bracket beside the cursor and of its partner; none if either is lacking."""
    home, column = cursor.block(), column_of(cursor)
    if not _PARTNERS.keys() & set(home.text()[max(column - 1, 0) : column + 1]):
        return []
    first = next((token for token in _brackets(home) if column in (token.end, token.start)), None)
    if first is None:
        return []
    forward, depth = first.kind in "([{", 0
    reach = _FARTHEST if across_lines and first.kind in "{}" else 1
    for block in islice(_blocks_from(home, forward), reach):
        tokens = _brackets(block)[:: 1 if forward else -1]
        for token in tokens[tokens.index(first) :] if block == home else tokens:
            depth += (token.kind == first.kind) - (token.kind == _PARTNERS[first.kind])
            if depth == 0:
                return [select(home, first.start, first.end), select(block, token.start, token.end)]
    return []
