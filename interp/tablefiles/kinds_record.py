"""The kinds of a table's columns, recorded in a file whose own types cannot tell them all apart.

The record is its version, a checksum of the names, and each kind's letter from `&` blocks. Once
someone has changed the columns, the checksum differs and the record is ignored.
"""

import zlib
from collections.abc import Iterable, Sequence

from interp.values.kinds import KINDS, DType

KEY = "ELI kinds"
_VERSION = 1
_BY_LETTER = {kind.letter: dtype for dtype, kind in KINDS.items() if kind.letter in "BIESMDZUVT"}


def _stamp(names: Sequence[str]) -> str:
    return f"{_VERSION} {zlib.crc32(ascii(list(names)).encode()):08x} "


def record_of(names: Sequence[str], kinds: Iterable[DType]) -> str:
    return _stamp(names) + "".join(KINDS[kind].letter for kind in kinds)


def recorded_kinds(record: str, names: Sequence[str]) -> list[DType | None]:
    letters = record.removeprefix(_stamp(names))
    if letters == record or len(letters) != len(names):
        return [None] * len(names)
    return [_BY_LETTER.get(letter) for letter in letters]
