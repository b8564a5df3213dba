"""Saves a changed text so that the lines that have not changed keep their very bytes."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from interp.errors import EliError
from interp.storage.files import Text, atomic, decode_text, write_text

_LINE = re.compile(r"([^\r\n]*)(\r\n?|\n|\Z)")
_END_OF_FILE = "\x1a"


def differences(old: Sequence[str], new: Sequence[str]) -> Iterator[tuple[range, range]]:
    """The runs of old lines that give way, each with the new lines that take its place."""
    start, end, shorter = 0, 0, min(len(old), len(new))
    while start < shorter and old[start] == new[start]:
        start += 1
    while end < shorter - start and old[-1 - end] == new[-1 - end]:
        end += 1
    a, b = old[start : len(old) - end], new[start : len(new) - end]
    import difflib

    for kind, i1, i2, j1, j2 in difflib.SequenceMatcher(None, a, b).get_opcodes():
        if kind != "equal":
            yield range(start + i1, start + i2), range(start + j1, start + j2)


def rewrite_text(path: Path, text: Text) -> None:
    """As `write_text`, but mixed line ends, stray bytes and a closing Ctrl+Z are kept."""
    errors = "surrogateescape" if text.encoding == "utf-8" else "strict"
    try:
        data = path.read_bytes()
        old = decode_text(data, path)
        raw = data[len(old.mark) :].decode(text.encoding, errors)
    except (OSError, EliError, UnicodeError):
        old = None
    if old is None or old[1:] != text[1:] or raw == old.text.replace("\n", old.newline):
        write_text(path, text)
        return
    before, after = old.text.split("\n"), text.text.split("\n")
    lines = _LINE.findall(raw.removesuffix(_END_OF_FILE))[: len(before)]
    for gone, come in reversed(list(differences(before, after))):
        ends = [
            end for _, end in lines[gone.start : gone.stop] or lines[max(gone.start - 1, 0) :][:1]
        ]
        lines[gone.start : gone.stop] = [
            (after[number], ends[min(at, len(ends) - 1)]) for at, number in enumerate(come)
        ]
    pieces = [""]
    for line, end in lines[:-1]:
        piece = line + (end or text.newline)
        pieces.append(
            "\r" if piece == "\n" and pieces[-1].endswith("\r") else piece
        )  # not one CRLF
    whole = "".join(pieces) + lines[-1][0]
    whole += _END_OF_FILE * raw.endswith(_END_OF_FILE)
    with atomic(path) as file:
        file.write(text.mark + whole.encode(text.encoding, errors))
