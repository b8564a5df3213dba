"""What F1 says of a word, as Markdown."""

import re

from interp import Session
from interp.help.tasks import Task
from interp.help.topics import Topic
from interp.syntax.lexer import is_name


def as_code(text: str) -> str:
    """Markdown that shows any text as it is."""
    fence = "`" * (max(map(len, re.findall("`+", text)), default=0) + 1)
    return f"{fence} {text} {fence}"


def escaped(text: str) -> str:
    return re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", text)


def example_block(example: str, manual: str) -> str:
    """With the result that the manual gives it, so that nothing need run."""
    opening = f"```eli\n      {example}\n"
    return opening + manual.partition(opening)[2].partition("```")[0] + "```"


def task_page(found: list[Task], manual: str) -> str:
    parts = []
    for task in found:
        parts += [f"## {escaped(task.title)}", example_block(task.line, manual)]
        parts += [escaped(task.elsewhere)] * bool(task.elsewhere)
    return "\n\n".join(parts)


def topic_page(found: list[Topic], manual: str) -> str:
    parts = []
    for topic in found:
        entry = topic.entry
        parts.append(f"## {escaped(entry.name)}")
        glyph = f" · in APL {as_code(entry.glyph)}" if entry.glyph else ""
        parts.append(f"{as_code(topic.usage)} · {topic.group}{glyph}")
        parts.append(escaped(entry.help))
        if entry.example:
            parts.append(example_block(entry.example, manual))
    return "\n\n".join(parts)


def user_name_page(session: Session, name: str) -> str:
    """About one of the user's functions or variables; empty if there is none of that name."""
    if not is_name(name):
        return ""
    if any(function.name == name for function in session.functions()):
        header, *body = session.source(name).split("\n")
        lines = [header, *(line.strip() for line in body if line.lstrip().startswith("//"))]
        listing = "\n".join(f" {line}" for line in lines)
        return f"## {escaped(name)}\n\nA function in this workspace.\n\n```\n{listing}\n```"
    for variable in session.variables():
        if variable.name == name:
            shape = (
                f"of shape {' '.join(map(str, variable.shape))}" if variable.shape else "a scalar"
            )
            about = f"A variable in this workspace: {variable.type}, {shape}."
            return f"## {escaped(name)}\n\n{about}\n\n```\n {variable.preview}\n```"
    return ""
