"""What F1 is about: the word at a cursor, and what there is to say of it."""

import re

from interp import Session
from interp.language import Topic, is_name, scan, topics, topics_on
from interp.tasks import Task

_COMMAND = re.compile(r"\s*(\)\s*[^\W\d]+)")
_PUNCTUATION = {"comment": "//", "symbols": "`", "underscore": "_", "}": "{"}


def word_at(line: str, column: int) -> str:
    """The symbol, name or command under the cursor, else the one just before it."""
    if (command := _COMMAND.match(line)) and column <= command.end():
        return "".join(command[1].split())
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
    return (under or before or [command[1] if command else ""])[-1]


def _is_glyph(word: str) -> bool:
    return len(word) == 1 and not word.isascii() and bool(topics_on(word))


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
