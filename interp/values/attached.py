"""A table that stays in its files, or on a Spark server.

It holds only its place, so a loaded workspace opens nothing. Its primitives, in `ON_ATTACHED`, only
read, so a hot loop may call them twice.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import ClassVar

from interp.errors import EliError
from interp.values.context import Context
from interp.values.kinds import Shape
from interp.values.model import Collection, Value, chars
from interp.values.symbols import symbols

SPARK_SCHEME = "sc://"
BRING_IN = "bring rows in with a query first, as in t<-do 'SELECT FROM big LIMIT 1000'"


@dataclass(slots=True, eq=False)
class Attached(Collection):
    """Only `count` and `head` look at the data. They change none of it, and need no workspace.

    `names` and `rows` are as last seen, for a description that must cost nothing.
    """

    noun = "attached table"
    code = 18
    advice = f"; {BRING_IN}"
    location: str  # an absolute path or pattern, or a server's address less its secrets
    table: str  # its name on the server
    names: tuple[str, ...]
    rows: int
    url: str = field(default="", repr=False)  # the address as it was given, which is never saved

    # Set by a higher layer, which knows the databases.
    count: ClassVar[Callable[["Attached", Context], int]]
    head: ClassVar[Callable[["Attached", Context, int], Value]]

    @property
    def shape(self) -> Shape:
        return (self.rows,)

    @property
    def is_on_spark(self) -> bool:
        return self.location.startswith(SPARK_SCHEME)

    @property
    def origin(self) -> str:
        return f"{self.table} on {self.location}" if self.is_on_spark else self.location

    def parts(self) -> tuple[Value, ...]:
        return chars(self.location), chars(self.table), symbols(self.names), self.rows


def needs_rows(what: str) -> EliError:
    return EliError("domain error", f"{what} does not work on an attached table; {BRING_IN}")
