"""The manual's pages: reading them, searching them, and finding the input in an example."""

import contextlib
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from interp.errors import INDENT, EliError
from interp.syntax.reader import Reader

FENCE = re.compile(r"^```(\w*)[^\n]*\n(.*?)^``` *$", re.MULTILINE | re.DOTALL)
_HEADING = re.compile(r"#{1,6} +(.*)")
_LINK = re.compile(r"!?\[([^\]\[]*)\]\(([^)\s]+)\)")
_IMAGE = re.compile(r"!\[[^\]]*\]\(([^)\s:]+)\)")
_CARET = re.compile(r" +\^")
_SNIPPET = 160  # characters


class Section(NamedTuple):
    page: str
    heading: str
    text: str


class Page(NamedTuple):
    title: str
    markdown: str
    sections: tuple[Section, ...]
    images: dict[str, bytes]


def docs_folder() -> Path:
    """A wheel carries the manual inside the package, and a checkout beside it."""
    package = Path(__file__).parent.parent
    return package / "docs" if (package / "docs").is_dir() else package.parent / "docs"


def read_pages(folder: Path) -> dict[str, Page]:
    """By file name less `.md`, in the order in which the index lists them."""
    pages = {}
    for path in sorted(folder.glob("*.md")):
        with contextlib.suppress(OSError):
            if markdown := path.read_text("utf-8", "replace").strip():
                sections = tuple(_sections(path.stem, markdown))
                images = dict(_images(folder, markdown))
                pages[path.stem] = Page(sections[0].heading, markdown, sections, images)
    links = _LINK.findall(pages["index"].markdown) if "index" in pages else []
    order = ["index", *(target.partition(".md")[0] for _, target in links), *pages]
    return {name: pages[name] for name in order if name in pages}


def _images(folder: Path, markdown: str) -> Iterator[tuple[str, bytes]]:
    for name in _IMAGE.findall(markdown):
        with contextlib.suppress(OSError):
            yield name, (folder / name).read_bytes()


def _sections(page: str, markdown: str) -> Iterator[Section]:
    lines: list[str] = []
    heading, fenced = "", False
    for line in markdown.split("\n"):
        if line.startswith("```"):
            fenced = not fenced
        elif not fenced and (found := _HEADING.fullmatch(line)):
            if heading or lines:
                yield Section(page, heading or page, " ".join(lines))
            heading, lines = _plain(found[1]), []
        elif line.strip("|-: "):
            lines.append(line.strip() if fenced else _plain(line))
    yield Section(page, heading or page, " ".join(lines))


def _plain(line: str) -> str:
    """A line of Markdown less its marks."""
    parts = re.split(r"(`+) ?(.+?) ?\1(?!`)", line)
    del parts[1::3]
    parts[::2] = [re.sub(r"\*\*|\|", " ", _LINK.sub(r"\1", part)) for part in parts[::2]]
    return " ".join("".join(parts).replace("\\|", "|").split())


def anchor_of(heading: str) -> str:
    """As GitHub names it, so that one link serves in both places."""
    return re.sub(r"[^\w\- ]", "", heading.strip().lower()).replace(" ", "-")


def search(pages: dict[str, Page], query: str) -> list[tuple[Section, str]]:
    """The sections that hold every word, best first, each with the text around the first word."""
    words, scored = query.lower().split(), []
    for section in (section for page in pages.values() for section in page.sections):
        heading, text = section.heading.lower(), section.text.lower()
        if words and all(word in heading or word in text for word in words):
            score = sum(10 * (word in heading) + min(text.count(word), 5) for word in words)
            start = text.rfind(" ", 0, max(0, text.find(words[0]) - _SNIPPET // 4)) + 1
            snippet = "…" * (start > 0) + section.text[start : start + _SNIPPET]
            scored.append((score, section, snippet + "…" * (start + _SNIPPET < len(text))))
    return [(section, snippet) for _, section, snippet in sorted(scored, key=lambda s: -s[0])]


def typed_lines(example: str) -> list[bool]:
    """For each line, whether it is input. An error's report has indented lines too."""
    lines, reader, typed = example.splitlines(), Reader(), []
    for line, following in zip(lines, [*lines[1:], ""], strict=True):
        reported = _CARET.fullmatch(line) or _CARET.fullmatch(following)
        flush = line[len(INDENT) : len(INDENT) + 1].strip() or reader.open
        typed.append(bool(line.startswith(INDENT) and flush and not reported))
        if typed[-1]:
            with contextlib.suppress(EliError):
                reader.feed(line[len(INDENT) :])
    return typed


def input_of(example: str) -> list[str]:
    lines = zip(example.splitlines(), typed_lines(example), strict=True)
    return [line[len(INDENT) :] for line, typed in lines if typed]
