"""Lists as the Primer shows them, each item behind a `<`, unless they go in boxes."""

from collections.abc import Iterator

from interp.display.boxes import box_lines
from interp.display.layout import Layout
from interp.values.model import List, item_of, shape_of


def list_lines(layout: Layout, value: List) -> Iterator[str]:
    if layout.env.boxed or len(shape := shape_of(value)) != 1:
        yield from box_lines(layout, value)
        return
    if not shape[0]:
        yield ""
    for at in range(shape[0]):
        layout.env.poll()
        lines = layout.lines(item_of(value, at))
        yield "<" + next(lines, "")
        for line in lines:
            yield " " + line if line else ""
