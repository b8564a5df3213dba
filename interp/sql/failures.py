"""DuckDB's errors as ELI's."""

import contextlib
import json
import re
from typing import NamedTuple

from interp.errors import EliError, ErrorClass, Span

_CLASSES: dict[str, ErrorClass] = {
    "Parser": "syntax error",
    "Syntax": "syntax error",
    "Catalog": "value error",
    "IO": "file error",
    "Permission": "file error",
}


class Failure(NamedTuple):
    kind: ErrorClass
    message: str
    position: int | None = None  # in the UTF-8 of the query
    missing_table: str = ""

    def error(self, query: str = "") -> EliError:
        """With the query, it points into that."""
        error = EliError(self.kind, self.message)
        offset = self.offset_in(query)
        return error if offset is None else point(error, query, offset)

    def offset_in(self, query: str) -> int | None:
        if not query or self.position is None:
            return None
        return len(query.encode()[: self.position].decode(errors="ignore"))


def point(error: EliError, query: str, offset: int) -> EliError:
    *above, line = query[:offset].split("\n")
    error.span = Span(len(above), len(line), len(line) + 1)
    error.quote(query.split("\n"))
    return error


def failure_of(text: str) -> Failure:
    """DuckDB gives JSON for most errors, and a sentence for the rest."""
    kind, _, message = text.partition(" Error: ")
    details: dict[str, str] = {}
    if (start := text.find('{"exception_type"')) >= 0:
        with contextlib.suppress(ValueError):
            details = json.JSONDecoder().raw_decode(text, start)[0]
            kind, message = details["exception_type"], details["exception_message"]
    lines = [line.strip() for line in (message or text).split("\n") if line.strip()]
    message = " ".join(x for x in lines[:2] if not x.startswith(("Candidate functions", "LINE ")))
    if re.search(r"\b(?:INSTALL|extension)\b", text) and "Parser" not in kind:
        message = f"{lines[0].rstrip('.:')}; ELI loads no extensions of DuckDB"
    is_unknown = re.search(
        r"not found in FROM|does not have a column|Referenced .* not found", text
    )
    table = re.match(r"Table with name (.*) does not exist", message)
    return Failure(
        "value error" if is_unknown else _CLASSES.get(kind, "domain error"),
        message,
        int(details["position"]) if details.get("position", "").isdecimal() else None,
        details.get("name", table[1]) if table else "",
    )
