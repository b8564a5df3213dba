"""Reads and writes NumPy's files of one array. None is ever unpickled."""

import warnings
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np

from interp.errors import EliError
from interp.tablefiles.arrow.leaves import Leaf
from interp.tablefiles.cells.column_types import Draft
from interp.tablefiles.cells.headers import column_names
from interp.tablefiles.reading import Cells, Column, Reading, polled
from interp.values import gaps
from interp.values.kinds import CHAR, COMPLEX, GAPPED, INT, OBJECT, SYMBOL, Array, DType
from interp.values.limits import reserve
from interp.values.model import Collection, Value, as_array, from_array, simplified
from interp.values.symbols import spellings_of, symbols

_CLOCK_UNITS = ("s", "ms", "us", "ns")


def read_npy(reading: Reading) -> Value | list[Column]:
    """An array, or the columns of one whose items are records."""
    try:
        with warnings.catch_warnings(action="ignore"):  # on a file from Python 2
            stored = np.load(reading.path, mmap_mode="r", allow_pickle=False)
    except (ValueError, EOFError) as error:
        if "object" in str(error).lower():
            raise reading.error(
                "it holds Python objects, and loading those could run code"
            ) from None
        raise reading.error("it starts as a NumPy file, but is cut short or damaged") from None
    stored = stored[: reading.limit] if stored.ndim else stored
    reserve(stored.shape, 8 + stored.itemsize)
    if titles := stored.dtype.names:
        if stored.ndim != 1:
            raise reading.error("its records do not form a vector")
        names = column_names(reading, titles)
        return [_column(reading, *pair, stored) for pair in zip(names, titles, strict=True)]
    content, notes = _content(reading, "c1", stored)
    reading.notes += notes
    if isinstance(content, Cells):
        content = Draft(reading, "c1", content).values(set(), set())[content.positions]
    return from_array(content.reshape(stored.shape))


def _column(reading: Reading, name: str, title: str, records: Array) -> Column:
    array = records[title]
    content, notes = _content(reading, name, array)
    counts = np.cumprod(array.shape)
    nesting = (np.arange(counts[at] + 1) * size for at, size in enumerate(array.shape[1:]))
    return Column(name, content, notes=notes, nesting=tuple(nesting))


def _content(reading: Reading, name: str, array: Array) -> tuple[Cells | Array, list[str]]:
    values = np.array(array, array.dtype.newbyteorder("="), order="C").ravel()
    leaf, kind = Leaf(reading, name, values, np.zeros(values.size, bool)), values.dtype.kind
    if kind in "biu":
        return leaf.integers(), leaf.notes
    if kind == "f":
        if values.itemsize > 8:
            leaf.notes.append("the numbers were rounded to 64-bit floats")
            leaf.values = values.clip(-np.finfo(float).max, np.finfo(float).max).astype(float)
        return leaf.floats(), leaf.notes
    if kind == "c" and np.isfinite(values).all():
        return values.astype(COMPLEX), []
    if kind in "SU":
        texts = np.strings.decode(values, errors="backslashreplace") if kind == "S" else values
        return symbols(polled(reading.env, texts.tolist())), []
    if kind not in "mM":
        raise reading.error(f"ELI has no values like its items, of the type {values.dtype}")
    unit, step = np.datetime_data(values.dtype)
    if step > 1 or unit not in (*_CLOCK_UNITS, *("DM" if kind == "M" else "")):
        unit = "ns" if unit in ("ps", "fs", "as") else "D" if unit in "YW" and kind == "M" else "s"
    leaf.values, leaf.missing = values.astype(f"{kind}8[{unit}]").view(INT), np.isnat(values)
    content = leaf.moments(unit) if kind == "M" else leaf.spans(unit)
    if isinstance(content, np.ndarray) and content.dtype.kind == "m":
        content = content.astype(values.dtype) if values.dtype in ("m8[m]", "m8[s]") else content
    return content, leaf.notes


def write_npy(value: Value, path: Path) -> None:
    array = None if isinstance(value, Collection) else as_array(simplified(value))
    if array is None or array.dtype == OBJECT or gaps.has_gaps(array):
        raise EliError("domain error", "a .npy file holds a simple array; write .parquet or .arrow")
    if array.dtype == SYMBOL:
        array = spellings_of(array).astype(str)
    with path.open("xb") as file:
        kinds: dict[DType, DType] = {CHAR: np.dtype("U1"), GAPPED: INT}
        # Given the file itself, NumPy writes past Python, and misses a failure in its last buffer.
        outlet: Any = SimpleNamespace(write=file.write)
        np.save(outlet, array.view(kinds.get(array.dtype, array.dtype)), allow_pickle=False)
