"""Which hints are shown: each once for a line that is typed, and only so many."""

import re
from collections.abc import Mapping

from interp.runtime.frames import Statement
from interp.syntax.resolve import Role
from interp.values.context import Context

_MOST_FOR_A_LINE = 8
_NUMBER = re.compile(r"(?<![^\W_])_?\d[\d.]*")


class Hints:
    def __init__(self) -> None:
        self.enabled = True
        self._given: set[str] = set()

    def start_line(self) -> None:
        self._given.clear()

    @property
    def have_room(self) -> bool:
        return self.enabled and len(self._given) < _MOST_FOR_A_LINE

    def admit(self, text: str) -> bool:
        """Whether a hint is new. One that differs in its numbers alone, as in a loop, is not."""
        count = len(self._given)
        self._given.add(_NUMBER.sub("0", text))
        return len(self._given) > count


def hint_at_joins(env: Context, statement: Statement, roles: Mapping[str, Role]) -> None:
    """Outside a query, only joins get hints."""
    for tokens in statement.instruction.expressions if env.wants_hints else ():
        if sum(token.text[-2:].lower() in ("lj", "ij") for token in tokens) > 1:
            from interp.esql.precedence_hints import join_hints

            for hint in join_hints(statement.code.lines, list(tokens), roles.__getitem__):
                env.hint(hint.text)
