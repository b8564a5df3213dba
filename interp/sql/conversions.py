"""The Arrow form of the columns that queries read last, so that the next need not make it again.

It is kept only while the table lives. Holding the table's columns stops anyone from changing them
in place, and whoever wants to is given them back.

Converting takes longer than a quick query.
"""

import threading
import weakref
from typing import Any, NamedTuple

from interp.values.limits import free_memory
from interp.values.model import Value
from interp.values.spare import KEEPERS
from interp.values.tables import Table

_MOST_TABLES = 8
_SHARE_OF_FREE_MEMORY = 0.25


class Converted(NamedTuple):
    array: Any  # in chunks
    size: int  # in bytes, or 0 if they are the column's own memory


class _Entry(NamedTuple):
    columns: tuple[Value, ...]
    converted: dict[str, Converted]
    watch: "weakref.ref[Table]"


class _Conversions:
    def __init__(self) -> None:
        self._entries: dict[tuple[int, tuple[str, ...]], _Entry] = {}  # the latest at the end
        KEEPERS.all.add(self)

    def of(self, table: Table) -> dict[str, Converted]:
        key, entries = (id(table.columns), table.names), self._entries
        entry = entries.pop(key, None)
        watch = weakref.ref(table, lambda _: entries.pop(key, None))
        entries[key] = _Entry(table.columns, entry.converted if entry else {}, watch)
        for old in list(entries)[:-_MOST_TABLES]:
            entries.pop(old, None)
        return entries[key].converted

    def spare_bytes(self) -> int:
        entries = list(self._entries.values())  # a table can die on another thread
        return sum(column.size for entry in entries for column in entry.converted.values())

    def release(self, size: int) -> bool:
        had_any = self.spare_bytes() > 0
        self._entries.clear()
        return had_any

    def surrender(self, identity: int) -> bool:
        keys = [key for key in list(self._entries) if key[0] == identity]
        return bool([self._entries.pop(key, None) for key in keys])


class _OfThread(threading.local):
    def __init__(self) -> None:
        self.conversions = _Conversions()


_OF_THREAD = _OfThread()


def kept(table: Table, name: str) -> Converted | None:
    return _OF_THREAD.conversions.of(table).get(name)


def keep(table: Table, name: str, column: Converted) -> None:
    conversions = _OF_THREAD.conversions
    size = column.size and column.size + conversions.spare_bytes()
    if not size or size <= free_memory() * _SHARE_OF_FREE_MEMORY:
        conversions.of(table)[name] = column
