"""Loads a tidy text file with DuckDB.

It converts only columns whose every cell has one of the plain `forms`. All the others come back as
text, for `column_types` to judge.
"""

import contextlib
import itertools
import operator
import re
from collections.abc import Generator, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from interp.tablefiles.arrow.engine import Batch, Engine, Refusal, engine
from interp.tablefiles.cells.growing_column import Extent
from interp.tablefiles.cells.text_column import TextColumn
from interp.tablefiles.delimited.forms import Form, FormColumn
from interp.tablefiles.delimited.records import BLANKS
from interp.tablefiles.reading import Cells, Converted, Reading
from interp.tablefiles.spool import Spooled
from interp.values.kinds import Array
from interp.values.limits import reserve
from interp.values.texts import Texts

# DuckDB makes a batch of as many bytes as a line may have. A small one saves memory, but each
# column of a batch has its price in time.
USUAL_LINE = 1_500_000
_BYTES_PER_COLUMN, _WIDEST_BATCH = 80_000, 5_000_000
_SPARE = 1.05
_FIRST, _MOST_MISFITS = 400, 3  # rows, and pieces


class Source(NamedTuple):
    """A file in UTF-8, with its header on the first line."""

    path: Path
    separator: str
    size: int  # in bytes
    longest_line: int = USUAL_LINE
    is_copy: bool = False  # made by us, so that its quotes are sure to be in order


class Plan(NamedTuple):
    """How to read one column: in the first of `forms` that fits every cell, else as text."""

    name: str
    forms: list[Form]
    like: Cells  # without texts


Content = Cells | Converted | Array  # the last is symbols


def load(reading: Reading, source: Source, plans: Sequence[Plan]) -> list[Content]:
    """One pass over the file for all columns, and another for those that did not fit their form."""
    contents: dict[int, Content] = {}
    attempt = 0
    with engine(reading.env) as duck:
        while len(contents) < len(plans):
            forms = {
                place: plan.forms[attempt] if attempt < len(plan.forms) else None
                for place, plan in enumerate(plans)
                if place not in contents
            }
            with contextlib.closing(_batches(duck, source, len(plans), forms)) as batches:
                one_pass = _spooling_pass if reading.spool else _one_pass
                contents |= one_pass(reading, source, plans, forms, batches)
            attempt += 1
    return [contents[place] for place in range(len(plans))]


def _as_text(reading: Reading, source: Source, plans: Sequence[Plan], place: int) -> Cells | Array:
    """One column again. DuckDB has been through the file, so it will not refuse it now."""
    forms: dict[int, Form | None] = {place: None}
    with (
        engine(reading.env) as duck,
        contextlib.closing(_batches(duck, source, len(plans), forms)) as batches,
    ):
        content = _one_pass(reading, source, plans, forms, batches)[place]
    assert not isinstance(content, Converted)
    return content


def _one_pass(
    reading: Reading,
    source: Source,
    plans: Sequence[Plan],
    forms: dict[int, Form | None],
    batches: Iterator[Batch],
) -> dict[int, Content]:
    batch = next(batches, None)
    expected = _expected_rows(source, batch) if batch and len(forms) == len(plans) else 0
    words: dict[int, TextColumn] = {}
    values: dict[int, FormColumn] = {}
    for place, form in forms.items():
        plan = plans[place]
        if form:
            values[place] = form.reader(form, plan.name, expected)
        else:
            words[place] = TextColumn(reading, plan.name, plan.like, Extent(expected))
    rows = checked = 0
    while batch and (words or values):
        rows += batch.rows
        if expected:
            reading.env.meter.advance(rows, expected / _SPARE)
        if rows > 1.2 * checked:
            reserve((checked := rows, len(forms)), 4 + 4 * len(values) // len(forms))
        for place, column in words.items():
            column.take(_checked_texts(source, batch, place, len(plans)))
        values = {
            place: column
            for place, column in values.items()
            if column.take(batch.texts[f"c{place}"], batch.numbers[f"v{place}"])
        }
        batch = next(batches, None)
    converted = {
        place: found._replace(recall=partial(_as_text, reading, source, plans, place))
        for place in values
        if (found := values[place].converted())
    }
    return {**converted, **{place: column.content() for place, column in words.items()}}


def _spooling_pass(
    reading: Reading,
    source: Source,
    plans: Sequence[Plan],
    forms: dict[int, Form | None],
    batches: Iterator[Batch],
) -> dict[int, Content]:
    """Each piece keeps its texts, so a column can bear a few that do not fit its form."""
    columns = {place: Spooled.like(plans[place].like) for place in forms}
    misfits, rows, expected = dict.fromkeys(forms, 0), 0, 0
    for batch in batches:
        # Python looks at each cell of the first piece.
        cuts = (
            [slice(_FIRST), slice(_FIRST, None)]
            if not rows and batch.rows > _FIRST
            else [slice(None)]
        )
        rows, expected = rows + batch.rows, expected or _expected_rows(source, batch)
        reading.env.meter.advance(rows, expected)
        for place, cut in itertools.product(columns, cuts):
            texts, converted = _checked_texts(source, batch, place, len(plans)).take(cut), None
            if form := forms[place]:
                values = form.reader(form, "", len(texts))
                converted = (
                    values.converted()
                    if values.take(texts, batch.numbers[f"v{place}"][cut])
                    else None
                )
                misfits[place] += converted is None
            columns[place].add(reading, texts, converted)
        if not (columns := {at: x for at, x in columns.items() if misfits[at] <= _MOST_MISFITS}):
            break
    return dict(columns)


def _checked_texts(source: Source, batch: Batch, place: int, width: int) -> Texts:
    if not source.is_copy and _has_padded_quotes(batch.texts[f"c{place}"]):
        raise Refusal("it has blanks before a quote")
    if not source.is_copy and _may_hold_rows(batch, place, width, source.separator):
        raise Refusal("a cell may hold whole rows")
    return batch.texts[f"c{place}"]


def _expected_rows(source: Source, first: Batch) -> int:
    """Rather too many than too few, since room that is never used costs nothing."""
    size = sum(int(texts.lengths.sum()) + first.rows for texts in first.texts.values())
    return int(_SPARE * source.size * first.rows / size)


def _has_padded_quotes(texts: Texts) -> bool:
    """DuckDB takes a quote that follows several blanks for text."""
    padded = texts.take(np.flatnonzero((texts.bytes_at(0) == ord(" ")) & (texts.lengths > 0)))
    return ord('"') in padded.joined() and any(x.lstrip(" ").startswith('"') for x in padded)


def _may_hold_rows(batch: Batch, place: int, width: int, separator: str) -> bool:
    """Whether `quotes` might find that the lines of some cell are rows. It errs on that side."""
    texts = batch.texts[f"c{place}"]
    data = texts.joined()
    if data.min(initial=255) > ord("\r"):
        return False
    breaks = np.flatnonzero((data == ord("\n")) | (data == ord("\r")))
    rows = np.unique(np.searchsorted(np.cumsum(texts.lengths), breaks, "right"))
    for cell in texts.take(rows):
        first, *middle, last = re.split("\r\n?|\n", cell)
        wanted = [(first, width - 1 - place), *((x, width - 1) for x in middle if x.strip())]
        if place == width - 1:  # else the line may go on into another such cell
            wanted.append((last, place))
        fits = operator.ge if '"' in cell else operator.eq
        if all(fits(line.count(separator), count) for line, count in wanted):
            return True
    return False


def _batches(
    duck: Engine, source: Source, width: int, forms: dict[int, Form | None]
) -> Generator[Batch, None, None]:
    """`c0` is the text of the file's first column and `v0` its conversion, and so on."""
    cells = [f"c{place}" for place in range(width)]
    fields = [cells[place] for place in forms] + [
        f"{form.conversion.format(cells[place])} AS v{place}"
        for place, form in forms.items()
        if form
    ]
    line = max(source.longest_line, min(width * _BYTES_PER_COLUMN, _WIDEST_BATCH))
    return duck.batches(
        f"""
        SELECT {", ".join(fields)} FROM read_csv(
            getvariable('name'), delim = getvariable('separator'), header = true,
            max_line_size = {line}, buffer_size = {2 * line},
            columns = {{{", ".join(f"{cell}: 'VARCHAR'" for cell in cells)}}},
            quote = '"', escape = '"', allow_quoted_nulls = false, strict_mode = true,
            auto_detect = false, compression = 'none', hive_partitioning = false
        )
        WHERE CASE  -- the row is not empty, by the rule of `records`
            WHEN c0 >= '!' THEN true
            WHEN c0 = '' AND coalesce({", ".join([*cells[1:], "NULL"])}) IS NULL THEN true
            ELSE trim(concat({", ".join(cells)}), getvariable('blanks')) <> ''
        END
        """,
        name=duck.name_for(source.path),
        separator=source.separator,
        blanks=BLANKS,
    )
