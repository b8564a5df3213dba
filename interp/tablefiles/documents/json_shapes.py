"""Finds the table in a JSON document, and takes its values apart into columns."""

import json
from collections.abc import Iterator
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from interp.tablefiles.cells.headers import column_names, find_layout
from interp.tablefiles.cells.rows import Row
from interp.tablefiles.cells.typed_cells import Native, native_cells
from interp.tablefiles.reading import Column, Reading, listed, polled
from interp.values.kinds import INT, MAX_INT, MIN_INT, Array
from interp.values.limits import reserve
from interp.values.model import List, Value, assemble, object_array
from interp.values.packed import offsets_of
from interp.values.symbols import symbol, symbols
from interp.values.tables import Dictionary

WHOLE = "."  # as a sheet, the document itself
_NO_MEMBERS: dict[str, Any] = {}
_DEEPEST_TABLE = 6
_SMALLEST_SHARE = 3  # a table that is read unasked is at least a third of its document
_FEW = 50  # members; an object with more holds rows, and not tables


class Field(NamedTuple):
    title: str
    items: list[Any]
    nesting: tuple[Array, ...] = ()


def columns_of(reading: Reading, fields: list[Field], verbatim: set[str]) -> list[Column]:
    """The strings of the `verbatim` columns are symbols, whatever they look like."""
    columns = []
    names = column_names(reading, [field.title for field in fields])
    for done, (name, (title, items, nesting)) in enumerate(zip(names, fields, strict=True)):
        reading.env.meter.advance(len(fields) + done, 2 * len(fields))
        kinds = set(map(type, items))
        if list in kinds or (nesting and {str, Native} <= kinds):
            whole = _put_together(items, nesting)
            values = [_value(item) for item in polled(reading.env, whole)]
            columns.append(Column(name, List(object_array(values))))
            continue
        cells = native_cells(reading, [_text(item) for item in polled(reading.env, items)])
        cells.keeps_blanks, cells.may_be_text = True, cells.stored == "strings"
        if title in verbatim:
            cells.stored = "verbatim"
        columns.append(Column(name, cells, nesting=nesting))
    return columns


def _put_together(items: list[Any], nesting: tuple[Array, ...]) -> list[Any]:
    for offsets in reversed(nesting):
        bounds = offsets.tolist()
        items = [items[bounds[at] : bounds[at + 1]] for at in range(len(bounds) - 1)]
    return items


def _value(item: Any) -> Value:
    """An item of a column that is not alike in all its rows."""
    if isinstance(item, list):
        return assemble(list(map(_value, item)))
    if isinstance(item, dict):
        return Dictionary(symbols(item), assemble(list(map(_value, item.values()))))
    if item is None or isinstance(item, bool):
        return float("nan") if item is None else item
    if type(item) is Native and len(item) < 400:
        if item.lstrip("-").isdigit():
            return int(item) if MIN_INT < int(item) <= MAX_INT else symbol(str(item))
        try:
            if not np.isinf(number := float(item)):
                return number
        except ValueError:  # XML's text may be anything
            pass
    return symbol(str(item))


def _text(item: Any) -> str:
    return item if isinstance(item, str) else "" if item is None else Native(json.dumps(item))


def _are_all(items: Any, kind: type) -> bool:
    return len(items) > 0 and all(type(item) is kind for item in items)


def _is_rows(node: Any) -> bool:
    return isinstance(node, list) and bool(node) and isinstance(node[0], dict)


def _is_keyed(node: Any) -> bool:
    """Whether it is an object of objects that mostly have the same keys."""
    if not (isinstance(node, dict) and _are_all(node.values(), dict)):
        return False
    keys = set().union(*node.values())
    if len(node) == 1:
        return bool(keys) and all(map(str.isdigit, keys))
    if any(_is_rows(item) for inner in node.values() for item in inner.values()) and len(node) < 3:
        return False
    return 2 * sum(map(len, node.values())) > len(keys) * len(node) > 0


def _is_other_table(node: Any) -> bool:
    if isinstance(node, list):
        return len(node) > 1 and _are_all(node, list)
    if isinstance(node, dict) and len(node) > 1 and _are_all(node.values(), list):
        lengths = set(map(len, node.values()))
        return len(lengths) == 1 and lengths.pop() > 1 and not any(map(_is_rows, node.values()))
    return _is_keyed(node) and len(node) > 1


def _tables(node: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    members = node if isinstance(node, dict) else {str(n): x for n, x in enumerate(node, 1)}
    for key, item in members.items():
        if _is_rows(item) or _is_other_table(item):
            yield (*path, key), item
        elif isinstance(item, dict) and len(path) < _DEEPEST_TABLE and len(item) <= _FEW:
            yield from _tables(item, (*path, key))


def _is_envelope(document: Any) -> bool:
    """Whether it may hold its table somewhere inside, beside other things."""
    if isinstance(document, list):  # as in [{"page": 1}, [the rows]]
        return len(document) == 2 and isinstance(document[0], dict) and _is_rows(document[1])
    return isinstance(document, dict) and not _is_keyed(document) and not _is_split(document)


def _is_split(document: dict[str, Any]) -> bool:
    """Whether it has the names in one array and the rows in another, as pandas can write it."""
    names, rows = document.get("columns"), document.get("data")
    if not (isinstance(names, list) and isinstance(rows, list)):
        return False
    is_even = all(isinstance(row, list) and len(row) == len(names) for row in rows)
    return is_even and all(isinstance(name, str) for name in names)


def _size(node: Any) -> int:
    """About how many scalars it has. The first item of an array stands for all."""
    if isinstance(node, list):
        return len(node) * _size(node[0]) if node else 1
    return sum(map(_size, node.values())) if isinstance(node, dict) else 1


def table_in(reading: Reading, document: Any) -> Any:
    """The part that is chosen, or else the one table that lies nearest the top."""
    found = dict(_tables(document)) if _is_envelope(document) else {}
    named = {".".join(path): node for path, node in found.items()}
    reading.offers["sheet"] = [*named, WHOLE] if named else []
    if (wanted := reading.choices.sheet) is not None:
        ends = [node for path, node in found.items() if path[-1] == wanted]
        if wanted in named or len(ends) == 1:
            return named.get(wanted) or ends[0]
        if wanted == WHOLE:
            return document
        raise reading.error(
            f"there is no table {wanted}" + f"; there are {listed([*named])}" * bool(named)
        )
    is_columns = isinstance(document, dict) and _are_all(document.values(), list)
    paths = [path for path, node in found.items() if _is_rows(node)]
    if not (paths := paths or ([] if is_columns else list(found))):
        return document
    paths = [path for path in paths if len(path) == min(map(len, paths))]
    is_at_top = len(paths[0]) == 1 and _is_rows(found[paths[0]])
    # A single record may well have a small table somewhere among its details.
    if not is_at_top and _SMALLEST_SHARE * sum(_size(found[path]) for path in paths) < _size(
        document
    ):
        reading.notes.append(
            f"it was read as one row; 'sheet:{'.'.join(paths[0])}' reads a table within it"
        )
        return document
    names = [".".join(path) for path in paths]
    if len(names) > 1:
        raise reading.error(
            f"it holds several tables: {listed(names)}; choose with 'sheet:{names[0]}'"
        )
    others, node, path = [], document, paths[0]
    for depth, key in enumerate(path):
        node = node if isinstance(node, dict) else dict(zip("12", node, strict=True))
        others += [".".join([*path[:depth], other]) for other in node if other != key]
        node = node[key]
    if others:
        reading.notes.append(f"read the rows in {names[0]}, and not {listed(others)}")
    return node


def fields_of(reading: Reading, table: Any) -> list[Field]:
    if _is_keyed(table):
        return _from_keyed(reading, table)
    if isinstance(table, dict):
        if _is_split(table):
            return _from_split(reading, table)
        if not _are_all(table.values(), list) or any(map(_is_rows, table.values())):
            return from_rows(reading, [table])
        if len(set(map(len, table.values()))) > 1:
            lengths = listed([f"{key} has {len(items)}" for key, items in table.items()])
            raise reading.error(f"its columns differ in length: {lengths}")
        return _from_columns(reading, list(table.items()))
    if not isinstance(table, list) or not table:
        raise reading.error("it holds no table")
    if all(isinstance(item, list) and item for item in table):
        return _from_arrays(reading, table)
    return from_rows(reading, table)


def from_rows(reading: Reading, rows: list[Any]) -> list[Field]:
    if not (fields := _taken_apart(reading, Field("", rows[: reading.limit]))):
        raise reading.error("it holds no table")
    return fields


def _from_columns(reading: Reading, columns: list[tuple[str, list[Any]]]) -> list[Field]:
    fields = (Field(title, items[: reading.limit]) for title, items in columns)
    return [part for field in fields for part in _taken_apart(reading, field, titled=True)]


def _taken_apart(reading: Reading, field: Field, *, titled: bool = False) -> list[Field]:
    """A column for each key, at any depth, and one for the items that are not objects."""
    env, (title, items, nesting) = reading.env, field
    kinds = set(map(type, items)) - {type(None)}
    own = title if title or titled else "value"
    if kinds == {list}:
        lengths = np.array([len(item or ()) for item in polled(env, items)], INT)
        inner = list(chain.from_iterable(filter(None, items)))
        return _taken_apart(reading, Field(own, inner, (*nesting, offsets_of(lengths))))
    if dict not in kinds:
        return [Field(own, items, nesting)]
    fields = []
    if len(kinds) > 1:
        others = [None if type(item) is dict else item for item in polled(env, items)]
        fields += _taken_apart(reading, Field(own, others, nesting), titled=True)
    rows = [item if type(item) is dict else _NO_MEMBERS for item in polled(env, items)]
    keys = dict.fromkeys(chain.from_iterable(polled(env, rows)))
    reserve((len(rows), len(keys)), 16)
    for key in keys:
        inner = [row.get(key) for row in polled(env, rows)]
        fields += _taken_apart(reading, Field(f"{title} {key}".strip(), inner, nesting))
    return fields or ([Field(own, [None] * len(items), nesting)] if title else [])


def _index(labels: list[Any], title: str) -> list[tuple[str, list[Any]]]:
    """The labels of the rows as a column, unless they only count them from 0."""
    if labels == list(map(str, range(len(labels)))):
        return []
    are_numbers = all(isinstance(label, str) and label.isdigit() for label in labels)
    return [(title, list(map(Native, labels)) if are_numbers else labels)]


def _from_split(reading: Reading, table: dict[str, Any]) -> list[Field]:
    rows, labels = table["data"], table.get("index")
    columns = [(name, [row[at] for row in rows]) for at, name in enumerate(table["columns"])]
    is_labelled = isinstance(labels, list) and len(labels) == len(rows)
    if others := [x for x in table if x not in ("columns", "data", "index" * is_labelled)]:
        reading.notes.append(f"read the rows in data, and not {listed(others)}")
    return _from_columns(reading, _index(table["index"] if is_labelled else [], "index") + columns)


def _from_keyed(reading: Reading, table: dict[str, dict[str, Any]]) -> list[Field]:
    inner = list(dict.fromkeys(chain.from_iterable(polled(reading.env, table.values()))))
    reserve((len(table), len(inner)), 16)
    keys = reading.choices.keys
    if keys is None:
        keys = "columns" if _are_columns(table, inner) else "rows"
        if _index(inner if keys == "columns" else list(table), ""):
            other = "rows" if keys == "columns" else "columns"
            reading.notes.append(
                f"its outer keys were taken to name the {keys}; 'keys:{other}' turns the table"
            )
    if keys == "rows":
        labels = _from_columns(reading, _index(list(table), "key"))
        return labels + from_rows(reading, list(table.values()))
    columns = [(title, [column.get(key) for key in inner]) for title, column in table.items()]
    return _from_columns(reading, _index(inner, "index") + columns)


def _are_columns(table: dict[str, dict[str, Any]], inner: list[str]) -> bool:
    """Rows are labelled by numbers or dates, a column has one type, and there are more rows."""
    by_label = [all(key[:1].isdigit() for key in keys) for keys in (inner, table)]
    if by_label[0] != by_label[1]:
        return by_label[0]
    outer_kinds = ({type(x) for x in each.values() if x is not None} for each in table.values())
    inner_kinds = (
        {type(x[key]) for x in table.values() if x.get(key) is not None} for key in inner
    )
    by_type = [all(len(each) < 2 for each in kinds) for kinds in (outer_kinds, inner_kinds)]
    return by_type[0] if by_type[0] != by_type[1] else len(inner) > len(table)


def _from_arrays(reading: Reading, arrays: list[list[Any]]) -> list[Field]:
    rows = (
        Row(number, [Native(0) if isinstance(x, list | dict) else _text(x) for x in items])
        for number, items in enumerate(arrays, 1)
    )
    reading.is_exact = True
    layout = find_layout(reading, polled(reading.env, rows))
    body, width = list(layout.body), len(layout.titles)
    for row in body:
        if len(row.cells) != width:
            raise reading.error(f"row {row.line} has {len(row.cells)} items, and not {width}")
    titles = [title or f"c{at}" for at, title in enumerate(layout.titles, 1)]
    columns = [(x, [arrays[row.line - 1][at] for row in body]) for at, x in enumerate(titles)]
    return _from_columns(reading, columns)
