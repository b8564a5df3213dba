"""`%%eli`, `%eli` and `%eli_arrow`, for IPython."""

import re
from collections.abc import Callable
from typing import Any

from IPython.display import publish_display_data

from interp import Halt, Report
from interp.notebook.cells import Notebook, sendable
from interp.notebook.sharing import SharedVariables


class CellError(Exception):
    """It stops the notebook as any exception does, but shows ELI's report and no traceback."""

    def _render_traceback_(self) -> list[str]:
        return str(self).split("\n")


class Magics:
    def __init__(self, shell: Any) -> None:
        # Jupyter replaces `input` for each cell, so it is looked up late.
        self._notebook = Notebook(publish_display_data, lambda question: input(question))
        self._session = self._notebook.session
        self._variables = SharedVariables(self._session, shell.user_ns)
        shell.register_magic_function(self.eli, "line_cell")
        shell.register_magic_function(self.eli_arrow, "line")

    def eli(self, line: str, cell: str | None = None) -> Any:
        """`%%eli` runs a cell of ELI, and `%eli` gives a value. Variables are shared."""
        if cell is None:
            return self._shared(line, self._session.eval)
        return self._shared(f"{line}\n{cell}", self._run)

    def eli_arrow(self, line: str) -> Any:
        """Gives a table of ELI's as an Arrow stream, for pandas, Polars or pyarrow."""
        return self._shared(line, self._session.arrow)

    # IPython would put Python's values in place of {x} and $x, which are ELI too.
    eli._ipython_magic_no_var_expand = True  # type: ignore[attr-defined]
    eli_arrow._ipython_magic_no_var_expand = True  # type: ignore[attr-defined]

    def _run(self, cell: str) -> None:
        if failure := self._notebook.run(cell):
            raise self._error(failure)

    def _shared(self, code: str, run: Callable[[str], Any]) -> Any:
        self._variables.take(code)
        try:
            return run(code)
        except Halt as halt:
            raise self._error(halt.report) from None
        finally:
            if self._session.depth:  # at a breakpoint; its locals are not the notebook's
                self._session.feed(")reset")
            self._variables.give()

    def _error(self, failure: Report) -> CellError:
        words = set(re.findall(r"\w+", failure.message)) if failure.kind == "value error" else ()
        refused = self._variables.refused
        causes = [f"Python's {name}: {refused[name]}" for name in refused if name in words]
        return CellError(sendable("\n".join([str(failure), *causes])))
