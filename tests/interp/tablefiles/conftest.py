import numpy as np
import pytest

from interp.display.cells import EXACT, cells
from interp.syntax.literals import quoted
from interp.tablefiles.delimited import reader
from interp.values.model import List, items_of, type_name


def shown(value):
    """The text of each cell, or a Python list for one that holds several values."""
    if isinstance(value, List):
        return [
            shown(x) if isinstance(x, List | np.ndarray) else shown(np.array([x]))[0]
            for x in items_of(value)
        ]
    return list(cells(value, EXACT, backticks=False))


class Files:
    """Files in a session's folder, read with `[]read`."""

    def __init__(self, eli):
        self.eli = eli
        self.output = ""  # the notes or the error of the last reading

    def save(self, name, content):
        path = self.eli.folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def read(self, name, left=""):
        """Each column as its type and its cells, or None if the reading failed."""
        self.output = self.eli("t<-0", f"t<-{quoted(left)} []read {quoted(name)}")
        table = self.eli.session.value("t")
        if table == 0:
            return None
        return {
            title: (type_name(column), *shown(column))
            for title, column in zip(table.names, table.columns, strict=True)
        }

    def table(self, content, left="", suffix=".csv"):
        self.save("sample" + suffix, content)
        return self.read("sample" + suffix, left)

    def column(self, *texts, left=""):
        """What becomes of these cells, below the title x in a file with tabs."""
        table = self.table("n\tx\n" + "".join(f"1\t{text}\n" for text in texts), left, ".tsv")
        return table and table["x"]


@pytest.fixture
def files(eli):
    return Files(eli)


@pytest.fixture(params=["short", "long"])
def either_reader(request, monkeypatch):
    """DuckDB reads only long files. This has it read short ones too, for the same result."""
    if request.param == "long":
        monkeypatch.setattr(reader, "FEW_ROWS", 0)
