"""Lists as the Primer shows them: each item behind a `<`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from interp.values.model import List

if TYPE_CHECKING:
    from interp.display.text import Layout


def list_lines(layout: "Layout", value: List) -> Iterator[str]:
    if not value.items.size:
        yield ""
    for item in value.items.flat:
        layout.env.poll()
        lines = layout.lines(item)
        yield "<" + next(lines, "")
        for line in lines:
            yield " " + line if line else ""
