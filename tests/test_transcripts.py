"""Runs tests/transcripts/*.txt, and compares the output exactly.

`=== name` starts a case in a clear workspace. `>>> ` starts a typed line, and the lines up to the
next one are its output. `??? ` is a reply to a quad. `+++ name` starts a file in the workspace
folder, whose lines follow behind `+ `.
"""

import re

import pytest

from tests.support import ROOT

FOLDER = ROOT / "tests" / "transcripts"


def cases():
    for path in sorted(FOLDER.glob("*.txt")):
        _, *parts = re.split(r"^=== (.*)\n", path.read_text(encoding="utf-8"), flags=re.MULTILINE)
        for name, text in zip(parts[::2], parts[1::2], strict=True):
            yield pytest.param(text, id=f"{path.stem}: {name}")


def replay(eli, text):
    """The text of the case as it comes out now."""
    files, marker, rest = text.partition(">>> ")
    for name, lines in re.findall(r"^\+\+\+ (.*)\n((?:\+(?: .*)?\n)*)", files, re.MULTILINE):
        content = re.sub(r"^\+ ?", "", lines, flags=re.MULTILINE)
        (eli.folder / name).write_text(content, encoding="utf-8")
    result = files
    for step in re.finditer(r"^>>> ?(.*)\n((?:\?\?\? ?.*\n)*)", marker + rest, re.MULTILINE):
        output = eli(step[1], *(reply[4:] for reply in step[2].splitlines()))
        result += step[0] + (output + "\n" if eli.host.text else "")
    return result


@pytest.mark.parametrize("text", list(cases()))
def test_transcript(eli, text):
    assert ">>> " in text
    assert replay(eli, text).rstrip("\n") == text.rstrip("\n")
