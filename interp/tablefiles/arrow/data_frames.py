"""Tables to and from pandas, Polars and whatever else speaks Arrow's C stream."""

import sys
from collections import Counter
from pathlib import Path
from typing import Any

import pyarrow as pa

from interp.errors import EliError
from interp.tablefiles import kinds_record
from interp.tablefiles.arrow.exporting import ArrowTable, arrow_table
from interp.tablefiles.arrow.importing import arrow_columns
from interp.tablefiles.cells.table_types import typed_table
from interp.tablefiles.choices import Choices
from interp.tablefiles.reading import Reading
from interp.tablefiles.writing import writable
from interp.values.context import Context
from interp.values.model import Value

_SERIES = "series"  # the name of the one column that a series is read as


class _FrameReading(Reading):
    def error(self, message: str) -> EliError:
        return EliError("domain error", f"{self.name}: {message}")


def from_frame(env: Context, given: Any) -> tuple[Value, list[str]]:
    """A table, or a vector for a series; and notes on what ELI could not hold as it was."""
    reading = _FrameReading(env, Path(), Choices(), name=f"the {type(given).__name__}")
    is_series = hasattr(given, "to_frame")
    try:
        frame = given.to_frame(_SERIES) if is_series else given
        if (pandas := sys.modules.get("pandas")) and isinstance(frame, pandas.DataFrame):
            frame = _from_pandas(reading, frame.reset_index(drop=True) if is_series else frame)
        rows = _arrow_table(frame)
        is_series |= rows.column_names == [_SERIES] and not hasattr(frame, "columns")
        table = typed_table(reading, arrow_columns(reading, rows.schema, rows.to_batches()))
    except (TypeError, ValueError, OverflowError, OSError, pa.ArrowException) as error:
        reason = "; ".join(map(str, error.args))
        raise reading.error(f"it cannot be had as Arrow: {reason}") from None
    if reading.doubts:
        raise reading.error(_without_choices(reading.doubts[0]))
    # Notes on rows are for files, and a column's note may name a choice that only []read has.
    notes = [_without_choices(note) for note in reading.notes if "column" in note[:10]]
    return table.columns[0] if is_series and table.names == (_SERIES,) else table, notes


def _arrow_table(given: Any) -> ArrowTable:
    if not hasattr(given, "__arrow_c_stream__"):
        given = pa.chunked_array([pa.array(given)])
    try:
        return pa.RecordBatchReader.from_stream(given).read_all()
    except pa.ArrowInvalid as error:
        if "non-struct" not in str(error):
            raise
    return pa.table({_SERIES: pa.chunked_array(given)})


def _without_choices(note: str) -> str:
    return note.partition("; '")[0]


def _from_pandas(reading: Reading, frame: Any) -> Any:
    """Its index becomes the first columns, unless it is only the numbers of the rows."""
    index = frame.index
    only_counts = index.names == [None] and (index.dtype.kind in "iu" or not len(index))
    frame = frame.reset_index(drop=only_counts, allow_duplicates=True)
    titles = [" ".join(map(str, x)) if isinstance(x, tuple) else str(x) for x in frame.columns]
    if repeated := [title for title, count in Counter(titles).items() if count > 1]:
        raise reading.error(f"it has two columns named {repeated[0]}")
    frame.columns = titles
    if not titles:
        raise reading.error("it has no columns")
    return pa.Table.from_pandas(frame, preserve_index=False)


def to_frame(env: Context, value: Value) -> ArrowTable:
    """The columns that an Arrow file would get, sharing no memory with the value."""
    columns = {
        name: column._replace(leaves=column.leaves.copy())
        for name, column in writable.with_lists(env, value).items()
    }
    record = kinds_record.record_of(list(columns), (x.leaves.dtype for x in columns.values()))
    try:
        return arrow_table(env, columns, {kinds_record.KEY: record})
    except UnicodeError:
        raise EliError("domain error", "Arrow holds no text with half a surrogate pair") from None
