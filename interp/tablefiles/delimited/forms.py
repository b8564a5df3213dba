"""The plain ways to write a number or a time, in which DuckDB converts a cell by the usual rules.

DuckDB takes more than it should: `007` and `1_000` for numbers, or `epoch` for a date. So it gives
each cell's text beside the value, and the texts are checked here, a batch at a time.

A check in SQL would cost more than the parsing, and a staged table would double the memory.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from interp.tablefiles.cells import numbers
from interp.tablefiles.cells.column_types import EARLY_MS
from interp.tablefiles.cells.dates import CUT_REMARK, OFFSET_REMARK, moment
from interp.tablefiles.cells.recognizing import is_placeholder
from interp.tablefiles.choices import DecimalMark
from interp.tablefiles.reading import Converted, excerpt, gaps_note, rounded_note, version_note
from interp.values import temporal
from interp.values.gaps import from_marked
from interp.values.growable import Growable
from interp.values.kinds import DATE, DATETIME, FLOAT, INT, MIN_INT, MINUTE, TIME, Array, DType
from interp.values.text_index import distinct_texts
from interp.values.texts import BYTE, WORD, Texts, decoded

_LONGEST = 64  # bytes of a cell in any form
_ZERO, _ONE, _NINE, _MINUS, _COMMA, _POINT = b"019-,."
# The part of a shape whose digits call for a remark, unless they are all 0.
_DIGITS_BEHIND = {CUT_REMARK: r"(?<=\.111)1+", OFFSET_REMARK: r"(?<=1[-+])11(?::?11)?$"}


class Form(NamedTuple):
    dtype: DType
    pattern: str  # it tells no digits apart, but for a leading zero
    conversion: str  # SQL, in which `{}` is the cell
    reader: "Callable[[Form, str, int], FormColumn]"
    mark: DecimalMark | None = None

    def fits(self, *texts: str) -> bool:
        return all(map(re.compile(self.pattern, re.ASCII).fullmatch, texts))


class FormColumn(ABC):
    """A column that is being read, for as long as each of its cells has the form or is a gap."""

    def __init__(self, form: Form, name: str, expected_rows: int) -> None:
        self.form, self.name = form, name
        self.values = Growable(FLOAT if form.dtype == FLOAT else INT, expected_rows)
        self.has_gaps = False
        self._placeholders, self._first_placeholder = 0, ("", 0)

    def take(self, texts: Texts, values: Array) -> bool:
        """Whether the next cells fit. A value is missing where DuckDB could make none."""
        if texts.lengths.max() > _LONGEST:
            return False
        odd = np.flatnonzero(self._odd(texts, values))
        if (words := odd[texts.lengths[odd] > 0]).size:
            if not all(map(is_placeholder, distinct_texts(texts.take(words))[0])):
                return False
            if not self._placeholders:
                self._first_placeholder = texts[words[0]], self.values.size + words[0]
            self._placeholders += words.size
        start = self.values.size
        self.values.extend(self._items(values))
        self.values.store[start + odd] = np.nan if values.dtype == FLOAT else MIN_INT
        self.has_gaps |= bool(odd.size)
        return True

    def converted(self) -> Converted | None:
        """The column, unless its values taken together do not fit."""
        vector = self._vector(self.values.finished())
        count = self._placeholders
        gaps = [gaps_note(count, *self._first_placeholder)] if count else []
        return None if vector is None else Converted(vector, [*gaps, *self._remarks()])

    @abstractmethod
    def _odd(self, texts: Texts, values: Array) -> Array:
        """Which cells do not have the form."""

    def _items(self, values: Array) -> Array:
        return values

    def _vector(self, values: Array) -> Array | None:
        return values

    def _remarks(self) -> list[str]:
        return []


def _misspelled(form: Form, texts: Texts, unsigned: Texts) -> Array:
    """Of the bytes from `,` or `-` to `9`, DuckDB makes a number only in a number's order."""
    data, low = texts.joined(), _COMMA if form.mark == "comma" else _MINUS
    foreign = data - low > _NINE - low
    if form.mark != "point":
        foreign |= data == _POINT
    odd = np.zeros(len(texts), bool)
    if foreign.any():
        places = np.flatnonzero(foreign) + texts.starts[0]
        odd[np.searchsorted(texts.starts, places, "right") - 1] = True
        rows = np.flatnonzero(odd)
        shapes, positions = _distinct_shapes(texts.take(rows))
        odd[rows] = ~np.array([form.fits(shape) for shape in shapes])[positions]
    if (zeros := (unsigned.bytes_at(0) == _ZERO) & (unsigned.lengths > 1)).any():
        odd |= zeros & (unsigned.bytes_at(1) - _ZERO < 10)
    if form.mark == "comma":
        odd |= texts.last_bytes() == _COMMA
    return odd


def _unsigned(texts: Texts) -> Texts:
    signs = (texts.bytes_at(0) == _MINUS) & (texts.lengths > 0)
    return Texts(texts.data, texts.starts + signs, texts.lengths - signs) if signs.any() else texts


class _Integers(FormColumn):
    def _odd(self, texts: Texts, values: Array) -> Array:
        return np.asarray(_misspelled(self.form, texts, _unsigned(texts)) | (values == MIN_INT))

    def _vector(self, values: Array) -> Array | None:
        return from_marked(values) if self.has_gaps else values


class _Floats(FormColumn):
    _first_rounded = _first_version = ""
    _has_mark = _proves_mark = _has_tenths = False

    def converted(self) -> Converted | None:
        column, mark = super().converted(), self.form.mark
        if column is None or mark is None or not self._has_mark:
            return column
        column = column._replace(has_tenths=self._has_tenths, has_version=bool(self._first_version))
        if self._proves_mark:
            return column._replace(marks=frozenset({mark}))
        return column._replace(assumed=mark)

    def _odd(self, texts: Texts, values: Array) -> Array:
        unsigned = _unsigned(texts)
        odd: Array = _misspelled(self.form, texts, unsigned) | np.isnan(values)
        large = np.flatnonzero((np.abs(values) >= numbers.SURE_WHOLE) & ~odd)
        spellings = (text.replace(",", ".") for text in texts.take(large))
        odd[large] = list(map(numbers.is_spoiled, spellings, values[large].tolist()))
        if not self._first_rounded and (rows := _rounded(unsigned, odd)).size:
            row = self.values.size + rows[0]
            self._first_rounded = f"{excerpt(texts[rows[0]])} in row {row + 1}"
        if not self._proves_mark:
            self._weigh_marks(unsigned, odd)
        if self.form.mark == "point":
            self._look_for_versions(texts, odd)
        return odd

    def _weigh_marks(self, unsigned: Texts, odd: Array) -> None:
        """Any cell of the column may be the one that cannot hold a group of thousands."""
        shapes, positions = _distinct_shapes(unsigned)
        marked = np.array(["." in shape or "," in shape for shape in shapes])[positions] & ~odd
        proofs = np.array([bool(numbers.proven_marks([numbers.numeral(x)])) for x in shapes])
        self._has_mark |= bool(marked.any())
        sure = proofs[positions] | (unsigned.bytes_at(0) == _ZERO)
        self._proves_mark = bool(np.any(marked & sure))

    def _look_for_versions(self, texts: Texts, odd: Array) -> None:
        """By the rule of `numbers.is_version`."""
        if not self._has_tenths:
            tenths = (_from_end(texts, 2) == _POINT) & (texts.lengths > 1)
            self._has_tenths = bool(np.any(tenths & ~odd))
        if not self._first_version:
            rows = np.flatnonzero(texts.last_bytes() == _ZERO)
            some = texts.take(rows)
            fits = (_from_end(some, 3) == _POINT) & (_from_end(some, 2) - _ONE < 9)
            if (rows := rows[fits & (some.lengths > 2) & ~odd[rows]]).size:
                row = self.values.size + rows[0]
                self._first_version = f"{excerpt(texts[rows[0]])} in row {row + 1}"

    def _remarks(self) -> list[str]:
        remarks = [rounded_note(self._first_rounded, self.name)] if self._first_rounded else []
        if self._first_version and self._has_tenths:
            remarks.append(version_note(self._first_version, self.name))
        return remarks


def _from_end(texts: Texts, back: int) -> Array:
    return Texts(texts.data, texts.starts + texts.lengths - back, texts.lengths).bytes_at(0)


def _rounded(unsigned: Texts, odd: Array) -> Array:
    """The places of the numbers for which `numbers.is_rounded` holds."""
    # So many digits come with a decimal mark or an exponent, or are too many for any float.
    most = numbers.FLOAT_DIGITS + 1
    if unsigned.lengths.max() <= most:
        return np.zeros(0, INT)
    zeros = (unsigned.bytes_at(0) == _ZERO).view(np.int8)
    zeros += zeros & (unsigned.bytes_at(2) == _ZERO)
    if not (rows := np.flatnonzero((unsigned.lengths > most + zeros) & ~odd)).size:
        return rows
    digits = unsigned.take(rows).fixed()
    for letter in b"e", b"E":
        digits = np.strings.partition(digits, letter)[0]
    digits = np.strings.strip(digits, b"0.,")
    return rows[np.strings.str_len(digits) - ~np.strings.isdigit(digits) > numbers.FLOAT_DIGITS]


class _Moments(FormColumn):
    def __init__(self, form: Form, name: str, expected_rows: int) -> None:
        super().__init__(form, name, expected_rows)
        self._kind = MINUTE if form.dtype == TIME else form.dtype
        self._remarked: set[str] = set()
        self._has_minutes = self._has_race = False

    def _odd(self, texts: Texts, values: Array) -> Array:
        shapes, positions = _distinct_shapes(texts)
        found = [moment(shape) if self.form.fits(shape) else None for shape in shapes]
        self._kind = np.result_type(self._kind, *(each.kind for each in found if each))
        for remark in {r for each in found if each for r in each.remarks} - self._remarked:
            matches = (re.search(_DIGITS_BEHIND[remark], shape) for shape in shapes)
            starts, ends = np.array([match.span() if match else (0, 0) for match in matches]).T
            digits = Texts(texts.data, texts.starts + starts[positions], (ends - starts)[positions])
            if np.any(digits.fixed().view(BYTE) - _ONE < 9):
                self._remarked.add(remark)
        if self.form.dtype == TIME:
            self._has_minutes |= any(each.kind == MINUTE for each in found if each)
            if not self._has_race:
                long = np.array([bool(each and each.kind != MINUTE) for each in found])[positions]
                early = (values < 1000 * EARLY_MS) | (texts.bytes_at(1) == ord(":"))
                self._has_race = bool(np.any(long & early))
        return np.asarray(np.array([not each for each in found])[positions] | (values == MIN_INT))

    def _items(self, values: Array) -> Array:
        return values if self._kind == DATE else values // 1000  # from microseconds

    def _vector(self, values: Array) -> Array | None:
        if self._has_minutes and self._has_race:
            return None  # the minutes may be seconds
        vector = values.view(self.form.dtype).astype(self._kind, copy=False)
        return vector if temporal.in_range(vector) else None

    def _remarks(self) -> list[str]:
        return sorted(self._remarked)


def _distinct_shapes(texts: Texts) -> tuple[list[str], Array]:
    """The texts with a 1 for every digit, each once, and each text's position among those.

    Most often there is one shape, or one for each length, and then nothing needs to be hashed.
    """
    data, lengths = texts.joined(), texts.lengths
    data = data - (data - _ONE) * (data - _ZERO < 10)
    width, filled = lengths.max(), lengths > 0
    is_even = data.size == width * np.count_nonzero(filled)
    if is_even and np.array_equal(data[width:], data[: data.size - width]):
        return ["", decoded(data[:width])], filled.view(np.int8)
    shapes, examples = Texts(data, np.cumsum(lengths) - lengths, lengths), np.full(width + 1, -1)
    examples[lengths] = np.arange(len(texts))
    positions, examples = (np.cumsum(examples >= 0) - 1)[lengths], examples[examples >= 0]
    rows = shapes.fixed()
    if np.array_equal(rows.view(WORD), rows[examples].take(positions).view(WORD)):
        return list(shapes.take(examples)), positions
    return distinct_texts(shapes)


_WHOLE, _EXPONENT = r"-?(?:0|[1-9]\d*)", r"(?:[eE][-+]?\d{1,3})?"
_DAY, _SECONDS = r"\d{4}-\d\d-\d\d", r":\d\d(?:\.\d+)?"
FORMS = (
    Form(INT, _WHOLE, "try_cast({} AS BIGINT)", _Integers),
    Form(FLOAT, rf"{_WHOLE}(?:\.\d*)?{_EXPONENT}", "try_cast({} AS DOUBLE)", _Floats, "point"),
    Form(
        FLOAT,
        rf"{_WHOLE}(?:,\d+)?{_EXPONENT}",
        "try_cast(replace({}, ',', '.') AS DOUBLE)",
        _Floats,
        "comma",
    ),
    Form(DATE, _DAY, "try_cast({} AS DATE)", _Moments),
    Form(TIME, rf"\d\d?:\d\d(?:{_SECONDS})?", "try_cast({} AS TIME)", _Moments),
    Form(DATETIME, rf"{_DAY}[T ]\d\d:\d\d(?:{_SECONDS}Z?)?", "try_cast({} AS TIMESTAMP)", _Moments),
    Form(
        DATETIME,
        rf"{_DAY}[T ]\d\d:\d\d{_SECONDS}(?:Z|[-+]\d\d(?::?\d\d)?)",
        "try_cast({} AS TIMESTAMPTZ)",
        _Moments,
    ),
)
