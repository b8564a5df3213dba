"""Reads CSV and its kin: DuckDB takes a long file as it stands if it is tidy, else as a copy."""

import contextlib
import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import filterfalse, takewhile

from interp.errors import plural
from interp.storage.files import file_encoding
from interp.tablefiles.arrow.engine import Refusal
from interp.tablefiles.arrow.library import HAS_PYARROW
from interp.tablefiles.cells.headers import Layout, column_names, find_layout
from interp.tablefiles.cells.numbers import may_be_codes, numeral, proven_marks
from interp.tablefiles.cells.recognizing import is_data, is_placeholder, trimmed
from interp.tablefiles.cells.rows import Row, footnote_count
from interp.tablefiles.choices import FIXED
from interp.tablefiles.delimited.bulk import USUAL_LINE, Content, Plan, Source, load
from interp.tablefiles.delimited.forms import FORMS
from interp.tablefiles.delimited.records import BLANKS, ROW_OF_GAPS, quoted_titles, read_rows
from interp.tablefiles.reading import Cells, Column, Reading, excerpt
from interp.values.kinds import FLOAT, INT, TIME
from interp.values.limits import reserve

# DuckDB skips a header unchecked, so an odd quote there would swallow rows.
_PLAIN_TITLE = re.compile(r'[^"]*|"[^"]*"')
_TAIL_BYTES = 1 << 16
FEW_ROWS = 2000  # with fewer, Python has read a column before DuckDB has planned how to


def read_delimited(reading: Reading) -> list[Column]:
    # DuckDB checks that a file is UTF-8 as it reads, so a tidy one needs no pass to detect that.
    encoding, mark = _encoding(reading, whole=False)
    if reading.limit is not None:
        return _read(reading, encoding, mark, _in_python)
    if encoding == "utf-8":
        told = len(reading.notes)
        with contextlib.suppress(Refusal):
            return _read(reading, encoding, mark, _as_it_stands)
        del reading.notes[told:]
        reading.separator = ""
    try:
        return _read(reading, *_encoding(reading, whole=True), _however_saved)
    except Refusal as refusal:
        raise reading.error(str(refusal)) from None


def _encoding(reading: Reading, *, whole: bool) -> tuple[str, bytes]:
    encoding, mark = file_encoding(reading.path, reading.env.poll, whole=whole)
    return encoding if mark else reading.choices.encoding or encoding, mark


def _read(
    reading: Reading,
    encoding: str,
    mark: bytes,
    read_body: Callable[[Reading, Layout, Sequence[Plan]], Sequence[Content]],
) -> list[Column]:
    reading.note_encoding(encoding)
    with contextlib.closing(read_rows(reading, encoding, mark)) as rows:
        layout = find_layout(reading, rows)
        plans = _plans(reading, layout, column_names(reading, layout.titles))
        contents = read_body(reading, layout, plans)
    return [
        Column(plan.name, content, unnamed=not trimmed(title))
        for title, plan, content in zip(layout.titles, plans, contents, strict=True)
    ]


def _plans(reading: Reading, layout: Layout, names: Sequence[str]) -> list[Plan]:
    choices, width = reading.choices, len(names)
    marked = quoted_titles(layout.header, reading.separator) if layout.header else [False] * width
    rows = [row for row in layout.head if len(row.cells) == width]
    samples = [
        set(filterfalse(is_placeholder, {row.cells[place] for row in rows} - {""}))
        for place in range(width)
    ]
    numerals = [list(takewhile(bool, map(numeral, sample))) for sample in samples]
    proofs = [
        proven_marks(found) if len(found) == len(sample) else set()
        for found, sample in zip(numerals, samples, strict=True)
    ]
    elsewhere = set().union(*proofs) or (set() if reading.separator == ";" else {"point"})
    is_quoted = _is_all_quoted(reading, layout)
    plans = []
    for place, (name, sample, proven) in enumerate(zip(names, samples, proofs, strict=True)):
        verbatim = marked[place] and all('"' in row.source for row in rows if row.cells[place])
        marks = {choices.decimal} if choices.decimal else proven or elsewhere
        forms = [
            form
            for form in FORMS
            if (form.mark is None or marks == {form.mark})
            and form.fits(*sample)
            and (form.dtype in (INT, FLOAT) or not any(map(form.fits, choices.missing)))
            and (form.dtype != TIME or choices.times != "ms")
        ]
        is_text = verbatim or not sample or choices.keeps_text(name) or may_be_codes(sample)
        like = Cells(
            stored="verbatim" if verbatim else "untyped", guarded=True, may_be_text=is_quoted
        )
        plans.append(Plan(name, [] if is_text else forms, like))
    return plans


def _is_all_quoted(reading: Reading, layout: Layout) -> bool:
    """As `[]write` leaves a table whose every column is symbols that look like something else."""
    header = layout.header
    return (
        header is not None
        and header.source == reading.separator.join(f'"{x}"' for x in header.cells) + "\n"
        and all(row.source.count('"') >= 2 * sum(map(bool, row.cells)) for row in layout.head)
    )


def _is_long(reading: Reading, layout: Layout) -> bool:
    """Going by the length of its first rows. A file that is far too large is refused at once."""
    length = sum(len(row.source) for row in layout.head)
    rows = length and reading.path.stat().st_size * len(layout.head) // length
    reserve((0 if reading.spool else rows, len(layout.titles)), 4)
    return rows >= FEW_ROWS and HAS_PYARROW


def _in_python(reading: Reading, layout: Layout, plans: Sequence[Plan]) -> list[Cells]:
    grid = [row.cells for row in _even_rows(reading, layout)]
    columns = (Cells.of(reading.env, [row[place] for row in grid]) for place in range(len(plans)))
    return [
        replace(plan.like, texts=cells.texts, positions=cells.positions)
        for plan, cells in zip(plans, columns, strict=True)
    ]


def _as_it_stands(reading: Reading, layout: Layout, plans: Sequence[Plan]) -> list[Content]:
    if not (
        _is_long(reading, layout) and _looks_tidy(reading, layout) and _has_short_lines(reading)
    ):
        raise Refusal("it is short, or not tidy")
    source = Source(reading.path, reading.separator, reading.path.stat().st_size)
    return load(reading, source, plans)


def _however_saved(reading: Reading, layout: Layout, plans: Sequence[Plan]) -> list[Content]:
    if not _is_long(reading, layout):
        return list(_in_python(reading, layout, plans))
    with reading.env.meter.part(0, 9, 10):
        source = _tidy_copy(reading, layout)
    with reading.env.meter.part(9, 1, 10):
        return load(reading, source, plans)


def _looks_tidy(reading: Reading, layout: Layout) -> bool:
    header, padded = layout.header, reading.separator + " "
    return (
        header is not None
        and header.line == 1
        and bool(header.source)
        and reading.choices.quotes != "line"
        and all(map(_PLAIN_TITLE.fullmatch, header.source.rstrip("\r\n").split(reading.separator)))
        and not reading.choices.skip
        and reading.separator not in (" ", FIXED)
        and all(
            row.source.count(padded) == "".join(row.cells).count(padded)
            for row in (header, *layout.head)
        )
        and not _may_have_footnotes(reading)
    )


def _may_have_footnotes(reading: Reading) -> bool:
    with reading.path.open("rb") as file:
        file.seek(max(0, reading.path.stat().st_size - _TAIL_BYTES))
        lines = io.StringIO(file.read().decode(errors="replace"), newline="")
    records = csv.reader(lines, delimiter=reading.separator, skipinitialspace=True)
    rows = [Row(records.line_num, cells) for cells in records if "".join(cells).strip(BLANKS)]
    return footnote_count(rows) > 0


def _has_short_lines(reading: Reading) -> bool:
    """DuckDB drops a last line that is longer than its buffer, and says nothing."""
    step = USUAL_LINE // 2
    with reading.path.open("rb") as file:
        for start in range(0, reading.path.stat().st_size, step):
            reading.env.poll()
            file.seek(start)
            if len(line := file.readline(step)) == step and b"\r" not in line:
                return False
    return True


def _even_rows(reading: Reading, layout: Layout) -> Iterator[Row]:
    """The body. A row may differ from the header's length only by cells that have no purpose.

    The last may be unfinished.
    """
    width = len(layout.titles)
    named = max((i + 1 for i, title in enumerate(layout.titles) if title.strip()), default=width)
    for row in layout.body:
        if len(row.cells) != width:
            if len(row.cells) < named and next(layout.body, None) is None:
                reading.notes.append(
                    f"the last line, {row.line}, has only {len(row.cells)} of {width} fields, and "
                    "the rest were read as missing; the file may have been cut short"
                )
            elif len(row.cells) < named or "".join(row.cells[width:]).strip(BLANKS):
                others = "the header has" if layout.header else "the others have"
                raise reading.error(
                    f"line {row.line} has {plural(len(row.cells), 'field')}, but {others} {width}: "
                    f"{excerpt(row.source)}; {_advice(reading, layout, row)}"
                )
            row = row._replace(cells=[*row.cells, *[""] * width][:width])
        yield row


def _advice(reading: Reading, layout: Layout, row: Row) -> str:
    """Leaving out one row helps only if the next is not like it."""
    is_usual = len(layout.head) > 1 and all(len(x.cells) == len(row.cells) for x in layout.head)
    if layout.header and is_usual and len(row.cells) == len(layout.titles) + 1:
        return "say which column has no title, with 'untitled:first' or 'untitled:last'"
    if layout.header and is_usual:
        return f"mend the header, or do without it with 'header:0 skip:{layout.header.line}'"
    advice = f"mend it, or leave it out with 'skip:{row.line}'"
    if len(row.cells) > len(layout.titles) and not any(map(is_data, row.filled)):
        advice += f"; if the table starts there, choose 'header:{row.line}'"
    if '"' in row.source and not reading.choices.quotes:
        return f"{advice}; if its quotes are only text, 'quotes:line' reads them so"
    if reading.separator == " " and not reading.choices.separator:
        return f"{advice}; 'separator:tab' keeps each line whole"
    return advice


def _tidy_copy(reading: Reading, layout: Layout) -> Source:
    path, longest = reading.scratch.new_path(), USUAL_LINE
    gaps = ROW_OF_GAPS + "," * (len(layout.titles) - 1) + "\r\n"
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(range(len(layout.titles)))
        for row in _even_rows(reading, layout):
            length = writer.writerow(row.cells) if any(row.cells) else file.write(gaps)
            longest = max(longest, 4 * length)
    return Source(path, ",", path.stat().st_size, longest, is_copy=True)
