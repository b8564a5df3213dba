"""Each meaning of a symbol, a name or a command. All come from the tables."""

from typing import NamedTuple

from interp.primitives.table import FUNCTIONS, NOTATION, OPERATORS, Entry
from interp.syntax.commands import COMMANDS

# The symbols in the order that a symbol bar shows them. What is not here follows.
_ORDER = (
    "+ - * % | _. ~. ?. = ~= < <= > >= ~ ^ & ~^ ~& *. %. @ |. , ,. ^. !. / /. \\ \\. : # ! ? >. &. "
    "<. $ $. #. || +."
)


class Topic(NamedTuple):
    """One meaning of a symbol, a name or a command."""

    spelling: str
    group: str  # "function", "operator", "notation", "system" or "command"
    usage: str
    entry: Entry


def topics() -> list[Topic]:
    found = []
    for spelling in dict.fromkeys([*_ORDER.split(), *FUNCTIONS]):
        primitive = FUNCTIONS[spelling]
        word = f" {spelling} " if spelling[-1].isalpha() else spelling
        for valence, form in sorted(primitive.forms.items()):
            usage = ("y" * (valence == 2) + word + "x" * (valence > 0)).strip()
            found.append(
                Topic(spelling, "system" if spelling[0] == "[" else "function", usage, form.entry)
            )
    for spelling, operator in OPERATORS.items():
        word = f" {spelling} " if spelling.isalpha() else spelling
        usage = operator.operands.replace("f_f", "f_g").replace("_", word).strip()
        found.append(Topic(spelling, "operator", usage, operator.entry))
    for spelling, entry in NOTATION.items():
        found.append(
            Topic(spelling, "system" if spelling[2:].isupper() else "notation", spelling, entry)
        )
    for name, each in sorted(COMMANDS.items()):
        usage = f"{name} {each.arguments}".rstrip()
        found.append(Topic(name, "command", usage, Entry(name[1:], "", each.help, "")))
    return found


def topics_on(word: str) -> list[Topic]:
    """The meanings of a spelling; failing that, what has that name or that APL glyph."""
    key, everything = word.lower(), topics()
    return [
        t for t in everything if t.spelling.lower() in (key, key.removeprefix("[]") or key)
    ] or [
        t
        for t in everything
        if key in (t.spelling[2:].lower(), t.entry.glyph.lower(), *t.entry.name.split())
    ]
