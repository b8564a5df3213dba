"""Colours ELI text, with the interpreter's own lexer."""

import functools
import sys
from collections.abc import Mapping

from PySide6.QtGui import QSyntaxHighlighter, QTextCharFormat, QTextDocument

from eli_ide.widgets.appearance import Appearance
from eli_ide.widgets.code.positions import units

LONGEST_COLOURED = 2000  # characters of a line; the rest is left plain, so that typing stays quick
# A kind of token that is not here has the colour of its parent.
_COLOURS = {
    ("Comment",): "comment",
    ("Error",): "error",
    ("Keyword",): "keyword",
    ("Literal",): "number",
    ("Literal", "String"): "string",
    ("Literal", "String", "Symbol"): "symbol",
    ("Name", "Builtin"): "builtin",
    ("Operator",): "primitive",
    ("Operator", "Word"): "operator",
}


@functools.cache
def _colour_of(kind: tuple[str, ...]) -> str | None:
    return (_COLOURS.get(kind) or _colour_of(kind[:-1])) if kind else None


class Highlighter(QSyntaxHighlighter):
    def __init__(self, document: QTextDocument, appearance: Appearance) -> None:
        super().__init__(document)
        self.appearance = appearance
        self.names: Mapping[str, str] = {}  # the colour of each name that has one
        self.lines = range(sys.maxsize)  # those that are to be coloured
        self._styles: dict[tuple[str, bool], QTextCharFormat] = {}
        appearance.changed.connect(self._restyle)

    def _restyle(self) -> None:
        if any(
            style.foreground().color() != self.appearance.colour(colour)
            for (colour, _), style in self._styles.items()
        ):
            self._styles.clear()
            self.rehighlight()

    def highlightBlock(self, text: str) -> None:
        if self.currentBlock().blockNumber() in self.lines:
            self.colour_code(text)

    def colour_code(self, text: str, start: int = 0) -> None:
        code = text[start : start + LONGEST_COLOURED]
        if not code.strip():
            return
        from interp.analysis.highlighting import EliLexer  # Pygments is slow to import

        for at, kind, word in EliLexer().get_tokens_unprocessed(code):
            colour = self.names.get(word) if kind[0] == "Name" else None
            if colour := colour or _colour_of(kind):
                self.paint(text, start + at, start + at + len(word), colour)

    def paint(self, text: str, start: int, end: int, colour: str, *, link: bool = False) -> None:
        style = self._styles.get((colour, link))
        if style is None:
            style = self._styles[colour, link] = QTextCharFormat()
            style.setForeground(self.appearance.colour(colour))
            style.setFontUnderline(link)
        self.setFormat(units(text, start), units(text[start:end]), style)
