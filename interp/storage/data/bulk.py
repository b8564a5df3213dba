"""Loads a tidy text file with DuckDB.

It converts only columns whose every cell has a plain form, in which it cannot go wrong. All the
others come back as text, for `columns` to judge.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from interp.storage.data.choices import DecimalMark
from interp.storage.data.engine import Engine
from interp.storage.data.numbers import FLOAT_DIGITS, SURE_WHOLE
from interp.storage.data.reading import Cells, Stored, gaps_note
from interp.storage.data.records import BLANKS
from interp.values.kinds import DATE, DATETIME, FLOAT, INT, Array, DType

USUAL_PLACEHOLDERS = ("NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "None", "\\N", "-")
_GAPS = ("", *USUAL_PLACEHOLDERS)
USUAL_LINE = 1 << 21  # bytes; DuckDB sizes its buffers by the longest line


class Form(NamedTuple):
    """A plain way to write a value. In its SQL, `{0}` is the cell and `{1}` its conversion."""

    dtype: DType
    pattern: str
    conversion: str
    # A pattern costs more than the conversion. This cheaper test lets most cells pass without it,
    # and it passes none that DuckDB would convert otherwise than `columns` does.
    shortcut: str
    # Values lie below this in size. To spare a second column, the numbers from it upward stand for
    # an empty cell, then for each of `USUAL_PLACEHOLDERS`, and then for any other cell.
    bound: int
    mark: DecimalMark | None = None


def _decimal(mark: DecimalMark, point: str) -> Form:
    """Numbers that a float holds in full. See `numbers.is_rounded`."""
    digits = [rf"0(?:[{point}]0{{0,9}}[0-9]{{1,{FLOAT_DIGITS}}})?"] + [
        rf"[1-9][0-9]{{{more}}}(?:[{point}][0-9]{{1,{FLOAT_DIGITS - 1 - more}}})?"
        for more in range(13)
    ]
    shortcut = f"""strlen({{0}}) <= {FLOAT_DIGITS} + CASE
        WHEN {{0}} >= '1' AND {{0}} < ':' THEN 1
        WHEN starts_with({{0}}, '0{point}') OR {{0}} >= '-1' AND {{0}} < '-:' THEN 2
        WHEN starts_with({{0}}, '-0{point}') THEN 3
    END AND NOT contains({{0}}, '_')"""
    cell = "{0}"
    if mark == "comma":
        cell, shortcut = "replace({0}, ',', '.')", shortcut + " AND NOT contains({0}, '.')"
    pattern = rf"-?(?:{'|'.join(digits)})(?:[eE][-+]?[0-9][0-9]?)?"
    return Form(FLOAT, pattern, f"try_cast({cell} AS DOUBLE)", shortcut, int(SURE_WHOLE), mark)


_DAY = r"[1-9][0-9]{3}-[0-9]{2}-[0-9]{2}"
_STAMP = _DAY + r"%s(?:[01][0-9]|2[0-3]):[0-9]{2}:[0-9]{2}(?:\.[0-9]{1,3}0*)?Z?"
_MILLISECONDS = "epoch_ms(try_cast({0} AS TIMESTAMP))"
_SPELLED_AS = "starts_with({0}, '2') AND epoch_ms({1})::VARCHAR = "
_YEAR_10000 = 253_402_300_800_000
FORMS = (
    Form(INT, "-?(?:0|[1-9][0-9]*)", "try_cast({0} AS BIGINT)", "{1}::VARCHAR = {0}", 9 * 10**18),
    _decimal("point", "."),
    _decimal("comma", ","),
    Form(
        DATE,
        _DAY,
        "(try_cast({0} AS DATE) - DATE '1970-01-01')::INTEGER",
        "{0} >= '1' AND {0} LIKE '____-__-__'",
        10**9,
    ),
    Form(DATETIME, _STAMP % " ", _MILLISECONDS, _SPELLED_AS + "{0}", _YEAR_10000),
    Form(
        DATETIME,
        _STAMP % "[T ]",
        _MILLISECONDS,
        _SPELLED_AS + "replace({0}, 'T', ' ')",
        _YEAR_10000,
    ),
)


class Source(NamedTuple):
    """A file in UTF-8, with its header on the first line."""

    name: str
    separator: str
    longest_line: int = USUAL_LINE


class Plan(NamedTuple):
    """How to read one column: in the first of `forms` that fits every cell, else as text."""

    forms: list[Form]
    stored: Stored
    marks: set[DecimalMark]  # that its first cells prove


class Converted(NamedTuple):
    vector: Array
    note: str = ""


def load(duck: Engine, source: Source, plans: Sequence[Plan]) -> list[Cells | Converted]:
    """One pass over the file for all columns, and another for those that did not fit their form."""
    contents: dict[int, Cells | Converted] = {}
    for attempt in range(len(FORMS)):
        forms = {
            place: plan.forms[attempt] if attempt < len(plan.forms) else None
            for place, plan in enumerate(plans)
            if place not in contents
        }
        if not forms:
            break
        _stage(duck, source, len(plans), forms)
        for place, form in forms.items():
            if form is None:
                contents[place] = duck.cells(f"v{place}", plans[place].stored)
            elif (converted := _converted(duck, place, form)) is not None:
                contents[place] = converted
    return [contents[place] for place in range(len(plans))]


def _stage(duck: Engine, source: Source, width: int, forms: dict[int, Form | None]) -> None:
    """Make the table `staged`, whose column `v0` is from the file's first, and so on."""
    cells, values, fields = [f"c{place}" for place in range(width)], [], []
    gaps = ", ".join(f"'{word}'" for word in _GAPS)
    for place, form in forms.items():
        cell, value = cells[place], f"x{place}"
        values.append(f"{form.conversion.format(cell) if form else cell} AS {value}")
        if form:
            fits = f"{value} BETWEEN {-form.bound + 1} AND {form.bound - 1}"
            value = f"""CASE
                WHEN {fits} AND {form.shortcut.format(cell, value)} THEN {value}
                WHEN {cell} IS NULL THEN {form.bound}
                WHEN {fits} AND regexp_full_match({cell}, '{form.pattern}') THEN {value}
                ELSE {form.bound} + coalesce(list_position([{gaps}], {cell}) - 1, {len(_GAPS)})
            END"""
        fields.append(f"{value} AS v{place}")
    duck.run(
        f"""
        CREATE OR REPLACE TABLE staged AS SELECT {", ".join(fields)} FROM (
            SELECT *, {", ".join(values)} FROM read_csv(
                $1, delim = $2, max_line_size = $3, buffer_size = 2 * $3, header = true,
                columns = {{{", ".join(f"{cell}: 'VARCHAR'" for cell in cells)}}},
                quote = '"', escape = '"', allow_quoted_nulls = false, strict_mode = true,
                auto_detect = false, compression = 'none', hive_partitioning = false
            )
            WHERE CASE  -- the row is not empty, by the rule of `records`
                WHEN c0 >= '!' THEN true
                WHEN c0 = '' AND coalesce({", ".join([*cells[1:], "NULL"])}) IS NULL THEN true
                ELSE trim(concat({", ".join(cells)}), $4) <> ''
            END
        )
        """,
        [source.name, source.separator, source.longest_line, BLANKS],
    )


def _converted(duck: Engine, place: int, form: Form) -> Converted | None:
    """The column, if every cell had the form or was a gap, and the gaps cost no digit."""
    vector = duck.vector(f"v{place}", FLOAT if form.dtype == FLOAT else INT)
    rows = np.flatnonzero(vector >= form.bound)
    gaps = (vector[rows] - form.bound).astype(INT)
    if not rows.size:
        return Converted(vector.view(form.dtype))
    vector[rows] = 0
    if gaps.max() == len(_GAPS) or (form.dtype == INT and np.abs(vector).max() > 2**53):
        return None
    vector = vector.astype(FLOAT) if form.dtype == INT else vector.view(form.dtype)
    vector[rows] = np.nan if vector.dtype == FLOAT else "NaT"
    if not (words := np.flatnonzero(gaps)).size:
        return Converted(vector)
    return Converted(vector, gaps_note(len(words), _GAPS[gaps[words[0]]], rows[words[0]]))
