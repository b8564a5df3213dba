"""Tells DuckDB how many rows an Arrow table has, so that a join hashes the smaller side.

Arrow's C interface has no place for the count, and DuckDB's way for it is private. Without that
way a query is slower, and no less right.
"""

import functools
from typing import Any

from interp.tablefiles.arrow.exporting import ArrowTable


@functools.cache
def _source_class() -> Any:
    try:
        from duckdb._sources import ArrowScanSource
    except ImportError:
        return None

    class Counted(ArrowScanSource):
        def rows(self) -> int:
            return int(self.obj.rows)

        def __arrow_c_schema__(self) -> object:
            return self.obj.__arrow_c_schema__()

        def __arrow_c_stream__(self, requested_schema: object = None) -> object:
            return self.obj.__arrow_c_stream__()

    return Counted


def counted(table: ArrowTable) -> object:
    """What to register in its place."""
    source = _source_class()
    return source(table) if source else table
