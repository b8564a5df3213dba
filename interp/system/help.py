"""`)help`."""

import textwrap

from interp.errors import INDENT, EliError, did_you_mean
from interp.help.topics import topics, topics_on
from interp.runtime.workspace import Workspace
from interp.syntax.commands import command

_WIDTH = 88


@command(")help [topic]", "Explains a symbol, a name or a command, or finds the line for a task.")
def show_help(ws: Workspace, word: str = "") -> None:
    ws.host.write("\n".join(explained(ws, word) if word else _overview()) + "\n")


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


def explained(ws: Workspace, word: str) -> list[str]:
    if word in ws.names and (function := ws.names[word].function):
        header, *body = function.definition.text.split("\n")
        return [header, *(line for line in body if line.lstrip().startswith("//"))]
    from interp.help.tasks import tasks_for

    lines, known = [], topics_on(word)
    is_spelling = any(topic.spelling.lower() == word.lower() for topic in known)
    for task in [] if is_spelling or (known and len(word) == 1) else tasks_for(word):
        lines += [task.title + f"   ({task.elsewhere})" * bool(task.elsewhere), INDENT + task.line]
    if not (lines or known) and len(word.split()) > 1:
        known = [topic for topic in topics() if topic.entry.name == " ".join(word.lower().split())]
        if not known:
            return explained(ws, word.split()[0])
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
