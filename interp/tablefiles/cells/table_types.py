"""Makes a table of a file's columns, and lets one column settle what another leaves open."""

import re
from collections.abc import Iterable, Sequence, Set

import numpy as np

from interp.errors import EliError, plural
from interp.tablefiles.cells.column_types import Draft
from interp.tablefiles.cells.numbers import is_integer, numeral
from interp.tablefiles.choices import DateOrder, DecimalMark
from interp.tablefiles.list_columns import nested
from interp.tablefiles.reading import (
    Cells,
    Column,
    Converted,
    Reading,
)
from interp.values import gaps
from interp.values.kinds import (
    FLOAT,
    GAPPED,
    INT,
    MAX_INT,
    MIN_INT,
    SYMBOL,
    TEMPORAL,
    Array,
    DType,
)
from interp.values.model import List, Value
from interp.values.symbols import spelling_of, symbols
from interp.values.tables import Table

TOTAL = re.compile(r"(?:grand )?totals?:?|sum|summe|gesamt", re.IGNORECASE)
_DATE_TITLE = re.compile(r"(?:^|_|(?<=[a-z])(?=D))(?i:date|day|datum)(?:_|$)")
_SERIAL_DAYS = 18_264, 54_789  # 1950 to 2050
GAP_WORDS = "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "\\N"
_GLANCE = 100  # rows, which mostly show that a column has fractions


def typed_table(reading: Reading, columns: Sequence[Column]) -> Table:
    for name in {*reading.choices.text, *reading.choices.number} - {"*"}:
        if name not in (names := [column.name for column in columns]):
            raise EliError(
                "domain error", f"there is no column {name}; there are {', '.join(names)}"
            )
    drafts = {
        column.name: Draft(reading, column.name, column.content, column.nesting)
        for column in columns
        if isinstance(column.content, Cells)
    }
    # One column that shows how the file writes its numbers or dates speaks for the others.
    marks: set[DecimalMark] = set().union(
        *(draft.marks for draft in drafts.values()),
        *(column.content.marks for column in columns if isinstance(column.content, Converted)),
    )
    orders: set[DateOrder] = set().union(*(draft.orders for draft in drafts.values()))
    values: dict[str, Value] = {}
    for column in columns:
        name, content = column.name, _checked(reading, column, marks)
        reading.notes += (f"column {name}: {note}" for note in column.notes)
        if isinstance(content, Cells):
            draft = drafts.pop(name, None) or Draft(reading, name, content)
            if column.unnamed and not any(draft.texts):
                continue
            content, own = draft.values(marks, orders)[content.positions], draft.marks
            _note_decimal_commas(reading, name, content, own)
        elif isinstance(content, Converted):
            reading.notes += (f"column {name}: {note}" for note in content.notes)
            _note_decimal_commas(reading, name, content.vector, content.marks)
            content = content.vector
        if isinstance(content, np.ndarray):
            content = _with_chosen_gaps(reading, content)
            _note_words_for_gaps(reading, column, content)
            values[name] = nested(reading.env, as_recorded(content, column.kind), column.nesting)
        else:
            values[name] = content
    if columns and not values:
        raise reading.error("it holds no table")
    vectors = {name: value for name, value in values.items() if isinstance(value, np.ndarray)}
    _note_totals(reading, list(vectors.values()))
    _note_serial_dates(reading, vectors)
    _note_merging_floats(reading, vectors)
    return Table(tuple(values), tuple(values.values()))


def _checked(
    reading: Reading, column: Column, marks: set[DecimalMark]
) -> Cells | Converted | Array | List:
    """Its content, as text again if the file does not bear out the mark that it was read with."""
    content = column.content
    if not (isinstance(content, Converted) and content.assumed and content.recall):
        return content
    if reading.separator == ";":
        is_sure = content.assumed == "comma" and marks == {"comma"}
    else:
        is_sure = content.assumed == "point" and marks != {"comma"}
    return content if is_sure or reading.choices.decimal else content.recall()


def _with_chosen_gaps(reading: Reading, vector: Array) -> Array:
    """With a missing value for each word or number of `missing:`, whichever reader made it."""
    words = reading.choices.missing
    if words and vector.dtype == SYMBOL:
        return np.where(np.isin(vector, symbols(words)), symbols([""]), vector)
    spellings = [found.point for word in words if (found := numeral(word)) and found.point]
    if spellings and vector.dtype == FLOAT:
        return np.where(np.isin(vector, list(map(float, spellings))), np.nan, vector)
    if spellings and vector.dtype in (INT, GAPPED):
        integers = [x for x in map(int, filter(is_integer, spellings)) if abs(x) <= MAX_INT]
        if (found_at := np.isin(gaps.bits(vector), integers)).any():
            return gaps.from_marked(np.where(found_at, gaps.GAP, gaps.bits(vector)))
    return vector


def _note_words_for_gaps(reading: Reading, column: Column, vector: Array) -> None:
    """Only where a file has no other way to say that a value is missing."""
    is_untyped = isinstance(column.content, Cells) and column.content.stored != "verbatim"
    if vector.dtype != SYMBOL or reading.choices.keeps_text(column.name):
        return
    if (reading.separator or is_untyped) and not reading.is_exact:
        found = vector[np.isin(vector, symbols(GAP_WORDS))]
        if found.size and not getattr(column.content, "origins", None):  # witnesses give no count
            note_gap_words(reading, column.name, map(spelling_of, np.unique(found)), found.size)


def note_gap_words(reading: Reading, name: str, found: Iterable[str], count: int) -> None:
    words = ",".join(sorted(found))
    reading.notes.append(
        f"column {name}: {words} stays text in {plural(count, 'cell')}; "
        f"'missing:{words}' reads it as missing"
    )


def _note_decimal_commas(
    reading: Reading, name: str, vector: Array, marks: Set[DecimalMark]
) -> None:
    """Where commas part the fields, `1,2` is as likely to be a list of answers."""
    is_guess = reading.separator == "," and not reading.choices.decimal
    if is_guess and marks == {"comma"} and vector.dtype == FLOAT:
        reading.notes.append(
            f"column {name}: its commas were read as decimal marks; 'text:{name}' keeps lists"
        )


def as_recorded(vector: Array, kind: DType | None) -> Array:
    """The kind that the column had when it was written, if that changes no value."""
    if kind is None or kind == vector.dtype or SYMBOL in (kind, vector.dtype):
        return vector
    if vector.dtype == FLOAT and np.isnan(vector).all() and (kind in TEMPORAL or not vector.size):
        return np.full(vector.shape, "NaT" if kind in TEMPORAL else 0, kind)
    if vector.dtype == GAPPED:
        is_exact = kind == FLOAT and np.abs(gaps.filled(vector)).max() <= 2**53
        return gaps.as_floats(vector) if is_exact else vector
    if kind.kind != vector.dtype.kind and (kind, vector.dtype) != (FLOAT, INT):
        return vector
    changed = vector.astype(kind)
    same = np.array_equal(changed.astype(vector.dtype), vector, equal_nan=True)
    return changed if same else vector


def _note_totals(reading: Reading, vectors: Sequence[Array]) -> None:
    for vector in vectors:
        if vector.dtype == SYMBOL and vector.size > 1:
            word = spelling_of(vector[-1])
            if TOTAL.fullmatch(word) and vector[-1] not in vector[:-1]:
                reading.notes.append(
                    f"the last row, '{word}', looks like totals; "
                    f"'skip:_{reading.footnotes + 1}' leaves it out"
                )
                return


def _note_serial_dates(reading: Reading, vectors: dict[str, Array]) -> None:
    for name, vector in vectors.items():
        if vector.dtype in (INT, FLOAT) and _DATE_TITLE.search(name):
            days = vector[~np.isnan(vector)]
            if days.size and _SERIAL_DAYS[0] <= days.min() <= days.max() <= _SERIAL_DAYS[1]:
                reading.notes.append(
                    f"column {name}: if these are a spreadsheet's dates, add them to 1899.12.30"
                )


def _note_merging_floats(reading: Reading, vectors: dict[str, Array]) -> None:
    """Some programs write a column of long ids as floats as soon as it has a gap."""
    for name, vector in vectors.items():
        if vector.dtype != FLOAT or _has_fractions(vector[:_GLANCE]):
            continue
        long = np.unique(vector[(vector >= gaps.LONG) & (vector < -float(MIN_INT))])
        if (np.diff(long) <= reading.env.ct * long[1:]).any() and not _has_fractions(vector):
            reading.notes.append(
                f"column {name}: these whole numbers are floats, so some that differ are equal "
                f"within []CT; 'text:{name}' keeps them apart"
            )


def _has_fractions(floats: Array) -> bool:
    return bool((np.floor(floats) < floats).any())
