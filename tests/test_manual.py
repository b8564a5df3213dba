"""Runs every example in the manual.

An example is a block fenced as `eli`, with input indented six blanks and output flush left. The
examples of one page share a workspace.
"""

import re
import runpy
import subprocess
import sys

import pytest

from tests.support import ROOT

EXAMPLE = re.compile(r"^```eli\n(.*?)^```", re.MULTILINE | re.DOTALL)
PAGES = [
    path
    for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    if EXAMPLE.search(path.read_text(encoding="utf-8"))
]


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_examples(eli, page):
    eli.host.interactive = page.name == "undo.md"
    for block in EXAMPLE.findall(page.read_text(encoding="utf-8")):
        lines = re.sub(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d", "<time>", block).splitlines()
        while lines:
            typed = lines.pop(0)
            assert typed.startswith(" " * 6), f"nothing printed this line: {typed!r}"
            output = eli(typed[6:])
            printed = [line.rstrip() for line in output.split("\n")] if eli.host.text else []
            assert (typed, printed) == (typed, lines[: len(printed)])
            del lines[: len(printed)]


@pytest.mark.parametrize("name", ["reference.md", "standard.md"])
def test_the_generated_pages_are_current(name):
    made = runpy.run_path(str(ROOT / "docs" / "make_reference.py"))["PAGES"][name]()
    assert (ROOT / "docs" / name).read_text(encoding="utf-8") == made, "run docs/make_reference.py"


@pytest.mark.parametrize("name", ["python.md", "architecture.md"])
def test_the_python_examples_run(name):
    text = (ROOT / "docs" / name).read_text(encoding="utf-8")
    (program,) = re.findall(r"^```python\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
    subprocess.run([sys.executable, "-c", program], cwd=ROOT, check=True)


def test_every_page_is_listed_and_every_link_leads_somewhere():
    pages = [ROOT / "README.md", *ROOT.glob("docs/*.md")]
    links = {
        (page.parent / link).resolve()
        for page in pages
        for link in re.findall(
            r"\]\(([\w./-]+\.\w+)(?:#[\w-]+)?\)", page.read_text(encoding="utf-8")
        )
    }
    assert [link for link in links if not link.exists()] == []
    assert {page.resolve() for page in pages[1:]} <= links
