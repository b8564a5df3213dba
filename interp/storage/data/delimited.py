"""Reads CSV and its kin.

DuckDB reads a tidy file as it stands, and any other from a tidy copy. It converts only columns
whose every cell has a plain form, in which it cannot go wrong. `columns` judges all the others.
"""

import contextlib
import csv
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from interp.errors import plural
from interp.storage.data.choices import DecimalMark
from interp.storage.data.columns import trimmed
from interp.storage.data.engine import Engine, Refusal, engine
from interp.storage.data.layout import Layout, Row, column_names, find_layout
from interp.storage.data.numbers import FLOAT_DIGITS, numeral, proven_marks
from interp.storage.data.reading import Cells, Column, Reading, Stored, excerpt
from interp.storage.data.records import BLANKS, ROW_OF_GAPS, quoted_titles, read_rows
from interp.storage.files import file_encoding
from interp.values.kinds import DATE, DATETIME, FLOAT, INT, Array, DType
from interp.values.limits import reserve

_USUAL_LINE = 1 << 21  # bytes; DuckDB sizes its buffers by the longest line


class Form(NamedTuple):
    """A plain way to write a value, and the SQL that converts the text `{}`."""

    dtype: DType
    pattern: str
    conversion: str
    mark: DecimalMark | None = None


def _decimal(point: str) -> str:
    """Numbers that a float holds in full. See `numbers.is_spoiled` and `numbers.is_rounded`."""
    forms = [rf"0(?:{point}0{{0,9}}[0-9]{{1,{FLOAT_DIGITS}}})?"] + [
        rf"[1-9][0-9]{{{more}}}(?:{point}[0-9]{{1,{FLOAT_DIGITS - 1 - more}}})?"
        for more in range(13)
    ]
    return rf"-?(?:{'|'.join(forms)})(?:[eE][-+]?[0-9][0-9]?)?"


_DAY = r"[1-9][0-9]{3}-[0-9]{2}-[0-9]{2}"
_CLOCK = r"(?:[01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](?:\.[0-9]{1,3})?"
_FORMS = (
    Form(INT, r"-?(?:0|[1-9][0-9]{0,17})", "{}::BIGINT"),
    Form(FLOAT, _decimal(r"\."), "{}::DOUBLE", "point"),
    Form(FLOAT, _decimal(","), "replace({}, ',', '.')::DOUBLE", "comma"),
    Form(DATE, _DAY, "(try_cast({} AS DATE) - DATE '1970-01-01')::INTEGER"),
    Form(DATETIME, f"{_DAY}[T ]{_CLOCK}", "epoch_ms(try_cast({} AS TIMESTAMP))"),
)


class Source(NamedTuple):
    """A file in UTF-8, with its header on the first line."""

    name: str
    separator: str
    longest_line: int = _USUAL_LINE


class Plan(NamedTuple):
    """How to read one column: in the first of `forms` that fits every cell, else as text."""

    forms: list[Form]
    stored: Stored
    marks: set[DecimalMark]  # that its first cells prove


def read_delimited(reading: Reading) -> list[Column]:
    encoding, mark = file_encoding(reading.path, reading.env.poll)
    if reading.choices.encoding and not mark:
        encoding = reading.choices.encoding
    reading.note_encoding(encoding)
    with contextlib.closing(read_rows(reading, encoding, mark)) as rows:
        layout = find_layout(reading, rows)
        names = column_names(reading, layout.titles)
        plans = _plans(reading, layout, names)
        contents: Sequence[Cells | Array]
        if reading.limit is not None:
            grid = [row.cells for row in _even_rows(reading, layout)]
            contents = [
                Cells.of(reading.env, [row[i] for row in grid], plan.stored)
                for i, plan in enumerate(plans)
            ]
        else:
            _reserve_table(reading, layout)
            contents = _read_body(reading, layout, plans, encoding)
    for content, plan in zip(contents, plans, strict=True):
        if isinstance(content, Cells):
            content.guarded = True
        else:
            reading.marks |= plan.marks
    unnamed = (not trimmed(title) for title in layout.titles)
    return list(map(Column, names, contents, unnamed))


def _plans(reading: Reading, layout: Layout, names: Sequence[str]) -> list[Plan]:
    choices, width = reading.choices, len(names)
    marked = quoted_titles(layout.header, reading.separator) if layout.header else [False] * width
    rows = [row for row in layout.head if len(row.cells) == width]
    samples = [{row.cells[i] for row in rows} - {""} for i in range(width)]
    proofs = [proven_marks(map(numeral, sample)) for sample in samples]
    usual = {"point"} if reading.separator == "," else set()
    plans = []
    for name, sample, proven, is_marked in zip(names, samples, proofs, marked, strict=True):
        verbatim = is_marked and all('"' in row.source for row in rows)
        marks = {choices.decimal} if choices.decimal else proven or usual.union(*proofs)
        forms = [
            form
            for form in _FORMS
            if (form.mark is None or marks == {form.mark})
            and all(re.fullmatch(form.pattern, cell) for cell in sample)
        ]
        is_text = verbatim or not sample or name in choices.text or "*" in choices.text
        plans.append(Plan([] if is_text else forms, "verbatim" if verbatim else "untyped", proven))
    return plans


def _reserve_table(reading: Reading, layout: Layout) -> None:
    """Refuse at once a file that is far too large, going by the length of its first rows."""
    if layout.head:
        length = sum(len(row.source) for row in layout.head) / len(layout.head)
        reserve((int(reading.path.stat().st_size / length), len(layout.titles)), 4)


def _read_body(
    reading: Reading, layout: Layout, plans: Sequence[Plan], encoding: str
) -> list[Cells | Array]:
    with engine(reading.env) as duck:
        if encoding == "utf-8" and _looks_tidy(reading, layout):
            with contextlib.suppress(Refusal):
                source = Source(duck.name_for(reading.path), reading.separator)
                contents = _load(duck, source, plans)
                if not any(map(_has_padded_quotes, contents)):
                    return contents
        try:
            return _load(duck, _tidy_copy(duck, reading, layout), plans)
        except Refusal as refusal:
            raise reading.error(str(refusal)) from None


def _looks_tidy(reading: Reading, layout: Layout) -> bool:
    header, padded = layout.header, reading.separator + " "
    return (
        header is not None
        and header.line == 1
        and not reading.choices.skip
        and reading.separator != " "
        and all(
            row.source.count(padded) == "".join(row.cells).count(padded)
            for row in (header, *layout.head)
        )
    )


def _has_padded_quotes(content: Cells | Array) -> bool:
    """DuckDB takes a quote that follows several blanks for text."""
    return isinstance(content, Cells) and any(
        text.lstrip(" ").startswith('"') for text in content.texts if text.startswith(" ")
    )


def _even_rows(reading: Reading, layout: Layout) -> Iterator[Row]:
    """The body. A row may differ from the header's length only by cells that have no purpose."""
    width = len(layout.titles)
    named = max((i + 1 for i, title in enumerate(layout.titles) if title.strip()), default=width)
    for row in layout.body:
        if len(row.cells) != width:
            if len(row.cells) < named or "".join(row.cells[width:]).strip(BLANKS):
                others = "the header has" if layout.header else "the others have"
                raise reading.error(
                    f"line {row.line} has {plural(len(row.cells), 'field')}, but {others} {width}: "
                    f"{excerpt(row.source)}; mend it, or leave it out with 'skip:{row.line}'"
                )
            row = row._replace(cells=[*row.cells, *[""] * width][:width])
        yield row


def _tidy_copy(duck: Engine, reading: Reading, layout: Layout) -> Source:
    path, longest = duck.scratch / "tidy.csv", _USUAL_LINE
    gaps = ROW_OF_GAPS + "," * (len(layout.titles) - 1) + "\r\n"
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(range(len(layout.titles)))
        for row in _even_rows(reading, layout):
            length = writer.writerow(row.cells) if any(row.cells) else file.write(gaps)
            longest = max(longest, 4 * length)
    return Source(duck.scratch_name(path), ",", longest_line=longest)


def _load(duck: Engine, source: Source, plans: Sequence[Plan]) -> list[Cells | Array]:
    """One pass over the file for all columns, and another for those that did not fit their form."""
    contents: dict[int, Cells | Array] = {}
    for attempt in range(len(_FORMS)):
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
                contents[place] = duck.cells(f"v{place}", "staged", plans[place].stored)
            elif (vector := _converted(duck, place, form)) is not None:
                contents[place] = vector
    return [contents[place] for place in range(len(plans))]


def _stage(duck: Engine, source: Source, width: int, forms: dict[int, Form | None]) -> None:
    """Make the table `staged`: each value `v`, and for a converted one whether it had text, `t`."""
    fields = [
        f"c{i} AS v{i}"
        if form is None
        else f"CASE WHEN regexp_full_match(c{i}, '{form.pattern}') "
        f"THEN {form.conversion.format(f'c{i}')} END AS v{i}, coalesce(c{i} <> '', false) AS t{i}"
        for i, form in forms.items()
    ]
    cells = [f"c{i}" for i in range(width)]
    others = f"coalesce({', '.join(cells[1:])}, NULL)" if width > 1 else "NULL"
    duck.run(
        f"""
        CREATE OR REPLACE TABLE staged AS SELECT {", ".join(fields)}
        FROM read_csv(
            $1, delim = $2, header = true, max_line_size = $3, auto_detect = false,
            columns = {{{", ".join(f"{cell}: 'VARCHAR'" for cell in cells)}}},
            quote = '"', escape = '"', allow_quoted_nulls = false, strict_mode = true,
            compression = 'none', hive_partitioning = false
        )
        WHERE CASE
            WHEN c0 BETWEEN '!' AND '~' THEN true
            WHEN c0 = '' AND {others} IS NULL THEN true
            ELSE trim(concat({", ".join(cells)}), $4) <> ''
        END
        """,
        [source.name, source.separator, source.longest_line, BLANKS],
    )


def _converted(duck: Engine, place: int, form: Form) -> Array | None:
    """The column, if every cell had the form, and gaps among integers cost no digit."""
    value = f"v{place}"
    strays, gaps, largest = duck.run(
        f"SELECT count(*) FILTER (t{place}) - count({value}), count(*) - count({value}), "
        f"{f'max(abs({value}))' if form.dtype == INT else 0} FROM staged"
    )
    has_gaps = form.dtype == INT and gaps[0]
    if strays[0] or (has_gaps and largest[0] > 2**53):
        return None
    return duck.vector(value, "staged", FLOAT if has_gaps else form.dtype)
