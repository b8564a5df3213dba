"""Lists as the Primer shows them, each item behind a `<`, unless they go in boxes."""

from collections.abc import Iterator

from interp.display.boxes import box_lines
from interp.display.layout import Layout
from interp.values.model import List


def list_lines(layout: Layout, value: List) -> Iterator[str]:
    if layout.env.boxed or value.items.ndim != 1:
        yield from box_lines(layout, value)
        return
    if not value.items.size:
        yield ""
    for item in value.items.flat:
        layout.env.poll()
        lines = layout.lines(item)
        yield "<" + next(lines, "")
        for line in lines:
            yield " " + line if line else ""
