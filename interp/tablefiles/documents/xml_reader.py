"""Reads XML that has an element for each row, whose attributes and children are its cells."""

from collections import Counter
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from interp.tablefiles.cells.typed_cells import Native
from interp.tablefiles.documents.json_shapes import Field, columns_of, from_rows
from interp.tablefiles.reading import OBJECT_BYTES, Column, Reading, listed, polled
from interp.values.limits import reserve

_BLOCK = 1 << 20


def read_xml(reading: Reading) -> list[Column]:
    root = _root(reading)
    if root.tag.endswith(":spreadsheet}Workbook"):
        raise reading.error("it is an Excel 2003 XML workbook; save it as .xlsx")
    if not len(root) and (names := root.get("columns")):
        return columns_of(reading, [Field(name, []) for name in names.split()], set())
    verbatim = set(root.get("symbols", "").split())
    rows = [_item(row) for row in polled(reading.env, _rows(reading, root))]
    return columns_of(reading, from_rows(reading, rows), verbatim)


def _root(reading: Reading) -> Element:
    size, parser = reading.path.stat().st_size, ElementTree.XMLParser()
    reserve((size,), OBJECT_BYTES)
    try:
        with reading.path.open("rb") as file:
            while block := file.read(_BLOCK):
                reading.env.poll()
                reading.env.meter.advance(file.tell(), 2 * size)
                parser.feed(block)
        root: Element = parser.close()
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise reading.error(f"it is not valid XML: {error}") from None
    return root


def _tag(element: Element) -> str:
    is_ours = element.tag == "column" and element.keys() == ["name"]
    return element.get("name", "") if is_ours else element.tag.rpartition("}")[2]


def _rows(reading: Reading, root: Element) -> list[Element]:
    """The elements of the chosen name, or else of the commonest at the top level that repeats."""
    if wanted := reading.choices.sheet:
        if rows := [element for element in root.iter() if _tag(element) == wanted]:
            return rows
        raise reading.error(f"it has no element {wanted}")
    level, passed = list(root), list[str]()
    while level and not (root.tag == "table" and {x.tag for x in root} == {"row"}):
        counts = Counter(map(_tag, level))
        name, count = counts.most_common(1)[0]
        if count > 1:
            reading.offers["sheet"] = list(counts)
            if others := passed + [other for other in counts if other != name]:
                reading.notes.append(
                    f"read the elements {name}, and not {listed(others)}; "
                    f"'sheet:{others[-1]}' chooses another"
                )
            return [element for element in level if _tag(element) == name]
        passed += [_tag(element) for element in level if not len(element)]
        level = [child for element in level for child in element]
    return list(root) if len({x.tag for x in root}) == 1 else [root]


def _item(element: Element) -> Any:
    """As JSON would have it. XML does not tell numbers from text."""
    pairs = () if _tag(element) == element.get("name") else element.items()
    members: dict[str, Any] = {key.rpartition("}")[2]: Native(value) for key, value in pairs}
    if not members and not len(element):
        return Native(element.text) if element.text else None
    children: dict[str, list[Any]] = {}
    for child in element:
        children.setdefault(_tag(child), []).append(_item(child))
    if text := "".join([element.text or "", *(child.tail or "" for child in element)]).strip():
        children.setdefault("value", []).append(Native(text))
    for name, items in children.items():
        members[f"{name} 2" if name in members else name] = items if len(items) > 1 else items[0]
    return members
