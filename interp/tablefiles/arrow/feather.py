"""Reads and writes Arrow's own files, which Feather files are too."""

import contextlib
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa

from interp.tablefiles import kinds_record
from interp.tablefiles.arrow.exporting import arrow_batches
from interp.tablefiles.arrow.importing import arrow_columns, checked, damage_as_error
from interp.tablefiles.list_columns import Nested
from interp.tablefiles.reading import Column, Reading, polled
from interp.values.context import Context
from interp.values.kinds import INT
from interp.values.limits import reserve

_MAGIC = b"ARROW1\0\0"
_FRAME_STARTS = (0x184D2204, 0xFD2FB528)  # of LZ4 and Zstandard
_MOST_BYTES = 1 << 40


def read_arrow(reading: Reading) -> list[Column]:
    size = reading.path.stat().st_size
    reserve((size,), 1)

    def told(batches: Iterator[Any]) -> Iterator[Any]:
        for batch in batches:
            reading.env.meter.advance(file.tell(), size)
            yield checked(batch)

    with reading.path.open("rb") as file, damage_as_error(reading, "Arrow"):
        is_stream = file.read(len(_MAGIC)) != _MAGIC
        file.seek(0 if is_stream else len(_MAGIC))
        _reserve_unpacked(reading.env, file)
        file.seek(0)
        reader = pa.ipc.open_stream(file) if is_stream else pa.ipc.open_file(file)
        batches = reader if is_stream else map(reader.get_batch, range(reader.num_record_batches))
        return arrow_columns(reading, reader.schema, told(batches))


def _reserve_unpacked(env: Context, file: BinaryIO) -> None:
    """pyarrow unpacks a batch whatever its size. Each packed buffer starts with its own."""
    total = 0
    with contextlib.suppress(pa.ArrowException, OSError):  # the reader will say what is wrong
        for message in polled(env, pa.ipc.MessageReader.open_stream(file)):
            body = message.body or b""
            words = np.frombuffer(body, INT, len(body) // 8)
            if words.size > 1 and words.item(1) & 0xFFFFFFFF in _FRAME_STARTS:
                sizes = words[:-1][np.isin(words[1:] & 0xFFFFFFFF, _FRAME_STARTS)]
                total += int(sizes[(sizes > 0) & (sizes < _MOST_BYTES)].sum())
                reserve((total,), 1)
            elif words.size > 1 and words[0] != -1:  # which is before a buffer left as it was
                return


def write_arrow(env: Context, table: dict[str, Nested], path: Path) -> None:
    record = kinds_record.record_of(list(table), (x.leaves.dtype for x in table.values()))
    batches = arrow_batches(env, table, {kinds_record.KEY: record})
    first = next(batches)
    with path.open("xb") as file, pa.ipc.new_file(file, first.schema) as writer:
        for batch in chain([first], batches):
            writer.write_batch(batch)
