"""Text to tokens. It never fails: what it cannot read becomes a token of kind "error"."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from interp.errors import Span
from interp.primitives.table import FUNCTIONS, OPERATORS

KEYWORDS = frozenset({"if", "else", "case", "for", "while", "break", "continue"})
# These are keywords where a brace follows, and names anywhere else.
SOFT_KEYWORDS = frozenset({"try", "catch"})

# The characters of APL that no function has as its glyph.
_APL = {
    **{"←": "<-", "→": "->", "¯": "_", "⎕": "[]", "⍞": "[)", "∇": "@.", "⍝": "//", "⋄": ";"},
    **{"¨": '"', "⌿": "/.", "⍀": "\\.", "∘": ".:", "⍵": "x", "⍺": "y", "∈": "?", "⍬": "(!0)"},
    "\N{MINUS SIGN}": "-",
}

# Accents, vowel signs and joiners, which `\w` leaves out though many scripts spell words with them.
MARKS = (
    "\u0300-\u036f\u0483-\u0487\u0591-\u05bd\u05bf\u05c1\u05c2\u05c4\u05c5\u05c7\u0610-\u061a"
    "\u064b-\u065f\u0670\u06d6-\u06dc\u0730-\u074a\u07a6-\u07b0\u0900-\u0963\u0981-\u09e3"
    "\u0a01-\u0ae3\u0b01-\u0bd7\u0c00-\u0df3\u0e31-\u0e3a\u0e47-\u0e4e\u0eb1-\u0ece\u0f71-\u0f84"
    "\u0f86-\u0fbc\u102b-\u103e\u1056-\u109d\u17b4-\u17d3\u200c\u200d\u3099\u309a"
)
NAME = rf"[^\W\d_][\w{MARKS}]*(?<!_)"
# A string that opens with a straight quote may hold curly ones.
STRING = r"'(?>(?:[^']+|'')*)'|[‘’'](?>(?:[^'‘’]+|['‘’]{2})*)['‘’]"
_BLANK = r"[^\S\n]"
_REAL = r"(?>_?\d+(?:\.\d+)?(?:[eE][_+-]?\d+)?)"
_CLOCK = r"\d\d:\d\d"
_DAY = r"\d{4}\.\d\d\.\d\d"
_LITERALS = {
    "datetime": rf"{_DAY}T{_CLOCK}(?::\d\d(?:\.\d{{1,3}})?)?|0nz",
    "date": rf"{_DAY}|0nd",
    "month": r"\d{4}\.\d\dm|0nm",
    "time": rf"{_CLOCK}:\d\d\.\d{{1,3}}|0nt",
    "second": rf"{_CLOCK}:\d\d|0nv",
    "minute": rf"{_CLOCK}(?!:\d\d(?!\d))|0nu",
    "number": rf"0nf?|(?!{_CLOCK}(?![\d.])|{_CLOCK}\.:){_REAL}(?:[jJ]{_REAL})?",
}
LITERAL_KINDS = frozenset({*_LITERALS, "string", "symbols"})
# Nand and nor depend on what stands to their left, so the parser joins them from two tokens.
JOINED = ("~^", "~&")
_GLYPHS = "|".join(
    r"\|\|(?!\.(?!:))" if spelling == "||" else re.escape(spelling)
    for spelling in sorted({*FUNCTIONS, *OPERATORS}, key=lambda text: (-len(text), text))
    if not spelling[0].isalpha() and spelling[0] != "[" and spelling not in JOINED
)
# In `=x the back-tick is the empty symbol, since no value could follow the symbol `=.
SYMBOL = rf"`(?:{STRING}|\w(?:[\w{MARKS}]|\.(?=\w))*|(?!:|//)(?><-|->|{_GLYPHS})(?![\w'(]))?"


def _repeated(pattern: str) -> str:
    """One or more, with any blanks between. Batches keep the matcher's stack small.

    This is not written `(?:...)++`, which Python mismatches before 3.11.5.
    """
    return rf"(?>(?>(?:{_BLANK}*{pattern}){{1,500}})+)"


def _run(item: str) -> str:
    """A vector constant is one token, so that a million numbers take one match."""
    one = rf"(?>{item})(?![^\W_]|\.(?!:|[^\W\d_]))"
    return _repeated(one)


def _groups(patterns: dict[str, str]) -> str:
    return "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in patterns.items())


_TOKEN = re.compile(
    _groups({"blank": r"\s+", "name": NAME, "comment": r"//.*"})
    + rf"|(?=[\d_])(?:{_groups({kind: _run(item) for kind, item in _LITERALS.items()})})|"
    + _groups(
        {
            "string": STRING,
            "system": rf"\[\]{NAME}",
            "punctuation": r"<-|->|\[\]|\[\)|@\.(?!:)|[()\[\]{};]",
            "glyph": rf"{_GLYPHS}|[“”]",
            "symbols": _repeated(SYMBOL),
            "attribute": rf"\.{NAME}",
            "underscore": r"_(?!\w)",
            "error": r"['‘’].*|_?[\d.][\w.:]*|.",
        }
    ),
    re.DOTALL,
)
_SHORT_LINE = 1000  # characters

# Lines that are not code, and words in text that may or may not be
_COMMAND = re.compile(r"\s*\)\s*(\S*)\s*")
_ARGUMENT = re.compile(r"""(//.*)|['‘’]((?:[^'‘’]|'')*)['‘’]|["“”]([^"“”]*)["“”]|(\S+)""")
_BLOCK_START = re.compile(rf"\s*&\s*({NAME})\s+[A-Za-z]\s+\d")
_BLOCK_FORM = re.compile(r"\s*([A-Za-z])((?:\s+\d{1,18})+)\s*(?://.*)?")
_IN_NAME = rf"[\w{MARKS}]"


class Token(NamedTuple):
    """`kind` is the text itself for punctuation and keywords."""

    kind: str
    text: str
    line: int
    start: int
    end: int

    @property
    def span(self) -> Span:
        return tuple.__new__(Span, self[2:])


def scan(text: str, line: int = 0) -> Iterator[Token]:
    """The tokens of one line, its comment included."""
    new = tuple.__new__  # which takes half as long as the class's own
    for match in _TOKEN.finditer(text):
        if (kind := match.lastgroup) == "blank":
            continue
        word = match[0]
        if kind == "punctuation" or word in KEYWORDS:
            kind = word
        elif word in ("“", "”"):
            word = '"'
        yield new(Token, (kind, word, line, match.start(), match.end()))


def code_tokens(text: str, line: int = 0) -> list[Token]:
    if not line and len(text) <= _SHORT_LINE:
        return list(_first_line(text))
    return [token for token in scan(text, line) if token.kind != "comment"]


@lru_cache(8)
def _first_line(text: str) -> list[Token]:
    """The reader, the compiler and a definition each ask for the line in hand."""
    return [token for token in scan(text) if token.kind != "comment"]


def is_continued(tokens: Sequence[Token]) -> bool:
    """Whether a line ends in the backslash that carries it on to the next."""
    return bool(tokens) and tokens[-1].text == "\\"


def tokenize(lines: Sequence[str]) -> list[Token]:
    """The tokens of several lines, with a "newline" after each line that is not continued."""
    tokens: list[Token] = []
    for number, text in enumerate(lines):
        found = code_tokens(text, number)
        if is_continued(found) and number < len(lines) - 1:
            tokens += found[:-1]
        else:
            end = found[-1].end if found else 0
            tokens += [*found, Token("newline", "", number, end, end)]
    return tokens


class CommandLine(NamedTuple):
    name: str  # with its parenthesis, in lower case
    span: Span  # of the name, without its parenthesis
    rest: int  # the column at which the arguments start
    words: list[Token]  # of kind "word", without their quotes, or "comment"


def scan_command(text: str) -> CommandLine | None:
    if not (found := _COMMAND.match(text)):
        return None
    words = [
        Token("comment", each[1], 0, *each.span())
        if each[1]
        else Token(
            "word", (each[2] or "").replace("''", "'") or each[3] or each[4] or "", 0, *each.span()
        )
        for each in _ARGUMENT.finditer(text, found.end())
    ]
    return CommandLine(")" + found[1].lower(), Span(0, *found.span(1)), found.end(), words)


def block_head(text: str) -> Token | None:
    """The name, if the line opens an `&` block."""
    found = _BLOCK_START.match(text)
    return Token("name", found[1], 0, *found.span(1)) if found else None


def block_form(text: str) -> tuple[str, list[int]] | None:
    """The type letter, and the rank and the lengths after it."""
    found = _BLOCK_FORM.fullmatch(text)
    return (found[1], list(map(int, found[2].split()))) if found else None


def symbols_in(token: Token) -> list[str]:
    """Each of a run of symbols, without its back-tick."""
    return [word[1:] for word in re.findall(SYMBOL, token.text)]


def is_plain_symbol(spelling: str) -> bool:
    return re.fullmatch(r"(?:\w+(?:\.\w+)*)?", spelling) is not None


def words_in(text: str) -> Iterator[Token]:
    """Whatever is spelled as a name, in quotes or out of them."""
    for found in re.finditer(rf"(?<!{_IN_NAME}){NAME}(?!{_IN_NAME})", text):
        yield Token("name", found[0], 0, *found.span())


def word_before(text: str) -> str:
    """The name or the system name, perhaps unfinished, that the text ends in."""
    found = re.search(rf"(?:\[\])?{_IN_NAME}*\Z", text[-200:])
    return found[0] if found else ""


def whole_word(text: str) -> str:
    """A pattern for a text that is not part of a longer name. Qt reads it as Python does."""
    before, after = (bool(re.match(_IN_NAME, end)) for end in (text[:1], text[-1:]))
    return f"(?<!{_IN_NAME})" * before + re.escape(text) + f"(?!{_IN_NAME})" * after


def is_name(text: str) -> bool:
    return re.fullmatch(NAME, text) is not None and text not in KEYWORDS


def spelling_for(glyph: str) -> str:
    """How ELI writes a character of APL; empty if it is none."""
    own = (s for s, p in FUNCTIONS.items() if any(f.entry.glyph == glyph for f in p.forms.values()))
    return _APL.get(glyph) or next(own, "")


def complaint(token: Token) -> str:
    """What is wrong with an error token."""
    if token.text[0] in "'‘’":
        return "this quote is never closed"
    if token.text[0] == "." or token.text[-1] == ".":
        return "a decimal point needs a digit on each side, as in 0.5"
    if token.text == "_":
        return "a name starts with a letter, and _ starts a negative number"
    if token.text[0].isdigit() or token.text[0] == "_":
        return f"{token.text} is not a number, a date or a time"
    spelling = spelling_for(token.text)
    hint = f"; ELI writes it {spelling}" if spelling else ""
    return f"the character {token.text!r} has no meaning here{hint}"
