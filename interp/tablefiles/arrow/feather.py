"""Reads and writes Arrow's own files, which Feather files are too."""

from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO

from interp.tablefiles import kinds_record
from interp.tablefiles.arrow import arrow_messages
from interp.tablefiles.arrow.exporting import arrow_batches
from interp.tablefiles.arrow.importing import arrow_columns
from interp.tablefiles.list_columns import Nested
from interp.tablefiles.reading import Column, Reading
from interp.values.context import Context


def read_arrow(reading: Reading) -> list[Column]:
    meter, plain = reading.env.meter, reading.scratch.new_path()
    size = reading.path.stat().st_size

    def batches(stream: Iterable[Any], file: BinaryIO) -> Iterator[Any]:
        for batch in stream:
            meter.advance(1 + 2 * file.tell() / plain.stat().st_size, 3)
            yield batch

    try:
        with reading.path.open("rb") as file, plain.open("wb") as copy, meter.part(0, 1, 3):
            for message in arrow_messages.plain_stream(file):
                reading.env.poll()
                meter.advance(file.tell(), size)
                copy.write(message)
    except arrow_messages.DAMAGE:
        raise reading.error("it starts as an Arrow file, but is cut short or damaged") from None
    try:
        with plain.open("rb") as file, arrow_messages.decoded_stream(file) as stream:
            return arrow_columns(reading, stream.get_schema(), batches(stream, file))
    except UnicodeDecodeError:
        raise reading.error("it is damaged: some of its text is not UTF-8") from None
    except RuntimeError as error:
        reason = str(error).partition("): ")[2] or error
        raise reading.error(f"ELI cannot read this Arrow file ({reason})") from None


def write_arrow(env: Context, table: dict[str, Nested], path: Path) -> None:
    record = kinds_record.record_of(list(table), (x.leaves.dtype for x in table.values()))
    batches = arrow_batches(env, table, {kinds_record.KEY: record})
    first = next(batches)
    with path.open("xb") as file:
        arrow_messages.write_file(file, first.schema, chain([first], batches))
