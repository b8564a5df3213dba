"""Reading and writing a table in the format that the file's suffix names."""

from pathlib import Path

from interp.errors import EliError
from interp.storage.data import text_writers
from interp.storage.data.columns import typed_table
from interp.storage.data.flat import flattened
from interp.storage.data.reading import Column, Reading
from interp.storage.files import file_errors, replacing
from interp.values.context import Context
from interp.values.model import Value
from interp.values.tables import Table

READ_SUFFIXES = (".csv", ".tsv", ".xlsx", ".parquet", ".json", ".txt")
WRITE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".parquet", ".json", ".xml", ".txt")

# The modules that stand on DuckDB, calamine and XlsxWriter are imported when first needed.


def _suffix(path: Path, known: tuple[str, ...], verb: str) -> str:
    if path.suffix.lower() not in known:
        raise EliError(
            "file error", f"cannot {verb} {path.name}: its suffix must be one of {' '.join(known)}"
        )
    return path.suffix.lower()


def read_table(reading: Reading) -> Table:
    """A column that is in doubt is left as symbols, and `reading.doubts` says why."""
    suffix = _suffix(reading.path, READ_SUFFIXES, "read")
    if reading.choices.sheet is not None and suffix != ".xlsx":
        raise EliError(
            "domain error",
            f"{reading.path.name} has no sheets; other choices are written as in 'dates:dmy'",
        )
    with file_errors("read", reading.path):
        return typed_table(reading, _columns(reading, suffix))


def _columns(reading: Reading, suffix: str) -> list[Column]:
    if suffix == ".xlsx":
        from interp.storage.data.xlsx_reader import read_xlsx

        return read_xlsx(reading)
    if suffix == ".parquet":
        from interp.storage.data.parquet import read_parquet

        return read_parquet(reading)
    if suffix == ".json":
        from interp.storage.data.json_reader import read_json

        return read_json(reading)
    from interp.storage.data.delimited import read_delimited

    return read_delimited(reading)


def read_whole(reading: Reading) -> Table:
    """The table, unless something about it is in doubt."""
    table = read_table(reading)
    if reading.doubts:
        raise reading.error(f"{reading.doubts[0]} on the left of []read")
    return table


def sheets_of(reading: Reading) -> list[str]:
    if reading.path.suffix.lower() != ".xlsx":
        return []
    from interp.storage.data.xlsx_reader import sheet_names

    with file_errors("read", reading.path):
        return sheet_names(reading)


def write_table(env: Context, table: Value, path: Path) -> None:
    suffix, flat = _suffix(path, WRITE_SUFFIXES, "write"), flattened(env, table)
    with replacing(path) as draft:
        if suffix == ".xlsx":
            from interp.storage.data.xlsx_writer import write_xlsx

            write_xlsx(env, flat, draft)
        elif suffix == ".parquet":
            from interp.storage.data.parquet import write_parquet

            write_parquet(env, flat, draft)
        elif suffix == ".json":
            text_writers.write_json(env, flat, draft)
        elif suffix == ".xml":
            text_writers.write_xml(env, flat, draft)
        else:
            text_writers.write_delimited(env, flat, draft, "," if suffix == ".csv" else "\t")
