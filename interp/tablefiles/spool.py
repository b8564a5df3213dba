"""A column that is too long for memory, kept in a temporary file until its type is known."""

import io
import pickle
from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from typing import IO, NamedTuple

import numpy as np

from interp.tablefiles.reading import Cells, Converted, Reading
from interp.tablefiles.sources.joining import is_blank
from interp.values.packed import offsets_of
from interp.values.texts import Texts


class Piece(NamedTuple):
    """Some rows of a column: their texts, their values if they are plain, or both."""

    texts: Texts | None
    converted: Converted | None = None


@dataclass(slots=True)
class Spooled(Cells):
    """As `Cells`, it has one row at most, whose text tells only whether the column is empty."""

    rows: int = 0
    stretches: list[tuple[IO[bytes], int, int, int]] = field(default_factory=list)

    @classmethod
    def like(cls, cells: Cells) -> "Spooled":
        return cls([""], **{x.name: getattr(cells, x.name) for x in fields(Cells)[2:]})

    def add(
        self, reading: Reading, texts: Texts | None, converted: Converted | None = None
    ) -> None:
        import pyarrow as pa

        spool = reading.spool
        assert spool
        self.rows += len(converted.vector if converted else texts or ())
        self.positions = np.zeros(min(1, self.rows), np.int32)
        if texts.lengths.any() if texts else converted and not is_blank(converted.vector):
            self.texts = ["filled"]
        plain = pickle.dumps(((texts.joined(), texts.lengths) if texts else None, converted))
        start = spool.seek(0, io.SEEK_END)
        self.stretches.append((spool, start, spool.write(pa.compress(plain, "lz4")), len(plain)))

    def pieces(self) -> Iterator[Piece]:
        import pyarrow as pa

        for spool, start, size, plain_size in self.stretches:
            spool.seek(start)
            runs, converted = pickle.loads(pa.decompress(spool.read(size), plain_size, "lz4"))
            yield Piece(runs and Texts(runs[0], offsets_of(runs[1])[:-1], runs[1]), converted)


def texts_in(cells: Cells) -> Texts:
    return Texts.of(cells.texts).take(cells.positions)


def spooled(reading: Reading, cells: object) -> Spooled:
    """A short file comes whole, but there may be very many."""
    assert isinstance(cells, Cells)
    if isinstance(cells, Spooled):
        return cells
    column = Spooled.like(cells)
    if cells.positions.size:
        column.add(reading, texts_in(cells))
    return column
