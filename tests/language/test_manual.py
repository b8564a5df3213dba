"""Runs every example in the manual.

An example is a block fenced as `eli`, with input indented six blanks and output flush left. The
examples of one page share a workspace.
"""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent.parent
EXAMPLE = re.compile(r"^```eli\n(.*?)^```", re.MULTILINE | re.DOTALL)
PAGES = [
    path
    for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    if EXAMPLE.search(path.read_text(encoding="utf-8"))
]


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_examples(eli, page):
    for block in EXAMPLE.findall(page.read_text(encoding="utf-8")):
        lines = re.sub(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d", "<time>", block).splitlines()
        while lines:
            typed = lines.pop(0)
            assert typed.startswith(" " * 6), f"nothing printed this line: {typed!r}"
            output = eli(typed[6:])
            printed = [line.rstrip() for line in output.split("\n")] if eli.host.text else []
            assert (typed, printed) == (typed, lines[: len(printed)])
            del lines[: len(printed)]
