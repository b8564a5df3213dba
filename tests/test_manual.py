"""Runs every example in the manual.

An example is a block fenced as `eli`, with input indented six blanks and output flush left. The
examples of one page share a workspace.
"""

import re
import runpy
import subprocess
import sys

import pytest

from interp.help.manual import FENCE, anchor_of
from tests.support import ROOT

EXAMPLE = re.compile(r"^```eli\n(.*?)^```", re.MULTILINE | re.DOTALL)
MANUAL = sorted(ROOT.glob("docs/*.md"))
PAGES = [
    path
    for path in [ROOT / "README.md", *MANUAL]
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


@pytest.mark.parametrize("name", ["reference.md", "standard.md", "recipes.md"])
def test_the_generated_pages_are_current(name):
    made = runpy.run_path(str(ROOT / "docs" / "make_reference.py"))["PAGES"][name]()
    assert (ROOT / "docs" / name).read_text(encoding="utf-8") == made, "run docs/make_reference.py"


@pytest.mark.parametrize("name", ["python.md", "architecture.md"])
def test_the_python_examples_run(name):
    text = (ROOT / "docs" / name).read_text(encoding="utf-8")
    (program,) = re.findall(r"^```python\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
    subprocess.run([sys.executable, "-c", program], cwd=ROOT, check=True)


def links_of(page):
    prose = FENCE.sub("", page.read_text(encoding="utf-8"))
    return [
        ((page.parent / (file or page.name)).resolve(), anchor)
        for file, anchor in re.findall(r"\]\((?=[\w.#])([\w./-]*)(?:#([\w-]+))?\)", prose)
    ]


def test_every_link_leads_somewhere():
    for page in [ROOT / "README.md", ROOT / "benchmarks" / "README.md", *MANUAL]:
        for target, anchor in links_of(page):
            assert target.exists(), page
            assert page not in MANUAL or target.parent == page.parent, "the window has only docs"
            if anchor:
                prose = FENCE.sub("", target.read_text(encoding="utf-8"))
                assert anchor in map(anchor_of, re.findall(r"^#+ (.*)", prose, re.MULTILINE)), page


@pytest.mark.parametrize("contents", ["README.md", "docs/index.md"])
def test_every_page_is_listed(contents):
    listed = {target for target, _ in links_of(ROOT / contents)}
    assert set(MANUAL) - listed <= {ROOT / contents}
