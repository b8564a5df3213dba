"""Arrow's files and streams, as messages that nanoarrow can decode.

It reads and writes only streams, and knows no string views, in which Polars keeps all its text.
Nor does it unpack a compressed dictionary, as pandas writes one for categories. So the footer of a
file is handled here, and batches of those two sorts are written again in a plain form.
"""

import io
import re
import struct
from collections.abc import Iterator
from typing import Any, BinaryIO, NamedTuple

import nanoarrow
import numpy as np
from nanoarrow.c_array_stream import CArrayStream
from nanoarrow.ipc import InputStream, StreamWriter

from interp.tablefiles.arrow.flatbuffers import Field, Record, built
from interp.values.kinds import INT, Array
from interp.values.limits import reserve
from interp.values.texts import BYTE, Texts

MAGIC = b"ARROW1"
ZSTD = 1  # as a codec
DAMAGE = (ValueError, IndexError, struct.error, RuntimeError)
_MORE, _END = b"\xff\xff\xff\xff", b"\xff\xff\xff\xff\0\0\0\0"
_VERSION = 4
_SCHEMA, _DICTIONARY, _BATCH = 1, 2, 3
_PLAIN_FOR_VIEW = {23: 19, 24: 20}  # by type, of bytes and of text
_BUFFERS = {1: 0, 4: 3, 5: 3, 13: 1, 16: 1, 19: 3, 20: 3, 22: 0}  # by type; the others have two
_VIEW = -1  # in place of a number of buffers
_INLINE = 12  # bytes of a string that fit in its view
_MOST_ITEMS = 1 << 40
_ROWS_AT_ONCE = 1 << 16


class Message(NamedTuple):
    kind: int
    header: Field
    body: bytes = b""
    version: int = _VERSION

    def framed(self) -> bytes:
        head = built([self.version, self.kind, self.header, len(self.body)])
        return _MORE + struct.pack("<i", len(head)) + head + self.body


def _read(file: BinaryIO, size: int) -> bytes:
    start = file.tell()
    if not 0 <= size <= file.seek(0, io.SEEK_END) - start:
        raise ValueError("it ends too soon")
    reserve((size,), 3)
    file.seek(start)
    return file.read(size)


def _next_message(file: BinaryIO) -> Message | None:
    length = file.read(4)
    length = file.read(4) if length == _MORE else length
    if not length.strip(b"\0"):
        return None
    root = Record.root(bytearray(_read(file, struct.unpack("<i", length)[0])))
    body = _read(file, root.number(3, "q"))
    return Message(root.number(1, "B"), root.record(2), body, root.number(0, "h"))


def _messages(file: BinaryIO) -> Iterator[Message]:
    if file.read(len(MAGIC)) != MAGIC:
        file.seek(0)
        yield from iter(lambda: _next_message(file), None)
        return
    end = file.seek(-10, io.SEEK_END)
    length, magic = struct.unpack("<i6s", file.read())
    if magic != MAGIC or not 0 < length < end:
        raise ValueError("it ends too soon")
    file.seek(end - length)
    footer = Record.root(bytearray(file.read(length)))
    yield Message(_SCHEMA, footer.record(1), version=footer.number(0, "h"))
    for start in (*footer.longs(2, 3)[:, 0], *footer.longs(3, 3)[:, 0]):
        file.seek(start)
        if message := _next_message(file):
            yield message


def plain_stream(file: BinaryIO) -> Iterator[bytes]:
    """The messages of a file or a stream, with no views. Raises an error of `DAMAGE`."""
    layouts: dict[int | None, list[int]] = {}  # of the batches, and of each dictionary by its id
    unpacked = 0
    for message in _messages(file):
        header = message.header
        assert isinstance(header, Record)
        if message.kind == _SCHEMA:
            _require(header.records(2), 0, 1)
            layouts[None] = _layout(header.records(1), layouts)
            yield message.framed()
            continue
        is_dictionary = message.kind == _DICTIONARY
        batch = header.record(1) if is_dictionary else header
        layout = layouts.get(header.number(0, "q") if is_dictionary else None, [])
        _check_sizes(batch, len(message.body))
        if batch.place(3):
            starts = (start for start, length in batch.longs(2, 2).tolist() if length)
            unpacked += sum(max(0, struct.unpack_from("<q", message.body, x)[0]) for x in starts)
            reserve((unpacked,), 1)
        if _VIEW in layout or (is_dictionary and batch.place(3)):
            fields, body = _plain_batch(batch, message.body, layout)
            if is_dictionary:
                fields = [header.number(0, "q"), fields, header.number(2, "B")]
            message = message._replace(header=fields, body=body)
        yield message.framed()
    yield _END


def _require(records: list[Record], *fields: int) -> None:
    """Without them, nanoarrow would follow a null pointer."""
    if not all(record.place(field) for record in records for field in fields):
        raise ValueError("a part of its description is missing")


def _check_sizes(batch: Record, body: int) -> None:
    """nanoarrow checks them too, but its sums can overflow, and then it reads outside the file."""
    _require([batch], 1, 2)
    counts, places = np.append(batch.longs(1, 2), batch.number(0, "q")), batch.longs(2, 2)
    are_sane = all(((sizes >= 0) & (sizes < _MOST_ITEMS)).all() for sizes in (counts, places))
    if not are_sane or (places.sum(axis=1) > body).any():
        raise ValueError("a size is impossible")


def _layout(fields: list[Record], layouts: dict[int | None, list[int]]) -> list[int]:
    """How many buffers each array has, depth first. The schema's views become plain strings."""
    counts = []
    for field in fields:
        _require([field], 3)  # its type
        _require([field.record(4)] if field.place(4) else [], 1)  # that of its codes
        _require(field.records(6), 0, 1)  # the keys and values of its metadata
        kind = field.number(2, "B")
        own = [_VIEW if kind in _PLAIN_FOR_VIEW else _BUFFERS.get(kind, 2)]
        own += _layout(field.records(5), layouts)
        if kind in _PLAIN_FOR_VIEW:
            field.data[field.place(2)] = _PLAIN_FOR_VIEW[kind]
        if field.place(4):
            layouts[field.record(4).number(0, "q")], own = own, [2]
        counts += own
    return counts


def _plain_batch(batch: Record, body: bytes, layout: list[int]) -> tuple[list[Field], bytes]:
    old = [body[start : start + length] for start, length in batch.longs(2, 2).tolist()]
    if batch.place(3):
        old = [_decompressed(buffer, batch.record(3).number(0, "b")) for buffer in old]
    nodes, extras, new = batch.longs(1, 2), batch.longs(4, 1).ravel().tolist(), []
    for count, (rows, nulls) in zip(layout, nodes.tolist(), strict=True):
        taken = 2 + extras.pop(0) if count == _VIEW else count
        own, old = old[:taken], old[taken:]
        new += [own[0], *_strings(own, rows, nulls)] if count == _VIEW else own
    padded = [buffer + bytes(-len(buffer) % 8) for buffer in new]
    starts = np.cumsum([0, *map(len, padded)])[:-1]
    places = np.column_stack([starts, list(map(len, new))])
    return [batch.number(0, "q"), nodes, places], b"".join(padded)


def _strings(buffers: list[bytes], rows: int, nulls: int) -> tuple[bytes, bytes]:
    """The offsets and the bytes of the strings that an array of views has."""
    lengths, _, homes, offsets = np.frombuffer(buffers[1], "<i4", 4 * rows).reshape(rows, 4).T
    if nulls:
        lengths = lengths * np.unpackbits(np.frombuffer(buffers[0], BYTE), None, rows, "little")
    bases = np.cumsum(list(map(len, buffers[1:])))
    far = bases.take(homes, mode="clip") + offsets
    starts = np.where(lengths <= _INLINE, 16 * np.arange(rows) + 4, far)
    if (np.minimum(starts, lengths) < 0).any() or (starts + lengths > bases[-1]).any():
        raise ValueError("a string lies outside its buffer")
    reserve((int(lengths.sum()),), 3)
    texts = Texts(np.frombuffer(b"".join(buffers[1:]), BYTE), starts, lengths.astype(INT))
    data = b"".join(block.joined().tobytes() for block in texts.blocks(_ROWS_AT_ONCE))
    return np.append(0, np.cumsum(lengths, dtype=INT)).tobytes(), data


def _decompressed(buffer: bytes, codec: int) -> bytes:
    if not buffer or (size := struct.unpack_from("<q", buffer)[0]) <= 0:
        return buffer[8:] if buffer and size else b""
    return decompressed(buffer[8:], codec, size).tobytes()


def decompressed(packed: bytes, codec: int, most: int) -> Array:
    """The bytes, at `most` so many, by way of a batch with one column of them."""
    body = struct.pack("<q", most) + packed
    header: Field = [most, np.array([[most, 0]]), np.array([[0, 0], [0, len(body)]]), [codec]]
    field = nanoarrow.c_schema(nanoarrow.struct({"bytes": nanoarrow.uint8()}))
    batch = Message(_BATCH, header, body + bytes(-len(body) % 8)).framed()
    try:
        with decoded_stream(io.BytesIO(_schema_message(field) + batch)) as stream:
            return np.frombuffer(next(stream).child(0).view().buffer(1), BYTE)
    except RuntimeError as error:
        # It wants the exact size, which not every frame states, and tells it on finding another.
        if (found := re.search(r"but got (\d+) bytes", str(error))) and int(found[1]) < most:
            return (
                decompressed(packed, codec, int(found[1])) if int(found[1]) else np.zeros(0, BYTE)
            )
        raise


def decoded_stream(file: BinaryIO) -> Any:
    return nanoarrow.c_array_stream(InputStream.from_readable(file))


def stored_schema(message: bytes) -> Any:
    """The schema in a message that stands alone, as Parquet files keep one."""
    with decoded_stream(io.BytesIO(b"".join(plain_stream(io.BytesIO(message))))) as stream:
        return stream.get_schema()


def _schema_message(schema: Any) -> bytes:
    output = io.BytesIO()
    with StreamWriter.from_writable(output) as writer:
        writer.write_stream(CArrayStream.from_c_arrays([], schema))
        return output.getvalue()


def write_file(file: BinaryIO, schema: Any, batches: Iterator[Any]) -> None:
    """The file format: a stream, and then a footer that says where its batches are."""
    opening = _schema_message(schema)
    file.write(MAGIC + b"\0\0" + opening)
    blocks = []
    for batch in batches:
        output = io.BytesIO()
        with StreamWriter.from_writable(output) as writer:
            writer.write_array(batch, write_schema=False)
            message = output.getvalue()
        head = 8 + struct.unpack_from("<i", message, 4)[0]
        blocks.append((file.tell(), head, len(message) - head))
        file.write(message)
    described = Record.root(bytearray(opening[8:])).record(2)
    footer = built([_VERSION, described, np.zeros((0, 3)), np.reshape(blocks, (-1, 3))])
    file.write(_END + footer + struct.pack("<i", len(footer)) + MAGIC)
