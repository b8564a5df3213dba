"""Writes reference.md from the table of primitives, standard.md and the end of recipes.md."""

import re
from pathlib import Path

from interp import Host, Session
from interp.errors import INDENT
from interp.help.tasks import HEADING, TASKS
from interp.help.topics import topics
from interp.storage.files import read_text
from interp.storage.folders import SHIPPED
from interp.syntax.definitions import read_definition
from interp.syntax.reader import Reader, UnitKind

FOLDER = Path(__file__).parent
GROUPS = {
    "function": "Functions",
    "operator": "Operators",
    "notation": "Notation and control",
    "system": "System names",
    "command": "Commands",
}


class Recorder(Host):
    text = ""

    def write(self, text):
        self.text += text


def code(text):
    return f"`` {text} ``" if "`" in text else f"`{text}`"


def cell(text):
    return text.replace("|", "\\|")


def prose(text):
    return re.sub(r"([\\*_<\[])", r"\\\1", text)


def reference():
    lines = [
        "# Reference",
        "",
        "`x` is the right argument, `y` the left, and `f` and `g` are functions. To see an",
        "entry at the prompt, type `)help` followed by a symbol or a word.",
    ]
    host = Recorder()
    session = Session(host)
    for group, title in GROUPS.items():
        lines += ["", f"## {title}"]
        chosen = sorted(
            (t for t in topics() if t.group == group),
            key=lambda t: (t.spelling.isalpha(), t.spelling),
        )
        if group == "command":
            lines += ["", "| Command | What it does |", "|---|---|"]
            lines += [f"| {cell(code(t.usage))} | {prose(t.entry.help)} |" for t in chosen]
            continue
        for topic in chosen:
            entry = topic.entry
            glyph = f" In APL, {code(entry.glyph)}." if entry.glyph else ""
            lines += ["", f"### {code(topic.usage)} {entry.name}", "", prose(entry.help) + glyph]
            if entry.example:
                lines += shown(session, host, entry.example)
    return "\n".join(lines) + "\n"


def shown(session, host, example):
    host.text = ""
    session.feed(example)
    output = [line.rstrip() for line in host.text.splitlines()]
    return ["", "```eli", INDENT + example, *output, "```"]


def recipes():
    written, heading, _ = (FOLDER / "recipes.md").read_text("utf-8").partition(f"\n## {HEADING}\n")
    lines = [
        written + heading,
        "`)help sort`, `)help square root` and `)help np.cumsum` show these lines at the prompt.",
    ]
    host = Recorder()
    session = Session(host)
    for task in TASKS:
        title = ", ".join(filter(None, [f"**{task.title.capitalize()}**", prose(task.words)]))
        named = ("NumPy", task.numpy), ("APL", task.apl), ("q", task.q)
        others = "".join(f" {language} {code(names)}." for language, names in named if names)
        lines += ["", f"{title}.{others}", *shown(session, host, task.line)[1:]]
    return "\n".join(lines) + "\n"


def standard():
    lines = [
        "# The standard script",
        "",
        "`)fcopy standard` defines these functions. They are written in ELI and work in either",
        "index origin. `x` is the right argument and `y` the left.",
        "",
        "A statistic is `0n` if its argument is empty or contains a missing value. To skip",
        "missing values, write `avg x less 0n`.",
    ]
    reader = Reader(script=True)
    for unit in filter(None, map(reader.feed, read_text(SHIPPED / "standard.esf").lines)):
        text = "\n".join(unit.lines)
        if unit.kind is UnitKind.FUNCTION or text.startswith("{"):
            definition = read_definition(text)
            usage = " ".join(filter(None, [definition.left, definition.name, definition.right]))
            comment = text.partition("// ")[2].partition("\n")[0].rstrip(".")
            lines.append(f"| `{usage}` | {prose(comment[0].lower() + comment[1:])} |")
        elif text.startswith("// ") and not text.endswith("."):
            lines += ["", f"## {text[3:]}", "", "| Function | Result |", "|---|---|"]
    return "\n".join(lines) + "\n"


PAGES = {"reference.md": reference, "standard.md": standard, "recipes.md": recipes}

if __name__ == "__main__":
    for name, make in PAGES.items():
        (FOLDER / name).write_text(make(), encoding="utf-8", newline="\n")
