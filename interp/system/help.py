"""`)help`, and the topics that it and the window's help show. All come from the tables."""

import textwrap
from typing import NamedTuple

from interp.errors import INDENT, EliError, did_you_mean
from interp.primitives.table import FUNCTIONS, NOTATION, OPERATORS, Entry
from interp.runtime.commands import COMMANDS, command
from interp.runtime.workspace import Workspace

_WIDTH = 88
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


@command(")help [topic]", "Explains a symbol, a name or a command, or finds the line for a task.")
def show_help(ws: Workspace, word: str = "") -> None:
    ws.host.write("\n".join(_explained(ws, word) if word else _overview()) + "\n")


def _overview() -> list[str]:
    lines = ["Write )help and any of these, or a word such as reverse:"]
    for group in "function", "operator", "notation", "system", "command":
        spellings = " ".join(sorted({topic.spelling for topic in topics() if topic.group == group}))
        lines += textwrap.wrap(
            spellings,
            _WIDTH,
            initial_indent=group.ljust(10),
            subsequent_indent=" " * 10,
            break_on_hyphens=False,
        )
    return lines


def _explained(ws: Workspace, word: str) -> list[str]:
    if word in ws.names and (function := ws.names[word].function):
        header, *body = function.definition.text.split("\n")
        return [header, *(line for line in body if line.lstrip().startswith("//"))]
    from interp.tasks import tasks_for

    lines, known = [], topics_on(word)
    is_spelling = any(topic.spelling.lower() == word.lower() for topic in known)
    for task in [] if is_spelling or (known and len(word) == 1) else tasks_for(word):
        lines += [task.title + f"   ({task.elsewhere})" * bool(task.elsewhere), INDENT + task.line]
    if not (lines or known) and len(word.split()) > 1:
        known = [topic for topic in topics() if topic.entry.name == " ".join(word.lower().split())]
        if not known:
            return _explained(ws, word.split()[0])
    for topic in known:
        entry = topic.entry
        title = topic.usage if topic.group == "command" else f"{topic.usage}   {entry.name}"
        lines += [title + f"   (APL {entry.glyph})" * bool(entry.glyph)]
        lines += textwrap.wrap(entry.help, _WIDTH, initial_indent="  ", subsequent_indent="  ")
        lines += [INDENT + entry.example] * bool(entry.example)
    if not lines:
        hint = (
            did_you_mean(word, (t.entry.name for t in topics()), 0.6) or "; )help lists the topics"
        )
        raise EliError("value error", f"there is no help on {word}{hint}")
    return lines
